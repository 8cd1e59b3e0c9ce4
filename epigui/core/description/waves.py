"""The moving average, and waves as the stretches between its deep troughs."""

from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.data.dataset import Dataset
from epigui.core.data.quality import is_daily

_DEEP = 0.6  # A trough separates waves if it is below this share of both peaks.
_MINOR = 0.02  # A peak below this share of the highest is no wave of its own.


def per_row(data: Dataset, role: str) -> Floats:
    """The values, a count that covers several intervals being divided among them."""
    series = data.get(role)
    spans = np.round((data.times - series.starts) / data.interval)
    return series.values / np.maximum(spans, 1.0)


def average_rows(data: Dataset) -> int:
    return 7 if is_daily(data) and len(data.times) >= 28 else 3


def moving_average(data: Dataset, values: Floats, rows: int) -> Floats:
    """Centred, over `rows` intervals of time; missing values are skipped, not taken as zeros."""
    reach = (rows / 2 - 1e-6) * data.interval
    first, last = np.searchsorted(data.times, [data.times - reach, data.times + reach])
    sums, counts = (np.append(0, np.cumsum(v)) for v in (np.nan_to_num(values), ~np.isnan(values)))
    known = counts[last] - counts[first]
    return np.where(known > 0, (sums[last] - sums[first]) / np.maximum(known, 1), np.nan)


def _peaks(level: Floats, rows: int) -> list[int]:
    """Peaks from the highest down, each kept only if a deep trough parts it from its neighbours."""
    padded = np.pad(level, 1, constant_values=-1)
    tops: Ints = np.flatnonzero((level > padded[:-2]) & (level >= padded[2:]))
    kept: list[int] = []
    for top in sorted(tops[level[tops] >= _MINOR * level.max()], key=lambda i: -level[i]):
        lows = [level[min(top, other) : max(top, other)].min() for other in kept]
        # On the square-root scale, Poisson noise has a standard deviation of one half.
        if all(
            low < _DEEP * level[top] and level[top] ** 0.5 - low**0.5 > 2.5 / rows**0.5
            for low in lows
        ):
            kept.append(int(top))
    return sorted(kept)


def find_waves(data: Dataset, role: str) -> list[float]:
    """When each wave starts."""
    values = np.maximum(per_row(data, role), 0.0)
    if not (values > 0).any():
        return [float(data.times[0])]
    rows = average_rows(data) * (3 if is_daily(data) and len(values) > 150 else 1)
    level = moving_average(data, moving_average(data, values, rows), average_rows(data))
    times, level = data.times[~np.isnan(level)], level[~np.isnan(level)]
    troughs = [a + int(level[a:b].argmin()) for a, b in pairwise(_peaks(level, rows))]
    first = data.times[(values > 0).argmax()] if data.get(role).is_flow else data.times[0]
    return [float(first), *(float(t) for t in times[troughs] if t > first)]
