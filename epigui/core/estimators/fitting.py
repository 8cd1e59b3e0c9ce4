"""Run a fit spec."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
from scipy.special import logsumexp

from epigui.core.base.messages import Message, message
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.estimators import (
    change_points,
    curves,
    filtered,
    first_cases,
    intervals,
    uncertainty,
)
from epigui.core.estimators.building import (
    explain_failure,
    filter_failure,
    likelihood_of,
    skeleton_of,
)
from epigui.core.estimators.by_group import merged_by_series
from epigui.core.estimators.default_priors import prior_points
from epigui.core.estimators.diagnosis import misfit, optimum, plausibility, posterior
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.guided import fitting as guided
from epigui.core.estimators.guided.for_filters import as_ordinary, needs_filter
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.spec import ChainRun, FitResult, FitSpec, Preview
from epigui.core.estimators.starts import starting_points
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood


def starting_curve(plan: Plan, progress: Progress = SILENT) -> Preview:
    """Where the first search would start."""
    plan, likelihood = skeleton_of(plan)
    point = likelihood.with_best_dispersions(starting_points(likelihood, plan, progress)[0])
    return curves.preview(likelihood, plan, point)


def prior_curves(plan: Plan, progress: Progress = SILENT) -> list[Preview]:
    """Outbreaks that the priors expect, before any data."""
    simple, likelihood = skeleton_of(plan)
    previews = []
    for point in prior_points(plan, np.random.default_rng(plan.spec.seed), 40):
        progress.update(0.0)
        previews.append(
            curves.preview(likelihood, simple, simple.space.point(plan.space.at(point)))
        )
    return previews


def _fitted(likelihood: Likelihood, plan: Plan, found: Estimation) -> dict[str, Any]:
    """The result's curves, residuals and states, and the paths of drifting rates."""
    if isinstance(likelihood, TrajectoryLikelihood) and found.smoothed is None:
        times = curves.smooth_times(plan)
        means = likelihood.means(plan.space.values(found.point))[0]

        return {
            "curves": curves.sampled_curves(likelihood, plan, found.samples)
            if found.posterior and found.samples is not None
            else curves.banded_curves(likelihood, plan, found),
            "residuals": curves.residuals(likelihood, means, likelihood.residuals(found.point)[0]),
            "times": times,
            "states": likelihood.states(found.point, times),
            "paths": (),
        }
    filter_ = KalmanLikelihood(likelihood.inputs)
    smoothed = found.smoothed or filter_.smooth(found.point)
    if not math.isfinite(smoothed.loglik):
        raise filter_failure(plan, smoothed.predicted)
    times = filter_.readings.times + plan.start
    values = plan.space.at(found.point)
    expansion = likelihood.solver.expansion
    return {
        "curves": filtered.smoothed_curves(filter_, smoothed),
        "residuals": curves.residuals(filter_, smoothed.predicted, smoothed.residuals),
        "times": times,
        "states": expansion.totals(np.maximum(smoothed.means[:, : expansion.size], 0.0)),
        "paths": filtered.drifting_paths(plan, times, smoothed, values) if plan.spec.vary else (),
    }


def _waic(likelihood: Likelihood, found: Estimation) -> float | None:
    if not (
        found.posterior
        and found.samples is not None
        and isinstance(likelihood, TrajectoryLikelihood)
    ):
        return None
    terms = likelihood.pointwise(
        curves.thinned(found.samples, min(1000, 4_000_000 // len(likelihood.y)))
    )
    return float(
        -2 * (logsumexp(terms, axis=0) - np.log(len(terms)) - terms.var(axis=0, ddof=1)).sum()
    )


def _diagnose(
    likelihood: Likelihood, plan: Plan, found: Estimation, progress: Progress
) -> Iterator[Message]:
    yield from found.warnings
    yield from plausibility.check_immunity(plan, plan.space.at(found.point))
    if found.posterior and found.samples is not None:
        yield from posterior.check(plan, found.samples)
    else:
        yield from optimum.check(plan, found)
    if isinstance(likelihood, TrajectoryLikelihood):
        yield from misfit.check_scatter(likelihood, plan, found)
        if plan.likelihood == "trajectory" and not found.posterior:
            yield from misfit.check_assumed_start(likelihood, plan, found, progress)


def fit(spec: FitSpec, progress: Progress = SILENT) -> FitResult:
    if spec.guidance and needs_filter(spec):
        ordinary, notes_before, warnings_before = as_ordinary(spec)
        result = fit(ordinary, progress)
        return replace(
            result,
            notes=(*notes_before, *result.notes),
            warnings=(*warnings_before, *result.warnings),
        )
    if spec.guidance:
        return guided.fit(spec, progress)
    if spec.resume is None:
        for run in spec.earlier:
            before = replace(spec, draws=run.draws, seed=run.seed, earlier=())
            spec = replace(spec, resume=fit(before, Part(progress, 0, 0)).posterior)
    earlier = spec.resume.runs if spec.resume else ()
    with_starts = first_cases.settled(spec, progress)
    plan = make_plan(change_points.settled(with_starts, progress))
    data_warnings = [*plan.warnings, *plausibility.check_data(plan)]
    data_warnings = list({warning.text: warning for warning in data_warnings}.values())
    likelihood, method = likelihood_of(plan), METHODS[spec.method]
    share = 1.0 if spec.intervals == "wald" else 0.2
    estimator = import_module(f"epigui.core.estimators.{method.module}")
    found: Estimation = estimator.estimate(
        likelihood, plan, Part(progress, 0, share, previews=True)
    )
    if not math.isfinite(found.loglik):
        explain_failure(likelihood, plan, found.point)
    if spec.intervals == "bootstrap" and isinstance(likelihood, TrajectoryLikelihood):
        found = uncertainty.bootstrap(likelihood, plan, found, Part(progress, share, 1))
    estimates, derived = (
        intervals.parameter_estimates(plan, found),
        intervals.derived_estimates(plan, found),
    )
    profiles = []
    for i, name in enumerate(plan.space.free_names):
        if spec.intervals == "profile" and name in estimates:
            profiles.append(
                uncertainty.profile(likelihood, plan, found, i, Part(progress, share, 1))
            )
            fall = uncertainty.threshold(plan, found)
            estimates[name] = uncertainty.with_profile_interval(
                estimates[name], profiles[-1], found.loglik, fall
            )
    fitted, values = _fitted(likelihood, plan, found), plan.space.at(found.point)
    fitted["paths"] += filtered.piecewise_paths(plan, estimates, values)
    chosen = sum(
        len(plan.space.changes.get(n, ())) for n, times in spec.changes.items() if times is None
    )
    notes = [*plan.notes, *found.notes]
    if None in spec.changes.values():
        notes.append(
            message(
                "changes_chosen",
                "Changes chosen by BIC: {count}. Their times count as parameters in AIC and BIC, "
                "but the intervals take them as known.",
                count=chosen,
            )
        )
    if with_starts is not spec:
        notes.append(
            message(
                "own_starts",
                "The outbreak did not begin with cases spread over the groups by their "
                "populations, so each group's infected at the start are estimated.",
            )
        )
    size = len(found.point) + chosen
    misfits = list(misfit.check_residuals(plan, fitted["residuals"]))
    warnings = (
        *data_warnings,
        *plausibility.check_estimates(plan, derived),
        *plausibility.check_share(plan, values, fitted["states"]),
        *_diagnose(likelihood, plan, found, progress),
        *(merged_by_series(misfits) if spec.model.groups else misfits),
    )
    return FitResult(
        spec=replace(spec, resume=None, earlier=earlier),
        noise=plan.noise,
        likelihood=plan.likelihood,
        start=plan.start,
        values=values,
        estimates=estimates,
        derived=derived,
        loglik=found.loglik,
        loglik_se=found.loglik_se,
        aic=2 * size - 2 * found.loglik if method.maximises else None,
        bic=math.log(plan.count) * size - 2 * found.loglik if method.maximises else None,
        waic=_waic(likelihood, found),
        sse=sum(r.rmse**2 * len(r.times) for r in fitted["residuals"]),
        observations=plan.count,
        converged=found.curvature.converged,
        starts_tried=len(found.optima),
        starts_agreeing=sum(o.loglik > found.loglik - 0.1 for o in found.optima),
        draws=intervals.plausible_draws(plan, found),
        changes=plan.space.changes,
        posterior=found.posterior
        and replace(found.posterior, runs=(*earlier, ChainRun(spec.draws, spec.seed))),
        profiles=tuple(profiles),
        notes=tuple(notes),
        warnings=warnings,
        **fitted,
    )
