"""What a fit is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message, listing, tr
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.by_group import counts_by_group
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge, Known
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.verdict import Verdict, verdict_of
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.model import Model
from epigui.core.models.quantities import Quantity

T = TypeVar("T")


@dataclass(frozen=True)
class ChainRun:
    draws: int | None
    seed: int


@dataclass(frozen=True)
class Serosurvey:
    time: float
    positive: int
    tested: int


@dataclass(frozen=True)
class Guidance:
    """What makes a fit a guided one."""

    knowledge: Knowledge = field(default_factory=Knowledge)
    is_constant: bool = False  # Otherwise transmission changes as much as the data ask.
    has_weekdays: bool = True
    as_reported: bool = False  # Batches, backlogs and revisions are left as they are.
    survey: Serosurvey | None = None  # Gives the share of infections that were reported.
    series: tuple[str, ...] = ()  # To fit. None given: all that the model can explain.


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
    likelihood: str | None = None  # None: Kalman's for the filter, otherwise the trajectory's.
    # When each piecewise parameter changes; None has the times chosen by BIC.
    changes: dict[str, tuple[float, ...] | None] = field(default_factory=dict)
    vary: tuple[str, ...] = ()  # Parameters that follow a random walk.
    intervals: str = "wald"
    replicates: int = 200  # Of the bootstrap.
    priors: dict[str, Prior] = field(default_factory=dict)
    chains: int = 4
    draws: int | None = None  # Kept, per chain.
    particles: int | None = None
    resume: Posterior | None = None  # Chains to go on from.
    earlier: tuple[ChainRun, ...] = ()  # Without `resume`, these are drawn again first.
    lean: bool = False  # For one of very many fits: a shorter search, and one short chain.
    guidance: Guidance | None = None

    @property
    def method_title(self) -> str:
        if self.guidance:
            return tr("Guided, sampled") if self.method == "mcmc" else tr("Guided")
        return tr(METHODS[self.method].title) if self.method in METHODS else self.method

    @cached_property
    def by_group(self) -> FitSpec:
        """With the data's counts added up into the model's groups, a series for each."""
        if self.model.groups is None or not self.data.parts:
            return self
        return replace(self, data=counts_by_group(self.data, self.model.groups))

    def without(self, is_left_out: Callable[[Quantity], bool]) -> FitSpec:
        """With all that was said about these quantities left out."""

        def is_dropped(name: str) -> bool:
            quantity = self.model.quantity(name)
            return quantity is not None and is_left_out(quantity)

        def kept(values: dict[str, T]) -> dict[str, T]:
            return {name: value for name, value in values.items() if not is_dropped(name)}

        return replace(
            self,
            fixed=kept(self.fixed),
            free=tuple(name for name in self.free if not is_dropped(name)),
            bounds=kept(self.bounds),
            guesses=kept(self.guesses),
            priors=kept(self.priors),
        )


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
    ess: float | None = None  # In the bulk; this and the next two are for MCMC.
    tail_ess: float | None = None
    rhat: float | None = None
    since: str = ""  # For a later value of a quantity that changes.


@dataclass(frozen=True, eq=False)
class Posterior(ArrayRecord):
    names: tuple[str, ...]
    chains: Floats  # Chain, draw, quantity.
    log_posterior: Floats
    acceptance: float
    thinning: int
    priors: dict[str, Prior]
    transport: tuple[Floats, ...]  # The tuned proposal, so that the chains can go on.
    tuning: Floats
    signature: str
    runs: tuple[ChainRun, ...] = ()  # That drew these chains, one after another.


@dataclass(frozen=True, eq=False)
class Profile(ArrayRecord):
    name: str
    values: Floats
    logliks: Floats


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
    traces: dict[str, Floats] = field(default_factory=dict)  # Chain, draw.


@dataclass(frozen=True)
class Crossing:
    """When R passed 1, and the days between which it cannot be told from 1."""

    time: float
    earliest: float
    latest: float | None  # None: it may not have passed 1 yet.
    is_fall: bool


@dataclass(frozen=True, eq=False)
class GuidedAnswer(ArrayRecord):
    """What a guided fit adds. Periods and delays are in days."""

    implied: dict[str, Estimate]
    assumed: dict[str, Estimate]  # The data hardly moved these from their priors.
    used: dict[str, Known]  # Of what was known.
    infections: Curve
    crossings: tuple[Crossing, ...]
    weekdays: dict[str, tuple[float, ...]]  # Each series' factors, from Monday.
    first_informed: float  # R before this day only repeats what followed.
    take_off: float  # The first day of the week of R0.
    last_informed: float  # The infections after it are mostly not counted yet.
    probability_constant: float | None
    probability_growing: float
    effective_parameters: float
    unknowns: int
    interval_days: int
    sampled: Sampling | None = None


@dataclass(frozen=True)
class Sampling:
    """How the full sampler fared, and how the approximation compares."""

    chains: int
    draws: int
    worst_rhat: float
    least_ess: float
    divergences: int
    width_ratio: float  # The approximation's band of R over the sampler's, on the median day.


@dataclass(frozen=True, eq=False)
class FitResult(ArrayRecord, Presentable):
    spec: FitSpec
    noise: str
    start: float
    values: dict[str, float]  # Every quantity, estimated or not.
    estimates: dict[str, Estimate]
    derived: dict[str, Estimate]
    loglik: float
    aic: float | None  # Only where the likelihood was maximised.
    bic: float | None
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
    likelihood: str = "trajectory"
    changes: dict[str, tuple[float, ...]] = field(default_factory=dict)
    paths: tuple[Curve, ...] = ()  # Parameters that change over time, and R.
    posterior: Posterior | None = None
    waic: float | None = None
    loglik_se: float | None = None  # The particle filter's Monte Carlo error.
    profiles: tuple[Profile, ...] = ()
    guided: GuidedAnswer | None = None

    @property
    def by_group(self) -> FitResult:
        """With the data as they were fitted."""
        return self if self.spec.by_group is self.spec else replace(self, spec=self.spec.by_group)

    @property
    def verdict(self) -> Verdict:
        """How far to trust it: `level` is "sound", "doubtful" or "unusable"."""
        return verdict_of(self.warnings)


@dataclass(frozen=True, eq=False)
class ComparisonSpec(Spec["Comparison"]):
    fits: tuple[FitSpec, ...]


@dataclass(frozen=True, eq=False)
class Compared:
    """Fits of one `group` explain the same values in the same way, so their scores compare."""

    spec: FitSpec
    result: FitResult | None = None
    failure: Message | None = None
    group: int | None = None
    behind: dict[str, float] = field(default_factory=dict)  # Of the group's best, by criterion.

    @property
    def title(self) -> str:
        spec, result = self.spec, self.result
        noise = result.noise if result else spec.noise
        kind = result.likelihood if result else spec.likelihood
        parts = [spec.model.name, spec.method_title]
        if noise in FAMILIES and spec.method != "ls":
            parts.append(tr(FAMILIES[noise].title))
        is_filter = spec.method in METHODS and METHODS[spec.method].is_filter
        if kind in LIKELIHOODS and kind != "trajectory" and not is_filter:
            parts.append(tr(LIKELIHOODS[kind].title))
        parts += [
            tr("changing {name}").format(name=spec.model.label(n))
            for n in (*spec.changes, *spec.vary)
        ]
        return listing(parts)


@dataclass(frozen=True, eq=False)
class Comparison(Presentable):
    spec: ComparisonSpec
    fits: tuple[Compared, ...]
