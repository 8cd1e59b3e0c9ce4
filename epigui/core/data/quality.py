"""Find what is suspect in a dataset. Nothing is changed here."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import Message, listing, message
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.request import IMPORTED

ENDINGS = ("dropped", "stopped")
INCOMPLETE = "incomplete"
RIVAL = "reading"  # The file can also be read in another way.
GUESS = "guess"
# Doubts that only the user can settle, by saying that all is as it should be.
CONFIRMABLE = (RIVAL, "time_guess", "stray", "swapped", "undated", "repeated", "overlap")
# Left as they are, these make a fit wrong, so the fit repeats them among its warnings.
MISLEADING = (
    *CONFIRMABLE,
    GUESS,
    *ENDINGS,
    INCOMPLETE,
    "dumps",
    "unreported",
    "excess",
    "kind",
    "partial",
    "suppressed",
)
CODES = (*MISLEADING, "revision", "gap", "outlier", "fractions", "duplicates")
# These are found anew in the series after every change, and the rest while reading.
_FOUND_ANEW = (*ENDINGS, "dumps", "excess", "revision", "gap", "outlier", "fractions")
FOUND_WHILE_READING = tuple(code for code in CODES if code not in _FOUND_ANEW)


def inspect(data: Dataset) -> list[Finding]:
    found = [f for series in data.series for f in _Inspector(data, series).findings()]
    return [*found, *_revised_parts(data), *_excess(data), *_excess_of_imported(data)]


def is_daily(data: Dataset) -> bool:
    return data.interval == 1 and data.time_unit == "day"


def has_all_cases(data: Dataset) -> bool:
    """False where new counts begin in mid-outbreak, so that their sum is not the total so far."""
    if "cases" not in data.roles or np.isnan(data["cases"]).all():
        return False
    series = data.get("cases")
    values = series.values[~np.isnan(series.values)]
    begins_small = values[0] <= max(10, 0.05 * values.max())
    return bool(series.kind == "total" or series.baseline or begins_small)


def zeros_before(values: Floats) -> Ints:
    """For each row, how many zeros come directly before it."""
    rows = np.arange(len(values))
    last_other = np.maximum.accumulate(np.where(values != 0, rows, -1))
    return np.append(0, (rows - last_other)[:-1])


def local_median(values: Floats, reach: int = 3) -> Floats:
    """Of each value and those around it; `values` has no NaN."""
    windows = sliding_window_view(np.pad(values, reach, mode="reflect"), 2 * reach + 1)
    return np.asarray(np.median(windows, axis=1))


def slips(series: Series) -> list[tuple[int, int]]:
    """The rows at which a running total leaves its course by far, and at which it is back."""
    rows = np.flatnonzero(~np.isnan(series.values))
    changes = series.values[rows]
    totals, found = series.baseline + np.cumsum(changes), []
    for fall in np.flatnonzero(changes < 0).tolist():
        usual = np.median(np.abs(changes[max(fall - 5, 0) : fall + 6]))
        size, before = -changes[fall], totals[fall] - changes[fall]
        if size < max(10, min(3 * usual, 0.5 * before)):
            continue
        moves = fall + 1 + np.flatnonzero(changes[fall + 1 :])
        is_zeros = totals[fall] == 0 and len(moves) > 0
        back = moves[0] if is_zeros else min(fall + 1, len(rows) - 1)
        if fall > 0 and changes[fall - 1] >= size and changes[fall - 1] >= changes[back]:
            found.append((int(rows[fall - 1]), int(rows[fall])))
        elif totals[back] >= before:
            found.append((int(rows[fall]), int(rows[back])))
    return found


class _Inspector:
    def __init__(self, data: Dataset, series: Series) -> None:
        self.data = data
        self.series = series
        self.values = series.values.copy()  # What one finding explains is blanked for the next.

    def findings(self) -> Iterator[Finding]:
        if np.isnan(self.values).all():
            return
        yield from self._gaps()
        if self.series.is_flow:
            for check in (self._dropped, self._stopped, self._revisions, self._dumps):
                yield from check()
        yield from self._outliers()
        yield from self._fractions()

    def _found(self, text: Message, rows: Bools | Ints, *remedies: str) -> Finding:
        self.values[rows] = np.nan
        return Finding(text, self.series.role, tuple(self.data.times[rows].tolist()), remedies)

    def _when(self, rows: Bools | Ints) -> str:
        return listing(map(self.data.time_text, self.data.times[rows]), 3)

    def _gaps(self) -> Iterator[Finding]:
        data, series = self.data, self.series
        rows = np.flatnonzero(~np.isnan(self.values))
        steps = np.diff(data.times[rows]) / data.interval
        is_regular = (np.abs(np.diff(data.times) / data.interval - 1) < 0.12).sum() >= 0.6 * (
            len(data.times) - 1
        )
        is_covered = series.is_flow & (series.starts[rows[1:]] <= data.times[rows[:-1]] + 1e-6)
        is_gap = (np.diff(rows) > 1) | ((steps > 1.5) & is_regular)
        if series.kind == "new" and all(note.code != "uneven_rows" for note in data.notes):
            is_gap &= ~is_covered | (np.diff(rows) > 1)  # A longer period is no gap.
        is_gap |= series.is_flow & ~is_covered & (steps > 3)
        for covered in (True, False):
            after = rows[1:][is_gap & (is_covered == covered)]
            if not len(after):
                continue
            values = {"column": data.label(series.role), "times": self._when(after)}
            text = (
                message(
                    "gap",
                    "“{column}” has a gap before {times}. The count after a gap belongs to the "
                    "whole gap, and fits treat it so.",
                    **values,
                )
                if covered
                else message(
                    "gap",
                    "“{column}” has a gap before {times}. It stays missing: it is not a zero.",
                    **values,
                )
            )
            remedies = ("spread",) if covered else (("pool",) if series.kind == "new" else ())
            yield Finding(text, series.role, tuple(data.times[after].tolist()), remedies)
            if covered:
                self.values[after] = np.nan

    def _dropped(self) -> Iterator[Finding]:
        values = self.series.values
        totals = self.series.baseline + np.nancumsum(values)
        last = int(np.flatnonzero(np.nan_to_num(values)).max(initial=0))
        if self.series.kind == "total" and values[last] < 0 and abs(totals[last]) < 1e-6:
            text = message(
                "dropped",
                "“{column}” falls from {total} to zero on {time} and stays there: it is no longer "
                "reported. Treat it as missing from then on, or end the data before.",
                column=self.data.label(self.series.role),
                total=float(-values[last]),
                time=self.data.time_text(self.data.times[last]),
            )
            yield self._found(text, np.arange(last, len(values)), "missing", "cut")

    def _stopped(self) -> Iterator[Finding]:
        values = self.values
        counted = np.flatnonzero(values > 0)
        if not len(counted):
            return
        after = counted[-1] + 1
        silence, level = values[after:], np.nanmean(values[max(after - 7, 0) : after])
        longest_pause = np.diff(counted[-8:]).max(initial=0)
        is_abrupt = level >= 10 and values[after - 1] >= level / 3
        if is_abrupt and (silence == 0).sum() >= max(4, 3 * longest_pause):
            text = message(
                "stopped",
                "“{column}” is zero from {time} on, straight after about {level} a row. Reporting "
                "has probably stopped. Treat it as missing from then on, or end the data before.",
                column=self.data.label(self.series.role),
                time=self.data.time_text(self.data.times[after]),
                level=f"{level:,.0f}",
            )
            yield self._found(text, np.arange(after, len(values)), "missing", "cut")

    def _revisions(self) -> Iterator[Finding]:
        yield from self._typing_errors()
        if (rows := self.values < 0).any():
            text = message(
                "revision",
                "“{column}” is revised downwards on {times}, by {amount} in all, which gives "
                "negative new counts.",
                column=self.data.label(self.series.role),
                times=self._when(rows),
                amount=float(-self.values[rows].sum()),
            )
            yield self._found(text, rows, "spread", "missing")

    def _typing_errors(self) -> Iterator[Finding]:
        pairs = slips(self.series) if self.series.kind == "total" else []
        rows = [end if self.values[end] < 0 else start for start, end in pairs]
        if rows := [row for row in rows if self.values[row] < 0]:
            text = message(
                "revision",
                "The running total in “{column}” leaves its course on {times} and comes back, as "
                "with a typing error. That gives one negative count and one far too large.",
                column=self.data.label(self.series.role),
                times=self._when(np.array([start for start, _ in pairs])),
            )
            yield self._found(text, np.array(rows), "bridge", "spread", "missing")
            self.values[[row for pair in pairs for row in pair]] = np.nan

    def _dumps(self) -> Iterator[Finding]:
        """A count so large that the zeros before it cannot be chance."""
        values, zeros = self.values, zeros_before(self.values)
        earlier = np.maximum(np.arange(len(values)) - zeros - 1, 0)
        share = values / (zeros + 1)
        is_unlikely = (share * zeros >= 25) & (share >= 5) & (values[earlier] >= share / 4)
        if not (rows := is_unlikely & (zeros > 0)).any():
            return
        text = message(
            "dumps",
            "“{column}” comes in batches: zeros, then several rows' counts at once, on {times}. "
            "The zeros are not real. Pool each batch with its zeros, spread it back, or "
            "sum to weeks.",
            column=self.data.label(self.series.role),
            times=self._when(rows),
        )
        self.values[self.values == 0] = np.nan
        if is_daily(self.data):
            yield self._found(text, rows, "pool", "spread", "weeks", "cut")
        else:
            yield self._found(text, rows, "pool", "spread", "cut")

    def _outliers(self) -> Iterator[Finding]:
        rows = np.flatnonzero(self.values >= 0)
        if len(rows) < 12:
            return
        values = self.values[rows]
        typical = local_median(values)
        distance = np.log((values + 1) / (typical + 1))
        jumps = np.abs(np.diff(np.log1p(values), prepend=np.log1p(values[1])))
        scatter = np.hypot(local_median(jumps, min(10, len(rows) - 1)), 0.7 / np.sqrt(typical + 1))
        padded = np.pad(values, 1, mode="reflect")
        stands_alone = values > 1.7 * np.maximum(padded[:-2], padded[2:])
        is_outlier = stands_alone & (distance > np.maximum(5 * scatter, np.log(2)))
        is_outlier[[0, -1]] &= distance[[0, -1]] > np.log(10)  # Growth looks like this at an end.
        if len(found := rows[is_outlier]):
            text = message(
                "outlier",
                "“{column}” is far above its neighbours on {times}: a backlog, or a typing error.",
                column=self.data.label(self.series.role),
                times=self._when(found),
            )
            remedies = ("missing", "spread") if self.series.is_flow else ("missing",)
            yield self._found(text, found, *remedies)

    def _fractions(self) -> Iterator[Finding]:
        values = np.nan_to_num(self.series.values)
        if (rows := np.abs(values - np.round(values)) > 1e-6).any():
            text = message(
                "fractions",
                "“{column}” is not a whole number on {times}. It may be a rate or an average, "
                "not a count.",
                column=self.data.label(self.series.role),
                times=self._when(rows),
            )
            yield self._found(text, rows, "round")


def _revised_parts(data: Dataset) -> Iterator[Finding]:
    """A group's fall may be hidden in the total by the others' rises."""
    for whole in data.series:
        falls = {
            label: (part.values < 0) & ~(whole.values < 0)
            for label, part in data.parts_of(whole.role).items()
        }
        if labels := [label for label, rows in falls.items() if rows.any()]:
            times = data.times[np.any(list(falls.values()), axis=0)]
            text = message(
                "revision",
                "“{column}” is revised downwards for {labels} on {times}, which gives negative new "
                "counts there.",
                column=whole.column,
                labels=listing(labels, 5),
                times=listing(map(data.time_text, times), 3),
            )
            yield Finding(text, whole.role, tuple(times.tolist()), ("spread", "missing"))


def _excess(data: Dataset) -> Iterator[Finding]:
    outcomes = [role for role in ("recovered", "deaths") if role in data.roles]
    if not outcomes or not has_all_cases(data):
        return
    rows = sum(data.running_total(role) for role in outcomes) > data.running_total("cases") + 1e-6
    # The first deaths are often of people who fell ill before cases were counted.
    is_early_deaths = outcomes == ["deaths"] and not rows[len(rows) // 4 :].any()
    if rows.any() and not is_early_deaths:
        text = message(
            "excess",
            "Recoveries and deaths together exceed the confirmed cases on {times}, so active "
            "cases would be negative. Check which column is which.",
            times=listing(map(data.time_text, data.times[rows]), 3),
        )
        yield Finding(text, outcomes[0], tuple(data.times[rows].tolist()), ("cut",))


def _excess_of_imported(data: Dataset) -> Iterator[Finding]:
    if not {IMPORTED, "cases"} <= set(data.roles):
        return
    cases, imported = data.get("cases"), data.get(IMPORTED)
    counted, part = (np.round(s.values * s.shares) for s in (cases, imported))
    if (rows := (part > np.maximum(counted, 0)) & (cases.starts == imported.starts)).any():
        text = message(
            "excess",
            "“{imported}” exceeds “{cases}” on {times}, but imported cases are read as a part of "
            "all cases. If that column counts local cases only, put “local” in its header.",
            imported=imported.column,
            cases=cases.column,
            times=listing(map(data.time_text, data.times[rows]), 3),
        )
        yield Finding(text, "cases")
