"""Axis choices shared by the screen and the files."""

from datetime import date

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.data.dataset import to_date, to_day
from epigui.report.blocks import Figure

_EARLIEST, _LATEST = to_day(date(100, 1, 1)), to_day(date(9000, 1, 1))


def log_floor(figure: Figure) -> float:
    """The bottom of a log axis: curves that decay for ever must not squash the rest."""
    values = np.concatenate([layer.y.ravel() for layer in figure.layers] or [np.ones(1)])
    positive = values[values > 0]
    if not len(positive):
        return 0.1
    return float(max(positive.min(), min(0.1, positive.max() * 1e-4)))


def bar_outline(x: Floats, y: Floats, base: float) -> tuple[Floats, Floats]:
    """Bars as a band between `base` and the values."""
    half = float(np.median(np.diff(x))) / 2 if len(x) > 1 else 0.5
    half *= 0.85 if len(x) <= 60 else 1.0
    edges = (x[:, None] + [-half, -half, half, half]).ravel()
    tops = np.where(np.isnan(y), base, y)
    heights = np.column_stack([np.full(len(x), base), tops, tops, np.full(len(x), base)]).ravel()
    return edges, np.array([np.full(len(edges), base), heights])


def extent(arrays: list[Floats]) -> tuple[float, float]:
    values = np.concatenate([array.ravel() for array in arrays] or [np.zeros(0)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    return low, high if high > low else low + 1


def ranks(z: Floats) -> Floats:
    """From 0 to 1, and closer together at the bottom."""
    known = np.sort(z[np.isfinite(z)])
    return np.where(np.isfinite(z), (np.searchsorted(known, z) / max(len(known), 1)) ** 3, np.nan)


def date_ticks(low: float, high: float, count: float) -> tuple[list[float], int]:
    """About `count` days to mark, and how much of an ISO date tells them apart."""
    low, high = np.clip([low, high], _EARLIEST, _LATEST)
    wanted = (high - low) / count
    for days in (1, 2, 4, 7, 14):
        if days >= wanted:
            return list(np.arange(np.ceil(low / days) * days, high, days)), 10
    months = next((m for m in (1, 2, 3, 6, 12, 24, 60, 120, 600) if m * 30.5 >= wanted), 6000)
    first, last = (day.year * 12 + day.month - 1 for day in (to_date(low), to_date(high)))
    counted = range(first + -first % months, last + 1, months)
    days_of = [to_day(date(month // 12, month % 12 + 1, 1)) for month in counted]
    return [day for day in days_of if day >= low], 4 if months >= 12 else 7


def plots_of(figure: Figure) -> list[Figure]:
    """Its panels, or itself if it has none."""
    return [panel for row in figure.panels for panel in row if panel] or [figure]
