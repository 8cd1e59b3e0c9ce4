"""Gamma noise, with variance mean²/shape. A zero counts as a value below one half."""

from typing import Any

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.likelihoods.families.base import Family, log_ratio_excess

ZERO_IS_BELOW = 0.5


def _log_probability_of_zero(mean: Floats, shape: Any) -> Floats:
    x = ZERO_IS_BELOW * shape / mean
    probability = scipy.special.gammainc(shape, x)
    # Where that underflows, x is well below the shape and its series is nearly geometric.
    ratio = np.minimum(x / (shape + 1), 0.999)
    leading = shape * np.log(x) - x - scipy.special.gammaln(shape + 1) - np.log1p(-ratio)
    return np.asarray(
        np.where(probability > 1e-280, np.log(np.maximum(probability, 1e-280)), leading)
    )


class Gamma(Family):
    code = 2
    least_mean = 1.0
    title = mark("Gamma")
    summary = mark("Errors proportional to the value. Suits rates and other non-whole numbers.")
    parameter = "shape"
    parameter_meaning = mark("Shape of the gamma noise")

    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        shape, positive = dispersion, np.where(y > 0, y, 1.0)
        at_mean = shape * np.log(shape) - shape - scipy.special.gammaln(shape) - np.log(positive)
        return np.asarray(np.where(y > 0, at_mean, 0.0) - self._half_deviance(y, mean, shape))

    def _half_deviance(self, y: Floats, mean: Floats, shape: Any) -> Floats:
        half: Floats = shape * log_ratio_excess(np.where(y > 0, y, 1.0) / mean)
        return half if y.all() else np.where(y > 0, half, -_log_probability_of_zero(mean, shape))

    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        size = np.sqrt(2 * self._half_deviance(y, mean, dispersion))
        return np.asarray(np.copysign(size, y - mean))

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(mean**2 / dispersion)

    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        return np.asarray(scipy.special.gammaincinv(mean**2 / variance, level) * variance / mean)

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(rng.gamma(dispersion, mean / dispersion), dtype=np.float64)
