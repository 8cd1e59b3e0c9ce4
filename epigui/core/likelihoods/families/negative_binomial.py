"""Negative binomial counts, with variance mean + mean²/k."""

from typing import Any

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.likelihoods.families.base import Family, log_ratio_excess


def count_quantile(level: float, mean: Floats, variance: Floats) -> Floats:
    """Of the negative binomial distribution, which is Poisson's where the variance is the mean."""
    mean = np.maximum(mean, 1e-6)
    size = mean / np.maximum(variance / mean - 1.0, 1e-7)
    continuous = scipy.special.nbdtrik(level, size, size / (size + mean))
    return np.asarray(np.ceil(continuous - 1e-9) + 0.0)


class NegativeBinomial(Family):
    code = 1
    title = mark("Negative binomial")
    summary = mark("Counts that scatter more as they grow. The usual choice for reported cases.")
    parameter = "k"
    parameter_meaning = mark("Negative binomial size")
    whole_numbers = True

    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        k = dispersion
        log_gamma = scipy.special.gammaln
        ways = log_gamma(y + k) - log_gamma(k) - log_gamma(y + 1)
        return np.asarray(ways - k * np.log1p(mean / k) - y * np.log1p(k / mean))

    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        k = dispersion
        # Written as two terms that are never negative, so that nothing cancels.
        pooled = (mean + k) / (y + k)
        first = y * log_ratio_excess(mean / (np.where(y > 0, y, 1.0) * pooled))
        half = np.where(y > 0, first, mean / pooled) + k * log_ratio_excess(1 / pooled)
        return np.asarray(np.copysign(np.sqrt(2 * half), y - mean))

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(mean + mean**2 / dispersion)

    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        return count_quantile(level, mean, variance)

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(rng.poisson(rng.gamma(dispersion, mean / dispersion)), dtype=np.float64)
