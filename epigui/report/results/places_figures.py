"""Forest plots and small multiples of many places."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import tr
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import DOUBTFUL, SOUND
from epigui.core.forecasting.spec import MEDIAN, Backtest, Forecast
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import SingleResult
from epigui.report.blocks import Figure, Layer
from epigui.report.results.data import data_figure, over_time, series_title
from epigui.report.results.fit_figures import curve_figures
from epigui.report.results.forecast_titles import fan_title
from epigui.report.results.guided_figures import r_figure, series_figure
from epigui.report.results.monitor import rt_figure
from epigui.report.results.places_rows import Measure, Row
from epigui.report.scales import extent

_LONGEST_NAME = 32
_REACH = 3.0  # Times the highest estimate. One vague interval must not squash all the others.
_PAST_HORIZONS = 3
_SHARED_SPAN = 3  # Times the usual panel's: up to that, all have the same time axis.


def _short(name: str, most: int, end: int = 0) -> str:
    """So many letters of its `end` stay, where that may be all that tells it from another."""
    return name if len(name) <= most else f"{name[: most - end - 1]}…{name[len(name) - end :]}"


def forest_limits(rows: Sequence[Row], measure: Measure) -> tuple[float, float]:
    estimates = [row.estimates[measure] for row in rows if measure in row.estimates]
    reference = [] if measure.reference is None else [measure.reference]
    values = [*reference, *(one.value for one in estimates if one.value is not None)]
    ends = [end for one in estimates for end in (one.lower, one.upper) if end is not None]
    low, high = min(values + ends, default=0.0), max(values + ends, default=1.0)
    if max(values, default=0.0) > 0:
        high = min(high, _REACH * max(values))
    margin = 0.04 * ((high - low) or abs(high) or 1.0)
    return low - margin, high + margin


def forest_plot(rows: Sequence[Row], measure: Measure, limits: tuple[float, float]) -> Figure:
    """The first row is at the top. A doubtful number is a ring, and an unusable one is absent."""
    layers, is_cut = [], False
    if measure.reference is not None:
        layers.append(Layer("rule", np.array([measure.reference]), np.zeros(1), "grey"))
    for level, kind, colour in ((SOUND, "points", "blue"), (DOUBTFUL, "rings", "orange")):
        own = [
            (height, row)
            for height, row in enumerate(reversed(rows))
            if row.level == level and measure in row.estimates
        ]
        if not own:
            continue
        heights = np.array([height for height, _ in own], dtype=np.float64)
        estimates = [row.estimates[measure] for _, row in own]
        values, lower, upper = np.array([(e.value, e.lower, e.upper) for e in estimates], float).T
        # An interval with one end runs off the plot on its open side.
        is_bounded = ~(np.isnan(lower) & np.isnan(upper))
        ends = np.array([np.fmax(lower, limits[0]), np.fmin(upper, limits[1])])
        is_cut |= bool((upper > limits[1]).any())
        label = own[0][1].level_title
        layers.append(Layer(kind, values, heights, colour, label))
        layers.append(Layer("intervals", ends[:, is_bounded], heights[is_bounded], colour, label))
    names = tuple(_short(row.name, _LONGEST_NAME, 10) for row in reversed(rows))
    axis = measure.title
    if is_cut:
        axis = tr("{measure} (long intervals are cut at the edge)").format(measure=axis)
    return Figure(measure.title, axis, "", tuple(layers), y_ticks=names, x_limits=limits)


def _fan(result: Forecast) -> Figure:
    data = result.spec.data
    fan = next((fan for fan in result.fans if fan.role in data.roles), result.fans[0])
    times, quantiles, past = result.times, fan.quantiles, result.past_times
    since = result.origin - _PAST_HORIZONS * (times[-1] - result.origin)
    is_shown = (past >= since) & (past <= times[-1])
    layers = [
        Layer("faint band", times, quantiles[[0, -1]], "vermillion", "95%"),
        Layer("band", times, quantiles[[2, -3]], "vermillion", "50%"),
        Layer("points", past[is_shown], fan.past[is_shown], "ink", tr("Observed")),
        Layer("line", times, quantiles[MEDIAN], "vermillion", tr("Median")),
    ]
    return over_time(data, tr("Forecast: {data}").format(data=fan_title(result, fan)), "", layers)


def _views(result: SingleResult) -> list[Figure]:
    """Those that are worth seeing beside other places'."""
    match result:
        case FitResult(guided=answer) if answer:
            return [r_figure(result, answer), series_figure(result, result.curves[0].role)]
        case FitResult():
            return curve_figures(result)[:1]
        case Rt():
            return [rt_figure(result)]
        case Monitor(rt=rt) if rt:
            return [rt_figure(rt)]
        case Forecast():
            return [_fan(result)]
        case Monitor() | Backtest():
            data = result.spec.data
            role = "cases" if "cases" in data.roles else data.roles[0]
            first = replace(data, series=(data.get(role),))
            return [replace(data_figure(first), title=series_title(data, role))]


def panels_of(rows: Sequence[Row]) -> dict[str, dict[Row, Figure]]:
    """By the title of each view. Unusable results have none."""
    found: dict[str, dict[Row, Figure]] = {}
    for row in rows:
        if row.result is None or row.level not in (SOUND, DOUBTFUL):
            continue
        heading = _short(row.name, 22)
        if row.level == DOUBTFUL:
            heading = tr("{place} (doubtful)").format(place=_short(row.name, 16))
        for view in _views(row.result):
            layers = tuple(layer for layer in view.layers if layer.kind not in ("rule", "rings"))
            panel = replace(view, heading=heading, x_label="", y_label="", layers=layers)
            found.setdefault(view.title, {})[row] = panel
    return {title: _on_time_axes(panels) for title, panels in found.items()}


def _on_time_axes(panels: dict[Row, Figure]) -> dict[Row, Figure]:
    spans = np.array([extent([layer.x for layer in one.layers]) for one in panels.values()])
    whole = spans[:, 0].min(), spans[:, 1].max()
    if whole[1] - whole[0] <= _SHARED_SPAN * np.median(np.diff(spans)):
        spans[:] = whole
    return {
        row: replace(panel, x_limits=(first, last))
        for (row, panel), (first, last) in zip(panels.items(), spans.tolist(), strict=True)
    }


def small_multiples(title: str, panels: Sequence[Figure], across: int) -> Figure:
    across = 2 if len(panels) == 4 else min(across, len(panels))
    padded: list[Figure | None] = [*panels, *[None] * (-len(panels) % across)]
    grid = tuple(tuple(padded[i : i + across]) for i in range(0, len(padded), across))
    return Figure(title, "", "", (), panels=grid)
