"""Bring other layouts to the one the reader takes: a row a time and place, a column a series."""

import re
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import message
from epigui.core.data.across import times_across, unit_named
from epigui.core.data.cells import Cell, is_total, plain, shown
from epigui.core.data.list_or_counts import is_of_people, lists_people
from epigui.core.data.numbers import is_number
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import (
    kind_of,
    may_be_count,
    meaning_of,
    names_a_count,
    names_a_place,
    names_different_things,
    time_part,
)

_MOST_INDICATORS = 12


def count_columns(table: DataTable) -> list[int]:
    """The columns that may hold counts."""
    if table.origins is not None:
        return [len(table.headers) - 1]
    senses = [table.sense(index) for index in range(len(table.headers))]
    # A column headed "cases" is one even if it is mostly text, which is then reported.
    named = [i for i, sense in enumerate(senses) if (m := meaning_of(sense)) and not m.doubt]
    with_digits = [i for i in named if any(map(is_number, table.samples[i]))]
    return [
        i
        for i in sorted({*table.numeric, *with_digits} - {*date_columns(table)})
        if senses[i] == table.stem or (may_be_count(senses[i]) and not time_part(senses[i]))
    ]


def unfold(table: DataTable) -> list[DataTable]:
    across = times_across(list(table.headers))
    if across:
        times = [table.headers[index] for index in across]
        table = _times_down(_dashes_as_zeros(table, across), across, times, table.stem, across)
    elif series := _series_under_times(table):
        return series
    return _split_by_flag(table) or _split_by_indicator(table)


def _series_under_times(table: DataTable) -> list[DataTable]:
    """From headers such as "2023-03-01 Cases" and "Deaths_2019"."""
    found: dict[str, dict[int, str]] = {}
    has_times = date_columns(table) or any(
        time_part(h) for h in table.headers if not re.search(r"\d", h)
    )
    for index in () if has_times else table.numeric:
        header = table.headers[index]
        time = re.search(r"(?i)((week|day|month) ?)?\d(.*\d)?", header)
        label = header.replace(time[0], "").strip(" _.-") if time else ""
        if time and meaning_of(label) and unit_named(time[0]) not in (None, "time"):
            found.setdefault(label, {})[index] = time[0]
    moved = [index for times in found.values() for index in times]
    return [
        _times_down(table, list(times), list(times.values()), label, moved)
        for label, times in found.items()
        if len(times) >= 3
    ]


def _times_down(
    table: DataTable, across: list[int], times: list[str], name: str, moved: list[int]
) -> DataTable:
    height, width = len(table.rows), len(across)
    others = sorted(set(range(len(table.headers))) - set(moved))
    names = [table.headers[i] for i in others]
    time_name = unit_named(times[0]) or "date"
    # The corner cell names the header row, unless it heads the weeks or months of each year.
    corner = time_part(names[0]) if others[:1] == [0] else None
    beside = set(map(time_part, names))
    if time_name == "time" and width <= 31 and "month" in beside:
        time_name = "day"
    elif time_name == "time" and width <= 53 and "year" in beside:
        time_name = "month" if width <= 12 else "week"
    elif corner and time_name not in ("year", "season") and 0 in table.textual:
        time_name, names[0] = names[0], "series"
    elif time_name == "time" and 52 <= width <= 53:
        time_name = "week"
    time_codes = np.tile(np.arange(width, dtype=np.int32) + len(table.cells), height)
    codes = [
        np.repeat(table.codes[:, others], width, axis=0),
        time_codes,
        table.codes[:, across].ravel(),
    ]
    note = message("dates_across", "“{name}” has its times across the columns.", name=table.name)
    cells: list[Cell] = [time.removeprefix("X") if time_name == "year" else time for time in times]
    return replace(
        table,
        headers=(*names, time_name, name),
        codes=np.column_stack(codes),
        cells=table.cells + cells,
        rows=np.repeat(table.rows, width),
        origins=time_codes,
        notes=(*table.notes, note),
    )


def _dashes_as_zeros(table: DataTable, across: list[int]) -> DataTable:
    """Statistical offices print a dash for none. Such a table has totals, and no zero."""
    if not any(map(is_total, table.headers)):
        return table
    counts = table.codes[:, across]
    texts = {code: plain(shown(table.cells[code])) for code in np.unique(counts).tolist()}
    dashes = [code for code, text in texts.items() if text == "-"]
    if not dashes or "0" in texts.values():
        return table
    codes = table.codes.copy()
    codes[:, across] = np.where(np.isin(counts, dashes), len(table.cells), counts)
    note = message("dashes", "The table has totals but no zeros, so a dash is read as zero.")
    return replace(table, codes=codes, cells=[*table.cells, 0.0], notes=(*table.notes, note))


def _value_column(table: DataTable, counts: list[int]) -> int | None:
    found = [i for i in counts if names_a_count(table.sense(i)) and not meaning_of(table.sense(i))]
    return found[0] if len(found) == 1 else None


def _split_by_flag(table: DataTable) -> list[DataTable]:
    """Beside a column of values, a 1 under "Fatalities" says that the row counts deaths."""
    counts = count_columns(table)
    value = _value_column(table, counts)
    named = {i: m.role for i in counts if (m := meaning_of(table.sense(i)))}
    if value is None or list(named.values()) != ["deaths"] or lists_people(table):
        return []
    (flag,) = named
    marks = table.lenient_numbers(flag)
    is_repeated = all(len(table.distinct(i)[0]) < len(marks) for i in date_columns(table))
    if not table.is_flag(flag) or not (np.ptp(marks) == 0 or (date_columns(table) and is_repeated)):
        return []
    return [
        replace(
            table.take(marks == mark),
            senses=table.senses | {table.headers[value]: role, table.headers[flag]: "flag"},
        )
        for mark, role in enumerate(("cases", "deaths"))
        if (marks == mark).any()
    ]


def _split_by_indicator(table: DataTable) -> list[DataTable]:
    """A table for each label of a column that says "cases", "deaths", … beside the counts."""
    counts = count_columns(table)
    if any(names_a_count(table.sense(index)) for index in counts):  # Then places are codes.
        senses = {index: table.sense(index) for index in counts}
        counts = [
            i for i, sense in senses.items() if names_a_count(sense) or not names_a_place(sense)
        ]
    for index in table.textual if counts and not lists_people(table) else ():
        if len(set(table.samples[index])) > _MOST_INDICATORS:
            continue
        cells, which = table.distinct(index)
        labels, which_label = np.unique([shown(c).strip() for c in cells], return_inverse=True)
        if len(labels) <= _MOST_INDICATORS and _are_indicators(table, index, labels.tolist()):
            return [
                _renamed(table.take(which_label[which] == i), counts, str(label))
                for i, label in enumerate(labels)
            ]
    return [table]


def _are_indicators(table: DataTable, index: int, labels: list[str]) -> bool:
    meanings = {label: meaning_of(label) for label in labels}
    known = {label: m for label, m in meanings.items() if m and not m.doubt}
    if not known or (len(known) < len(labels) and all(len(label) == 1 for label in known)):
        return False  # N, S, E and W are regions.
    counts = [
        i for i in count_columns(table) if len(table.rows) < 8 or not table.numbers_the_rows(i)
    ]
    is_counted = any(meaning_of(table.sense(i)) or names_a_count(table.sense(i)) for i in counts)
    is_marks = all(table.numbers_the_rows(i) or table.is_flag(i) for i in counts)
    if table.origins is None and (is_of_people(table) or (is_marks and not is_counted)):
        return False  # These are the outcomes in a list.
    series = {(meaning.role, kind_of(label)) for label, meaning in known.items()}
    is_only_label = table.origins is not None and len(labels) == 1
    is_declared = names_different_things(table.sense(index)) or not all(map(may_be_count, labels))
    return len(series) > 1 or is_only_label or is_declared


def _renamed(table: DataTable, counts: list[int], label: str) -> DataTable:
    headers, senses = list(table.headers), dict(table.senses)
    for index in counts:
        headers[index] = f"{label} {headers[index]}" if len(counts) > 1 else label
        if len(counts) == 1 and not kind_of(label):
            senses[label] = f"{label} {kind_of(table.sense(index)) or ''}".strip()
    if (value := _value_column(table, counts)) is not None and len(counts) > 1:
        senses[headers[value]] = label
    return replace(table, headers=tuple(headers), senses=senses)
