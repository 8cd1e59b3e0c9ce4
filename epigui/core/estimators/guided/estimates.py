"""Medians and 95% intervals of a guided fit's quantities, of R, and of growth."""

import math

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.diseases.knowledge import FATALITY, MEANINGS, RHO, kind_and_series
from epigui.core.estimators.guided.draws import Draws, parameter_values
from epigui.core.estimators.guided.forward import Evaluation, Forward
from epigui.core.estimators.guided.kernels import dominant_eigenvalues
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.estimators.guided.priors import in_days, parameter_key
from epigui.core.estimators.guided.structure import used_elsewhere
from epigui.core.estimators.spec import Estimate
from epigui.core.models.expression import evaluate, names_in
from epigui.core.models.model import TIME
from epigui.core.models.quantities import Aspect
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.stages import exit_rates, total_rate

_LEARNT = 0.7  # A posterior that is narrower than this share of its prior is an estimate.
_MOVED = 1.5  # So is one that lies this many of the prior's standard deviations from it.
_FIRST_DAYS = 7
_NUDGE = 1e-5
_EARLY = 0.1  # The share of all infections by which an outbreak has taken off.
SURE_OF_GROWTH = 0.9


def summarised(values: Floats, label: str, meaning: str, unit: str = "number") -> Estimate:
    if not np.isfinite(values).all():
        return Estimate(None, label=label, meaning=meaning, unit=unit)
    lower, median, upper = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    if upper - lower <= 1e-12 * abs(upper):
        return Estimate(median, label=label, meaning=meaning, unit=unit)
    return Estimate(median, float(values.std()), lower, upper, label, meaning, unit)


def prior_comparison(plan: GuidedPlan, draws: Draws) -> dict[str, tuple[float, float]]:
    """For each free unknown with a prior: its shift and its spread, in the prior's spreads."""
    unknowns = plan.unknowns
    with_prior = np.flatnonzero(unknowns.precisions)
    values = unknowns.on_prior_scales(draws.points.T).T[with_prior]
    scales = unknowns.precisions[with_prior] ** 0.5
    shifts = (np.median(values, axis=1) - unknowns.centres[with_prior]) * scales
    spreads = values.std(axis=1) * scales
    return {
        unknowns.items[i].name: (float(shift), float(spread))
        for i, shift, spread in zip(with_prior, shifts, spreads, strict=True)
    }


def take_off(plan: GuidedPlan, draws: Draws) -> slice:
    """The days of "R at the start": the first week, unless the outbreak took off only later.

    Clusters of travellers often come before it, with an R that says nothing of the disease.
    """
    first = plan.grid.lead
    so_far = np.cumsum(np.exp(np.median(draws.log_infections[first:], axis=1)))
    for day in range(first, first + int(np.searchsorted(so_far, _EARLY * so_far[-1]))):
        week = slice(day, day + _FIRST_DAYS)
        if np.mean(draws.log_r[week].mean(axis=0) > 0) >= SURE_OF_GROWTH:
            return week
    return slice(first, first + _FIRST_DAYS)


def effective_rates(forward: Forward, draws: Draws, week: slice) -> dict[str, Floats]:
    """The model's own parameters, in days, as they would give the periods and the start."""
    plan, values = forward.plan, parameter_values(forward, draws.logs)
    model, structure = plan.spec.model, plan.structure
    found = {p.name: values[p.name] for p in model.parameters}
    units = {p.name: p.unit for p in model.parameters}
    for compartment, period in structure.timed.periods.items():
        exits = exit_rates(model, compartment) or {}
        own = names_in(total_rate(exits)) - used_elsewhere(model, compartment)
        factor = 1 / (values[period] * evaluate(total_rate(exits), values))
        for name in own & set(units):
            found[name] = values[name] * factor ** {"rate": 1, "time": -1}.get(units[name], 0)
    for name in structure.scaled:
        found[name] = values[name] * np.exp(draws.log_transmission[week].mean(0))
    return found


def quantities(
    forward: Forward, draws: Draws, week: slice, compared: dict[str, tuple[float, float]]
) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """The estimates, and the assumptions: what was fixed, or stayed as its prior had it."""
    plan = forward.plan
    model, index = plan.spec.model, plan.unknowns.index
    estimates: dict[str, Estimate] = {}
    assumed: dict[str, Estimate] = {}

    def add(name: str, key: str, estimate: Estimate) -> None:
        shift, spread = compared.get(key, (0.0, 1.0))
        is_learnt = spread < _LEARNT or abs(shift) > _MOVED
        if key in (RHO, FATALITY):  # Each is narrowed by the other's prior, which is no evidence.
            is_learnt = spread < _LEARNT / 2
        elif model.is_a(Aspect.DISPERSION, key):
            is_learnt = key in compared
        (estimates if is_learnt else assumed)[name] = estimate

    rates = effective_rates(forward, draws, week)
    for one in model.parameters:
        key, label = parameter_key(one.name), model.label(one.name)
        name = key if one.name in index else one.name
        value = rates[one.name] / in_days(plan.spec, one.unit)
        if one.name in plan.structure.scaled:
            estimates[name] = summarised(value, label, mark("Transmission at the start"), one.unit)
        elif one.name not in plan.structure.held:
            add(name, key, summarised(value, label, one.meaning, one.unit))
    for name in plan.used:
        kind, series = kind_and_series(name)
        if name not in (RHO, FATALITY):
            value = np.exp(draws.logs[index[name]]).round(12)
            add(name, name, summarised(value, series, MEANINGS[kind], "days"))
    for counting in plan.countings:
        if share := counting.fraction:
            meaning = MEANINGS.get(share, mark("Reported fraction"))
            value = np.minimum(np.exp(draws.logs[index[share]]), 1.0)
            label = "" if share == FATALITY else model.label(share)
            add(share, share, summarised(value, label, meaning, "fraction"))
        if size := counting.dispersion:
            value, meaning = np.exp(draws.logs[index[size]]), plan.family.parameter_meaning
            add(size, size, summarised(value, model.label(size), meaning))
    return estimates, assumed


def _time_to(rates: Floats, label: str, meaning: str) -> Estimate:
    """To double, at these positive rates. Without end, if the interval reaches 0."""
    low, median, high = np.quantile(rates, [0.025, 0.5, 0.975]).tolist()
    longest = math.log(2) / low if low > 0 else None
    return Estimate(math.log(2) / median, None, math.log(2) / high, longest, label, meaning, "days")


def _growth_rates(staged: NextGeneration, r: Floats) -> Floats:
    change = staged.new * (r / staged.reproduction_number())[:, None, None] - staged.leaving
    change = np.nan_to_num(change)
    if (change[:, ~np.eye(change.shape[-1], dtype=bool)] >= 0).all():  # As in any usual model.
        return dominant_eigenvalues(change)
    return np.asarray(np.linalg.eigvals(change).real.max(axis=-1))


def _growth_now(forward: Forward, at: Evaluation, draws: Draws) -> Floats:
    """Linear draws tie R to the periods to first order, so the tie is undone in the same way."""
    plan, logs, log_r = forward.plan, draws.logs, draws.log_r[-1]
    model, last = plan.spec.model, forward.compartments @ at.solution.states[-1]
    # Groups that are left at different rates are also used up at different speeds.
    now = {
        n: max(last[i], 1e-9)
        for i, n in enumerate(model.compartment_names)
        if n not in model.infected
    }
    now[TIME] = plan.first_time + plan.grid.count

    def generation(own_logs: Floats) -> NextGeneration:
        return NextGeneration(plan.structure.staged.model, parameter_values(forward, own_logs), now)

    if not draws.is_linear:
        return _growth_rates(generation(logs), np.exp(log_r))
    centre = np.median(logs, axis=1)
    usual = generation(centre)
    growth = _growth_rates(usual, np.exp(np.median(log_r, keepdims=True)))[0]

    def log_r_needed(own_logs: Floats) -> float:
        staged = generation(own_logs)
        return float(np.log(staged.reproduction_number() / staged.reproduction_number(growth)))

    for key in filter(plan.unknowns.is_free, plan.parameter_keys.values()) if growth > 0 else ():
        i = plan.unknowns.index[key]
        nudged = centre + _NUDGE * (np.arange(len(centre)) == i)
        log_r = log_r - (log_r_needed(nudged) - log_r_needed(centre)) / _NUDGE * (
            logs[i] - centre[i]
        )
    return _growth_rates(usual if growth > 0 else generation(logs), np.exp(log_r))


def r_at_start(forward: Forward, draws: Draws, week: slice) -> Floats:
    """Without immunity, for each draw."""
    plan, values = forward.plan, parameter_values(forward, draws.logs)
    times = plan.middays[week, None] if plan.is_seasonal else np.zeros((1, 1))
    start = NextGeneration(plan.structure.timed.model, values, plan.all_susceptible | {TIME: times})
    with np.errstate(divide="ignore"):  # Out of season it may be 0.
        log_potential = np.log(start.reproduction_number()).mean(axis=0)
    return np.asarray(np.exp(log_potential + draws.log_transmission[week].mean(axis=0)))


def derived(forward: Forward, at: Evaluation, draws: Draws, r0: Floats) -> dict[str, Estimate]:
    r_now = np.exp(draws.log_r[-1])
    growth = _growth_now(forward, at, draws)
    found = {
        "R0": summarised(r0, "R₀", mark("R at the start")),
        "R_now": summarised(r_now, "R", mark("R now")),
        "growth_rate": summarised(growth, "r", mark("Growth rate now"), "daily"),
    }
    if np.median(growth) > 0:
        return found | {"doubling_time": _time_to(growth, "", mark("Doubling time now"))}
    return found | {"halving_time": _time_to(-growth, "", mark("Halving time now"))}
