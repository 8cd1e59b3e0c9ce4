"""What a simulation is asked, and what it answers."""

from dataclasses import dataclass, field

from epigui.core.arrays import ArrayRecord, Floats
from epigui.core.messages import Message
from epigui.core.models.model import Model


@dataclass(frozen=True)
class SimulationSpec:
    model: Model
    until: float
    values: dict[str, float] = field(default_factory=dict)  # Parameters and initial values.
    every: float = 1.0
    method: str = "ode"
    step: float | None = None
    time_unit: str = "day"
    seed: int = 1


@dataclass(frozen=True)
class Summary:
    """Key figures of the whole outbreak, also where it outlasts the run. None: not defined."""

    r0: float | None
    peak: float
    peak_time: float
    final_size: float | None  # People ever infected, the initial cases included.
    herd_immunity: float | None


@dataclass(frozen=True, eq=False)
class SimulationResult(ArrayRecord):
    spec: SimulationSpec
    values: dict[str, float]  # Every parameter and initial value used.
    times: Floats
    states: Floats  # A row per time, a column per compartment.
    flows: Floats  # A column per transition: people moved since the previous time.
    summary: Summary
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    def __getitem__(self, compartment: str) -> Floats:
        names = self.spec.model.compartment_names
        return {name: self.states[:, i] for i, name in enumerate(names)}[compartment]
