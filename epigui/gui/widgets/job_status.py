"""Progress and Cancel, in the status bar, for any job that takes a noticeable time."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QToolButton, QWidget

from epigui.core.base.messages import tr
from epigui.gui.shell.jobs import JobRunner
from epigui.gui.widgets.basic import label, row

_NOTICEABLE = 0.2


def progress_bar() -> QProgressBar:
    bar = QProgressBar()
    bar.setTextVisible(False)
    return bar


class JobStatus(QWidget):
    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self.title = label(role="muted")
        self.bar = progress_bar()
        self.bar.setFixedWidth(160)
        self.cancel_button = QToolButton()
        self.cancel_button.setText(tr("Cancel"))
        self.cancel_button.clicked.connect(jobs.cancel_all)
        self.setLayout(row(self.title, self.bar, self.cancel_button))
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._refresh)
        jobs.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        running = self._jobs.running
        if not running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        slow = [job for job in running if time.monotonic() - job.started > _NOTICEABLE]
        self.setVisible(bool(slow))
        if slow:
            self.title.setText(slow[-1].title)
            self.bar.setMaximum(100 if slow[-1].fraction else 0)
            self.bar.setValue(round(100 * slow[-1].fraction))
