"""Maximum likelihood from several starts, with Wald intervals on the log scale."""

from functools import partial

from epigui.core.arrays import Floats
from epigui.core.estimators.curvature import bounds_reached, curvature
from epigui.core.estimators.curves import preview
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.search import EXPLORE, FINISH, Optimum, climb
from epigui.core.estimators.starts import starting_points
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.progress import Progress

_FINAL_TOLERANCE = 1e-10
# A start that ends this close to the best is finished too: it may overtake it, or tie.
RIVAL_GAP = 2.0


def estimate(
    likelihood: TrajectoryLikelihood, plan: Plan, progress: Progress, observed: bool = True
) -> Estimation:
    starts = starting_points(likelihood, plan, progress)

    def report(done: int, point: Floats) -> None:
        progress.update(done / (len(starts) + 1), lambda: preview(likelihood, plan, point))

    optima: list[Optimum] = []
    for start in starts:
        optima.append(climb(likelihood, start, EXPLORE, partial(report, len(optima)), optima))
    optima.sort(key=lambda optimum: -optimum.loglik)
    exact = likelihood.refined(_FINAL_TOLERANCE)
    finished: list[Optimum] = []
    for optimum in optima:
        twins = [
            done for other, done in zip(optima, finished, strict=False) if optimum.is_near(other)
        ]
        if twins:
            finished.append(twins[0])
        elif optimum.loglik > optima[0].loglik - RIVAL_GAP:
            finished.append(climb(exact, optimum.point, FINISH, partial(report, len(starts))))
        else:
            finished.append(optimum)
    finished.sort(key=lambda optimum: -optimum.loglik)
    point, at_bound = bounds_reached(exact, finished[0].point)
    loglik = float(exact.log_likelihood(point)[0])
    return Estimation(point, loglik, curvature(exact, point, at_bound, observed), tuple(finished))
