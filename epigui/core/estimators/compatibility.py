"""Which method, likelihood and noise go together, and with which data. Known before any work."""

from collections.abc import Collection

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.estimators.methods import INTERVALS, METHODS
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import EACH, in_group, name_and_group
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import Model
from epigui.core.models.quantities import Aspect
from epigui.core.models.settings import check_names
from epigui.core.models.splitting import contact_parameters

MAX_CHAINS, MAX_DRAWS, MAX_REPLICATES, MAX_PARTICLES = 32, 200_000, 10_000, 1_000_000
MAX_FILTERED = 60  # Its time grows with the cube of this.


def likelihood_objection(
    method: str, kind: str, model: Model, roles: Collection[str]
) -> str | None:
    if kind not in METHODS[method].likelihoods:
        return tr("{method} cannot use this likelihood.").format(method=tr(METHODS[method].title))
    if kind == "one-step" and model.is_expanded:
        return tr("A one-step likelihood cannot follow stages or groups.")
    is_filtered = LIKELIHOODS[kind].has_process_noise or METHODS[method].is_filter
    if is_filtered and expansion_of(model).size > MAX_FILTERED:
        return tr(
            "A filter can follow {limit} compartments, counting each stage in each group. Use "
            "fewer groups, or the trajectory likelihood."
        ).format(limit=MAX_FILTERED)
    names = set(model.compartment_names)
    if kind == "one-step" and not (set(roles) <= names and len(names - set(roles)) <= 1):
        return tr(
            "A one-step likelihood needs counts of every compartment (or all but one), and no "
            "flows."
        )
    return None


def noise_objection(method: str, kind: str, noise: str) -> str | None:
    if METHODS[method].noise not in (None, noise):
        return tr("{method} assumes normal noise.").format(method=tr(METHODS[method].title))
    if FAMILIES[noise].needs_process_noise and not LIKELIHOODS[kind].has_process_noise:
        return tr("Exact counts need the Kalman or the particle likelihood.")
    if FAMILIES[noise].needs_one_step and kind != "one-step":
        return tr("Uniform noise needs the one-step likelihood.")
    return None


def intervals_objection(method: str, kind: str, intervals: str) -> str | None:
    if intervals == "wald":
        return None
    if not METHODS[method].maximises:
        return tr("{method} has intervals of its own.").format(method=tr(METHODS[method].title))
    if kind == "particle" or (kind == "kalman" and intervals == "bootstrap"):
        return tr("These intervals are not available with this likelihood. Use MCMC.")
    return None


def vary_objection(method: str, kind: str) -> str | None:
    return (
        None
        if kind == "kalman" or METHODS[method].is_filter
        else tr("A drifting rate needs the Kalman filter or its likelihood.")
    )


def takes_prior(method: str, model: Model, name: str) -> bool:
    """Every method averages over the size of daily noise, so that always has a prior."""
    return METHODS[method].uses_priors or model.is_a(Aspect.DAILY_NOISE, name)


def _daily_noises(spec: FitSpec) -> tuple[set[str], set[str]]:
    """The sizes of daily noise that are fixed above zero, and those that are estimated."""
    fixed = [name for name, value in spec.fixed.items() if value]
    return (
        {name for name in fixed if spec.model.is_a(Aspect.DAILY_NOISE, name)},
        {
            name
            for name in (*spec.free, *spec.bounds, *spec.priors)
            if spec.model.is_a(Aspect.DAILY_NOISE, name)
        },
    )


def _daily_noise_objection(spec: FitSpec, kind: str) -> str | None:
    fixed, estimated = _daily_noises(spec)
    if (fixed or estimated) and not LIKELIHOODS[kind].has_process_noise:
        return tr("Daily noise on a rate needs the Kalman or the particle likelihood.")
    if not estimated or spec.method == "mcmc":
        return None
    if spec.method == "ekf-plain":
        return tr("The plain filter cannot estimate daily noise. Fix its size.")
    if kind == "particle" or len(estimated) > 1:
        return tr(
            "Only MCMC can estimate daily noise on the particle likelihood, or on several rates. "
            "Use it, or fix the size of the noise."
        )
    if spec.intervals != "wald":
        return tr("Intervals are averaged over the daily noise, so they cannot be profiles.")
    return None


def _groups_objection(spec: FitSpec) -> str | None:
    model, free = spec.model, {*spec.free, *spec.bounds, *spec.priors}
    noises = (model.quantity(name) for names in _daily_noises(spec) for name in names)
    filtered = {*spec.vary, *(noise.subject for noise in noises if noise)}
    if METHODS[spec.method].is_filter:
        filtered |= {*spec.changes, *(name_and_group(name)[0] for name in free)}
    if filtered & set(contact_parameters(model)):
        return tr("A filter cannot follow a factor on contacts. Let it follow transmission.")
    if any(own in free or own in spec.fixed for own in model.in_groups(*spec.vary)) or any(
        in_group(name, EACH) in free for name in spec.vary
    ):
        return tr("A parameter can either drift or differ by group.")
    return None


def _default_likelihood(spec: FitSpec, noise: str) -> str:
    method = METHODS[spec.method]
    if noise == "exact" and not (spec.vary or method.is_filter):
        return "particle"
    if (spec.vary or any(_daily_noises(spec))) and "kalman" in method.likelihoods:
        return "kalman"
    return method.likelihoods[0]


def check(spec: FitSpec, noise: str, roles: Collection[str]) -> str:
    """The likelihood to use."""
    kind = spec.likelihood or _default_likelihood(spec, noise)
    require_one_of(tr("likelihood"), kind, LIKELIHOODS)
    require_one_of(tr("kind of interval"), spec.intervals, INTERVALS)
    check_names([*spec.changes, *spec.vary], spec.model.parameter_names[:-1])
    objections = (
        likelihood_objection(spec.method, kind, spec.model, roles),
        noise_objection(spec.method, kind, noise),
        intervals_objection(spec.method, kind, spec.intervals),
        spec.vary and vary_objection(spec.method, kind),
        set(spec.vary) & set(spec.changes)
        and tr("A parameter can either drift or change at set times."),
        _daily_noise_objection(spec, kind),
        _groups_objection(spec),
        not all(takes_prior(spec.method, spec.model, name) for name in spec.priors)
        and tr("Priors are for MCMC and the Kalman filter."),
    )
    if objection := next(filter(None, objections), None):
        raise InputError("cannot_apply", "{reason}", reason=objection)
    check_counts(spec)
    return kind


def check_counts(spec: FitSpec) -> None:
    for what, value, least, most in (
        (tr("chains"), spec.chains, 1, MAX_CHAINS),
        (tr("draws"), spec.draws, 20, MAX_DRAWS),
        (tr("replicates"), spec.replicates, 40, MAX_REPLICATES),
        (tr("particles"), spec.particles, 10, MAX_PARTICLES),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(
                "bad_count",
                "There must be {least} to {most} {what}.",
                least=least,
                most=float(most),
                what=what,
            )
