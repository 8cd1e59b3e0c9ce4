"""Run a fit spec."""

import math
from importlib import import_module

from epigui.core.estimators import curves, intervals
from epigui.core.estimators.diagnosis import misfit, optimum, plausibility
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.spec import FitResult, FitSpec, Preview
from epigui.core.estimators.starts import starting_points
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.messages import NumericalError
from epigui.core.progress import SILENT, Progress
from epigui.core.solvers.solver import Solver


def likelihood_of(plan: Plan) -> TrajectoryLikelihood:
    solver = Solver(plan.spec.model, plan.spec.solver, plan.spec.step)
    return TrajectoryLikelihood(solver, plan.space, plan.family, plan.series, plan.start)


def starting_curve(plan: Plan, progress: Progress = SILENT) -> Preview:
    """Where the first search would start."""
    likelihood = likelihood_of(plan)
    point = likelihood.with_best_dispersions(starting_points(likelihood, plan, progress)[0])
    return curves.preview(likelihood, plan, point)


def fit(spec: FitSpec, progress: Progress = SILENT) -> FitResult:
    plan = make_plan(spec)
    data_warnings = [*plan.warnings, *plausibility.check_data(plan)]
    likelihood = likelihood_of(plan)
    found: Estimation = import_module(METHODS[spec.method].module).estimate(
        likelihood, plan, progress
    )
    if not math.isfinite(found.loglik):
        likelihood.explain_failure(found.point)
        raise NumericalError(
            "no_likelihood",
            "The likelihood cannot be computed. Check the fixed values and the data.",
        )
    derived = intervals.derived_estimates(plan, found)
    residuals = curves.residuals(likelihood, found.point)
    values = {name: float(v[0]) for name, v in plan.space.named(found.point).items()}
    warnings = (
        *data_warnings,
        *plausibility.check_estimates(plan, derived),
        *plausibility.check_immunity(plan, values),
        *optimum.check(plan, found),
        *misfit.check_scatter(likelihood, plan, found),
        *misfit.check_residuals(plan, residuals),
        *misfit.check_assumed_start(likelihood, plan, found, progress),
    )
    times = curves.smooth_times(plan)
    size = len(found.point)
    return FitResult(
        spec=spec,
        noise=plan.noise,
        start=plan.start,
        values=values,
        estimates=intervals.parameter_estimates(plan, found),
        derived=derived,
        loglik=found.loglik,
        aic=2 * size - 2 * found.loglik,
        bic=math.log(plan.count) * size - 2 * found.loglik,
        sse=sum(r.rmse**2 * len(r.times) for r in residuals),
        observations=plan.count,
        converged=found.curvature.converged,
        starts_tried=len(found.optima),
        starts_agreeing=sum(o.loglik > found.loglik - 0.1 for o in found.optima),
        curves=curves.banded_curves(likelihood, plan, found),
        residuals=residuals,
        times=times,
        states=likelihood.path(found.point, times - plan.start)[:, : len(spec.model.compartments)],
        draws=intervals.plausible_draws(plan, found),
        notes=plan.notes,
        warnings=warnings,
    )
