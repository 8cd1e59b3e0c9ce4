"""Which of the data a fit uses."""

from collections.abc import Collection

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.data.counts import check_kind
from epigui.core.data.dataset import Dataset, Series
from epigui.core.estimators.initial_state import InitialState
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods.families import Family
from epigui.core.likelihoods.observations import Observed
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import Aspect


def roles_of(model: Model) -> tuple[str, ...]:
    return (*model.observables, *model.in_groups(*model.observables))


def check_roles(model: Model, roles: Collection[str]) -> None:
    for role in roles:
        if role not in roles_of(model):
            raise InputError(
                "unknown_role",
                "The {model} model has no “{role}”. It has: {known}.",
                model=model.name,
                role=role,
                known=listing(roles_of(model)),
            )


def usable_series(model: Model, data: Dataset, notes: list[Message]) -> list[Series]:
    """The series that the model can explain."""
    roles = set(roles_of(model))
    usable = [s for s in data.series if s.role in roles]
    if not usable:
        check_roles(model, data.roles)
    if unused := [s.column for s in data.series if s not in usable]:
        notes.append(
            message(
                "unused_series",
                "Not fitted, as the {model} model has no place for it: {columns}.",
                model=model.name,
                columns=listing(unused),
            )
        )
    for series in usable:
        check_kind(
            series.role, series.column, series.is_flow, model.observable(series.role).is_flow
        )
        if np.isnan(series.values).all():
            raise InputError(
                "no_values", "The column “{column}” has no values here.", column=series.column
            )
    return usable


def default_noise(series: list[Series]) -> str:
    values = np.nan_to_num(np.concatenate([s.values for s in series]))
    return "negbin" if (values == np.round(values)).all() else "normal"


def nothing_to_fit() -> InputError:
    return InputError("nothing_to_fit", "There is no count above zero to fit after the start.")


def negative_counts(series: Series, data: Dataset, rows: Bools) -> Message:
    return message(
        "negative_counts",
        "“{column}” is negative on {times}, probably a revision. This noise family cannot "
        "give negative counts, so they are left out. Correct them to use them.",
        column=series.column,
        times=listing(map(data.time_text, data.times[rows]), 5),
    )


def observed(
    series: Series,
    data: Dataset,
    family: Family,
    start: float,
    gives_initial_value: bool,
    warnings: list[Message],
) -> Observed:
    slack = 1e-6 * data.interval
    keep = ~np.isnan(series.values) & (series.starts >= start - slack)
    if gives_initial_value:
        keep &= data.times > start + slack
    negative = keep & (series.values < 0)
    if negative.any() and not family.allows_negative:
        keep &= ~negative
        warnings.append(negative_counts(series, data, negative))
    return Observed(series.role, series.starts[keep], data.times[keep], series.values[keep])


def complete_rows(
    spec: FitSpec, series: list[Series], state: InitialState
) -> tuple[Floats, Floats]:
    """The times and states of the rows that give every compartment, one perhaps through N."""
    data, names = spec.data, spec.model.compartment_names
    seen = {s.role: s.values for s in series}
    if POPULATION in state.fixed:
        rest = np.maximum(state.fixed[POPULATION] - sum(seen.values()), 0.0)
        seen |= {name: np.asarray(rest) for name in names if name not in seen}
    states = np.column_stack([seen.get(name, np.full(len(data.times), np.nan)) for name in names])
    rows = ~np.isnan(states).any(axis=1) & (data.times >= state.start)
    if not rows.any() or data.times[rows][0] != state.start:
        raise InputError(
            "incomplete_start",
            "A one-step likelihood must start at a row that gives every compartment, "
            "or all but one and the population.",
        )
    has_fraction = any(spec.model.is_a(Aspect.FRACTION, name) for name in state.free)
    if has_fraction or state.free & {POPULATION, *names}:
        raise InputError(
            "one_step_free",
            "A one-step likelihood takes the states from the data, so it estimates only rates "
            "and noise.",
        )
    return data.times[rows], states[rows]
