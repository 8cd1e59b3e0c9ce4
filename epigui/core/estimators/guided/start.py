"""Where the search starts: infections that follow the smoothed counts, a delay earlier."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from epigui.core.base.arrays import Floats
from epigui.core.estimators.guided.forward import BOUNDLESS
from epigui.core.estimators.guided.initial import INFECTED
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.models.model import POPULATION
from epigui.core.models.reproduction import NextGeneration

_MOST_INFECTED = 0.7  # Of the population.


def usual_parameters(plan: GuidedPlan) -> dict[str, float]:
    values = {name: plan.unknowns[key].median for name, key in plan.parameter_keys.items()}
    return values | {POPULATION: plan.population or BOUNDLESS}


def _log_counted_infections(plan: GuidedPlan, stay: float) -> Floats:
    """On each day."""
    grid, rows, model = plan.grid, plan.series[0], plan.spec.model
    starts, ends = grid.days(rows.starts), grid.days(rows.times)
    if rows.is_flow:
        rates = rows.values / rows.completeness / (ends - starts)
    elif rows.role in model.infected or rows.role not in model.compartment_names:
        rates = rows.values / stay
    else:
        rates = np.abs(np.gradient(rows.values, ends))
    days = np.arange(math.floor(starts[0]), math.ceil(ends[-1])) + 0.5
    width = float(np.clip(len(days) / 15, 1.0, 4.0))
    daily = gaussian_filter1d(np.interp(days, (starts + ends) / 2, rates), width, mode="nearest")
    logs = gaussian_filter1d(np.log(daily + min(0.05, 1e-4 * daily.max())), width, mode="nearest")
    span = min(len(days) - 1, 14)
    growth = np.clip((logs[span] - logs[0]) / max(span, 1), 0.0, 0.15)
    wanted = np.arange(grid.count) + plan.lag
    return np.asarray(np.interp(wanted, days, logs) + growth * np.minimum(wanted - days[0], 0.0))


def starting_point(plan: GuidedPlan) -> Floats:
    unknowns, model = plan.unknowns, plan.spec.model
    stays = np.minimum(
        NextGeneration(plan.structure.timed.model, usual_parameters(plan)).periods(), 365
    )
    stay = float(stays[model.infected.index(model.index_compartment)])
    logs = _log_counted_infections(plan, stay)
    values, share = unknowns.centres.copy(), 1.0
    least = float(np.exp(logs).sum()) / (_MOST_INFECTED * (plan.hosts or math.inf))
    if plan.anchor:
        share = unknowns[plan.anchor].median
        if unknowns.is_free(plan.anchor) and share < least and not plan.is_prolonged:
            share = min(least, 0.95)
            values[unknowns.index[plan.anchor]] = unknowns[plan.anchor].coordinate(share)
    logs -= math.log(max(share, least * _MOST_INFECTED / 0.9 if plan.is_prolonged else least))
    values[unknowns.size - len(plan.edges) + 1 :] = logs[plan.edges[:-1]]
    if INFECTED in plan.initial and unknowns[INFECTED].power:
        values[unknowns.index[INFECTED]] = logs[0] + math.log(stay)
    for counting, rows in zip(plan.countings, plan.series, strict=True):
        if unknowns.is_free(counting.dispersion or "") and plan.noise != "normal":
            values[unknowns.index[counting.dispersion or ""]] = math.log(10.0)
        if counting is not plan.countings[0] and rows.is_delayed and plan.series[0].is_flow:
            name = counting.fraction or ""
            if unknowns.is_free(name):
                own = min(share * rows.values.sum() / plan.series[0].values.sum(), 0.95)
                values[unknowns.index[name]] = unknowns[name].coordinate(own)
    return unknowns.point(values)
