"""A forecast, described."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epigui.core.base.messages import coded, listing, number, titled, tr
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import (
    DESIGNS,
    LEVELS,
    MEDIAN,
    Fan,
    Forecast,
    ForecastSettings,
    Losses,
    Range,
)
from epigui.report.blocks import Document, Figure, Layer, Notices, Paragraph, Sheet, Table
from epigui.report.palette import colour_of, nth_colour
from epigui.report.results.data import moment, over_time, time_column
from epigui.report.results.monitor import other_notices, records_of
from epigui.report.results.what_if import AVERTED, averted_sheets, what_if_json, with_scenarios


def forecaster_title(name: str) -> str:
    return tr(FORECASTERS[name].title) if name in FORECASTERS else tr("The fitted model")


def role_name(role: str) -> str:
    return tr("Active cases") if role == "active" else role_title(role)


def fan_title(fan: Fan) -> str:
    name = role_name(fan.role)
    if fan.has_unreported:
        return tr("{series} (reported or not)").format(series=name)
    return tr("{series} (assumed)").format(series=name) if fan.is_assumed else name


def _data(result: Forecast) -> Dataset:
    fit = result.spec.fit if result.spec.forecaster == "fit" else None
    return fit.spec.by_group.data if fit else result.spec.data


def _fan_figure(result: Forecast, fan: Fan) -> Figure:
    times, q, colour = result.times, fan.quantiles, colour_of(fan.role.replace("active", "I"))
    later, past = result.past_times > result.origin + 1e-9, result.past_times
    layers = [
        Layer("faint band", times, q[[0, -1]], colour, "95%"),
        Layer("faint band", times, q[[1, -2]], colour, "80%"),
        Layer("band", times, q[[2, -3]], colour, "50%"),
        Layer("points", past[~later], fan.past[~later], "ink", tr("Known")),
        Layer("line" if len(times) > 1 else "points", times, q[MEDIAN], colour, tr("Median")),
    ]
    if later.any():
        layers.append(Layer("points", past[later], fan.past[later], "grey", tr("What followed")))
    if result.supported is not None and result.origin < result.supported < times[-1]:
        limit = np.array([result.supported])
        layers.append(Layer("rule", limit, np.zeros(1), "orange", tr("Supported up to here")))
    name = fan_title(fan)
    title = titled(name, forecaster_title(result.spec.forecaster))
    return over_time(_data(result), title, name, layers, name)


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
    )


def _range_row(title: str, found: Range, text: Callable[[float], str]) -> tuple[str, ...]:
    beyond = tr("beyond the horizon")
    median, lower, upper = (
        beyond if v is None else text(v) for v in (found.median, found.lower, found.upper)
    )
    return (
        title,
        median,
        lower if lower == upper else tr("{low} to {high}").format(low=lower, high=upper),
    )


def _tables(result: Forecast) -> list[Table]:
    when, outlook = _data(result).time_text, result.outlook

    def people(value: float) -> str:
        return f"{value:,.0f}"

    def day(time: float) -> str:
        return tr("by the origin") if time == result.origin else when(time)

    columns, rows = ("", tr("Median"), tr("95% range")), []
    for fan in result.fans:
        rows.append(_range_row(fan_title(fan), Range(*fan.quantiles[[MEDIAN, 0, -1], -1]), people))
        if fan.totals is not None:
            rows.append(
                _range_row(
                    tr("{series}, running total").format(series=fan_title(fan)),
                    Range(*fan.totals[[MEDIAN, 0, -1], -1]),
                    people,
                )
            )
    ends = [
        _range_row(tr("Highest on"), outlook["peak_time"], day),
        _range_row(tr("Highest from now"), outlook["peak"], people),
        _range_row(
            tr("Below {count}").format(count=number(result.spec.threshold)), outlook["end"], day
        ),
    ]
    return [
        Table(
            tr("At {time}").format(time=when(result.times[-1])),
            columns,
            rows,
            "",
            (1, 2),
        ),
        Table(tr("Peak and end of the active cases"), columns, ends, "", (1, 2)),
    ]


def settings_text(settings: ForecastSettings) -> str:
    return tr("Networks: {design}; lags: {lags}; hidden units: {layers}.").format(
        design=tr(DESIGNS[settings.design]).lower(),
        lags=settings.lags or tr("automatic"),
        layers=listing(settings.layers),
    )


def _sheet(result: Forecast, name: str) -> Sheet:
    return with_scenarios(result, lambda scenario: _fans_sheet(scenario, name))


def _fans_sheet(result: Forecast, name: str) -> Sheet:
    parts = [(f, f.totals if name == "totals" else f.quantiles) for f in result.fans]
    fans, known = [f for f, q in parts if q is not None], [q for _, q in parts if q is not None]
    quantiles, count = np.hstack([np.zeros((len(LEVELS), 0)), *known]), len(result.times)
    columns: dict[str, Any] = {
        "time": time_column(_data(result), np.tile(result.times, len(fans))),
        "series": [fan.role for fan in fans for _ in range(count)],
        "median": quantiles[MEDIAN],
    }
    columns |= {f"q{level}": q for level, q in zip(LEVELS, quantiles, strict=True) if level != 0.5}
    return Sheet(
        name, columns | {"assumed": [int(f.is_assumed) for f in fans for _ in range(count)]}
    )


def forecast_json(result: Forecast) -> dict[str, Any]:
    data = _data(result)
    return {
        "forecaster": result.spec.forecaster,
        "origin": moment(data, result.origin),
        "supported_until": moment(data, result.supported),
        "forecast": records_of(_sheet(result, "forecast")),
        "totals": records_of(_sheet(result, "totals")),
        "outlook": {
            name: {
                part: v if name == "peak" else moment(data, v) for part, v in vars(found).items()
            }
            for name, found in result.outlook.items()
        },
        "R0": result.r0,  # The released key.
        "R_effective": result.r0,
        **what_if_json(result),
        "warnings": coded(result.warnings),
        "notes": coded(result.notes),
    }


def describe_forecast(result: Forecast) -> Document:
    data, spec = _data(result), result.spec
    figures = [_fan_figure(result, fan) for fan in result.fans]
    if result.r0 is not None:
        line = Layer("line", result.times, result.r0, "blue", "R")
        figures.append(over_time(data, tr("Effective R of the forecast rates"), "R", [line], "R"))
    method = tr("{forecaster}, from what was known on {time}.").format(
        forecaster=forecaster_title(spec.forecaster), time=data.time_text(result.origin)
    )
    if result.losses:
        figures.append(loss_figure(result.losses))
        method += " " + settings_text(spec.settings)
    blocks = (
        Notices(result.warnings, tr("Warnings"), True),
        *figures,
        *_tables(result),
        Paragraph(method, tr("Method")),
        Notices(result.notes, tr("Notes")),
        *other_notices(data, result.warnings),
    )
    sheets = _sheet(result, "forecast"), _sheet(result, "totals"), *averted_sheets(result)
    return Document(
        tr("Forecast: {data}").format(data=data.title),
        blocks,
        sheets,
        spec.settings.seed,
        (AVERTED,),
    )
