"""Specs and results as strict JSON, and back."""

from typing import Any, TypeVar

import msgspec
import numpy as np

from epigui.core.base.messages import InputError

T = TypeVar("T")


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise NotImplementedError(type(value))


def _array(_kind: type, values: Any) -> Any:
    return np.array(values, dtype=np.float64)  # null becomes NaN


def to_json(value: object) -> str:
    """NaN and infinity are written as null."""
    return msgspec.json.encode(value, enc_hook=_plain).decode()


def from_json(text: str, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(text, type=kind, dec_hook=_array)
    except msgspec.DecodeError as error:
        raise InputError("bad_json", "The saved text cannot be read: {why}.", why=error) from None
