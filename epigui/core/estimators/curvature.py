"""The uncertainty of an optimum from the curvature of the log-likelihood around it."""

from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.estimators.search import differences
from epigui.core.likelihoods.base import Likelihood

# Standard deviations are on the log scale. A direction the data say nothing about gets this
# one, so that whatever moves with it comes out as undetermined and the rest is untouched.
_FLAT_SD = 1000.0
_DETERMINED_SD = 1.0
_STEP = 0.05  # In standard deviations.
_ARRIVED = 0.05  # So far from the top, in standard deviations, counts as being there.


@dataclass(frozen=True, eq=False)
class Curvature:
    root: Floats  # The covariance is root @ root.T; kept apart so that ridges lose no digits.
    at_bound: Bools
    converged: bool
    is_observed: bool  # From the observed information, not its Gauss-Newton approximation.

    @staticmethod
    def of_draws(points: Floats, converged: bool) -> "Curvature":
        centred = (points - points.mean(axis=0)).T
        axes, sds, _ = np.linalg.svd(centred / len(points) ** 0.5, full_matrices=False)
        return Curvature(axes * sds, np.zeros(points.shape[1], bool), converged, False)


def bounds_reached(likelihood: Likelihood, point: Floats) -> tuple[Floats, Bools]:
    """Which quantities are at a bound, and the point with those that only creep there moved."""
    space, point = likelihood.space, point.copy()
    reached = np.minimum(point - space.lower, space.upper - point) < 1e-3
    for i in np.flatnonzero(~reached | (np.arange(len(point)) >= space.curve_size)):
        trials = np.tile(point, (3, 1))
        trials[1:, i] = space.lower[i], space.upper[i]
        here, *ends = np.nan_to_num(likelihood.log_likelihood(trials), nan=-np.inf)
        if max(ends) > here - 1e-4 and min(ends) < here - 0.01:
            point, reached[i] = trials[1 + int(np.argmax(ends))], True
    return point, reached


def _axes(jacobian: Floats) -> tuple[Floats, Floats, Floats]:
    """Principal axes (as columns), the standard deviation along each, and the left vectors."""
    left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    return right.T, 1 / np.hypot(singular, 1 / _FLAT_SD), left


def _observed_information(likelihood: Likelihood, point: Floats, axes: Floats) -> Floats:
    """In units of `axes`, by central differences."""
    size = axes.shape[1]
    rows, columns = np.triu_indices(size)
    moves = _STEP * (axes[:, rows] + axes[:, columns]).T / 2
    values = likelihood.log_likelihood(np.concatenate([point + moves, point - moves, [point]]))
    along = np.zeros((size, size))
    along[rows, columns] = along[columns, rows] = (
        2 * values[-1] - values[: len(moves)] - values[len(moves) : -1]
    ) / _STEP**2
    return np.asarray(2 * along - np.add.outer(along.diagonal(), along.diagonal()) / 2)


def curvature(likelihood: Likelihood, point: Floats, at_bound: Bools, observed: bool) -> Curvature:
    size = likelihood.searched
    jacobian = differences(likelihood.residuals, point, size)
    _, sds, left = _axes(jacobian[:, ~at_bound[:size]])
    distance = np.linalg.norm((likelihood.residuals(point)[0] @ left)[sds < _DETERMINED_SD])

    # A quantity at a bound stays in: leaving it out would make the others look too sure.
    axes, sds = np.eye(len(point)), np.zeros(len(point))
    axes[:size, :size], sds[:size], _ = _axes(jacobian)
    for i in range(size, len(point)):
        information = _observed_information(likelihood, point, axes[:, [i]] / 10)[0, 0] * 100
        sds[i] = 1 / np.sqrt(max(information, _FLAT_SD**-2))
    root = axes * sds
    sure = (sds < _DETERMINED_SD) & ~at_bound
    is_observed = False
    # Where terms drop out as their means fall, the likelihood has steps that would pass for bends.
    observed = observed and likelihood.problem.least_mean < 1
    if observed and sure.any() and not at_bound[:size].any():
        information = _observed_information(likelihood, point, root[:, sure])
        if np.isfinite(information).all():
            strengths, directions = np.linalg.eigh(information)
            if is_observed := bool(strengths.min() > 1e-3):
                root[:, sure] = root[:, sure] @ directions / np.sqrt(strengths)
    return Curvature(root, at_bound, bool(distance < _ARRIVED), is_observed)
