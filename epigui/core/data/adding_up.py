"""The sum of a place's parts, which may begin late, have holes or change their names."""

from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints


def _handovers(values: Floats, is_carried: bool) -> Iterator[tuple[int, Ints, Ints]]:
    """Each time at which some parts begin just as others end, with those that end and begin."""
    known = ~np.isnan(values)
    first, last = known.argmax(axis=1), values.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    times = np.flatnonzero(known.any(axis=0))
    is_change = np.isin(times[:-1], last) & np.isin(times[1:], first) & (len(values) > 1)
    for before, after in zip(times[:-1][is_change], times[1:][is_change], strict=True):
        ended, begun = np.flatnonzero(last == before), np.flatnonzero(first == after)
        goes_on = not is_carried or values[begun, after].sum() >= 0.9 * values[ended, before].sum()
        if len(ended) and len(begun) and goes_on:
            ended, begun = (
                ended[values[ended, before].argsort()],
                begun[values[begun, after].argsort()],
            )
            yield int(after), ended, begun


def with_renamed_joined(totals: Floats) -> Floats:
    """A running total that goes on under another name is one row."""
    joined = totals.copy()
    for time, ended, begun in _handovers(totals, is_carried=True):
        if len(ended) == len(begun):
            joined[begun, :time], joined[ended] = joined[ended, :time], np.nan
    _mend_misspellings(joined)
    return np.asarray(joined[~np.isnan(joined).all(axis=1)])


def _mend_misspellings(totals: Floats) -> None:
    """A part with a few values that fill another's holes, and fit its course, is that part."""
    known = ~np.isnan(totals)
    counts = known.sum(axis=1)
    for stray in np.flatnonzero((counts > 0) & (counts <= totals.shape[1] / 5))[:50]:
        times = np.flatnonzero(known[stray])
        is_around = known[:, : times[0]].any(axis=1) & known[:, times[-1] :].any(axis=1)
        for host in np.flatnonzero(is_around & ~known[:, times].any(axis=1)):
            merged = np.fmax(totals[host], totals[stray])
            if (np.diff(merged[~np.isnan(merged)]) >= 0).all():
                totals[host], totals[stray] = merged, np.nan
                known[host, times] = True
                break


def add_up(values: Floats, is_carried: bool) -> tuple[Floats, Bools]:
    """The sum over the parts that have a value, and the times at which some part lacks one.

    A part counts as zero before its first value. Running totals are carried across a hole, but
    not on from a part that was split or merged into others.
    """
    known = ~np.isnan(values)
    latest = np.maximum.accumulate(np.where(known, np.arange(values.shape[1]), -1), axis=1)
    is_open = latest >= 0
    for time, ended, _ in _handovers(values, is_carried):
        is_open[ended, time:] = False
    filled = np.take_along_axis(values, np.maximum(latest, 0), axis=1) if is_carried else values
    is_known = known.any(axis=0)
    is_partial = is_known & (~known & is_open).any(axis=0)
    return np.where(is_known, np.nansum(filled * is_open, axis=0), np.nan), np.asarray(is_partial)


def sums_of_others(values: Floats) -> Bools:
    """Which rows are exactly the sum of two or more others: of those just above or below them,
    or of any, where there are enough times to tell."""
    found = np.zeros(len(values), dtype=bool)
    sizes = values.sum(axis=1)
    is_dependent = (
        values.shape[1]
        > len(values)
        > np.linalg.matrix_rank(values[sizes > 0]) + (sizes <= 0).sum()
    )
    for row in np.argsort(sizes):
        if sizes[row] < 50 or np.count_nonzero(np.diff(values[row])) < 3:
            continue
        smaller = np.flatnonzero(~found & (sizes > 0) & (sizes < sizes[row]))
        for run in (smaller[smaller < row][::-1], smaller[smaller > row]):
            count = int(np.searchsorted(np.cumsum(sizes[run]), sizes[row])) + 1
            found[row] |= np.array_equal(values[run[:count]].sum(axis=0), values[row])
        if is_dependent and not found[row] and 1 < len(smaller) <= 100:
            weights = np.linalg.lstsq(values[smaller].T, values[row])[0]
            found[row] = np.array_equal((weights > 0.5) @ values[smaller], values[row])
    return found
