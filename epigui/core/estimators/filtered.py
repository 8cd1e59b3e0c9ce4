"""Curves and paths from a Kalman smoother, and the paths of piecewise rates."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Curve, Estimate
from epigui.core.likelihoods import kalman
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import TIME
from epigui.core.models.reproduction import NextGeneration

_Z = 1.959964
_BOTH_WAYS = np.array([[-_Z], [_Z]])


def smoothed_curves(likelihood: KalmanLikelihood, smoothed: kalman.Smoothed) -> tuple[Curve, ...]:
    """The smoothed mean with its band; the prediction band is of each row from those before."""
    readings, curves = likelihood.readings, []
    first_joint = smoothed.means.shape[1] - len(smoothed.joint)
    prediction = np.array([likelihood.quantiles(level, smoothed) for level in (0.025, 0.975)])
    for series, part in zip(likelihood.series, readings.slices, strict=True):
        rows, h = readings.rows_of(series.times), smoothed.sensitivities[part]
        mean = np.maximum((h * smoothed.means[rows])[:, :first_joint].sum(axis=1), 0.0)
        variance = np.maximum(np.einsum("ra,rab,rb->r", h, smoothed.covariances[rows], h), 0.0)
        confidence = mean + _BOTH_WAYS * np.sqrt(variance)
        bands = (np.maximum(band, 0.0) for band in (confidence, prediction[:, part]))
        curves.append(Curve(series.role, series.times, mean, *bands))
    return tuple(curves)


def drifting_paths(
    plan: Plan, times: Floats, smoothed: kalman.Smoothed, values: dict[str, float]
) -> tuple[Curve, ...]:
    """Each drifting parameter, and the effective reproduction number."""
    model, expansion = plan.spec.model, expansion_of(plan.spec.model)
    first = smoothed.means.shape[1] - len(smoothed.joint)
    change_times, columns = plan.space.parameter_columns
    in_force = columns[np.searchsorted(change_times, times, side="right")]

    def logs(states: Floats) -> dict[str, Floats]:
        known = values | {
            name: np.exp(states[:, first + k]) for k, name in enumerate(smoothed.joint)
        }
        table = np.column_stack(
            [np.broadcast_to(known[name], len(times)) for name in plan.space.names]
        )
        in_row = np.take_along_axis(table, in_force, 1).T
        parameters = dict(zip(expansion.parameter_names, in_row, strict=True))
        at = expansion.named(np.maximum(states[:, : expansion.size], 0.0))
        r = NextGeneration(model, parameters, at | {TIME: times - plan.start}).reproduction_number()
        return {
            **{n: np.log(parameters[(model.in_groups(n) or [n])[0]]) for n in plan.spec.vary},
            "R": np.log(np.maximum(r, 1e-300)),
        }

    centre = logs(smoothed.means)
    steps = 1e-6 * (1 + np.abs(smoothed.means))
    nudged = [logs(smoothed.means + steps * unit) for unit in np.eye(steps.shape[1])]
    paths = []
    for name, log in centre.items():
        slopes = (np.column_stack([one[name] for one in nudged]) - log[:, None]) / steps
        variance = np.maximum(np.einsum("ra,rab,rb->r", slopes, smoothed.covariances, slopes), 0.0)
        band = np.exp(np.minimum(log + _BOTH_WAYS * np.sqrt(variance), 700))
        paths.append(Curve(name, times, np.exp(log), band))
    return tuple(paths)


def piecewise_paths(
    plan: Plan, estimates: dict[str, Estimate], values: dict[str, float]
) -> tuple[Curve, ...]:
    paths = []
    for first in plan.space.quantities:
        name, times = first.name, plan.space.changes.get(first.what.shared.name)
        if not times:
            continue
        periods = (replace(first.what, period=i + 1).name for i in range(len(times) + 1))
        pieces = [estimates.get(n, Estimate(values[n])) for n in periods]
        levels = np.repeat(
            np.array([(e.value, e.lower, e.upper) for e in pieces], dtype=np.float64).T, 2, axis=1
        )
        edges = np.repeat([plan.start, *times, plan.spec.data.times[-1]], 2)[1:-1]
        paths.append(Curve(name, edges, levels[0], levels[1:]))
    return tuple(paths)
