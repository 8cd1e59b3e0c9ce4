"""Counts without any error, for likelihoods in which the outbreak itself is random."""

from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.likelihoods.families.normal import Normal

ROUNDING_VARIANCE = 1 / 12


class Exact(Normal):
    """Where a variance is needed, it is that of rounding to whole people."""

    code = 4
    title = mark("Exact")
    summary = mark("Everyone is counted. All variation is randomness in the outbreak itself.")
    parameter = None
    per_series = False
    whole_numbers = True
    allows_negative = False
    needs_process_noise = True

    def variance(self, mean: Floats, dispersion: Any) -> Floats:
        return np.full_like(mean, ROUNDING_VARIANCE)

    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats:
        return np.round(mean)
