"""From a grid to a table: find the header, and leave out titles, comments, totals and notes."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epigui.core.base.arrays import Bools
from epigui.core.base.messages import InputError, listing, message
from epigui.core.data.across import times_across
from epigui.core.data.age_bands import age_bands
from epigui.core.data.cells import Cell, is_missing, is_total, names_a_subtotal, plain, shown
from epigui.core.data.dataset import to_day
from epigui.core.data.dates import month_named
from epigui.core.data.grid import EMPTY, Grid
from epigui.core.data.hxl import find_tags, senses_of
from epigui.core.data.merged import filled_down, with_merged_labels
from epigui.core.data.numbers import is_number
from epigui.core.data.table import DataTable, is_value
from epigui.core.data.vocabulary import role_in_file_name, time_part
from epigui.core.models.series import STANDARD_FLOWS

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


def _header_across(table: DataTable) -> int | None:
    for row in range(min(len(table.rows) - 1, 10)):
        if columns := times_across(_row(table, row)):
            below = [cell for cell in (_row(table, row + 1)[i] for i in columns) if cell != ""]
            if all(is_number(cell) or is_missing(cell) for cell in below[:3]):
                return row
    return None


def _header_of_ages(table: DataTable) -> int | None:
    """Bands such as "1-4", "5-9" and "10-14" also look like days and months."""
    for row in range(min(len(table.rows) - 1, 10)):
        bands = sorted(age_bands(map(shown, _row(table, row)[:_PROBED])).values())
        ranges = [band for band in bands if not band.is_single]
        if len(ranges) > 2 and all(young.end == old.start for young, old in pairwise(ranges)):
            return row
    return None


def _grouped_header(table: DataTable) -> list[int]:
    """Rows such as "North, , South, " over "Cases, Deaths, Cases, Deaths"."""
    for row in range(1, min(len(table.rows) - 1, 10)):
        cells, below = _row(table, row), _row(table, row + 1)
        over_numbers = [i for i, c in enumerate(cells) if not is_missing(c) and is_number(below[i])]
        names = [cells[index] for index in over_numbers]
        is_header = not any(map(is_value, names)) or bool(times_across(cells))
        if len(set(names)) == len(names) or not is_header:
            continue
        for top in range(row - 1, max(row - 3, -1), -1):
            rows = list(range(top, row + 1))
            joined = [_joined(parts) for parts in _spread(table, rows)[:, over_numbers].T.tolist()]
            if len(set(joined)) == len(joined):
                return rows
    return []


def _spread(table: DataTable, rows: list[int]) -> NDArray[np.object_]:
    """The header's texts. One over several columns, as in a merged cell, is given to each."""
    texts = np.array(
        [[plain(shown(cell)) for cell in _row(table, row)] for row in rows], dtype=object
    )
    for upper in texts[:-1]:
        for index in range(1, len(upper)):
            if not upper[index] and texts[-1, index] and texts[-1, index - 1]:
                upper[index] = upper[index - 1]
    return texts.reshape(len(rows), len(table.headers))


def _joined(parts: list[str]) -> str:
    return " ".join(" ".join(dict.fromkeys(parts)).lstrip("#").split())


def _with_header_in_place(table: DataTable) -> DataTable:
    """R writes no header over its row numbers, and a typist may part a header by spaces alone."""
    starts = [plain(shown(table.cells[code])) for code in table.codes[:12, 0].tolist()]
    numbered = (r for r in range(1, len(starts)) if starts[r : r + 3] == ["1", "2", "3"])
    row = next(numbered, 1)
    if not table.separator or len(starts) < 4:
        return table
    header, below = (table.codes[r][table.codes[r] != EMPTY] for r in (row - 1, row))
    width, names = len(below), starts[row - 1].split()
    if not table.codes[row:, :width].all() or table.codes[row:, width:].any():
        return table
    if len(header) == width - 1 > 1 and starts[row - 1] and table.separator in " \t":
        if starts[row : row + 3] != ["1", "2", "3"]:
            return table
        names = ["index", *(shown(table.cells[code]) for code in header.tolist())]
    elif not (len(header) == 1 and len(names) == width > 1 and "  " in starts[row - 1]):
        return table
    codes = table.codes[row - 1 :, :width].copy()
    codes[0] = len(table.cells) + np.arange(width)
    return replace(
        table,
        headers=tuple(names),
        codes=codes,
        cells=[*table.cells, *names],
        rows=table.rows[row - 1 :],
    )


def _top(table: DataTable) -> tuple[list[int], int]:
    """The rows of the header (there may be none, or one a language) and the first row of data."""
    if grouped := _grouped_header(table):
        return grouped, grouped[-1] + 1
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
    if not candidates and (ages := _header_of_ages(table)) is not None:
        return [ages], ages + 1
    if not candidates:
        return [], next((r for r in rows if values[r] and widths[r] >= enough), 0)
    last = candidates[-1] if data < len(values) else candidates[0]
    if table.separator != " " and last - 1 in candidates and widths[last - 1] >= widths[last] > 1:
        return [last - 1, last], last + 1
    if last + 2 == data and labels[last + 1] and not values[last + 1]:  # A few more names below.
        return [last, last + 1], data
    # "Date" in a cell that is merged with the one below it.
    is_over_a_blank = (
        last > 0 and (table.codes[last - 1] != EMPTY)[table.codes[last] == EMPTY].any()
    )
    if is_over_a_blank and widths[last - 1] > 1 and not values[last - 1]:
        return [last - 1, last], last + 1
    return [last], last + 1


def _headers(table: DataTable, rows: list[int]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    names = []
    for index, parts in enumerate(_spread(table, rows).T.tolist()):
        if parts and time_part(parts[-1]) and not time_part(_joined(parts)):
            parts = parts[-1:]  # A title stands over it.
        name = _joined(parts) or f"column {index + 1}"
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
    codes = with_merged_labels(grid)[rows][:, grid.codes.any(axis=0)]
    tag_row = find_tags(codes, grid.cells)
    tags = [] if tag_row is None else [shown(grid.cells[code]) for code in codes[tag_row].tolist()]
    if tag_row:  # At the very top, the tags are the header.
        codes, rows = np.delete(codes, tag_row, axis=0), np.delete(rows, tag_row)
    table = DataTable(
        grid.name, ("",) * codes.shape[1], codes, grid.cells, rows + 1, grid.separator
    )
    table = _with_header_in_place(table)
    codes = table.codes
    header_rows, first = ([0], 1) if table.headers[0] else _top(table)
    if tag_row is not None and not header_rows:
        header_rows, first = [max(tag_row - 1, 0)], max(tag_row, 1)
    headers = _headers(table, header_rows)
    keep = np.arange(len(codes)) >= first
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
    table = replace(
        body,
        headers=tuple(header for header, is_used in zip(headers, used, strict=True) if is_used),
        codes=body.codes[:, used],
        notes=grid.notes,
        senses=grid.senses
        | senses_of(headers, tags)
        | _said_by_the_title(table, min(header_rows, default=0), headers),
        serial_origin=to_day(grid.serial_origin),
    )
    return filled_down(_without_totals(_stacked(table)))


def _stacked(table: DataTable) -> DataTable:
    """A long table that is printed in blocks side by side, each with the same header."""
    names = [re.sub(r" \(\d+\)$", "", header) for header in table.headers]
    width = len(set(names))
    if not 1 < width < len(names) or names != names[:width] * (len(names) // width):
        return table
    codes = np.vstack(np.hsplit(table.codes, len(names) // width))
    rows = np.tile(table.rows, len(names) // width)
    return replace(table, headers=tuple(names[:width]), codes=codes, rows=rows).take(
        np.asarray(codes.any(axis=1))
    )


def _said_by_the_title(
    table: DataTable, header_row: int, headers: tuple[str, ...]
) -> dict[str, str]:
    """Counts without a header of their own go by the file's name, which may say less."""
    title = " ".join(shown(cell) for row in range(header_row) for cell in _row(table, row))
    role = None if role_in_file_name(table.stem) else role_in_file_name(title)
    return {table.stem: role} if role in STANDARD_FLOWS and table.stem not in headers else {}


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
    for index in range(min(len(table.headers), 3)):
        if index in table.textual and not month_named(shown(table.samples[index][0])):
            continue
        cells, which = table.distinct(index)
        is_totals_row |= np.array([is_total(c) or names_a_subtotal(c) for c in cells])[which]
    if not is_totals_row.any():
        return table
    note = message(
        "totals_row",
        "Left out as totals: row {rows} of “{name}”.",
        rows=listing(table.rows[is_totals_row]),
        name=table.name,
    )
    return replace(table.take(~is_totals_row), notes=(*table.notes, note))
