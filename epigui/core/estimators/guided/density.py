"""The log posterior of a guided fit, its gradient, and its Gauss-Newton curvature."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.estimators.guided.cholesky import whitened
from epigui.core.estimators.guided.forward import Evaluation, Forward, Jacobians
from epigui.core.estimators.guided.walk import Gaussian

_NUDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Linearised:
    """All but the prior of transmission, to second order; and log transmission, to first."""

    at: Evaluation
    gradient: Floats
    information: Floats
    data_information: Floats
    transmission_slopes: Floats

    def with_prior(self, prior: Gaussian) -> tuple[Floats, Floats]:
        """The whole gradient and information."""
        slopes = whitened(prior.root, self.transmission_slopes)
        apart = prior.standardised(self.at.solution.log_transmission)
        return self.gradient - apart @ slopes, self.information + slopes.T @ slopes


class Density:
    def __init__(self, forward: Forward) -> None:
        self.forward, self.unknowns = forward, forward.unknowns
        self.family = forward.plan.family
        self._counts = [one.rows.values for one in forward.series]
        self._dispersions = [
            self.unknowns.index.get(one.counting.dispersion or "") for one in forward.series
        ]

    def dispersions(self, logs: Floats) -> list[float]:
        return [1.0 if i is None else math.exp(min(logs[i], 30.0)) for i in self._dispersions]

    def _series_likelihood(self, at: Evaluation, series: int, dispersion: float) -> float:
        terms = self.family.log_density(self._counts[series], at.series[series].means, dispersion)
        return float(terms.sum())

    def log_likelihood(self, at: Evaluation) -> float:
        if not at.solution.states.min() > -1e-6 * at.solution.states[:, 1:].max():
            return -math.inf  # Also if any is not a number.
        dispersions = self.dispersions(at.logs)
        return sum(self._series_likelihood(at, *pair) for pair in enumerate(dispersions))

    def log_posterior(self, at: Evaluation, prior: Gaussian) -> float:
        """Minus infinity where the model has no solution."""
        value = (
            self.log_likelihood(at)
            + self.unknowns.log_prior(at.point)[0]
            + prior.log_density(at.solution.log_transmission)
        )
        return value if math.isfinite(value) else -math.inf

    def _scores(self, at: Evaluation) -> tuple[list[Floats], list[Floats]]:
        """The log-likelihood's slope by each log mean, and its information."""
        scores, weights = [], []
        parts = zip(self._counts, at.series, self.dispersions(at.logs), strict=True)
        for counts, expected, dispersion in parts:
            ratio = expected.means / self.family.variance(expected.means, dispersion)
            scores.append(ratio * (counts - expected.means))
            weights.append(ratio * expected.means)
        return scores, weights

    def _dispersion_terms(self, at: Evaluation) -> tuple[Floats, Floats]:
        """The slope and the information in each free log dispersion, by differences."""
        slopes, information = np.zeros(self.unknowns.size), np.zeros(self.unknowns.size)
        for series, (i, value) in enumerate(
            zip(self._dispersions, self.dispersions(at.logs), strict=True)
        ):
            if i is not None and i < self.unknowns.size:
                down, here, up = (
                    self._series_likelihood(at, series, value * math.exp(step))
                    for step in (-10 * _NUDGE, 0.0, 10 * _NUDGE)
                )
                slopes[i] = (up - down) / (20 * _NUDGE)
                # Never less than the slope, so that a step far from the top stays short.
                bend = (2 * here - up - down) / (10 * _NUDGE) ** 2
                information[i] = max(bend, abs(slopes[i]))
        return slopes, information

    def gradient(self, at: Evaluation, prior: Gaussian) -> Floats:
        by_transmission = prior.gradient(at.solution.log_transmission)
        return (
            self.forward.gradient(at, self._scores(at)[0], by_transmission)
            + self._dispersion_terms(at)[0]
            + self.unknowns.log_prior(at.point)[1]
        )

    def linearised(self, at: Evaluation, jacobians: Jacobians | None = None) -> Linearised:
        jacobians = jacobians or self.forward.jacobians(at)
        gradient, bends = self._dispersion_terms(at)
        gradient += self.unknowns.log_prior(at.point)[1]
        data = np.zeros((self.unknowns.size, self.unknowns.size))
        for slopes, score, weight in zip(jacobians.log_means, *self._scores(at), strict=True):
            gradient += score @ slopes
            scaled = slopes * np.sqrt(weight)[:, None]
            data += scaled.T @ scaled
        has_prior = self.unknowns.precisions > 0
        scaled = (self.unknowns.prior_slopes(at.point) * self.unknowns.precisions[:, None] ** 0.5)[
            has_prior
        ]
        information = data + np.diag(bends) + scaled.T @ scaled
        return Linearised(at, gradient, information, data, jacobians.log_transmission)
