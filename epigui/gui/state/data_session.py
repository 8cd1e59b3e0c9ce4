"""The open data, shared by every page: its source, the user's choices, and what they give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source, open_example, open_files
from epigui.core.data.survey import Survey, survey
from epigui.core.messages import EpiGUIError, Message, tr
from epigui.core.progress import Progress
from epigui.gui.jobs import Job, JobRunner

_JOB = "data"


class DataSession(QObject):
    opened = Signal()  # Another source; `changed` follows.
    changed = Signal()

    def __init__(self, parent: QObject, jobs: JobRunner) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.source: Source | None = None
        self.example: Example | None = None
        self.request = DataRequest()
        self.survey = Survey()
        self.open_problem: Message | None = None  # The earlier data stay open.
        self._wanted = self.request

    @property
    def is_busy(self) -> bool:
        return self._jobs.is_running(_JOB)

    @property
    def data(self) -> Dataset | None:
        return self.survey.data

    def open_files(self, paths: Sequence[Path]) -> None:
        self._open(lambda progress: open_files(paths, progress), DataRequest())

    def open_example(self, example: Example) -> None:
        self._open(lambda _: open_example(example), example.request, example)

    def _open(
        self,
        load: Callable[[Progress], Source],
        request: DataRequest,
        example: Example | None = None,
    ) -> None:
        def work(progress: Progress) -> tuple[Source, Survey]:
            source = load(progress)
            return source, survey(source, request)

        def done(found: tuple[Source, Survey]) -> None:
            self.source, self.survey = found
            self.example, self.request, self._wanted = example, request, request
            self.open_problem = None
            self.opened.emit()
            self.changed.emit()

        self._submit(Job(tr("Opening the data"), work, done, self._refused))

    def _refused(self, error: EpiGUIError) -> None:
        self.open_problem = error.message
        self._stopped()

    def edit(self, **choices: Any) -> None:
        """Change fields of the request, and read the source again."""
        source, request = self.source, replace(self._wanted, **choices)
        if source is None or request == self._wanted:
            return
        self._wanted = request

        def done(found: Survey) -> None:
            self.request, self.survey, self.open_problem = request, found, None
            self.changed.emit()

        self._submit(Job(tr("Reading the data"), lambda _: survey(source, request), done))

    def _submit(self, job: Job[Any]) -> None:
        job.stopped = self._stopped
        self._jobs.submit(_JOB, job)

    def _stopped(self) -> None:
        self._wanted = self.request
        self.changed.emit()
