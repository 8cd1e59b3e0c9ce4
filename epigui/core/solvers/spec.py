"""What a simulation is asked, and what it answers."""

from dataclasses import dataclass, field

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.models.model import Model
from epigui.core.solvers.interventions import Change, Vaccination, extended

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
        sloped = frozenset(change.parameter for change in self.changes if change.kind != "step")
        return extended(self.model, sloped, self.vaccination is not None)


@dataclass(frozen=True)
class Summary:
    """Key figures of the whole outbreak, also where it outlasts the run. None: not defined."""

    r0: float | None
    peak: float
    peak_time: float
    final_size: float | None  # People ever infected, the initial cases included.
    herd_immunity: float | None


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

    @property
    def model(self) -> Model:
        return self.spec.expanded_model

    def __getitem__(self, compartment: str) -> Floats:
        names = self.model.compartment_names
        return {name: self.states[:, i] for i, name in enumerate(names)}[compartment]
