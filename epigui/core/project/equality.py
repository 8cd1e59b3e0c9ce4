"""Whether two specs, results or settings hold the same values."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset


def same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    if is_dataclass(first):
        return type(first) is type(second) and all(
            same(getattr(first, f.name), getattr(second, f.name)) for f in fields(first)
        )
    if isinstance(first, dict) and isinstance(second, dict):
        return same(list(first.items()), list(second.items()))
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    return bool(first == second or (first != first and second != second))


def same_counts(first: Dataset, second: Dataset) -> bool:
    """Names and notes aside."""

    def counts(data: Dataset) -> object:
        series = [(s.role, s.values, s.starts, s.baseline) for s in with_active(data).series]
        return data.times, data.calendar, data.time_unit, data.population, series

    return first is second or same(counts(first), counts(second))
