"""Small files that are not counts over time: schedules, and the program's own exports."""

from pathlib import Path

import numpy as np

from epigui.core.base.messages import InputError
from epigui.core.data.source import open_files
from epigui.core.data.table import DataTable


def read_table(path: Path) -> DataTable:
    return open_files([path]).originals[0]


def read_schedule(path: Path) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Times and values, from two columns of numbers."""
    table = read_table(path)
    if len(table.headers) != 2:
        raise InputError(
            "bad_schedule", "“{name}” must have two columns: times, then values.", name=path.name
        )
    pairs = sorted(zip(table.numbers(0).tolist(), table.numbers(1).tolist(), strict=True))
    return tuple(time for time, _ in pairs), tuple(value for _, value in pairs)


def read_probabilities(path: Path) -> tuple[float, ...]:
    """The probability of 0, 1, 2, … days: from one column, or from days and their probabilities."""
    table = read_table(path)
    columns = [table.numbers(i) for i in table.numeric]
    columns.sort(key=lambda column: bool((column % 1).any()))  # Days are whole.
    probabilities = columns[-1] if columns else np.zeros(0)
    days = columns[0] if len(columns) == 2 else np.arange(len(probabilities))
    if not (len(columns) <= 2 and len(set(days.tolist()) & {*range(366)}) == len(days) > 0):
        raise InputError(
            "bad_serial_interval",
            "“{name}” must hold one column of probabilities from day 0, or whole days up to 365, "
            "each once, with their probabilities.",
            name=path.name,
        )
    return tuple(np.bincount(days.astype(int), probabilities).tolist())
