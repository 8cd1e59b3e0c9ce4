"""Split a model into groups, and put it together again."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

import numpy as np

from epigui.core.base.messages import InputError, Message, message
from epigui.core.groups.groups import EVERYWHERE, SETTINGS, Groups, name_and_group
from epigui.core.models.mixing import contact_parameter, met_compartments
from epigui.core.models.model import Model, Parameter

MAX_SOLVED = 3000  # Compartments, counting each stage in each group.
_NOTICEABLE = 0.005


def contact_parameters(model: Model) -> tuple[str, ...]:
    return tuple(map(contact_parameter, model.groups.settings)) if model.groups else ()


@lru_cache(maxsize=64)
def without_groups(model: Model) -> Model:
    if model.groups is None:
        return model
    own = tuple(p for p in model.parameters if p.name not in contact_parameters(model))
    return replace(model, parameters=own, groups=None)


def with_groups(model: Model, groups: Groups | None) -> Model:
    """In place of any that it had. It gains a parameter for each setting: a factor on contacts."""
    plain = without_groups(model)
    if groups is None:
        return plain
    factors = tuple(
        Parameter(
            contact_parameter(one),
            1.0,
            "c" if one == EVERYWHERE else f"c_{one}",
            SETTINGS[one],
            "number",
            (0.0, 2.0),
        )
        for one in groups.settings
    )
    if taken := {factor.name for factor in factors} & {*plain.known_names, *plain.observables}:
        raise InputError(
            "contacts_taken",
            "Groups need the name “{name}” for their contacts. Rename it in the model.",
            name=min(taken),
        )
    split = replace(plain, parameters=(*plain.parameters, *factors), groups=groups)
    check_split(split)
    return split


def check_split(model: Model) -> None:
    if model.groups is None:
        return
    if not met_compartments(model) or not set(contact_parameters(model)) <= {*model.known_names}:
        raise InputError(
            "cannot_split",
            "The {model} model cannot be split into groups, since no infection in it takes people "
            "from one compartment at a rate that rises with the infectious.",
            model=model.name,
        )
    count = len(model.groups) * sum(compartment.stages for compartment in model.compartments)
    if count > MAX_SOLVED:
        raise InputError(
            "too_many_groups",
            "In {groups} groups this model has {count} compartments; the limit is {limit}.",
            groups=len(model.groups),
            count=float(count),
            limit=float(MAX_SOLVED),
        )


def group_notes(model: Model, values: Collection[str], time_unit: str = "day") -> list[Message]:
    """What a reader of results by group might otherwise assume. `values` are those in play."""
    groups, notes = model.groups, list[Message]()
    if groups is None:
        return notes
    given = np.array(groups.contacts).sum(axis=0)
    is_changed = np.abs(groups.matrices.sum(axis=0) - given).max() > _NOTICEABLE * given.max()
    if is_changed and not groups.is_shipped:
        notes.append(
            message(
                "made_reciprocal",
                "The table gives one group more contacts with another, in all, than that has with "
                "it. Each such pair is replaced by its mean.",
            )
        )
    differing = {name_and_group(name)[0] for name in values if name_and_group(name)[1]}
    if "deaths" in model.flows and not differing & set(model.parameter_names):
        notes.append(
            message(
                "same_fatality",
                "An infection is as deadly in one group as in another, since no parameter differs "
                "by group. Deaths therefore only follow the infections.",
            )
        )
    if time_unit != "day":
        notes.append(
            message(
                "contacts_unscaled",
                "The contacts are those of a day, but rates are not per day. Transmission is "
                "therefore the risk at a contact times the days in a unit of time.",
            )
        )
    if len(model.host_infections) < len(model.infections):
        notes.append(
            message(
                "vectors_split",
                "Vectors and reservoirs are split too, and the contacts hold for them as for "
                "people. That suits districts, but not ages.",
            )
        )
    return notes
