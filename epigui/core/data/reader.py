"""The one reader: a source and the user's choices give a dataset."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, listing, require_one_of, tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.cleaning import cleaned, cut, with_active
from epigui.core.data.counts import usual_interval
from epigui.core.data.dataset import Dataset
from epigui.core.data.extraction import Extract, PlaceRows
from epigui.core.data.layout import Layout, role_order
from epigui.core.data.line_list import count_rows
from epigui.core.data.places import matching_rows
from epigui.core.data.request import ACTIVE, EVERY_PLACE, ColumnChoice, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.table import unknown_column
from epigui.core.data.times import parse_time
from epigui.core.data.vocabulary import meaning_of
from epigui.core.models.series import STANDARD_FLOWS


def read(source: Source, request: DataRequest) -> Dataset:
    _check(request)
    return read_layouts(source, count_layouts(source, request), request)


def read_layouts(source: Source, layouts: list[Layout], request: DataRequest) -> Dataset:
    layouts = [layout.at_place(request.where) for layout in layouts]
    wanted = request.columns or ()
    active = [
        c
        for c in wanted
        if c.column == ACTIVE and all(la.table.find(ACTIVE) is None for la in layouts)
    ]
    if not active:
        return _read(source, layouts, request)
    # Active cases come from the flows, whether or not those are wanted themselves.
    own = [choice for choice in wanted if choice not in active]
    recognised = (
        c for layout in layouts for c in layout.recognised_columns() if c.role in STANDARD_FLOWS
    )
    flows = [c for c in recognised if c.role not in {choice.role for choice in own}]
    data = _read(source, layouts, replace(request, columns=(*own, *flows)))
    role = active[0].role
    data = with_active(data, role)
    if role not in data.roles:
        raise InputError(
            "no_active",
            "Active cases can be derived only from cases and recoveries "
            "that are counted from the start of the outbreak.",
        )
    kept = tuple(s for s in data.series if s.role in {choice.role for choice in wanted})
    return replace(data, series=kept)


def _read(source: Source, layouts: list[Layout], request: DataRequest) -> Dataset:
    extracts: list[Extract] = []
    rows: dict[Layout, PlaceRows] = {}
    for layout, choice in chosen_columns(layouts, request):
        if layout.is_line_list:
            extracts.append(count_rows(layout, choice))
        else:
            rows[layout] = rows.get(layout) or PlaceRows(layout)
            extracts.append(rows[layout].extract(choice))
    data = _joined(source, extracts, request, layouts[0].times.unit)
    first, last = (
        None if text is None else parse_time(text, data.calendar)
        for text in (request.first, request.last)
    )
    return cleaned(cut(data, first, last), request.steps)


def _check(request: DataRequest) -> None:
    for what, value, known in (
        (tr("time unit"), request.time_unit, TIME_UNITS),
        (tr("date order"), request.date_order, ("dmy", "mdy")),
        (tr("decimal mark"), request.decimal, (".", ",")),
    ):
        if value is not None:
            require_one_of(what, value, known)


def count_layouts(source: Source, request: DataRequest) -> list[Layout]:
    """The layouts of the tables that hold counts, not just populations."""
    layouts = [Layout(table, request) for table in source.tables]
    with_counts = [layout for layout in layouts if not layout.is_population_list]
    if not with_counts and not request.columns:
        raise InputError(
            "only_population",
            "“{name}” lists populations, not counts over time. Open it together with the counts.",
            name=source.name,
        )
    return with_counts or layouts


def chosen_columns(
    layouts: list[Layout], request: DataRequest
) -> list[tuple[Layout, ColumnChoice]]:
    if request.columns is None:
        chosen = [(layout, c) for layout in layouts for c in layout.recognised_columns()]
        named = [
            pair
            for pair in chosen
            if meaning_of(pair[1].column) or pair[1].role in request.own_series
        ]
        chosen = named if named and len({layout.table.name for layout in layouts}) == 1 else chosen
        chosen.sort(key=lambda pair: role_order(pair[1].role))
    else:
        chosen = [(_holder(layouts, choice), choice) for choice in request.columns]
    if not chosen:
        raise _nothing_chosen(layouts[0], request)
    roles = [choice.role for _, choice in chosen]
    for role in roles:
        if roles.count(role) > 1:
            raise InputError(
                "repeated_role",
                "More than one column is taken as {role}: {columns}. Choose one.",
                role=role,
                columns=listing(
                    f"{c.column} ({t.table.name})" for t, c in chosen if c.role == role
                ),
            )
    return chosen


def _holder(layouts: list[Layout], choice: ColumnChoice) -> Layout:
    """The table with the column; of several, the one where it was recognised in that role."""
    holders = [layout for layout in layouts if layout.table.find(choice.column) is not None]
    if not holders:
        raise unknown_column(choice.column, *(layout.table for layout in layouts))
    return max(holders, key=lambda h: any(c.role == choice.role for c in h.recognised_columns()))


def _nothing_chosen(layout: Layout, request: DataRequest) -> InputError:
    table = layout.table
    if request.columns is None and layout.has_places_across:
        return InputError(
            "several_columns",
            "“{name}” has a column for each of several places or series. Choose one of: {places}.",
            name=table.name,
            places=listing(layout.column_options(), 300),
        )
    if layout.column_options():
        return InputError(
            "no_roles",
            "Say which column holds which counts. The columns of numbers are: {columns}.",
            columns=listing(layout.column_options(), 30),
        )
    for index in table.textual:
        if index not in layout.time_columns and len(table.headers) <= 2:
            table.numbers(index)  # Names the first cell that is not a number.
    return InputError("no_counts", "“{name}” has no column of counts.", name=table.name)


def _joined(
    source: Source, extracts: list[Extract], request: DataRequest, unit: str | None
) -> Dataset:
    calendar = extracts[0].calendar
    if any(extract.calendar.is_dated != calendar.is_dated for extract in extracts):
        raise InputError("mixed_times", "Some of the files have dates and others plain numbers.")
    if calendar.is_dated and request.time_unit not in (None, "day"):
        raise InputError(
            "unit_with_dates", "With dates, rates are per day: a time unit is for numeric times."
        )
    times = np.unique(np.concatenate([extract.calendar.times for extract in extracts]))
    notes = {note.text: note for extract in extracts for note in extract.notes}
    populations = [source.population, *(e.population for e in extracts)]
    place = [value for value in request.where.values() if value != EVERY_PLACE]
    return Dataset(
        name=", ".join(place) or source.name,
        times=times,
        series=tuple(e.series.on(times, e.calendar.times, e.calendar.interval) for e in extracts),
        interval=calendar.interval if len(times) == len(calendar.times) else usual_interval(times),
        calendar=calendar.is_dated,
        time_unit="day" if calendar.is_dated else request.time_unit or unit or "day",
        population=next(filter(None, populations), None) or _listed_population(source, request),
        source=source.citation or source.name,
        notes=tuple(notes.values()),
        truth=source.truth,
        steps=(*source.steps, *(step for extract in extracts for step in extract.steps)),
        findings=tuple(finding for extract in extracts for finding in extract.findings),
    )


def _listed_population(source: Source, request: DataRequest) -> float | None:
    """From a separate list of populations: the largest row of the place is the whole of it."""
    for table in source.tables:
        layout = Layout(table, request)
        if layout.is_population_list and layout.population is not None and request.where:
            values = table.take(matching_rows(table, request.where)).numbers(layout.population)
            return float(np.nan_to_num(values).max()) or None
    return None
