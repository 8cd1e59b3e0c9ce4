"""A backtest, described."""

from dataclasses import asdict
from typing import Any

import numpy as np

from epigui.core.base.messages import coded, number, titled, tr
from epigui.core.forecasting.spec import ACTUAL, FIT, Backtest, Score
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    Table,
    as_detail,
    captioned,
)
from epigui.report.palette import nth_colour
from epigui.report.results.data import moment, over_time
from epigui.report.results.forecast_titles import forecaster_title, role_name
from epigui.report.results.method_sentences import (
    data_sentence,
    forecaster_sentence,
    networks_sentence,
)
from epigui.report.results.monitor import other_notices

_MOST_DRAWN = 8  # More would hide each other.
_ALWAYS_DRAWN = ("naive", "ensemble", FIT)


def _ranked(result: Backtest, role: str) -> list[Score]:
    pooled = (s for s in result.scores if (s.role, s.ahead) == (role, 0))
    return sorted(pooled, key=lambda s: s.wis if s.relative_wis is None else s.relative_wis)


def _score_table(result: Backtest, role: str) -> Table:
    rows = [
        (
            forecaster_title(s.forecaster),
            f"{s.forecasts:,}",
            s.wis,
            number(s.relative_wis, 3),
            f"{s.coverage50:.0%}",
            f"{s.coverage95:.0%}",
        )
        for s in _ranked(result, role)
    ]
    columns = (
        "",
        "n",
        "WIS",
        tr("Relative to naive"),
        tr("50% covers"),
        tr("95% covers"),
    )
    return Table(
        tr("{series}: all horizons").format(series=role_name(role)),
        columns,
        rows,
        "",
        (1, 2, 3, 4, 5),
        key=f"scores-{role}",
        caption=tr(
            "{series}: weighted interval score (WIS) and coverage by forecaster, over all horizons"
        ).format(series=role_name(role)),
    )


def _accuracy_table(result: Backtest, role: str) -> Table:
    own = [a for a in result.accuracies if a.role == role]
    parts = {"training": tr("Training"), "test": tr("Test")}
    rows = [
        (
            parts[a.part],
            forecaster_title(a.forecaster),
            number(a.r2, 3),
            number(a.r, 3),
            a.mse,
            a.rmse,
            a.mae,
            a.mape,
        )
        for a in own
    ]
    note = tr(
        "The test set starts on {time}. MAPE leaves out {count} observations whose count is zero."
    ).format(
        time=result.spec.data.time_text(result.test_from),
        count=sum(a.zeros for a in own if a.forecaster == "naive"),
    )
    columns = ("", "", "R²", "r", "MSE", "RMSE", "MAE", "MAPE, %")
    title = tr("{series}: one step ahead").format(series=role_name(role))
    caption = tr("{series}: accuracy one step ahead, in the training and test sets").format(
        series=role_name(role)
    )
    return Table(
        title,
        columns,
        rows,
        note,
        tuple(range(2, 8)),
        key=f"accuracy-{role}",
        caption=caption,
        is_detail=role != result.first_role,
    )


def _source_title(source: str) -> str:
    return tr("Actual") if source == ACTUAL else forecaster_title(source)


def _wave_table(result: Backtest, role: str) -> Table:
    when = result.spec.data.time_text
    rows = [
        (
            str(s.wave),
            _source_title(s.source),
            s.mean,
            s.median,
            s.sd,
            s.sum,
            s.peak,
            when(s.peak_time),
        )
        for s in result.summaries
        if s.role == role
    ]
    columns = tr("Wave"), "", tr("Mean"), tr("Median"), tr("SD"), tr("Sum"), tr("Peak"), tr("On")
    title = tr("{series}: actual and estimated one step ahead").format(series=role_name(role))
    caption = tr("{series}: actual values and those estimated one step ahead, by wave").format(
        series=role_name(role)
    )
    return Table(
        title,
        columns,
        rows,
        "",
        tuple(range(2, 8)),
        key=f"waves-{role}",
        caption=caption,
        is_detail=True,
    )


def _figures(result: Backtest) -> list[Figure]:
    first = result.first_role
    ranked = [score.forecaster for score in _ranked(result, first)]
    names = [name for name in _ALWAYS_DRAWN if name in ranked]
    names = list(dict.fromkeys([*names, *ranked]))[:_MOST_DRAWN]
    colours, figures = {name: nth_colour(i) for i, name in enumerate(names)}, []
    captions = {
        "relative_wis": tr("{series}: WIS relative to the naive forecast, by horizon"),
        "coverage95": tr("{series}: coverage of the 95% intervals, by horizon"),
    }
    for part, title, axis, factor in (
        ("relative_wis", tr("WIS relative to naive"), tr("Relative WIS"), 1),
        ("coverage95", tr("Coverage of 95% intervals"), tr("Covered, %"), 100),
    ):
        layers = []
        for name in names:
            own = [s for s in result.scores if (s.forecaster, s.role) == (name, first) and s.ahead]
            days = result.days * np.array([s.ahead for s in own], dtype=np.float64)
            values = factor * np.array([getattr(s, part) for s in own], dtype=np.float64)
            kind = "line" if len(own) > 1 else "points"
            layers.append(Layer(kind, days, values, colours[name], forecaster_title(name)))
        heading = titled(role_name(first), title)
        figure = Figure(heading, tr("Days ahead"), axis, tuple(layers), from_zero=False, tab=title)
        caption = captions[part].format(series=role_name(first))
        figures.append(captioned(figure, part.replace("_", "-"), caption))
    for role, sources in result.estimated.items():
        layers = [
            Layer("thin", result.times, sources[n], colours[n], forecaster_title(n))
            for n in names
            if n in sources
        ]
        layers.append(Layer("points", result.times, sources[ACTUAL], "ink", tr("Actual")))
        layers.append(
            Layer("rule", np.array([result.test_from]), np.zeros(1), "ink", tr("Test from here"))
        )
        title = tr("{series}: one step ahead").format(series=role_name(role))
        figure = over_time(result.spec.data, title, role_name(role), layers, role_name(role))
        caption = tr("{series}: actual and estimated one step ahead").format(series=role_name(role))
        figures.append(captioned(figure, f"one-step-{role}", caption, is_detail=role != first))
    return figures


def _records(result: Backtest) -> dict[str, list[dict[str, Any]]]:
    data = result.spec.data
    return {
        "scores": [asdict(score) for score in result.scores],
        "accuracy": [asdict(accuracy) for accuracy in result.accuracies],
        "waves": [asdict(s) | {"peak_time": moment(data, s.peak_time)} for s in result.summaries],
    }


def backtest_json(result: Backtest) -> dict[str, Any]:
    records = _records(result)
    pooled = (s for s in records["scores"] if (s["role"], s["ahead"]) == (result.first_role, 0))
    return records | {
        "scores": {score["forecaster"]: score for score in pooled},
        "by_horizon": records["scores"],
        "warnings": coded(result.warnings),
        "notes": coded(result.notes),
    }


def _method(result: Backtest) -> Paragraph:
    data, names = result.spec.data, dict.fromkeys(score.forecaster for score in result.scores)
    scoring = tr(
        "Forecasts were made at {count} origins from {first} to {last}, each from what was known "
        "then, and scored by the weighted interval score (WIS; Bracher et al., 2021), of which "
        "lower is better."
    ).format(
        count=len(result.origins),
        first=data.time_text(result.origins[0]),
        last=data.time_text(result.origins[-1]),
    )
    sentences = [data_sentence(data), scoring, *map(forecaster_sentence, names)]
    if names.keys() & {"mlp", "hybrid", "lstm"}:
        sentences.append(networks_sentence(result.spec.settings))
    return Paragraph(" ".join(sentences), tr("Method"))


def describe_backtest(result: Backtest) -> Document:
    data, roles = result.spec.data, list(result.estimated)
    tables = [_score_table(result, role) for role in dict.fromkeys(s.role for s in result.scores)]
    blocks: tuple[Block, ...] = (
        *tables[:1],
        Notices(result.warnings, tr("Warnings"), True),
        *as_detail(tables[1:]),
        *_figures(result),
        *(_accuracy_table(result, role) for role in roles),
        *(_wave_table(result, role) for role in roles),
        _method(result),
        Notices(result.notes, tr("Notes")),
        *other_notices(data, result.warnings),
    )
    sheets = tuple(Sheet.from_records(name, own) for name, own in _records(result).items() if own)
    return Document(
        tr("Backtest: {data}").format(data=data.title), blocks, sheets, result.spec.settings.seed
    )
