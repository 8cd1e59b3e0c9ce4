"""Random numbers that are drawn once, so that every scenario meets the same ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.fitted.stepping import poisson_counts
from epigui.core.likelihoods.families import FAMILIES, Family

_LARGE = 1e12  # A mean at which only the noise that is in proportion to it is left.
_LEAST_SPREAD = 0.25  # Of a log rate that wanders.


@dataclass(frozen=True, eq=False)
class Noise:
    """Turns means into counts: row, draw."""

    factors: Floats
    shifts: Floats | None = None
    normals: Floats | None = None  # For a Poisson count around the result.
    is_rounded: bool = False

    def counts(self, means: Floats, rows: slice) -> Floats:
        values = means * self.factors[rows]
        if self.normals is not None:
            return poisson_counts(np.ascontiguousarray(values), self.normals[rows])
        if self.shifts is not None:
            values += self.shifts[rows]
        return np.asarray(np.maximum(np.round(values) if self.is_rounded else values, 0.0))


def noise_of(
    family: Family, dispersion: Any, shape: tuple[int, int], rng: np.random.Generator
) -> Noise:
    if family.allows_negative:
        return Noise(np.ones(shape), family.sample(rng, np.zeros(shape), dispersion))
    factors = family.sample(rng, np.full(shape, _LARGE), dispersion) / _LARGE
    if family in (FAMILIES["poisson"], FAMILIES["negbin"]):
        return Noise(factors, normals=rng.standard_normal(shape))
    return Noise(factors, is_rounded=family.whole_numbers)


def wandering(
    sizes: Floats,
    spans: Floats,
    spread: float,
    rng: np.random.Generator,
    start: Floats | float = 0.0,
) -> Floats:
    """How far a log rate has moved after each span of time: step, draw.

    It sets out as a random walk with these standard deviations in a unit of time. A free walk
    would soon reach values far beyond any that were seen, so this is an Ornstein-Uhlenbeck
    process, which keeps to a `spread` about 0. It begins at `start`.
    """
    spread = max(spread, _LEAST_SPREAD)
    values, now = rng.standard_normal((len(spans), len(sizes))), start
    for step, span in enumerate(spans):
        kept = np.exp(-0.5 * span * (sizes / spread) ** 2)
        now = values[step] = kept * now + spread * np.sqrt(1 - kept**2) * values[step]
    return values - start
