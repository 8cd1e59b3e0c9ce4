"""What the formats of workbooks have in common."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from epigui.core.base.arrays import Bools
from epigui.core.base.messages import InputError
from epigui.core.data.cells import Cell
from epigui.core.data.grid import Area, Codes

ORIGIN_1904 = date(1904, 1, 1)


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    rows: Codes  # Of each filled cell, from 0.
    columns: Codes
    merged: Sequence[Area]
    # Given the cells to keep: the rows from the sheet's first, starting at the first kept column.
    read: Callable[[Bools], Iterable[Sequence[Cell]]]


@dataclass(frozen=True, eq=False)
class Workbook:
    names: tuple[str, ...]
    serial_origin: date
    sheet: Callable[[str], Sheet]


def address(row: int, column: int) -> str:
    """Such as "C7", for the row 6 and the column 2."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def too_far(name: str, sheet: str, row: int, column: int) -> InputError:
    return InputError(
        "table_too_large",
        "The sheet “{sheet}” of “{name}” reaches to {cell}, which makes too many cells to read. "
        "Delete what lies outside the table.",
        sheet=sheet,
        name=name,
        cell=address(row, column),
    )


def sheet_of(
    name: str, rows: Codes, columns: Codes, cells: Sequence[Cell], merged: Sequence[Area]
) -> Sheet:
    """From filled cells that are in the order of their rows."""

    def read(is_kept: Bools) -> Iterator[list[Cell]]:
        kept = np.flatnonzero(is_kept)
        places = columns[kept] - columns[kept].min()
        width, start = int(places.max()) + 1, 0
        for count in np.bincount(rows[kept]).tolist():
            row: list[Cell] = [""] * width if count else []
            for at in range(start, start + count):
                row[places[at]] = cells[kept[at]]
            start += count
            yield row

    return Sheet(name, rows, columns, merged, read)
