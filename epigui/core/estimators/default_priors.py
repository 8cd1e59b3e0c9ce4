"""Weak priors for whatever the user gave none."""

import math
from functools import lru_cache

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.units import TIME_UNITS
from epigui.core.estimators.compatibility import takes_prior
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.priors import Prior
from epigui.core.likelihoods.space import FitQuantity
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import Aspect
from epigui.core.models.settings import defaults


def _around(median: float, sd: float) -> Prior:
    return Prior("lognormal", (round(math.log(median), 1) + 0.0, sd))


def _default(plan: Plan, quantity: FitQuantity) -> Prior:
    model, what = plan.spec.model, quantity.what
    largest = max(float(np.abs(series.values).max()) for series in plan.series)
    if quantity.unit == "fraction":
        return Prior("uniform", (0.0, 1.0))
    if what.aspect is Aspect.DRIFT:
        return _around(0.05, 1.5)
    if what.aspect is Aspect.DAILY_NOISE:
        return Prior("normal", (0.0, 0.3))  # Cut at zero, so half-normal.
    if what.aspect is Aspect.DISPERSION:
        if what.subject == "sigma":
            return _around(0.1 * largest, 2.0)
        if what.subject == "width":
            return Prior("uniform", (0.0, 1.0))
        # Daily noise and this explain the same scatter. A half-normal prior on each one's
        # coefficient of variation, here 1/√k, favours neither.
        if any(q.what.aspect is Aspect.DAILY_NOISE for q in plan.space.free):
            return Prior("gamma", (0.5, 0.5), reciprocal=True)
        return Prior("exponential", (1.0,), reciprocal=True)
    if quantity.unit == "people":
        is_everyone = what.subject in (POPULATION, model.susceptible)
        return _around(30 * largest if is_everyone else 10.0, 3.0)
    usual = defaults(model)[what.subject] or 0.1
    days = TIME_UNITS[plan.spec.data.time_unit].days if quantity.unit == "rate" else 1.0
    return _around(usual * days, 1.5)


def priors_of(plan: Plan) -> dict[str, Prior]:
    given, priors = plan.spec.priors, {}
    for q in plan.space.free:
        shared = given.get(
            q.what.subject if q.what.aspect is Aspect.DISPERSION else q.what.shared.name
        )
        priors[q.name] = given.get(q.name) or shared or _default(plan, q)
    return priors


def priors_in_use(plan: Plan) -> dict[str, Prior]:
    """Those that the plan's method takes."""
    method, model = plan.spec.method, plan.spec.model
    return {n: prior for n, prior in priors_of(plan).items() if takes_prior(method, model, n)}


def prior_points(plan: Plan, rng: np.random.Generator, count: int) -> Floats:
    columns = [
        prior.log_quantiles(rng.random(count), q.lower, q.upper)
        for q, prior in zip(plan.space.free, priors_of(plan).values(), strict=True)
    ]
    return np.array(columns).reshape(len(columns), count).T


@lru_cache(maxsize=256)
def _log_moments(prior: Prior, lower: float, upper: float) -> tuple[float, float]:
    logs, probabilities = prior.on_grid(lower, upper)
    return float(probabilities @ logs), float(
        probabilities @ (logs - probabilities @ logs) ** 2
    ) ** 0.5


def prior_belief(plan: Plan) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of each coordinate under its prior."""
    pairs = zip(plan.space.free, priors_of(plan).values(), strict=True)
    means, sds = np.array([_log_moments(p, q.lower, q.upper) for q, p in pairs]).reshape(-1, 2).T
    return means, sds
