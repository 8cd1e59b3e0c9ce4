"""A line list describes people, so a project keeps only the columns that were used."""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.data.grid import EMPTY
from epigui.core.data.kept_apart import age_unit_column
from epigui.core.data.layout import Layout
from epigui.core.data.list_columns import listed_columns, outcome_column, with_outcome
from epigui.core.data.list_or_counts import lists_people
from epigui.core.data.proposals import role_order
from epigui.core.data.reader import weigh
from epigui.core.data.request import ColumnChoice, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.reading import Reading

_QUESTIONS_OF_LISTS = ("which_layout", "which_cases", "which_time")
_Columns = dict[DataTable, list[int]]
_used: "WeakKeyDictionary[Reading, _Columns]" = WeakKeyDictionary()
_stripped: "WeakKeyDictionary[Reading, Reading]" = WeakKeyDictionary()


def _needed_to_count(layout: Layout) -> set[int]:
    """The dates of a series that is marked in a column, and the outcomes that go with dates."""
    table, needed = layout.table, set[int]()
    choices = layout.request.columns or listed_columns(layout)
    named = {c.role: index for c in choices if (index := table.find(c.column)) is not None}
    dates = date_columns(table)
    if named and named[min(named, key=role_order)] not in dates:
        needed |= set(layout.time_columns)
    outcome = outcome_column(table)
    by_outcome = (with_outcome(table, i, role) for role, i in named.items() if i in dates)
    if outcome is not None and any(rows is not None for rows in by_outcome):
        needed.add(outcome)
    if layout.by is not None and (unit := age_unit_column(table, layout.by)) is not None:
        needed.add(unit)
    return needed


def _needed_to_read(layout: Layout) -> set[int] | None:
    """The columns that a list of people needs besides those named. None: it is no such list."""
    table = layout.table
    try:
        if layout.is_line_list:
            return _needed_to_count(layout)
        if not lists_people(table):
            return None
        # It was read as counts. Columns that tell groups apart stay, but none that names a row.
        groups = (i for i in layout.splitting if len(table.distinct(i)[0]) < len(table.rows) / 2)
        needed = {*layout.time_columns, *groups}
        return needed if layout.population is None else needed | {layout.population}
    except InputError:  # Its times cannot be read yet, so its headers decide.
        return set() if lists_people(table) else None


def _in_question(reading: Reading) -> list[str]:
    """Without the columns that an open question is about, it would not be asked again."""
    weighing = weigh(reading.source, reading.request)
    if weighing.problem is None or weighing.problem.code not in _QUESTIONS_OF_LISTS:
        return []
    every = [header for table in reading.source.tables for header in table.headers]
    if weighing.problem.code == "which_layout":
        return every
    accounts = [one.data.account for one in weighing.candidates if one.data.account]
    return [h for h in every if any(h not in account.unused_columns for account in accounts)]


def _used_columns(reading: Reading) -> _Columns:
    """Of each list of people. While there are no counts, the date that would be counted stays."""
    if reading not in _used:
        request, found = reading.request, {}
        headers = [*request.where, *(choice.column for choice in request.columns or ())]
        headers += [header for header in (request.time, request.reported, request.by) if header]
        if reading.data:
            headers += [series.column for series in reading.data.series]
        for table in reading.source.tables:
            layout = Layout(table, request)
            if (used := _needed_to_read(layout)) is not None:
                used |= {index for index in map(table.find, headers) if index is not None}
                if not reading.data:
                    used |= {table.index(h) for h in _in_question(reading) if h in table.headers}
                if not (reading.data or request.columns):
                    with suppress(InputError):  # It has no such column.
                        used |= set(layout.time_columns)
                found[table] = sorted(used)
        _used[reading] = found
    return _used[reading]


def unused_columns(reading: Reading) -> list[str]:
    """The headers of the line lists' columns that nothing was counted or picked by."""
    return [
        header
        for table, used in _used_columns(reading).items()
        for index, header in enumerate(table.headers)
        if index not in used
    ]


def privacy_warning(outbreak: Outbreak) -> Message | None:
    if not (unused := unused_columns(outbreak.reading)):
        return None
    return message(
        "personal_columns",
        "“{name}” is a list of people, and the project holds columns of it that no analysis uses: "
        "{columns}. Anyone who is given the project can read them.",
        name=outbreak.name,
        columns=listing(unused),
    )


def _only(table: DataTable, columns: list[int]) -> DataTable:
    """The cells of all columns lie in one list, so that is cut down too."""
    codes = table.codes[:, columns]
    kept = np.union1d([EMPTY], codes)
    headers = tuple(table.headers[index] for index in columns)
    note = message(
        "columns_kept",
        "To protect the people in this list, the project keeps only these columns: {columns}.",
        columns=listing(headers),
    )
    return replace(
        table,
        headers=headers,
        codes=np.searchsorted(kept, codes).astype(np.int32),
        cells=[table.cells[code] for code in kept.tolist()],
        notes=(*(old for old in table.notes if old.code != note.code), note),
    )


def _pinned_request(reading: Reading) -> DataRequest:
    """Names every column by its header, as places and recognition would change without the rest."""
    request, tables = reading.request, list(_used_columns(reading))

    def header(given: str) -> str:
        found = (t.headers[index] for t in tables if (index := t.find(given)) is not None)
        return next(found, given)

    columns = request.columns
    if reading.data:
        columns = tuple(ColumnChoice(s.role, s.column, s.kind) for s in reading.data.series)
    is_all_lists = len(tables) == len(reading.source.tables)
    if reading.data and is_all_lists and all(Layout(t, request).is_line_list for t in tables):
        request = replace(request, layout="list")
    return replace(
        request,
        time=request.time and header(request.time),
        reported=request.reported and header(request.reported),
        by=request.by and header(request.by),
        where={header(column): value for column, value in request.where.items()},
        columns=columns and tuple(replace(c, column=header(c.column)) for c in columns),
    )


def without_unused_columns(reading: Reading) -> Reading:
    """It reads to the same counts."""
    if not unused_columns(reading):
        return reading
    if reading not in _stripped:
        source, used = reading.source, _used_columns(reading)
        tables = {t: _only(t, used[t]) if t in used else t for t in source.tables}
        lists = [table.cells for table in used]
        names = {table.name for table in used}
        others = [o for o in source.originals if o.name not in names and o.cells not in lists]
        source = replace(
            source,
            originals=(*(tables[table] for table in used), *others),
            tables=tuple(tables.values()),
        )
        _stripped[reading] = replace(reading, source=source, request=_pinned_request(reading))
    return _stripped[reading]
