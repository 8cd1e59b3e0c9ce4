"""How each group fares in a simulation."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import number, tr
from epigui.core.solvers.spec import LEVELS, SimulationResult
from epigui.report.blocks import Block, Figure, Layer, Sheet, Table, Value, captioned
from epigui.report.palette import nth_colour
from epigui.report.results.compartments import compartment_lines, percent, time_label
from epigui.report.results.groups import MOST_COLOURS, group_ticks, in_rows, largest, panels_title


def _infectious(result: SimulationResult) -> Floats:
    """Group, time."""
    assert result.by_group is not None
    return result.by_group @ result.model.weights(*result.model.infectious_hosts)


def _populations(result: SimulationResult) -> Floats:
    return np.array([group.population for group in result.summary.groups.values()])


def infectious_figure(result: SimulationResult) -> Figure:
    """As a share of each group, so that small and large ones compare."""
    groups, times, runs = result.model.groups, result.times, result.ensemble
    assert groups
    per_cent = 100 / _populations(result)
    shares, y_label = _infectious(result) * per_cent[:, None], tr("% of the group")
    title, x_label = tr("Infectious by group"), time_label(result.spec.time_unit)
    if len(groups) > MOST_COLOURS:
        places = np.arange(len(groups), dtype=np.float64)
        layer = Layer("map", times, places, "ink", y_label, z=shares.T)
        return Figure(title, x_label, "", (layer,), y_ticks=group_ticks(groups))
    layers = []
    for g, name in enumerate(groups.names):
        if runs and runs.group_quantiles is not None and len(runs.peaks) > 1:
            band = runs.group_quantiles[[0, -1], :, g] * per_cent[g]
            layers.append(Layer("faint band", times, band, nth_colour(g + 1), tr("95% band"), name))
        layers.append(Layer("line", times, shares[g], nth_colour(g + 1), name, name))
    return Figure(title, x_label, y_label, tuple(layers))


def panel_figure(result: SimulationResult) -> Figure:
    model, times = result.model, result.times
    assert model.groups and result.by_group is not None
    shares = (
        100 * result.by_group[..., : len(model.compartments)] / _populations(result)[:, None, None]
    )
    panels = [
        Figure("", "", model.groups.names[g], compartment_lines(model, times, shares[g]))
        for g in largest(model.groups)
    ]
    rows = in_rows(panels)
    last = tuple(replace(panel, x_label=time_label(result.spec.time_unit)) for panel in rows[-1])
    title = panels_title(tr("Per cent of each group"), model.groups)
    return Figure(title, "", "", (), panels=(*rows[:-1], last))


def _infections_within(result: SimulationResult) -> Floats:
    model, paths = result.model, result.by_group
    assert paths is not None
    columns = len(model.compartments) + np.array(model.host_infections)
    first_cases = paths[:, 0] @ model.weights(*model.hosts.intersection(model.infected))
    return np.asarray(first_cases + paths[..., columns].sum(axis=(1, 2)))


def outcome_table(result: SimulationResult) -> Table:
    summary, runs, populations = result.summary, result.ensemble, _populations(result)
    groups, has_ended = list(summary.groups.values()), summary.final_size is not None
    infected = np.array([g.final_size for g in groups]) if has_ended else _infections_within(result)

    def with_total(values: Floats) -> list[float]:
        return [*values.tolist(), float(values.sum())]

    counts, people = with_total(infected), with_total(populations)
    columns: dict[str, list[Value]] = {
        tr("Group"): [*summary.groups, tr("All")],
        tr("Population"): [f"{size:,.0f}" for size in people],
        tr("Infections"): [number(count, 3) for count in counts],
        tr("Attack rate"): [percent(n / size) for n, size in zip(counts, people, strict=True)],
    }
    if "deaths" in result.model.flows:
        deaths = with_total(np.array([group.deaths for group in groups]))
        columns[tr("Deaths")] = [number(round(count, 3), 3) for count in deaths]
        columns[tr("Fatality")] = [
            f"{number(100 * dead / n, 3)}%" if n else "–"
            for dead, n in zip(deaths, counts, strict=True)
        ]
    peaks = [*((g.peak, g.peak_time) for g in groups), (summary.peak, summary.peak_time)]
    columns[tr("Peak")] = [number(peak, 3) for peak, _ in peaks]
    columns[tr("Peak time")] = [number(time, 3) for _, time in peaks]
    if has_ended:
        note = tr("Of the whole outbreak, by the deterministic model.")
    else:
        note = tr("Within the run, since the outbreak does not end. Repeated infections count.")
    if runs and runs.group_sizes is not None and len(runs.peaks) > 1:
        sizes = np.column_stack([runs.group_sizes, runs.final_sizes]) / people
        columns[tr("In 95% of runs")] = [
            f"{percent(low)} – {percent(high)}"
            for low, high in np.quantile(sizes, [LEVELS[0], LEVELS[-1]], axis=0).T
        ]
        note += " " + tr("The last column is the attack rate at the end of each stochastic run.")
    rows = list(zip(*columns.values(), strict=True))
    return Table(
        tr("Outcomes by group"),
        tuple(columns),
        rows,
        note,
        tuple(range(1, len(columns))),
        key="groups",
        caption=tr("Infections, attack rate and peak in each group"),
    )


def blocks(result: SimulationResult) -> list[Block]:
    if result.model.groups is None:
        return []
    compartments = panels_title(
        tr("The compartments of each group, in per cent"), result.model.groups
    )
    return [
        outcome_table(result),
        captioned(
            infectious_figure(result),
            "infectious-by-group",
            tr("The percentage of each group that is infectious, over time"),
        ),
        captioned(panel_figure(result), "compartments-by-group", compartments, is_detail=True),
    ]


def summary_json(result: SimulationResult) -> dict[str, dict[str, Any]]:
    return {
        name: asdict(group)
        | {"attack_rate": group.final_size and group.final_size / group.population}
        for name, group in result.summary.groups.items()
    }


def sheets(result: SimulationResult) -> list[Sheet]:
    model, paths = result.model, result.by_group
    if model.groups is None or paths is None:
        return []
    records = [{"group": name, **figures} for name, figures in summary_json(result).items()]
    names = [name for name in model.groups.names for _ in result.times]
    states = {name: paths[:, :, i].ravel() for i, name in enumerate(model.compartment_names)}
    by_group: dict[str, Any] = {"group": names, "time": np.tile(result.times, len(paths))}
    if "group" in states:  # A compartment's name stays as it is.
        by_group["group "] = by_group.pop("group")
    return [
        Sheet.from_records("group_outcomes", records),
        Sheet("trajectory_by_group", by_group | states),
    ]
