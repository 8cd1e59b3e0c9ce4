"""Whether running a result again gave the same numbers."""

import math
from collections.abc import Sequence

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, message, number
from epigui.core.project.contents import Entry
from epigui.report.blocks import Value
from epigui.report.documents import document_of
from epigui.report.naming import title_of

TOLERANCE = 1e-6


def _numbers(values: Sequence[Value] | Floats) -> Floats:
    """Text is left out, since it depends on the language."""
    if isinstance(values, np.ndarray):
        return values
    return np.array([None if isinstance(v, str) else v for v in values], dtype=np.float64)


def _difference(first: Floats, second: Floats) -> float:
    known = np.isfinite(first)
    if first.shape != second.shape or not np.array_equal(
        np.where(known, 0, first), np.where(np.isfinite(second), 0, second), equal_nan=True
    ):
        return math.inf
    first, second = first[known], second[known]
    # Rounding error beside a column's large values is no difference.
    sizes = np.maximum(np.abs(first), 1e-6 * np.abs(first).max(initial=0) + 1e-300)
    with np.errstate(over="ignore"):
        return float((np.abs(first - second) / sizes).max(initial=0))


def largest_difference(saved: object, again: object) -> float:
    """Relative, over every number that the two export, except how long the work took."""
    first, second = (
        {
            (sheet.name, place): _numbers(values)
            for sheet in document_of(result).sheets
            for place, (name, values) in enumerate(sheet.columns.items())
            if not name.startswith("seconds")
        }
        for result in (saved, again)
    )
    if first.keys() != second.keys():
        return math.inf
    return max((_difference(first[key], second[key]) for key in first), default=0.0)


def verdict(entry: Entry, difference: float) -> Message:
    if difference <= TOLERANCE:
        return message("reproduced", "“{name}” gave the same numbers again.", name=title_of(entry))
    return message(
        "not_reproduced",
        "“{name}” gave other numbers than EpiGUI {version} saved; the largest relative "
        "difference is {size}.",
        name=title_of(entry),
        version=entry.version,
        size=number(difference, 2),
    )
