"""The analysis of a simulation, described."""

from dataclasses import asdict
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import coded, number, tr
from epigui.core.laboratory.spec import OUTCOMES, Analysis
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    Table,
    Value,
    captioned,
)
from epigui.report.results.compartments import percent, time_label
from epigui.report.results.simulation import settings_blocks


def _series(result: Analysis) -> dict[str, Floats]:
    run, model = result.run, result.run.model
    infections = run.flows[1:, list(model.host_infections)].sum(axis=1) / np.diff(run.times)
    return {
        "time": run.times,
        "effective_r": result.effective_r,
        "incidence": np.append(np.nan, infections),
        "prevalence": np.sum([run[name] for name in model.infectious_hosts], axis=0),
    }


def _figures(result: Analysis) -> list[Figure]:
    run, series = result.run, _series(result)
    times, time = run.times, time_label(run.spec.time_unit)
    susceptible = np.sum([run[name] for name in run.model.susceptible_hosts], axis=0)
    title = tr("Effective R")
    reproduction = (
        Layer("line", times, result.effective_r, "blue", title),
        Layer("dashed", times[[0, -1]], np.ones(2), "grey", tr("Threshold")),
    )
    both = (
        Layer("line", times, series["prevalence"], "vermillion", tr("Prevalence (infectious now)")),
        Layer("line", times, series["incidence"], "orange", tr("Incidence (new per unit of time)")),
    )
    plane = (
        Layer("line", susceptible, series["prevalence"], "vermillion", tr("Infectious")),
        Layer("points", susceptible[:1], series["prevalence"][:1], "ink", tr("Start")),
    )
    return [
        captioned(
            Figure(tr("Effective reproduction number"), time, "R", reproduction, tab=title),
            "effective-r",
            tr("The effective reproduction number over time"),
        ),
        captioned(
            Figure(tr("Incidence and prevalence"), time, tr("People"), both, tab=tr("Incidence")),
            "incidence",
            tr("Incidence and prevalence over time"),
        ),
        captioned(
            Figure(tr("Phase plane"), tr("Susceptible"), tr("Infectious"), plane),
            "phase-plane",
            tr("The number infectious against the number susceptible"),
            is_detail=True,
        ),
    ]


def _thresholds(result: Analysis) -> Table:
    coverage = percent(result.critical_coverage)
    if (result.critical_coverage or 0) > 1:
        coverage = tr("{share}: out of reach").format(share=coverage)
    rows = [
        ("R₀", number(result.run.summary.r0)),
        (tr("Herd-immunity threshold"), percent(result.run.summary.herd_immunity)),
        (
            tr("Coverage needed at {share} efficacy").format(share=f"{result.efficacy:.0%}"),
            coverage,
        ),
        (tr("Overshoot (infected beyond the threshold)"), percent(result.overshoot)),
    ]
    caption = tr("R₀, the herd-immunity threshold and the vaccination coverage needed")
    return Table(
        tr("Thresholds"), ("", tr("Value")), rows, numeric=(1,), key="thresholds", caption=caption
    )


def _equilibria(result: Analysis) -> Table | Paragraph:
    if not result.equilibria:
        return Paragraph(tr("None was found."), tr("Equilibria"))
    names = result.spec.simulation.model.compartment_names
    found = result.equilibria
    verdicts = [
        tr("neutral") if abs(e.growth) < 1e-12 else tr("stable") if e.growth < 0 else tr("unstable")
        for e in found
    ]
    rows: list[tuple[Value, ...]] = [
        *((name, *(number(e.state[name]) for e in found)) for name in names),
        (tr("R of a first case"), *(e.reproduction for e in found)),
        (tr("Growth of a disturbance"), *(e.growth for e in found)),
        (tr("Stability"), *verdicts),
    ]
    titles = [tr("Endemic") if e.is_endemic else tr("Disease-free") for e in found]
    note = tr("The disease-free state is unstable where a few cases would multiply in it.")
    return Table(
        tr("Equilibria"),
        ("", *titles),
        rows,
        note,
        tuple(range(1, len(found) + 1)),
        key="equilibria",
        caption=tr("The model's equilibria and their stability"),
    )


def _elasticities(result: Analysis) -> Table:
    model = result.spec.simulation.model
    rows = [
        (model.label(n), *(number(v, 3) for v in e.values()))
        for n, e in result.elasticities.items()
    ]
    titles = (tr(OUTCOMES[outcome]) for outcome in ("r0", "peak", "final_size"))
    note = tr("The percentage change in each outcome when the parameter rises by 1%.")
    return Table(
        tr("Elasticities"),
        ("", *titles),
        rows,
        note,
        (1, 2, 3),
        key="elasticities",
        caption=tr("Elasticities of R₀, the peak and the final size to each parameter"),
    )


def analysis_json(result: Analysis) -> dict[str, Any]:
    return {
        "R0": result.run.summary.r0,
        "herd_immunity": result.run.summary.herd_immunity,
        "critical_coverage": result.critical_coverage,
        "overshoot": result.overshoot,
        "equilibria": [asdict(equilibrium) for equilibrium in result.equilibria],
        "elasticities": result.elasticities,
        "series": _series(result),
        "notes": coded(result.notes),
    }


def analysis_blocks(result: Analysis) -> tuple[Block, ...]:
    tables = _equilibria(result), _elasticities(result)
    return (_thresholds(result), *_figures(result), *tables, Notices(result.notes, tr("Notes")))


def describe_analysis(result: Analysis) -> Document:
    elasticities = [{"parameter": name, **found} for name, found in result.elasticities.items()]
    equilibria = [
        {"endemic": e.is_endemic, "growth": e.growth, **e.state} for e in result.equilibria
    ]
    thresholds = dict(list(analysis_json(result).items())[:4])
    named: dict[str, list[Any]] = {
        "elasticities": elasticities,
        "equilibria": equilibria,
        "thresholds": [thresholds],
    }
    return Document(
        tr("Analysis of the {model} model").format(model=result.run.model.title),
        (
            Notices(result.run.warnings, tr("Warnings"), True),
            *(block for block in analysis_blocks(result) if not isinstance(block, Notices)),
            *settings_blocks(result.run.spec),
            Notices(result.notes, tr("Notes")),
        ),
        (
            Sheet("analysis", {**_series(result)}),
            *(Sheet.from_records(n, r) for n, r in named.items() if r),
        ),
    )
