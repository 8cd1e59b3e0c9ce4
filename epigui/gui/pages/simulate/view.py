"""A tab of the Simulate page: it turns the lab's spec into a job, and shows the result."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.base.specs import Spec
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.banner import Banner

JOB = "simulate"


class View(QWidget):
    shown = Signal()

    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__()
        self.services = services
        self.lab = lab
        self.banner = Banner()
        self.result: Any = None  # Only ever a finished one.

    def spec(self) -> Spec[Any]:
        return self.lab.spec

    def draw(self, result: Any) -> None:
        """With None, nothing may be left on screen that belongs to other settings."""
        raise NotImplementedError

    def work(self) -> Callable[[Progress], Any]:
        return self.services.project.work(self.spec())

    def exported(self) -> Any:
        return self.result

    def refresh(self) -> None:
        job = Job(tr("Simulating"), self.work(), self._finish, self.refuse)
        job.previewed, job.stopped = self._preview, self.clear
        self.services.jobs.follow(JOB, job)

    def clear(self) -> None:
        self._finish(None)

    def _preview(self, result: Any) -> None:
        self.result = None
        self.draw(result)
        self.shown.emit()

    def _finish(self, result: Any) -> None:
        self.result = result
        self.banner.show_messages()
        self.draw(result)
        self.shown.emit()

    def refuse(self, error: EpiGUIError) -> None:
        self.clear()
        self.banner.show_error(error)
