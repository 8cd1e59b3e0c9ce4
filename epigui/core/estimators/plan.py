"""A fit spec checked and resolved: what is fitted, from when, and what is estimated."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    mark,
    message,
    require_one_of,
    tr,
)
from epigui.core.base.units import TIME_UNITS
from epigui.core.estimators import compatibility, selection
from epigui.core.estimators.initial_state import InitialState, initial_state
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods.families import FAMILIES, Family
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.space import Quantity, Space, piece_name
from epigui.core.models import settings
from epigui.core.models.model import POPULATION
from epigui.core.solvers.methods import check_positive, check_step_count, step_of

MAX_STARTS = 200
_MAX_STEPS = 1_000_000
_POPULATION_MEANING = mark("Population")
_WALK_MEANING = mark("Drift per root of time")
_RHO_MEANING = mark("Reported fraction")


@dataclass(frozen=True, eq=False)
class Plan:
    spec: FitSpec
    noise: str
    start: float
    series: tuple[Observed, ...]
    space: Space
    assumed: frozenset[str]  # Infected compartments left at a default.
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    likelihood: str = "trajectory"
    anchors: tuple[Floats, Floats] | None = None
    has_curves: bool = True  # False if only the estimates are wanted.

    @property
    def family(self) -> Family:
        return FAMILIES[self.noise]

    @property
    def count(self) -> int:
        return sum(len(s.values) for s in self.series)


def make_plan(spec: FitSpec) -> Plan:
    model, data = spec.model, spec.data
    notes: list[Message] = []
    warnings: list[Message] = []
    usable = selection.usable_series(model, data, notes)
    noise = _noise(spec) or selection.default_noise(usable)
    kind = compatibility.check(spec, noise, [series.role for series in usable])
    for values in (spec.fixed, spec.guesses):
        settings.check_values(model, values)
    free = {*spec.free, *spec.bounds, *spec.priors}
    if both := free & set(spec.fixed):
        raise InputError(
            "fixed_and_free", "{names} cannot be both fixed and estimated.", names=listing(both)
        )
    state = initial_state(spec, usable, free)
    check_step_count(data.times[-1] - state.start, step_of(spec.solver, spec.step), _MAX_STEPS)
    family = FAMILIES[noise]
    series = [
        selection.observed(s, data, family, state.start, s.role in state.from_data, warnings)
        for s in usable
    ]
    series = [s for s in series if len(s.values)]
    if spec.start is not None and spec.start > min(s.starts[0] for s in usable):
        notes.append(message("rows_before_start", "Counts from before the start are left out."))
    if not any((s.values > 0).any() for s in series):
        raise InputError("nothing_to_fit", "There is no count above zero to fit after the start.")
    space = _space(spec, state, family, series)
    notes += state.notes + settings.remainder_notes(model, space.remainder)
    plan = Plan(
        spec,
        noise,
        state.start,
        tuple(series),
        space,
        frozenset(state.assumed),
        tuple(notes),
        tuple(warnings),
        kind,
        selection.complete_rows(spec, usable, state) if kind == "one-step" else None,
    )
    if plan.count < max(len(space.free), space.curve_size + 1):
        raise InputError(
            "too_few_points",
            "{count} data points are too few to estimate {size} parameters ({names}). "
            "Add data, or fix some of the parameters.",
            count=plan.count,
            size=len(space.free),
            names=listing(space.free_names),
        )
    return plan


def _noise(spec: FitSpec) -> str | None:
    require_one_of(tr("method"), spec.method, METHODS)
    if not 1 <= spec.starts <= MAX_STARTS or spec.seed < 0:
        raise InputError(
            "bad_search",
            "The number of starts must be 1 to {limit}, and the seed cannot be negative.",
            limit=MAX_STARTS,
        )
    method = METHODS[spec.method]
    if spec.noise is not None:
        require_one_of(tr("noise family"), spec.noise, FAMILIES)
    return spec.noise or method.noise


def _space(spec: FitSpec, state: InitialState, family: Family, series: list[Observed]) -> Space:
    model = spec.model
    quantities = _curve_quantities(spec, state)
    changes = {name: times for name, times in spec.changes.items() if times}
    quantities += _pieces(spec, changes, quantities, state.start) + _dispersions(
        spec, family, series
    )
    quantities += [
        Quantity(f"walk_{name}", _WALK_MEANING, "noise", None, 1e-5, 3.0) for name in spec.vary
    ]
    named = [*spec.fixed, *spec.free, *spec.bounds, *spec.guesses, *spec.priors]
    known = [q.name for q in quantities]
    settings.check_names((n for n in named if n != family.parameter), known)
    rest = settings.remainder(model, {*state.fixed, *state.free})
    if rest is None and state.free & {POPULATION, *model.compartment_names}:
        raise InputError(
            "no_remainder",
            "The compartments must add up to N, so leave {name} or N to follow from the rest.",
            name=model.susceptible,
        )
    resolved = [
        replace(q, value=None) if q.name == rest else _resolved(q, spec, state, family)
        for q in quantities
    ]
    if POPULATION not in state.free and (rest != POPULATION or model.susceptible in state.fixed):
        settings.balanced(model, {q.name: q.value or 0.0 for q in resolved}, rest)
    return Space(model, tuple(resolved), rest, changes)


def _curve_quantities(spec: FitSpec, state: InitialState) -> list[Quantity]:
    """With their default values (None: estimated), and limits far beyond any real outbreak."""
    data = spec.data
    span = data.times[-1] - state.start
    fastest = max(50 / data.interval, 20 * TIME_UNITS[data.time_unit].days)
    limits = {"rate": (1e-7 / span, fastest), "fraction": (1e-8, 1.0)}
    most = state.fixed.get(POPULATION, settings.MAX_POPULATION)
    return [
        *(
            Quantity(
                p.name,
                p.meaning,
                p.unit,
                None if p.unit == "rate" else p.default,
                *limits.get(p.unit, (1e-8, 1e12)),
            )
            for p in spec.model.parameters
        ),
        Quantity(POPULATION, _POPULATION_MEANING, "people", None, 1.0, settings.MAX_POPULATION),
        *(
            Quantity(c.name, c.meaning, "people", 0.0, 1e-8 * min(most, 1.0), most)
            for c in spec.model.compartments
        ),
        Quantity("rho", _RHO_MEANING, "fraction", 1.0, *limits["fraction"]),
    ]


def _pieces(
    spec: FitSpec, changes: dict[str, tuple[float, ...]], quantities: list[Quantity], start: float
) -> list[Quantity]:
    """The later values of the parameters that change."""
    known, pieces = {q.name: q for q in quantities}, []
    for name, times in changes.items():
        names = [piece_name(name, i + 1) for i in range(len(times))]
        if not all(a < b for a, b in pairwise((start, *times, spec.data.times[-1]))) or set(
            names
        ) & set(known):
            raise InputError(
                "bad_change",
                "The changes of {name} must come in order, between {first} and {last}.",
                name=name,
                first=spec.data.time_text(start),
                last=spec.data.time_text(spec.data.times[-1]),
            )
        for piece, time in zip(names, times, strict=True):
            since = spec.data.time_text(time)
            pieces.append(replace(known[name], name=piece, since=since, value=None))
    return pieces


def _dispersions(spec: FitSpec, family: Family, series: list[Observed]) -> list[Quantity]:
    roles = [] if METHODS[spec.method].pools_noise else [s.role for s in series]
    names = family.dispersion_names(roles)
    values = [s.values for s in series]
    groups = values if len(names) > 1 else [np.concatenate(values)]
    return [
        Quantity(name, family.parameter_meaning, "noise", None, *family.limits(group))
        for name, group in zip(names, groups, strict=False)
    ]


def _resolved(quantity: Quantity, spec: FitSpec, state: InitialState, family: Family) -> Quantity:
    name = quantity.name
    # `sigma` stands for every series' sigma.
    alias = "sigma" if name.startswith("sigma_") else name
    value = state.fixed.get(name, state.fixed.get(alias))
    if value is not None and name not in state.free:
        if quantity.unit == "noise" or name == "rho":
            check_positive(name, value)
        return replace(quantity, value=float(value))
    if name not in state.free and alias not in state.free:
        return quantity
    low, high = spec.bounds.get(name, spec.bounds.get(alias, (None, None)))
    for bound in (low, high):
        settings.check_values(spec.model, {name: bound} if bound else {})
    if prior := spec.priors.get(name, spec.priors.get(alias)):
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
