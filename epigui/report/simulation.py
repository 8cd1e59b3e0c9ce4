"""A simulation, described."""

from dataclasses import dataclass, replace

from epigui.core.arrays import Floats
from epigui.core.messages import number, tr
from epigui.core.models.model import POPULATION, Model
from epigui.core.solvers.methods import METHODS, step_of
from epigui.core.solvers.spec import SimulationResult
from epigui.core.units import unit_text
from epigui.report.blocks import (
    Document,
    Figure,
    Layer,
    ModelSketch,
    Notices,
    Paragraph,
    Sheet,
    Table,
)
from epigui.report.palette import colour_of


@dataclass(frozen=True)
class KeyFigure:
    name: str
    title: str
    value: float | None
    text: str
    detail: str


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f}%"


def key_figures(result: SimulationResult) -> list[KeyFigure]:
    s, population = result.summary, result.values[POPULATION]
    share = None if s.final_size is None else s.final_size / population
    ever = tr("{count} ever infected").format(count=number(s.final_size, 3))
    return [
        KeyFigure("R0", "R₀", s.r0, number(s.r0, 3), tr("infections per case")),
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
            tr("threshold, 1 − 1/R₀"),
        ),
    ]


def compartment_title(model: Model, name: str) -> str:
    meaning = model.compartments[model.compartment_names.index(name)].meaning
    return f"{tr(meaning)} ({name})" if meaning else name


def time_label(time_unit: str, calendar: bool = False) -> str:
    return tr("Date") if calendar else tr("Time ({unit})").format(unit=unit_text("time", time_unit))


def compartment_lines(
    model: Model, times: Floats, states: Floats, kind: str = "line"
) -> tuple[Layer, ...]:
    return tuple(
        Layer(kind, times, column, colour_of(name, model), compartment_title(model, name))
        for name, column in zip(model.compartment_names, states.T, strict=True)
    )


def trajectory_figure(result: SimulationResult, pinned: SimulationResult | None = None) -> Figure:
    model = result.spec.model
    layers = compartment_lines(model, result.times, result.states)
    if pinned:
        earlier = compartment_lines(pinned.spec.model, pinned.times, pinned.states, "dashed")
        layers += tuple(
            replace(layer, label=tr("{name}, pinned").format(name=name))
            for layer, name in zip(earlier, pinned.spec.model.compartment_names, strict=True)
        )
    title = tr("{model} model over time").format(model=model.name)
    return Figure(title, time_label(result.spec.time_unit), tr("People"), layers)


def trajectory_sheet(result: SimulationResult) -> Sheet:
    columns = zip(result.spec.model.compartment_names, result.states.T, strict=True)
    return Sheet("trajectory", {"time": result.times, **dict(columns)})


def solver_sentence(method: str, step: float | None) -> str:
    if method == "ode":
        return tr(
            "The equations were solved by the error-controlled Dormand–Prince method, "
            "or by LSODA where they are stiff."
        )
    return tr("Solver: {name}, with a step of {step}.").format(
        name=tr(METHODS[method].title), step=number(step_of(method, step))
    )


def _settings(result: SimulationResult) -> Table:
    model, values, unit = result.spec.model, result.values, result.spec.time_unit
    people = unit_text("people", unit)
    rows = [
        *((p.name, p.meaning, unit_text(p.unit, unit)) for p in model.parameters),
        (POPULATION, tr("Population"), people),
        *((c.name, c.meaning, people) for c in model.compartments),
    ]
    return Table(
        tr("Parameters and initial values"),
        (tr("Symbol"), tr("Meaning"), tr("Value"), tr("Unit")),
        [(model.label(n), tr(meaning), f"{values[n]:,.10g}", u) for n, meaning, u in rows],
        numeric=(2,),
    )


def describe_simulation(result: SimulationResult) -> Document:
    spec, figures = result.spec, key_figures(result)
    named = {**result.values, **{figure.name: figure.value for figure in figures}}
    return Document(
        tr("Simulation of the {model} model").format(model=spec.model.name),
        (
            Notices(result.warnings, tr("Warnings"), are_warnings=True),
            Table(
                tr("Key figures"),
                (tr("Figure"), tr("Value"), ""),
                [(figure.title, figure.text, figure.detail) for figure in figures],
                numeric=(1,),
            ),
            trajectory_figure(result),
            _settings(result),
            ModelSketch(spec.model, tr("Model")),
            Paragraph(solver_sentence(spec.method, spec.step), tr("Method")),
            Notices(result.notes, tr("Notes")),
        ),
        (
            trajectory_sheet(result),
            Sheet("summary", {"name": list(named), "value": list(named.values())}),
        ),
    )
