"""Specs and results as plain values, and back, with nothing rounded and no NaN lost."""

import math
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import msgspec
import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.models.model import Model
from epigui.core.models.validation import validate
from epigui.core.project.kinds import local
from epigui.core.study.spec import StudySpec

T = TypeVar("T")


def to_plain(value: Any, array: Callable[[Any], object]) -> Any:
    """Only dictionaries, lists, text, finite numbers and None. `array` stands in for arrays."""
    if isinstance(value, np.ndarray):
        return array(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [to_plain(item, array) for item in value]
    if isinstance(value, dict):
        return {key: to_plain(item, array) for key, item in value.items()}
    if is_dataclass(value):
        value = local(value) if isinstance(value, StudySpec) else value
        return {f.name: to_plain(getattr(value, f.name), array) for f in fields(value)}
    return value


def _check(value: Any) -> None:
    if isinstance(value, Model):
        validate(value)
    elif isinstance(value, StudySpec) and (value.scheduler or value.workers):
        raise ValueError("a saved study names no scheduler and no workers")
    elif is_dataclass(value):
        _check([getattr(value, f.name) for f in fields(value)])
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            if not isinstance(item, str | float):
                _check(item)


def from_plain(content: object, kind: type[T], array: Callable[[Any], object]) -> T:
    """Raises ValueError or an InputError for anything but a `kind` with valid models."""
    # Not strict, so that "nan" and "inf" are numbers.
    value = msgspec.convert(content, kind, strict=False, dec_hook=lambda _, held: array(held))
    _check(value)
    return value


def listed(array: Any) -> object:
    """For `to_plain`, where there is no archive to hold arrays."""
    return to_plain(array.tolist(), listed)


def unlisted(values: object) -> Floats:
    return np.array(values, dtype=np.float64)
