"""The counterparts of the tables and figures of Al-Shamarti and Alaa."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from epigui.core.base.messages import listing, mark, tr
from epigui.core.replication.spec import PAPER_REPLICATES, Counterpart, Replication
from epigui.core.study.spec import StudySpec
from epigui.core.study.summary import TIE, Measure
from epigui.report.blocks import Figure, Layer, Table, Value
from epigui.report.palette import nth_colour
from epigui.report.results.replications.exhibits import (
    Findings,
    PaperExhibit,
    as_printed,
    exhibit,
    stacked_table,
    table_label,
)
from epigui.report.results.study_tables import noise_title, with_error

_ESTIMATORS = {"mle": "MLE", "ekf": "EKF", "mcmc": mark("Bayes")}
_WORDS = {**_ESTIMATORS, "tie": mark("tie")}
_OVERALL = {
    "lowest": mark("Cells with the lowest RMSE"),
    "clearly": mark("Of those, beyond Monte Carlo error"),
    "failed": mark("Failed fits"),
    "I": mark("Mean RMSE of the path of I"),
    "R": mark("Mean RMSE of the path of R"),
}
_OPEN = mark(
    "The paper leaves its time step, initial state and priors open, so only the order of the "
    "estimators can be compared, not the digits."
)
_ROUNDED = mark(
    "The paper leaves its time step, initial state and priors open; we could not reach its errors "
    "of 0.0001 in the scenario Low, since later observations of a dying outbreak say little."
)


def _ours(one: Counterpart) -> Value:
    if isinstance(one.value, str):
        return tr(_WORDS[one.value])
    if one.value is None or one.mcse is None:
        return one.value
    return with_error(Measure(one.value, one.mcse))


def _printed(value: float | str | None) -> Value:
    return tr(_WORDS[value]) if isinstance(value, str) else as_printed(value)


def _table(
    result: Replication,
    table: str,
    title: str,
    headers: tuple[str, ...],
    labels: Callable[[str], Sequence[str]],
    last_column: str = "",
) -> Table:
    columns = {key: tr(name) for key, name in _ESTIMATORS.items()}
    if last_column:
        columns["best"] = last_column
    note = tr("From {count} replicates a cell, with Monte Carlo standard errors in brackets.")
    note = note.format(count=result.spec.replicates)
    if table.startswith("cells"):
        note += " " + tr("In a tie, the lowest RMSE is within Monte Carlo error of another.")
    elif last_column:
        note += " " + tr("The best is here the lowest, however small its lead.")
    return stacked_table(result, table, title, headers, labels, columns, note, _ours, _printed)


def _cell_labels(row: str) -> tuple[str, str]:
    scenario, noise = row.split()
    return tr(scenario), noise_title(noise)


def _comparison(result: Replication, table: str, names: Sequence[str], heading: str = "") -> Figure:
    """A line for each row of the table: our RMSEs with their intervals, and the printed ones."""
    rows, layers = result.row_names(table), []
    for place, (estimator, title) in enumerate(_ESTIMATORS.items()):
        own = [result.counterpart(table, row, estimator) for row in rows]
        values, errors = np.array([(one.value, one.mcse) for one in own], dtype=np.float64).T
        heights = np.arange(len(rows), dtype=np.float64)[::-1] + 0.22 * (1 - place)
        colour = nth_colour(place + 1)
        ends = np.array([np.maximum(values - TIE * errors, 0.0), values + TIE * errors])
        layers += [
            Layer("intervals", ends, heights, colour, group=estimator),
            Layer("points", values, heights, colour, tr(title), estimator),
        ]
        if result.has_printed:
            printed = np.array([result.printed(table, row, estimator) for row in rows])
            layers.append(Layer("rings", printed, heights, colour, tr("Printed")))
    ticks = tuple(names[::-1])
    return Figure("", tr("Overall RMSE"), "", tuple(layers), y_ticks=ticks, heading=heading)


def _by_cell(result: Replication, place: int, length: int) -> list[PaperExhibit]:
    key, label = f"cells-{length}", table_label(f"3-{place}")
    title = tr("Overall RMSE of three estimators of a SEIR model, at sample size {length}")
    headers = tr("Scenario"), tr("Distribution")
    table = _table(result, key, title.format(length=length), headers, _cell_labels, tr("Best"))
    topic = tr("Sample size {length}").format(length=length)
    names = [listing(_cell_labels(row)) for row in result.row_names(key)]
    drawn = _comparison(result, key, names)
    title = tr(
        "Overall RMSE of three estimators with 95% Monte Carlo intervals, at sample size {length}"
    )
    figure = Figure(
        title.format(length=length), drawn.x_label, "", drawn.layers, y_ticks=drawn.y_ticks
    )
    remark = tr(_OPEN if place == 1 else _ROUNDED)
    drawing = tr("The rings are the values of the paper's {label}.").format(label=label)
    return [
        exhibit(result, f"table-{length}", label, topic, table, remark),
        exhibit(result, f"figure-{length}", tr("Figure"), topic, figure, drawing),
    ]


def _by_noise(result: Replication, length: int) -> PaperExhibit:
    title = tr("Overall RMSE by distribution, averaged over the scenarios, at sample size {length}")
    table = _table(
        result,
        f"noises-{length}",
        title.format(length=length),
        (tr("Distribution"),),
        lambda noise: (noise_title(noise),),
        tr("Best"),
    )
    topic = tr("By distribution, sample size {length}").format(length=length)
    remark = tr(
        "The printed errors hardly depend on the distribution, whereas ours for MLE and Bayes "
        "follow its variance, which is far smaller for Poisson counts."
    )
    return exhibit(result, f"noises-{length}", tr("Table"), topic, table, remark)


def _noise_figure(result: Replication, design: StudySpec) -> PaperExhibit:
    names = [noise_title(noise) for noise in design.noises]
    panels = [
        _comparison(result, f"noises-{n}", names, tr("Sample size {length}").format(length=n))
        for n in design.lengths
    ]
    title = tr("Overall RMSE of three estimators by distribution, with 95% Monte Carlo intervals")
    figure = Figure(title, "", "", (), panels=(tuple(panels[:2]), tuple(panels[2:])))
    remark = tr("The rings are the values of the paper's tables by distribution.")
    return exhibit(result, "noises", tr("Figure"), tr("By distribution"), figure, remark)


def _overall(result: Replication) -> list[PaperExhibit]:
    title = tr("Overall RMSE of three estimators, averaged over the cells of each sample size")
    means = _table(result, "means", title, (tr("Sample size"),), lambda length: (length,))
    title = tr("How three estimators of a SEIR model compare over all 48 cells")
    wins = _table(result, "wins", title, ("",), lambda row: (tr(_OVERALL[row]),))
    counted = tr(
        "The paper counts by its column of best methods; by its RMSEs, Bayes is lowest in 34 "
        "cells and the EKF in 2, and 12 are ties."
    )
    return [
        exhibit(result, "wins", "", tr("All cells"), wins, counted),
        exhibit(result, "means", "", tr("Means by sample size"), means, tr(_OPEN)),
    ]


def _design(result: Replication, design: StudySpec) -> PaperExhibit:
    rows: list[list[Value]] = [
        [tr(scenario), *(rates[name] for name in design.estimated), rates["beta"] / rates["gamma"]]
        for scenario, rates in design.scenarios.items()
    ]
    start = {name: f"{value:,.0f}" for name, value in design.values.items()}
    note = tr("Among {N} people, each series starts from E = {E}, I = {I} and R = {R}.")
    spacing = (
        tr("Rates are per day, and observations are a day apart.")
        if result.spec.data
        else tr("Observations are 0.1 time units apart.")
    )
    note = f"{note.format(**start)} {spacing}"
    columns = tr("Scenario"), *map(design.model.label, design.estimated), "R₀"
    table = Table(
        tr("True rates of the simulated SEIR outbreaks"), columns, rows, note, (1, 2, 3, 4)
    )
    remark = tr("The rates and N are the paper's; the initial state and the spacing are ours.")
    return exhibit(result, "design", "", tr("The design"), table, remark)


def _summary(result: Replication) -> str:
    def count(row: str, estimator: str) -> int:
        return math.floor(result.ours("wins", row, estimator) or 0)

    best = max(_ESTIMATORS, key=lambda estimator: count("lowest", estimator))
    sentences = [
        tr(
            "{name} has the lowest RMSE in {count} of 48 cells, and in {clear} of them by more "
            "than Monte Carlo error."
        ).format(
            name=tr(_ESTIMATORS[best]), count=count("lowest", best), clear=count("clearly", best)
        )
    ]
    if result.has_printed:
        sentences.append(tr("The paper names Bayes as best in 45."))
    if data := result.spec.data:
        text = tr(
            "The estimators were not tried on “{name}” itself, whose true rates nobody knows, but "
            "on series simulated at the rates fitted to it, and at half and one and a half times "
            "those."
        )
        sentences.append(text.format(name=data.title))
    if result.spec.replicates < PAPER_REPLICATES:
        text = tr("This is from {count} replicates a cell; the paper has {full}.")
        sentences.append(text.format(count=result.spec.replicates, full=PAPER_REPLICATES))
    return " ".join(sentences)


def findings(result: Replication) -> Findings:
    assert result.study
    design = result.study.spec
    method = tr(
        "In each of 48 cells, {count} series were simulated from the SEIR model, each state being "
        "drawn around its Euler prediction from the one before: Poisson, negative binomial "
        "(k = 25), gamma (shape 25), or uniform within 25%. On the same series, α, β and γ were "
        "estimated by maximum likelihood (MLE), by the extended Kalman filter (EKF), and by MCMC "
        "(Bayes), the last two with log-normal(0, 1.5) priors. The overall RMSE is the root of "
        "the mean squared error of the three rates."
    ).format(count=design.replicates)
    exhibits = [_design(result, design), *_overall(result)]
    for place, length in enumerate(design.lengths, start=1):
        exhibits += _by_cell(result, place, length)
    exhibits += [_by_noise(result, length) for length in design.lengths]
    return Findings(_summary(result), method, (*exhibits, _noise_figure(result, design)))
