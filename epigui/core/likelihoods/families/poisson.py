"""Poisson counts."""

from typing import Any

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.likelihoods.families.base import Family, log_ratio_excess
from epigui.core.likelihoods.families.negative_binomial import count_quantile


class Poisson(Family):
    code = 0
    title = mark("Poisson")
    summary = mark("Counts that vary by chance alone. Real reports usually vary more.")
    whole_numbers = True

    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(y * np.log(mean) - mean - scipy.special.gammaln(y + 1))

    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        half = np.where(y > 0, y * log_ratio_excess(mean / np.where(y > 0, y, 1.0)), mean)
        return np.asarray(np.copysign(np.sqrt(2 * half), y - mean))

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return mean

    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        return count_quantile(level, mean, variance)

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(rng.poisson(mean), dtype=np.float64)
