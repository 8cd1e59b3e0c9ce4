"""The columns that tell places and groups apart, and the rows of the chosen one."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from epigui.core.base.arrays import Bools, Ints
from epigui.core.base.direction import has_right_to_left
from epigui.core.base.messages import InputError, Message, listing, phrase, verbatim
from epigui.core.data.age_bands import age_bands
from epigui.core.data.cells import Cell, folded, is_total, key, shown
from epigui.core.data.countries import are_countries, country_named
from epigui.core.data.evidence import OpenChoice
from epigui.core.data.grid import renumbered
from epigui.core.data.numbers import read_number
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import (
    is_population,
    meaning_of,
    names_a_code,
    names_a_count,
    names_a_level,
    names_different_things,
    place_rank,
    time_part,
)

SEVERAL = "+"  # Joins the labels of rows that are picked together.
_BETWEEN_LETTERS = re.compile(r"(?<=[^\W\d_])[\s_'.`-]+(?=[^\W\d_])")


def spelling(cell: Cell) -> str:
    """The same for a place however it is spaced, hyphenated, accented or capitalised."""
    return " ".join(_BETWEEN_LETTERS.sub("", folded(shown(cell))).rstrip(".").split())


def labels(table: DataTable, index: int) -> list[str]:
    names = {spelling(cell): shown(cell).strip() for cell in reversed(table.distinct(index)[0])}
    if index in table.numeric:
        return sorted(filter(None, names.values()), key=lambda name: read_number(name, ".") or 0)
    return sorted((name for name in names.values() if name), key=folded)


def matches(cells: Sequence[Cell], wanted: str) -> Bools:
    def as_number(cell: Cell) -> object:
        number = read_number(cell, ".")
        return cell if number is None else number

    for same in (spelling, as_number):
        if (found := np.array([same(cell) == same(wanted) for cell in cells])).any():
            return found
    if SEVERAL in wanted.strip(SEVERAL) and (found := _several(cells, wanted)).any():
        return found
    found = np.array([key(shown(cell)) == key(wanted) for cell in cells])
    if not found.any() and has_right_to_left(wanted) and (country := country_named(wanted)):
        same_country = np.array([country_named(shown(cell)) == country for cell in cells])
        if same_country.sum() == 1 and are_countries([shown(cell) for cell in cells]):
            return same_country
    return found


def _several(cells: Sequence[Cell], wanted: str) -> Bools:
    """None unless every name is there. A name may have a plus of its own, as "60+" does."""
    names = np.array([spelling(cell) for cell in cells])
    found, pieces = np.zeros(len(cells), dtype=bool), wanted.split(SEVERAL)
    while pieces:
        longest = (
            n for n in range(len(pieces), 0, -1) if spelling(SEVERAL.join(pieces[:n])) in names
        )
        if not (count := next(longest, 0)):
            return np.zeros(len(cells), dtype=bool)
        found |= names == spelling(SEVERAL.join(pieces[:count]))
        pieces = pieces[count:]
    return found


def matching_rows(table: DataTable, where: Mapping[str, str]) -> Ints:
    rows = np.arange(len(table.rows))
    for header, wanted in where.items():
        index = table.index(header)
        if wanted == EVERY_PLACE:
            continue
        cells, which = table.distinct(index)
        is_wanted = matches(cells, wanted)
        if not is_wanted.any():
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
        table, rows = table.take(is_wanted[which]), rows[is_wanted[which]]
    return rows


def part_numbers(table: DataTable, columns: Iterable[int], within: Ints | None = None) -> Ints:
    """For each row, a number that it shares with the rows of the same labels (and `within`)."""
    part = np.zeros(len(table.rows), dtype=np.int64) if within is None else renumbered(within)[1]
    for names in (name_codes(table, index) for index in columns):
        part = renumbered(part * (names.max() + 1) + names)[1]
    return part


def _count(table: DataTable, columns: Iterable[int], within: Ints | None = None) -> int:
    return int(part_numbers(table, columns, within).max()) + 1


def name_codes(table: DataTable, index: int) -> Ints:
    cells, which = table.distinct(index)
    return np.unique([spelling(cell) for cell in cells], return_inverse=True)[1][which]


def splitting_columns(
    table: DataTable, moments: Ints, where: Mapping[str, str], taken: Collection[int | None]
) -> list[int]:
    """The columns that tell apart rows of the same time, the main place column first.

    Those that are `taken` hold times or counts.
    """
    count = len(renumbered(moments)[0])
    if count == len(moments):
        return []
    added = {table.find(h) for h, v in where.items() if v == EVERY_PLACE or SEVERAL in v}
    found, is_settled = [], False
    for index, sample in enumerate(table.samples):
        is_level = names_a_level(table.sense(index)) and len(set(sample)) <= 5
        is_label = bool(sample) and (index not in table.numeric or is_level)
        if index in taken or not (is_label or index in added):
            continue
        slots = _count(table, [index], moments)
        is_named = place_rank(table.sense(index)) or index in added
        # A remark on a repeated date is not a place: a place comes back at many times.
        if slots >= 1.25 * count or (slots > count and is_named):
            found.append(index)
            is_settled |= slots == len(moments)
    if not is_settled:
        found += _code_columns(table, moments, found, taken)
    return sorted(
        found, key=lambda i: (place_rank(table.sense(i)), _count(table, [i])), reverse=True
    )


def _code_columns(
    table: DataTable, moments: Ints, named: list[int], taken: Collection[int | None]
) -> list[int]:
    """Numbers that stand for places: where rows are left that no label tells apart."""
    found: list[int] = []
    slots = part_numbers(table, named, moments)
    numeric = [i for i in table.numeric if i not in taken and i not in named]
    numeric = [
        i for i in numeric if not (meaning_of(table.sense(i)) or names_a_count(table.sense(i)))
    ]
    numeric.sort(key=lambda i: (not names_a_code(table.sense(i)), is_population(table.sense(i))))
    for index in numeric[:20] if slots.max() + 1 < 0.9 * len(slots) else ():
        finer = part_numbers(table, [index], slots)
        grid = _count(table, [*named, *found, index]) * len(renumbered(moments)[0])
        is_named = names_a_code(table.sense(index)) and _count(table, [index]) <= len(slots) / 2
        # Each code comes back at most times, which no count does.
        recurs = finer.max() + 1 >= 0.8 * grid and not time_part(table.sense(index))
        is_counts = len(found) + 1 == len(table.numeric) - len(set(taken) & set(table.numeric))
        recurs &= not is_total(table.sense(index))
        if finer.max() > 1.1 * slots.max() and (is_named or (recurs and not is_counts)):
            found.append(index)
            slots = finer
    return found


def without_remarks(table: DataTable, moments: Ints, splitting: list[int]) -> list[int]:
    """Without labels that change along a part, such as "provisional": they would cut it in two."""
    kept = list(splitting)
    if len(kept) < 2:
        return kept
    slots = _count(table, kept, moments)
    # First the column without which the fewest parts are left.
    for index in sorted(kept, key=lambda i: _count(table, set(splitting) - {i})):
        rest = [other for other in kept if other != index]
        if _count(table, rest, moments) == slots and _count(table, rest) < _count(table, kept):
            kept = rest
    return kept


def check_one_place(table: DataTable, splitting: list[int], where: Mapping[str, str]) -> None:
    """Parts are added up only within a place that the user named."""
    named = {table.index(header): value for header, value in where.items()}
    different = [i for i in splitting if names_different_things(table.sense(i)) and i not in named]
    open_columns = [i for i in splitting if i not in named and not names_a_level(table.sense(i))]
    if not different:
        if not open_columns or EVERY_PLACE in named.values():
            return
        rank = place_rank(table.sense(open_columns[0]))
        if rank < 2 and any(place_rank(table.sense(index)) or not rank for index in named):
            return
    index = (different if named and different else open_columns or different)[0]
    header, names = table.headers[index], labels(table, index)
    answers: list[tuple[Message, dict[str, Any]]] = [
        (verbatim(name), {"where": {header: name}}) for name in names
    ]
    if "" in table.distinct(index)[0]:
        answers.append((phrase("The rows that are blank there"), {"where": {header: ""}}))
    if len(age_bands(names)) > max(len(names) / 2, 1) and index not in table.numeric:
        answers.insert(0, (phrase("All, kept apart"), {"by": header}))
    answers.append((phrase("All, added up"), {"where": {header: EVERY_PLACE}}))
    raise OpenChoice(
        "several_places",
        "“{name}” holds several places or groups in “{column}”. Choose one of: {places}.",
        name=table.name,
        column=header,
        places=listing(names, 300),
    ).offering(answers)
