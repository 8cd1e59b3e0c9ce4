"""Find the highest likelihood near a starting point.

The curve's parameters go by Gauss-Newton on the deviance residuals, which follows the narrow
ridge between transmission and recovery that general optimisers stall on. The dispersions,
nearly independent of them, are fitted in turn.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods.base import Likelihood

_DIFFERENCE = 2e-6
_NEAR = 0.05


@dataclass(frozen=True)
class Effort:
    rounds: int
    evaluations: int  # In each round.
    gain: float  # A round that gains less log-likelihood than this is the last.


EXPLORE = Effort(rounds=4, evaluations=60, gain=0.05)
FINISH = Effort(rounds=30, evaluations=300, gain=1e-6)


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Floats
    loglik: float

    def is_near(self, other: "Optimum") -> bool:
        return bool(np.abs(self.point - other.point).max(initial=0.0) < _NEAR)


def differences(function: Callable[[Floats], Floats], point: Floats, size: int) -> Floats:
    """The Jacobian in the first `size` coordinates; one-sided beside a point with no solution."""
    steps = _DIFFERENCE * np.eye(size, len(point))
    values = function(np.concatenate([point + steps, point - steps, [point]]))
    ahead, behind = values[:size] - values[-1], values[-1] - values[size:-1]
    slopes = (ahead + behind) / 2
    if not np.isfinite(slopes).all():
        slopes = np.where(np.isfinite(slopes), slopes, np.where(np.isfinite(ahead), ahead, behind))
    return np.asarray(np.nan_to_num(slopes.T, posinf=0.0, neginf=0.0) / _DIFFERENCE)


class _Arrived(Exception):
    """Carries the known optimum that a search has come to."""


def climb(
    likelihood: Likelihood,
    start: Floats,
    effort: Effort,
    on_step: Callable[[Floats], None],
    known: Sequence[Optimum] = (),
) -> Optimum:
    """Stops early on arriving at a `known` optimum."""
    try:
        return _climb(likelihood, start, effort, on_step, known)
    except _Arrived as arrival:
        optimum: Optimum = arrival.args[0]
        return optimum


def _climb(
    likelihood: Likelihood,
    start: Floats,
    effort: Effort,
    on_step: Callable[[Floats], None],
    known: Sequence[Optimum],
) -> Optimum:
    space = likelihood.space
    size = likelihood.searched
    point = likelihood.with_best_dispersions(start)
    loglik = float(likelihood.log_likelihood(point)[0])

    if not np.isfinite(loglik):
        return Optimum(point, -np.inf)

    def whole(curve: Floats) -> Floats:
        return np.concatenate([curve, point[size:]])

    def residuals(move: Floats) -> Floats:
        return np.asarray(likelihood.residuals(whole(origin + move))[0])

    def jacobian(move: Floats) -> Floats:
        on_step(whole(origin + move))
        for optimum in known:
            if (
                np.isfinite(optimum.loglik)
                and np.abs(origin + move - optimum.point[:size]).max() < _NEAR
            ):
                raise _Arrived(optimum)
        return differences(likelihood.residuals, whole(origin + move), size)

    for _ in range(effort.rounds if size else 0):
        # SciPy's first trust radius is the length of the start; this makes it a modest one.
        origin = point[:size] - 0.3
        bounds = (space.lower[:size] - origin - 1e-12, space.upper[:size] - origin + 1e-12)
        found = least_squares(
            residuals,
            # The round before may have ended on a bound, which rounding can put it beyond.
            np.clip(point[:size] - origin, *bounds),
            jacobian,
            bounds=bounds,
            ftol=effort.gain * 0.2 / len(likelihood.y),
            xtol=1e-12,
            gtol=1e-10,
            max_nfev=effort.evaluations,
        )
        point = likelihood.with_best_dispersions(whole(origin + found.x))
        before, loglik = loglik, float(likelihood.log_likelihood(point)[0])
        if loglik - before < effort.gain or (size == len(point) and found.status):
            break
    return Optimum(point, loglik)
