"""The cells of a sheet, stored compactly: each distinct cell once, and a matrix of codes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from epigui.core.base.arrays import Ints
from epigui.core.base.messages import InputError, Message, mark, tr
from epigui.core.data.cells import Cell

Codes = NDArray[np.int32]
Area = tuple[int, int, int, int]  # First row, first column, last row, last column; inclusive.

MAX_BYTES = 300_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 60_000_000
EMPTY = 0  # The code of an empty cell.
SERIAL_ORIGIN = date(1899, 12, 30)
_CHUNK_ROWS = 500


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    codes: Codes
    cells: list[Cell]
    separator: str = ""
    notes: tuple[Message, ...] = ()  # What was guessed or left out in reading the file.
    serial_origin: date = SERIAL_ORIGIN  # The date of a spreadsheet's day number 0.
    merged: tuple[Area, ...] = ()  # As indices into `codes`. Only the first cell has the value.
    senses: dict[str, str] = field(default_factory=dict)  # Such as the labels of variables.


def cell_of(value: object) -> Cell:
    """From what a library gives for a workbook or a statistical file."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return float(value) if value == value else ""


def check_size(name: str, rows: int, columns: int) -> None:
    for what, size, limit in (
        (mark("rows"), rows, MAX_ROWS),
        (mark("columns"), columns, MAX_COLUMNS),
        (mark("cells"), rows * columns, MAX_CELLS),
    ):
        if size > limit:
            raise InputError(
                "table_too_large",
                "“{name}” has more than the limit of {limit} {what}.",
                name=name,
                limit=float(limit),
                what=tr(what),
            )


def build_grid(name: str, rows: Iterable[Sequence[Cell]], separator: str = "") -> Grid:
    code_of: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": EMPTY})
    chunks: list[Codes] = []
    height = width = 0
    remaining = iter(rows)
    while chunk := list(islice(remaining, _CHUNK_ROWS)):
        lengths = np.array([len(row) for row in chunk])
        height, width = height + len(chunk), max(width, int(lengths.max()))
        check_size(name, height, width)
        codes = np.zeros((len(chunk), width), dtype=np.int32)
        flat = map(code_of.__getitem__, chain.from_iterable(chunk))
        codes[np.arange(width) < lengths[:, None]] = np.fromiter(flat, np.int32, lengths.sum())
        chunks.append(codes)
    matrix = np.zeros((height, width), dtype=np.int32)
    for index, codes in enumerate(chunks):
        top = index * _CHUNK_ROWS
        matrix[top : top + len(codes), : codes.shape[1]] = codes
    cells = list(code_of)
    blank = [i for i, cell in enumerate(cells) if isinstance(cell, str) and cell.isspace()]
    if blank:
        matrix[np.isin(matrix, blank)] = EMPTY
    return Grid(name, matrix, cells, separator)


def renumbered(codes: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """The distinct codes, and each code's place among them. Unlike a sort, this is linear."""
    if codes.max(initial=0) > 20 * len(codes):
        distinct, places = np.unique(codes, return_inverse=True)
        return distinct.astype(np.int64), places
    is_used = np.bincount(codes) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[codes]
