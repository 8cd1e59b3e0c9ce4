"""The likelihood of the SDE by the extended Kalman filter, and its smoother."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.families.negative_binomial import count_quantile
from epigui.core.likelihoods.kalman_kernels import (
    LEAST_VARIANCE,
    LOG_2PI,
    LOG_SPREAD,
    PREDICTED,
    RESIDUAL,
    VARIANCE,
    FilterRecord,
    KalmanProblem,
    innovations_only,
    run_filter,
)
from epigui.core.likelihoods.kalman_smoother import smooth_backwards
from epigui.core.likelihoods.problem import Problem
from epigui.core.solvers import slopes
from epigui.core.solvers.solver import address_of

_STEP = 0.3  # In units of the fastest rate.
_NOTHING = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Given all the data; a row for each of the filter's times. See `kalman_kernels`."""

    loglik: float
    joint: Sequence[str]
    means: Floats
    covariances: Floats
    innovations: Floats  # Each observation from those before it; NaN from where the filter failed.
    sensitivities: Floats

    @property
    def predicted(self) -> Floats:
        return self.innovations[:, PREDICTED]

    @property
    def residuals(self) -> Floats:
        """Deviance residuals, which for a normal score are the standardised innovations."""
        return self.innovations[:, RESIDUAL]


class KalmanLikelihood(Likelihood):
    """With anchors it is that of the step-and-draw process instead."""

    @property
    def scores_counts(self) -> bool:
        """A normal score would make a small count far likelier below its mean than it is."""
        is_count = self.family.code in (densities.POISSON, densities.NEGBIN)
        return is_count and not self.inputs.is_plain

    def _problem(self, joint: Sequence[str]) -> Problem:
        names, model, is_drawn = self.space.names, self.solver.model, bool(self.inputs.anchors)
        problem = self.problem_of(self.readings)
        spacing = float(np.median(np.diff(problem.times)))
        step = spacing / 4 if self.solver.expansion.varies_in_time else np.inf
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
            scores_counts=self.scores_counts,
        )

    @cached_property
    def varying(self) -> list[str]:
        return [n for n in self.solver.model.parameter_names if self.space.drift_column(n) >= 0]

    @cached_property
    def problem(self) -> Problem:
        return self._problem(self.varying)

    def innovations(self, points: Floats) -> Floats:
        """Point, observation, and the columns named in `kalman_kernels`."""
        found = []
        for values in self.space.values(points):
            record = innovations_only(len(self.y))
            run_filter(self.problem, values, _NOTHING, _NOTHING, record)
            found.append(record.innovations)
        return np.array(found)

    def predicted(self, point: Floats) -> Floats:
        """Each observation from those before it; NaN from where the filter fails."""
        return self.innovations(point)[0, :, PREDICTED]

    def quantiles(self, level: float, smoothed: Smoothed) -> Floats:
        """Of the distribution by which each observation was scored."""
        variances = smoothed.innovations[:, VARIANCE]
        if self.scores_counts:  # A distribution of counts needs no allowance for rounding.
            return count_quantile(level, smoothed.predicted, variances - LEAST_VARIANCE)
        return np.asarray(smoothed.predicted + ndtri(level) * np.sqrt(variances))

    def log_likelihood(self, points: Floats) -> Floats:
        found = self.innovations(points)
        terms = found[..., RESIDUAL] ** 2 + (found[..., LOG_SPREAD] + LOG_2PI)
        return np.asarray(-0.5 * terms.sum(axis=1))

    def residuals(self, points: Floats) -> Floats:
        """The spreads' logarithms enter as squares too, so that least squares finds the top."""
        found = self.innovations(points)
        return np.hstack([found[..., RESIDUAL], np.sqrt(found[..., LOG_SPREAD] + 100)])

    def smooth(
        self,
        point: Floats,
        belief: Floats | None = None,
        *,
        shift: Floats | None = None,
        reference: Floats = _NOTHING,
        goes_back: bool = True,
    ) -> Smoothed:
        """`belief` is a root of the covariance of the curve's coordinates, if they are to learn.

        Their mean is the point's, plus `shift`. `reference` is a path to linearise along.
        Without `goes_back`, only the last row is smoothed.
        """
        space, size = self.space, self.solver.expansion.size
        free = [] if belief is None else space.free_names[: space.curve_size]
        joint = [*free, *(name for name in self.varying if name not in free)]
        problem, values = self._problem(joint), space.values(point)[0]
        d, rows, count = size + len(self.series) + len(joint), len(problem.times), len(self.y)
        moments = np.zeros((1 + d, d))
        if belief is not None:
            slopes = np.zeros((d, len(free)))
            nudged = space.values(point + 1e-6 * np.eye(len(free), len(point)))
            slopes[:size] = problem.initial @ (nudged - values).T / 1e-6
            slopes[d - len(joint) :][: len(free)] = np.eye(len(free))
            root = slopes @ belief
            moments[0], moments[1:] = 0.0 if shift is None else slopes @ shift, root @ root.T
        shapes = (count, 4), (rows, d), (rows, d, d), (rows, d, d), (count, d), (count, d)
        record = FilterRecord(*(np.full(shape, np.nan) for shape in shapes))
        loglik = run_filter(problem, values, moments, reference, record)
        if np.isfinite(loglik):
            smooth_backwards(problem, record, 0 if goes_back else rows - 1)
        return Smoothed(
            loglik,
            joint,
            record.means,
            record.covariances,
            record.innovations,
            record.sensitivities,
        )
