"""Which method, likelihood and noise go together, and with which data. Known before any work."""

from collections.abc import Collection

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.estimators.methods import INTERVALS, METHODS
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.model import Model
from epigui.core.models.settings import check_names

MAX_CHAINS, MAX_DRAWS, MAX_REPLICATES, MAX_PARTICLES = 32, 200_000, 10_000, 1_000_000


def likelihood_objection(
    method: str, kind: str, model: Model, roles: Collection[str]
) -> str | None:
    if kind not in METHODS[method].likelihoods:
        return tr("{method} cannot use this likelihood.").format(method=tr(METHODS[method].title))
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
        if kind == "kalman" or method == "ekf"
        else tr("A drifting rate needs the Kalman filter or its likelihood.")
    )


def default_likelihood(method: str, noise: str | None, varies: bool) -> str:
    if varies and "kalman" in METHODS[method].likelihoods:
        return "kalman"
    return "particle" if noise == "exact" and method != "ekf" else METHODS[method].likelihoods[0]


def check(spec: FitSpec, noise: str, roles: Collection[str]) -> str:
    """The likelihood to use."""
    kind = spec.likelihood or default_likelihood(spec.method, noise, bool(spec.vary))
    require_one_of(tr("likelihood"), kind, LIKELIHOODS)
    require_one_of(tr("kind of interval"), spec.intervals, INTERVALS)
    check_names([*spec.changes, *spec.vary], spec.model.parameter_names[:-1])
    method = METHODS[spec.method]
    objections = (
        likelihood_objection(spec.method, kind, spec.model, roles),
        noise_objection(spec.method, kind, noise),
        intervals_objection(spec.method, kind, spec.intervals),
        spec.vary and vary_objection(spec.method, kind),
        set(spec.vary) & set(spec.changes)
        and tr("A parameter can either drift or change at set times."),
        spec.priors and not method.uses_priors and tr("Priors are for MCMC and the Kalman filter."),
    )
    if objection := next(filter(None, objections), None):
        raise InputError("cannot_apply", "{reason}", reason=objection)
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
    return kind
