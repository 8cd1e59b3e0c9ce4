"""The project's outbreaks, and the one that every page shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from epigui.core.base.messages import EpiGUIError, Message, tr
from epigui.core.base.progress import Progress
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source, open_example, open_files
from epigui.core.data.survey import Survey, survey
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.outbreak.outbreak import Outbreak, Outbreaks
from epigui.core.outbreak.privacy import unused_columns
from epigui.core.outbreak.reading import Reading
from epigui.gui.shell.jobs import Job, JobRunner
from epigui.gui.state.project_session import ProjectSession

_JOB = "data"


_NOTHING = Survey()
_surveys: "WeakKeyDictionary[Reading, Survey]" = WeakKeyDictionary()


def _read(source: Source, request: DataRequest, example: Example | None) -> Reading:
    found = survey(source, request)
    reading = Reading(source, request, found.data, example)
    _surveys[reading] = found
    unused_columns(reading)  # Remembered, and slow for a large file.
    return reading


def survey_of(reading: Reading) -> Survey:
    """Slow the first time, so a job should ask first. Saved data stay as they were read."""
    if reading not in _surveys:
        found = survey(reading.source, reading.request)
        if reading.data:
            is_doubted = found.data is not None and same_counts(found.data, reading.data)
            candidates = found.candidates if is_doubted else ()
            found = replace(found, data=reading.data, problem=None, candidates=candidates)
        _surveys[reading] = found
    return _surveys[reading]


def prepare(outbreaks: Outbreaks) -> None:
    """For a job: the slow part of showing them."""
    for outbreak in outbreaks.items:
        unused_columns(outbreak.reading)
    if outbreaks.current:
        survey_of(outbreaks.current.reading)


class DataSession(QObject):
    # Another outbreak or another source is in view; `changed` follows.
    opened = Signal()
    changed = Signal()

    def __init__(self, parent: QObject, jobs: JobRunner, project: ProjectSession) -> None:
        super().__init__(parent)
        self._jobs, self._project = jobs, project
        self.outbreaks = Outbreaks()
        self.open_problem: Message | None = None  # The earlier data stay as they were.
        self._wanted = self.request
        project.register("outbreaks", self.outbreaks, lambda: self.outbreaks, self._restore)

    @property
    def outbreak(self) -> Outbreak | None:
        return self.outbreaks.current

    @property
    def source(self) -> Source | None:
        return self.outbreak.reading.source if self.outbreak else None

    @property
    def example(self) -> Example | None:
        return self.outbreak.reading.example if self.outbreak else None

    @property
    def request(self) -> DataRequest:
        return self.outbreak.reading.request if self.outbreak else DataRequest()

    @property
    def survey(self) -> Survey:
        return survey_of(self.outbreak.reading) if self.outbreak else _NOTHING

    @property
    def data(self) -> Dataset | None:
        return self.outbreak.data if self.outbreak else None

    @property
    def problem(self) -> Message | None:
        return self.open_problem or self.survey.problem

    def _restore(self, outbreaks: Outbreaks) -> None:
        self._jobs.cancel(_JOB)
        self._use(outbreaks)

    def open_files(self, paths: Sequence[str | Path]) -> None:
        self.open(lambda progress: open_files(paths, None, progress))

    def open_sheet(self, sheet: str) -> None:
        paths, encoding = (self.source.paths, self.source.encoding) if self.source else ((), None)
        self.open(
            lambda progress: open_files(paths, sheet, progress, encoding), place=self._switched_to
        )

    def open_encoded(self, encoding: str) -> None:
        """Headers and places are then spelt anew, so no choice that names them is kept."""
        paths, sheet = (self.source.paths, self.source.sheet) if self.source else ((), None)
        self.open(lambda progress: open_files(paths, sheet, progress, encoding), place=self._reread)

    def open_example(self, example: Example) -> None:
        self.open(lambda _: open_example(example), example.request, example)

    def open_edited(self, source: Source) -> None:
        self.open(lambda _: source, self.request, self.example, self._reread)

    def open(
        self,
        load: Callable[[Progress], Source],
        request: DataRequest | None = None,
        example: Example | None = None,
        place: Callable[[Reading], Outbreaks] | None = None,
    ) -> None:
        """As a new outbreak, unless `place` finds it another home."""
        wanted, placed = request or DataRequest(), place or self._added

        def work(progress: Progress) -> Reading:
            return _read(load(progress), wanted, example)

        def done(reading: Reading) -> None:
            self._push(placed(reading), is_new=True)

        self._submit(Job(tr("Opening the data"), work, done, self._refused))

    def _has_results(self) -> bool:
        return bool(self.outbreak and self._project.current.results_of(self.outbreak))

    def _added(self, reading: Reading) -> Outbreaks:
        """A file that was left with a question unanswered gives way to the next."""
        outbreaks = self.outbreaks
        if self.outbreak and self.data is None and not self._has_results():
            outbreaks = outbreaks.without(self.outbreak.number)
        return outbreaks.opening(reading)

    def _reread(self, reading: Reading) -> Outbreaks:
        assert self.outbreak
        return self.outbreaks.reread(self.outbreak, reading)

    def _switched_to(self, reading: Reading) -> Outbreaks:
        """Another place or sheet is another outbreak. The first stays if it has results."""
        for known in self.outbreaks.items:
            if known.reading.source is reading.source and known.place == reading.request.where:
                return replace(self.outbreaks, chosen=known.number)
        is_named = self.outbreak is not None and self.outbreak.is_named
        if self._has_results() or is_named:
            return self.outbreaks.adding(reading)
        return self._reread(reading)

    def _push(self, outbreaks: Outbreaks, is_new: bool = False) -> None:
        self._project.record()
        self._use(outbreaks, is_new)
        self._project.record()

    def _use(self, outbreaks: Outbreaks, is_new: bool = False) -> None:
        before, source = self.outbreaks.chosen, self.source
        self.outbreaks, self.open_problem = outbreaks, None
        if is_new or before != outbreaks.chosen or source is not self.source:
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

        def work(_: Progress) -> Reading:
            return _read(source, request, example)

        def done(reading: Reading) -> None:
            if is_step and (problem := survey_of(reading).problem) and self.data:
                self.open_problem = problem  # A remedy that cannot apply is not kept.
                self._stopped()
            elif request.where != self.request.where:
                self._push(self._switched_to(reading))
            else:
                self._push(self._reread(reading))

        self._submit(Job(tr("Reading the data"), work, done))

    def choose(self, number: int) -> None:
        self._show(replace(self.outbreaks, chosen=number))

    def choose_that_of(self, data: Dataset, then: Callable[[], object]) -> None:
        """Brings the outbreak that a result was made from into view, if the project has it."""
        own = self._project.current.outbreak_with(data)
        if own and own.number != self.outbreaks.chosen:
            self._show(replace(self.outbreaks, chosen=own.number), then)
        else:
            then()

    def remove(self) -> None:
        """Its results stay, as each holds its own data."""
        self._show(self.outbreaks.without(self.outbreaks.chosen))

    def _show(self, outbreaks: Outbreaks, then: Callable[[], object] = lambda: None) -> None:
        def done(_: None) -> None:
            self._push(outbreaks)
            then()

        self._submit(Job(tr("Reading the data"), lambda _: prepare(outbreaks), done))

    def rename(self, name: str) -> None:
        outbreak = self.outbreak
        if outbreak and name.strip() and name.strip() != outbreak.title:
            self._project.change(lambda held: held.renaming_outbreak(outbreak, name))

    def set_population(self, size: float | None) -> None:
        if self.outbreak and size != self.outbreak.population:
            self._push(self.outbreaks.replacing(replace(self.outbreak, population=size)))

    def set_waves(self, waves: tuple[float, ...] | None) -> None:
        if self.outbreak and waves != self.outbreak.waves:
            self._push(self.outbreaks.replacing(self.outbreak.knowing(waves=waves)))

    @property
    def knowledge(self) -> Knowledge | None:
        return self.outbreak.disease if self.outbreak else None

    def set_knowledge(self, knowledge: Knowledge) -> None:
        if self.outbreak and knowledge != self.outbreak.knowledge:
            self._push(self.outbreaks.replacing(self.outbreak.knowing(knowledge=knowledge)))

    def keep_all_columns(self, is_wanted: bool) -> None:
        if self.outbreak:
            changed = self.outbreak.knowing(keeps_all_columns=is_wanted)
            self._push(self.outbreaks.replacing(changed))

    @property
    def waves(self) -> tuple[float, ...] | None:
        return self.outbreak.waves_in_data if self.outbreak else None

    def _submit(self, job: Job[Any]) -> None:
        job.stopped = self._stopped
        self._jobs.submit(_JOB, job)

    def _stopped(self) -> None:
        self._wanted = self.request
        self.changed.emit()
