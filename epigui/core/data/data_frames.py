"""A pandas table as a grid of cells, to be read like any file. pandas is never imported here."""

import math
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from epigui.core.data.cells import Cell
from epigui.core.data.grid import Grid, build_grid, check_size


def is_data_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _cell(value: Any) -> Cell:
    pandas = sys.modules["pandas"]
    if isinstance(value, tuple):  # A header of several levels.
        return " ".join(str(_cell(part)) for part in value).strip()
    if isinstance(value, pandas.Period):  # The reader knows a week or a month by its last day.
        value = value.end_time
    if isinstance(value, datetime):
        value = value.date()
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, bool | date) or not isinstance(value, Real | Decimal):
        return str(value)
    return float(value) if math.isfinite(value) else str(value)


def _column(values: Any) -> list[Cell]:
    codes, distinct = values.factorize()
    cells: list[Cell] = [*map(_cell, distinct.tolist()), ""]  # A missing value has the code -1.
    return [cells[code] for code in codes.tolist()]


def _index_columns(table: Any) -> list[list[Cell]]:
    """An unnamed index of whole numbers only numbers the rows, unless there is nothing else."""
    columns = []
    for level, name in enumerate(table.index.names):
        values = table.index.get_level_values(level)
        is_numbering = name is None and values.dtype.kind in "iu"
        if not is_numbering or table.shape[1] == 1:
            usual = "date" if values.dtype.kind == "M" else "time" if is_numbering else "index"
            columns.append([usual if name is None else _cell(name), *_column(values)])
    return columns


def grid_of(table: Any, name: str) -> Grid:
    pandas = sys.modules["pandas"]
    if isinstance(table, pandas.Series):
        table = table.to_frame()
    check_size(name, *table.shape)
    columns = _index_columns(table)
    # Many numbers are weeks or years across the columns; a few only stand for missing names.
    numbered = sum(isinstance(header, Real) for header in table.columns)
    has_times_across = numbered > 4 and not isinstance(table.columns, pandas.RangeIndex)
    for place, header in enumerate(table.columns):
        is_unnamed = isinstance(header, Real) and not has_times_across
        title = f"column {place + 1}" if is_unnamed else _cell(header)
        columns.append([title, *_column(table.iloc[:, place])])
    return build_grid(name, zip(*columns, strict=True))
