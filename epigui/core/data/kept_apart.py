"""The series of each label of the column that a request keeps apart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, message
from epigui.core.data.age_bands import OLDEST, PER_YEAR, age_bands
from epigui.core.data.cells import folded, is_missing, is_total, shown, words
from epigui.core.data.counts import Calendar
from epigui.core.data.dataset import Series
from epigui.core.data.levels import Parts
from epigui.core.data.numbers import read_number
from epigui.core.data.places import spelling
from epigui.core.data.request import ColumnChoice
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import names_ages_in_numbers, names_an_age

MAX_LABELS = 1000
_MAX_COUNTS = 5_000_000  # Labels by times, in one role.
_MAY_FALL_TO_ZERO = 10  # Beside a larger count, a row that is absent was more likely lost.
_UNIT_WORDS = {12: "months", 52: "weeks", 365: "days"}


def in_order(labels: Iterable[str]) -> list[str]:
    """Ages and numbers by size, then the rest by the alphabet, and the blank last."""
    labels = list(labels)
    bands = age_bands(labels)

    def place(label: str) -> tuple[bool, float, str]:
        size = bands[label].start if label in bands else read_number(label, ".")
        return not label, math.inf if size is None else size, folded(label)

    return sorted(labels, key=place)


def age_unit_column(table: DataTable, index: int) -> int | None:
    """A list may give infants' ages in months, and say so in a column beside the ages."""
    for other in table.textual if names_ages_in_numbers(table.sense(index)) else ():
        units = {folded(shown(cell)) for cell in table.samples[other]}
        if names_an_age(table.sense(other)) and units <= set(PER_YEAR):
            return other
    return None


def row_labels(table: DataTable, index: int) -> tuple[list[str], Ints]:
    """The labels, and which of them each row has. An age becomes its completed years."""
    cells, which = table.distinct(index)
    texts = [shown(cell).strip() for cell in cells]
    if names_ages_in_numbers(table.sense(index)):
        units = [_unit_in(table.sense(index))]
        if (unit_column := age_unit_column(table, index)) is not None:
            named, which_unit = table.distinct(unit_column)
            units = [_unit_in(shown(cell)) for cell in named]
            which = which * len(units) + which_unit
        texts = [_in_years(text, per_year) for text in texts for per_year in units]
    used, which = np.unique(which, return_inverse=True)
    texts = [texts[place] for place in used.tolist()]
    usual = {spelling(text): text for text in reversed(texts)}
    places = {spelt: place for place, spelt in enumerate(usual)}
    return list(usual.values()), np.array([places[spelling(text)] for text in texts])[which]


def _unit_in(text: str) -> int:
    return next((PER_YEAR[word] for word in words(text) if word in PER_YEAR), 1)


def _in_years(text: str, per_year: int) -> str:
    age = read_number(text.replace(",", "."), ".")
    if age is None:
        return text if per_year == 1 or is_missing(text) else f"{text} {_UNIT_WORDS[per_year]}"
    return str(int(age / per_year)) if 0 <= age / per_year < OLDEST else text


def check_labels(column: str, labels: int, times: int) -> None:
    if labels > (limit := min(MAX_LABELS, _MAX_COUNTS // times)):
        raise InputError(
            "too_many_groups",
            "“{column}” has {count} labels, but at most {limit} can be kept apart.",
            column=column,
            count=float(labels),
            limit=float(limit),
        )


def parts_by_label(
    parts: Parts, table: DataTable, index: int, values: Floats, counted: Bools
) -> dict[str, Bools]:
    """For each label, the parts to add up. `values` has a row a part.

    They are those that are `counted` in the total, unless the file gives that total itself.
    """
    labels, of_row = row_labels(table, index)
    check_labels(table.headers[index], len(labels), values.shape[1])
    of_part = np.zeros(len(parts), dtype=np.int64)
    of_part[parts.of_row] = of_row
    has_values = ~np.isnan(values).all(axis=1)
    is_whole = np.array([is_total(label) for label in labels])[of_part] & has_values
    while True:
        own = np.unique(of_part[counted])
        if len(own) == 1 and (has_values & ~is_whole & ~counted).any():
            # One label stands for all the others, as a blank or a country's name may.
            is_whole |= (of_part == own[0]) & (of_part[has_values & ~is_whole] != own[0]).any()
        if not (counted & is_whole).any():
            break
        if not (has_values & ~is_whole).any():
            return {}
        rest = np.where(is_whole[:, None], np.nan, values)
        counted = parts.counted(rest, [], subject="levels of groups")
    found = {labels[label]: counted & (of_part == label) for label in own.tolist()}
    return {} if list(found) == [""] else found


def with_omitted_zeros(values: Floats, has_row: Bools, is_total: bool) -> Floats:
    """One label's counts, from a table that has no rows for zeros."""
    known = np.flatnonzero(~np.isnan(values))
    rows = np.arange(len(values))
    after = np.minimum(np.searchsorted(known, rows), len(known) - 1)
    before = np.maximum(np.searchsorted(known, rows) - 1, 0)
    is_zero = ~has_row & (
        np.minimum(values[known[before]], values[known[after]]) <= _MAY_FALL_TO_ZERO
    )
    if is_total:  # A running total is zero only before it begins.
        is_zero &= rows < known[0]
    return np.where(is_zero, 0.0, values)


def omitted_zeros_note(column: str, by: str) -> Message:
    return message(
        "omitted_zeros",
        "“{column}” has no zeros, so a label of “{by}” that has no row among small counts is "
        "taken as zero there.",
        column=column,
        by=by,
    )


def part_like(whole: Series, calendar: Calendar, values: Floats) -> Series:
    """A part's column, read as that of the whole was."""
    if whole.kind != "total" or not whole.is_flow:
        return replace(whole, values=values)
    part = calendar.flow(ColumnChoice(whole.role, whole.column), "total", values, [])
    # Whether the first total is a count, or what came before, is decided once for all.
    first = int(np.isnan(values).argmin())
    is_a_count = not np.isnan(whole.values[first])
    if np.isnan(whole.values[:first]).all() and (not is_a_count or not whole.baseline):
        counts = part.values.copy()
        counts[first] = values[first] if is_a_count else np.nan
        return replace(part, values=counts, baseline=0.0 if is_a_count else float(values[first]))
    return part


def joined_parts(by_role: Sequence[dict[str, Series]]) -> dict[str, tuple[Series, ...]]:
    labels = in_order({label for parts in by_role for label in parts})
    return {label: tuple(parts[label] for parts in by_role if label in parts) for label in labels}
