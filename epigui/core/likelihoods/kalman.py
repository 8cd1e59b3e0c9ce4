"""The likelihood of the SDE by the extended Kalman filter, and its smoother."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.kalman_kernels import (
    FilterRecord,
    KalmanProblem,
    innovations_only,
    run_filter,
)
from epigui.core.likelihoods.problem import Problem
from epigui.core.models.expression import names_in
from epigui.core.models.model import TIME
from epigui.core.solvers import slopes
from epigui.core.solvers.solver import address_of

_STEP = 0.3  # In units of the fastest rate.
_NO_BELIEF = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Given all the data; a row for each of the filter's times. See `kalman_kernels`."""

    loglik: float
    joint: Sequence[str]
    means: Floats
    covariances: Floats
    predicted: Floats  # Each observation from those before it; NaN from where the filter failed.
    variances: Floats
    sensitivities: Floats


class KalmanLikelihood(Likelihood):
    """With anchors it is that of the step-and-draw process instead."""

    def _problem(self, joint: Sequence[str]) -> Problem:
        names, model, is_drawn = self.space.names, self.solver.model, bool(self.inputs.anchors)
        problem = self.problem_of(self.readings)
        spacing = float(np.median(np.diff(problem.times)))
        step = spacing / 4 if any(TIME in names_in(rate) for rate in model.rates) else np.inf
        if is_drawn:
            step = spacing / 10 if np.isinf(self.solver.step) else self.solver.step
        walks = [self.space.drift_column(name) for name in joint]
        return KalmanProblem(*problem)._replace(
            address=address_of(model, slopes.body),
            tolerance=0.0 if is_drawn else _STEP,
            step=step,
            y=self.y,
            dispersion_columns=self.dispersion_columns,
            joint=np.array([names.index(name) for name in joint], dtype=np.int64),
            walks=np.array(walks, dtype=np.int64),
        )

    @cached_property
    def varying(self) -> list[str]:
        return [n for n in self.solver.model.parameter_names if self.space.drift_column(n) >= 0]

    @cached_property
    def problem(self) -> Problem:
        return self._problem(self.varying)

    def _innovations(self, points: Floats) -> tuple[Floats, Floats]:
        found = []
        for values in self.space.values(points):
            record = innovations_only(len(self.y))
            run_filter(self.problem, values, _NO_BELIEF, record)
            found.append(record.innovations)
        predicted, variances = np.moveaxis(np.array(found), 2, 0)
        return (self.y - predicted) / np.sqrt(variances), variances

    def predicted(self, point: Floats) -> Floats:
        """Each observation from those before it; NaN from where the filter fails."""
        scores, variances = self._innovations(point)
        return np.asarray((self.y - scores * np.sqrt(variances))[0])

    def log_likelihood(self, points: Floats) -> Floats:
        scores, variances = self._innovations(points)
        return np.asarray(-0.5 * (scores**2 + np.log(2 * np.pi * variances)).sum(axis=1))

    def residuals(self, points: Floats) -> Floats:
        """The variances' logarithms enter as squares too, so that least squares finds the top."""
        scores, variances = self._innovations(points)
        return np.hstack([scores, np.sqrt(np.log(variances) + 100)])

    def smooth(
        self, point: Floats, belief: Floats | None = None, goes_back: bool = True
    ) -> Smoothed:
        """`belief` is a root of the covariance of the curve's coordinates, if they are to learn.

        The backward pass is Bierman's form of the Bryson-Frazier smoother, which inverts
        nothing: a closed population makes every covariance singular. Without `goes_back`, only
        the last row is smoothed.
        """
        space, size = self.space, len(self.solver.model.compartments)
        free = [] if belief is None else space.free_names[: space.curve_size]
        joint = [*free, *(name for name in self.varying if name not in free)]
        problem, values = self._problem(joint), space.values(point)[0]
        d, rows, count = size + len(self.series) + len(joint), len(problem.times), len(self.y)
        root = np.zeros((d, len(free)))
        if belief is not None:
            first = problem.columns.shape[1]
            nudged = space.values(point + 1e-6 * np.eye(len(free), len(point)))
            root[:size] = ((nudged - values)[:, first : first + size].T / 1e-6) @ belief
            root[d - len(joint) :][: len(free)] = belief
        shapes = (count, 2), (rows, d), (rows, d, d), (rows, d, d), (count, d), (count, d)
        record = FilterRecord(*(np.full(shape, np.nan) for shape in shapes))
        loglik = run_filter(problem, values, root @ root.T, record)
        predicted, variances = record.innovations.T
        means, covariances = record.means.copy(), record.covariances.copy()
        pull, information = np.zeros(d), np.zeros((d, d))
        for row in reversed(
            range(0 if goes_back else rows - 1, rows if np.isfinite(loglik) else 0)
        ):
            for i in reversed([i for i in problem.readings[row] if i >= 0]):
                h = record.sensitivities[i]
                kept = np.eye(d) - np.outer(record.gains[i], h)
                pull = h * (self.y[i] - predicted[i]) / variances[i] + kept.T @ pull
                information = np.outer(h, h) / variances[i] + kept.T @ information @ kept
            before, transition = record.covariances[row], record.transitions[row]
            means[row] += before @ pull
            covariances[row] -= before @ information @ before
            pull, information = transition.T @ pull, transition.T @ information @ transition
        return Smoothed(
            loglik, joint, means, covariances, predicted, variances, record.sensitivities
        )
