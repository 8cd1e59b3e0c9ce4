"""What a fit needs for a model that has groups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, Message, joined, listing, mark, message, phrase
from epigui.core.data.dataset import Dataset, Series
from epigui.core.estimators.initial_state import InitialState, initial_state
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import EACH, name_and_group
from epigui.core.likelihoods.observations import Observed
from epigui.core.models.model import POPULATION, Model

_MANY_IMMUNE = 0.02
_MANY_UNGROUPED = 5  # Per cent. Fewer bias the rates too little to warn of.


def each_named(spec: FitSpec, names: Iterable[str]) -> set[str]:
    """With "gamma[*]" spelt out, for the groups whose value is not fixed."""
    found = set()
    for name in names:
        shared, group = name_and_group(name)
        if group != EACH:
            found.add(name)
        elif spec.model.groups is None:
            raise InputError(
                "no_groups",
                "{name} can differ by group only in a model that has groups.",
                name=shared,
            )
        else:
            found |= set(spec.model.in_groups(shared)) - set(spec.fixed)
    return found


def notes_on_counts(model: Model, data: Dataset) -> list[Message]:
    """What of the counts a model's groups cannot use. `data` are from `counts_by_group`."""
    if model.groups is None:
        return []
    if all(name_and_group(role)[1] is None for role in data.roles):
        text = mark("The data have no counts of these groups, so only their total is fitted.")
        return [message("only_totals", text)]
    return [
        note
        for note in data.notes
        if note.code == "partly_covered"
        or (note.code == "ungrouped" and float(str(note.values["share"])) > _MANY_UNGROUPED)
    ]


def check_assumptions(spec: FitSpec, state: InitialState) -> Iterator[Message]:
    """What a model's groups bring, and the data may not share."""
    model, groups, population = spec.model, spec.model.groups, state.fixed.get(POPULATION)
    if groups is None or not population:
        return
    for name in model.with_role("removed"):
        is_spread = not set(model.in_groups(name)) <= set(state.fixed)
        if is_spread and spec.fixed.get(name, 0.0) > _MANY_IMMUNE * population:
            yield message(
                "even_immunity",
                "{name} is spread over the groups by their populations, but an outbreak reaches "
                "some far more than others, and their rates depend on it. Give each group's, or "
                "put the start at the outbreak's beginning.",
                name=model.label(name),
            )


def population_notes(spec: FitSpec) -> list[Message]:
    groups, said = spec.model.groups, {*spec.fixed, *spec.free, *spec.bounds, *spec.priors}
    if not (groups and groups.is_shipped) or spec.data.population or POPULATION in said:
        return []
    text = message(
        "whole_country",
        "The population is taken as all of {country}, {count}. Give N if the counts are of a part.",
        country=groups.source,
        count=float(round(groups.population)),
    )
    return [text]


def _share_of(model: Model, roles: Iterable[str]) -> float:
    assert model.groups
    shares = dict(zip(model.groups.names, model.groups.shares.tolist(), strict=True))
    return sum(shares.get(name_and_group(role)[1] or "", 1.0) for role in roles)


def _totals(model: Model, series: Sequence[Series]) -> list[Series]:
    """Scaled up where some groups are not counted. They only guide the choice of a start."""
    parts = defaultdict(list)
    for one in series:
        parts[name_and_group(one.role)[0]].append(one)
    totals = []
    for role, own in parts.items():
        values = np.array([one.values for one in own])
        total = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        share = _share_of(model, (one.role for one in own))
        totals.append(replace(own[0], role=role, values=total / share))
    return totals


def observed_totals(series: Sequence[Observed]) -> list[Observed]:
    """Each series added up over the groups that are counted, as a guide to starting values."""
    parts = defaultdict(list)
    for one in series:
        parts[name_and_group(one.role)[0]].append(one)
    totals = []
    for role, own in parts.items():
        if len(own) == 1:
            totals.append(replace(own[0], role=role))
            continue
        starts, times, values = (
            np.concatenate([getattr(one, field) for one in own])
            for field in ("starts", "times", "values")
        )
        times, firsts, rows = np.unique(times, return_index=True, return_inverse=True)
        totals.append(
            Observed(role, starts[firsts], times, np.bincount(rows, values).astype(float))
        )
    return totals


def initial_state_by_group(spec: FitSpec, series: list[Series], free: set[str]) -> InitialState:
    """The start is chosen on the totals. A group has its share of each, unless more is known."""
    model, data = spec.model, spec.data
    assert model.groups
    own_fixed = {name: v for name, v in spec.fixed.items() if name_and_group(name)[1] is not None}
    own_free = {name for name in free if name_and_group(name)[1] is not None}
    _check_own_values(model, series, {*own_fixed, *own_free})
    fixed = {name: value for name, value in spec.fixed.items() if name not in own_fixed}
    # For the totals, what is said of a group stands for its compartment or reported fraction.
    as_free = {name_and_group(name)[0] for name in own_free} - set(fixed) - free
    as_fixed = {
        name: sum(own_fixed.get(own, 0.0) for own in model.in_groups(name))
        for name in set(model.compartment_names) - {*fixed, *free, *as_free}
        if own_fixed.keys() & model.in_groups(name)
    }
    if POPULATION not in {*fixed, *free}:  # Ages hold for a part of their country too.
        is_local = model.groups.is_shipped and data.population
        fixed[POPULATION] = (is_local and data.population) or model.groups.population
    on_totals = replace(spec, fixed=fixed | as_fixed)
    state = initial_state(on_totals, _totals(model, series), (free - own_free) | as_free)
    state.free = (state.free - as_free) | own_free
    for name in {*as_fixed, *as_free} & set(model.compartment_names):
        state.fixed[name] = 0.0
    state.fixed |= own_fixed
    _take_groups_from_data(spec, series, state)
    is_told = any(name_and_group(name)[0] in model.infected for name in (*spec.fixed, *free))
    if not is_told and model.index_compartment not in state.from_data:
        index = model.index_compartment  # No single case can be spread over the groups.
        state.fixed.pop(index, None)
        state.assumed.discard(index)
        state.free.add(index)
    return state


def _check_own_values(model: Model, series: Sequence[Series], named: set[str]) -> None:
    if named & set(model.in_groups(model.susceptible)):
        raise InputError(
            "group_remainder",
            "In a fit, each group's {name} is the rest of its population. Give its other "
            "compartments instead.",
            name=model.susceptible,
        )
    for one in series:
        if name_and_group(one.role)[1] is None:
            fractions = {model.fraction_of(own, named) for own in model.in_groups(one.role)}
            if len(fractions) > 1:
                raise InputError(
                    "total_with_fractions",
                    "“{column}” counts all groups together, so its reported fraction cannot "
                    "differ by group.",
                    column=one.column,
                )


def _take_groups_from_data(spec: FitSpec, series: Sequence[Series], state: InitialState) -> None:
    row = np.abs(spec.data.times - state.start).argmin()
    for one in series:
        total, group = name_and_group(one.role)
        is_open = one.role not in {*state.fixed, *state.free} and total not in spec.fixed
        is_seen = total in state.from_data and not np.isnan(one.values[row])
        if group is not None and is_seen and is_open:
            state.from_data.add(one.role)
            if total != spec.model.susceptible:
                state.fixed[one.role] = float(one.values[row])


def merged_by_series(warnings: Iterable[Message]) -> list[Message]:
    """A warning that many groups' series share is given once, with the names of the rest."""
    alike: dict[str, list[Message]] = defaultdict(list)
    for warning in warnings:
        alike[warning.template].append(warning)
    merged = []
    for first, *others in alike.values():
        columns = listing((other.values["column"] for other in others), 6)
        text = joined([first, phrase("The same holds for: {columns}.", columns=columns)], " ")
        merged.append(Message(first.code, text.template, text.values) if others else first)
    return merged
