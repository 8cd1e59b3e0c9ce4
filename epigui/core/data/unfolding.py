"""Bring other layouts to the one the reader takes: a row a time and place, a column a series."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import message
from epigui.core.data.cells import shown
from epigui.core.data.framing import times_across
from epigui.core.data.numbers import is_number
from epigui.core.data.table import DataTable, numbered
from epigui.core.data.vocabulary import (
    describes_a_person,
    may_be_count,
    meaning_of,
    names_an_identifier,
    names_different_things,
    time_part,
)

_MOST_INDICATORS = 12


def count_columns(table: DataTable) -> list[int]:
    """The columns that may hold counts."""
    if table.origins is not None:
        return [len(table.headers) - 1]
    headers = table.headers
    # A column headed "cases" is one even if it is mostly text, which is then reported.
    named = [i for i, h in enumerate(headers) if (m := meaning_of(h)) and not m.doubt]
    with_digits = [i for i in named if any(map(is_number, table.samples[i]))]
    return [
        i
        for i in sorted({*table.numeric, *with_digits})
        if headers[i] == table.stem or (may_be_count(headers[i]) and not time_part(headers[i]))
    ]


def lists_people(table: DataTable) -> bool:
    """Whether it has a column that identifies each row, and one that only a person has."""
    headers = table.headers
    ids = (i for i, header in enumerate(headers) if names_an_identifier(header))
    is_identified = any(len(table.distinct(i)[0]) == len(table.rows) for i in ids)
    return is_identified and any(map(describes_a_person, headers))


def unfold(table: DataTable) -> list[DataTable]:
    return _split_by_indicator(_dates_down(table))


def _dates_down(table: DataTable) -> DataTable:
    across = times_across(list(table.headers))
    if not across:
        return table
    height, width = len(table.rows), len(across)
    others = sorted(set(range(len(table.headers))) - set(across))
    names = [table.headers[i] for i in others]
    time_name = "time" if is_number(numbered(table.headers[across[0]])) else "date"
    if others[:1] == [0] and time_part(names[0]):  # The corner cell names the header row.
        time_name, names[0] = names[0], "series"
    times = np.tile(np.arange(width, dtype=np.int32) + len(table.cells), height)
    codes = [
        np.repeat(table.codes[:, others], width, axis=0),
        times,
        table.codes[:, across].ravel(),
    ]
    note = message("dates_across", "“{name}” has its times across the columns.", name=table.name)
    return replace(
        table,
        headers=(*names, time_name, table.stem),
        codes=np.column_stack(codes),
        cells=table.cells + [table.headers[i] for i in across],
        rows=np.repeat(table.rows, width),
        origins=times,
        notes=(*table.notes, note),
    )


def _split_by_indicator(table: DataTable) -> list[DataTable]:
    """A table for each label of a column that says "cases", "deaths", … beside the counts."""
    counts = count_columns(table)
    for index in table.textual if counts and not lists_people(table) else ():
        if len(set(table.samples[index])) > _MOST_INDICATORS:
            continue
        cells, which = table.distinct(index)
        labels, which_label = np.unique([shown(c).strip() for c in cells], return_inverse=True)
        meanings = [meaning_of(label) for label in labels]
        known = [m for m in meanings if m and not m.doubt]
        roles = {m.role for m in known}
        is_only_label = table.origins is not None and len(labels) == len(known) == 1
        is_declared = bool(roles) and names_different_things(table.headers[index])
        if len(labels) <= _MOST_INDICATORS and (len(roles) > 1 or is_only_label or is_declared):
            return [
                _renamed(table.take(which_label[which] == i), counts, str(label))
                for i, label in enumerate(labels)
            ]
    return [table]


def _renamed(table: DataTable, counts: list[int], label: str) -> DataTable:
    headers = list(table.headers)
    for index in counts:
        headers[index] = f"{label} {headers[index]}" if len(counts) > 1 else label
    return replace(table, headers=tuple(headers))
