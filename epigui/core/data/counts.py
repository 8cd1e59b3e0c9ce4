"""What a column of counts means: new, a running total or present, and over which intervals."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, message
from epigui.core.data.dataset import Series, time_text, to_date
from epigui.core.data.request import ColumnChoice


def usual_interval(times: Floats) -> float:
    if len(times) < 2:
        return 1.0
    exact, which = np.unique(np.diff(times), return_inverse=True)
    rounded = np.array([float(f"{step:.9g}") for step in exact])
    steps, counts = np.unique(rounded[which], return_counts=True)
    return float(steps[counts.argmax()] if counts.max() > 1 else np.median(steps))


def check_kind(role: str, column: str, holds_flow: bool, is_flow: bool) -> None:
    """Whether the column holds the kind of count that its role needs."""
    if is_flow and not holds_flow:
        raise InputError(
            "flow_as_current",
            "“{column}” is read as people present at each time, but “{role}” is a flow. "
            "Read it as new counts or a running total, or give it to a compartment such as I.",
            column=column,
            role=role,
        )
    if holds_flow and not is_flow:
        raise InputError(
            "new_as_compartment",
            "“{column}” holds new counts, so it is a flow (cases, recovered or deaths), "
            "not the compartment {role}.",
            column=column,
            role=role,
        )


def _month_before(time: float) -> float:
    """The number of days in the month that ends at this time."""
    day = to_date(time).day
    return float(day if to_date(time + 1).day == 1 else to_date(time - day).day)


class Calendar:
    """The times of a table's rows, and the interval that each row covers."""

    def __init__(
        self, times: Floats, is_dated: bool, unit: str | None, spans: Floats | None = None
    ) -> None:
        self.times = times
        self.is_dated = is_dated
        self.interval = usual_interval(times)
        self.spans = np.full(len(times), self.interval)
        self._has_stated_spans = spans is not None
        if spans is not None:
            self.spans, self.interval = spans, usual_interval(np.cumsum([0, *spans]))
        elif is_dated and unit == "week":
            self.interval = self.spans[:] = 7.0
        elif is_dated and (unit == "month" or self._is_monthly()):
            self.spans = np.array([_month_before(time) for time in times])
            self.interval = 365.25 / 12
        elif is_dated and self.interval in (365, 366):
            self.interval = self.spans[:] = 365.0

    @property
    def years(self) -> Ints:
        """The year in which most of each row lies; the same for all without dates."""
        middles = (self.times - (self.spans - 1) // 2) * self.is_dated
        days = middles.astype(np.int64).astype("datetime64[D]")
        return np.asarray(days.astype("datetime64[Y]"), dtype=np.int64)

    def _is_monthly(self) -> bool:
        if not 28 <= self.interval <= 31:
            return False
        return any(len({to_date(t + shift).day for t in self.times}) == 1 for shift in (0, 1))

    def starts(self, values: Floats, column: str, notes: list[Message]) -> Floats:
        """Where each new count's interval begins.

        A long step is either a gap (rows are missing) or uneven reporting (the next row
        covers it all). The size of the counts after such steps tells which.
        """
        if self._has_stated_spans:
            return np.asarray(self.times - self.spans)
        known = ~np.isnan(values)
        if 2 < known.sum() < len(values) and self._blanks_are_caught_up(values, known):
            notes.append(
                message(
                    "blanks_covered",
                    "After its blank rows “{column}” is as large as if it included them, so each "
                    "such count is taken to cover them.",
                    column=column,
                )
            )
            starts: Floats = self.times - self.spans
            starts[np.flatnonzero(known)[1:]] = self.times[known][:-1]
            if np.ptp(np.diff(self.times[known])) == 0:
                starts[known] = self.times[known] - np.diff(self.times[known])[0]
            return starts
        steps: Floats = np.diff(self.times, prepend=self.times[0] - self.spans[0])
        is_long = steps > 1.01 * self.spans
        if not is_long.any():
            return self.times - steps
        multiples = steps / self.spans
        if _long_steps_are_gaps(self.times, values, multiples):
            return np.asarray(self.times - np.minimum(steps, self.spans))
        notes.append(
            message(
                "uneven_rows",
                "The rows are unevenly spaced: each count in “{column}” is taken to cover "
                "the time since the row before.",
                column=column,
            )
        )
        return self.times - steps

    def _blanks_are_caught_up(self, values: Floats, known: Bools) -> bool:
        times = self.times[known]
        multiples = np.append(1.0, np.diff(times) / self.interval)
        if (multiples[1:] == 7).all():  # Weekly sums on a daily grid.
            return True
        is_long = multiples > 1.5
        is_regular = np.ptp(np.diff(self.times)) < 1e-9
        is_habit = is_regular and is_long.sum() >= 3 and is_long.mean() < 0.4
        return bool(is_habit) and not _long_steps_are_gaps(times, values[known], multiples)

    def flow(self, choice: ColumnChoice, kind: str, values: Floats, notes: list[Message]) -> Series:
        if kind == "new":
            starts = self.starts(values, choice.column, notes)
            return Series(choice.role, choice.column, kind, values, starts, is_flow=True)
        return self._differenced(choice, values, notes)

    def _differenced(self, choice: ColumnChoice, totals: Floats, notes: list[Message]) -> Series:
        """The increase across a gap belongs to the whole gap."""
        rows = np.flatnonzero(~np.isnan(totals))
        values = np.full(len(totals), np.nan)
        starts = self.times - self.spans
        increases = np.diff(totals[rows])
        values[rows[1:]] = increases
        starts[rows[1:]] = self.times[rows[:-1]]
        baseline = float(totals[rows[0]])
        # After blank rows the series more likely starts here than at the top of a file.
        comparable = increases if rows[0] > 0 else increases[:1]
        if baseline <= comparable.max(initial=10):
            values[rows[0]], baseline = baseline, 0.0
        else:
            notes.append(
                message(
                    "first_total",
                    "“{column}” is {total} already on {time}, so that row gives no new count.",
                    column=choice.column,
                    total=baseline,
                    time=time_text(self.times[rows[0]], self.is_dated),
                )
            )
        return Series(choice.role, choice.column, "total", values, starts, baseline, is_flow=True)


def _long_steps_are_gaps(times: Floats, values: Floats, multiples: Floats) -> bool:
    is_long = multiples > 1.01
    if np.abs(multiples - np.round(multiples)).max() > 0.12:  # Months differ by a tenth.
        return False
    usable = ~is_long & (values >= 0)
    beside = np.append(usable[1:], False) | np.insert(usable[:-1], 0, False)
    tested = is_long & beside & (values >= 0)
    # One or two high counts among many regular rows prove nothing.
    if tested.sum() >= (1 if is_long.mean() >= 0.25 else 3):
        logs = np.log1p(np.maximum(values, 0))
        expected = np.expm1(np.interp(times[tested], times[usable], logs[usable]))
        as_gaps = np.abs(logs[tested] - np.log1p(expected)).sum()
        as_uneven = np.abs(logs[tested] - np.log1p(expected * multiples[tested])).sum()
        if expected.sum() >= 20:
            return bool(as_gaps < as_uneven)
    return bool(is_long.mean() < 0.4)
