"""Normal noise with a constant standard deviation for each series."""

from typing import Any

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.likelihoods.families.base import Family


class Normal(Family):
    code = 3
    title = mark("Normal")
    summary = mark("Errors of one size throughout each series. Follows the peak most closely.")
    parameter: str | None = "sigma"
    parameter_meaning = mark("Noise standard deviation")
    per_series = True
    allows_negative = True

    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        squares = self.residuals(y, mean, dispersion) ** 2
        return np.asarray(-0.5 * (squares + np.log(2 * np.pi * dispersion**2)))

    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray((y - mean) / dispersion)

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(np.ones_like(mean) * dispersion**2)

    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        return np.asarray(mean + scipy.special.ndtri(level) * np.sqrt(variance))

    def limits(self, y: Floats) -> tuple[float, float]:
        size = float(np.abs(y).max()) or 1.0
        return 1e-6 * size, 1e6 * size  # Below this the solver's own error would show.

    def best_dispersion(self, y: Floats, mean: Floats, low: float, high: float) -> float:
        return float(np.clip(np.sqrt(np.mean((y - mean) ** 2)), low, high))

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray(rng.normal(mean, dispersion), dtype=np.float64)
