"""The prior of log transmission: a level, a random walk from it, and noise from day to day.

The noise is that of transmission itself, and that of counting few infections. The sizes of the walk
and of the noise lie on a grid, over which every result is averaged.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.estimators.guided.cholesky import log_determinant, root_of, solved, whitened

_WALKS = np.geomspace(0.004, 0.4, 21)  # Standard deviations of a day's step.
_NOISES = np.array([0.0, 0.05, 0.1, 0.15, 0.22, 0.3])
_WALK_SCALE, _NOISE_SCALE = 0.1, 0.2  # Of their half-normal priors.
_PROBABILITY_CONSTANT, _PROBABILITY_NO_NOISE = 0.25, 0.25
_LEVEL_SD, _STEP_SD = 1.5, 1.0
_LEAST_VARIANCE = 1e-6
_MOST_VOLATILE = 4.0
_SEEDING_VARIANCE = 1.0  # Of a day before the first row.
_NEAR_DAYS, _SHRINKAGE = 7.0, 1.5  # The second in degrees of freedom.


class Sizes(NamedTuple):
    """Places on the grid. A walk of 0 is constant transmission."""

    walk: int
    noise: int


def _half_normal(values: Floats, scale: float) -> Floats:
    weights = np.gradient(values) * np.exp(-0.5 * (values / scale) ** 2)
    return np.asarray(weights / weights.sum())


@dataclass(frozen=True, eq=False)
class Gaussian:
    """The prior of the intervals' log transmission, at given sizes."""

    mean: float
    root: Floats  # Of the covariance.

    def standardised(self, log_transmission: Floats) -> Floats:
        return whitened(self.root, log_transmission - self.mean)

    def log_density(self, log_transmission: Floats) -> float:
        apart = self.standardised(log_transmission)
        return -0.5 * (float(apart @ apart) + log_determinant(self.root))

    def gradient(self, log_transmission: Floats) -> Floats:
        return solved(self.root, self.mean - log_transmission)


@dataclass(frozen=True, eq=False)
class Walk:
    edges: Ints  # Of the intervals, in days.
    level: float  # What is expected at the start.
    first_day: int  # Before it the outbreak is being seeded, which transmission need not explain.
    chance: Floats  # The variance in each interval that is due to few infections.
    is_smooth: bool = True
    step_days: tuple[int, ...] = ()  # If it is not smooth: where it changes.
    volatility: Floats | float = 1.0  # Multiplies the variance of each day's step.

    @cached_property
    def walks(self) -> Floats:
        if self.is_smooth:
            return np.append(0.0, _WALKS)
        return np.array([_STEP_SD if self.step_days else 0.0])

    @cached_property
    def log_priors(self) -> Floats:
        """Walk, noise."""
        changing = (1 - _PROBABILITY_CONSTANT) * _half_normal(_WALKS, _WALK_SCALE)
        walks = np.append(_PROBABILITY_CONSTANT, changing) if self.is_smooth else np.ones(1)
        noisy = (1 - _PROBABILITY_NO_NOISE) * _half_normal(_NOISES[1:], _NOISE_SCALE)
        return np.asarray(np.log(np.outer(walks, np.append(_PROBABILITY_NO_NOISE, noisy))))

    @property
    def first_guess(self) -> Sizes:
        return Sizes(int(np.abs(self.walks - 0.06).argmin()), 2)

    def values(self, sizes: Sizes) -> tuple[float, float]:
        return float(self.walks[sizes.walk]), float(_NOISES[sizes.noise])

    def is_steady(self, sizes: Sizes) -> bool:
        return self.values(sizes)[0] == 0 and sizes.noise <= 1

    def is_all_noise(self, sizes: Sizes) -> bool:
        """Constant, but with as much noise as there can be: changes are being taken for noise."""
        return self.values(sizes)[0] == 0 and sizes.noise == len(_NOISES) - 1

    def neighbours(self, sizes: Sizes) -> list[Sizes]:
        """Constant transmission is next to every walk, as the smallest walks may all be worse."""
        walk, noise = sizes
        near = [(walk - 1, noise), (walk + 1, noise), (walk, noise - 1), (walk, noise + 1)]
        return [
            Sizes(i, j)
            for i, j in dict.fromkeys([*near, (0, noise)])
            if 0 <= i < len(self.walks) and 0 <= j < len(_NOISES) and (i, j) != sizes
        ]

    @cached_property
    def _moves(self) -> Floats:
        """The variance of a unit walk's step as each day begins."""
        days = np.arange(self.edges[-1])
        is_step = days > self.first_day if self.is_smooth else np.isin(days, self.step_days)
        return np.where(is_step, self.volatility, 0.0)

    @cached_property
    def _lengths(self) -> Ints:
        return np.diff(self.edges)

    def _interval_means(self, daily: Floats) -> Floats:
        if len(daily) == len(self._lengths):  # Each interval is one day.
            return daily
        return np.asarray(np.add.reduceat(daily, self.edges[:-1]) / self._lengths[:, None])

    @cached_property
    def _with_days(self) -> Floats:
        """The covariance of a unit walk's mean in each interval with its value on each day."""
        elapsed = np.cumsum(self._moves)
        return self._interval_means(np.minimum.outer(elapsed, elapsed))

    @cached_property
    def _with_intervals(self) -> Floats:
        return self._interval_means(self._with_days.T)

    def _noise_variances(self, noise: float) -> Floats:
        daily = noise**2 + _SEEDING_VARIANCE * (self.edges[1:] <= self.first_day)
        return np.asarray(daily / self._lengths + self.chance + _LEAST_VARIANCE)

    def gaussian(self, sizes: Sizes) -> Gaussian:
        walk, noise = self.values(sizes)
        covariance = _LEVEL_SD**2 + walk**2 * self._with_intervals
        np.fill_diagonal(covariance, covariance.diagonal() + self._noise_variances(noise))
        # The noise is to leave the mean of transmission alone, not that of its logarithm.
        shift = 0.5 * noise**2 / float(self._lengths.mean())
        return Gaussian(self.level - shift, root_of(covariance))

    def adapted(self, sizes: Sizes, log_transmission: Floats, covariance: Floats) -> "Walk":
        """With larger steps around the days on which this posterior moves most, as in a lockdown.

        The variance near a day is its squared steps over their degrees of freedom (MacKay 1992,
        Neural Computation 4:415), shrunk towards that of the whole walk.
        """
        walk, prior = self.values(sizes)[0], self.gaussian(sizes)
        days = np.arange(self.edges[-1])
        gain = solved(prior.root, self._interval_means(np.tri(len(days)))).T
        steps = walk * self._moves * (gain @ (log_transmission - prior.mean))
        explained = prior.root @ prior.root.T - covariance
        freedom = walk**2 * self._moves * ((gain @ explained) * gain).sum(axis=1)
        nearness = np.exp(-0.5 * ((days[:, None] - days) / _NEAR_DAYS) ** 2)
        volatility = (_SHRINKAGE + nearness @ steps**2) / (
            _SHRINKAGE + nearness @ np.maximum(freedom, 0.0)
        )
        return replace(self, volatility=np.clip(volatility, 1 / _MOST_VOLATILE, _MOST_VOLATILE))

    def daily_draws(
        self, sizes: Sizes, log_transmission: Floats, rng: np.random.Generator
    ) -> Floats:
        """Log transmission on each day without its noise, for each column of the intervals' own.

        A draw from the prior is corrected by how far it is from them (Matheron's rule).
        """
        (walk, noise), prior = self.values(sizes), self.gaussian(sizes)
        count = log_transmission.shape[1]
        steps = np.sqrt(self._moves)[:, None] * rng.standard_normal((len(self._moves), count))
        daily = _LEVEL_SD * rng.standard_normal(count) + walk * np.cumsum(steps, axis=0)
        scatter = np.sqrt(self._noise_variances(noise))[:, None]
        noisy = self._interval_means(daily) + scatter * rng.standard_normal(log_transmission.shape)
        weights = solved(prior.root, log_transmission - prior.mean - noisy)
        correction = (_LEVEL_SD**2 + walk**2 * self._with_days.T) @ weights
        return np.asarray(self.level + daily + correction)
