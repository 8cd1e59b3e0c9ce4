"""The iterated extended Kalman smoother: the state and the log-parameters, jointly.

A single pass linearises each row at what the filter believed then, which early on is far from
the answer, and ends confidently wrong. Here every pass linearises all the rows along the
smoothed path of the pass before, which is the Gauss-Newton method on the whole path. It starts
at the likelihood's maximum, which also settles the noise.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import Message, listing, message
from epigui.core.base.progress import Progress
from epigui.core.estimators import averaging, multistart
from epigui.core.estimators.building import filter_failure
from epigui.core.estimators.curvature import Curvature
from epigui.core.estimators.default_priors import prior_belief
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.kalman import KalmanLikelihood, Smoothed

_MOST_PASSES = 100
_SETTLED = 0.01  # A move of so many standard deviations is the last.
_LONGEST_MOVE = 1.0  # Of a logarithm, in one pass.
# A quantity without a prior begins each pass where it is, so many times as unsure as at the
# likelihood's maximum. That only damps the moves, and is taken out of the covariance.
_DOUBT, _WIDEST = 30.0, 2.0
_MOST_LOSS = 2.0  # Of log-likelihood, from where the passes began.
_FLAT = 1e-6  # The least information, as a share of that belief's.


class _Smoother:
    def __init__(self, filter_: KalmanLikelihood, plan: Plan, best: Estimation) -> None:
        self.filter, self.space, self.best = filter_, plan.space, best
        self.size = size = plan.space.curve_size
        names = plan.space.free_names[:size]
        self.given = np.array([bool(plan.anchors) or n in plan.spec.priors for n in names], bool)
        self.means, self.sds = (moment[:size] for moment in prior_belief(plan))
        self.belief = np.diag(self.sds)
        axes, sds, _ = np.linalg.svd(best.curvature.root[:size][~self.given], full_matrices=False)
        self.belief[np.ix_(~self.given, ~self.given)] = axes * np.minimum(_DOUBT * sds, _WIDEST)
        self.first = filter_.solver.expansion.size + len(plan.series)  # Of the logarithms.
        self.own = slice(self.first, self.first + size)
        # A constant is best read at the end, where the filter has seen everything itself.
        self.row = 0 if filter_.varying else -1

    def start(self) -> Floats:
        """The likelihood's maximum, drawn towards the priors as far as its curvature allows."""
        point, root = self.best.point.copy(), self.best.curvature.root[: self.size]
        scaled = root[self.given] / self.sds[self.given, None]
        gaps = ((self.means - point[: self.size]) / self.sds)[self.given]
        pulls = np.linalg.solve(scaled @ scaled.T + np.eye(len(gaps)), gaps)
        point[: self.size] += root @ scaled.T @ pulls
        return self.within_bounds(point)

    def within_bounds(self, point: Floats) -> Floats:
        return np.clip(point, self.space.lower, self.space.upper)

    def one_pass(self, point: Floats, path: Floats, is_held: Bools | bool = False) -> Smoothed:
        shift = (self.means - point[: self.size]) * self.given * np.logical_not(is_held)
        belief = (self.belief.T * np.logical_not(is_held)).T
        return self.filter.smooth(point, belief, shift=shift, reference=path)

    def height(self, point: Floats) -> float:
        """The log-likelihood, with the priors as the smoother takes them."""
        gaps = ((point[: self.size] - self.means) / self.sds)[self.given]
        return float(self.filter.log_likelihood(point)[0] - gaps @ gaps / 2)

    def settle(self, progress: Progress, holds_all: bool) -> tuple[Floats, Smoothed] | None:
        """The point and path at which the passes come to rest, if they do."""
        point, size = self.start(), self.size
        path = self.filter.smooth(point, np.zeros((size, size))).means
        is_held = (self.best.curvature.at_bound[:size] & ~self.given) | holds_all
        share, last = 1.0, np.zeros_like(path)
        for _ in range(_MOST_PASSES):
            progress.update(0.95)
            path[:, : self.first] = np.maximum(path[:, : self.first], 0.0)
            smoothed = self.one_pass(point, path, is_held)
            if not np.isfinite(smoothed.loglik):
                return None
            target = smoothed.means.copy()
            target[:, : self.first] = np.maximum(target[:, : self.first], 0.0)
            move = target - path
            variances = np.maximum(np.diagonal(smoothed.covariances, axis1=1, axis2=2), 0.0)
            scaled = move / (np.sqrt(variances) + 1e-4 * (1 + np.abs(path)))
            if np.abs(scaled).max() < _SETTLED:
                if is_held.any():  # Left out, it would make the others look too sure.
                    smoothed = replace(smoothed, covariances=self.one_pass(point, path).covariances)
                return point, smoothed
            # Moves that turn back on the last have overshot.
            share = share / 2 if np.vdot(scaled, last) < 0 else min(1.5 * share, 1.0)
            longest = np.abs(move[:, self.first :]).max(initial=_LONGEST_MOVE)
            path, last = path + move * min(share, _LONGEST_MOVE / longest), scaled
            wanted = np.append(path[0, self.own], point[size:])
            point = self.within_bounds(wanted)
            is_held |= (point != wanted)[:size]
            path[:, self.own] += (point - wanted)[:size]
        return None

    def root(self, smoothed: Smoothed) -> Floats:
        """Of the covariance of the curve's coordinates, given the data and the priors alone."""
        covariance = smoothed.covariances[self.row][self.own, self.own]
        # In units of the belief, whose information is then the identity.
        scaled = np.linalg.solve(self.belief, np.linalg.solve(self.belief, covariance).T)
        variances, axes = np.linalg.eigh(scaled)
        information = axes / np.maximum(variances, 1e-15) @ axes.T - np.diag(~self.given)
        strengths, axes = np.linalg.eigh(information)
        return np.asarray(self.belief @ axes / np.sqrt(np.maximum(strengths, _FLAT)))


def _smoothed(
    filter_: KalmanLikelihood, plan: Plan, progress: Progress, best: Estimation
) -> Estimation:
    smoother, size = _Smoother(filter_, plan, best), plan.space.curve_size
    # Under daily noise the joint mode's intervals cover too seldom, and the likelihood's do not.
    keeps_best = len(plan.space.noises) > 0 and not smoother.given.any()
    settled, notes = smoother.settle(progress, holds_all=keeps_best), []
    if settled and keeps_best:
        innovations = filter_.innovations(best.point)[0]
        loglik = float(filter_.log_likelihood(best.point)[0])
        smoothed = replace(settled[1], innovations=innovations)
        return replace(best, loglik=loglik, optima=(), smoothed=smoothed)
    # The passes treat counts as normal, which leads them astray where there are very few.
    least = smoother.height(smoother.start()) - _MOST_LOSS
    if settled is None or not (plan.anchors or smoother.height(settled[0]) > least):
        settled = smoother.settle(progress, holds_all=True)
        notes.append(
            message(
                "smoother_held",
                "The smoother's linear steps did not suit these data, as happens with very small "
                "counts. So the estimates come from the likelihood and any priors, and it gave "
                "only the path and the intervals.",
            )
        )
    if settled is None:
        warning = message(
            "filter_unstable",
            "The smoother did not settle, so the estimates are the likelihood's maximum, with no "
            "prior on the rates, and the bands leave out their uncertainty.",
        )
        return replace(best, smoothed=filter_.smooth(best.point), warnings=(warning,))
    point, smoothed = settled
    # The passes have seen every row, so predictions come from a filter that has not.
    smoothed = replace(smoothed, innovations=filter_.innovations(point)[0])
    if not np.isfinite(smoothed.predicted).all():
        raise filter_failure(plan, smoothed.predicted)
    sds, at_bound = np.linalg.norm(best.curvature.root, axis=1), best.curvature.at_bound.copy()
    root = np.diag(sds)
    root[:size, :size] = smoother.root(smoothed)
    at_bound[:size] = np.minimum(point - plan.space.lower, plan.space.upper - point)[:size] < 1e-3
    needs_no_search = size == len(point) and bool(smoother.given.all())
    curvature = Curvature(root, at_bound, best.curvature.converged or needs_no_search, False)
    loglik = float(filter_.log_likelihood(point)[0])
    warnings = drift_warnings(plan, point, best)
    return Estimation(
        point, loglik, curvature, (), smoothed=smoothed, notes=tuple(notes), warnings=warnings
    )


def drift_warnings(plan: Plan, point: Floats, best: Estimation) -> tuple[Message, ...]:
    sds = np.linalg.norm(best.curvature.root, axis=1)
    drifted = np.flatnonzero(np.abs(point - best.point) > 2 * sds)
    warning = message(
        "filter_drifted",
        "The filter's estimate of {names} is over two standard errors from the likelihood's best. "
        "Its linear steps or its prior may have misled it: compare with another method.",
        names=listing(plan.spec.model.label(plan.space.free_names[i]) for i in drifted),
    )
    return (warning,) if len(drifted) else ()


def estimate(
    likelihood: Likelihood, plan: Plan, progress: Progress, best: Estimation | None = None
) -> Estimation:
    """`best` is the likelihood's maximum, if that is known already."""
    filter_ = KalmanLikelihood(likelihood.inputs)
    best = best or multistart.maximise(filter_ if plan.spec.vary else likelihood, plan, progress)
    refine = partial(_smoothed, filter_, plan, progress)
    return averaging.over_noise(filter_, plan, best, progress, refine)
