"""How a model's rates act between groups.

Each group follows the model as though it were the whole population: its compartments are divided
by its share, and its rates multiplied by it. In an infection, the infectious stand for those whom
the group meets. So beta * S * I / N becomes beta * S(i) * Σ C(i, j) I(j) / N(j), and identical
groups with one contact each are the plain model, whatever its rates.
"""

import math
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.groups.groups import EVERYWHERE, Groups
from epigui.core.models.disease_free import carriers
from epigui.core.models.expression import Call, Node, names_in, substituted_apart
from epigui.core.models.model import TIME, Model


def contact_parameter(setting: str) -> str:
    """The factor on the contacts in a setting."""
    return "contacts" if setting == EVERYWHERE else f"contacts_{setting}"


def met(compartment: str) -> str:
    """Stands for those of a compartment whom a group meets. No user's name has a space."""
    return f"met {compartment}"


@lru_cache(maxsize=64)
def mixed_rates(model: Model) -> tuple[Node, ...]:
    """A denominator, such as S + I + R, stays the group's own. Shedding is no meeting."""
    rates = list(model.rates)
    for j in model.infections:
        if source := model.transitions[j].source:
            meeting = {name: met(name) for name in carriers(model) if name != source}
            rates[j] = substituted_apart(rates[j], meeting, {})
    return tuple(rates)


@lru_cache(maxsize=64)
def met_compartments(model: Model) -> tuple[str, ...]:
    used = set[str]().union(*map(names_in, mixed_rates(model)))
    return tuple(name for name in model.compartment_names if met(name) in used)


def by_group(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """Each parameter and compartment among the values, with a last axis for the groups.

    Compartments are scaled to the whole population. Values may be arrays of one shape.
    """
    assert model.groups
    found = {}
    for name in (*model.parameter_names, *model.compartment_names):
        own_names = model.in_groups(name)
        if not any(own in values for own in own_names):
            if name in values:
                found[name] = np.multiply.outer(values[name], np.ones(len(own_names)))
            continue
        shares = model.groups.shares if name in model.compartment_names else np.ones(len(own_names))
        columns = [
            values[own] / share if own in values else values[name]
            for own, share in zip(own_names, shares, strict=True)
        ]
        found[name] = np.stack(np.broadcast_arrays(*columns), axis=-1)
    return found | {"pi": math.pi}


def contacts_in_force(groups: Groups, factors: Collection[Floats]) -> Floats:
    """From each setting's factor by group. Between two groups the lower one holds."""
    parts = (
        np.minimum(factor[..., :, None], factor[..., None, :]) * matrix
        for factor, matrix in zip(factors, groups.matrices, strict=True)
    )
    return np.asarray(sum(parts))


def slope_parameter(parameter: str) -> str:
    """What a ramp adds to a model: the parameter's change in a unit of time."""
    return f"_slope_{parameter}"


def contact_factors(model: Model) -> list[Node]:
    """Each setting's, at the time t."""
    assert model.groups
    factors: list[Node] = []
    for name in map(contact_parameter, model.groups.settings):
        if slope_parameter(name) in model.parameter_names:
            line = Call("+", (name, Call("*", (slope_parameter(name), TIME))))
            factors.append(Call("max", (line, 0.0)))
        else:
            factors.append(name)
    return factors
