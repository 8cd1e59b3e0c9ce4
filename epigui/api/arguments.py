"""The forms in which the public functions take their arguments."""

from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from epigui.core.base.messages import InputError
from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time, parse_times
from epigui.core.models.library import load_model
from epigui.core.models.model import Model

T = TypeVar("T")


def as_model(model: str | Path | Model) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def as_optional_text(value: object) -> str | None:
    return None if value is None else str(value)


def as_several(items: Iterable[str]) -> tuple[str, ...]:
    return (items,) if isinstance(items, str) else tuple(items)


def as_times(times: Iterable[object] | None, data: Dataset) -> tuple[float, ...] | None:
    if times is None or isinstance(times, str):
        return parse_times(times or "", data.calendar)
    return tuple(parse_time(str(time), data.calendar) for time in times)


def as_dict(given: Mapping[str, T] | None) -> dict[str, T]:
    """Also from a pandas Series, which cannot be asked whether it is empty."""
    return {} if given is None else dict(given)


def as_whole(name: str, given: Any) -> int:
    is_number = isinstance(given, Real)
    if not is_number or not float(given).is_integer():
        raise InputError(
            "not_whole", "{name} must be a whole number, but is {value}.", name=name, value=given
        )
    return int(given)
