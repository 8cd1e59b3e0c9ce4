"""Estimates of the parameters, and of R0 and the mean periods that follow from them."""

import math
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.estimators.curves import thinned
from epigui.core.estimators.estimation import UNDETERMINED_SD, Estimation
from epigui.core.estimators.mcmc import diagnostics
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Estimate
from epigui.core.models.expansion import expansion_of
from epigui.core.models.reproduction import NextGeneration, batches, period_names

_DRAWS = 200


def _with_interval(estimate: Estimate, log_sd: float, found: Estimation) -> Estimate:
    value = estimate.value
    if not value or not 1e-12 < log_sd < UNDETERMINED_SD:
        return estimate
    factor = math.exp(found.critical_value * log_sd)
    return replace(estimate, se=value * log_sd, lower=value / factor, upper=value * factor)


def _from_samples(
    estimate: Estimate, values: Floats, found: Estimation, diagnoses: bool = True
) -> Estimate:
    """Percentiles; for a posterior also its mean and the chains' diagnostics."""
    if not np.isfinite(values).all() or np.ptp(values) <= 1e-12 * values.max():
        return estimate
    lower, upper = np.quantile(values, [0.025, 0.975]).tolist()
    estimate = replace(estimate, se=float(values.std(ddof=1)), lower=lower, upper=upper)
    if found.posterior is None:
        return estimate
    estimate = replace(estimate, value=float(values.mean()))
    if not diagnoses:
        return estimate
    chains = values.reshape(len(found.posterior.chains), -1)
    return replace(
        estimate,
        ess=diagnostics.bulk_ess(chains),
        tail_ess=diagnostics.tail_ess(chains),
        rhat=min(diagnostics.rhat(chains), 1e6),
    )


def parameter_estimates(
    plan: Plan, found: Estimation, diagnoses: bool = True
) -> dict[str, Estimate]:
    estimates = {}
    log_sds = np.linalg.norm(found.curvature.root, axis=1)
    for i, q in enumerate(plan.space.free):
        if q.unit == "noise" and METHODS[plan.spec.method].pools_noise:
            continue
        label = plan.spec.model.label(q.name)
        estimate = Estimate(
            min(max(math.exp(found.point[i]), q.lower), q.upper),
            label=label,
            meaning=q.meaning,
            unit=q.unit,
            since=q.since,
        )
        if own := found.averaged.get(q.name):
            estimate = replace(estimate, se=own.se, lower=own.lower, upper=own.upper)
        # Refits that start at the fit never leave it along a flat direction.
        elif found.samples is not None and (found.posterior or log_sds[i] < UNDETERMINED_SD):
            estimate = _from_samples(estimate, np.exp(found.samples[:, i]), found, diagnoses)
        elif not found.curvature.at_bound[i]:
            estimate = _with_interval(estimate, float(log_sds[i]), found)
        if estimate.lower and estimate.upper:
            lower, upper = max(estimate.lower, q.lower), min(estimate.upper, q.upper)
            estimate = replace(estimate, lower=lower, upper=upper)
        estimates[q.name] = estimate
    return estimates


def derived_estimates(plan: Plan, found: Estimation) -> dict[str, Estimate]:
    """Those of the start; and R0 again after each change."""
    model = plan.spec.model
    change_times, columns = plan.space.parameter_columns

    names = expansion_of(model).parameter_names

    def logs(points: Floats) -> Floats:
        points = np.atleast_2d(points)
        return np.vstack([batch_logs(points[rows]) for rows in batches(model, len(points))])

    def batch_logs(points: Floats) -> Floats:
        values = plan.space.values(points)
        # Only with several groups does R0 depend on the initial values.
        named = plan.space.named(points) if len(model.with_role("susceptible")) > 1 else {}
        first, *later = (
            NextGeneration(model, named | dict(zip(names, values[:, own].T, strict=True)))
            for own in columns
        )
        quantities = [
            first.reproduction_number(),
            first.periods(),
            *(g.reproduction_number() for g in later),
        ]
        with np.errstate(divide="ignore", invalid="ignore"):  # Reported below as having no value.
            found = np.log(np.column_stack(quantities))
        return np.where(np.isfinite(found), found, np.nan)

    described = {"R0": Estimate(None, label="R₀", meaning=mark("Basic reproduction number"))}
    if model.varies_in_time:
        described["R0"] = replace(described["R0"], meaning=mark("R₀ at the start; it varies"))
    for key, name in zip(period_names(model), model.infected, strict=True):
        meaning = (
            mark("Mean infectious period")
            if name in model.infectious
            else mark("Mean latent period")
        )
        described[key] = Estimate(None, label=f"T({name})", meaning=meaning, unit="time")
    for number, time in enumerate(change_times, start=2):
        since = plan.spec.data.time_text(time)
        described[f"R0_{number}"] = Estimate(None, label=f"R₀[{number}]", meaning="R₀", since=since)
    values, log_sds = np.exp(logs(found.point)[0]).tolist(), found.spread(logs).tolist()
    samples = None if found.samples is None else np.exp(logs(found.samples))
    for i, (key, estimate) in enumerate(described.items()):
        if not math.isnan(values[i]):
            estimate = replace(estimate, value=values[i])
            if samples is not None and (found.posterior or log_sds[i] < UNDETERMINED_SD):
                described[key] = _from_samples(estimate, samples[:, i], found)
            else:
                described[key] = _with_interval(estimate, log_sds[i], found)
    return described


def plausible_draws(plan: Plan, found: Estimation) -> dict[str, Floats]:
    """The posterior's or the bootstrap's; otherwise from the normal approximation in logarithms."""
    size = plan.space.curve_size
    root = found.curvature.root[:size]
    is_wide = np.linalg.norm(root, axis=1) > 1
    is_vague = not found.posterior and (is_wide & ~plan.space.incidental).any()
    root = root * ~is_wide[:, None]  # A group's start that could be anything stays as it is.
    if is_vague or not found.curvature.converged:
        return {}
    if found.samples is not None:
        points = thinned(found.samples, _DRAWS)[:, :size]
    else:
        normals = np.random.default_rng(plan.spec.seed).standard_normal(
            (_DRAWS // 2, root.shape[1])
        )
        moves = np.concatenate([normals, -normals]) @ root.T * (found.critical_value / 1.959964)
        points = np.clip(
            found.point[:size] + moves, plan.space.lower[:size], plan.space.upper[:size]
        )
    return dict(zip(plan.space.free_names, np.exp(points.T), strict=False))
