"""The chosen columns of one table, as series on the table's own times."""

from dataclasses import dataclass, field

import numpy as np

from epigui.core.arrays import Bools, Floats, Ints
from epigui.core.data import places
from epigui.core.data.counts import Calendar, check_kind, detect_kind
from epigui.core.data.dataset import KINDS, Series, time_text, to_date
from epigui.core.data.grid import check_size
from epigui.core.data.layout import Layout
from epigui.core.data.request import ColumnChoice
from epigui.core.data.table import Table
from epigui.core.data.times import read_times
from epigui.core.messages import InputError, Message, listing, message, tr
from epigui.core.models.model import FLOWS

MAX_TIMES = 100_000


@dataclass(eq=False)
class Extract:
    calendar: Calendar
    series: Series
    population: float | None = None
    notes: list[Message] = field(default_factory=list)


def check_length(count: float) -> None:
    if count > MAX_TIMES:
        raise InputError(
            "too_many_times",
            "The series would have {count} times; the limit is {limit}. Look for a mistyped date.",
            count=float(count),
            limit=float(MAX_TIMES),
        )


def count_rows(layout: Layout, choice: ColumnChoice) -> Extract:
    """A line list's rows counted by day. A day without a row has no cases."""
    table = layout.table
    times = read_times(table, (table.index(choice.column),), layout.request)
    days = times.values[places.matching_rows(table, layout.request.where)]
    dated = days[~np.isnan(days)]
    if not len(dated):
        raise _no_values(choice)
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
    check_kind(ColumnChoice(choice.role, choice.column, "new"))
    return Extract(calendar, calendar.series(choice, "new", counts, notes), notes=notes)


def _ends_a_period(elapsed: float, time: float, unit: str | None) -> bool:
    return elapsed % 7 == 0 if unit == "week" else to_date(time + 1).day == 1


def _no_values(choice: ColumnChoice) -> InputError:
    return InputError("no_values", "The column “{column}” has no values.", column=choice.column)


class PlaceRows:
    """The rows of the chosen place, arranged by part and time."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.request = layout.request
        self.notes = [*layout.table.notes, *layout.times.notes]
        rows = self._timed(places.matching_rows(layout.table, self.request.where))
        self.table: Table = layout.table.take(rows)
        times, self.moment = np.unique(layout.times.values[rows], return_inverse=True)
        check_length(len(times))
        self.calendar = Calendar(times, layout.times.calendar, layout.times.unit)
        found = places.splitting_columns(self.table, self.moment)
        splitting = [i for i in found if i not in layout.time_columns]
        places.check_one_place(self.table, splitting, self.request.where)
        self.parts = places.Parts(self.table, splitting)
        check_size(self.table.name, len(self.parts) * len(times), 1)

    def _timed(self, rows: Ints) -> Ints:
        """Rows without a time are empty, or totals at the end; anywhere else they are an error."""
        layout, table = self.layout, self.layout.table
        is_timed = ~np.isnan(layout.times.values[rows])
        has_counts = table.codes[rows][:, layout.counts].any(axis=1)
        untimed = rows[~is_timed & has_counts]
        if not is_timed.any() or (len(untimed) and untimed[0] < rows[is_timed][-1]):
            row = int(untimed[0] if len(untimed) else rows[0])
            raise table.bad_cell(row, layout.time_columns[-1], tr("gives the row no time."))
        if len(untimed):
            self.notes.append(
                message(
                    "untimed_rows",
                    "Left out for having no time: row {rows} of “{name}”.",
                    rows=listing(table.rows[untimed]),
                    name=table.name,
                )
            )
        return rows[is_timed]

    def _arranged(self, values: Floats, column: str, notes: list[Message]) -> Floats:
        """A row a part, a column a time."""
        times = self.calendar.times
        rows = np.flatnonzero(~np.isnan(values))
        slots = self.parts.of_row[rows] * len(times) + self.moment[rows]
        arranged = np.full(len(self.parts) * len(times), np.nan)
        used, first, repeats = np.unique(slots, return_index=True, return_counts=True)
        arranged[used] = values[rows[first]]
        if (repeats > 1).any():
            repeated = np.unique(times[used[repeats > 1] % len(times)])
            differing = np.unique(slots[arranged[slots] != values[rows]])
            match self.request.duplicates:
                case "add":
                    arranged[used] = np.bincount(slots, values[rows])[used]
                case "last":
                    last = len(slots) - 1 - np.unique(slots[::-1], return_index=True)[1]
                    arranged[used] = values[rows[last]]
                case None:
                    arranged[differing] = np.nan
            notes.append(self._duplicates_note(column, repeated, len(differing) > 0))
        return arranged.reshape(len(self.parts), len(times))

    def _duplicates_note(self, column: str, times: Floats, differ: bool) -> Message:
        outcomes = {
            "add": tr("The rows are added up."),
            "first": tr("The first row is used."),
            "last": tr("The last row is used."),
            None: tr("Where the rows differ, the value is treated as missing.")
            if differ
            else tr("The rows agree, and are counted once."),
        }
        return message(
            "duplicate_times",
            "“{column}” has more than one row for {times}. {outcome}",
            column=column,
            times=listing((time_text(t, self.calendar.is_dated) for t in times), 5),
            outcome=outcomes[self.request.duplicates],
        )

    def extract(self, choice: ColumnChoice) -> Extract:
        check_kind(choice)
        notes = list(self.notes)
        index = self.table.index(choice.column)
        choice = ColumnChoice(choice.role, self.table.headers[index], choice.kind)
        numbers = self.table.numbers(index, self.request.decimal)
        if np.isnan(numbers).all():
            raise _no_values(choice)
        if choice.role not in FLOWS and (numbers < 0).any():
            problem = tr("is negative, which a number of people present cannot be.")
            raise self.table.bad_cell(int((numbers < 0).argmax()), index, problem)
        arranged = self._arranged(numbers, choice.column, notes)
        counted = self.parts.counted(arranged, notes)
        values = places.add_up(arranged[counted])
        if np.isnan(values).all():
            raise InputError(
                "all_repeated",
                "Every time in “{name}” has several rows. Pick the rows of one place, or add them.",
                name=self.table.name,
            )
        kind = choice.kind or detect_kind(choice, values)
        if choice.kind is None:
            notes.append(
                message(
                    "column_read",
                    "“{column}” is read as {role}: {kind}.",
                    column=choice.column,
                    role=choice.role,
                    kind=tr(KINDS[kind]).lower(),
                )
            )
        series = self.calendar.series(choice, kind, values, notes)
        return Extract(self.calendar, series, self._population(counted), notes)

    def _population(self, counted: Bools) -> float | None:
        if self.layout.population is None:
            return None
        values = self.table.numbers(self.layout.population, self.request.decimal)
        largest = np.zeros(len(self.parts))
        np.fmax.at(largest, self.parts.of_row, values)
        # Parts that all carry one figure repeat the whole place's.
        figures = largest[counted]
        total = figures[0] if (figures == figures[0]).all() else figures.sum()
        return float(total) if figures.all() else None
