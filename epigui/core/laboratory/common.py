"""What the questions asked of a simulation share."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError
from epigui.core.estimators.spec import FitResult
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.solvers.interventions import Change
from epigui.core.solvers.methods import method_of
from epigui.core.solvers.spec import SimulationSpec


def deterministic(spec: SimulationSpec) -> SimulationSpec:
    """A stochastic spec's differential equations."""
    if not method_of(spec.method).is_stochastic:
        return spec
    return replace(spec, method="ode", step=None, runs=1, environment={})


def fitted_values(
    model: Model, values: Mapping[str, float], draws: Mapping[str, Floats]
) -> tuple[dict[str, float], dict[str, tuple[float, ...]]]:
    """A fit's values and uncertainty, as a simulation spec's `values` and `factors`."""
    names = {*model.parameter_names, *model.compartment_names} - {model.susceptible}
    own = {name: float(v) for name, v in values.items() if name_and_group(name)[0] in names}
    return own, {
        n: tuple((np.asarray(d) / own[n]).tolist()) for n, d in draws.items() if own.get(n)
    }


def _fitted_changes(result: FitResult) -> tuple[Change, ...]:
    """Piecewise and drifting rates, as multiples of their first value."""
    changes = []
    for path in (path for path in result.paths if path.role != "R"):
        times, ratios = path.times - result.start, path.mean / result.values[path.role]
        if name_and_group(path.role)[0] in result.changes:
            steps = zip(times[2::2].tolist(), ratios[2::2].tolist(), strict=True)
            changes += [Change(path.role, (time,), (ratio,), True) for time, ratio in steps]
        else:
            rows = np.unique(np.linspace(0, len(times) - 1, 300).astype(int))
            changes.append(
                Change(path.role, tuple(times[rows].tolist()), tuple(ratios[rows].tolist()), True)
            )
    return tuple(changes)


def baseline(result: FitResult) -> SimulationSpec:
    """The fitted model, for half as long again as the data. Time 0 is the fit's start."""
    spec = result.spec
    if result.guided:
        raise InputError(
            "changing_fit",
            "That fit's rates change over time, so it has no constant ones to simulate with. "
            "Forecast from it instead, with measures if you wish (forecast --cut).",
        )
    values, factors = fitted_values(spec.model, result.values, result.draws)
    until = float(f"{1.5 * (spec.data.times[-1] - result.start):.2g}")
    return SimulationSpec(
        spec.model,
        until,
        values,
        round_spacing(until),
        spec.solver,
        spec.step,
        spec.data.time_unit,
        spec.seed,
        factors={} if result.paths else factors,  # One factor cannot stand for a changing rate.
        changes=_fitted_changes(result),
    )


def round_spacing(until: float) -> float:
    """A round time between rows that gives a smooth curve."""
    steps = (m * 10.0**e for e in range(-6, 12) for m in (1, 2, 5))
    return 1.0 if 120 <= until <= 1000 else next((s for s in steps if until / s <= 400), until)
