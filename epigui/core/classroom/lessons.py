"""Guided lessons. The built-in ones are read exactly like a teacher's own."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from epigui.core.base.handwritten.records import Key, Rules, read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, phrase, require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.examples import examples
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
from epigui.core.models.model import Model
from epigui.core.models.settings import complete
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.outbreak.reading import Reading
from epigui.core.project.contents import Project
from epigui.core.run import run
from epigui.core.solvers import interventions
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.methods import METHODS as SOLVERS
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.designs import load_design, narrowed, overridden, presets
from epigui.core.study.spec import StudySpec

SUFFIX = ".lesson"
FORMAT = 1
MAX_FILE_SIZE = 200_000
# Each page that a step can show, and its views.
PLACES = {
    "simulate": ("curves", "play", "chance", "scenarios", "analysis", "sweep"),
    "data": ("check", "describe", "table"),
    "fit": ("parameters", "data", "results"),
    "monitor": ("rates",),
    "forecast": ("forecast", "backtest"),
    "study": ("design", "results"),
    "classroom": ("by-hand",),
}


@dataclass(frozen=True)
class Simulation:
    model: str = "sir"
    until: float = 160.0
    values: dict[str, float] = field(default_factory=dict)
    every: float = 1.0
    method: str = "ode"
    runs: int = 1
    seed: int = 1
    changes: tuple[Change, ...] = ()
    vaccination: Vaccination | None = None


@dataclass(frozen=True)
class Observation:
    series: tuple[str, ...] = ("cases",)
    noise: str = "poisson"
    dispersion: float | None = None


@dataclass(frozen=True)
class Fit:
    model: str = "sir"
    method: str = "mle"
    noise: str | None = None
    fixed: dict[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    priors: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class StudyPart:
    design: str
    replicates: int | None = None
    scenarios: tuple[str, ...] = ()
    noises: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()


@dataclass(frozen=True)
class LessonStep:
    """What it leaves out stays as the step before left it."""

    text: str
    page: str = "simulate"
    view: str = ""
    simulation: Simulation | None = None
    pinned: Simulation | None = None
    capacity: float | None = None
    sliders: tuple[str, ...] = ()  # For presenting.
    example: str | None = None
    file: str | None = None
    observe: Observation | None = None  # Makes data from the step's simulation.
    fit: Fit | None = None
    forecaster: str | None = None
    study: StudyPart | None = None
    question: str = ""
    choices: tuple[str, ...] = ()
    answer: int = 0  # The right choice, counted from 1.
    explanation: str = ""


@dataclass(frozen=True)
class LessonFile:
    title: str
    steps: tuple[LessonStep, ...]
    summary: str = ""
    follows: str = ""  # The paper, for a walk-through.


@dataclass(frozen=True, eq=False)
class Lesson:
    content: LessonFile
    path: Path

    def _beside(self, name: str) -> Path:
        if PureWindowsPath(name).anchor:  # It would not be there on the students' computers.
            raise InputError(
                "not_beside", "“{name}” must be named from the lesson's own folder.", name=name
            )
        return self.path.parent / name

    def model(self, name: str) -> Model:
        return load_model(name if name.lower() in built_in_models() else self._beside(name))

    def simulation(self, given: Simulation) -> SimulationSpec:
        model = self.model(given.model)
        complete(model, given.values)
        settings = {f.name: getattr(given, f.name) for f in fields(given)}
        return SimulationSpec(**{**settings, "model": model})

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
            made = SyntheticSpec(simulation, seen.series, seen.noise, seen.dispersion)
            source, request = open_synthetic(run(made, progress))
        else:
            return None
        return Reading(source, request, read(source, request), example)

    def project_at(self, place: int, progress: Progress = SILENT) -> Project:
        """The pages' settings as the steps up to this one set them."""
        steps, parts = self.content.steps[: place + 1], dict[str, Any]()
        for step in steps:
            if opened := self._data(step, progress):
                draft = FitDraft.for_data(opened.example, opened.source.truth)
                parts |= {"outbreaks": Outbreaks().adding(opened), "fitting": draft}
            if step.simulation:
                pinned = run(self.simulation(step.pinned), progress) if step.pinned else None
                spec = self.simulation(step.simulation)
                parts["simulating"] = Simulating(
                    spec, capacity=step.capacity, pinned=pinned, sliders=step.sliders
                )
            if step.fit:
                parts["fitting"] = self.draft(step.fit)
            if step.forecaster:
                parts["forecasting"] = Forecasting(step.forecaster)
            if step.study:
                parts["design"] = self.design(step.study)
        project, step = Project(**parts, page=steps[-1].page), steps[-1]
        if step.view != "results":
            return project
        shown: Any = project.design if step.page == "study" else _fit_spec(project)
        return replace(project, views=(run(shown, progress),)) if shown else project


def _fit_spec(project: Project) -> FitSpec | None:
    data = project.open_data
    return project.fitting.spec(data) if data and project.fitting else None


def _rules() -> Rules:
    views = dict.fromkeys(view for views in PLACES.values() for view in views)
    choices: dict[Key, Collection[str]] = {
        (LessonStep, "page"): PLACES,
        (LessonStep, "view"): views,
        (LessonStep, "example"): examples(),
        (LessonStep, "forecaster"): FORECASTERS,
        (Simulation, "method"): SOLVERS,
        (Observation, "noise"): FAMILIES,
        (Fit, "method"): METHODS,
        (Fit, "noise"): FAMILIES,
    }
    return Rules("bad_lesson", "unknown_choice", choices=choices)


def _check(lesson: Lesson, step: LessonStep) -> None:
    require_one_of(tr("view"), step.view or PLACES[step.page][0], PLACES[step.page])
    if bool(step.question) != (1 <= step.answer <= len(step.choices) >= 2):
        raise InputError(
            "bad_question",
            "A question needs two or more choices, and the number of the right one as its answer.",
        )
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


def load_lesson(path: Path) -> Lesson:
    file = read_toml(path, MAX_FILE_SIZE, FORMAT, _rules())
    lesson = Lesson(file.record(LessonFile, file.content), path)
    if not lesson.content.steps:
        raise file.fault(("steps",), phrase("A lesson needs at least one step."))
    for place, step in enumerate(lesson.content.steps):
        try:
            _check(lesson, step)
        except InputError as error:
            problem = phrase("Step {number}: {text}", number=place + 1, text=error.message)
            raise file.fault(("steps", place), problem, error.code) from None
    return lesson


@cache
def built_in_lessons() -> dict[str, Lesson]:
    """A file's name starts with its place in the course."""
    paths = sorted((RESOURCES / "lessons").glob(f"*{SUFFIX}"))
    return {path.stem.partition("-")[2]: load_lesson(path) for path in paths}
