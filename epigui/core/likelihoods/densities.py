"""The noise families inside compiled code, known by their `code`. Tested against the classes."""

import math

from epigui.core.solvers.compiling import compiled, inlined

POISSON, NEGBIN, GAMMA, NORMAL, EXACT, UNIFORM = range(6)
# Added to every mean, so that a count where the model expects none is unlikely, not impossible.
FLOOR = 1e-12


@inlined
def constant_part(family: int, y: float, spread: float) -> float:
    """The part of the log-density that does not depend on the mean."""
    if family == POISSON:
        return -math.lgamma(y + 1)
    if family == NEGBIN and y > 0:
        return math.lgamma(y + spread) - math.lgamma(spread) - math.lgamma(y + 1)
    if family == GAMMA and y > 0:
        return spread * math.log(spread * y) - math.log(y) - math.lgamma(spread)
    if family == NORMAL:
        return -0.5 * math.log(2 * math.pi * spread * spread)
    if family == UNIFORM:
        return -0.5 * math.log(2 * math.pi * spread * spread / 3)
    return 0.0


@inlined
def mean_part(family: int, y: float, mean: float, spread: float) -> float:
    if family == POISSON:
        return (y * math.log(mean) if y else 0.0) - mean
    if family == NEGBIN:
        ratio = mean / spread
        log_more = math.log1p(ratio) if ratio < 0.01 else math.log(1 + ratio)  # The faster.
        return (y * math.log(ratio) if y else 0.0) - (y + spread) * log_more
    if family == GAMMA:
        if y > 0:
            return -spread * (math.log(mean) + y / mean)
        return _log_gamma_cdf(spread, 0.5 * spread / mean)
    if family == NORMAL:
        return -0.5 * ((y - mean) / spread) ** 2
    if family == UNIFORM:
        return -1.5 * ((max(y, 0.5) / mean - 1) / spread) ** 2 - math.log(mean)
    return 0.0 if abs(y - mean) < 0.5 else -math.inf


@compiled
def _log_gamma_cdf(shape: float, x: float) -> float:
    if x > shape + 10 * math.sqrt(shape) + 40:
        return 0.0
    total, term, n = 1.0, 1.0, 0
    while term > 1e-15 * total:
        n += 1
        term *= x / (shape + n)
        total += term
    return shape * math.log(x) - x - math.lgamma(shape + 1) + math.log(total)


@inlined
def variance(family: int, mean: float, spread: float) -> float:
    if family == POISSON:
        return mean
    if family == NEGBIN:
        return mean + mean * mean / spread
    if family == GAMMA:
        return mean * mean / spread
    if family == UNIFORM:
        return (spread * mean) ** 2 / 3
    return spread * spread if family == NORMAL else 0.0
