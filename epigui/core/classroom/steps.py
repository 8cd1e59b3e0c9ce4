"""What a lesson holds. The names of these fields are the keys of its file."""

import hashlib
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from typing import Any

from epigui.core.base.messages import mark
from epigui.core.solvers.interventions import Change, Vaccination

# Each page that a step can show, and its views.
PLACES = {
    "simulate": ("curves", "play", "chance", "scenarios", "analysis", "sweep"),
    "data": ("check", "describe", "table"),
    "fit": ("parameters", "data", "results"),
    "monitor": ("rates",),
    "forecast": ("forecast", "backtest"),
    "study": ("design", "results", "cells"),
    "results": ("replication",),
    "classroom": ("by-hand",),
}
PAGE_TITLES = {
    "simulate": mark("Simulate"),
    "data": mark("Data"),
    "fit": mark("Fit"),
    "monitor": mark("Monitor"),
    "forecast": mark("Forecast"),
    "study": mark("Study"),
    "results": mark("Results"),
    "classroom": mark("Fit by hand"),
}
CHOICE, NUMBER, TEXT, GOAL = "choice", "number", "text", "goal"
QUESTION_KINDS = {
    CHOICE: mark("A choice"),
    NUMBER: mark("A number"),
    TEXT: mark("Free text"),
    GOAL: mark("A goal for the model"),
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
    ages: str | None = None  # The country whose ages and contacts split the model.
    age_breaks: tuple[int, ...] | None = None
    r0: float | None = None  # Sets transmission.


@dataclass(frozen=True)
class Observation:
    series: tuple[str, ...] = ("cases",)
    noise: str = "poisson"
    dispersion: float | None = None
    delay: tuple[float, float] | None = None  # Mean and SD: the last rows lack the late reports.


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
class Condition:
    """A part of a goal: limits on an outcome or a parameter."""

    quantity: str
    at_most: float | None = None
    at_least: float | None = None


@dataclass(frozen=True)
class LessonStep:
    """What it leaves out stays as the step before left it."""

    text: str
    page: str = "simulate"
    view: str = ""
    # What it sets up. A step that was made in the window names one of its lesson's screens.
    screen: str = ""
    simulation: Simulation | None = None
    pinned: Simulation | None = None
    capacity: float | None = None
    sliders: tuple[str, ...] = ()  # For presenting.
    showing: str = "total"  # Of a model with groups.
    compare_orders: bool = False
    example: str | None = None
    file: str | None = None
    observe: Observation | None = None  # Makes data from the step's simulation.
    incomplete: str | None = None  # What is said of the data's last days.
    fit: Fit | None = None
    forecaster: str | None = None
    study: StudyPart | None = None
    replication: str | None = None  # The paper that the Results page shows,
    exhibit: str = "summary"  # and which of its tables and figures.
    vary: dict[str, tuple[float, float]] = field(default_factory=dict)  # Each student's own.
    # What it asks.
    id: str = ""  # Ties answers to the question, however it is moved or reworded.
    question: str = ""
    kind: str = CHOICE
    points: float = 1.0
    choices: tuple[str, ...] = ()
    tolerance: float = 0.0
    percent: bool = False  # The tolerance is a percentage of the right number.
    unit: str = ""
    goal: tuple[Condition, ...] = ()
    allowed: tuple[str, ...] = ()  # The settings that may be changed to reach the goal.
    # The answer, which a student's copy does not have.
    answer: int = 0  # The right choice, counted from 1.
    value: float | None = None  # The right number,
    outcome: str = ""  # or the figure of the student's model that is.
    explanation: str = ""

    @property
    def shown_view(self) -> str:
        return self.exhibit if self.page == "results" else self.view or PLACES[self.page][0]

    @property
    def uses_model(self) -> bool:
        """Whether marking it needs the student's simulation."""
        return bool(self.question and (self.kind == GOAL or self.outcome))


@dataclass(frozen=True)
class LessonFile:
    title: str
    steps: tuple[LessonStep, ...]
    summary: str = ""
    follows: str = ""  # The paper, for a walk-through.
    id: str = ""  # Ties hand-ins to the lesson, however it is retitled.
    for_students: bool = False
    verbatim: bool = False  # Its words are a teacher's own, and are never translated.


def without_question(step: LessonStep) -> LessonStep:
    names = [one.name for one in fields(step)]
    asking = {name: getattr(LessonStep, name) for name in names[names.index("question") :]}
    return replace(step, **asking)


def short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def as_table(value: Any) -> Any:
    """A record as plain data, without the fields that have their defaults."""
    if isinstance(value, tuple):
        return [as_table(item) for item in value]
    if not is_dataclass(value):
        return value
    table = {}
    for one in fields(value):
        default = one.default if one.default_factory is MISSING else one.default_factory()
        if (held := getattr(value, one.name)) != default:
            table[one.name] = as_table(held)
    return table
