"""Intervals that do not rely on the curvature at the optimum: profiles and the bootstrap."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import NumericalError, message
from epigui.core.base.progress import Progress
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.search import Effort, climb
from epigui.core.estimators.spec import Estimate, Profile
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood

_EFFORT = Effort(rounds=6, evaluations=100, gain=1e-3)
_MOST_POINTS = 40  # On each side.


def threshold(plan: Plan, found: Estimation) -> float:
    """The fall in log-likelihood at the ends of a 95% interval; by F for least squares."""
    if np.isinf(found.degrees_of_freedom):
        return found.critical_value**2 / 2
    return float(plan.count / 2 * np.log1p(found.critical_value**2 / found.degrees_of_freedom))


def profile(
    likelihood: Likelihood, plan: Plan, found: Estimation, index: int, progress: Progress
) -> Profile:
    space, name = plan.space, plan.space.free_names[index]
    results = {float(found.point[index]): found.loglik}
    for way in (-1, 1):
        point, step = (
            found.point,
            min(0.4 * float(np.linalg.norm(found.curvature.root[index])), 0.1),
        )
        slope, fall = np.zeros(len(point)), 0.0
        for _ in range(_MOST_POINTS):
            trial = np.clip(point + slope * step, space.lower, space.upper)
            trial[index] = np.clip(
                point[index] + way * step, space.lower[index], space.upper[index]
            )
            if abs(trial[index] - point[index]) < 1e-9 or fall > 1.6 * threshold(plan, found):
                break
            held = likelihood.changed(space=space.with_value({name: float(np.exp(trial[index]))}))
            best = climb(
                held,
                np.delete(trial, index),
                _EFFORT,
                lambda _: progress.update(index / len(space.free)),
            )
            new_fall = found.loglik - best.loglik
            if (
                np.sqrt(max(new_fall, 0)) > np.sqrt(max(fall, 0)) + 0.5
            ):  # Too far for a smooth curve.
                step /= 3
                continue
            reached = np.insert(best.point, index, trial[index])
            slope, point = (reached - point) / abs(trial[index] - point[index]), reached
            step *= 2 if np.sqrt(max(new_fall, 0)) < np.sqrt(max(fall, 0)) + 0.15 else 1
            fall, results[float(point[index])] = new_fall, best.loglik
    logs = np.array(sorted(results))
    return Profile(name, np.exp(logs), np.array([results[log] for log in logs]))


def with_profile_interval(estimate: Estimate, curve: Profile, top: float, fall: float) -> Estimate:
    """An end is None where the profile never falls far enough: the data give no bound there."""
    roots = np.sqrt(np.maximum(top - curve.logliks, 0.0))
    middle, ends = int(roots.argmin()), list[float | None]()
    for side in (slice(middle, None, -1), slice(middle, None)):
        rising, logs = np.maximum.accumulate(roots[side]), np.log(curve.values[side])
        ends.append(
            float(np.exp(np.interp(fall**0.5, rising, logs))) if rising[-1] >= fall**0.5 else None
        )
    return replace(estimate, lower=ends[0], upper=ends[1])


def bootstrap(
    likelihood: TrajectoryLikelihood, plan: Plan, found: Estimation, progress: Progress
) -> Estimation:
    """Refits data drawn from the fit, each from the fit's own values."""
    count, points = plan.spec.replicates, []
    for i in range(count):
        progress.update(i / count)
        try:
            again = likelihood.replicate(found.point, np.random.default_rng([plan.spec.seed, i]))
        except NumericalError:  # Counted below.
            continue
        best = climb(again, found.point, _EFFORT, lambda _: None)
        if np.isfinite(best.loglik):
            points.append(best.point)
    if len(points) < count / 2:
        raise NumericalError(
            "bootstrap_failed", "Most bootstrap samples could not be fitted. Use other intervals."
        )
    warnings = list(found.warnings)
    if len(points) < count:
        warnings.append(
            message(
                "bootstrap_failures",
                "{count} bootstrap samples could not be fitted and are left out.",
                count=count - len(points),
            )
        )
    return replace(found, samples=np.array(points), warnings=tuple(warnings))
