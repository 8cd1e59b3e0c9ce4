"""Header rows that name a time in each column."""

from itertools import groupby

import numpy as np

from epigui.core.data.cells import Cell, is_missing, shown
from epigui.core.data.dates import is_date, month_named, season_start
from epigui.core.data.numbers import is_number, read_number
from epigui.core.data.table import is_value, numbered, numbered_unit
from epigui.core.data.vocabulary import time_part

_YEARS = range(1300, 2101)


def unit_named(cell: Cell) -> str | None:
    """The kind of time that a header is: "time" for a bare number."""
    text = shown(cell)
    if season_start(text):
        return "season"
    if is_number(cell) or (text[:1] == "X" and text[1:].isdecimal()):
        number = read_number(text.removeprefix("X"), ".") or 0
        return "year" if number in _YEARS else "date" if is_date(text) else "time"
    if month_named(text):
        return "month"
    return "date" if is_date(text) else numbered_unit(cell)


def times_across(row: list[Cell]) -> list[int]:
    """The columns that a header row names by a time; none for a row of data."""
    units = [unit_named(cell) for cell in row]
    if "date" in units:  # 2011-12 may be a month among months.
        units = ["date" if unit == "season" else unit for unit in units]
    runs = [list(run) for unit, run in groupby(range(len(row)), units.__getitem__) if unit]
    run = max(runs, key=len, default=[])
    if len({row[index] for index in run}) < 2:
        return []
    unit, others = units[run[0]], [cell for i, cell in enumerate(row) if i not in run]
    is_at_the_end = run[-1] >= len(row) - 3 or len(run) >= 10
    is_labelled = bool(others) and not any(is_value(c) and not is_missing(c) for c in others)
    has_time_label = any(time_part(shown(cell)) for cell in others)
    if unit == "date" and not is_number(row[run[0]]):
        is_across = len(run) >= 3 and (len(run) > len(row) / 3 or len(run) >= 6)
    elif unit in ("year", "season"):
        is_across = is_labelled and len(run) >= 3 - has_time_label
    elif unit in ("time", "date"):
        is_across = is_labelled and len(run) >= (5 if has_time_label else 10)
    else:
        is_across = len(run) >= 3
    is_counted = unit not in ("time", "year", "date") or not is_number(row[run[0]])
    return run if is_across and is_at_the_end and (is_counted or _count_on(row, run)) else []


def _count_on(row: list[Cell], run: list[int]) -> bool:
    """In even steps, but for new years."""
    steps = np.diff([read_number(numbered(row[index]), ".") or 0.0 for index in run])
    usual = np.median(steps)
    is_even = (steps == usual) | ((usual == 1) & (np.abs(steps) >= 11) & (len(steps) >= 10))
    return bool(usual != 0 and is_even.all() and np.mean(steps == usual) > 0.8)
