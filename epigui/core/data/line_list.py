"""A table with a row for each person, counted by one of its dates."""

from dataclasses import replace
from datetime import date

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.data import kept_apart, list_columns, strays
from epigui.core.data.cells import shown
from epigui.core.data.counts import Calendar, check_kind
from epigui.core.data.dataset import Finding, Series, time_text, to_date, to_day
from epigui.core.data.date_styles import Times
from epigui.core.data.extraction import Extract, check_length, no_values
from epigui.core.data.layout import Layout
from epigui.core.data.report_dates import checked_reports, tallied
from epigui.core.data.request import ColumnChoice
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.data.times import parse_time
from epigui.core.data.vocabulary import names_an_identifier

_LONGEST_SILENCE = 42  # Days.
_MOST_UNREAD, _NOTICEABLY_UNDATED = 0.2, 0.15


def _holds_times(layout: Layout, index: int) -> bool:
    return index in date_columns(layout.table) or index in layout.time_columns


def _dating(layout: Layout, *columns: int) -> int | None:
    return next((index for index in columns if _holds_times(layout, index)), None)


def people(layout: Layout, choice: ColumnChoice, case_column: str) -> tuple[Times, Ints, Floats]:
    """The dates of all rows, the rows that are cases, and how many each of those counts."""
    table = layout.table
    index, cases = table.index(choice.column), table.index(case_column)
    dating, times = _dating(layout, index, cases), layout.times
    if dating is not None and dating not in layout.time_columns:
        times = layout.read_times((dating,))
    if not times.columns:
        raise InputError(
            "not_dates",
            "This file has a row for each case, so choose a column of dates, not “{column}”.",
            column=choice.column,
        )
    rows = list_columns.case_rows(layout, cases)
    weights = np.ones(len(rows))
    if index != dating:
        weights = list_columns.weights(
            table.take(rows), index, choice.role, layout.decimal_mark(index)
        )
    elif (has_outcome := list_columns.with_outcome(table, index, choice.role)) is not None:
        weights = has_outcome[rows].astype(np.float64)
    return times, rows, weights


def count_rows(layout: Layout, choice: ColumnChoice, case_column: str) -> Extract:
    """A day without a row has no cases.

    A column that marks some people, and the report dates, go with the dates of `case_column`.
    """
    table = layout.table
    index, cases = table.index(choice.column), table.index(case_column)
    choice = replace(choice, column=table.headers[index])
    dating = _dating(layout, index, cases)
    times, rows, weights = people(layout, choice, case_column)
    notes, findings = [*table.notes, *times.notes], _unread(layout, times, rows, choice)
    steps: list[Message] = []
    findings += _repeated_people(table.take(rows), choice) if index == cases else []
    dated = np.flatnonzero(~np.isnan(times.values[rows]))
    if not len(dated):
        raise no_values(choice)
    undated = weights.sum() - weights[dated].sum()
    if times.calendar:
        days = times.values[rows[dated]]
        dated = dated[strays.kept_rows(layout, rows[dated], days, choice.role, findings, steps)]
    rows, weights, days = rows[dated], weights[dated], times.values[rows[dated]]
    counted = _counted(layout, times, weights.sum(), undated)
    if index == cases and undated > _NOTICEABLY_UNDATED * (undated + weights.sum()):
        findings.append(Finding(replace(counted, code="undated"), choice.role))
    elif index in (dating, cases):
        notes.append(counted)
    has_reports = layout.reported is not None and (dating == cases or index == cases)
    last = (
        max(days.max(), layout.last_report)
        if has_reports
        else _last_day(layout, times, days, notes)
    )
    calendar = _calendar(days, last, times)
    counts = np.bincount(np.searchsorted(calendar.times, days), weights, len(calendar.times))
    is_flow = layout.request.is_flow(replace(choice, kind="new"))
    check_kind(choice.role, choice.column, holds_flow=True, is_flow=is_flow)
    series = calendar.flow(choice, "new", counts.astype(np.float64), notes)
    if has_reports:
        reports = tallied(days, layout.report_times[rows], weights)
        reports = checked_reports(layout, reports, notes if index == cases else [])
        series = replace(series, reports=reports)
    return Extract(
        calendar,
        series,
        layout,
        rows[weights != 0],
        times.columns,
        counts_rows=bool(weights.max() <= 1),
        notes=notes,
        findings=findings,
        steps=steps,
        last_report=layout.last_report if has_reports else None,
        parts=_kept_apart(layout, rows, days, weights, calendar, series),
    )


def _kept_apart(
    layout: Layout, rows: Ints, days: Floats, weights: Floats, calendar: Calendar, whole: Series
) -> dict[str, Series]:
    if layout.by is None:
        return {}
    labels, which = kept_apart.row_labels(layout.table.take(rows), layout.by)
    kept_apart.check_labels(layout.table.headers[layout.by], len(labels), len(calendar.times))
    counts = np.zeros((len(labels), len(calendar.times)))
    np.add.at(counts, (which, np.searchsorted(calendar.times, days)), weights)
    parts = {}
    for place, label in enumerate(labels):
        parts[label] = replace(whole, values=counts[place])
        if whole.reports is not None:
            own = which == place
            reports = tallied(days[own], layout.report_times[rows[own]], weights[own])
            parts[label] = replace(parts[label], reports=reports)
    return parts


def _counted(layout: Layout, times: Times, dated: float, undated: float) -> Message:
    return message(
        "line_list",
        "“{name}” has a row for each case: {count} are counted by “{column}”, "
        "and {undated} have no date there.",
        name=layout.table.name,
        count=float(dated),
        column=layout.table.headers[times.columns[-1]],
        undated=float(undated),
    )


def _unread(layout: Layout, times: Times, rows: Ints, choice: ColumnChoice) -> list[Finding]:
    """A few dates that cannot be read cost those cases only."""
    if times.problem is None or times.unread is None or not times.unread[rows].any():
        return []
    if times.unread.sum() > _MOST_UNREAD * (times.unread | ~np.isnan(times.values)).sum():
        raise times.problem
    unread = layout.table.take(rows[times.unread[rows]])
    text = message(
        "undated",
        "Left out because “{column}” holds no date that can be read: row {rows} ({values}).",
        column=unread.headers[times.columns[-1]],
        rows=listing(unread.rows, 5),
        values=listing((shown(cell)[:30] for cell in unread.column(times.columns[-1])), 5),
    )
    return [Finding(text, choice.role)]


def _repeated_people(table: DataTable, choice: ColumnChoice) -> list[Finding]:
    """Rows that are the same in everything, their identifier too."""
    columns = range(len(table.headers))
    ids = [i for i in columns if names_an_identifier(table.sense(i)) and table.codes[:, i].all()]
    if all(len(table.distinct(index)[0]) < len(table.rows) / 2 for index in ids):
        return []
    repeats = np.delete(table.rows, np.unique(table.codes, axis=0, return_index=True)[1])
    text = message(
        "repeated",
        "{count} rows repeat earlier ones, identifier and all, and are counted again: row {rows}. "
        "If they are the same people, remove them from the file.",
        count=float(len(repeats)),
        rows=listing(repeats, 5),
    )
    return [Finding(text, choice.role)] if len(repeats) else []


def _last_day(layout: Layout, times: Times, days: Floats, notes: list[Message]) -> float:
    """Other places' cases, and the user's last day, show that the list went on."""
    later = np.unique(times.values[times.values >= days.max()])
    # After a long silence, they are another outbreak's, or mistyped.
    last = later[np.append(np.diff(later) > _LONGEST_SILENCE, True).argmax()]
    if layout.request.last is not None:
        wanted = parse_time(layout.request.last, times.calendar)
        return float(max(last, min(wanted, to_day(date.today()))))
    if times is layout.times:
        notes.append(
            message(
                "list_ends",
                "The series ends with the list's last case, on {time}. To add the days without a "
                "case since, give the day on which the list was taken as the last time.",
                time=time_text(last, times.calendar),
            )
        )
    return float(last)


def _calendar(days: Floats, last: float, times: Times) -> Calendar:
    first = days.min()
    check_length(last - first)
    every: Floats = np.arange(first, last + 1)
    distinct = np.unique(days)
    if times.unit == "day" and len(distinct) >= 5 and not (np.diff(distinct) % 7).any():
        times = replace(times, unit="week")  # Each case is dated by its week.
    if not times.calendar or times.unit == "period":
        every = np.union1d(every if not times.calendar else [], days)
    elif times.unit != "day":  # Weeks or months: only the last day of each is a row.
        ends = [day for day in every if _ends_a_period(day - first, day, times.unit)]
        every = np.union1d(ends, days)
    return Calendar(every, times.calendar, times.unit)


def _ends_a_period(elapsed: float, time: float, unit: str | None) -> bool:
    return elapsed % 7 == 0 if unit == "week" else to_date(time + 1).day == 1
