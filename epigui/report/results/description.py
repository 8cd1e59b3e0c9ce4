"""Waves, summaries, tests and fitted distributions, described."""

from dataclasses import asdict
from statistics import NormalDist
from typing import Any

import numpy as np

from epigui.core.base.messages import coded, listing, mark, number, titled, tr
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description, HypothesisTest, Period
from epigui.report.blocks import (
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
from epigui.report.palette import colour_of
from epigui.report.results.data import (
    data_notices,
    findings_json,
    over_time,
    reading_sentence,
    series_title,
)

_DISTRIBUTION_TITLES = {
    "poisson": mark("Poisson"),
    "negbin": mark("Negative binomial"),
    "gamma": mark("Gamma"),
    "normal": mark("Normal"),
    "uniform": mark("Uniform"),
}


_WORDS = {"min": mark("min"), "max": mark("max")}


def _periods(result: Description) -> tuple[Period, ...]:
    """One wave that is all the data is not shown twice."""
    total, waves = result.total, result.waves
    return (total,) if len(waves) == 1 and waves[0].first == total.first else (*waves, total)


def _name(period: Period) -> str:
    return tr("Wave {number}").format(number=period.number) if period.number else tr("Total")


def _p(test: HypothesisTest | None) -> str:
    return "–" if test is None else "< 0.001" if test.p < 0.001 else f"{test.p:.3f}"


def _statistic(test: HypothesisTest | None) -> str:
    if test and test.statistic > 1e9:
        return "> 1e9"
    return number(test.statistic if test else None, 3)


def _time(data: Dataset, time: float | None) -> Value:
    return data.time_text(time) if time is not None and data.calendar else time


def curve_figure(result: Description) -> Figure:
    data, role = result.spec.data, result.role
    name, borders = series_title(data, role), np.array([wave.first for wave in result.waves])
    average = tr("Average of {count} observations").format(count=result.average_rows)
    layers = [
        Layer("bars", data.times, data[role], colour_of(role), name),
        Layer("line", data.times, result.average, "ink", average),
        Layer("rule", borders, np.zeros(0), "grey", tr("Start of a wave")),
    ]
    caption = tr("{series}: the epidemic curve, its moving average and the starts of its waves")
    figure = over_time(data, tr("Epidemic curve"), name, layers)
    return captioned(figure, "curve", caption.format(series=name))


def _quantile_figure(result: Description, period: Period) -> Figure | None:
    data = result.spec.data
    values = data[result.role][(data.times >= period.first) & (data.times <= period.last)]
    values = np.sort(values[~np.isnan(values)])
    if len(values) < 3:
        return None
    levels = (np.arange(len(values)) + 0.625) / (len(values) + 0.25)
    scores = np.array([NormalDist().inv_cdf(level) for level in levels])
    line = values.mean() + values.std(ddof=1) * scores[[0, -1]]
    name = series_title(data, result.role)
    layers = (
        Layer("points", scores, values, colour_of(result.role), name),
        Layer("dashed", scores[[0, -1]], line, "ink", tr("If normal")),
    )
    title = tr("Normal Q-Q plot: {period}").format(period=_name(period))
    return Figure(
        title,
        tr("Normal quantile"),
        name,
        layers,
        tab=f"Q-Q {period.number or ''}".strip(),
        key=f"qq-{period.number or 'total'}",
        caption=titled(name, title),
        is_detail=True,
    )


def _summary_table(result: Description, role: str) -> Table:
    data, rows = result.spec.data, []
    for period in _periods(result):
        s = period.summaries[role]
        peak_time = "–" if s.peak_time is None else data.time_text(s.peak_time)
        numbers = (number(v, 5) for v in (s.mean, s.median, s.min, s.max, s.sd, s.sum))
        rows.append((_name(period), f"{s.rows:,}", *numbers, number(s.skewness, 3), peak_time))
    columns = (
        "",
        tr("Sample size"),
        tr("Mean"),
        tr("Median"),
        tr("Min"),
        tr("Max (peak)"),
        tr("SD"),
        tr("Sum"),
        tr("Skewness"),
        tr("Peak on"),
    )
    name = series_title(data, role)
    caption = tr("{series}: descriptive statistics by wave").format(series=name)
    return Table(
        name, columns, rows, numeric=tuple(range(1, 10)), key=f"statistics-{role}", caption=caption
    )


def _test_table(result: Description) -> Table:
    data = result.spec.data
    rows = [
        (
            _name(p),
            data.time_text(p.first),
            data.time_text(p.last),
            *(
                cell
                for t in (p.normality, p.dispersion, p.dispersion_around_trend)
                for cell in (_statistic(t), _p(t))
            ),
        )
        for p in _periods(result)
    ]
    columns = (
        "",
        tr("From"),
        tr("To"),
        "Shapiro–Wilk W",
        "p",
        tr("Dispersion index"),
        "p",
        tr("Around the trend"),
        "p",
    )
    note = tr(
        "The dispersion index is variance over mean, and 1 for Poisson counts. A trend inflates "
        "it, which the index around the trend allows for. A dash: too few observations or, for "
        "Shapiro–Wilk, over 5,000."
    )
    title = tr("Normality and dispersion: {name}").format(name=series_title(data, result.role))
    caption = tr("{series}: tests of normality and dispersion by wave").format(
        series=series_title(data, result.role)
    )
    return Table(title, columns, rows, note, tuple(range(1, 9)), key="tests", caption=caption)


def _distribution_table(result: Description) -> Table:
    rows = [
        (
            _name(period) if fit is period.laws[0] else "",
            tr(_DISTRIBUTION_TITLES[fit.law]),
            listing(
                f"{tr(_WORDS.get(name, name))} {number(value)}"
                for name, value in fit.parameters.items()
            ),
            f"{fit.aic - period.laws[0].aic:,.1f}",
            _statistic(fit.test),
            fit.test.df if fit.test else None,
            _p(fit.test),
        )
        for period in _periods(result)
        for fit in period.laws
    ]
    note = tr(
        "Best first. All distributions are fitted as probabilities of whole counts, so their AICs "
        "compare. The χ² test allows for the estimated parameters; a small p rejects the "
        "distribution. It treats the observations as independent draws from one distribution, "
        "which counts with a trend are not."
    )
    columns = ("", tr("Distribution"), tr("Parameters"), "ΔAIC", "χ²", tr("df"), "p")
    caption = tr("{series}: distributions fitted to the counts of each wave").format(
        series=series_title(result.spec.data, result.role)
    )
    return Table(
        tr("Fitted distributions"),
        columns,
        rows,
        note,
        (3, 4, 5, 6),
        key="distributions",
        caption=caption,
    )


def _period_json(data: Dataset, period: Period) -> dict[str, Any]:
    fields = asdict(period)
    for summary in fields["summaries"].values():
        summary["peak_time"] = _time(data, summary["peak_time"])
    return fields | {"first": _time(data, period.first), "last": _time(data, period.last)}


def description_json(result: Description) -> dict[str, Any]:
    data = result.spec.data
    return {
        "series": result.role,
        "waves": [_period_json(data, wave) for wave in result.waves],
        "total": _period_json(data, result.total),
        **findings_json(data),
        "notes": coded((*data.notes, *result.notes)),
    }


def _sheets(result: Description) -> tuple[Sheet, ...]:
    summaries, tests, laws = [], [], []
    nothing = dict.fromkeys(("statistic", "p", "df"))
    for period in (*result.waves, result.total):
        fields = _period_json(result.spec.data, period)
        wave = {
            "wave": str(period.number or "total"),
            "first": fields["first"],
            "last": fields["last"],
        }
        summaries += [wave | {"series": role} | s for role, s in fields["summaries"].items()]
        for name in ("normality", "dispersion", "dispersion_around_trend"):
            tests.append(wave | {"test": name} | (fields[name] or nothing))
        for fit in fields["laws"]:
            parameters = " ".join(
                f"{name}={value:.10g}" for name, value in fit["parameters"].items()
            )
            test = fit.pop("test") or nothing
            laws.append(wave | fit | {"parameters": parameters} | test)
    named = {"summaries": summaries, "tests": tests, "laws": laws}
    return tuple(Sheet.from_records(name, records) for name, records in named.items() if records)


def describe_description(result: Description) -> Document:
    data = result.spec.data
    quantiles = (_quantile_figure(result, period) for period in _periods(result))
    return Document(
        tr("Description of {data}").format(data=data.title),
        (
            Paragraph(reading_sentence(data), is_detail=True),
            curve_figure(result),
            *(
                _summary_table(result, role)
                for role in sorted(data.roles, key=lambda r: r != result.role)
            ),
            _test_table(result),
            _distribution_table(result),
            *filter(None, quantiles),
            Notices(result.notes, tr("About these figures")),
            *data_notices(data),
        ),
        _sheets(result),
    )
