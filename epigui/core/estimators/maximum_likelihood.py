"""Maximum likelihood, with Wald intervals on the log scale."""

from epigui.core.base.progress import Progress
from epigui.core.estimators import multistart, particle_fit
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.particle import ParticleLikelihood


def estimate(likelihood: Likelihood, plan: Plan, progress: Progress) -> Estimation:
    if isinstance(likelihood, ParticleLikelihood):
        return particle_fit.maximise(likelihood, plan, progress)
    return multistart.maximise(likelihood, plan, progress)
