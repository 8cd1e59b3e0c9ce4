"""The open data, shared by every page: its source, the user's choices, and what they give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from epigui.core.base.messages import EpiGUIError, Message, tr
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source, open_example, open_files
from epigui.core.data.survey import Survey, survey
from epigui.core.project.contents import OpenData
from epigui.gui.shell.jobs import Job, JobRunner
from epigui.gui.state.project_session import ProjectSession

_JOB = "data"


_NOTHING = Survey()
_surveys: "WeakKeyDictionary[OpenData, Survey]" = WeakKeyDictionary()


def _read(source: Source, request: DataRequest, example: Example | None) -> OpenData:
    found = survey(source, request)
    opened = OpenData(source, request, found.data, example)
    _surveys[opened] = found
    return opened


def survey_of(opened: OpenData) -> Survey:
    """Slow the first time, so a job should ask first. Saved data stay as they were read."""
    if opened not in _surveys:
        found = survey(opened.source, opened.request)
        _surveys[opened] = replace(found, data=opened.data, problem=None) if opened.data else found
    return _surveys[opened]


class DataSession(QObject):
    opened = Signal()  # Another source; `changed` follows.
    changed = Signal()

    def __init__(self, parent: QObject, jobs: JobRunner, project: ProjectSession) -> None:
        super().__init__(parent)
        self._jobs, self._project = jobs, project
        self._state: OpenData | None = None
        self.open_problem: Message | None = None  # The earlier data stay as they were.
        self._wanted = self.request
        project.register("data", None, lambda: self._state, self._restore)

    @property
    def source(self) -> Source | None:
        return self._state.source if self._state else None

    @property
    def example(self) -> Example | None:
        return self._state.example if self._state else None

    @property
    def request(self) -> DataRequest:
        return self._state.request if self._state else DataRequest()

    @property
    def survey(self) -> Survey:
        return survey_of(self._state) if self._state else _NOTHING

    @property
    def data(self) -> Dataset | None:
        return self.survey.data

    @property
    def problem(self) -> Message | None:
        return self.open_problem or self.survey.problem

    def _restore(self, state: OpenData | None) -> None:
        self._jobs.cancel(_JOB)
        self._use(state, is_new=(state and state.source) is not self.source)

    def open_files(self, paths: Sequence[str | Path], sheet: str | None = None) -> None:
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

        def work(progress: Progress) -> OpenData:
            return _read(load(progress), wanted, example)

        done = partial(self._push, is_new=True)
        self._submit(Job(tr("Opening the data"), work, done, self._refused))

    def _push(self, state: OpenData, is_new: bool = False) -> None:
        self._project.record()
        self._use(state, is_new)
        self._project.record()

    def _use(self, state: OpenData | None, is_new: bool) -> None:
        self._state, self.open_problem = state, None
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

        def work(_: Progress) -> OpenData:
            return _read(source, request, example)

        def done(state: OpenData) -> None:
            if is_step and (problem := survey_of(state).problem) and self.data:
                self.open_problem = problem  # A remedy that cannot apply is not kept.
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
