"""The counterparts of Mohsin's tables and figures."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark, number, tr
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import DOUBTFUL, SOUND, UNUSABLE
from epigui.core.models.library import load_model
from epigui.core.replication.needs import data_of_spec
from epigui.core.replication.spec import Replication
from epigui.report.advice import without_advice
from epigui.report.blocks import Figure, Layer, Table, Value
from epigui.report.palette import colour_of
from epigui.report.results.compartments import compartment_lines, time_label
from epigui.report.results.data import over_time, series_title
from epigui.report.results.guided import answer_table, r_sentences
from epigui.report.results.guided_figures import r_figure, series_figure
from epigui.report.results.replications.exhibits import (
    OURS,
    Findings,
    PaperExhibit,
    as_printed,
    exhibit,
    figure_label,
    table_label,
)
from epigui.report.results.verdict import verdict_sentence

_COMPARTMENTS = ("S", "I", "R")
_SYMBOLS = {"beta": "β", "gamma": "γ"}
_IMPLIED = {
    "R0": "R₀",
    "period": mark("Infectious period, 1/γ"),
    "peak": mark("Highest expected count"),
    "rmse": mark("RMSE against the data"),
}
_GUIDED_VERDICTS = {
    SOUND: mark("The guided fit passed every check."),
    DOUBTFUL: mark("The guided fit is doubtful, for the reasons in its warnings."),
    UNUSABLE: mark("The guided fit is unusable, so it gives no answer."),
}
_DAYS_ACROSS = 10


def _typical_course(result: Replication) -> PaperExhibit:
    course = result.curves["typical"]
    lines = compartment_lines(load_model("sir"), course[:, 0], course[:, 1:])
    title = tr("A typical SIR epidemic among 1,000 people, at β = 0.3 and γ = 0.1 a day")
    figure = Figure(title, time_label("day"), tr("People"), lines)
    remark = tr("The paper's figure is a sketch without values, so these rates are our choice.")
    topic = tr("A typical epidemic")
    return exhibit(result, "figure-1", figure_label(1), topic, figure, remark, is_of_data=False)


def _daily_counts(result: Replication, fit: FitResult) -> PaperExhibit:
    data, (residuals,) = fit.spec.data, fit.residuals
    name = series_title(data, residuals.role)
    if not result.has_printed:
        bars = Layer("bars", residuals.times, residuals.observed, colour_of(residuals.role))
        figure = over_time(data, tr("The counts that were fitted"), name, [bars])
        return exhibit(result, "table-1", table_label(1), tr("The data"), figure)
    counts: list[Value] = list(residuals.observed.tolist())
    days = len(counts)
    counts += [""] * (-days % _DAYS_ACROSS)
    rows = [(str(day), *counts[day : day + _DAYS_ACROSS]) for day in range(0, days, _DAYS_ACROSS)]
    note = tr("Day 0 is {first}. The {days} days add up to {total} cases.").format(
        first=data.time_text(data.times[0]), days=days, total=number(residuals.observed.sum())
    )
    table = Table(
        tr("New cases on each day"),
        (tr("Day"), *(f"+{day}" for day in range(_DAYS_ACROSS))),
        rows,
        note,
        tuple(range(1, _DAYS_ACROSS + 1)),
    )
    remark = tr("These are the printed counts themselves, the outlier of day 254 included.")
    return exhibit(result, "table-1", table_label(1), tr("The data"), table, remark)


def _side_by_side(result: Replication, title: str, rows: list[list[Value]], note: str) -> Table:
    """From rows of a name, the printed value and ours."""
    if result.has_printed:
        return Table(title, ("", tr("Printed"), OURS), rows, note, (1, 2))
    return Table(title, ("", tr("Value")), [[name, ours] for name, _, ours in rows], note, (1,))


def _pairs(result: Replication, table: str, names: list[str]) -> list[list[Value]]:
    return [
        [
            _SYMBOLS.get(name, name),
            as_printed(result.printed(table, name, "value")),
            result.ours(table, name, "value"),
        ]
        for name in names
    ]


def _starting_values(result: Replication) -> PaperExhibit:
    rows = _pairs(result, "table-2", result.row_names("table-2"))
    note = tr("The search for the maximum starts from these rates, and from several others.")
    table = _side_by_side(result, tr("Starting values of the SIR model"), rows, note)
    remark = tr("Our N is larger by one, so that S, I and R add up to it.")
    return exhibit(result, "table-2", table_label(2), tr("Starting values"), table, remark)


def _estimates(result: Replication, fit: FitResult) -> PaperExhibit:
    rows = _pairs(result, "table-3", list(_SYMBOLS))
    for name, title in _IMPLIED.items():
        values = (result.ours("table-3", name, column) for column in ("at_printed", "value"))
        rows.append([tr(title), *values])
    notes = [verdict_sentence(fit), *(without_advice(r.message) for r in fit.verdict.reasons[:1])]
    if result.has_printed:
        notes.insert(0, tr("The last four rows are computed from the two rates above them."))
    title = tr("Maximum-likelihood estimates of the SIR model, with normal errors")
    table = _side_by_side(result, title, rows, " ".join(notes))
    remark = tr(
        "At the printed rates the first case infects almost nobody, so they do not maximise this "
        "likelihood; the paper may have scaled the model or the data in a way that it does not "
        "state."
    )
    return exhibit(result, "table-3", table_label(3), tr("Estimates"), table, remark)


def _fitted_counts(result: Replication, fit: FitResult) -> PaperExhibit:
    data, (residuals,) = fit.spec.data, fit.residuals
    layers = [
        Layer("points", residuals.times, residuals.observed, "ink", tr("Observed")),
        Layer("line", residuals.times, residuals.fitted, "vermillion", tr("Fitted")),
    ]
    if result.has_printed:
        times, expected = result.curves["at_printed"].T
        layers.append(Layer("dashed", times, expected, "blue", tr("At the printed estimates")))
    title = tr("Observed counts, and the SIR model fitted with normal errors")
    figure = over_time(data, title, series_title(data, residuals.role), layers)
    remark = tr("The paper does not draw its fit; at its estimates the curve stays at zero.")
    return exhibit(result, "fit", "", tr("The fit against the data"), figure, remark)


def _printed_course(result: Replication) -> Floats:
    days = result.row_names("table-4")
    return np.array([[result.printed("table-4", d, c) for c in _COMPARTMENTS] for d in days])


def _largest_gap(result: Replication) -> str:
    days, printed = result.row_names("table-4"), _printed_course(result)
    ours = np.array([[result.ours("table-4", day, c) for c in _COMPARTMENTS] for day in days])
    is_positive = printed > 0
    return f"{np.abs(ours[is_positive] / printed[is_positive] - 1).max():.2%}"


def _course_table(result: Replication, fit: FitResult, time_title: str) -> PaperExhibit:
    data, rows = fit.spec.data, list[list[Value]]()
    has_dates = data.calendar and not result.has_printed  # The printed course is not Iraq's.
    columns = [time_title, tr("Date")] if has_dates else [time_title]
    for name in _COMPARTMENTS:
        both = [f"{name} ({source})" for source in (tr("printed"), OURS)]
        columns += both if result.has_printed else [name]
    for day in result.row_names("table-4"):
        rows.append([day, data.time_text(fit.start + float(day))] if has_dates else [day])
        for name in _COMPARTMENTS:
            values = result.printed("table-4", day, name), result.ours("table-4", day, name)
            rows[-1] += [f"{value:,.2f}" for value in values if value is not None]
    title, remark = tr("S, I and R of the fitted SIR model, from one first case"), ""
    if result.has_printed:
        title = tr("S, I and R of the SIR model at β = 3 and γ = 0.47778 a day")
        remark = tr(
            "The printed table follows from neither Table 2 nor Table 3, but agrees within {gap} "
            "with the model at these rates, which the paper does not state."
        ).format(gap=_largest_gap(result))
    table = Table(title, tuple(columns), rows, "", tuple(range(len(columns))))
    return exhibit(result, "table-4", table_label(4), tr("S, I and R"), table, remark)


def _course_figure(result: Replication, time_title: str) -> PaperExhibit:
    course = result.curves["course"]
    layers = list(compartment_lines(load_model("sir"), course[:, 0], course[:, 1:]))
    title = tr("S, I and R of the fitted SIR model, from one first case")
    if result.has_printed:
        title = tr("S, I and R of the SIR model at β = 3 and γ = 0.47778 a day")
        printed = _printed_course(result)
        days = np.arange(float(len(printed)))
        for name, values in zip(_COMPARTMENTS, printed.T, strict=True):
            layers.append(Layer("rings", days, values, colour_of(name), tr("Printed")))
    figure = Figure(title, time_title, tr("People"), tuple(layers))
    remark = tr(
        "The curves agree with the printed values, but they illustrate the model rather than "
        "Iraq's epidemic: nearly everyone is infected within ten days."
    )
    return exhibit(result, "figure-2", figure_label(2), tr("S, I and R"), figure, remark)


def _guided(result: Replication) -> list[PaperExhibit]:
    fit = result.guided_fit
    if not (fit and fit.guided and fit.verdict.is_usable):
        return []
    title = tr("Estimates of the guided fit, which uses what is known of the disease")
    table = replace(answer_table(fit, fit.guided), title=title)
    remark = tr(
        "This goes beyond the paper: it allows for a latent period, unreported infections, "
        "delays, and transmission that changes."
    )
    curve = series_figure(fit, fit.residuals[0].role)
    curve = replace(curve, title=tr("Observed counts, and the guided fit"))
    path = replace(r_figure(fit, fit.guided), title=tr("R by date of infection, in the guided fit"))
    return [
        exhibit(result, "guided", "", tr("Guided fit: estimates"), table, remark),
        exhibit(result, "guided-curve", "", tr("Guided fit: against the data"), curve),
        exhibit(result, "guided-r", "", tr("Guided fit: R over time"), path),
    ]


def _summary(result: Replication, fit: FitResult) -> str:
    sentences = []
    if result.has_printed:
        text = tr("The paper's Table 4 is reproduced within {gap}; its estimates are not.")
        sentences.append(text.format(gap=_largest_gap(result)))
    if fit.verdict.is_usable:
        text = tr("With the paper's assumptions, β is {beta} and γ is {gamma}, so R₀ is {r0}.")
        beta, gamma, r0 = (number(result.ours("table-3", n, "value"), 3) for n in (*_SYMBOLS, "R0"))
        sentences += [text.format(beta=beta, gamma=gamma, r0=r0), verdict_sentence(fit)]
    else:
        sentences.append(
            tr(
                "With the paper's assumptions (one first case, every infection reported, constant "
                "rates), the fit with normal errors fails its checks."
            )
        )
    if (guided := result.guided_fit) and guided.guided:
        if guided.verdict.is_usable:
            text = tr("A second, guided fit uses what is known of the disease: {answer}")
            sentences.append(text.format(answer=r_sentences(guided, guided.guided)))
        sentences.append(tr(_GUIDED_VERDICTS[guided.verdict.level]))
    return " ".join(sentences)


def findings(result: Replication) -> Findings:
    fit = result.fit
    assert fit
    time_title = time_label(fit.spec.data.time_unit)
    method = tr(
        "The SIR model was fitted by maximum likelihood with independent normal errors, which is "
        "least squares. The outbreak started from one case, every infection was taken as "
        "reported, and β and γ were constant."
    )
    if fit.residuals[0].role == "cases":
        method += " " + tr("New cases were compared with the flow from S to I.")
    if fit.spec.data.times[0] > data_of_spec(result.spec).times[0]:
        text = tr("The rows before the first case ({time}) were left out.")
        method += " " + text.format(time=fit.spec.data.time_text(fit.spec.data.times[0]))
    if result.guided_fit:
        method += " " + tr(
            "The guided fit, which is not in the paper, is Bayesian. It takes the disease's "
            "periods and delays as priors, allows for unreported infections, and lets "
            "transmission change over time."
        )
    exhibits = (
        *([_typical_course(result)] if result.has_printed else []),
        _daily_counts(result, fit),
        _starting_values(result),
        _estimates(result, fit),
        _course_table(result, fit, time_title),
        _course_figure(result, time_title),
        _fitted_counts(result, fit),
        *_guided(result),
    )
    return Findings(_summary(result, fit), method, exhibits)
