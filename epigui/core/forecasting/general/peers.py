"""What the network is told of the other places."""

import numpy as np

from epigui.core.base.arrays import Floats

MEAN, POOLED, PLACES, SPREAD = STATISTICS = range(4)


def growth_across(weekly: Floats, span: int) -> Floats:
    """From the last week's counts (place, time; NaN if unknown), with `span` times in a week.

    Gives the mean weekly log growth of the places, that of their sum, how many places tell, and
    the standard deviation of their growth: statistic, time. No value uses a later time or depends
    on the unit.
    """
    before = np.full_like(weekly, np.nan, dtype=float)
    before[:, span:] = weekly[:, :-span]
    tells = (weekly >= 0) & (before >= 0) & (weekly + before > 0)
    now, before = np.where(tells, weekly, 0.0), np.where(tells, before, 0.0)
    # Small places are noisy, and a zero beside a count is often a missed report.
    weights = (now * before) ** 0.2
    weights /= np.where(weights.any(axis=0), weights.sum(axis=0), 1)
    each = _log_growth(now, before)
    mean = (weights * each).sum(axis=0)
    spread = np.sqrt((weights * (each - mean) ** 2).sum(axis=0))
    pooled = _log_growth(now.sum(axis=0), before.sum(axis=0))
    return np.array([mean, pooled, tells.sum(axis=0), spread])


def _log_growth(now: Floats, before: Floats) -> Floats:
    """At most fourfold either way; zero from nothing to nothing."""
    least = np.where(now + before > 0, np.maximum(now, before) / 4, 1)
    return np.asarray(np.log(np.maximum(now, least) / np.maximum(before, least)))
