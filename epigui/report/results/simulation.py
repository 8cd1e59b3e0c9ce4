"""A simulation, described."""

from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import listing, number, tr
from epigui.core.base.units import unit_text
from epigui.core.models.model import POPULATION
from epigui.core.models.settings import complete
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS, METHODS, SENSES, step_of
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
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
from epigui.report.results import ensemble, group_outcomes
from epigui.report.results.compartments import compartment_lines, percent, time_label
from epigui.report.results.groups import (
    group_blocks,
    group_sheets,
    model_sketch,
    own_values_table,
    unit_of,
)
from epigui.report.results.interventions import (
    intervention_marks,
    interventions_table,
    threshold_sentences,
)

_GROUP_SHEETS = ("group_outcomes", "trajectory_by_group", "contacts")


@dataclass(frozen=True)
class KeyFigure:
    name: str
    title: str
    value: float | None
    text: str
    detail: str


def key_figures(result: SimulationResult) -> list[KeyFigure]:
    s, population = result.summary, result.hosts
    share = None if s.final_size is None else s.final_size / population
    ever = tr("{count} people") if (s.final_size or 0) >= 1e7 else tr("{count} ever infected")
    ever = ever.format(count=number(s.final_size, 3))
    model = result.spec.model
    r0_means = tr("at time 0; it varies") if model.varies_in_time else tr("infections per case")
    is_direct = len(model.host_infections) == len(model.infections)
    return [
        KeyFigure("R0", "R₀", s.r0, number(s.r0, 3), r0_means),
        KeyFigure("peak", tr("Peak"), s.peak, number(s.peak, 3), tr("infectious at once")),
        KeyFigure(
            "peak_time",
            tr("Peak time"),
            s.peak_time,
            number(s.peak_time, 3),
            unit_text("time", result.spec.time_unit),
        ),
        KeyFigure(
            "final_size",
            tr("Final size"),
            s.final_size,
            percent(share),
            tr("never ends") if share is None else ever,
        ),
        KeyFigure(
            "herd_immunity",
            tr("Herd immunity"),
            s.herd_immunity,
            percent(s.herd_immunity),
            tr("threshold, 1 − 1/R₀") if is_direct else tr("threshold, of hosts"),
        ),
    ]


def trajectory_figure(result: SimulationResult, pinned: SimulationResult | None = None) -> Figure:
    model, times, runs = result.model, result.times, result.ensemble
    layers: list[Layer] = []
    if runs and len(runs.peaks) > 1:
        layers += ensemble.band_layers(model, times, runs.quantiles)
    elif result.uncertainty is not None:
        layers += ensemble.band_layers(model, times, result.uncertainty)
    if runs:
        layers += ensemble.sample_layers(model, times, runs.samples[:8])
    layers += compartment_lines(model, times, result.states)
    if pinned:
        earlier = compartment_lines(pinned.model, pinned.times, pinned.states)
        layers += [replace(layer, kind="dashed", label=tr("Pinned run")) for layer in earlier]
    if marks := intervention_marks(result):
        layers.append(Layer("rule", np.array(marks), np.zeros(0), "grey", tr("Intervention")))
    title = tr("{model} model over time").format(model=model.title)
    return Figure(
        title,
        time_label(result.spec.time_unit),
        tr("People"),
        tuple(layers),
        key="compartments",
        caption=tr("The number of people in each compartment over time"),
    )


def trajectory_sheet(result: SimulationResult, states: Floats | None = None) -> Sheet:
    columns = (result.states if states is None else states).T
    named = zip(result.model.compartment_names, columns, strict=False)
    return Sheet("trajectory", {"time": result.times, **dict(named)})


def solver_sentence(method: str, step: float | None) -> str:
    if method == "ode":
        return tr(
            "The equations were solved by the error-controlled Dormand–Prince method, "
            "or by LSODA where they are stiff."
        )
    return tr("The equations were solved with a fixed time step of {step} ({name}).").format(
        name=tr(METHODS[method].title), step=number(step_of(method, step))
    )


def _stochastic_sentence(spec: SimulationSpec) -> str:
    details = [tr(METHODS[spec.method].title)]
    if spec.method == "sde":
        details.append(tr(SENSES[spec.sense].title))
        if spec.demographic:
            details.append(tr("demographic noise"))
        text = tr("noise of {size} on {name}")
        details += [
            text.format(size=number(s), name=spec.model.label(n))
            for n, s in spec.environment.items()
            if s
        ]
    if spec.method == "step-draw":
        distribution = DRAW_DISTRIBUTIONS[spec.law]
        details.append(tr(distribution.title))
        if distribution.spread_title:
            details.append(
                f"{tr(distribution.spread_title)} {number(spec.spread or distribution.spread)}"
            )
    if spec.method != "gillespie":
        step = (
            spec.every / 10
            if spec.method == "step-draw" and not spec.step
            else step_of(spec.method, spec.step)
        )
        details.append(tr("time step {step}").format(step=number(step)))
    return tr(
        "There were {count} stochastic runs ({details}). The thick lines and the key figures are "
        "those of the deterministic model."
    ).format(count=f"{spec.runs:,}", details=listing(details, 100))


def values_tables(spec: SimulationSpec) -> list[Table]:
    return [_settings(spec), *own_values_table(spec.model, complete(spec.model, spec.values))]


def settings_blocks(spec: SimulationSpec) -> tuple[Block, ...]:
    interventions = interventions_table(spec)
    return (
        *values_tables(spec),
        *([interventions] if interventions.rows else []),
        model_sketch(spec.model),
        *group_blocks(spec.model),
    )


def _settings(spec: SimulationSpec) -> Table:
    model, values, unit = spec.model, complete(spec.model, spec.values), spec.time_unit
    people = unit_text("people", unit)
    rows = [
        *((p.name, p.meaning, unit_of(model, p.name, p.unit, unit)) for p in model.parameters),
        (POPULATION, tr("Population"), people),
        *((c.name, c.meaning, people) for c in model.compartments),
    ]

    def shown(name: str) -> str:
        own = set(model.in_groups(name))
        is_replaced = name in model.parameter_names and own and own <= values.keys()
        return tr("by group") if is_replaced else f"{values[name]:,.10g}"

    return Table(
        tr("Parameters and initial values"),
        (tr("Symbol"), tr("Meaning"), tr("Value"), tr("Unit")),
        [(model.label(n), tr(meaning), shown(n), u) for n, meaning, u in rows],
        numeric=(2,),
        key="values",
        caption=tr("Parameters and initial values"),
    )


def describe_simulation(result: SimulationResult) -> Document:
    spec, figures, runs = result.spec, key_figures(result), result.ensemble
    named = {**result.values, **{figure.name: figure.value for figure in figures}}
    rows = [(figure.title, figure.text, figure.detail) for figure in figures]
    blocks: list[Block] = [
        Notices(result.warnings, tr("Warnings"), are_warnings=True),
        Table(
            tr("Key figures"),
            (tr("Measure"), tr("Value"), ""),
            rows,
            numeric=(1,),
            key="key-figures",
            caption=tr("R₀, peak, final size and herd-immunity threshold"),
        ),
        trajectory_figure(result),
        *group_outcomes.blocks(result),
    ]
    if spec.thresholds:
        blocks.append(Paragraph(threshold_sentences(result), tr("Thresholds")))
    sheets = [
        trajectory_sheet(result),
        Sheet("summary", {"name": list(named), "value": list(named.values())}),
        *group_outcomes.sheets(result),
        *group_sheets(spec.model),
    ]
    if (quantiles := runs.quantiles if runs else result.uncertainty) is not None:
        sheets.append(ensemble.band_sheet(result, quantiles))
    if runs:
        sheets += [ensemble.outcome_sheet(runs), ensemble.paths_sheet(result, runs.samples)]
    if runs and spec.runs > 1:
        blocks += [
            Paragraph(ensemble.extinction_sentence(runs), tr("Dying out")),
            ensemble.outcome_table(runs),
        ]
        blocks += ensemble.distribution_figures(runs)
    method = _stochastic_sentence(spec) if runs else solver_sentence(spec.method, spec.step)
    if spec.factors:
        method += " " + tr("The bands include the uncertainty of the fitted values.")
    blocks += [
        *settings_blocks(spec),
        Paragraph(method, tr("Method")),
        Notices(result.notes, tr("Notes")),
    ]
    title = tr("Simulation of the {model} model").format(model=spec.model.title)
    return Document(title, tuple(blocks), tuple(sheets), spec.seed if runs else None, _GROUP_SHEETS)
