"""Uniform draws within a share of the mean, scored as normal noise with their variance."""

from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, mark
from epigui.core.likelihoods.families.base import Family
from epigui.core.likelihoods.families.normal import Normal


class Uniform(Family):
    """The exact density would be flat between edges, so it could not guide a search."""

    code = 5
    least_mean = 10.0
    usual_dispersion = 0.25
    needs_one_step = True
    title = mark("Uniform")
    summary = mark(
        "Each observation lies within a share of its prediction. Scored as normal noise."
    )
    parameter = "width"
    parameter_meaning = mark("Half-width of the uniform noise")

    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        variance = self.variance(mean, dispersion)
        squares = (np.maximum(y, 0.5) - mean) ** 2 / variance
        return np.asarray(-0.5 * (squares + np.log(2 * np.pi * variance)))

    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        ratio, share = np.maximum(y, 0.5) / mean, dispersion**2 / 3
        best = 0.5 + np.sqrt(0.25 + share)  # The ratio at which the density is highest.
        squares = ((ratio - 1) ** 2 - (best - 1) ** 2) / share - 2 * np.log(ratio / best)
        return np.asarray(np.copysign(np.sqrt(np.maximum(squares, 0.0)), ratio - best))

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return np.asarray((dispersion * mean) ** 2 / 3)

    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        return Normal().quantile(level, mean, variance)

    def limits(self, y: Floats) -> tuple[float, float]:
        return 1e-4, 1.0

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        if np.max(dispersion) > 1:
            raise InputError("bad_width", "The half-width of uniform noise can be at most 1.")
        shape = np.shape(mean)
        drawn = mean * (1 + dispersion * rng.uniform(-1, 1, shape))
        return np.asarray(np.floor(drawn + rng.random(shape)))
