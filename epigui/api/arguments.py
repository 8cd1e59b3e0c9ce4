"""The forms in which the public functions take their arguments."""

from collections.abc import Iterable
from pathlib import Path

from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time, parse_times
from epigui.core.models.library import load_model
from epigui.core.models.model import Model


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
