"""Small files that are not counts over time: schedules, and the program's own exports."""

from pathlib import Path

from epigui.core.data.source import open_files
from epigui.core.data.table import Table
from epigui.core.messages import InputError


def read_table(path: Path) -> Table:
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
