"""Fan charts, alone and under measures, and the training of the networks."""

from collections.abc import Sequence

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import listing, titled, tr
from epigui.core.forecasting.spec import MEDIAN, Fan, Forecast, Losses
from epigui.report.blocks import Figure, Layer, captioned
from epigui.report.palette import colour_of, nth_colour
from epigui.report.results.data import over_time
from epigui.report.results.forecast_numbers import is_secondary, under_measures
from epigui.report.results.forecast_titles import fan_title, forecast_data

_MOST_ROWS, _LATER_ROWS = 300, 60  # Beside more, the forecast would be too small to read.
_PAST_HORIZONS = 3  # Beside measures.


def _median(times: Floats, fan: Fan, colour: str, label: str) -> Layer:
    return Layer(
        "line" if len(times) > 1 else "points", times, fan.quantiles[MEDIAN], colour, label
    )


def _colour(fan: Fan) -> str:
    """Grey is for what followed, and blue for measures."""
    own = colour_of("I" if fan.role == "active" else fan.role)
    return "orange" if own in ("grey", "blue") else own


def _counts(result: Forecast, fan: Fan) -> list[Layer]:
    times, last = result.past_times, result.times[-1]
    step = result.times[0] - result.origin
    since, until = -np.inf, np.inf
    if what_if := result.what_if:
        since = min(
            result.origin - _PAST_HORIZONS * (last - result.origin), what_if.times[0] - 28 * step
        )
        until = last
    elif len(times) > _MOST_ROWS:
        until = max(last, result.origin + _LATER_ROWS * step)
        since = min(until, times[-1]) - max(_MOST_ROWS, 2 * len(result.times)) * step
    is_shown = (times >= since) & (times <= until) & np.isfinite(fan.past)
    is_later = times > result.origin + 1e-9
    parts = (~is_later, "ink", tr("Known")), (is_later, "grey", tr("What followed"))
    return [
        Layer("points", times[own], fan.past[own], colour, label)
        for rows, colour, label in parts
        if (own := rows & is_shown).any()
    ]


def fan_figure(result: Forecast, fan: Fan) -> Figure:
    times, q, colour = result.times, fan.quantiles, _colour(fan)
    if result.what_if and (pair := under_measures(result, fan)):
        (without, changed), times = pair, result.what_if.times
        layers = [
            Layer("faint band", times, without.quantiles[[0, -1]], colour, "95%"),
            Layer("faint band", times, changed.quantiles[[0, -1]], "blue", "95%"),
            *_counts(result, fan),
            _median(times, without, colour, tr("Without the measures")),
            _median(times, changed, "blue", tr("With the measures")),
        ]
        dates = [time for one in result.what_if.measures for time in (one.start, one.end)]
        if marked := [time for time in dates if time is not None and time <= times[-1]]:
            layers.append(Layer("rule", np.array(marked), np.zeros(1), "blue"))
    else:
        layers = [
            Layer("faint band", times, q[[0, -1]], colour, "95%"),
            Layer("faint band", times, q[[1, -2]], colour, "80%"),
            Layer("band", times, q[[2, -3]], colour, "50%"),
            *_counts(result, fan),
            _median(times, fan, colour, tr("Median")),
        ]
    if (capacity := result.spec.capacity) and capacity.role == fan.role:
        ends = np.array([min(layer.x[0] for layer in layers), times[-1]])
        layers.append(Layer("dashed", ends, np.full(2, capacity.level), "ink", tr("Capacity")))
    if result.supported is not None and result.origin < result.supported < times[-1]:
        limit = np.array([result.supported])
        layers.append(Layer("rule", limit, np.zeros(1), "grey", tr("Supported up to here")))
    name, data = fan_title(result, fan), forecast_data(result)
    caption = (
        tr("{series}: median and 95% range, without and with the measures")
        if under_measures(result, fan)
        else tr("{series}: median and 50%, 80% and 95% prediction intervals")
    ).format(series=name)
    figure = over_time(data, titled(name, data.title), name, layers, name)
    return captioned(figure, f"forecast-{fan.role}", caption, is_secondary(result, fan))


def loss_figure(every: Sequence[Losses]) -> Figure:
    layers = []
    for i, losses in enumerate(every):
        epochs, colour = np.arange(1.0, len(losses.training) + 1), nth_colour(i + 1)
        name = listing(map(tr, losses.name.split(", ")))
        layers.append(Layer("line", epochs, losses.training, colour, name, losses.name))
        layers.append(
            Layer("dashed", epochs, losses.validation, colour, tr("Held back"), losses.name)
        )
    return Figure(
        tr("Training of the networks"),
        tr("Epoch"),
        tr("Mean squared error of the logarithm"),
        tuple(layers),
        tab=tr("Loss"),
        key="training",
        caption=tr("The networks' error during training, on the training and held-back data"),
        is_detail=True,
    )
