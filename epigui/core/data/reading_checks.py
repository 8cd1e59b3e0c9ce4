"""Findings that only the file shows, not the series made from it."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import Message, message
from epigui.core.data.cells import folded, is_suppressed, shown
from epigui.core.data.counts import Calendar
from epigui.core.data.dataset import Finding, time_text
from epigui.core.data.request import ColumnChoice
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import days_summed, names_reporting


def _at(text: Message, role: str, times: Floats, *remedies: str) -> list[Finding]:
    return [Finding(text, role, tuple(times.tolist()), remedies)] if len(times) else []


def _described(column: str, times: Floats, calendar: Calendar) -> dict[str, object]:
    first = time_text(times[0], calendar.is_dated) if len(times) else ""
    return {"column": column, "count": len(times), "first": first}


def marked_rows(
    table: DataTable, index: int, choice: ColumnChoice, calendar: Calendar, moments: Ints
) -> list[Finding]:
    """Rows that the file itself marks as hidden, or as days without a report."""
    cells, which = table.distinct(index)
    times = np.unique(calendar.times[moments[np.array([*map(is_suppressed, cells)])[which]]])
    text = message(
        "suppressed",
        "“{column}” hides small counts (such as <5) on {count} rows, from {first}. They are "
        "missing here, so the counts that remain are on the high side.",
        **_described(choice.column, times, calendar),
    )
    found = _at(text, choice.role, times)
    for flag in (i for i in table.textual if names_reporting(table.headers[i])):
        is_no = [folded(shown(cell)) in ("false", "no", "f") for cell in table.column(flag)]
        times = np.unique(calendar.times[moments[is_no]])
        text = message(
            "unreported",
            "No report was made on {count} rows of “{column}”, from {first}, as the file says. "
            "Their zeros are not real zeros.",
            **_described(choice.column, times, calendar),
        )
        found += _at(text, choice.role, times, "missing")
    return found


def partial_sums(choice: ColumnChoice, calendar: Calendar, is_partial: Bools) -> list[Finding]:
    times = calendar.times[is_partial]
    text = message(
        "partial",
        "On {count} rows, from {first}, some of the parts added up have no value for “{column}”. "
        "The sum there assumes that nothing happened in them.",
        **_described(choice.column, times, calendar),
    )
    return _at(text, choice.role, times, "missing")


def rolling_sums(choice: ColumnChoice, calendar: Calendar) -> list[Finding]:
    days = days_summed(choice.column)
    text = message(
        "overlap",
        "By its header each row of “{column}” covers {days} days, but the rows are closer than "
        "that, so each case is counted several times.",
        column=choice.column,
        days=days,
    )
    return [Finding(text, choice.role)] if calendar.is_dated and days > calendar.interval else []
