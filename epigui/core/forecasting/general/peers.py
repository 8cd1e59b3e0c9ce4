"""What the network is told of the other places."""

import numpy as np

from epigui.core.base.arrays import Floats


def growth_across(weekly: Floats, span: int) -> Floats:
    """From the last week's counts (place, time; NaN if unknown), with `span` times in a week.

    Gives the mean weekly log growth of the places, that of their sum, and how many places tell:
    statistic, time. No value uses a later time.
    """
    before = np.full_like(weekly, np.nan)
    before[:, span:] = weekly[:, :-span]
    tells = (weekly >= 0) & (before >= 0) & (weekly + before > 0)
    now, before = np.where(tells, weekly, 0.0), np.where(tells, before, 0.0)
    places = tells.sum(axis=0)
    each = np.clip(np.log1p(now) - np.log1p(before), -1.5, 1.5)
    pooled = np.log1p(now.sum(axis=0)) - np.log1p(before.sum(axis=0))
    return np.array([each.sum(axis=0) / np.maximum(places, 1), pooled, places])
