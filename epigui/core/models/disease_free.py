"""The state before an outbreak, and the compartments through which it can grow."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epigui.core.models.expression import derivative, evaluate, names_in
from epigui.core.models.model import POPULATION, TIME, Model


def disease_free_state(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """Everyone in their own group's susceptible compartment. Values may be arrays.

    Those who could be of several groups are shared in proportion to the groups' sizes.
    """
    state: dict[str, Any] = dict.fromkeys(model.compartment_names, 0.0)
    classes = model.with_role("susceptible")
    if len(classes) == 1 or any(name not in values for name in model.compartment_names):
        return state | {model.susceptible: values[POPULATION]}
    state |= {name: values[name] for name in classes}
    for name, homes in _homes(model).items():
        sizes = [np.asarray(values[home], dtype=float) + 1e-300 for home in homes]
        for home, size in zip(homes, sizes, strict=True):
            state[home] = state[home] + values[name] * (size / sum(sizes))
    return state


@lru_cache(maxsize=64)
def _homes(model: Model) -> dict[str, list[str]]:
    """For each other compartment, the susceptible ones that its people come from."""
    classes = model.with_role("susceptible")
    reached = {name: model.downstream([name]) for name in classes}
    others = (name for name in model.compartment_names if name not in classes)
    return {name: [home for home in classes if name in reached[home]] for name in others}


@lru_cache(maxsize=64)
def carriers(model: Model) -> tuple[str, ...]:
    """The infected compartments, then any other from which a few people can cause infections.

    That may be by relapse, or by being a source themselves, as the unburied are.
    """
    # What cases lead to, and what they produce without moving, such as bacteria in water.
    produced = [
        t.target
        for t, rate in zip(model.transitions, model.rates, strict=True)
        if t.source is None
        and t.target in model.with_role("removed")
        and names_in(rate) & set(model.infected)
    ]
    later = model.downstream([*model.infected, *filter(None, produced)]) - set(model.infected)
    sources = {name for name in later if _feeds_infection(model, name)}
    leading = {name for name in later if model.downstream([name]) & sources}
    return (*model.infected, *(name for name in model.compartment_names if name in leading))


def _feeds_infection(model: Model, name: str) -> bool:
    """Being in a denominator, as R is in S + I + R, does not."""
    at = dict.fromkeys(model.compartment_names, 0.0)
    at |= dict.fromkeys(model.with_role("susceptible"), 1000.0)
    # Any values will do, short of those that switch a term off.
    at |= {p.name: 0.37 for p in model.parameters} | {POPULATION: 1000.0, TIME: 0.0, "pi": math.pi}
    with np.errstate(all="ignore"):
        return any(
            t.target in model.infected
            and name in names_in(rate)
            and evaluate(derivative(rate, name), at) > 0
            for t, rate in zip(model.transitions, model.rates, strict=True)
        )
