"""What makes a model definition usable."""

import math
import re
from collections import Counter

from epigui.core.messages import InputError, tr
from epigui.core.models.expression import FUNCTIONS
from epigui.core.models.model import FLOWS, POPULATION, TIME, Model, Parameter, Transition
from epigui.core.models.parser import NAME

MAX_COMPARTMENTS = 30
MAX_PARAMETERS = 50
MAX_TRANSITIONS = 60
MAX_NAME = 30
_RESERVED = {
    *(POPULATION, TIME, "pi", "rho", "k", "shape", "sigma", "R0", "time", "run"),
    *FLOWS,
    *FUNCTIONS,
}


def validate(model: Model) -> None:
    for what, items, limit in (
        (tr("compartments"), model.compartments, MAX_COMPARTMENTS),
        (tr("parameters"), model.parameters, MAX_PARAMETERS),
        (tr("transitions"), model.transitions, MAX_TRANSITIONS),
    ):
        if not 1 <= len(items) <= limit:
            raise InputError(
                "model_size",
                "A model needs 1 to {limit} {what}; this one has {count}.",
                limit=limit,
                what=what,
                count=len(items),
            )
    names = [*model.compartment_names, *(p.name for p in model.parameters)]
    for name, count in Counter(names).items():
        check_name(name)
        if count > 1:
            raise InputError("repeated_name", "The name “{name}” is used twice.", name=name)
    for parameter in model.parameters:
        check_parameter(parameter)
    for transition in model.transitions:
        check_ends(transition, model.compartment_names)
    if not (model.rates and model.with_role("susceptible") and model.infections):
        raise InputError(
            "no_infection",
            "A model needs a susceptible compartment, an infected one, "
            "and a transition by which people become infected.",
        )


def check_name(name: str) -> None:
    if not re.fullmatch(NAME, name) or len(name) > MAX_NAME:
        raise InputError(
            "bad_name",
            "“{name}” cannot be a name: use up to {limit} letters, digits or underscores, "
            "starting with a letter.",
            name=name[:60],
            limit=MAX_NAME,
        )
    if name in _RESERVED or name.startswith("sigma_"):
        raise InputError(
            "reserved_name", "The name “{name}” has a meaning already. Choose another.", name=name
        )


def check_value(label: str, value: float, unit: str = "number") -> None:
    if not math.isfinite(value):
        raise InputError("not_finite", "{name} must be a finite number.", name=label)
    if value < 0:
        raise InputError(
            "negative_value", "{name} cannot be negative, but is {value}.", name=label, value=value
        )
    if unit == "fraction" and value > 1:
        raise InputError(
            "not_a_fraction",
            "{name} is a fraction and cannot exceed 1, but is {value}.",
            name=label,
            value=value,
        )


def check_parameter(parameter: Parameter) -> None:
    for value in (parameter.default, *(parameter.range or ())):
        check_value(parameter.name, value, parameter.unit)
    if parameter.range and parameter.range[0] >= parameter.range[1]:
        raise InputError(
            "bad_range", "The range of {name} must run from low to high.", name=parameter.name
        )


def check_ends(transition: Transition, compartments: tuple[str, ...]) -> None:
    for end in (transition.source, transition.target):
        if end is not None and end not in compartments:
            raise InputError(
                "unknown_compartment",
                "The transition “{name}” uses “{end}”, which is not a compartment.",
                name=transition.name,
                end=end,
            )
    if transition.source == transition.target:
        raise InputError(
            "empty_transition",
            "The transition “{name}” must lead from one place to another.",
            name=transition.name,
        )
