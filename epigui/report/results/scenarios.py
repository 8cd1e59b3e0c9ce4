"""Scenarios side by side, described."""

from dataclasses import asdict, replace

import numpy as np

from epigui.core.base.messages import mark, number, titled, tr
from epigui.core.laboratory.spec import Amount, Scenarios
from epigui.report.blocks import Block, Document, Figure, Layer, Sheet, Table
from epigui.report.palette import nth_colour
from epigui.report.results.simulation import settings_blocks, time_label

_FIGURES = {
    "peak": mark("Peak"),
    "peak_time": mark("Peak time"),
    "infections": mark("Infections"),
    "infections_averted": mark("Infections averted"),
    "deaths": mark("Deaths"),
    "deaths_averted": mark("Deaths averted"),
    "time_over_capacity": mark("Time over capacity"),
}


def _text(amount: Amount | None) -> str:
    if amount is None:
        return "–"
    text = number(round(amount.value, 3) + 0.0, 3)
    if amount.lower is None or amount.lower == amount.upper:
        return text
    return f"{text} ({number(amount.lower, 3)} – {number(amount.upper, 3)})"


def scenario_figure(result: Scenarios) -> Figure:
    layers, times = [], result.times
    for i, one in enumerate(result.scenarios):
        if one.band is not None:
            layers.append(Layer("faint band", times, one.band, nth_colour(i), group=one.name))
        layers.append(Layer("line", times, one.infectious, nth_colour(i), one.name, one.name))
    if capacity := result.spec.capacity:
        layers.append(Layer("dashed", times[[0, -1]], np.full(2, capacity), "ink", tr("Capacity")))
    unit = next(iter(result.spec.scenarios.values())).time_unit
    return Figure(tr("Scenarios"), time_label(unit), tr("Infectious"), tuple(layers))


def scenario_table(result: Scenarios) -> Table:
    keys = [key for key in _FIGURES if any(key in one.figures for one in result.scenarios)]
    rows = [
        (tr(_FIGURES[k]), *(_text(one.figures.get(k)) for one in result.scenarios)) for k in keys
    ]
    note = tr(
        "By the differential equations, up to time {end}, against the first scenario. "
        "A measure that only delays infections past that time seems to avert them."
    ).format(end=number(float(result.times[-1])))
    if any(one.band is not None for one in result.scenarios):
        note += " " + tr("Brackets and bands are 95% intervals from the fit's uncertainty.")
    columns = ("", *(one.name for one in result.scenarios))
    return Table(tr("Outcomes"), columns, rows, note, tuple(range(1, len(columns))))


def scenario_sheet(result: Scenarios) -> Sheet:
    records = [
        {"scenario": one.name, "figure": key, **asdict(amount)}
        for one in result.scenarios
        for key, amount in one.figures.items()
    ]
    return Sheet.from_records("scenarios", records)


def describe_scenarios(result: Scenarios) -> Document:
    blocks: list[Block] = [scenario_figure(result), scenario_table(result)]
    for name, spec in result.spec.scenarios.items():
        title = titled(name, spec.model.title)
        blocks += [
            replace(b, title=f"{title}. {b.title}")
            for b in settings_blocks(spec)[:2]
            if isinstance(b, Table)
        ]
    curves = {f"infectious {one.name}": one.infectious for one in result.scenarios}
    sheets = scenario_sheet(result), Sheet("curves", {"time": result.times, **curves})
    return Document(tr("Scenarios"), tuple(blocks), sheets)
