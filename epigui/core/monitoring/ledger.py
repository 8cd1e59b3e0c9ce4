"""Cases, recoveries, deaths and active cases on evenly spaced rows. No row uses a later one."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import InputError, Message, joined, mark, message, phrase
from epigui.core.base.units import TIME_UNITS
from epigui.core.data import quality
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.request import IMPORTED
from epigui.core.models.series import STANDARD_FLOWS

ROLES = ("cases", "recovered", "deaths", "active")
CASES, RECOVERED, DEATHS, ACTIVE = range(4)
VACCINATED = ("V", "vaccinated")  # The roles that are taken for the people vaccinated.
MAX_ROWS = 20_000
_SILENT_DAYS = 21  # Without a recovery, after which they count as no longer reported.
_LONGEST_ACTIVE = 90.0  # Days that the counts may keep a case active, on average.


@dataclass(frozen=True, eq=False)
class Ledger:
    times: Floats
    days: float  # In a row.
    values: Floats  # Row, role. Gaps in the flows are filled; active cases are NaN where unknown.
    missing: Bools
    before: Floats  # The running totals, and the active cases, before the first row.
    population: float | None
    has_deaths: bool
    reported: int  # The rows whose recoveries were counted; later ones follow `period`, if any.
    period: float | None
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    vaccinated: Floats | None = None  # People so far, at each row; NaN where not counted.

    @property
    def is_assumed(self) -> bool:
        return self.reported < len(self.times) and self.period is not None

    @property
    def total_cases(self) -> Floats:
        return np.asarray(self.before[CASES] + np.cumsum(self.values[:, CASES]))

    @property
    def active_before(self) -> Floats:
        return np.append(self.before[ACTIVE], self.values[:-1, ACTIVE])

    def lacks_recoveries(self, rows: Bools) -> bool:
        """Whether so few were counted on these rows that cases stay active for implausibly long."""
        counted = rows & (np.arange(len(rows)) < self.reported)
        days_active = self.days * np.nansum(self.active_before[counted])
        removed = self.values[counted, RECOVERED].sum() + self.values[counted, DEATHS].sum()
        return bool(days_active > self.longest_active * max(removed, 1.0))

    @property
    def longest_active(self) -> float:
        return max(_LONGEST_ACTIVE, 3 * (self.period or 0.0))

    def susceptible_share(self, total_cases: Floats) -> Floats:
        return np.maximum(1 - total_cases / (self.population or math.inf), 0.0)


def days_in_unit(data: Dataset) -> float:
    return TIME_UNITS[data.time_unit].days


def even_times(data: Dataset, series: Series, days: float) -> Floats:
    """They end at the series' last value."""
    known, step = ~np.isnan(series.values), days / days_in_unit(data)
    if not known.any():
        raise InputError(
            "no_values", "The column “{column}” has no values here.", column=series.column
        )
    first = series.starts[known][0] if series.is_flow else data.times[known][0] - data.interval
    count = max(math.floor((data.times[known][-1] - first) / step + 0.1), 1)
    if count > MAX_ROWS:
        raise InputError(
            "too_many_rows",
            "That would be {count} rows; the limit is {limit}. Choose a shorter window.",
            count=float(count),
            limit=float(MAX_ROWS),
        )
    return np.asarray(data.times[known][-1] - step * np.arange(count)[::-1])


def on_rows(data: Dataset, series: Series, times: Floats, days: float) -> Floats:
    """A count is shared evenly over its interval. A row that counts do not cover is NaN."""
    known, step = ~np.isnan(series.values), days / days_in_unit(data)
    if not known.any():
        return np.full(len(times), np.nan)
    ends = data.times[known]
    starts = series.starts[known] if series.is_flow else ends - data.interval
    starts = np.maximum(starts, np.append(-np.inf, ends[:-1]))
    knots, edges = np.column_stack([starts, ends]).ravel(), np.append(times[0] - step, times)

    def shared(amounts: Floats) -> Floats:
        totals = np.cumsum(amounts)
        return np.diff(np.interp(edges, knots, np.column_stack([totals - amounts, totals]).ravel()))

    return np.where(shared(ends - starts) > 0.9 * step, shared(series.values[known]), np.nan)


def imported_on_rows(data: Dataset, cases: Floats, times: Floats, days: float) -> Floats:
    """The part of each row's cases that was infected elsewhere; none where that is not said."""
    if IMPORTED not in data.roles:
        return np.zeros(len(times))
    imported = np.nan_to_num(on_rows(data, data.get(IMPORTED), times, days))
    return np.clip(imported, 0.0, np.maximum(np.nan_to_num(cases), 0.0))


def imported_notes(data: Dataset) -> list[Message]:
    if IMPORTED not in data.roles:
        return []
    text = mark(
        "The imported cases in “{column}” can infect others, but do not count as local "
        "transmission."
    )
    return [message("imported_cases", text, column=data.get(IMPORTED).column)]


def carried(values: Floats) -> Floats:
    """Each NaN takes the last value before it, or 0."""
    rows = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.nan_to_num(values[rows])


def _reported_rows(recovered: Floats, baseline: float, cases: Floats, days: float) -> int:
    totals = baseline + np.nancumsum(recovered)
    dropped = totals < 0.5 * np.maximum.accumulate(np.maximum(totals, baseline))
    if dropped[-1]:
        return int(np.flatnonzero(~dropped).max(initial=-1)) + 1
    last = int(np.flatnonzero(np.nan_to_num(recovered) > 0).max(initial=-1)) + 1
    is_silent = (len(recovered) - last) * days >= _SILENT_DAYS and cases[last:].sum() >= 20
    return last if is_silent or not last else len(recovered)


def assumed_active(active: Floats | float, cases: Floats, days: float, period: float) -> Floats:
    """After each row of cases (the last axis), if a share 1/period leaves every day."""
    kept = (1 - 1 / period) ** days
    found, entering = np.empty(cases.shape), (1 - kept) * period / days
    for row in range(cases.shape[-1]):
        active = found[..., row] = active * kept + entering * np.maximum(cases[..., row], 0.0)
    return found


def _recovery_warning(data: Dataset, times: Floats, reported: int, period: float | None) -> Message:
    since = data.time_text(times[reported])
    if period is None:
        return message(
            "no_recoveries",
            "Recoveries are not counted from {time} on, so there are no active cases or rates from "
            "then. Assume an infectious period to get them.",
            time=since,
        )
    return message(
        "assumed_period",
        "Assumption: recoveries are not counted from {time} on, so from then the active cases, the "
        "recoveries and the rates follow from an infectious period of {period} days.",
        time=since,
        period=float(period),
    )


def check_settings(population: float | None, period: float | None) -> None:
    if period is not None and not 1 <= period <= 3650:
        raise InputError("bad_period", "The infectious period must be 1 to 3,650 days.")
    if population is not None and not 0 < population < math.inf:
        raise InputError("bad_population", "The population N must be above 0.")


def _counted_start(data: Dataset, times: Floats, change: Floats) -> float | None:
    """Cases that were active before the flows begin show only in a count of those present."""
    if "I" in data.roles:
        for time, count in zip(data.times, data["I"], strict=True):
            if not np.isnan(count) and (rows := np.flatnonzero(np.abs(times - time) < 1e-6)).size:
                return max(float(count - change[: rows[0] + 1].sum()), 0.0)
    return None


def _vaccinated(data: Dataset, times: Floats) -> Floats | None:
    """Each row has the last count that fell within it."""
    series = next((data.get(role) for role in VACCINATED if role in data.roles), None)
    if series is None:
        return None
    totals = series.baseline + np.nancumsum(series.values) if series.is_flow else series.values
    known = ~np.isnan(series.values)
    counts_so_far = np.searchsorted(data.times[known], times + 1e-6)
    is_new = np.diff(counts_so_far, prepend=0) > 0
    return np.where(is_new, np.append(np.nan, totals[known])[counts_so_far], np.nan)


def ledger_of(data: Dataset, days: float, population: float | None, period: float | None) -> Ledger:
    check_settings(population, period)
    if "cases" not in data.roles:
        raise InputError("no_cases", "This needs a series of new cases, or their running total.")
    times = even_times(data, data.get("cases"), days)
    flows, before = np.zeros((len(times), 4)), np.zeros(4)
    for i, role in enumerate(ROLES[:ACTIVE]):
        if role in data.roles:
            flows[:, i] = on_rows(data, data.get(role), times, days)
            earlier = data[role][data.times <= times[0] - days / days_in_unit(data) + 1e-9]
            before[i] = data.get(role).baseline + np.nansum(earlier)
    missing = np.isnan(flows)
    values = np.column_stack([carried(column) for column in flows.T])
    has_all, reported = quality.has_all_cases(data), 0
    if has_all:
        reported = _reported_rows(flows[:, RECOVERED], before[RECOVERED], values[:, CASES], days)
    if reported:
        before[ACTIVE] = before[CASES] - before[RECOVERED] - before[DEATHS]
    elif not has_all or before[CASES] > 10:  # As if cases had been level until then.
        before[ACTIVE] = max(values[0, CASES], 0.0) / days * period if period else np.nan
    change = values[:, CASES] - values[:, RECOVERED] - values[:, DEATHS]
    warnings, notes, later = [], [], values[reported:]
    counted = _counted_start(data, times[:reported], change)
    if counted is not None and abs(counted - before[ACTIVE]) > 0.5:
        before[ACTIVE] = counted
        notes.append(
            message(
                "counted_active",
                "The active cases start from the first count in “{column}”.",
                column=data.get("I").column,
            )
        )
    values[:, ACTIVE] = before[ACTIVE] + np.cumsum(change)
    if len(later):
        warnings.append(_recovery_warning(data, times, reported, period))
        start = max(np.append(before[ACTIVE], values[:, ACTIVE])[reported], 0.0)
        later[:, ACTIVE] = (
            assumed_active(start, later[:, CASES], days, period) if period else np.nan
        )
        left = later[:, CASES] - np.diff(later[:, ACTIVE], prepend=start)
        later[:, RECOVERED] = left - later[:, DEATHS]
        missing[reported:, RECOVERED] = False
    if gaps := [phrase(STANDARD_FLOWS[ROLES[i]]) for i in np.flatnonzero(missing.any(axis=0))]:
        text = mark("Rows are missing in: {series}. They are taken to repeat the row before.")
        warnings.append(message("filled_gaps", text, series=joined(gaps)))
    if not (population := population or data.population):
        notes.append(
            message(
                "no_population", "The population is unknown, so everyone is taken as susceptible."
            )
        )
    elif before[CASES] + values[:, CASES].sum() > population:
        raise InputError(
            "data_exceed_population",
            "There are more cases than the population of {population}.",
            population=float(population),
        )
    has_deaths = not missing[:, DEATHS].all() and "deaths" in data.roles
    return Ledger(
        times,
        days,
        values,
        missing,
        before,
        population,
        has_deaths,
        reported,
        period,
        tuple(notes),
        tuple(warnings),
        _vaccinated(data, times),
    )
