"""Estimates of the parameters, and of R0 and the mean periods that follow from them."""

import math
from dataclasses import replace

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.estimators.estimation import UNDETERMINED_SD, Estimation
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Estimate
from epigui.core.messages import mark
from epigui.core.models.reproduction import NextGeneration, period_names


def _with_interval(estimate: Estimate, log_sd: float, found: Estimation) -> Estimate:
    value = estimate.value
    if not value or not 1e-12 < log_sd < UNDETERMINED_SD:
        return estimate
    factor = math.exp(found.critical_value * log_sd)
    return replace(estimate, se=value * log_sd, lower=value / factor, upper=value * factor)


def parameter_estimates(plan: Plan, found: Estimation) -> dict[str, Estimate]:
    estimates = {}
    log_sds = np.linalg.norm(found.curvature.root, axis=1)
    for i, q in enumerate(plan.space.free):
        if q.unit == "noise" and METHODS[plan.spec.method].pools_noise:
            continue
        label = plan.spec.model.label(q.name)
        estimate = Estimate(math.exp(found.point[i]), label=label, meaning=q.meaning, unit=q.unit)
        if not found.curvature.at_bound[i]:
            estimate = _with_interval(estimate, float(log_sds[i]), found)
        if estimate.lower and estimate.upper:
            lower, upper = max(estimate.lower, q.lower), min(estimate.upper, q.upper)
            estimate = replace(estimate, lower=lower, upper=upper)
        estimates[q.name] = estimate
    return estimates


def derived_estimates(plan: Plan, found: Estimation) -> dict[str, Estimate]:
    model = plan.spec.model

    def logs(points: Floats) -> Floats:
        generation = NextGeneration(model, plan.space.named(points))
        with np.errstate(divide="ignore", invalid="ignore"):  # Reported below as having no value.
            values = np.log(
                np.column_stack([generation.reproduction_number(), generation.periods()])
            )
        return np.where(np.isfinite(values), values, np.nan)

    described = {"R0": Estimate(None, label="R₀", meaning=mark("Basic reproduction number"))}
    for key, name in zip(period_names(model), model.infected, strict=True):
        meaning = (
            mark("Mean infectious period")
            if name in model.infectious
            else mark("Mean latent period")
        )
        described[key] = Estimate(None, label=f"T({name})", meaning=meaning, unit="time")
    values, log_sds = np.exp(logs(found.point)[0]).tolist(), found.spread(logs).tolist()
    return {
        key: estimate
        if math.isnan(value)
        else _with_interval(replace(estimate, value=value), sd, found)
        for (key, estimate), value, sd in zip(described.items(), values, log_sds, strict=True)
    }


def plausible_draws(plan: Plan, found: Estimation, count: int = 200) -> dict[str, Floats]:
    """From the normal approximation on the log scale, in mirrored pairs."""
    size = plan.space.curve_size
    root = found.curvature.root[:size]
    if not found.curvature.converged or (np.linalg.norm(root, axis=1) > 1).any():
        return {}
    normals = np.random.default_rng(plan.spec.seed).standard_normal((count // 2, root.shape[1]))
    moves = np.concatenate([normals, -normals]) @ root.T * (found.critical_value / 1.959964)
    points = np.clip(found.point[:size] + moves, plan.space.lower[:size], plan.space.upper[:size])
    return dict(zip(plan.space.free_names, np.exp(points.T), strict=False))
