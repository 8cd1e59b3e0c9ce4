"""What a forecast and a backtest are asked, and what they answer."""

from dataclasses import dataclass, field

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message, mark
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.monitoring.spec import USUAL_PERIOD

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
MEDIAN = 3
ACTUAL = "actual"
FIT = "fit"
CUT, VACCINATION, CLOSURE = "cut", "vaccination", "closure"
HEMISPHERES = {"north": mark("Northern"), "south": mark("Southern"), "none": mark("No seasons")}
DESIGNS = {
    "joint": mark("One network for all series"),
    "all": mark("One a series, on all lags"),
    "own": mark("One a series, on its own lags"),
}


@dataclass(frozen=True)
class ForecastSettings:
    weekly: bool = False  # Sum days to weeks first; the horizon is then in weeks.
    population: float | None = None
    period: float = USUAL_PERIOD  # Infectious, assumed where recoveries are not counted.
    design: str = "joint"
    lags: int | None = None  # None: two weeks of rows, and at least three.
    layers: tuple[int, ...] = (16,)
    seed: int = 1
    hemisphere: str | None = None  # Of `HEMISPHERES`; None is that of the place, if it tells.


@dataclass(frozen=True, eq=False)
class Elsewhere(ArrayRecord):
    """How the counts grew in all the places of the file. No value uses a later time."""

    places: int
    times: Floats
    growth: dict[str, Floats]  # By role, from `general.peers.growth_across`: statistic, time.
    notes: tuple[Message, ...] = ()  # Why there is no growth, if the places could not be read.


@dataclass(frozen=True)
class Measure:
    """It acts on the transmission then in force, from its first day to its last."""

    kind: str = CUT
    share: float = 0.3  # Of transmission cut, of people vaccinated, or of a setting's contacts cut.
    start: float | None = None  # None: the day after the origin.
    end: float | None = None  # None: for good; a vaccination takes 30 days.
    setting: str = "school"  # Of a closure.
    efficacy: float = 0.9  # Of a vaccine.


@dataclass(frozen=True)
class Capacity:
    role: str
    level: float


@dataclass(frozen=True, eq=False)
class ForecastSpec(Spec["Forecast"]):
    data: Dataset
    horizon: int = 28  # Days.
    forecaster: str = "ensemble"
    settings: ForecastSettings = field(default_factory=ForecastSettings)
    origin: float | None = None  # The last time that is known.
    threshold: float = 1.0  # The outbreak has ended below so many active cases.
    fit: FitResult | None = None  # For the forecaster "fit".
    is_checked: bool = True  # By a short backtest before the origin.
    knowledge: Knowledge | None = None
    elsewhere: Elsewhere | None = None
    measures: tuple[Measure, ...] = ()  # Only a fit can tell what they would do.
    capacity: Capacity | None = None


@dataclass(frozen=True)
class Range:
    """The median with its 95% range. None is beyond the horizon."""

    median: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Period:
    """A flow's total from the first row to the last; or the mean number present."""

    first: float
    last: float
    value: Range


@dataclass(frozen=True)
class Digest:
    """The numbers that a series' forecast leads with."""

    latest: float | None  # A flow's total in the last known week; or the last number present.
    weeks: tuple[Period, ...]  # Rows longer than a week stand alone.
    whole: Period  # A flow's total; or the most present at once.
    rise: float | None  # The probability that it is higher a week on.
    passing: float | None = None  # The probability of being above capacity within the horizon,
    passing_time: Range | None = None  # and when that first happens.


@dataclass(frozen=True, eq=False)
class Fan(ArrayRecord):
    role: str
    quantiles: Floats  # Level, time.
    past: Floats  # At `Forecast.past_times`; they go on after the origin if the data do.
    totals: Floats | None = None  # Running, for a flow.
    is_assumed: bool = False
    has_unreported: bool = False  # It counts everyone, beside series that count only a share.
    digest: Digest | None = None

    @property
    def is_flow(self) -> bool:
        return self.totals is not None


@dataclass(frozen=True, eq=False)
class WhatIf(ArrayRecord):
    """The course under the spec's measures, against the same draws without them."""

    times: Floats  # The forecast's; if `is_past`, from the first measure on.
    fans: tuple[Fan, ...]  # As the forecast's, role for role.
    # A flow's total over `times`; for people present, the fall of the highest number.
    averted: dict[str, Range]
    is_past: bool = False  # What would have happened.
    baseline: tuple[Fan, ...] = ()  # If `is_past`: the fitted course and its forecast, at `times`.
    measures: tuple[Measure, ...] = ()  # The spec's, with their usual dates filled in.


@dataclass(frozen=True, eq=False)
class Losses(ArrayRecord):
    """Of one network, by epoch."""

    name: str
    training: Floats
    validation: Floats


@dataclass(frozen=True, eq=False)
class Forecast(ArrayRecord, Presentable):
    spec: ForecastSpec
    origin: float
    times: Floats
    past_times: Floats
    fans: tuple[Fan, ...]
    outlook: dict[str, Range]  # peak_time, peak and end, of the active cases.
    r0: Floats | None  # At each time, where a compartmental model made the counts.
    losses: tuple[Losses, ...]
    supported: float | None  # The last time up to which the backtest supports it.
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    what_if: WhatIf | None = None
    weights: dict[str, float] = field(default_factory=dict)  # Of an ensemble's members.


@dataclass(frozen=True, eq=False)
class BacktestSpec(Spec["Backtest"]):
    data: Dataset
    horizon: int = 14
    forecasters: tuple[str, ...] = ()  # None given: all.
    settings: ForecastSettings = field(default_factory=ForecastSettings)
    waves: tuple[float, ...] | None = None
    fit: FitSpec | None = None  # It is made again at each origin, as the forecaster "fit".
    knowledge: Knowledge | None = None
    elsewhere: Elsewhere | None = None


@dataclass(frozen=True)
class Score:
    forecaster: str
    role: str
    ahead: int  # In rows; 0 pools all horizons.
    forecasts: int
    wis: float
    relative_wis: float | None
    coverage50: float
    coverage95: float


@dataclass(frozen=True)
class Accuracy:
    """Of forecasts one row ahead."""

    forecaster: str
    role: str
    part: str  # "training" or "test".
    rows: int
    r2: float | None
    r: float | None
    mse: float
    rmse: float
    mae: float
    mape: float | None
    zeros: int  # Left out of the MAPE.


@dataclass(frozen=True)
class WaveSummary:
    wave: int
    role: str
    source: str  # A forecaster, or "actual".
    mean: float
    median: float
    sd: float | None
    sum: float
    peak: float
    peak_time: float


@dataclass(frozen=True, eq=False)
class Backtest(ArrayRecord, Presentable):
    spec: BacktestSpec
    origins: Floats
    days: float  # In a row.
    scores: tuple[Score, ...]
    accuracies: tuple[Accuracy, ...]
    summaries: tuple[WaveSummary, ...]
    times: Floats
    estimated: dict[str, dict[str, Floats]]  # One row ahead, by role and source.
    test_from: float
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]

    @property
    def first_role(self) -> str:
        """The cases, where they are counted."""
        return next(iter(self.estimated))
