"""Named columns of cells, and the numbers in them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, listing, tr
from epigui.core.data import numbers
from epigui.core.data.cells import Cell, is_missing, key, plain, shown
from epigui.core.data.dates import is_date, lacks_year
from epigui.core.data.grid import EMPTY, Codes, renumbered

_SAMPLE = 60
_NUMBERED = re.compile(r"(?i)(?:day|week|month|اليوم|يوم|الأسبوع)\s*(\d+)")


def numbered(cell: Cell) -> Cell:
    """The 3 of "Day 3"; any other cell as it is."""
    found = _NUMBERED.fullmatch(plain(cell)) if isinstance(cell, str) else None
    return found[1] if found else cell


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number or a date."""
    return numbers.is_number(numbered(cell)) or is_date(shown(cell)) or lacks_year(shown(cell))


@dataclass(frozen=True, eq=False)
class DataTable:
    name: str
    headers: tuple[str, ...]
    codes: Codes  # A row per row of data.
    cells: list[Cell]
    rows: Ints  # Each row's number in the file, for messages.
    separator: str = ""
    notes: tuple[Message, ...] = ()
    # For a table unfolded from one with dates across, whose last column holds the counts:
    # each row's column in the file.
    origins: Codes | None = None

    def take(self, rows: Bools | Ints) -> DataTable:
        origins = None if self.origins is None else self.origins[rows]
        return replace(self, codes=self.codes[rows], rows=self.rows[rows], origins=origins)

    def column(self, index: int) -> list[Cell]:
        return [self.cells[code] for code in self.codes[:, index].tolist()]

    def distinct(self, index: int) -> tuple[list[Cell], Ints]:
        """The column's distinct cells, and which of them each row holds."""
        codes, which = renumbered(self.codes[:, index])
        return [self.cells[code] for code in codes.tolist()], which

    def find(self, header: str) -> int | None:
        for same in (str, key):
            for index, candidate in enumerate(self.headers):
                if same(candidate) == same(header):
                    return index
        position = int(header) if header.isdecimal() and len(header) < 6 else 0
        return position - 1 if 0 < position <= len(self.headers) else None

    def index(self, header: str) -> int:
        found = self.find(header)
        if found is None:
            raise unknown_column(header, self)
        return found

    @cached_property
    def samples(self) -> list[list[Cell]]:
        """For each column, some of its cells that are not missing."""
        return [_sample(column, self.cells) for column in self.codes.T]

    @cached_property
    def numeric(self) -> list[int]:
        return [i for i, cells in enumerate(self.samples) if _mostly(cells, numbers.is_number)]

    @cached_property
    def textual(self) -> list[int]:
        return [i for i, cells in enumerate(self.samples) if cells and not _mostly(cells, is_value)]

    @cached_property
    def stem(self) -> str:
        return PurePath(self.name).stem

    def bad_cell(self, row: int, index: int, problem: str) -> InputError:
        column = self.headers[index] if self.origins is None else self.cells[self.origins[row]]
        return InputError(
            "bad_cell",
            "In “{name}”, row {row}, column “{column}”: “{value}” {problem}",
            name=self.name,
            row=int(self.rows[row]),
            column=shown(column),
            value=shown(self.cells[self.codes[row, index]])[:60],
            problem=problem,
        )

    def numbers(self, index: int, decimal: str | None = None) -> Floats:
        cells = [numbered(cell) for cell in self.column(index)]
        decimal = decimal or numbers.evident_decimal(set(cells)) or self._decimal(cells, index)
        values = numbers.read_numbers(cells, decimal)
        if np.isinf(values).any():
            raise self.bad_cell(int(np.isinf(values).argmax()), index, tr("is not a number."))
        return values

    def _decimal(self, cells: list[Cell], index: int) -> str:
        with_point, with_comma = (numbers.read_numbers(cells, mark) for mark in ".,")
        unclear = np.isfinite(with_point) & np.isfinite(with_comma) & (with_point != with_comma)
        if not unclear.any():
            return "."
        elsewhere = (cell for i in self.numeric for cell in self.samples[i])
        decimal = numbers.evident_decimal(elsewhere) or numbers.likely_decimal(
            with_point, with_comma, self.separator
        )
        if decimal is None:
            row = int(unclear.argmax())
            raise InputError(
                "ambiguous_decimal",
                "In row {row}, column “{column}”, “{value}” can mean {first} or {second}. "
                "Say which mark is the decimal one.",
                row=int(self.rows[row]),
                column=self.headers[index],
                value=cells[row],
                first=shown(with_point[row]),
                second=shown(with_comma[row]),
            )
        return decimal


def unknown_column(header: str, *tables: DataTable) -> InputError:
    return InputError(
        "unknown_column",
        "There is no column “{column}”. The columns are: {known}.",
        column=header,
        known=listing(dict.fromkeys(h for table in tables for h in table.headers), 30),
    )


def _sample(column: Codes, cells: list[Cell]) -> list[Cell]:
    filled = column[column != EMPTY]
    spread = filled[:: max(len(filled) // _SAMPLE, 1)].tolist()
    return [cells[code] for code in spread if not is_missing(cells[code])]


def _mostly(cells: list[Cell], test: Callable[[Cell], bool]) -> bool:
    return (
        bool(cells) and sum(n for cell, n in Counter(cells).items() if test(cell)) >= len(cells) / 2
    )
