"""The quantities of a fit: which exist, which are fixed, and the range of the others."""

from collections.abc import Set
from dataclasses import replace
from itertools import pairwise

import numpy as np

from epigui.core.base.messages import InputError, mark
from epigui.core.base.units import TIME_UNITS
from epigui.core.estimators.initial_state import InitialState
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import EACH, in_group
from epigui.core.likelihoods.families import Family
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.space import FitQuantity, Space
from epigui.core.models import settings
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import (
    DAILY_NOISE_MEANING,
    Aspect,
    Quantity,
    after_changes,
    daily_noise,
    drift,
    fraction,
)
from epigui.core.models.transmission import transmission_parameters
from epigui.core.solvers.methods import check_positive

_FRACTION_LIMITS = (1e-8, 1.0)


def space_of(spec: FitSpec, state: InitialState, family: Family, series: list[Observed]) -> Space:
    model, named = spec.model, {*state.fixed, *state.free}
    changes = {name: times for name, times in spec.changes.items() if times}
    quantities = _model_quantities(spec, state) + _fractions(spec, series, named)
    quantities = _with_own_values(spec, quantities, named)
    quantities += _later_values(spec, changes, quantities, state.start)
    quantities += _dispersions(spec, family, series, named)
    quantities += [
        FitQuantity(drift(name), mark("Drift per root of time"), "noise", None, 1e-5, 3.0)
        for name in spec.vary
    ]
    quantities += _daily_noises(spec, named)
    given = [*spec.fixed, *spec.free, *spec.bounds, *spec.guesses, *spec.priors]
    known = [q.name for q in quantities]
    for q in quantities:
        known += (
            [] if q.what.group is None else [q.what.shared.name, in_group(q.what.shared.name, EACH)]
        )
    settings.check_names((n for n in given if n != family.parameter), dict.fromkeys(known))
    rest = settings.remainder(model, named)
    if rest is None and state.free & {POPULATION, *model.compartment_names}:
        raise InputError(
            "no_remainder",
            "The compartments must add up to N, so leave {name} or N to follow from the rest.",
            name=model.susceptible,
        )
    resolved = [
        replace(q, value=None) if q.name == rest else _resolved(q, spec, state) for q in quantities
    ]
    if model.groups:
        if POPULATION not in state.free:
            settings.check_balance(model, {q.name: q.value or 0.0 for q in resolved}, rest)
    elif POPULATION not in state.free and (rest != POPULATION or model.susceptible in state.fixed):
        values = settings.balanced(model, {q.name: q.value or 0.0 for q in resolved}, rest)
        _check_susceptible(spec, values, {q.name for q in resolved if q.value is None} - {rest})
    return Space(model, tuple(resolved), rest, changes)


def _check_susceptible(spec: FitSpec, values: dict[str, float], free: Set[str | None]) -> None:
    """Transmission cannot be estimated where nobody can ever be infected."""
    model = spec.model
    sources = {model.transitions[j].source for j in model.infections}
    can_fill = any(transition.target in sources for transition in model.transitions)
    if can_fill or any(name is None or name in free or values[name] for name in sources):
        return
    if free & transmission_parameters(model):
        raise InputError(
            "nobody_susceptible",
            "Nobody is susceptible at the start: the other compartments hold the whole population "
            "(N = {population}). Raise N, or lower or estimate {name}.",
            population=values[POPULATION],
            name=model.label(model.index_compartment),
        )


def _model_quantities(spec: FitSpec, state: InitialState) -> list[FitQuantity]:
    """With their default values (None: estimated), and limits far beyond any real outbreak."""
    data = spec.data
    span = data.times[-1] - state.start
    fastest = max(50 / data.interval, 20 * TIME_UNITS[data.time_unit].days)
    limits = {"rate": (1e-7 / span, fastest), "fraction": _FRACTION_LIMITS}
    quantities = []
    for p in spec.model.parameters:
        what, value = Quantity(Aspect.PARAMETER, p.name), None if p.unit == "rate" else p.default
        lower, upper = limits.get(p.unit, (1e-8, 1e12))
        quantities.append(FitQuantity(what, p.meaning, p.unit, value, lower, upper))
    what, most = Quantity(Aspect.POPULATION, POPULATION), settings.MAX_POPULATION
    quantities.append(FitQuantity(what, mark("Population"), "people", None, 1.0, most))
    most = state.fixed.get(POPULATION, most)
    for c in spec.model.compartments:
        what = Quantity(Aspect.INITIAL_VALUE, c.name)
        quantities.append(FitQuantity(what, c.meaning, "people", 0.0, 1e-8 * min(most, 1.0), most))
    return quantities


def _fractions(spec: FitSpec, series: list[Observed], named: set[str]) -> list[FitQuantity]:
    """The shared one, and those that series have to themselves. Each is 1 unless it is set."""
    found = [fraction(), *(spec.model.fraction_of(s.role, named) for s in series)]
    return [
        FitQuantity(what, mark("Reported fraction"), "fraction", 1.0, *_FRACTION_LIMITS)
        for what in dict.fromkeys(one.shared for one in found if one)
    ]


def _with_own_values(
    spec: FitSpec, shared: list[FitQuantity], named: set[str]
) -> list[FitQuantity]:
    """Each is followed by those of the groups that are named, and left out if all are."""
    found = []
    for one in shared:
        own = [
            spec.model.quantity(name) for name in spec.model.in_groups(one.name) if name in named
        ]
        if len(own) < len(spec.model.in_groups(one.name)) or not own:
            found.append(one)
        found += [replace(one, what=what) for what in own if what]
    return found


def _later_values(
    spec: FitSpec, changes: dict[str, tuple[float, ...]], firsts: list[FitQuantity], start: float
) -> list[FitQuantity]:
    """Of the parameters that change."""
    known, later = {q.name: q for q in firsts}, []
    for name, times in changes.items():
        is_ordered = all(a < b for a, b in pairwise((start, *times, spec.data.times[-1])))
        for count, time in enumerate(times, start=1):
            what, since = after_changes(name, count), spec.data.time_text(time)
            if not is_ordered or what.name in known:
                raise InputError(
                    "bad_change",
                    "The changes of {name} must come in order, between {first} and {last}.",
                    name=name,
                    first=spec.data.time_text(start),
                    last=spec.data.time_text(spec.data.times[-1]),
                )
            later += [
                replace(q, what=replace(what, group=q.what.group), since=since, value=None)
                for q in firsts
                if q.what.shared.name == name
            ]
    return later


def _dispersions(
    spec: FitSpec, family: Family, series: list[Observed], named: set[str]
) -> list[FitQuantity]:
    whose = family.dispersions(spec.model, [s.role for s in series], named)
    if METHODS[spec.method].pools_noise:
        whose = {role: replace(what.shared, series="") for role, what in whose.items()}
    found = []
    for what in dict.fromkeys(whose.values()):
        values = np.concatenate([s.values for s in series if whose[s.role] == what])
        limits = family.limits(values)
        found.append(FitQuantity(what, family.parameter_meaning, "noise", None, *limits))
    return found


def _daily_noises(spec: FitSpec, named: set[str]) -> list[FitQuantity]:
    """A parameter has none unless it is named."""
    return [
        FitQuantity(what, DAILY_NOISE_MEANING, "noise", None, 1e-3, 3.0)
        for what in (daily_noise(p.name) for p in spec.model.parameters)
        if what.name in named and spec.model.quantity(what.name) == what
    ]


def _resolved(quantity: FitQuantity, spec: FitSpec, state: InitialState) -> FitQuantity:
    name, what = quantity.name, quantity.what
    # What is said of `k` or `sigma` holds for every series of which nothing else is said.
    is_named = name in state.fixed or name in state.free
    shared = what.subject if what.aspect is Aspect.DISPERSION else what.shared.name
    value = state.fixed.get(name, state.fixed.get(shared))
    if value is not None and name not in state.free:
        if what.aspect is Aspect.DAILY_NOISE:  # It may be zero.
            if value > quantity.upper:
                raise InputError(
                    "bad_daily_noise",
                    "{name} is a share of the rate, such as 0.2 for 20%, and at most {limit}.",
                    name=name,
                    limit=quantity.upper,
                )
        elif quantity.unit == "noise" or what.aspect is Aspect.FRACTION:
            check_positive(name, value)
        return replace(quantity, value=float(value))
    if not is_named and shared not in state.free:
        return quantity
    low, high = spec.bounds.get(name, spec.bounds.get(shared, (None, None)))
    for bound in (low, high):
        settings.check_values(spec.model, {name: bound} if bound else {})
    if prior := spec.priors.get(name, spec.priors.get(shared)):
        least, most = prior.support
        low, high = max(low or 0.0, least), min(quantity.upper if high is None else high, most)
    upper = quantity.upper if high is None else high
    lower = low or min(quantity.lower, upper * 1e-6)
    if not lower < upper:
        raise InputError(
            "bad_bounds",
            "The lower bound of {name} ({lower}) must be below its upper bound ({upper}).",
            name=name,
            lower=float(lower),
            upper=float(upper),
        )
    return replace(quantity, value=None, lower=float(lower), upper=float(upper))
