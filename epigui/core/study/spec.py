"""What a simulation study is asked."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from epigui.core.base.messages import Message, mark
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.priors import Prior
from epigui.core.models.model import Model

PROCESSES = {
    "step-draw": mark("Step and draw"),
    "ode": mark("Differential equations"),
    "sde": mark("Stochastic equations"),
    "gillespie": mark("Exact events"),
    "tau-leap": mark("Tau-leaping"),
}
# A replicate's status. One that has not run yet has NaN.
CONVERGED, UNCONVERGED, FAILED = 0.0, 1.0, 2.0
STATUS, SECONDS, ESS, FIRST_ESTIMATE = range(4)


@dataclass(frozen=True)
class Estimator:
    name: str
    method: str = "mle"
    likelihood: str | None = None  # None: the one that suits the process.
    noise: str | None = None  # None: the true distribution.
    knows_spread: bool = (
        True  # Of the true distribution; a wrong distribution's is always estimated.
    )
    priors: dict[str, Prior] = field(default_factory=dict)
    draws: int | None = None


@dataclass(frozen=True)
class Cell:
    scenario: str
    noise: str
    length: int


@dataclass(frozen=True)
class StudySpec(Spec[Any]):
    """In step and draw, `noises` are those of the draw; otherwise those of the counting."""

    name: str
    model: Model
    scenarios: dict[str, dict[str, float]]
    lengths: tuple[int, ...]  # Rows after the initial state.
    noises: dict[str, float]  # Each distribution's k, shape, sigma or half-width.
    observed: tuple[str, ...]
    estimated: tuple[str, ...]  # Everything else is known to the estimators.
    estimators: tuple[Estimator, ...]
    values: dict[str, float] = field(default_factory=dict)  # Shared by the scenarios.
    process: str = "ode"
    every: float = 1.0
    step: float | None = None
    replicates: int = 200
    seed: int = 1
    # The numbers depend on neither of these.
    workers: int | None = None
    scheduler: str | None = None

    @property
    def local(self) -> StudySpec:
        """Without the choice of where it runs."""
        return replace(self, workers=None, scheduler=None)

    @property
    def cells(self) -> list[Cell]:
        return [Cell(*parts) for parts in product(self.scenarios, self.noises, self.lengths)]

    @property
    def fits(self) -> int:
        cells = len(self.scenarios) * len(self.noises) * len(self.lengths)
        return cells * len(self.estimators) * self.replicates

    @property
    def record_size(self) -> int:
        return FIRST_ESTIMATE + 3 * len(self.estimated) + len(self.model.compartments)


@dataclass(frozen=True, eq=False)
class FirstLook:
    spec: StudySpec
    samples: dict[Cell, list[Dataset]]  # At the greatest length.
    warnings: tuple[Message, ...]
    seconds: float  # For the whole study on one core.
    workers: int


@dataclass(frozen=True)
class Failure:
    cell: int
    replicate: int
    estimator: int
    reason: Message
