"""Everything that a project holds. A page's part is None while it has its defaults."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

from epigui.core.base.direction import undirected
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.spec import FitResult
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.laboratory.spec import SweepAxis
from epigui.core.models.model import Model
from epigui.core.monitoring.spec import USUAL_PERIOD, SerialInterval
from epigui.core.project.equality import same_counts
from epigui.core.project.kinds import data_of, kind_of
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.spec import StudySpec
from epigui.version import __version__

MAX_NAME = 200


@dataclass(frozen=True, eq=False)
class OpenData:
    source: Source
    request: DataRequest
    data: Dataset | None = None  # None while a question about the file is open.
    example: Example | None = None


@dataclass(frozen=True)
class Describing:
    waves: tuple[float, ...] | None = None
    role: str | None = None


@dataclass(frozen=True)
class Simulating:
    spec: SimulationSpec
    scenarios: dict[str, SimulationSpec] = field(default_factory=dict)
    capacity: float | None = None
    efficacy: float | None = None
    axes: tuple[SweepAxis, ...] = ()  # Of the sweep.
    pinned: SimulationResult | None = None
    sliders: tuple[str, ...] = ()  # Those shown when presenting; none chosen means the first two.


@dataclass(frozen=True)
class Monitoring:
    waves: str = ""
    population: float | None = None
    assumes_period: bool = False
    period: float = USUAL_PERIOD
    efficacy: float = 0.9
    average: str = "mean"
    same_day: bool = False
    serial: SerialInterval = field(default_factory=lambda: SerialInterval(4.7, 2.9))
    window: int = 7


@dataclass(frozen=True)
class Forecasting:
    forecaster: str = "ensemble"
    days: float = 28.0
    threshold: float = 1.0
    settings: ForecastSettings = field(default_factory=ForecastSettings)
    origin: float | None = None
    fit: FitResult | None = None


@dataclass(frozen=True)
class ReportPlan:
    title: str = ""
    author: str = ""
    notes: str = ""
    language: str | None = None  # None: that of the window.
    order: tuple[int, ...] = ()  # Numbers of results; any others follow.
    left_out: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Entry:
    number: int
    name: str
    result: Any
    version: str = __version__  # That computed it.


@dataclass(frozen=True, eq=False)
class Project:
    data: OpenData | None = None
    models: tuple[Model, ...] | None = None  # The user's own.
    describing: Describing | None = None
    simulating: Simulating | None = None
    fitting: FitDraft | None = None
    monitoring: Monitoring | None = None
    forecasting: Forecasting | None = None
    design: StudySpec | None = None
    results: tuple[Entry, ...] = ()
    report: ReportPlan = field(default_factory=ReportPlan)
    views: tuple[Any, ...] = ()  # The results that the pages showed, kept or not.
    page: str = "results"

    def entry(self, number: int) -> Entry | None:
        return next((entry for entry in self.results if entry.number == number), None)

    def free_name(self, name: str, own: int | None = None) -> str:
        name = " ".join(undirected(name).split())[:MAX_NAME]
        taken = {entry.name for entry in self.results if entry.number != own}
        names = (f"{name} ({i})" if i > 1 else name for i in itertools.count(1))
        return next(free for free in names if free not in taken)

    def adding(self, name: str, result: object, version: str = __version__) -> "Project":
        kind_of(result)
        used = [*(entry.number for entry in self.results), *self.report.order]
        entry = Entry(max(used, default=0) + 1, self.free_name(name), result, version)
        return replace(self, results=(*self.results, entry))

    def changing(self, number: int, **fields: Any) -> "Project":
        results = (replace(e, **fields) if e.number == number else e for e in self.results)
        return replace(self, results=tuple(results))

    def without(self, number: int) -> "Project":
        return replace(self, results=tuple(e for e in self.results if e.number != number))

    def in_report_order(self) -> list[Entry]:
        places = {number: place for place, number in enumerate(self.report.order)}
        return sorted(self.results, key=lambda entry: places.get(entry.number, len(places)))

    def reported(self) -> list[Entry]:
        return [e for e in self.in_report_order() if e.number not in self.report.left_out]

    def is_outdated(self, entry: Entry) -> bool:
        """Whether it was made from other counts than those that are open."""
        own, current = data_of(entry.result), self.data and self.data.data
        return bool(own and current and not same_counts(own, current))
