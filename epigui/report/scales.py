"""Axis choices shared by the screen and the files."""

from datetime import date

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.data.dataset import to_date, to_day
from epigui.report.blocks import Figure, Layer

Range = tuple[float, float]
DAYS = to_day(date(100, 1, 1)), to_day(date(9000, 1, 1))  # That a calendar axis can show.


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
    low, high = np.clip([low, high], *DAYS)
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


def map_of(figure: Figure) -> Layer | None:
    return next((layer for layer in figure.layers if layer.kind == "map"), None)


def can_be_log(figure: Figure) -> bool:
    return not (map_of(figure) or figure.panels or figure.y_ticks)


def _padded(ends: Range, share: float) -> Range:
    margin = share * (ends[1] - ends[0])
    return ends[0] - margin, ends[1] + margin


def _cells(centres: Floats) -> Range:
    return _padded(extent([centres]), 0.5 / max(len(centres) - 1, 1))


def _x_range(figure: Figure) -> Range:
    if figure.x_limits:
        return figure.x_limits
    if shades := map_of(figure):
        return _cells(shades.x)
    places = [
        bar_outline(layer.x, layer.y, 0.0)[0] if layer.kind == "bars" else layer.x
        for layer in figure.layers
    ]
    low, high = extent(places)
    if not any((x > low).any() for x in places):  # A single place goes in the middle.
        low -= 1
    return _padded((low, high), 0.02)


def _y_range(figure: Figure) -> Range:
    if figure.y_limits:
        low, high = np.log10(figure.y_limits) if figure.log_y else figure.y_limits
        return float(low), float(high)
    if figure.y_ticks:
        return -0.5, len(figure.y_ticks) - 0.5
    if shades := map_of(figure):
        return _cells(shades.y)
    low, high = extent([layer.y for layer in figure.layers if layer.kind != "rule"])
    if figure.log_y:
        floor = log_floor(figure)
        top = high if high > floor else 10 * floor  # A curve may be all zeros.
        return _padded((float(np.log10(floor)), float(np.log10(top))), 0.04)
    return _padded((min(low, 0.0) if figure.from_zero else low, high), 0.04)


def ranges_of(figure: Figure) -> tuple[Range, Range]:
    """What its axes span. On a log scale, in powers of ten."""
    return _x_range(figure), _y_range(figure)


def in_units(figure: Figure, y_range: Range) -> Range:
    """The ends of its vertical axis as values, which on a log scale they are not."""
    if not figure.log_y:
        return y_range
    low, high = 10.0 ** np.clip(y_range, -300, 300)
    return float(low), float(high)
