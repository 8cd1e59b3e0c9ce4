"""From a grid to a table: find the header, and leave out titles, comments, totals and notes."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Bools
from epigui.core.base.messages import InputError, listing, message
from epigui.core.data.cells import Cell, is_missing, is_total, plain, shown
from epigui.core.data.dates import is_date
from epigui.core.data.grid import EMPTY, Grid
from epigui.core.data.numbers import is_number, read_number
from epigui.core.data.table import DataTable, is_value, numbered
from epigui.core.data.vocabulary import time_part

_EDGE = 60  # Titles and notes are looked for in so many rows at each end.
_PROBED = 40  # So many columns tell a header from a row of data.


def _is_comment(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and cell.lstrip().startswith(("#", "//", "%"))
        and not is_missing(cell)
    )


def _row(table: DataTable, row: int) -> list[Cell]:
    return [table.cells[code] for code in table.codes[row].tolist()]


def times_across(row: list[Cell]) -> list[int]:
    """The columns that a header row names by a time; none for a row of data."""
    dates = [i for i, cell in enumerate(row) if not is_number(cell) and is_date(shown(cell))]
    if len(dates) >= 3 and len(dates) > len(row) / 3 and len({row[i] for i in dates}) >= 3:
        return dates if dates[-1] - dates[0] < len(dates) and dates[-1] >= len(row) - 3 else []
    counted = [read_number(numbered(cell), ".") for cell in row[1:]]
    steps = {b - a for a, b in pairwise(counted) if a is not None and b is not None}
    if len(counted) >= 5 and None not in counted and len(steps) == 1 and steps.pop() > 0:
        labelled = not is_value(row[0]) and (len(counted) >= 10 or time_part(shown(row[0])))
        return list(range(1, len(row))) if labelled else []
    return []


def _header_across(table: DataTable) -> int | None:
    for row in range(min(len(table.rows) - 1, 10)):
        if columns := times_across(_row(table, row)):
            below = [cell for cell in (_row(table, row + 1)[i] for i in columns) if cell != ""]
            if all(is_number(cell) or is_missing(cell) for cell in below[:3]):
                return row
    return None


def _top(table: DataTable) -> tuple[list[int], int]:
    """The rows of the header (there may be none, or one a language) and the first row of data."""
    if (across := _header_across(table)) is not None:
        return [across], across + 1
    filled = (table.codes[-5 * _EDGE :] != EMPTY).sum(axis=0)
    probed = [i for i, cells in enumerate(table.samples) if cells and i not in table.textual]
    probed = sorted(probed, key=lambda i: -filled[i])[:_PROBED]
    values, labels = [], []
    for row in table.codes[:_EDGE, probed].tolist():
        cells = [table.cells[code] for code in row if not is_missing(table.cells[code])]
        values.append(sum(map(is_value, cells)))
        labels.append(len(cells) - values[-1])
    rows = range(len(values))
    enough = max(min(len(probed), 2), 1)
    data = next((r for r in rows if values[r] >= enough and not labels[r]), len(values))
    widths = (table.codes[:_EDGE] != EMPTY).sum(axis=1)
    candidates = [r for r in range(data) if labels[r] > values[r] and labels[r] >= len(probed) / 3]
    if len(table.headers) > 1 and data < len(values):
        # A lone cell is a title, unless it stands over the second column.
        candidates = [r for r in candidates if widths[r] > 1 or table.codes[r, 0] == EMPTY] or [
            r for r in candidates if widths[data] == 1
        ]
    if not candidates:
        return [], next((r for r in rows if values[r] and widths[r] >= enough), 0)
    last = candidates[-1] if data < len(values) else candidates[0]
    if table.separator != " " and last - 1 in candidates and widths[last - 1] >= widths[last] > 1:
        return [last - 1, last], last + 1
    return [last], last + 1


def _headers(table: DataTable, rows: list[int]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    names = []
    for index, codes in enumerate(table.codes[rows].T.tolist()):
        parts = [plain(shown(table.cells[code])) for code in codes]
        name = " ".join(" ".join(parts).lstrip("#").split())
        name = name or f"column {index + 1}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(names)


def _is_note(table: DataTable, row: int) -> bool:
    cells = _row(table, row)
    filled = [cell for cell in cells if not is_missing(cell)]
    if filled and not any(map(is_value, filled)):
        return True
    # "Source: Ministry of Health, 2020" is cut up at its commas or spaces.
    first = shown(cells[0])
    is_prose = ":" in first or (" " in first and not any(map(str.isdecimal, first)))
    return is_prose and 0 not in table.textual and not is_value(first) and not is_total(first)


def _without_notes(table: DataTable) -> DataTable:
    end = len(table.rows)
    while end > max(len(table.rows) - _EDGE, 0) and _is_note(table, end - 1):
        end -= 1
    return table if end == len(table.rows) else table.take(np.arange(end))


def frame(grid: Grid) -> DataTable:
    rows = np.flatnonzero(grid.codes.any(axis=1))
    if not len(rows):
        raise InputError("empty_file", "“{name}” is empty.", name=grid.name)
    codes = grid.codes[rows][:, grid.codes.any(axis=0)]
    table = DataTable(
        grid.name, ("",) * codes.shape[1], codes, grid.cells, rows + 1, grid.separator
    )
    header_rows, first = _top(table)
    headers = _headers(table, header_rows)
    keep = np.arange(len(rows)) >= first
    starts, which = table.distinct(0)
    keep &= ~np.array([_is_comment(cell) for cell in starts])[which]
    for row in header_rows:  # Files that were joined repeat their header.
        keep &= (codes != codes[row]).any(axis=1)
    body = _without_notes(table.take(keep))
    if not len(body.rows):
        raise InputError("no_rows", "“{name}” has no rows of numbers or dates.", name=grid.name)
    named = np.asarray(codes[header_rows].any(axis=0))
    _refuse_spilled_rows(body, named)
    used = np.asarray(named | body.codes.any(axis=0))
    return _without_totals(
        DataTable(
            grid.name,
            tuple(header for header, is_used in zip(headers, used, strict=True) if is_used),
            body.codes[:, used],
            grid.cells,
            body.rows,
            grid.separator,
        )
    )


def _refuse_spilled_rows(body: DataTable, named: Bools) -> None:
    """An unquoted 1,234 would otherwise be read as 1."""
    if body.separator not in (",", " ") or named.sum() < 2:
        return
    beyond = int(np.flatnonzero(named)[-1]) + 1
    for row in np.flatnonzero(body.codes[:, beyond:].any(axis=1))[:_EDGE].tolist():
        cells = _row(body, row)
        if is_number(cells[beyond]):
            raise InputError(
                "ragged_row",
                "In “{name}”, row {row} has more cells than the header: {cells}. "
                "A number or a name may contain the separator; put it in quotation marks.",
                name=body.name,
                row=int(body.rows[row]),
                cells=listing(shown(cell) for cell in cells if cell != ""),
            )


def _without_totals(table: DataTable) -> DataTable:
    """Without rows that say "Total" where a date or a number belongs."""
    is_totals_row = np.zeros(len(table.rows), dtype=bool)
    for index in set(range(min(len(table.headers), 3))) - set(table.textual):
        cells, which = table.distinct(index)
        is_totals_row |= np.array([is_total(cell) for cell in cells])[which]
    if not is_totals_row.any():
        return table
    note = message(
        "totals_row",
        "Left out as totals: row {rows} of “{name}”.",
        rows=listing(table.rows[is_totals_row]),
        name=table.name,
    )
    return replace(table.take(~is_totals_row), notes=(note,))
