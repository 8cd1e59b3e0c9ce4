"""Questions asked of a simulation, and their answers."""

from dataclasses import dataclass, field

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message, mark
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.solvers.spec import SimulationResult, SimulationSpec

OUTCOMES = {
    "r0": "R₀",
    "peak": mark("Peak"),
    "peak_time": mark("Peak time"),
    "final_size": mark("Final size"),
}


@dataclass(frozen=True)
class AnalysisSpec(Spec["Analysis"]):
    simulation: SimulationSpec
    efficacy: float | None = None  # None: the campaign's, or 1.


@dataclass(frozen=True)
class Equilibrium:
    state: dict[str, float]
    is_endemic: bool
    growth: float  # Of the fastest-growing small disturbance; stable if negative.
    reproduction: float | None = None  # Of a case in a disease-free state.


@dataclass(frozen=True, eq=False)
class Analysis(ArrayRecord, Presentable):
    spec: AnalysisSpec
    run: SimulationResult
    effective_r: Floats
    efficacy: float
    critical_coverage: float | None  # Above 1 it cannot be reached.
    overshoot: float | None
    equilibria: tuple[Equilibrium, ...]
    elasticities: dict[str, dict[str, float | None]]  # By parameter, then by outcome.
    notes: tuple[Message, ...]


@dataclass(frozen=True)
class SweepAxis:
    name: str
    low: float
    high: float
    count: int = 21


@dataclass(frozen=True)
class SweepSpec(Spec["Sweep"]):
    simulation: SimulationSpec
    axes: tuple[SweepAxis, ...]


@dataclass(frozen=True, eq=False)
class Sweep(Presentable):
    spec: SweepSpec
    values: tuple[Floats, ...]  # Along each axis.
    outcomes: dict[str, Floats]  # A dimension an axis; NaN where not defined.
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class ScenariosSpec(Spec["Scenarios"]):
    scenarios: dict[str, SimulationSpec]  # The first is the baseline; its length holds for all.
    capacity: float | None = None


@dataclass(frozen=True)
class Amount:
    """With a 95% interval where the parameters are uncertain."""

    value: float
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, eq=False)
class Scenario(ArrayRecord):
    name: str
    infectious: Floats
    band: Floats | None
    # peak, peak_time, infections, infections_averted; and, where they apply, deaths,
    # deaths_averted and time_over_capacity.
    figures: dict[str, Amount]
    groups: dict[str, dict[str, float]] = field(default_factory=dict)  # Infections and deaths.


@dataclass(frozen=True, eq=False)
class Scenarios(ArrayRecord, Presentable):
    spec: ScenariosSpec
    times: Floats
    scenarios: tuple[Scenario, ...]


@dataclass(frozen=True)
class SyntheticSpec(Spec[Dataset]):
    simulation: SimulationSpec
    roles: tuple[str, ...] = ("cases",)
    noise: str = "negbin"
    dispersion: float | None = None
    rho: float = 1.0
    fractions: dict[str, float] = field(default_factory=dict)  # Of single series, by name.
    dispersions: dict[str, float] = field(default_factory=dict)
