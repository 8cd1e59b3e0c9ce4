"""The open data, shared by every page: its source, the user's choices, and what they give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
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


@dataclass(frozen=True)
class _State:
    source: Source | None = None
    example: Example | None = None
    request: DataRequest = field(default_factory=DataRequest)
    survey: Survey = field(default_factory=Survey)


class DataSession(QObject):
    opened = Signal()  # Another source; `changed` follows.
    changed = Signal()

    def __init__(self, parent: QObject, jobs: JobRunner) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._history = [_State()]
        self._place = 0
        self.open_problem: Message | None = None  # The earlier data stay as they were.
        self._wanted = self.request

    @property
    def source(self) -> Source | None:
        return self._history[self._place].source

    @property
    def example(self) -> Example | None:
        return self._history[self._place].example

    @property
    def request(self) -> DataRequest:
        return self._history[self._place].request

    @property
    def survey(self) -> Survey:
        return self._history[self._place].survey

    @property
    def data(self) -> Dataset | None:
        return self.survey.data

    @property
    def problem(self) -> Message | None:
        return self.open_problem or self.survey.problem

    def can_move(self, way: int) -> bool:
        return 0 < self._place + way < len(self._history)

    def move(self, way: int) -> None:
        """Undo (-1) or redo (1)."""
        if self.can_move(way):
            self._jobs.cancel(_JOB)
            example, self._place, self.open_problem = self.example, self._place + way, None
            if example is not self.example:
                self.opened.emit()
            self._stopped()

    def open_files(self, paths: Sequence[Path], sheet: str | None = None) -> None:
        self.open(lambda progress: open_files(paths, sheet, progress))

    def open_example(self, example: Example) -> None:
        self.open(lambda _: open_example(example), example.request, example)

    def open(
        self,
        load: Callable[[Progress], Source],
        request: DataRequest | None = None,
        example: Example | None = None,
    ) -> None:
        wanted = request or DataRequest()

        def work(progress: Progress) -> _State:
            source = load(progress)
            return _State(source, example, wanted, survey(source, wanted))

        self._submit(Job(tr("Opening the data"), work, self._opened, self._refused))

    def _opened(self, state: _State) -> None:
        # Sources can be large, so only the last one is kept for Undo.
        earlier = [s for s in self._history[1 : self._place + 1] if s.source is self.source]
        self._history = [_State(), *earlier]
        self._place = len(earlier)
        self._push(state, is_new=True)

    def _push(self, state: _State, is_new: bool = False) -> None:
        self._place += 1
        self._history[self._place :] = [state]
        self.open_problem = None
        if is_new:
            self.opened.emit()
        self._stopped()

    def _refused(self, error: EpiGUIError) -> None:
        self.open_problem = error.message
        self._stopped()

    def edit(self, **choices: Any) -> None:
        """Change fields of the request, and read the source again."""
        source, request = self.source, replace(self._wanted, **choices)
        if source is None or request == self._wanted:
            return
        self._wanted = request

        example, is_step = self.example, "steps" in choices

        def work(_: Progress) -> _State:
            return _State(source, example, request, survey(source, request))

        def done(state: _State) -> None:
            if is_step and state.survey.problem and self.data:
                self.open_problem = state.survey.problem  # A remedy that cannot apply is not kept.
                self._stopped()
            else:
                self._push(state)

        self._submit(Job(tr("Reading the data"), work, done))

    def _submit(self, job: Job[Any]) -> None:
        job.stopped = self._stopped
        self._jobs.submit(_JOB, job)

    def _stopped(self) -> None:
        self._wanted = self.request
        self.changed.emit()
