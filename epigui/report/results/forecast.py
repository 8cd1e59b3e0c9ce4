"""A forecast, described."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from epigui.core.base.messages import coded, listing, tr
from epigui.core.data.dataset import Dataset
from epigui.core.forecasting.spec import (
    FIT,
    LEVELS,
    MEDIAN,
    Fan,
    Forecast,
    Range,
)
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    captioned,
)
from epigui.report.results.data import moment, moment_text, over_time, time_column
from epigui.report.results.forecast_figures import fan_figure, loss_figure
from epigui.report.results.forecast_numbers import end_tables, weeks_table
from epigui.report.results.forecast_titles import forecast_data, forecaster_title, measure_sentence
from epigui.report.results.method_sentences import forecaster_sentence, networks_sentence
from epigui.report.results.monitor import other_notices, records_of
from epigui.report.results.what_if import AVERTED, averted_sheets, what_if_json, with_scenarios


def _sheet(result: Forecast, name: str) -> Sheet:
    return with_scenarios(result, lambda scenario: _fans_sheet(scenario, name))


def _fans_sheet(result: Forecast, name: str) -> Sheet:
    parts = [(f, f.totals if name == "totals" else f.quantiles) for f in result.fans]
    fans, known = [f for f, q in parts if q is not None], [q for _, q in parts if q is not None]
    quantiles, count = np.hstack([np.zeros((len(LEVELS), 0)), *known]), len(result.times)
    columns: dict[str, Any] = {
        "time": time_column(forecast_data(result), np.tile(result.times, len(fans))),
        "series": [fan.role for fan in fans for _ in range(count)],
        "median": quantiles[MEDIAN],
    }
    columns |= {f"q{level}": q for level, q in zip(LEVELS, quantiles, strict=True) if level != 0.5}
    return Sheet(
        name, columns | {"assumed": [int(f.is_assumed) for f in fans for _ in range(count)]}
    )


def digest_sheets(result: Forecast) -> list[Sheet]:
    """`weeks` and `chances`, with each series with and without any measures."""
    data, weeks, chances = forecast_data(result), [], []
    scenarios = {"baseline": result.fans}
    if what_if := result.what_if:
        scenarios = {"baseline": what_if.baseline or result.fans, "cut": what_if.fans}
    for scenario, fan in ((name, fan) for name, fans in scenarios.items() for fan in fans):
        if (digest := fan.digest) is None:
            continue
        names = {"scenario": scenario, "series": fan.role}
        periods = [("total" if fan.is_flow else "mean", week) for week in digest.weeks]
        periods.append(("horizon_total" if fan.is_flow else "horizon_peak", digest.whole))
        for quantity, period in periods:
            ends = {"first": moment(data, period.first), "last": moment(data, period.last)}
            weeks.append(names | {"quantity": quantity} | ends | vars(period.value))
        capacity, times = result.spec.capacity, digest.passing_time or Range(None, None, None)
        chances.append(
            names
            | {"latest": digest.latest, "rise": digest.rise}
            | {"capacity": capacity.level if capacity and digest.passing is not None else None}
            | {"passing": digest.passing}
            | {f"passing_{part}": moment(data, time) for part, time in vars(times).items()}
        )
    named = {"weeks": weeks, "chances": chances}
    return [Sheet.from_records(name, records) for name, records in named.items() if records]


def forecast_json(result: Forecast) -> dict[str, Any]:
    data = forecast_data(result)
    return {
        "forecaster": result.spec.forecaster,
        "origin": moment(data, result.origin),
        "supported_until": moment(data, result.supported),
        "forecast": records_of(_sheet(result, "forecast")),
        "totals": records_of(_sheet(result, "totals")),
        **{sheet.name: records_of(sheet) for sheet in digest_sheets(result)},
        "weights": result.weights,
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


def trust_sentence(result: Forecast) -> str:
    """How far its own record bears it out."""
    when = forecast_data(result).time_text
    if result.spec.forecaster == FIT:
        return tr("It holds only if the model is right. The backtest shows how it has done.")
    if result.supported is None:
        return tr("It has not been checked on the weeks before.")
    if result.supported <= result.origin:
        return tr("Its record in the weeks before does not support it.")
    text = tr("Its record in the weeks before supports it up to {time}.")
    return text.format(time=when(result.supported))


def forecast_figures(result: Forecast) -> list[Figure]:
    """First one for each fan."""
    figures = [fan_figure(result, fan) for fan in result.fans]
    if result.r0 is not None:
        line, title = (
            Layer("line", result.times, result.r0, "blue", "R"),
            tr("Effective R of the forecast rates"),
        )
        figure = over_time(forecast_data(result), title, "R", [line], "R")
        figures.append(captioned(figure, "effective-r", title, is_detail=True))
    if result.losses:
        figures.append(loss_figure(result.losses))
    return figures


def _method(result: Forecast) -> Paragraph:
    spec = result.spec
    sentences = [
        tr("The forecast was made from the counts up to {time}.").format(
            time=moment_text(forecast_data(result), result.origin)
        ),
        forecaster_sentence(spec.forecaster),
    ]
    if result.weights:
        members = sorted(result.weights.items(), key=lambda member: -member[1])
        weights = listing(f"{forecaster_title(name)} {weight:.0%}" for name, weight in members)
        sentences.append(tr("The weights were: {weights}.").format(weights=weights))
    if spec.elsewhere and spec.elsewhere.growth and "general" in (spec.forecaster, *result.weights):
        text = tr("The general network saw the growth in {count} places of the file.")
        sentences.append(text.format(count=spec.elsewhere.places))
    if result.losses:
        sentences.append(networks_sentence(spec.settings))
    return Paragraph(" ".join(sentences), tr("Method"))


def _until_origin(result: Forecast) -> Dataset:
    """Without the findings on later rows, which the forecast did not use."""
    data = forecast_data(result)
    earlier = (
        one for one in data.findings if min(one.times, default=result.origin) <= result.origin
    )
    return replace(data, findings=tuple(earlier))


def forecast_blocks(
    result: Forecast, fans: Sequence[Fan], figures: Sequence[Figure] = ()
) -> tuple[Block, ...]:
    """With the tables by week of these fans. Without figures, they are for a narrow panel."""
    tried = result.what_if.measures if result.what_if else ()
    measures = " ".join(measure_sentence(result, one) for one in tried)
    tables = [table for fan in fans if (table := weeks_table(result, fan, not figures))]
    return (
        *([Paragraph(measures, tr("Measures"))] if measures and figures else []),
        *tables[:1],
        Notices(result.warnings, tr("Warnings"), True),
        *figures,
        *tables[1:],
        *end_tables(result, result.fans if figures else fans),
        _method(result),
        Notices(result.notes, tr("Notes")),
        *other_notices(_until_origin(result), result.warnings),
    )


def describe_forecast(result: Forecast) -> Document:
    counted = [fan for fan in result.fans if not (fan.is_assumed or fan.has_unreported)]
    blocks = forecast_blocks(result, counted, forecast_figures(result))
    sheets = (
        _sheet(result, "forecast"),
        _sheet(result, "totals"),
        *digest_sheets(result),
        *averted_sheets(result),
    )
    title = tr("Forecast: {data}").format(data=forecast_data(result).title)
    return Document(title, blocks, sheets, result.spec.settings.seed, (AVERTED,))
