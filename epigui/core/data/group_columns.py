"""Tables whose headers are the groups, such as "0-4" or "cases_0-4", turned to a row a group."""

from dataclasses import dataclass, replace

import numpy as np

from epigui.core.data import wide
from epigui.core.data.age_bands import age_bands, are_age_headers
from epigui.core.data.cells import is_missing, is_total, words
from epigui.core.data.grid import EMPTY, check_size
from epigui.core.data.layout import Layout
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import meaning_of, without_count_words

GROUP = "group"  # The column that the headers become.
_WHOLE = "Total"


@dataclass(frozen=True)
class _Column:
    index: int
    label: str
    series: str


def labels_across(layout: Layout) -> list[str]:
    return list(dict.fromkeys(column.label for column in _group_columns(layout)))


def _numbers(layout: Layout) -> list[int]:
    """A column of small counts may hold nothing but blanks and "<5"."""
    table = layout.table
    taken = (*layout.time_columns, layout.reported, layout.population)
    columns = range(len(table.headers))
    return [i for i in columns if i not in taken and (i in table.numeric or not table.samples[i])]


def _group_columns(layout: Layout) -> list[_Column]:
    table = layout.table
    if table.origins is not None or layout.is_line_list:
        return []
    labels = {index: without_count_words(table.headers[index]) for index in _numbers(layout)}
    bands = age_bands(labels.values())
    if are_age_headers(bands):
        labels = {i: x for i, x in labels.items() if x in bands or (x and is_missing(x))}
    else:
        groups = wide.columns_by_place(table, layout.counts) if len(layout.counts) > 1 else {}
        labels = {index: label for label, own in groups.items() for index in own}
    found = [
        _Column(index, label, _series(table, index, label))
        for index, label in labels.items()
        if not is_total(label)
    ]
    # Two columns for one group and series, as of new and total cases, differ in their other words.
    is_plain = len({(column.label, column.series) for column in found}) == len(found)
    return found if is_plain and len({column.label for column in found}) > 1 else []


def _series(table: DataTable, index: int, label: str) -> str:
    rest = " ".join(word for word in words(table.headers[index]) if word not in words(label))
    return rest if meaning_of(rest) else table.stem


def _total_of(table: DataTable, columns: list[_Column], others: list[int]) -> int | None:
    """Of the other columns, that which adds up these, with perhaps some people of no group."""

    def size(index: int) -> float:
        values = table.lenient_numbers(index, table.decimal_mark(index))
        return float(values[np.isfinite(values)].sum())

    def may_be_total(index: int) -> bool:
        own = meaning_of(table.sense(index))
        if own is None:
            return is_total(table.headers[index])
        return meaning is None or own.role == meaning.role

    meaning = meaning_of(columns[0].series)
    parts = sum(size(column.index) for column in columns)
    near = [i for i in others if may_be_total(i) and 0.7 * size(i) <= parts <= 1.001 * size(i)]
    return min(near, key=size, default=None)


def groups_down(layout: Layout) -> DataTable | None:
    """None if no headers are groups. Columns of everyone go into rows labelled as the total."""
    table, grouped = layout.table, _group_columns(layout)
    if not grouped:
        return None
    others = [i for i in _numbers(layout) if i not in {column.index for column in grouped}]
    kept = [i for i in range(len(table.headers)) if i not in _numbers(layout)]
    columns: list[_Column] = []
    for series in dict.fromkeys(column.series for column in grouped):
        own = [column for column in grouped if column.series == series]
        if (total := _total_of(table, own, others)) is not None:
            others.remove(total)
            if series == table.stem and meaning_of(table.sense(total)):
                series = table.headers[total]  # It says what the bare headers count.
            own.append(_Column(total, _WHOLE, series))
        columns += [replace(column, series=series) for column in own]
    names = {column.series for column in columns}
    roles = {meaning.role if (meaning := meaning_of(name)) else "cases" for name in names}
    senses = dict(table.senses)
    for index in others:
        header, meaning = table.headers[index], meaning_of(table.sense(index))
        header = f"{header} ({_WHOLE})" if header in names else header
        if meaning is None or meaning.role in roles:
            senses[header] = "note"  # So that it is no rival of the groups' columns.
        columns.append(_Column(index, _WHOLE, header))
    return replace(_stacked(table, kept, columns), senses=senses)


def _stacked(table: DataTable, kept: list[int], columns: list[_Column]) -> DataTable:
    labels = list(dict.fromkeys(column.label for column in columns))
    series = list(dict.fromkeys(column.series for column in columns))
    width = 1 + len(kept) + len(series)
    check_size(table.name, len(labels) * len(table.rows), width)
    codes = np.full((len(labels), len(table.rows), width), EMPTY, dtype=np.int32)
    codes[:, :, : len(kept)] = table.codes[:, kept]
    codes[:, :, len(kept)] = len(table.cells) + np.arange(len(labels))[:, None]
    for column in columns:
        place = 1 + len(kept) + series.index(column.series)
        codes[labels.index(column.label), :, place] = table.codes[:, column.index]
    return replace(
        table,
        headers=(*(table.headers[index] for index in kept), GROUP, *series),
        codes=codes.reshape(-1, width),
        cells=[*table.cells, *labels],
        rows=np.tile(table.rows, len(labels)),
    )
