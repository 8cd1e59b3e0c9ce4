"""Guided lessons. The built-in ones are read exactly like a teacher's own."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

from epigui.core.base.files import read_bytes
from epigui.core.base.handwritten.records import Key, Rules, TomlFile, read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import (
    EpiGUIError,
    InputError,
    Message,
    number,
    phrase,
    require_one_of,
    tr,
)
from epigui.core.base.progress import SILENT, Progress
from epigui.core.classroom.packing import FORMAT, MAX_PACKED, is_packed, read_screens, unpacking
from epigui.core.classroom.questions import check_question
from epigui.core.classroom.replications import showing_replication
from epigui.core.classroom.steps import (
    PLACES,
    QUESTION_KINDS,
    Fit,
    LessonFile,
    LessonStep,
    Observation,
    Simulation,
    StudyPart,
    short_digest,
)
from epigui.core.classroom.students import Student, own_values
from epigui.core.classroom.unreported import without_late_reports
from epigui.core.data.examples import examples
from epigui.core.data.group_choice import chosen_groups
from epigui.core.data.reader import read
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_example, open_files, open_synthetic
from epigui.core.drafts.fit import FitDraft, QuantitySetting
from epigui.core.drafts.pages import Forecasting, Simulating
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import FitSpec
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.models.library import built_in_models, load_model
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import complete
from epigui.core.models.splitting import with_groups
from epigui.core.models.targeting import transmission_for
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.outbreak.reading import Reading
from epigui.core.project.contents import Project
from epigui.core.replication.papers import EXHIBITS
from epigui.core.run import run
from epigui.core.solvers import interventions
from epigui.core.solvers.methods import METHODS as SOLVERS
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.designs import load_design, narrowed, overridden, presets
from epigui.core.study.spec import StudySpec

SUFFIX = ".lesson"
MAX_FILE_SIZE = 200_000  # Of one that is written by hand.
NOBODY = Student()
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


@dataclass(frozen=True, eq=False)
class Lesson:
    content: LessonFile
    path: Path
    screens: dict[str, Project] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.content.id or short_digest(self.content.title)

    @cached_property
    def step_ids(self) -> list[str]:
        """A step that has none of its own is known by its question."""
        ids, seen = [], Counter[str]()
        for step in self.content.steps:
            seen[step.question] += 1
            ids.append(step.id or short_digest(f"{seen[step.question]} {step.question}"))
        return ids

    @property
    def questions(self) -> dict[str, int]:
        """The place of each step that asks something, by its id."""
        steps = self.content.steps
        return {id: place for place, id in enumerate(self.step_ids) if steps[place].question}

    @property
    def title(self) -> str:
        return self.worded(self.content.title)

    def worded(self, text: str, values: dict[str, float] | None = None) -> str:
        """For reading. A name in curly brackets, as {beta}, stands for its value."""

        def filled(found: re.Match[str]) -> str:
            name = found[1]
            return number(values[name], 9) if values and name in values else found[0]

        return _PLACEHOLDER.sub(filled, text if self.content.verbatim else tr(text))

    def _beside(self, name: str) -> Path:
        if PureWindowsPath(name).anchor:  # It would not be there on the students' computers.
            raise InputError(
                "not_beside", "“{name}” must be named from the lesson's own folder.", name=name
            )
        return self.path.parent / name

    def model(self, name: str) -> Model:
        return load_model(name if name.lower() in built_in_models() else self._beside(name))

    def simulation(self, given: Simulation) -> SimulationSpec:
        settings = {f.name: getattr(given, f.name) for f in fields(given)}
        model, values = self.model(given.model), given.values
        if groups := chosen_groups(None, settings.pop("ages"), settings.pop("age_breaks")):
            model = with_groups(model, groups)
        complete(model, values)
        if (r0 := settings.pop("r0")) is not None:
            found = transmission_for(model, values, r0)
            values = values | {name: float(f"{value:.6g}") for name, value in found.items()}
        return SimulationSpec(**{**settings, "model": model, "values": values})

    def draft(self, given: Fit) -> FitDraft:
        settings = {name: QuantitySetting(True, value) for name, value in given.fixed.items()}
        return FitDraft(
            self.model(given.model),
            method=given.method,
            noise=given.noise,
            settings=settings | dict.fromkeys(given.free, QuantitySetting(False)),
            priors=dict(Prior.parse(*pair) for pair in given.priors.items()),
        )

    def design(self, given: StudyPart) -> StudySpec:
        whole = presets().get(given.design.lower()) or load_design(self._beside(given.design))
        part = narrowed(whole, given.scenarios, given.noises, given.lengths)
        return overridden(part, replicates=given.replicates)

    def _data(self, step: LessonStep, progress: Progress) -> Reading | None:
        example = examples()[step.example] if step.example else None
        if example:
            source, request = open_example(example), example.request
        elif step.file:
            source, request = open_files([self._beside(step.file)]), DataRequest()
        elif (seen := step.observe) and step.simulation:
            simulation = self.simulation(step.simulation)
            data = run(
                SyntheticSpec(simulation, seen.series, seen.noise, seen.dispersion), progress
            )
            if seen.delay:
                data = without_late_reports(data, seen.delay, simulation.seed)
            source, request = open_synthetic(data)
        else:
            return None
        if step.incomplete:
            request = replace(request, incomplete=step.incomplete)
        return Reading(source, request, read(source, request), example)

    def _in_force(self, place: int) -> tuple[Project, tuple[LessonStep, ...]]:
        """The last screen up to this step, and the steps from there on."""
        steps = self.content.steps[: place + 1]
        first = max((i for i, step in enumerate(steps) if step.screen), default=0)
        return self.screens.get(steps[first].screen, Project()), steps[first:]

    def ranges_at(self, place: int) -> dict[str, tuple[float, float]]:
        """Those of the numbers that vary. They hold until another simulation is set up."""
        ranges: dict[str, tuple[float, float]] = {}
        for step in self._in_force(place)[1]:
            ranges = step.vary if step.simulation else ranges | step.vary
        return ranges

    def simulation_at(self, place: int, student: Student | None = None) -> SimulationSpec | None:
        """That which a step on the Simulate page shows; for a student, with their numbers."""
        screen, steps = self._in_force(place)
        if steps[-1].page != "simulate":
            return None
        if given := [step.simulation for step in steps if step.simulation]:
            spec = self.simulation(given[-1])
        elif screen.simulating:
            spec = screen.simulating.spec
        else:
            return None
        if student is None:
            return spec
        whole = (POPULATION, *spec.model.compartment_names)
        own = own_values(self.ranges_at(place), self.id, student, whole)
        return replace(spec, values=spec.values | own)

    def values_at(self, place: int, student: Student = NOBODY) -> dict[str, float]:
        """Those that the step's words can name."""
        spec = self.simulation_at(place, student)
        return complete(spec.model, spec.values) if spec else {}

    def _own_simulation(
        self, shared: Simulating, place: int, student: Student, progress: Progress
    ) -> Simulating:
        """A pinned run follows, in those numbers that it shared with the one in view."""
        spec, ranges = self.simulation_at(place, student), self.ranges_at(place)
        if not (spec and ranges):
            return shared
        pinned: SimulationResult | None = shared.pinned
        if pinned:
            before = complete(spec.model, shared.spec.values)
            own = {n: spec.values[n] for n in ranges if pinned.values.get(n) == before.get(n, -1)}
            pinned = run(replace(pinned.spec, values=pinned.spec.values | own), progress)
        return replace(shared, spec=spec, pinned=pinned)

    def project_at(
        self, place: int, progress: Progress = SILENT, student: Student | None = None
    ) -> Project:
        """The pages' settings as the steps up to this one set them."""
        (screen, steps), parts = self._in_force(place), dict[str, Any]()
        for step in steps:
            if opened := self._data(step, progress):
                draft = FitDraft.for_data(opened.example, opened.source.truth)
                parts |= {"outbreaks": Outbreaks().adding(opened), "fitting": draft}
            if step.simulation:
                pinned = run(self.simulation(step.pinned), progress) if step.pinned else None
                parts["simulating"] = Simulating(
                    self.simulation(step.simulation),
                    capacity=step.capacity,
                    pinned=pinned,
                    sliders=step.sliders,
                    showing=step.showing,
                    compares_orders=step.compare_orders,
                )
            if step.fit:
                parts["fitting"] = self.draft(step.fit)
            if step.forecaster:
                parts["forecasting"] = Forecasting(step.forecaster)
            if step.study:
                parts["design"] = self.design(step.study)
        project, step = replace(screen, **parts, page=steps[-1].page), steps[-1]
        if student and project.simulating:
            own = self._own_simulation(project.simulating, place, student, progress)
            project = replace(project, simulating=own)
        if step.page == "results" and step.replication:
            return showing_replication(project, step.replication, progress)
        # A screen brings its results, unless another version computed them.
        if step.view not in ("results", "cells") or (step.screen and project.views):
            return project
        shown: Any = project.design if step.page == "study" else _fit_spec(project)
        return replace(project, views=(run(shown, progress),)) if shown else project


def _fit_spec(project: Project) -> FitSpec | None:
    outbreak = project.outbreaks.current
    if not (outbreak and outbreak.data and project.fitting):
        return None
    return project.fitting.spec(outbreak.data, outbreak.disease)


def _rules() -> Rules:
    views = dict.fromkeys(view for views in PLACES.values() for view in views)
    choices: dict[Key, Collection[str]] = {
        (LessonStep, "page"): PLACES,
        (LessonStep, "view"): views,
        (LessonStep, "showing"): ("total", "infectious", "panels"),
        (LessonStep, "example"): examples(),
        (LessonStep, "forecaster"): FORECASTERS,
        (LessonStep, "replication"): EXHIBITS,
        (LessonStep, "kind"): QUESTION_KINDS,
        (Simulation, "method"): SOLVERS,
        (Observation, "noise"): FAMILIES,
        (Fit, "method"): METHODS,
        (Fit, "noise"): FAMILIES,
    }
    return Rules("bad_lesson", "unknown_choice", choices=choices)


def check_step(lesson: Lesson, place: int) -> None:
    step = lesson.content.steps[place]
    require_one_of(tr("view"), step.view or PLACES[step.page][0], PLACES[step.page])
    if step.page == "results":
        require_one_of(tr("paper"), step.replication or "", EXHIBITS)
        require_one_of(tr("table or figure"), step.exhibit, EXHIBITS[step.replication or ""])
    elif step.replication and not step.screen:
        raise InputError("no_results_page", "A replication is shown on the page “results”.")
    if step.screen and step.screen not in lesson.screens:
        raise InputError("no_screen", "Only a lesson that was made in the window has screens.")
    if lesson.step_ids[place] in lesson.step_ids[:place]:
        raise InputError("id_twice", "An earlier step has the same id.")
    if not step.simulation and (step.observe or step.pinned or step.capacity or step.sliders):
        raise InputError(
            "no_simulation",
            "“observe”, “pinned”, “capacity” and “sliders” need a simulation in the same step.",
        )
    for given in filter(None, (step.simulation, step.pinned)):
        interventions.check(lesson.simulation(given).model, given.changes, given.vaccination)
    if step.fit:
        lesson.draft(step.fit)
    if step.study:
        lesson.design(step.study)
    is_varied = step.page == "simulate" and bool(lesson.ranges_at(place))
    check_question(step, lesson.simulation_at(place), is_varied, not lesson.content.for_students)


def in_step(place: int, error: EpiGUIError) -> Message:
    return phrase("Step {number}: {text}", number=place + 1, text=error.message)


def load_lesson(path: Path, is_finished: bool = True) -> Lesson:
    """An unfinished one, which was made in the window and is to be edited, may have faults."""
    content, screens = read_bytes(path, MAX_PACKED), {}
    if is_packed(content):
        with unpacking(content, path) as (index, archive):
            file = TomlFile(path, "", index["lesson"], index["format"], _rules())
            screens = read_screens(index, archive, path.name)
    else:
        file, is_finished = read_toml(path, MAX_FILE_SIZE, FORMAT, _rules()), True
    lesson = Lesson(file.record(LessonFile, file.content), path, screens)
    if not is_finished:
        return lesson
    if not lesson.content.steps:
        raise file.fault(("steps",), phrase("A lesson needs at least one step."))
    for place in range(len(lesson.content.steps)):
        try:
            check_step(lesson, place)
        except InputError as error:
            raise file.fault(("steps", place), in_step(place, error), error.code) from None
    return lesson


@cache
def built_in_lessons() -> dict[str, Lesson]:
    """A file's name starts with its place in the course."""
    paths = sorted((RESOURCES / "lessons").glob(f"*{SUFFIX}"))
    return {path.stem.partition("-")[2]: load_lesson(path) for path in paths}
