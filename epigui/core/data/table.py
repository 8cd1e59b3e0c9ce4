"""Named columns of cells, and the numbers in them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, listing, phrase, tr
from epigui.core.data import numbers
from epigui.core.data.cells import Cell, folded, is_missing, key, plain, shown
from epigui.core.data.dates import WEEK_WORDS, is_date, lacks_year
from epigui.core.data.evidence import OpenChoice
from epigui.core.data.grid import EMPTY, Codes, renumbered
from epigui.core.data.request import DECIMALS
from epigui.core.data.vocabulary import time_part

_SAMPLE = 60
_NUMBERED = re.compile(r"([^\W\d_]+(?: [^\W\d_]+)?)[\s_.]*(\d{1,3})")
USUAL_SERIAL_ORIGIN = -25_569.0  # 1899-12-30, in days since 1970.


def numbered_unit(cell: Cell) -> str | None:
    """The "day" of "Day 3"."""
    is_worded = isinstance(cell, str) and not cell[:1].isdecimal()
    found = _NUMBERED.fullmatch(plain(shown(cell))) if is_worded else None
    if not found:
        return None
    if folded(found[1]) in WEEK_WORDS and len(found[1]) <= 2 and int(found[2]) > 53:
        return None  # A code, such as SE110.
    unit = "week" if folded(found[1]) in WEEK_WORDS else time_part(found[1])
    return unit if unit in ("day", "week", "fortnight", "month") else None


def numbered(cell: Cell) -> Cell:
    """The 3 of "Day 3"; any other cell as it is."""
    return re.findall(r"\d+", plain(shown(cell)))[0] if numbered_unit(cell) else cell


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
    # Words that say better than a header what its column holds, such as those of an HXL tag.
    senses: dict[str, str] = field(default_factory=dict)
    serial_origin: float = USUAL_SERIAL_ORIGIN  # The day that a spreadsheet's serial 0 stands for.

    def sense(self, index: int) -> str:
        return self.senses.get(self.headers[index], self.headers[index])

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

    def missing(self, index: int) -> Bools:
        cells, which = self.distinct(index)
        return np.asarray(np.array([is_missing(cell) for cell in cells])[which])

    def is_flag(self, index: int) -> bool:
        """Whether a column holds nothing but 0 and 1."""

        def is_bit(cell: Cell) -> bool:
            return is_missing(cell) or numbers.read_number(cell, ".") in (0, 1)

        cells = self.samples[index]
        return bool(cells) and all(map(is_bit, cells)) and all(map(is_bit, self.distinct(index)[0]))

    def numbers_the_rows(self, index: int) -> bool:
        """Whether a column counts up by one from row to row, but for a few slips."""
        cells, which = self.distinct(index)
        if len(cells) < max(0.9 * len(self.rows), 2):
            return False
        values = np.nan_to_num(numbers.read_numbers(cells, "."), posinf=0.0)
        is_whole_run = len(cells) == len(which) and np.ptp(values) == len(cells) - 1
        return bool(is_whole_run or np.mean(np.abs(np.diff(values[which])) == 1) >= 0.8)

    @cached_property
    def stem(self) -> str:
        return PurePath(self.name).stem

    def bad_cell(self, row: int, index: int, problem: str) -> InputError:
        column: Cell = self.headers[index]
        if self.origins is not None and index >= len(self.headers) - 2:
            column = self.cells[self.origins[row]]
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
        values = self.lenient_numbers(index, decimal or self.decimal_mark(index))
        if np.isinf(values).any():
            raise self.bad_cell(int(np.isinf(values).argmax()), index, tr("is not a number."))
        return values

    def lenient_numbers(self, index: int, decimal: str = ".") -> Floats:
        """Infinity for a cell that is no number."""
        cells, which = self.distinct(index)
        values = numbers.read_plain_numbers(cells, decimal)
        rest = np.flatnonzero(np.isnan(values))
        values[rest] = numbers.read_numbers([numbered(cells[i]) for i in rest.tolist()], decimal)
        return values[which]

    def decimal_mark(self, index: int) -> str:
        """From all the rows, since one place's may not show it."""
        if index not in self._decimal_marks:
            self._decimal_marks[index] = self._decimal_mark(index)
        return self._decimal_marks[index]

    @cached_property
    def _decimal_marks(self) -> dict[int, str]:
        return {}

    def _decimal_mark(self, index: int) -> str:
        marked = [cell for cell in self.distinct(index)[0] if numbers.has_a_mark(cell)]
        if evident := numbers.evident_decimal(marked):
            return evident
        if not any(map(numbers.is_number, marked)):
            return "."
        with_point, with_comma = (self.lenient_numbers(index, mark) for mark in ".,")
        unclear = np.isfinite(with_point) & np.isfinite(with_comma) & (with_point != with_comma)
        if not unclear.any():
            return "."
        labels = [self.codes[:, i] for i in self.textual[:6] if self._labels_recur(i)]
        by_place = np.lexsort(np.array([np.arange(len(self.rows)), *labels]))
        elsewhere = (cell for i in self.numeric for cell in self.samples[i])
        decimal = numbers.evident_decimal(elsewhere) or numbers.likely_decimal(
            with_point[by_place], with_comma[by_place], self.separator
        )
        if decimal is None:
            row = int(unclear.argmax())
            raise OpenChoice(
                "ambiguous_decimal",
                "In row {row}, column “{column}”, “{value}” can mean {first} or {second}. "
                "Say which mark is the decimal one.",
                row=int(self.rows[row]),
                column=self.headers[index],
                value=self.cells[self.codes[row, index]],
                first=shown(with_point[row]),
                second=shown(with_comma[row]),
            ).offering([(phrase(title), {"decimal": mark}) for mark, title in DECIMALS.items()])
        return decimal

    def may_be_thousands(self, index: int) -> bool:
        """Whether points were taken as decimal only because commas part the columns."""
        sample = [cell for cell in self.samples[index] if numbers.has_a_mark(cell)]
        is_like = (re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", shown(cell).strip()) for cell in sample)
        return len(sample) > 2 and all(is_like) and self.decimal_mark(index) == "."

    def _labels_recur(self, index: int) -> bool:
        return len(self.distinct(index)[0]) <= len(self.rows) / 3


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
