"""A gamma delay, from a moment anywhere within one day to the day on which it ends."""

import math
from functools import lru_cache

from epigui.core.base.arrays import Floats
from epigui.core.base.gamma_days import whole_day_probabilities


def delay_length(mean: float, sd: float) -> int:
    """Days enough for it, even if its mean turns out longer than was thought."""
    return math.ceil(1.6 * mean + 5 * sd) + 2


@lru_cache(maxsize=32)  # A delay that is held at its prior is asked for at every step.
def delay_probabilities(mean: float, sd: float, length: int) -> Floats:
    """Of 0, 1, 2, … days. What lies beyond `length` is shared among them."""
    probabilities = whole_day_probabilities(mean, sd, length)
    probabilities /= probabilities.sum()
    probabilities.flags.writeable = False
    return probabilities
