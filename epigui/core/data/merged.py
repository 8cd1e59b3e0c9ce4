"""A place or a date that is written once for a block of rows, in a merged cell or as if so."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Ints
from epigui.core.base.messages import listing, message
from epigui.core.data.grid import EMPTY, Codes, Grid, renumbered
from epigui.core.data.list_or_counts import lists_people
from epigui.core.data.numbers import is_number
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import meaning_of, names_a_code, place_rank, time_part


def with_merged_labels(grid: Grid) -> Codes:
    """Numbers are left alone, since a count that is merged over three days is not three counts."""
    tall = [merged for merged in grid.merged if merged[2] > merged[0]]
    codes = grid.codes.copy() if tall else grid.codes
    for top, left, bottom, _ in tall:
        if (
            top < len(codes)
            and left < codes.shape[1]
            and not is_number(grid.cells[codes[top, left]])
        ):
            codes[top : bottom + 1, left] = codes[top, left]
    return codes


def filled_down(table: DataTable) -> DataTable:
    """Only if each row then has a place and a time of its own, so that blanks are no totals."""
    is_blank = table.codes == EMPTY
    if not len(table.rows) or not (~is_blank[0] & (is_blank.mean(axis=0) >= 0.4)).any():
        return table
    labels = [i for i in range(len(table.headers)) if _labels_rows(table, i)]
    sparse = [i for i in labels if not is_blank[0, i] and is_blank[:, i].mean() >= 0.4]
    sparse = [i for i in sparse if _heads_blocks(table.codes[:, i])]
    if _are_distinct(table.codes, labels):
        sparse = [index for index in sparse if _must_be_filled(table, index, labels)]
    codes = table.codes.copy()
    for index in sparse:
        latest = np.maximum.accumulate(np.where(is_blank[:, index], 0, np.arange(len(codes))))
        codes[:, index] = codes[latest, index]
    if not sparse or not table.numeric or lists_people(table) or not _are_distinct(codes, labels):
        return table
    note = message(
        "filled_down",
        "Blank cells in “{columns}” are taken to repeat the cell above.",
        columns=listing(table.headers[index] for index in sparse),
    )
    return replace(table, codes=codes, notes=(*table.notes, note))


def _labels_rows(table: DataTable, index: int) -> bool:
    if index in table.numeric:
        sense = table.sense(index)
        is_sparse = not meaning_of(sense) and np.mean(table.codes[:, index] == EMPTY) >= 0.7
        return bool(time_part(sense) or names_a_code(sense) or is_sparse)
    return bool(table.samples[index])


def _heads_blocks(column: Codes) -> bool:
    return bool((np.diff(column[column != EMPTY]) != 0).all())


def _must_be_filled(table: DataTable, index: int, labels: list[int]) -> bool:
    """A year or a month, or the highest level of place."""
    sense = table.sense(index)
    if time_part(sense) or index in date_columns(table):
        others = [i for i in labels if i != index and len(table.distinct(i)[0]) < len(table.rows)]
        return time_part(sense) in ("year", "season", "month") or bool(
            others and len(date_columns(table)) == 1
        )
    return place_rank(sense) >= max(1, *(place_rank(table.sense(other)) for other in labels))


def _are_distinct(codes: Codes, columns: list[int]) -> bool:
    row: Ints = np.zeros(len(codes), dtype=np.int64)
    for index in columns:
        own = renumbered(codes[:, index])[1]
        row = renumbered(row * (own.max() + 1) + own)[1]
    return bool(row.max() + 1 == len(codes))
