"""What a simulation is asked, and what it answers."""

from dataclasses import dataclass, field

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.solvers.interventions import Change, Vaccination, extended
from epigui.core.solvers.thresholds import Threshold

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)


@dataclass(frozen=True)
class SimulationSpec(Spec["SimulationResult"]):
    model: Model
    until: float
    values: dict[str, float] = field(default_factory=dict)  # Parameters and initial values.
    every: float = 1.0
    method: str = "ode"
    step: float | None = None
    time_unit: str = "day"
    seed: int = 1
    changes: tuple[Change, ...] = ()
    vaccination: Vaccination | None = None
    # Uncertain values: for each, draws of the factor by which it may differ.
    factors: dict[str, tuple[float, ...]] = field(default_factory=dict)
    runs: int = 1
    force: bool = False  # Run however long it takes.
    workers: int | None = None  # Threads; the numbers do not depend on it.
    sense: str = "ito"
    demographic: bool = True
    environment: dict[str, float] = field(default_factory=dict)  # Noise on each parameter.
    law: str = "poisson"  # Of step-and-draw.
    spread: float | None = None

    @property
    def expanded_model(self) -> Model:
        """With what the interventions add. It belongs to the run, and is never saved."""
        sloped = frozenset(name_and_group(c.parameter)[0] for c in self.changes if c.kind != "step")
        return extended(self.model, sloped, self.vaccination is not None)

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        """That its measures wait for."""
        measures = (*self.changes, self.vaccination)
        return tuple(dict.fromkeys(one.when for one in measures if one and one.when))


@dataclass(frozen=True)
class GroupSummary:
    """As `Summary`. If the outbreak never ends, the deaths are those within the run."""

    population: float
    final_size: float | None
    peak: float
    peak_time: float
    deaths: float | None  # None if the model has none.


@dataclass(frozen=True)
class Summary:
    """Key figures of the whole outbreak, also where it outlasts the run. None: not defined."""

    r0: float | None
    peak: float
    peak_time: float
    final_size: float | None  # People ever infected, the initial cases included.
    herd_immunity: float | None
    groups: dict[str, GroupSummary] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Ensemble(ArrayRecord):
    """Stochastic runs. Peaks and final sizes have a value a run, and end with the run."""

    samples: Floats  # The first few runs: run, time, compartments then transitions.
    quantiles: Floats  # Level, time, compartment.
    banded_runs: int
    mean: Floats
    peaks: Floats
    peak_times: Floats
    final_sizes: Floats
    died_out: Floats  # 1 where the outbreak ended with fewer than `minor` ever infected.
    minor: float
    group_quantiles: Floats | None = None  # Of the infectious: level, time, group.
    group_sizes: Floats | None = None  # Final sizes: run, group.

    @property
    def extinction(self) -> float:
        return float(self.died_out.mean())


@dataclass(frozen=True, eq=False)
class SimulationResult(ArrayRecord, Presentable):
    """`states` and `summary` are deterministic; chance is in `ensemble`."""

    spec: SimulationSpec
    values: dict[str, float]  # Every parameter and initial value used.
    times: Floats
    states: Floats  # A row per time, a column per compartment.
    flows: Floats  # A column per transition: people moved since the previous time.
    summary: Summary
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    ensemble: Ensemble | None = None
    uncertainty: Floats | None = None  # Quantiles over the uncertain values, like an ensemble's.
    by_group: Floats | None = None  # Group, time, compartments then flows.
    # When each of the spec's thresholds is passed without chance; None if never.
    passed: tuple[float | None, ...] = ()

    @property
    def model(self) -> Model:
        return self.spec.expanded_model

    @property
    def hosts(self) -> float:
        """The population without any vectors, of which the final size is a share."""
        return sum(self.values.get(name, 0.0) for name in self.model.hosts)

    def __getitem__(self, compartment: str) -> Floats:
        """A total, or one group's: "I[65+]"."""
        names, states = self.model.compartment_names, self.states
        total, group = name_and_group(compartment)
        if self.model.groups and self.by_group is not None and group is not None:
            states = dict(zip(self.model.groups.names, self.by_group, strict=True))[group]
            compartment = total
        return {name: states[:, i] for i, name in enumerate(names)}[compartment]
