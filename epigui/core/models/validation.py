"""What makes a model definition usable."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from epigui.core.base.messages import InputError, tr
from epigui.core.models.expression import FUNCTIONS
from epigui.core.models.model import POPULATION, TIME, Compartment, Model, Parameter, Transition
from epigui.core.models.parser import NAME, parse
from epigui.core.models.quantities import DISPERSIONS, Aspect, Quantity, fraction
from epigui.core.models.series import STANDARD_FLOWS, SeriesDefinition
from epigui.core.models.stages import check_stay

MAX_COMPARTMENTS = 30
MAX_PARAMETERS = 50
MAX_TRANSITIONS = 60
MAX_SERIES = 30
MAX_STAGES = 20
MAX_WITH_STAGES = 60  # Compartments, counting each stage.
MAX_NAME = 30
MAX_RATE_TEXT = 5000
_RESERVED = {
    *(POPULATION, TIME, "pi", "rho", "k", "shape", "sigma", "R0", "time", "run"),
    *STANDARD_FLOWS,
    *FUNCTIONS,
}


@dataclass(frozen=True)
class ModelFault:
    """An error, and the field of the definition that has it."""

    error: InputError
    section: str = ""
    index: int = 0
    field: str = ""


Check = tuple[str, int, str, Callable[[], object]]  # A field as in `ModelFault`, and its check.


def validate(model: Model) -> None:
    if first := next(problems(model), None):
        raise first.error


def problems(model: Model) -> Iterator[ModelFault]:
    names = [*model.compartment_names, *(p.name for p in model.parameters)]
    checks: list[Check] = [("", 0, "", partial(_check_size, model))]
    for section in ("compartments", "parameters"):
        for i, entry in enumerate(getattr(model, section)):
            checks.append((section, i, "name", partial(check_name, entry.name, names)))
    for i, p in enumerate(model.parameters):
        checks.append(("parameters", i, "default", partial(check_value, p.name, p.default, p.unit)))
        checks.append(("parameters", i, "range", partial(_check_range, p)))
    for i, t in enumerate(model.transitions):
        checks.append(
            ("transitions", i, "target", partial(_check_ends, t, model.compartment_names))
        )
        checks.append(("transitions", i, "rate", partial(parse, t.rate, model.known_names)))
        if t.reported_as is not None:
            checks.append(
                ("transitions", i, "reported_as", partial(_check_flow, t.reported_as, names))
            )
    for i, series in enumerate(model.series):
        checks.append(("series", i, "name", partial(_check_series_name, series, model, names)))
        checks.append(("series", i, "parts", partial(_check_parts, series, model)))
    checks.append(("", 0, "", partial(_check_infection, model)))
    faults = list(_failing(checks))
    yield from faults
    if not faults:  # Stages are judged by the rates, which must be sound first.
        yield from _failing(
            ("compartments", i, "stages", partial(_check_stages, compartment, model))
            for i, compartment in enumerate(model.compartments)
        )


def _failing(checks: Iterable[Check]) -> Iterator[ModelFault]:
    for section, index, field, check in checks:
        try:
            check()
        except InputError as error:
            yield ModelFault(error, section, index, field)


def _check_size(model: Model) -> None:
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
    if len(model.series) > MAX_SERIES:
        raise InputError("model_size", "A model can name {limit} series at most.", limit=MAX_SERIES)
    if sum(map(len, model.rate_texts)) > MAX_RATE_TEXT:
        raise InputError(
            "model_size", "A model's rates can have {limit} characters in all.", limit=MAX_RATE_TEXT
        )


def _check_stages(compartment: Compartment, model: Model) -> None:
    if compartment.stages == 1:
        return
    in_all = sum(c.stages for c in model.compartments)
    if not 1 <= compartment.stages <= MAX_STAGES or in_all > MAX_WITH_STAGES:
        raise InputError(
            "bad_stages",
            "A compartment can have 1 to {limit} stages, and a model {most} in all.",
            limit=MAX_STAGES,
            most=MAX_WITH_STAGES,
        )
    check_stay(model, compartment.name)


def _check_infection(model: Model) -> None:
    if not (model.with_role("susceptible") and model.infections):
        raise InputError(
            "no_infection",
            "A model needs a susceptible compartment, an infected one, "
            "and a transition by which people become infected.",
        )


def check_name(name: str, names: list[str]) -> None:
    if not re.fullmatch(NAME, name) or name[0] == "_" or len(name) > MAX_NAME:
        raise InputError(
            "bad_name",
            "“{name}” cannot be a name: use up to {limit} letters, digits or underscores, "
            "starting with a letter.",
            name=name[:60],
            limit=MAX_NAME,
        )
    if name in _RESERVED or name.startswith(("sigma_", "walk_")):
        raise _reserved(name)
    if names.count(name) > 1:
        raise _repeated(name)


def _reserved(name: str) -> InputError:
    return InputError(
        "reserved_name", "The name “{name}” has a meaning already. Choose another.", name=name
    )


def _repeated(name: str) -> InputError:
    return InputError("repeated_name", "The name “{name}” is used twice.", name=name)


def _check_flow(name: str, taken: list[str]) -> None:
    if name in STANDARD_FLOWS:
        return
    check_name(name, [*taken, name])
    # Forecasts have a series called active; and this one's own quantities need their names.
    own = {fraction(name).name, *(Quantity(Aspect.DISPERSION, d, name).name for d in DISPERSIONS)}
    if name == "active" or own & set(taken):
        raise _reserved(name)


def _check_series_name(series: SeriesDefinition, model: Model, taken: list[str]) -> None:
    _check_flow(series.name, taken)
    others = [t.reported_as for t in model.transitions] + [s.name for s in model.series]
    if others.count(series.name) > 1:
        raise _repeated(series.name)
    if series.name in STANDARD_FLOWS and series.compartments:
        raise _reserved(series.name)


def _check_parts(series: SeriesDefinition, model: Model) -> None:
    transitions = [t.name for t in model.transitions]
    unknown = [name for name in series.compartments if name not in model.compartment_names]
    unknown += [name for name in series.transitions if name not in transitions]
    if unknown:
        raise InputError(
            "unknown_part",
            "The series “{name}” adds up “{part}”, which the model does not have.",
            name=series.name,
            part=unknown[0],
        )
    if bool(series.compartments) == bool(series.transitions):
        raise InputError(
            "mixed_series",
            "The series “{name}” must add up either compartments or transitions.",
            name=series.name,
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


def _check_range(parameter: Parameter) -> None:
    for value in parameter.range or ():
        check_value(parameter.name, value, parameter.unit)
    if parameter.range and parameter.range[0] >= parameter.range[1]:
        raise InputError(
            "bad_range", "The range of {name} must run from low to high.", name=parameter.name
        )


def _check_ends(transition: Transition, compartments: tuple[str, ...]) -> None:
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
