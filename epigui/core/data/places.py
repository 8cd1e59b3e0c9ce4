"""Pick one place's rows, and add up its parts without counting a subtotal twice."""

import difflib
from collections.abc import Mapping

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.data.cells import Cell, folded, is_total, key, shown
from epigui.core.data.grid import renumbered
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import names_different_things, place_rank


def _name(cell: Cell) -> str:
    """The same for a place however it is spaced, accented or capitalised."""
    return " ".join(folded(shown(cell)).rstrip(".").split())


def labels(table: DataTable, index: int) -> list[str]:
    names = {_name(cell): shown(cell).strip() for cell in reversed(table.distinct(index)[0])}
    return [names[name] for name in sorted(names) if name]


def matching_rows(table: DataTable, where: Mapping[str, str]) -> Ints:
    rows = np.arange(len(table.rows))
    for header, wanted in where.items():
        index = table.index(header)
        if wanted == EVERY_PLACE:
            continue
        cells, which = table.distinct(index)
        matches = [_name(cell) == _name(wanted) for cell in cells]
        if not any(matches):
            matches = [key(shown(cell)) == key(wanted) for cell in cells]
        if not any(matches):
            known = labels(table, index)
            similar = difflib.get_close_matches(wanted, known[:5000], 5, 0.5)
            raise InputError(
                "unknown_place",
                "No row of “{name}” has “{wanted}” in “{column}”. It has: {known}.",
                name=table.name,
                wanted=wanted,
                column=table.headers[index],
                known=listing(dict.fromkeys(similar + known)),
            )
        chosen = np.array(matches)[which]
        table, rows = table.take(chosen), rows[chosen]
    return rows


def part_numbers(table: DataTable, splitting: list[int]) -> Ints:
    """For each row, a number that it shares with the rows of the same place and part."""
    part = np.zeros(len(table.rows), dtype=np.int64)
    for names in (_name_codes(table, index) for index in splitting):
        part = renumbered(part * (names.max() + 1) + names)[1]
    return part


def _name_codes(table: DataTable, index: int) -> Ints:
    cells, which = table.distinct(index)
    return np.unique([_name(cell) for cell in cells], return_inverse=True)[1][which]


def splitting_columns(table: DataTable, moments: Ints, where: Mapping[str, str]) -> list[int]:
    """The text columns that tell apart rows of the same time, the main place column first."""
    count = len(renumbered(moments)[0])
    if count == len(moments):
        return []
    found = {}
    added = [table.find(header) for header, value in where.items() if value == EVERY_PLACE]
    for index in {*table.textual, *(i for i in added if i is not None)}:
        names = _name_codes(table, index)
        extra = len(renumbered(moments * (names.max() + 1) + names)[0]) - count
        # A remark on a repeated date is not a place: a place comes back at many times.
        if extra > 0 and (extra >= count / 4 or place_rank(table.headers[index])):
            found[index] = (place_rank(table.headers[index]), int(names.max()))
    return sorted(found, key=found.__getitem__, reverse=True)


def check_one_place(table: DataTable, splitting: list[int], where: Mapping[str, str]) -> None:
    """Parts are added up only within a place that the user named."""
    named = {table.index(header): value for header, value in where.items()}
    different = [
        i for i in splitting if names_different_things(table.headers[i]) and i not in named
    ]
    if not different:
        if not splitting or EVERY_PLACE in named.values():
            return
        rank = place_rank(table.headers[splitting[0]])
        if rank < 2 and any(place_rank(table.headers[index]) or not rank for index in named):
            return
    splitting = different if named and different else splitting
    raise InputError(
        "several_places",
        "“{name}” holds several places or groups in “{column}”. Choose one of: {places}.",
        name=table.name,
        column=table.headers[splitting[0]],
        places=listing(labels(table, splitting[0]), 300),
    )


class Parts:
    """The rows of one place, sorted into its parts (provinces, age groups)."""

    def __init__(self, table: DataTable, splitting: list[int]) -> None:
        self.of_row = part_numbers(table, splitting)
        first_rows = np.unique(self.of_row, return_index=True)[1]
        self.names = [
            [shown(table.cells[table.codes[row, index]]).strip() for index in splitting]
            for row in first_rows
        ]

    def __len__(self) -> int:
        return len(self.names)

    def counted(self, values: Floats, notes: list[Message]) -> Bools:
        """Which parts to add. `values` has a row a part."""
        keep = np.ones(len(self), dtype=bool)
        if len(self) == 1:
            return keep
        for column in zip(*self.names, strict=True):
            says_total = np.array([is_total(name) for name in column]) & keep
            keep = says_total if says_total.any() else keep
        sums = np.nansum(values, axis=1) * keep
        largest = int(sums.argmax())
        is_unnamed = "" in self.names[largest]
        mismatch = np.abs(np.nansum(values[keep], axis=0) - 2 * np.nan_to_num(values[largest]))
        if (is_unnamed or keep.sum() > 2) and mismatch.sum() < (
            0.05 if is_unnamed else 0.02
        ) * sums[largest]:
            keep = np.arange(len(self)) == largest
        names = [
            " / ".join(filter(None, n)) or "–" for n, k in zip(self.names, keep, strict=True) if k
        ]
        if not keep.all():
            notes.append(
                message(
                    "subtotal",
                    "The rows of “{names}” already add up the others, "
                    "which are left out so that nobody is counted twice.",
                    names=listing(names),
                )
            )
        if len(names) > 1:
            notes.append(
                message(
                    "parts_added",
                    "{count} parts are added up: {names}.",
                    count=len(names),
                    names=listing(names, 6),
                )
            )
        return keep


def add_up(values: Floats, only_rises: bool) -> tuple[Floats, Bools]:
    """The sum over the parts that have a value, and the times at which some part lacks one.

    A part counts as zero before its first value. Running totals are carried across a hole.
    """
    known = ~np.isnan(values)
    latest = np.maximum.accumulate(np.where(known, np.arange(values.shape[1]), -1), axis=1)
    filled = np.take_along_axis(values, np.maximum(latest, 0), axis=1) if only_rises else values
    is_known = known.any(axis=0)
    is_partial = is_known & (~known & (latest >= 0)).any(axis=0)
    return np.where(is_known, np.nansum(filled, axis=0), np.nan), np.asarray(is_partial)
