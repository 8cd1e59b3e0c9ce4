"""Named simulations side by side, with what each averts against the first."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.laboratory.common import deterministic
from epigui.core.laboratory.spec import Amount, Scenario, Scenarios, ScenariosSpec
from epigui.core.solvers.methods import check_positive
from epigui.core.solvers.prepared import PreparedSimulation
from epigui.core.solvers.simulation import prepare

MAX_SCENARIOS = 8
_POINTS = 4001


def _measure(
    prepared: PreparedSimulation, times: Floats, capacity: float | None
) -> tuple[Floats, dict[str, float]]:
    """The infectious at each time, and the figures, which are read off a finer grid."""
    fine = np.unique(
        np.append(
            np.linspace(0, times[-1], _POINTS), np.minimum(prepared.schedule.breaks, times[-1])
        )
    )
    path = prepared.path(fine)
    infectious = path @ prepared.infectious
    figures = {
        "peak": float(infectious.max()),
        "peak_time": float(fine[infectious.argmax()]),
        "infections": float(prepared.ever_infected(path)),
    }
    if "deaths" in prepared.model.flows:
        figures["deaths"] = float((path @ prepared.model.weights("deaths")).sum())
    if capacity:
        figures["time_over_capacity"] = float(np.trapezoid(1.0 * (infectious > capacity), fine))
    return prepared.path(times) @ prepared.infectious, figures


def _by_group(prepared: PreparedSimulation, end: float) -> dict[str, dict[str, float]]:
    model = prepared.model
    if model.groups is None:
        return {}
    paths = prepared.group_paths(np.array([0.0, end]))
    figures = {"infections": prepared.ever_infected(paths)}
    if "deaths" in model.flows:
        figures["deaths"] = paths[:, -1] @ model.weights("deaths")
    return {
        name: {key: float(values[g]) for key, values in figures.items()}
        for g, name in enumerate(model.groups.names)
    }


def _amount(values: Floats) -> Amount:
    """The first value is at the parameters themselves, and the rest at their draws."""
    if len(values) == 1:
        return Amount(float(values[0]))
    return Amount(float(values[0]), *np.quantile(values[1:], [0.025, 0.975]).tolist())


def compare(spec: ScenariosSpec, progress: Progress = SILENT) -> Scenarios:
    if not 1 <= len(spec.scenarios) <= MAX_SCENARIOS:
        raise InputError(
            "bad_scenarios", "There can be 1 to {limit} scenarios.", limit=MAX_SCENARIOS
        )
    if spec.capacity is not None:
        check_positive(tr("The capacity"), spec.capacity)
    first = next(iter(spec.scenarios.values()))
    scenarios: list[Scenario] = []
    baseline: dict[str, Floats] = {}
    for name, own in spec.scenarios.items():
        if own.time_unit != first.time_unit:
            raise InputError(
                "mixed_units", "“{name}” has another unit of time than the baseline.", name=name
            )
        prepared, times = prepare(replace(deterministic(own), until=first.until, every=first.every))
        measured = []
        for one in (prepared, *prepared.alternatives()):
            progress.update(len(scenarios) / len(spec.scenarios))
            measured.append(_measure(one, times, spec.capacity))
        curves = np.array([curve for curve, _ in measured])
        figures = {key: np.array([found[key] for _, found in measured]) for key in measured[0][1]}
        baseline = baseline or dict(figures)
        # Differences are taken draw by draw, which needs the same draws on both sides.
        paired = slice(None if own.factors == first.factors else 1)
        for key in {"infections", "deaths"} & set(figures) & set(baseline):
            figures[f"{key}_averted"] = baseline[key][paired] - figures[key][paired]
        band = np.quantile(curves[1:], [0.025, 0.975], axis=0) if len(curves) > 1 else None
        amounts = {key: _amount(figures[key]) for key in sorted(figures)}
        scenarios.append(Scenario(name, curves[0], band, amounts, _by_group(prepared, times[-1])))
    return Scenarios(spec, times, tuple(scenarios))
