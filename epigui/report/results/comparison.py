"""Several fits side by side, described."""

from dataclasses import replace
from typing import Any

import numpy as np

from epigui.core.base.messages import coded, message, number, tr
from epigui.core.estimators.spec import Compared, Comparison, FitResult
from epigui.report.blocks import Block, Document, Figure, Layer, Notices, Sheet, Table, captioned
from epigui.report.palette import nth_colour
from epigui.report.results.any_fit import json_of
from epigui.report.results.data import over_time, series_title
from epigui.report.results.fit import interval_text

_Fits = dict[int, Compared]  # By their numbers, which stay when some are left out.


def _results(fits: _Fits) -> list[tuple[str, str, FitResult]]:
    """A number, a colour and the result of each fit that has one."""
    return [
        (f"{i}{'' if one.result.verdict.is_usable else '*'}", nth_colour(i), one.result)
        for i, one in fits.items()
        if one.result
    ]


def _tables(fits: _Fits) -> list[Table]:
    estimates, scores = [], []
    for i, one in fits.items():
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
        not r.verdict.is_usable for _, _, r in _results(fits)
    )
    return [
        Table(
            tr("Fits"),
            ("", "R₀", tr("95% interval")),
            estimates,
            unusable,
            (1, 2),
            key="fits",
            caption=tr("R₀ by each of the fits compared"),
        ),
        Table(
            tr("Ranking"),
            columns,
            [row for _, _, row in sorted(scores)],
            note,
            (1, 2, 3, 4, 5),
            key="ranking",
            caption=tr("The fits ranked by information criteria"),
        ),
    ]


def _overlays(fits: _Fits) -> list[Figure]:
    fitted = [result.spec.by_group.data for _, _, result in _results(fits)]
    if not fitted:
        return []
    data, figures = fitted[0], list[Figure]()
    for role in data.roles:
        lines = [
            Layer("line", c.times, c.mean, colour, tr("Fit {number}").format(number=mark))
            for mark, colour, result in _results(fits)
            for c in result.curves
            if c.role == role
        ]
        name, points = (
            series_title(data, role),
            Layer("points", data.times, data[role], "ink", tr("Observed")),
        )
        if lines:
            figure = over_time(data, name, name, [*lines, points])
            caption = tr("{series}: observed, and fitted by each of the fits compared").format(
                series=name
            )
            figures.append(captioned(figure, f"fitted-{role}", caption))
    return figures


def _forests(fits: _Fits) -> list[Figure]:
    results = _results(fits)[::-1]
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
            figure = Figure(title, label, "", tuple(layers), y_ticks=ticks, tab=label)
            caption = tr("{name} by each of the fits compared, with 95% intervals").format(
                name=label
            )
            figures.append(captioned(figure, f"estimates-{name}", caption, is_detail=True))
    return figures


def _warnings(fits: _Fits) -> Notices:
    warnings = tuple(
        message(m.code, "Fit {number}: {text}", number=i, text=m)
        for i, one in fits.items()
        for m in (one.result.warnings if one.result else filter(None, [one.failure]))
    )
    return Notices(warnings, tr("Warnings"), True, key="warnings")


def _blocks(fits: _Fits) -> list[Block]:
    return [*_tables(fits), _warnings(fits), *_overlays(fits), *_forests(fits)]


def _with_abridged(fits: _Fits) -> list[Block]:
    """The short report has the usable fits alone, if there are any, and says why."""
    unusable = {
        i: one.result for i, one in fits.items() if one.result and not one.result.verdict.is_usable
    }
    rest = {i: one for i, one in fits.items() if i not in unusable}
    if not unusable or not _results(rest):
        return _blocks(fits)
    short, warnings = {block.key: block for block in _blocks(rest)}, _warnings(rest)
    left_out = (
        message(
            "left_out",
            "Fit {number} is unusable, and is left out. {reason}",
            number=i,
            reason=fit.verdict.reasons[0].message,
        )
        for i, fit in unusable.items()
    )
    short[warnings.key] = replace(warnings, messages=(*left_out, *warnings.messages))
    return [
        replace(
            block,
            abridged=short.get(block.key),
            is_detail=block.is_detail or block.key not in short,
        )
        for block in _blocks(fits)
    ]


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
        tuple(_with_abridged(dict(enumerate(found.fits, start=1)))),
        (Sheet.from_records("comparison", records),) if records else (),
        first.seed,
    )
