"""Several fits side by side, described."""

from typing import Any

import numpy as np

from epigui.core.base.messages import coded, message, number, tr
from epigui.core.estimators.spec import Comparison, FitResult
from epigui.report.blocks import Document, Figure, Layer, Notices, Sheet, Table
from epigui.report.palette import nth_colour
from epigui.report.results.any_fit import json_of
from epigui.report.results.data import over_time, series_title
from epigui.report.results.fit import interval_text


def _results(found: Comparison) -> list[tuple[str, str, FitResult]]:
    """A number, a colour and the result of each fit that has one."""
    return [
        (f"{i}{'' if one.result.verdict.is_usable else '*'}", nth_colour(i), one.result)
        for i, one in enumerate(found.fits, start=1)
        if one.result
    ]


def _tables(found: Comparison) -> list[Table]:
    estimates, scores = [], []
    for i, one in enumerate(found.fits, start=1):
        name = f"{i}. {one.title}"
        if not one.result:
            estimates.append((name, tr("failed"), ""))
            continue
        r0, flag = one.result.derived["R0"], "" if one.result.verdict.is_usable else "*"
        estimates.append((name, number(r0.value) + flag, interval_text(r0)))
        behind = (
            f"{one.behind[c]:,.1f}" if c in one.behind else "–" for c in ("aic", "bic", "waic")
        )
        scores.append(
            (
                one.group or 99,
                min(one.behind.values(), default=0),
                (f"{i}{flag}", f"{one.result.loglik:,.2f}", str(one.group or "–"), *behind),
            )
        )
    note = tr(
        "0 marks the best of a group. Only converged fits that score the same values in the same "
        "way are grouped: the probability of a count cannot be ranked against a density, nor AIC "
        "against WAIC."
    )
    columns = (tr("Fit"), tr("Log-likelihood"), tr("Group"), "ΔAIC", "ΔBIC", "ΔWAIC")
    unusable = ("* " + tr("Of an unusable fit: not to be relied on.")) * any(
        not r.verdict.is_usable for _, _, r in _results(found)
    )
    return [
        Table(tr("Fits"), ("", "R₀", tr("95% interval")), estimates, unusable, (1, 2)),
        Table(tr("Ranking"), columns, [row for _, _, row in sorted(scores)], note, (1, 2, 3, 4, 5)),
    ]


def _overlays(found: Comparison) -> list[Figure]:
    fitted = [result.spec.by_group.data for _, _, result in _results(found)]
    data, figures = fitted[0] if fitted else found.spec.fits[0].data, []
    for role in data.roles:
        lines = [
            Layer("line", c.times, c.mean, colour, tr("Fit {number}").format(number=mark))
            for mark, colour, result in _results(found)
            for c in result.curves
            if c.role == role
        ]
        name, points = (
            series_title(data, role),
            Layer("points", data.times, data[role], "ink", tr("Observed")),
        )
        if lines:
            figures.append(over_time(data, name, name, [*lines, points]))
    return figures


def _forests(found: Comparison) -> list[Figure]:
    results = _results(found)[::-1]
    names = ["R0", *(p.name for _, _, r in results for p in r.spec.model.parameters)]
    figures = []
    for name in dict.fromkeys(names):
        layers, label = [], name
        for row, (_, colour, result) in enumerate(results):
            if (e := (result.estimates | result.derived).get(name)) and e.value is not None:
                ends, label = np.array([e.lower, e.upper], dtype=np.float64), e.label
                layers.append(Layer("line", ends, np.full(2, float(row)), colour))
                layers.append(Layer("points", np.array([e.value]), np.array([float(row)]), colour))
        ticks = tuple(tr("Fit {number}").format(number=mark) for mark, _, _ in results)
        title = tr("{name} with 95% intervals").format(name=label)
        if layers:
            figures.append(Figure(title, label, "", tuple(layers), y_ticks=ticks, tab=label))
    return figures


def comparison_json(found: Comparison) -> dict[str, Any]:
    return {
        "fits": [
            {"title": one.title, "group": one.group, "behind": one.behind}
            | (
                json_of(one.result)
                if one.result
                else {"error": coded(filter(None, [one.failure]))[0]}
            )
            for one in found.fits
        ]
    }


def describe_comparison(found: Comparison) -> Document:
    warnings = tuple(
        message(m.code, "Fit {number}: {text}", number=i, text=m)
        for i, one in enumerate(found.fits, start=1)
        for m in (one.result.warnings if one.result else filter(None, [one.failure]))
    )
    records = [
        {
            "fit": one.title,
            "name": name,
            "value": e.value,
            "lower": e.lower,
            "upper": e.upper,
            "group": one.group,
        }
        | {
            score: getattr(one.result, score)
            for score in ("loglik", "aic", "bic", "waic", "converged")
        }
        for one in found.fits
        if one.result
        for name, e in (one.result.estimates | one.result.derived).items()
    ]
    first = found.spec.fits[0]
    return Document(
        tr("Fits to {data} compared").format(data=first.data.title),
        (
            *_tables(found),
            *_overlays(found),
            *_forests(found),
            Notices(warnings, tr("Warnings"), True),
        ),
        (Sheet.from_records("comparison", records),) if records else (),
        first.seed,
    )
