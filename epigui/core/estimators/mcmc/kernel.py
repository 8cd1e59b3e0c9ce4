"""Metropolis-Hastings in the transport's coordinates.

Each step is, at random, a random walk in all coordinates, a walk along the ridge alone, or an
independent draw from Student's t. With a particle likelihood the current point keeps its
estimate, which makes this particle marginal Metropolis-Hastings.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.estimators import priors
from epigui.core.estimators.mcmc.transport import KNOTS, REACH, Transport
from epigui.core.likelihoods.problem import Problem, log_likelihood
from epigui.core.solvers import random
from epigui.core.solvers.compiling import compiled, inlined

# A chain's `tuning`: the log step of the walk, the share of independent draws, then counts.
STEP, SHARE, STEPS, ACCEPTED, INDEPENDENT, INDEPENDENT_ACCEPTED, UNSOLVED = range(7)
_FREEDOM = 6

_log_prior = compiled(priors.log_density)


class Target(NamedTuple):
    fixed: Floats  # All values, with 0 for those that are estimated or follow.
    columns: Ints
    remainder: int
    balance: Floats
    lower: Floats
    upper: Floats
    priors: Floats  # See `Prior.row`.
    in_roots: bool = False  # Points and their limits are square roots, not logarithms.


@inlined
def _to_point(transport: Transport, standard: Floats, point: Floats) -> float:
    """Returns the log of the map's local volume."""
    place = (standard[0] + REACH) / (2 * REACH) * (KNOTS - 1)
    k = int(min(max(math.floor(place), 0), KNOTS - 2))
    share = place - k
    inside, volume = min(max(share, 0.0), 1.0), 1.0
    for i in range(len(point)):
        point[i] = transport.centre[i] + transport.axes[i, 0] * standard[0]
    for a in range(len(point) - 1):
        value = transport.offsets[k, a] * (1 - share) + transport.offsets[k + 1, a] * share
        entry = 1.0
        for b in range(a + 1):
            entry = transport.roots[k, a, b] * (1 - inside) + transport.roots[k + 1, a, b] * inside
            value += entry * standard[1 + b]
        volume *= entry
        for i in range(len(point)):
            point[i] += transport.axes[i, 1 + a] * value
    return math.log(volume)


@compiled
def log_posterior(problem: Problem, target: Target, point: Floats, stream: Any) -> float:
    """In the point's coordinates, up to a constant. NaN where the model has no solution."""
    total, values = 0.0, target.fixed.copy()
    for i in range(len(point)):
        if not target.lower[i] <= point[i] <= target.upper[i]:
            return -math.inf
        row, log = target.priors, 2 * math.log(point[i]) if target.in_roots else point[i]
        total += _log_prior(int(row[i, 0]), row[i, 1], row[i, 2], row[i, 3] * log)
        total -= log / 2 if target.in_roots else 0.0
        values[target.columns[i]] = math.exp(log)
    if target.remainder >= 0:
        rest = 0.0
        for i in range(len(values)):
            rest += target.balance[i] * values[i]
        if rest < -1e-6:
            return -math.inf
        values[target.remainder] = rest
    return total + log_likelihood(problem, values, stream)


@inlined
def _log_student(standard: Floats) -> float:
    square = 0.0
    for x in standard:
        square += x * x
    return -0.5 * (_FREEDOM + len(standard)) * math.log1p(square / _FREEDOM)


@compiled
def advance(
    problem: Problem,
    target: Target,
    transport: Transport,
    standard: Floats,
    log_density: float,
    tuning: Floats,
    adapts: bool,
    thinning: int,
    stream: Any,
    out: Floats,
) -> float:
    """Fills `out` with points and their log-posteriors. `log_density` is that of `standard`."""
    size = len(standard)
    point, trial, trial_point = np.empty(size), np.empty(size), np.empty(size)
    volume = _to_point(transport, standard, point)
    for row in range(len(out)):
        for _ in range(thinning):
            choice, correction = random.uniform(stream), 0.0
            is_independent = choice < tuning[SHARE]
            is_along = choice > 0.8 + 0.2 * tuning[SHARE]
            if is_independent:
                scale = math.sqrt(_FREEDOM / (2 * random.gamma(stream, _FREEDOM / 2)))
                for i in range(size):
                    trial[i] = scale * random.normal(stream)
                correction = _log_student(standard) - _log_student(trial)
            else:
                for i in range(size):
                    scale = (1.0 if i == 0 else 0.0) if is_along else math.exp(tuning[STEP])
                    trial[i] = standard[i] + scale * random.normal(stream)
            trial_volume = _to_point(transport, trial, trial_point)
            trial_log_density = log_posterior(problem, target, trial_point, stream)
            tuning[UNSOLVED] += math.isnan(trial_log_density)
            gain = trial_log_density + trial_volume - log_density - volume + correction
            is_accepted = gain > -random.exponential(stream)
            if is_accepted:
                log_density, volume = trial_log_density, trial_volume
                for i in range(size):
                    standard[i], point[i] = trial[i], trial_point[i]
            tuning[STEPS] += 1
            tuning[ACCEPTED] += is_accepted
            tuning[INDEPENDENT] += is_independent
            tuning[INDEPENDENT_ACCEPTED] += is_independent and is_accepted
            if adapts and not (is_independent or is_along):
                tuning[STEP] += (is_accepted - 0.27) * 2 / math.sqrt(tuning[STEPS] + 10)
        for i in range(size):
            out[row, i] = point[i]
        out[row, size] = log_density
    return log_density
