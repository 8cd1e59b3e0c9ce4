"""Ordinary least squares, with the intervals of nonlinear regression.

Its optimum is that of a normal likelihood with one variance for all series. The covariance is
s²(JᵀJ)⁻¹ with s² = SSE/(n − p), and intervals use Student's t.
"""

from dataclasses import replace

from epigui.core.base.progress import Progress
from epigui.core.estimators import multistart
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.likelihoods.base import Likelihood


def estimate(likelihood: Likelihood, plan: Plan, progress: Progress) -> Estimation:
    found = multistart.maximise(likelihood, plan, progress, observed=False)
    if "sigma" not in plan.space.free_names:
        return found
    freedom = plan.count - plan.space.curve_size
    inflation = (plan.count / freedom) ** 0.5
    return replace(
        found,
        curvature=replace(found.curvature, root=found.curvature.root * inflation),
        degrees_of_freedom=freedom,
        variance_inflation=inflation**2,
    )
