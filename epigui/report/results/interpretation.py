"""What a result means, in a sentence or two, for those whose description does not open with it."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from epigui.core.base.messages import number, tr
from epigui.core.estimators.spec import Comparison
from epigui.core.forecasting.spec import MEDIAN, Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.result import Study
from epigui.core.study.summary import Performance
from epigui.report.automatic_names import scenario_title
from epigui.report.results.compartments import percent
from epigui.report.results.forecast_numbers import leading_sentence
from epigui.report.results.forecast_titles import fan_title, forecaster_title, role_name
from epigui.report.results.study_tables import estimator_title


def _simulation(result: SimulationResult) -> str:
    s = result.summary
    text = tr("The number infectious peaks at {peak}, at time {time}.").format(
        peak=number(s.peak, 3), time=number(s.peak_time, 3)
    )
    if s.r0 is not None:
        varies = result.spec.model.varies_in_time
        first = (
            tr("R₀ changes with time, and is {value} at time 0.")
            if varies
            else tr("R₀ is {value}.")
        )
        text = first.format(value=number(s.r0, 3)) + " " + text
    if s.final_size is not None:
        share = percent(s.final_size / result.hosts)
        text += " " + tr("In the end {share} of the population have been infected.").format(
            share=share
        )
    if result.ensemble:
        text += " " + tr("These figures are deterministic.")
    return text


def _sweep(result: Sweep) -> str:
    peaks = result.outcomes["peak"][np.isfinite(result.outcomes["peak"])]
    if not len(peaks):
        return ""
    text = tr("Over these values the peak lies between {low} and {high} people.")
    return text.format(low=number(float(peaks.min()), 3), high=number(float(peaks.max()), 3))


def _scenarios(result: Scenarios) -> str:
    first, best = result.scenarios[0], min(result.scenarios, key=lambda s: s.figures["peak"].value)
    if best is first:
        return tr("No scenario has a lower peak than “{name}”.").format(
            name=scenario_title(first.name)
        )
    return tr(
        "“{name}” has the lowest peak: {peak} people, against {usual} under “{first}”."
    ).format(
        name=scenario_title(best.name),
        peak=number(best.figures["peak"].value, 3),
        usual=number(first.figures["peak"].value, 3),
        first=scenario_title(first.name),
    )


def _comparison(result: Comparison) -> str:
    fits = [one.result for one in result.fits if one.result and one.result.verdict.is_usable]
    values = [r0 for fit in fits if (r0 := fit.derived["R0"].value) is not None]
    text = tr("{usable} of {count} fits are usable.").format(
        usable=len(fits), count=len(result.fits)
    )
    if len(values) > 1:
        text += " " + tr("Their estimates of R₀ lie between {low} and {high}.").format(
            low=number(min(values), 3), high=number(max(values), 3)
        )
    return text


def _forecast(result: Forecast) -> str:
    fan = result.fans[0]
    if sentence := leading_sentence(result, fan):
        return sentence
    median, low, high = (f"{value:,.0f}" for value in fan.quantiles[[MEDIAN, 0, -1], -1])
    return tr(
        "{series} at {time}: the median forecast is {median} (95% range {low} to {high})."
    ).format(
        series=fan_title(result, fan),
        time=result.spec.data.time_text(result.times[-1]),
        median=median,
        low=low,
        high=high,
    )


def _backtest(result: Backtest) -> str:
    pooled = [s for s in result.scores if (s.role, s.ahead) == (result.first_role, 0)]
    best, series = min(pooled, key=lambda s: s.relative_wis or s.wis), role_name(result.first_role)
    if best.forecaster == "naive" or best.relative_wis is None:
        return tr("{series}: no forecaster beat the naive one.").format(series=series)
    return tr(
        "{series}: the best forecaster here was “{name}”, with {ratio} times the naive one's "
        "score. Its 95% intervals covered {share} of the counts."
    ).format(
        series=series,
        name=forecaster_title(best.forecaster),
        ratio=number(best.relative_wis, 2),
        share=f"{best.coverage95:.0%}",
    )


def winner_sentence(result: Study, rows: list[Performance]) -> str:
    lowest = Counter(row.estimator for row in rows if row.is_lowest)
    if not lowest:
        return ""
    name, count = lowest.most_common(1)[0]
    return tr(
        "“{name}” has the lowest RMSE in {count} of {cells} cells; in {clear} of them by more "
        "than Monte Carlo error."
    ).format(
        name=estimator_title(name),
        count=count,
        cells=len(result.spec.cells),
        clear=sum(row.estimator == name and row.verdict == "best" for row in rows),
    )


_SENTENCES: dict[type, Callable[[Any], str]] = {
    SimulationResult: _simulation,
    Analysis: lambda result: _simulation(result.run),
    Sweep: _sweep,
    Scenarios: _scenarios,
    Comparison: _comparison,
    Forecast: _forecast,
    Backtest: _backtest,
    Study: lambda result: winner_sentence(result, result.performances()),
}


def interpretation(result: object) -> str:
    return _SENTENCES[type(result)](result) if type(result) in _SENTENCES else ""
