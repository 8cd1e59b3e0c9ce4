"""What can be done about a finding. Each remedy returns a new dataset."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, mark
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.quality import is_daily, local_median, slips, zeros_before

_SATURDAY = 2  # 1970-01-03, in days since 1970-01-01.
_BACKLOG_ROWS = 28
KEEP = "keep"


def _rows(data: Dataset, finding: Finding) -> Ints:
    return np.searchsorted(data.times, finding.times)


def _changed(data: Dataset, role: str, change: Callable[[Series], Series]) -> Dataset:
    """The series of this role, and its parts."""
    return data.with_each(lambda series: change(series) if series.role == role else series)


def _is_covered(data: Dataset, series: Series, before: Bools) -> bool:
    """Whether the running total is still known at the first value after these rows."""
    later = np.flatnonzero(~before & ~np.isnan(series.values))
    alone = replace(data, series=(series,))
    return not len(later) or not np.isnan(alone.running_total(series.role)[later[0]])


def window(data: Dataset, first: float | None, last: float | None) -> Dataset:
    """The rows from `first` to `last`, both included."""
    before = data.times < (-np.inf if first is None else first)
    keep = ~before & (data.times <= (np.inf if last is None else last))
    if not keep.any():
        raise InputError(
            "empty_window",
            "No row lies in that window. The data run from {first} to {last}.",
            first=data.time_text(data.times[0]),
            last=data.time_text(data.times[-1]),
        )
    kept = data.with_each(
        lambda s: replace(
            s,
            values=s.values[keep],
            starts=s.starts[keep],
            baseline=s.baseline + float(np.nansum(s.values[before])) * s.is_flow,
            has_baseline=s.has_baseline and (not s.is_flow or _is_covered(data, s, before)),
        ).with_shares(s.shares[keep])
    )
    now = data.last_report if keep[-1] else data.now
    return replace(kept, times=data.times[keep], last_report=now)


def _cut(data: Dataset, finding: Finding) -> Dataset:
    row = _rows(data, finding)[0]
    row -= zeros_before(data[finding.role])[row] * (finding.code == "dumps")
    return window(data, None, data.times[row] - 1e-6)


def _missing(data: Dataset, finding: Finding) -> Dataset:
    is_missing = np.zeros(len(data.times), dtype=bool)
    is_missing[_rows(data, finding)] = True
    return _changed(
        data, finding.role, lambda s: replace(s, values=np.where(is_missing, np.nan, s.values))
    )


def _keep(data: Dataset, finding: Finding) -> Dataset:
    others = (f for f in data.findings if (f.code, f.role) != (finding.code, finding.role))
    return replace(data, findings=tuple(others))


def _round(data: Dataset, finding: Finding) -> Dataset:
    return _changed(data, finding.role, lambda s: replace(s, values=np.round(s.values)))


def _pool(data: Dataset, finding: Finding) -> Dataset:
    series = data.get(finding.role)
    values, starts, zeros = series.values.copy(), series.starts.copy(), zeros_before(series.values)
    for row in _rows(data, finding):
        if finding.code == "gap":
            starts[row] = data.times[:row][~np.isnan(values[:row])][-1]
            continue
        values[row - zeros[row] : row] = np.nan
        starts[row] = starts[row - zeros[row]]
    return _with_longer_rows(data, series, values, starts)


def _bridge(data: Dataset, finding: Finding) -> Dataset:
    """As if the mistyped totals were blank: the next increase covers their rows too."""
    series = data.get(finding.role)
    values, starts = series.values.copy(), series.starts.copy()
    for first, last in slips(series):
        values[last], starts[last] = np.nansum(values[first : last + 1]), starts[first]
        values[first:last] = np.nan
    return _with_longer_rows(data, series, values, starts)


def _with_longer_rows(data: Dataset, whole: Series, values: Floats, starts: Floats) -> Dataset:
    """Where a row of the whole now covers earlier ones, so does that row of each part."""

    def pooled(part: Series) -> Series:
        if part is whole:
            return replace(whole, values=values, starts=starts)
        own, own_starts = part.values.copy(), part.starts.copy()
        for row in np.flatnonzero(starts < whole.starts):
            covered = np.flatnonzero(data.times[: row + 1] > starts[row])
            known = covered[~np.isnan(own[covered])]
            total = own[known].sum() if row in known else np.nan
            own_starts[row] = own_starts[known].min(initial=starts[row])
            own[covered] = np.nan
            own[row] = total
        return replace(part, values=own, starts=own_starts)

    return _changed(data, whole.role, pooled)


def _shares(amount: float, weights: Floats) -> Floats:
    """The amount in proportion to the weights; in whole numbers if it is one."""
    running = amount * np.cumsum(weights) / weights.sum()
    shares: Floats = np.diff(np.round(running) if amount == round(amount) else running, prepend=0)
    return shares


def _with_rows(data: Dataset, extra: Floats) -> Dataset:
    times = np.union1d(data.times.round(9), extra.round(9))
    longer = data.with_each(lambda s: s.on(times, data.times.round(9), data.interval))
    return replace(longer, times=times)


def _spread_over_intervals(data: Dataset, finding: Finding) -> Dataset:
    starts = data.get(finding.role).starts[_rows(data, finding)]
    spans = [
        np.linspace(start, end, max(round((end - start) / data.interval), 1) + 1)
        for start, end in zip(starts, finding.times, strict=True)
    ]
    spans = [edges.round(0 if data.calendar else 9) for edges in spans]
    data = _with_rows(data, np.concatenate([edges[1:] for edges in spans]))
    whole = data.get(finding.role)

    def spread(old: Series) -> Series:
        values, starts, reported = old.values.copy(), old.starts.copy(), old.shares.copy()
        for edges in spans:
            rows = np.searchsorted(data.times, edges[1:])
            # A part with a longer gap of its own keeps it.
            if old.starts[rows[-1]] != whole.starts[rows[-1]] or np.isnan(values[rows[-1]]):
                continue
            values[rows], starts[rows] = _shares(values[rows[-1]], np.diff(edges)), edges[:-1]
            reported[rows] = reported[rows[-1]]
        return replace(old, values=values, starts=starts).with_shares(reported)

    return _changed(data, finding.role, spread)


def _spread(data: Dataset, finding: Finding) -> Dataset:
    """Move counts back to where they belong, keeping the total."""
    if finding.code in ("gap", "dumps"):
        return _spread_over_intervals(
            _pool(data, finding) if finding.code == "dumps" else data, finding
        )
    return _changed(data, finding.role, lambda series: _spread_back(data, finding, series))


def _spread_back(data: Dataset, finding: Finding, series: Series) -> Series:
    """A part moves its own fall or excess. If nothing comes before it, its row is missing."""
    values = series.values.copy()
    known = ~np.isnan(values)
    if not known.any():
        return series
    typical = np.zeros(len(values))
    typical[known] = np.round(local_median(values[known], min(3, known.sum() - 1)))
    is_revision = finding.code == "revision"
    for row in _rows(data, finding):
        amount = values[row] if is_revision else values[row] - typical[row]
        if not (amount < 0 if is_revision else amount > 0):
            continue
        earlier = slice(0 if is_revision else max(row - _BACKLOG_ROWS, 0), row)
        weights = np.maximum(np.nan_to_num(values[earlier]), 0.0)
        if weights.sum() > 0 and weights.sum() + amount >= 0:
            values[earlier] += _shares(amount, weights)
            values[row] -= amount
        elif series is not data.get(finding.role):
            values[row] = np.nan
        else:
            raise InputError(
                "cannot_spread",
                "The count of {time} cannot be spread back: too little comes before it here. "
                "Start the data earlier, or treat it as missing.",
                time=data.time_text(data.times[row]),
            )
    return replace(series, values=values)


def _weekly(series: Series, times: Floats, ends: Floats) -> Series:
    """A week is summed only if its rows cover all of it; a pooled count may join two weeks."""
    if not series.is_flow:
        nearest = series.values[np.searchsorted(times, ends)]
        return replace(series, values=np.where(np.isin(ends, times), nearest, np.nan), starts=ends)
    values, starts = np.full(len(ends), np.nan), ends - 7
    shares, day_shares = np.ones(len(ends)), series.shares
    total, counted, begun, reached = 0.0, 0.0, np.nan, np.nan
    for row in np.flatnonzero(~np.isnan(series.values)):
        start = series.starts[row]
        if (start - ends[0]) % 7 == 0:
            total, counted, begun = 0.0, 0.0, start
        elif start != reached:
            begun = np.nan
        total, reached = total + series.values[row], times[row]
        counted += series.values[row] * day_shares[row]
        week, rest = divmod(reached - ends[0], 7)
        if rest == 0 and week >= 0 and not np.isnan(begun):
            values[int(week)], starts[int(week)] = total, begun
            shares[int(week)] = counted / total if total > 0 and counted > 0 else 1.0
    first = starts[~np.isnan(values)].min(initial=np.inf)
    baseline = series.baseline + float(np.nansum(series.values[times <= first]))
    return replace(series, values=values, starts=starts, baseline=baseline).with_shares(shares)


def to_weeks(data: Dataset, _finding: Finding | None = None) -> Dataset:
    """Weeks end on Saturday; without dates, they are counted from the first row."""
    first = data.times[0] + 6
    first += (_SATURDAY - first) % 7 if data.calendar else 0
    ends = np.arange(first, data.times[-1] + 0.5, 7.0)
    if not is_daily(data) or not len(ends):
        raise InputError(
            "not_daily", "Summing to weeks needs daily rows for at least a whole week."
        )
    weekly = data.with_each(lambda series: _weekly(series, data.times, ends))
    return replace(weekly, times=ends, interval=7.0, last_report=data.now)


@dataclass(frozen=True)
class Remedy:
    title: str
    apply: Callable[[Dataset, Finding], Dataset]


REMEDIES = {
    "missing": Remedy(mark("Treat as missing"), _missing),
    "spread": Remedy(mark("Spread back"), _spread),
    "pool": Remedy(mark("Pool with the rows before"), _pool),
    "bridge": Remedy(mark("Leave that total out"), _bridge),
    "weeks": Remedy(mark("Sum to weeks"), to_weeks),
    "cut": Remedy(mark("End the data before"), _cut),
    "round": Remedy(mark("Round"), _round),
    KEEP: Remedy(mark("It is right as it is"), _keep),
}
