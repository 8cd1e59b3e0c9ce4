"""From a plan to its likelihood."""

from dataclasses import replace
from importlib import import_module
from typing import NoReturn

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.likelihoods import kalman, trajectory
from epigui.core.likelihoods.base import Base, Setting
from epigui.core.likelihoods.kinds import KINDS
from epigui.core.messages import NumericalError
from epigui.core.solvers.solver import Solver


def likelihood_of(plan: Plan) -> Base:
    solver = Solver(plan.spec.model, plan.spec.solver, plan.spec.step)
    setting = Setting(solver, plan.space, plan.family, plan.series, plan.start, plan.anchors)
    module = import_module(f"epigui.core.likelihoods.{KINDS[plan.likelihood].module}")
    likelihood: Base = module.Likelihood(setting)
    return likelihood


def skeleton_of(plan: Plan) -> tuple[Plan, trajectory.Likelihood]:
    """The same fit without chance in the outbreak itself."""
    spec = plan.spec
    if KINDS[plan.likelihood].has_process_noise or spec.vary:
        simple = replace(
            spec.without(lambda name: name.startswith("walk_")),
            method="mcmc" if spec.priors else "mle",
            likelihood="one-step" if plan.anchors else "trajectory",
            noise="normal" if plan.family.needs_process_noise else plan.noise,
            vary=(),
            intervals="wald",
        )
        plan = make_plan(simple)
    likelihood = likelihood_of(plan)
    assert isinstance(likelihood, trajectory.Likelihood)
    return plan, likelihood


def explain_failure(likelihood: Base, plan: Plan, point: Floats) -> NoReturn:
    """Raise the reason why the likelihood has no value at this point."""
    if isinstance(likelihood, trajectory.Likelihood):
        likelihood.explain_failure(point)
        raise NumericalError(
            "no_likelihood",
            "The likelihood cannot be computed. Check the fixed values and the data.",
        )
    raise filter_failure(plan, kalman.Likelihood(likelihood.setting).predicted(point))


def filter_failure(plan: Plan, predicted: Floats) -> NumericalError:
    times = np.concatenate([series.times for series in plan.series])
    return NumericalError(
        "filter_failed",
        "The filter broke down at {time}: its rates ran away or became too fast to follow. Check "
        "that row and the fixed values, give narrower priors, or use the trajectory likelihood.",
        time=plan.spec.data.time_text(times[~np.isfinite(predicted)].min(initial=times.max())),
    )
