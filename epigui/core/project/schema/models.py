"""Messages and models."""

from typing import Literal

from epigui.core.base.messages import Message
from epigui.core.groups.groups import Groups, Matrix
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.series import SeriesDefinition
from epigui.core.models.splitting import check_split, without_groups
from epigui.core.models.validation import validate
from epigui.core.project.codecs import (
    Named,
    Optional,
    Record,
    Several,
    TextOr,
)

NAMES = tuple[str, ...]
NUMBERS = tuple[float, ...]
VALUES = dict[str, float]

MESSAGE = Record(Message, code=str, template=str)
MESSAGE.add(values=Named(TextOr(MESSAGE)))
MESSAGES = Several(MESSAGE)

COMPARTMENT = Record(
    Compartment,
    name=str,
    meaning=str,
    role=Literal["susceptible", "infected", "removed"],
    stages=int,
)
PARAMETER = Record(
    Parameter,
    name=str,
    default=float,
    symbol=str,
    meaning=str,
    unit=Literal["rate", "fraction", "time", "number"],
    range=tuple[float, float] | None,
)
TRANSITION = Record(
    Transition, name=str, rate=str, source=str | None, target=str | None, reported_as=str | None
)
SERIES_DEFINITION = Record(
    SeriesDefinition, name=str, meaning=str, compartments=NAMES, transitions=NAMES
)
GROUPS = Record(
    Groups,
    names=NAMES,
    populations=NUMBERS,
    settings=NAMES,
    contacts=tuple[Matrix, ...],
    source=str,
    is_shipped=bool,
    is_edited=bool,
    as_given=bool,
)


def _check(model: Model) -> None:
    validate(without_groups(model))
    check_split(model)


MODEL = Record(
    Model,
    _check,
    name=str,
    compartments=Several(COMPARTMENT),
    parameters=Several(PARAMETER),
    transitions=Several(TRANSITION),
    description=str,
    series=Several(SERIES_DEFINITION),
    groups=Optional(GROUPS),
)
