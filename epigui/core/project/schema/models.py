"""Messages and models."""

from typing import Literal

from epigui.core.base.messages import Message
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.series import SeriesDefinition
from epigui.core.models.validation import validate
from epigui.core.project.codecs import (
    Named,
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
    Compartment, name=str, meaning=str, role=Literal["susceptible", "infected", "removed"]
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
MODEL = Record(
    Model,
    validate,
    name=str,
    compartments=Several(COMPARTMENT),
    parameters=Several(PARAMETER),
    transitions=Several(TRANSITION),
    description=str,
    series=Several(SERIES_DEFINITION),
)
