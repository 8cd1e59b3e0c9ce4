"""Scenarios side by side, described."""

from dataclasses import asdict, replace

import numpy as np

from epigui.core.base.messages import mark, number, titled, tr
from epigui.core.laboratory.spec import Amount, Scenarios
from epigui.core.models.splitting import group_notes
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    Table,
)
from epigui.report.palette import nth_colour
from epigui.report.results.compartments import time_label
from epigui.report.results.interventions import interventions_table
from epigui.report.results.simulation import values_tables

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
        layers.append(
            Layer("line", times, one.infectious, nth_colour(i), scenario_title(one.name), one.name)
        )
    if capacity := result.spec.capacity:
        layers.append(Layer("dashed", times[[0, -1]], np.full(2, capacity), "ink", tr("Capacity")))
    unit = next(iter(result.spec.scenarios.values())).time_unit
    return Figure(
        tr("Scenarios"),
        time_label(unit),
        tr("Infectious"),
        tuple(layers),
        key="infectious",
        caption=tr("The number infectious under each scenario"),
    )


def scenario_table(result: Scenarios) -> Table:
    keys = [key for key in _FIGURES if any(key in one.figures for one in result.scenarios)]
    if result.scenarios[0].groups:  # Whom to protect is asked for the sake of these.
        keys.sort(key=lambda key: (key != "deaths", key != "infections"))
    rows = [
        (tr(_FIGURES[k]), *(_text(one.figures.get(k)) for one in result.scenarios)) for k in keys
    ]
    note = tr(
        "By the differential equations, up to time {end}, against the first scenario. "
        "A measure that only delays infections past that time seems to avert them."
    ).format(end=number(float(result.times[-1])))
    if any(one.band is not None for one in result.scenarios):
        note += " " + tr("Brackets and bands are 95% intervals from the fit's uncertainty.")
    columns = ("", *(scenario_title(one.name) for one in result.scenarios))
    return Table(
        tr("Outcomes"),
        columns,
        rows,
        note,
        tuple(range(1, len(columns))),
        key="outcomes",
        caption=tr("The outcomes of each scenario"),
    )


def _fewest(result: Scenarios) -> Paragraph:
    """With groups, the scenario with the fewest deaths is often not that with fewest infections."""
    texts = {
        "deaths": tr("The fewest deaths are under “{name}”: {count}."),
        "infections": tr("The fewest infections are under “{name}”: {count}."),
    }
    sentences = []
    for key, text in texts.items():
        if counts := {s.name: s.figures[key].value for s in result.scenarios if key in s.figures}:
            best = min(counts, key=counts.__getitem__)
            sentences.append(text.format(name=scenario_title(best), count=number(counts[best], 3)))
    return Paragraph(" ".join(sentences))


def _group_tables(result: Scenarios) -> list[Table]:
    names = list(dict.fromkeys(group for one in result.scenarios for group in one.groups))
    columns = ("", *(scenario_title(one.name) for one in result.scenarios))
    tables = []
    for key, title in (
        ("deaths", tr("Deaths by group")),
        ("infections", tr("Infections by group")),
    ):
        counts = [[one.groups.get(name, {}).get(key) for one in result.scenarios] for name in names]
        rows = [
            (name, *(number(n, 3) for n in row)) for name, row in zip(names, counts, strict=True)
        ]
        if any(any(row) for row in counts):
            caption = tr("{outcome}, under each scenario").format(outcome=title)
            tables.append(
                Table(
                    title,
                    columns,
                    rows,
                    numeric=tuple(range(1, len(columns))),
                    key=f"{key}-by-group",
                    caption=caption,
                )
            )
    return tables


def scenario_blocks(result: Scenarios) -> tuple[Block, ...]:
    baseline = next(iter(result.spec.scenarios.values()))
    if baseline.model.groups is None:
        return scenario_figure(result), scenario_table(result), *_group_tables(result)
    notes = Notices(tuple(group_notes(baseline.model, baseline.values)), tr("Notes"))
    return (
        _fewest(result),
        notes,
        scenario_figure(result),
        scenario_table(result),
        *_group_tables(result),
    )


def scenario_sheet(result: Scenarios) -> Sheet:
    records = [
        {"scenario": one.name, "figure": key, **asdict(amount)}
        for one in result.scenarios
        for key, amount in one.figures.items()
    ]
    return Sheet.from_records("scenarios", records)


def _interventions(result: Scenarios) -> list[Table]:
    """Those of all the scenarios, in one table."""
    tables = {name: interventions_table(spec) for name, spec in result.spec.scenarios.items()}
    rows = [(scenario_title(name), *row) for name, table in tables.items() for row in table.rows]
    first = next(iter(tables.values()))
    return [replace(first, columns=(tr("Scenario"), *first.columns), rows=rows)] if rows else []


def _values(result: Scenarios) -> list[Table]:
    """Those that the first scenario has too are given once."""
    tables, shared = [], list[Table]()
    for place, (name, spec) in enumerate(result.spec.scenarios.items()):
        own = values_tables(spec)
        title = titled(scenario_title(name), spec.model.title)
        tables += [
            replace(
                one,
                title=f"{title}. {one.title}",
                caption=titled(scenario_title(name), one.caption),
            )
            for one in own
            if one not in shared
        ]
        shared = shared if place else own
    return shared if len(tables) == len(shared) else tables


def describe_scenarios(result: Scenarios) -> Document:
    blocks = [*scenario_blocks(result), *_interventions(result), *_values(result)]
    curves = {f"infectious {one.name}": one.infectious for one in result.scenarios}
    sheets = scenario_sheet(result), Sheet("curves", {"time": result.times, **curves})
    records = [
        {"scenario": one.name, "group": group, "infections": None, "deaths": None, **figures}
        for one in result.scenarios
        for group, figures in one.groups.items()
    ]
    by_group = [Sheet.from_records("group_outcomes", records)] if records else []
    return Document(tr("Scenarios"), tuple(blocks), (*sheets, *by_group), None, ("group_outcomes",))
