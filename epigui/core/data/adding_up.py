"""The sum of a place's parts, which may begin late, have holes or change their names."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints


def _handovers(values: Floats, is_carried: bool) -> Iterator[tuple[int, Ints, Ints]]:
    """Each time at which some parts begin just as others end, with those that end and begin."""
    known = ~np.isnan(values)
    first, last = known.argmax(axis=1), values.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    for before, after in pairwise(np.flatnonzero(known.any(axis=0))) if len(values) > 1 else ():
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
    return np.asarray(joined[~np.isnan(joined).all(axis=1)])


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
