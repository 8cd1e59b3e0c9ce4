"""What a fit is asked, and what it answers."""

from dataclasses import dataclass, field

from epigui.core.arrays import ArrayRecord, Floats
from epigui.core.data.dataset import Dataset
from epigui.core.messages import Message
from epigui.core.models.model import Model
from epigui.core.specs import Spec


@dataclass(frozen=True, eq=False)
class FitSpec(Spec["FitResult"]):
    """Rates and noise parameters are estimated unless `fixed`; `free` adds other quantities."""

    model: Model
    data: Dataset
    method: str = "mle"
    noise: str | None = None  # None: negative binomial for counts, otherwise normal.
    fixed: dict[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    bounds: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    guesses: dict[str, float] = field(default_factory=dict)  # Tried besides the automatic starts.
    start: float | None = None  # The time of the initial state.
    solver: str = "ode"
    step: float | None = None
    starts: int = 6
    seed: int = 1


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and 95% interval; None where there is none to give."""

    value: float | None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    label: str = ""
    meaning: str = ""
    unit: str = "number"


@dataclass(frozen=True, eq=False)
class Curve(ArrayRecord):
    """The model's expectation for one series. Bands are two rows, lower and upper, at 95%."""

    role: str
    times: Floats
    mean: Floats
    confidence: Floats | None = None
    prediction: Floats | None = None


@dataclass(frozen=True, eq=False)
class Residuals(ArrayRecord):
    role: str
    times: Floats
    observed: Floats
    fitted: Floats
    deviance: Floats
    r2: float | None
    rmse: float


@dataclass(frozen=True)
class Preview:
    """Where a fit stands: at its start, or while it runs."""

    values: dict[str, float]
    curves: tuple[Curve, ...]
    loglik: float


@dataclass(frozen=True, eq=False)
class FitResult(ArrayRecord):
    spec: FitSpec
    noise: str
    start: float
    values: dict[str, float]  # Every quantity, estimated or not.
    estimates: dict[str, Estimate]
    derived: dict[str, Estimate]
    loglik: float
    aic: float
    bic: float
    sse: float
    observations: int
    converged: bool
    starts_tried: int
    starts_agreeing: int
    curves: tuple[Curve, ...]
    residuals: tuple[Residuals, ...]
    times: Floats  # Of the fitted path of every compartment.
    states: Floats
    draws: dict[str, Floats]  # Plausible values of the estimates; none if some are undetermined.
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
