"""A study's summaries as tables."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import mark, number, tr
from epigui.core.base.units import duration
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.study import spec as fields
from epigui.core.study.result import Study
from epigui.core.study.spec import Cell, FirstLook
from epigui.core.study.summary import Measure, Performance, average, parts_of
from epigui.report.advice import without_advice
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Table, Value

STATUSES = (mark("converged"), mark("unconverged"), mark("failed"))
_VERDICTS = {"best": mark("best"), "tie": mark("tie"), "": ""}
_ABBREVIATIONS = {
    "mle": "MLE",
    "mle-poisson": "MLE (Poisson)",
    "ls": "LS",
    "ekf": "EKF",
    "mcmc": "MCMC",
}
_FEW_ROWS = 12  # Up to so many, the short report has each quantity's table.
_ERRORS = mark("Monte Carlo standard errors are in brackets.")


def estimator_title(name: str) -> str:
    """The built-in designs name theirs by the method's key."""
    return _ABBREVIATIONS.get(name, name)


def noise_title(distribution: str) -> str:
    return tr(FAMILIES[distribution].title)


def time_estimate(look: FirstLook) -> str:
    workers = 1 if look.spec.scheduler else look.workers
    text = (
        tr("{fits:,} fits: about {duration}, to be shared among the cluster's workers.")
        if look.spec.scheduler
        else tr("{fits:,} fits: about {duration}, {workers} at a time.")
    )
    needed = duration(look.seconds / workers / 86400)
    return text.format(fits=look.spec.fits, duration=needed, workers=workers)


def with_error(measure: Measure, scale: float = 1.0) -> str:
    """To the second digit of its error."""
    value, error = measure.value * scale, measure.mcse * scale
    if not 1e-7 < error < 1e9:
        return number(value)
    places = max(1 - math.floor(math.log10(error)), 0)
    return f"{value:,.{places}f} ({error:,.{places}f})"


def by_cell(rows: list[Performance]) -> dict[Cell, list[Performance]]:
    cells: dict[Cell, list[Performance]] = {}
    for row in rows:
        cells.setdefault(row.cell, []).append(row)
    return cells


def wins_table(study: Study, rows: list[Performance]) -> Table:
    lines = []
    for estimator in study.spec.estimators:
        own = [row for row in rows if row.estimator == estimator.name]
        verdicts = Counter(row.verdict for row in own)
        counts = (sum(getattr(r, part) for r in own) for part in ("fits", "failed", "unconverged"))
        lowest = sum(row.is_lowest for row in own)
        lines.append(
            (estimator_title(estimator.name), lowest, verdicts["best"], verdicts["tie"], *counts)
        )
    columns = tr("Lowest RMSE"), tr("Best"), tr("Tied"), tr("Fits"), tr("Failed"), tr("Unconverged")
    note = tr(
        "Cells in which the overall RMSE is lowest; is lower than every other by over 1.96 Monte "
        "Carlo errors of the paired difference; or is level with another at the top. Failed fits "
        "have no estimate; unconverged ones are included."
    )
    return Table(
        tr("Wins"),
        ("", *columns),
        lines,
        note,
        tuple(range(1, 7)),
        key="wins",
        caption=tr("The number of cells of the design in which each estimator had the lowest RMSE"),
    )


def _averages(
    study: Study, rows: list[Performance], title: str, group: Callable[[Cell], str]
) -> Table:
    names = [estimator.name for estimator in study.spec.estimators]
    measures: dict[str, dict[str, list[Measure]]] = {}
    for row in rows:
        measures.setdefault(group(row.cell), {}).setdefault(row.estimator, []).append(row.rmse)
    lines = [(key, *(with_error(average(own[n])) for n in names)) for key, own in measures.items()]
    return Table(
        title,
        ("", *map(estimator_title, names)),
        lines,
        tr(_ERRORS),
        tuple(range(1, len(names) + 1)),
    )


def average_tables(study: Study, rows: list[Performance]) -> list[Table]:
    by_length = _averages(study, rows, tr("Mean RMSE by length"), lambda cell: str(cell.length))
    by_noise = _averages(
        study, rows, tr("Mean RMSE by noise distribution"), lambda c: noise_title(c.noise)
    )
    return [
        replace(
            by_length,
            columns=(tr("Sample size"), *by_length.columns[1:]),
            key="rmse-by-size",
            caption=tr("Mean RMSE of each estimator by sample size"),
        ),
        replace(
            by_noise,
            key="rmse-by-noise",
            caption=tr("Mean RMSE of each estimator by noise distribution"),
            is_detail=len(by_noise.rows) == 1,
        ),
    ]


def length_tables(study: Study, rows: list[Performance]) -> list[Table]:
    names, tables = [estimator_title(estimator.name) for estimator in study.spec.estimators], []
    for length in study.spec.lengths:
        lines = [
            (
                scenario_title(cell.scenario),
                noise_title(cell.noise),
                *(with_error(row.rmse) for row in own),
                " = ".join(estimator_title(row.estimator) for row in own if row.verdict),
            )
            for cell, own in by_cell(rows).items()
            if cell.length == length
        ]
        title = tr("RMSE at a sample size of {length}").format(length=length)
        columns = (tr("Scenario"), tr("Noise"), *names, tr("Best"))
        caption = tr(
            "RMSE of each estimator by scenario and noise, at a sample size of {length}"
        ).format(length=length)
        tables.append(
            Table(
                title,
                columns,
                lines,
                tr(_ERRORS),
                tuple(range(2, len(names) + 2)),
                key=f"rmse-at-{length}",
                caption=caption,
                is_detail=True,
            )
        )
    return tables


def _detail(
    key: str, title: str, caption: str, rows: list[Performance], values: list[dict[str, Value]]
) -> Table:
    lines = [
        (
            scenario_title(r.cell.scenario),
            noise_title(r.cell.noise),
            str(r.cell.length),
            estimator_title(r.estimator),
            *own.values(),
        )
        for r, own in zip(rows, values, strict=True)
    ]
    columns = (tr("Scenario"), tr("Noise"), tr("Sample size"), tr("Estimator"), *values[0])
    return Table(
        title,
        columns,
        lines,
        tr(_ERRORS),
        (2, *range(4, len(columns))),
        key=key,
        caption=caption,
        is_detail=True,
    )


def detail_tables(study: Study, rows: list[Performance]) -> list[Table]:
    """Each has a line for every one of `rows`."""
    label = study.spec.model.label
    overall: list[dict[str, Value]] = [
        {
            tr("RMSE"): with_error(row.rmse),
            tr("Verdict"): tr(_VERDICTS[row.verdict]),
            tr("Fits"): row.fits,
            tr("Failed"): row.failed,
            tr("Unconverged"): row.unconverged,
            tr("Time, ms"): with_error(row.seconds, 1000),
        }
        for row in rows
    ]
    caption = tr("Overall RMSE, failures and computing time of each estimator in each cell")
    tables = [_detail("cells", tr("All quantities"), caption, rows, overall)]
    for name in study.spec.estimated:
        measures: list[dict[str, Value]] = [
            {
                tr("Bias"): with_error(own["bias"]),
                tr("RMSE"): with_error(own["rmse"]),
                tr("Coverage, %"): with_error(own["coverage"], 100),
                tr("Width"): with_error(own["width"]),
                tr("No interval, %"): number(100 * own["no_interval"].value, 3),
            }
            for own in (row.quantities[name] for row in rows)
        ]
        title = tr("Estimates of {name}").format(name=label(name))
        caption = tr("Bias, RMSE and 95% intervals of the estimates of {name} in each cell").format(
            name=label(name)
        )
        table = _detail(f"estimates-{name}", title, caption, rows, measures)
        tables.append(replace(table, is_detail=len(rows) > _FEW_ROWS))
    paths: list[dict[str, Value]] = [
        {name: with_error(measure) for name, measure in row.paths.items()} for row in rows
    ]
    caption = tr("RMSE of the fitted trajectory of each compartment in each cell")
    return [*tables, _detail("trajectories", tr("RMSE of the trajectories"), caption, rows, paths)]


def failure_tables(study: Study) -> list[Table]:
    counts = Counter((f.estimator, f.reason.code) for f in study.failures)
    examples = {(f.estimator, f.reason.code): without_advice(f.reason) for f in study.failures}
    lines = [
        (estimator_title(study.spec.estimators[key[0]].name), n, examples[key])
        for key, n in counts.items()
    ]
    columns = ("", tr("Fits"), tr("Reason, in one of them"))
    return (
        [
            Table(
                tr("Failed fits"),
                columns,
                lines,
                numeric=(1,),
                key="failures",
                caption=tr("Fits that failed, by estimator and reason"),
            )
        ]
        if lines
        else []
    )


def replicate_table(study: Study, cell: int, estimator: int) -> Table:
    """A line for every replicate, run or not."""
    records = study.records[cell, :, estimator]
    statuses = (tr(STATUSES[int(s)]) if np.isfinite(s) else "" for s in records[:, fields.STATUS])
    pairs = zip(parts_of(study.spec, records)[0].tolist(), statuses, strict=True)
    lines = [(str(i), *values, status) for i, (values, status) in enumerate(pairs, start=1)]
    columns = (tr("Replicate"), *map(study.spec.model.label, study.spec.estimated), tr("Status"))
    return Table(tr("Replicates"), columns, lines, numeric=tuple(range(len(columns) - 1)))
