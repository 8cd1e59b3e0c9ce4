"""Daily rates, indicators and Rt, described."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from epigui.core.base.messages import Message, coded, listing, mark, message, number, tr
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import Estimate
from epigui.core.monitoring.spec import AVERAGES, RATES, Monitor, Peak, Rt, Wave
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    Table,
    captioned,
)
from epigui.report.results.data import data_notices, moment, over_time, time_column
from epigui.report.results.method_sentences import data_sentence, rt_sentences

# The title, and the factor by which a value is shown.
_INDICATORS = {
    "beta": (mark("Transmission β, per day"), 1),
    "gamma": (mark("Recovery γ, per day"), 1),
    "mu": (mark("Death μ, per day"), 1),
    "growth": (mark("Growth rate, per day"), 1),
    "doubling_time": (mark("Doubling time, days"), 1),
    "halving_time": (mark("Halving time, days"), 1),
    "R0": (mark("Mean effective R"), 1),
    "herd_immunity": (mark("Herd-immunity threshold, %"), 100),
    "coverage": (mark("Vaccination coverage needed, %"), 100),
    "overshoot": (mark("Overshoot of reported cases, %"), 100),
    "final_size": (mark("The model's final size, %"), 100),
    "model_overshoot": (mark("The model's overshoot, %"), 100),
    "duration": (mark("Duration of infection, days"), 1),
}
_AS_IF_R0 = ("herd_immunity", "coverage", "overshoot", "final_size", "model_overshoot")
_CAVEAT = message(
    "not_r0",
    "The herd-immunity threshold, the coverage, the final size and the overshoots take a wave's "
    "mean effective R for R₀. Measures and unreported immunity lower it, so they are likely to be "
    "too low.",
)
_RATE_CAPTIONS = {
    "beta": mark("The transmission rate β, daily and over seven days"),
    "gamma": mark("The recovery rate γ, daily and over seven days"),
    "mu": mark("The death rate μ, daily and over seven days"),
}
_RATE_STYLES = (("β", "vermillion"), ("γ", "green"), ("μ", "purple"))


def _estimate_text(name: str, estimate: Estimate) -> str:
    if estimate.value is None:
        return "–"
    factor = _INDICATORS[name][1]
    text = number(factor * estimate.value, 3)
    if estimate.lower is not None and estimate.lower != estimate.upper:
        upper = np.inf if estimate.upper is None else estimate.upper
        text += f" ({number(factor * estimate.lower, 3)}, {number(factor * upper, 3)})"
    return text + (" " + tr("unreachable") if name == "coverage" and estimate.value > 1 else "")


def _wave_title(wave: Wave) -> str:
    title = tr("Wave {number}").format(number=wave.number) if wave.number else tr("All")
    return title + ("*" if wave.is_assumed else "")


def _tables(result: Monitor) -> list[Table]:
    spec, waves = result.spec, list(result.waves)
    if len(waves) != 1:
        waves.append(result.total)
    when, tables = spec.data.time_text, []

    def peak(found: Peak | None) -> str:
        return f"{found.value:,.0f}, {when(found.time)}" if found else "–"

    note = tr(
        "{average}, with 95% intervals by resampling fortnights. Coverage is for a vaccine of "
        "{efficacy:.0%} efficacy."
    ).format(average=tr(AVERAGES[spec.average]), efficacy=spec.efficacy)
    note += " † " + _CAVEAT.text
    note += " " + tr("* Rests on the assumed infectious period.") * result.total.is_assumed
    for first in range(0, len(waves), 3):
        some = waves[first : first + 3]
        rows = [
            (tr("From"), *(when(wave.first) for wave in some)),
            (tr("To"), *(when(wave.last) for wave in some)),
            (tr("Days with rates"), *(number(wave.days) for wave in some)),
            *(
                (
                    tr(title) + " †" * (name in _AS_IF_R0),
                    *(_estimate_text(name, wave.indicators[name]) for wave in some),
                )
                for name, (title, _) in _INDICATORS.items()
            ),
            (tr("Peak of active cases"), *(peak(wave.peak_active) for wave in some)),
            (tr("Peak of their daily change"), *(peak(wave.peak_change) for wave in some)),
        ]
        columns = ("", *map(_wave_title, some))
        caption = tr("Rates and indicators by wave ({waves})").format(
            waves=listing(title.rstrip("*") for title in columns[1:])
        )
        tables.append(
            Table(
                tr("Indicators"),
                columns,
                rows,
                note,
                tuple(range(1, len(columns))),
                key="indicators",
                caption=caption,
            )
        )
    lines = [
        (_wave_title(wave), tr(AVERAGES[kind]), *values.values())
        for wave in waves
        for kind, values in wave.averages.items()
        if wave.days
    ]
    columns = ("", tr("Average"), "β", "γ", "μ", tr("Mean effective R"))
    caption = tr("The rates of each wave, by three ways of averaging the days")
    averages = Table(
        tr("Three ways to average"),
        columns,
        lines,
        "",
        (2, 3, 4, 5),
        key="averages",
        caption=caption,
        is_detail=True,
    )
    return [*tables, averages] if lines else tables


def rt_figure(rt: Rt) -> Figure:
    layers = (
        Layer(
            "band", rt.times, np.array([rt.lower, rt.upper]), "blue", tr("95% credible interval")
        ),
        Layer("line", rt.times, rt.mean, "blue", "Rt"),
        Layer("dashed", rt.times[[0, -1]], np.ones(2), "grey"),
    )
    title = tr("Rt over {days} days").format(days=rt.spec.window)
    caption = tr(
        "The reproduction number Rt over windows of {days} days, with its 95% credible interval"
    )
    figure = over_time(rt.spec.data, title, "Rt", layers, "Rt")
    return captioned(figure, "rt", caption.format(days=rt.spec.window))


def _figures(result: Monitor) -> list[Figure]:
    data, times = result.spec.data, result.times
    if np.isnan(result.active).all():
        return []
    marks = [
        Layer("rule", np.array([w.first for w in result.waves]), np.zeros(1), "grey", tr("Waves"))
    ]
    if result.assumed_from is not None:
        since = np.array([result.assumed_from])
        marks.append(Layer("rule", since, np.zeros(1), "orange", tr("Assumed period from here")))
    name = tr("Active cases")
    active = [Layer("line", times, result.active, "vermillion", name), *marks]
    caption = tr("{series} over time").format(series=name)
    figures = [captioned(over_time(data, name, name, active), "active", caption)]
    for key, (symbol, colour), raw, smooth in zip(
        RATES, _RATE_STYLES, result.rates.T, result.smoothed.T, strict=True
    ):
        layers = [
            Layer("points", times, raw, "grey", tr("Daily")),
            Layer("line", times, smooth, colour, tr("Over 7 days")),
        ]
        title = tr("Daily {rate}").format(rate=symbol)
        figure = over_time(data, title, tr("Per day"), [*layers, *marks], symbol)
        figures.append(captioned(figure, f"daily-{key}", tr(_RATE_CAPTIONS[key]), is_detail=True))
    return figures


def rt_sheet(rt: Rt) -> Sheet:
    columns = {"mean": rt.mean, "lower": rt.lower, "upper": rt.upper}
    return Sheet(
        "rt", {"time": time_column(rt.spec.data, rt.times), **columns, "reason": rt.reasons}
    )


def records_of(sheet: Sheet) -> list[dict[str, Any]]:
    return [
        dict(zip(sheet.columns, row, strict=True))
        for row in zip(*sheet.columns.values(), strict=True)
    ]


def other_notices(data: Dataset, warnings: Sequence[Message]) -> tuple[Block, ...]:
    """Those of the data, without the findings that a result has among its own warnings."""
    findings = tuple(finding for finding in data.findings if finding.message not in warnings)
    return data_notices(replace(data, findings=findings))


def rt_json(rt: Rt) -> dict[str, Any]:
    return {
        "rt": records_of(rt_sheet(rt)),
        "trend": coded([rt.trend])[0],
        "warnings": coded(rt.warnings),
        "notes": coded(rt.notes),
    }


def describe_rt(rt: Rt) -> Document:
    data = data_sentence(rt.spec.data, [role for role in rt.spec.data.roles if role == "cases"])
    blocks = (
        Paragraph(rt.trend.text),
        Notices(rt.warnings, tr("Warnings"), True),
        rt_figure(rt),
        Paragraph(f"{data} {rt_sentences(rt.spec)}", tr("Method")),
        Notices(rt.notes, tr("Notes")),
    )
    title = tr("Rt of {data}").format(data=rt.spec.data.title)
    return Document(title, (*blocks, *other_notices(rt.spec.data, rt.warnings)), (rt_sheet(rt),))


def _daily_sheet(result: Monitor) -> Sheet:
    columns = dict(zip(RATES, result.rates.T, strict=True))
    columns |= {f"{name}_smoothed": v for name, v in zip(RATES, result.smoothed.T, strict=True)}
    since = np.inf if result.assumed_from is None else result.assumed_from
    is_assumed = np.where(result.times >= since, 1.0, 0.0)
    times = time_column(result.spec.data, result.times)
    return Sheet(
        "rates", {"time": times, "active": result.active, **columns, "assumed": is_assumed}
    )


def _with_right_name(values: dict[str, Any]) -> dict[str, Any]:
    """R0 is the released key, and stays."""
    return values | {"R_effective": values["R0"]}


def _wave_json(data: Dataset, wave: Wave) -> dict[str, Any]:
    peaks = {"peak_active": wave.peak_active, "peak_change": wave.peak_change}
    return asdict(wave) | {
        "first": moment(data, wave.first),
        "last": moment(data, wave.last),
        "indicators": {
            name: {"value": e.value, "lower": e.lower, "upper": e.upper}
            for name, e in _with_right_name(wave.indicators).items()
        },
        "averages": {kind: _with_right_name(values) for kind, values in wave.averages.items()},
        **{
            name: p and {"value": p.value, "time": moment(data, p.time)}
            for name, p in peaks.items()
        },
    }


def monitor_json(result: Monitor) -> dict[str, Any]:
    data = result.spec.data
    return {
        "waves": [_wave_json(data, wave) for wave in result.waves],
        "total": _wave_json(data, result.total),
        "daily": records_of(_daily_sheet(result)),
        "rt": records_of(rt_sheet(result.rt)) if result.rt else None,
        "trend": coded([result.trend])[0],
        "warnings": coded(result.warnings),
        "notes": coded([*result.notes, _CAVEAT]),
    }


def _indicator_sheet(result: Monitor) -> Sheet:
    records = []
    for wave in (_wave_json(result.spec.data, w) for w in (*result.waves, result.total)):
        entries = wave["indicators"] | {n: wave[n] or {} for n in ("peak_active", "peak_change")}
        entries |= {
            f"{name}_{kind}": {"value": value}
            for kind, values in wave["averages"].items()
            for name, value in values.items()
        }
        place = {"wave": wave["number"] or "all", "first": wave["first"], "last": wave["last"]}
        records += [
            place
            | {"name": name, "assumed": int(wave["is_assumed"])}
            | {part: entry.get(part) for part in ("value", "lower", "upper", "time")}
            for name, entry in entries.items()
        ]
    return Sheet.from_records("indicators", records)


def describe_monitor(result: Monitor) -> Document:
    rt, data = result.rt, result.spec.data
    blocks: tuple[Block, ...] = (
        Paragraph(result.trend.text),
        Notices(result.warnings, tr("Warnings"), True),
        *_figures(result),
        *((rt_figure(rt),) if rt else ()),
        *(_tables(result) if result.total.days else ()),
        *((Paragraph(rt_sentences(rt.spec), tr("Method")),) if rt else ()),
        Notices(result.notes, tr("Notes")),
        *other_notices(data, result.warnings),
    )
    sheets = _daily_sheet(result), _indicator_sheet(result), *((rt_sheet(rt),) if rt else ())
    return Document(
        tr("Monitor: {data}").format(data=data.title), blocks, sheets, result.spec.seed, ("rt",)
    )
