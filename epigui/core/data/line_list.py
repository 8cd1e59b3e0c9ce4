"""A table with a row for each case, counted by one of its dates."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, message
from epigui.core.data import places
from epigui.core.data.counts import Calendar, check_kind
from epigui.core.data.dataset import to_date
from epigui.core.data.extraction import Extract, check_length, no_values
from epigui.core.data.layout import Layout
from epigui.core.data.request import ColumnChoice
from epigui.core.data.times import read_times


def count_rows(layout: Layout, choice: ColumnChoice) -> Extract:
    """A line list's rows counted by day. A day without a row has no cases."""
    table = layout.table
    times = read_times(table, (table.index(choice.column),), layout.request)
    days = times.values[places.matching_rows(table, layout.request.where)]
    dated = days[~np.isnan(days)]
    if not len(dated):
        raise no_values(choice)
    if not times.calendar:
        raise InputError(
            "not_dates",
            "This file has a row for each case, so choose a column of dates, not “{column}”.",
            column=choice.column,
        )
    check_length(np.ptp(dated))
    counts = np.bincount((dated - dated.min()).astype(np.int64)).astype(np.float64)
    calendar = Calendar(dated.min() + np.arange(len(counts), dtype=np.float64), True, "day")
    if times.unit != "day":  # Weeks or months: only the last day of each is a row.
        ends = [t for t in calendar.times if _ends_a_period(t - dated.min(), t, times.unit)]
        counts = counts[np.isin(calendar.times, ends)]
        calendar = Calendar(np.array(ends), True, times.unit)
    notes = [
        *times.notes,
        message(
            "line_list",
            "“{name}” has a row for each case: {count} are counted by “{column}”, "
            "and {undated} have no date there.",
            name=table.name,
            count=float(len(dated)),
            column=choice.column,
            undated=float(len(days) - len(dated)),
        ),
    ]
    is_flow = layout.request.is_flow(replace(choice, kind="new"))
    check_kind(choice.role, choice.column, holds_flow=True, is_flow=is_flow)
    return Extract(calendar, calendar.flow(choice, "new", counts, notes), notes=notes)


def _ends_a_period(elapsed: float, time: float, unit: str | None) -> bool:
    return elapsed % 7 == 0 if unit == "week" else to_date(time + 1).day == 1
