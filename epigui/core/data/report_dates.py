"""Counts that have a date of report as well as their own: a line list, or a long table."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, Message, message, tr
from epigui.core.data import kept_apart, places
from epigui.core.data.counts import Calendar, check_kind
from epigui.core.data.dataset import Series
from epigui.core.data.extraction import Extract, check_length, no_values, reading_note
from epigui.core.data.grid import check_size
from epigui.core.data.layout import Layout
from epigui.core.data.levels import Parts
from epigui.core.data.proposals import proposals
from epigui.core.data.request import EVERY_PLACE, ColumnChoice
from epigui.core.data.table import DataTable


def tallied(events: Floats, reported: Floats, counts: Floats) -> Floats:
    """Rows of event time, report time (NaN if unknown) and count, each pair of times once."""
    pairs = np.column_stack([events, np.nan_to_num(reported, nan=np.inf)])
    pairs, which = np.unique(pairs, axis=0, return_inverse=True)
    pairs[np.isinf(pairs)] = np.nan
    reports = np.column_stack([pairs, np.bincount(which.ravel(), counts)])
    return np.asarray(reports[reports[:, 2] != 0])


def checked_reports(layout: Layout, reports: Floats, notes: list[Message]) -> Floats:
    """With a note on the report dates that are missing, or earlier than what they report."""
    events, reported, counts = reports.T
    assert layout.reported is not None
    header = layout.table.headers[layout.reported]
    row_days = {"week": 7, "month": 31}.get(layout.times.unit or "", 1)
    is_early = reported <= events - (row_days if layout.times.calendar else 1)
    early, undated = (float(np.abs(counts[rows]).sum()) for rows in (is_early, np.isnan(reported)))
    if early > (np.abs(counts).sum() - undated) / 2:
        raise InputError(
            "reported_before",
            "Most dates in “{column}” come before the dates that are counted, so they are not "
            "dates of report. Check which column is which.",
            column=header,
        )
    if early:
        notes.append(
            message(
                "early_reports",
                "For {count} cases “{column}” is before the case's own date. They count as "
                "reported on that date.",
                count=early,
                column=header,
            )
        )
    if undated:
        notes.append(
            message(
                "undated_reports",
                "{count} cases have no date in “{column}”. They say nothing about the delay, and "
                "are left out of the data as they stood on an earlier date.",
                count=undated,
                column=header,
            )
        )
    return reports


def sum_reports(layout: Layout, choice: ColumnChoice) -> Extract:
    """A long table's counts, added up over their dates of report."""
    request = layout.request
    is_flow = request.is_flow(replace(choice, kind="new"))
    check_kind(choice.role, choice.column, choice.kind != "current", is_flow)
    if layout.times.problem:
        raise layout.times.problem
    rows = layout.rows
    index = layout.table.index(choice.column)
    choice = replace(choice, column=layout.table.headers[index])
    counts = layout.table.take(rows).numbers(index, layout.decimal_mark(index))
    is_blank = np.isnan(counts)
    if is_blank.all():
        raise no_values(choice)
    now = _last_filled_report(layout, index)
    blank_times = layout.times.values[rows[is_blank & ~(layout.report_times[rows] > now)]]
    rows, counts = rows[~is_blank], counts[~is_blank]
    table = layout.table.take(rows)
    events, reported = layout.times.values[rows], layout.report_times[rows]
    if np.isnan(events).any():
        row = int(np.isnan(events).argmax())
        raise table.bad_cell(row, layout.time_columns[-1], tr("gives the row no time."))
    notes = [*table.notes, *layout.times.notes]
    parts = _parts(layout, table, layout.moments[rows], index)
    calendar = _calendar(layout, events, now)
    day = np.searchsorted(calendar.times, events)
    check_size(table.name, len(parts) * len(calendar.times), 1)
    cell = parts.of_row * len(calendar.times) + day
    counts = _newly_reported(choice, cell, reported, counts, notes)
    by_part = np.zeros((len(parts), len(calendar.times)))
    np.add.at(by_part, (parts.of_row, day), counts)
    counted = parts.counted(by_part, notes)
    used = counted[parts.of_row] & ~np.isin(events, blank_times)
    reports = checked_reports(layout, tallied(events[used], reported[used], counts[used]), notes)
    values = by_part[counted].sum(axis=0)
    if len(values) >= 30 and (np.diff(values) >= 0).all() and values[-1] > values[0]:
        raise InputError(
            "reports_of_totals",
            "“{column}” only rises from day to day, like a running total. With report dates, "
            "each row must count its own day alone.",
            column=choice.column,
        )
    # A blank is not a zero, so the count of its day is unknown.
    values[np.isin(calendar.times, blank_times)] = np.nan
    starts = calendar.times - calendar.spans
    series = Series(
        choice.role, choice.column, "new", values, starts, is_flow=True, reports=reports
    )
    apart = {}
    if layout.by is not None:
        by_label = kept_apart.parts_by_label(parts, table, layout.by, by_part, counted)
        for label, chosen in by_label.items():
            own = chosen[parts.of_row] & ~np.isin(events, blank_times)
            apart[label] = replace(
                series,
                values=np.where(np.isnan(values), np.nan, by_part[chosen].sum(axis=0)),
                reports=tallied(events[own], reported[own], counts[own]),
            )
            used |= own
    return Extract(
        calendar,
        series,
        layout,
        rows[used],
        layout.time_columns,
        notes=[note for note in notes if note.code != "subtotal" or not apart],
        last_report=now,
        parts=apart,
    )


def _last_filled_report(layout: Layout, index: int) -> float:
    """A table may have blank rows for the reports that are still to come."""
    reported = layout.report_times[~layout.table.missing(index)]
    return layout.last_report if np.isnan(reported).all() else float(np.nanmax(reported))


def splitting_reports(layout: Layout, table: DataTable, moments: Ints, counted: int) -> list[int]:
    """Any column may part the rows here: age groups such as 05-14 do not look like text."""
    own = {*layout.time_columns, layout.reported, counted}
    own |= {one.index for one in proposals(layout)}
    own |= {table.find(choice.column) for choice in layout.request.columns or ()}
    others = {h: EVERY_PLACE for i, h in enumerate(table.headers) if i not in own}
    return places.splitting_columns(table, moments, others, own)


def _parts(layout: Layout, table: DataTable, moments: Ints, counted: int) -> Parts:
    splitting = splitting_reports(layout, table, moments, counted)
    places.check_one_place(table, layout.open_to_choice(table, splitting), layout.request.where)
    return Parts(layout, table, layout.with_by(splitting))


def _calendar(layout: Layout, events: Floats, now: float) -> Calendar:
    """Such tables leave out their zeros, so a day without a row has no cases."""
    calendar = Calendar(np.unique(events), layout.times.calendar, layout.times.unit)
    steps = (calendar.times - calendar.times[0]) / calendar.interval
    if calendar.interval not in (1, 7) or (steps % 1).any():
        return calendar
    length = max(steps[-1], (now - calendar.times[0]) // calendar.interval)
    is_cut_off = length - steps[-1] > 3  # Reports go on, but only of the days up to then.
    check_length(length)
    rows = np.arange((steps[-1] if is_cut_off else length) + 1)
    times = calendar.times[0] + calendar.interval * rows
    return Calendar(times, layout.times.calendar, layout.times.unit)


def _newly_reported(
    choice: ColumnChoice, cell: Ints, reported: Floats, counts: Floats, notes: list[Message]
) -> Floats:
    """Each row holds either what a report added, or all that was known of the day by then."""
    order = np.lexsort((reported, cell))
    continues = np.diff(cell[order]) == 0
    changes = np.diff(counts[order])[continues]
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    kind = choice.kind or ("total" if rises > 4 * falls else "new")
    if kind == "new":
        notes.append(reading_note(choice, "new"))
        return counts
    notes.append(
        message(
            "reports_so_far",
            "“{column}” is read as each day's count as it stood on the date of report.",
            column=choice.column,
        )
    )
    return added_by_each_report(cell, reported, counts)


def added_by_each_report(cell: Ints, reported: Floats, counts: Floats) -> Floats:
    """From the count of each cell as it stood at each report."""
    order = np.lexsort((reported, cell))
    continues = np.diff(cell[order]) == 0
    added = counts.copy()
    added[order[1:][continues]] = np.diff(counts[order])[continues]
    return added
