"""Each place's result as one row: its verdict, and the few numbers by which places compare."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from epigui.core.base.messages import Message, mark, number, titled, tr
from epigui.core.base.units import TIME_UNITS, unit_text
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import Estimate, FitResult
from epigui.core.estimators.verdict import LEVELS, UNUSABLE
from epigui.core.forecasting.spec import MEDIAN, Backtest, Forecast
from epigui.core.models.model import POPULATION
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.planning import given_population
from epigui.core.places.spec import Places, SingleResult
from epigui.core.places.verdicts import latest_row, verdict_for
from epigui.report.results.forecast_titles import fan_title, forecaster_title
from epigui.report.rounding import with_interval

FAILED = "failed"
LEVEL_TITLES = LEVELS | {FAILED: mark("Failed")}  # From the best to the worst.
TIME_TITLES = {
    "first": mark("From"),
    "last": mark("To"),
    "wave_start": mark("Last wave from"),
    "origin": mark("Forecast origin"),
    "time": mark("On"),
}
_TRENDS = {
    "growing": mark("Growing"),
    "declining": mark("Declining"),
    "stable": mark("Stable"),
    "no_clear_trend": mark("Unclear"),
}
_PER = 100_000


@dataclass(frozen=True)
class Measure:
    """What a column holds. Numbers under one key mean the same, whichever result gave them."""

    key: str
    title: str = field(compare=False)
    reference: float | None = field(default=None, compare=False)  # Marked in the forest plot.
    is_count: bool = field(default=False, compare=False)

    def text(self, estimate: Estimate | None) -> str:
        if estimate is None:
            return "–"
        lower, upper = estimate.lower, estimate.upper
        if self.is_count and lower is not None and upper is not None:
            value, low, high = (f"{count:,.0f}" for count in (estimate.value, lower, upper))
            interval = tr("{low} to {high}").format(low=low, high=high)
        elif lower is None and upper is not None:
            value = number(estimate.value, 3)
            interval = tr("below {high}").format(high=number(upper, 3))
        elif estimate.value == lower and upper in (lower, None):  # No width to round by.
            value, interval = number(estimate.value, 3), ""
        else:
            value, interval = with_interval(estimate)
        return f"{value} ({interval})" if interval else value


@dataclass(frozen=True, eq=False)
class Row:
    name: str
    level: str
    reasons: tuple[Message, ...]
    result: SingleResult | None = None
    # None at all where the result is unusable.
    estimates: dict[Measure, Estimate] = field(default_factory=dict)
    times: dict[str, float] = field(default_factory=dict)  # Under the keys of `TIME_TITLES`.
    trend: str = ""  # The code of its message.
    population: float | None = None

    @property
    def data(self) -> Dataset:
        assert self.result
        return self.result.spec.data

    @property
    def level_title(self) -> str:
        return tr(LEVEL_TITLES[self.level])

    @property
    def trend_title(self) -> str:
        return tr(_TRENDS[self.trend]) if self.trend in _TRENDS else "–"


_Estimates = dict[Measure, Estimate]


def _of_fit(fit: FitResult) -> _Estimates:
    if fit.guided:
        return {
            Measure("R0", tr("R at the start"), 1.0): fit.derived["R0"],
            Measure("R_now", tr("R at the end"), 1.0): fit.derived["R_now"],
        }
    found = {Measure("R0", "R₀", 1.0): fit.derived.get("R0", Estimate(None))}
    time_unit = fit.spec.data.time_unit
    for name in (parameter.name for parameter in fit.spec.model.parameters):
        if estimate := fit.estimates.get(name):
            unit = unit_text(estimate.unit, time_unit)
            key = f"{name}_by_{time_unit}" if unit and time_unit != "day" else name
            title = f"{estimate.label}, {unit}" if unit else estimate.label
            found[Measure(key, title)] = estimate
    return found


def _of_rt(rt: Rt) -> _Estimates:
    row = latest_row(rt)
    if rt.reasons[row]:
        return {}
    mean, lower, upper = (float(values[row]) for values in (rt.mean, rt.lower, rt.upper))
    return {Measure("Rt", tr("Latest Rt"), 1.0): Estimate(mean, None, lower, upper)}


def _of_monitor(result: Monitor) -> _Estimates:
    found = _of_rt(result.rt) if result.rt else {}
    mean_r = Measure("R_effective", tr("Mean effective R, last wave"), 1.0)
    return found | {mean_r: result.waves[-1].indicators["R0"]}


def _of_forecast(result: Forecast, population: float | None) -> _Estimates:
    """At the horizon: the first series, also by head of population, and the deaths."""
    times = (result.origin, *result.times)
    days = round((times[-1] - times[-2]) * TIME_UNITS[result.spec.data.time_unit].days)
    flows = [fan for fan in result.fans if fan.totals is not None]
    first = next((fan for fan in result.fans if fan.role in result.spec.data.roles), result.fans[0])
    found: _Estimates = {}
    for fan in dict.fromkeys([first, *(fan for fan in flows if fan.role == "deaths")]):
        key, title = fan.role + "_reported_or_not" * fan.has_unreported, fan_title(result, fan)
        if fan in flows and days != 1:
            key = f"{key}_in_{days}_days"
            title = tr("{series} in the horizon's last {days} days").format(series=title, days=days)
        else:
            title = tr("{series} on the horizon's last day").format(series=title)
        median, lower, upper = fan.quantiles[[MEDIAN, 0, -1], -1].tolist()
        if fan is first and population:
            rate = Measure(
                f"{key}_per_{_PER}",
                tr("{series} per {count} people").format(series=title, count=number(_PER)),
            )
            factor = _PER / population
            found[rate] = Estimate(factor * median, None, factor * lower, factor * upper)
        found[Measure(key, title, is_count=True)] = Estimate(median, None, lower, upper)
        if fan in flows and fan.digest:
            whole, name = fan.digest.whole.value, fan_title(result, fan)
            title = tr("{series} over the whole horizon").format(series=name)
            measure = Measure(f"{fan.role}_in_all", title, is_count=True)
            found[measure] = Estimate(whole.median, None, whole.lower, whole.upper)
        if result.what_if:
            averted = result.what_if.averted[fan.role]
            title = titled(fan_title(result, fan), tr("Averted"))
            measure = Measure(f"{fan.role}_averted", title, 0.0, is_count=True)
            found[measure] = Estimate(averted.median, None, averted.lower, averted.upper)
    return found


def _of_backtest(result: Backtest) -> _Estimates:
    found = {}
    for score in result.scores:
        if (score.role, score.ahead) == (result.first_role, 0) and score.forecaster != "naive":
            title = tr("Relative WIS: {name}").format(name=forecaster_title(score.forecaster))
            measure = Measure(f"relative_wis_{score.forecaster}", title, 1.0)
            found[measure] = Estimate(score.relative_wis)
    return found


def _numbers(result: SingleResult, population: float | None) -> tuple[_Estimates, dict[str, float]]:
    """With the times that they are of."""
    match result:
        case FitResult():
            first = result.guided.take_off if result.guided else result.start
            return _of_fit(result), {"first": first, "last": result.times[-1]}
        case Rt():
            return _of_rt(result), {"time": result.times[latest_row(result)]}
        case Monitor():
            last = result.rt.times[latest_row(result.rt)] if result.rt else result.times[-1]
            return _of_monitor(result), {"wave_start": result.waves[-1].first, "time": last}
        case Forecast():
            times = {"origin": result.origin, "time": result.times[-1]}
            return _of_forecast(result, population), times
        case Backtest():
            return _of_backtest(result), {"first": result.origins[0], "last": result.origins[-1]}


def _population(result: SingleResult) -> float | None:
    """Given or read, but never estimated."""
    fit = result.spec.fit if isinstance(result, Forecast) else result
    if isinstance(fit, FitResult) and POPULATION in fit.estimates:
        return None
    return given_population(result.spec) or result.spec.data.population


def _finite(estimate: Estimate) -> Estimate:
    value, lower, upper = (
        float(one) if one is not None and math.isfinite(one) else None
        for one in (estimate.value, estimate.lower, estimate.upper)
    )
    return Estimate(value, None, lower, upper)


def _row(name: str, outcome: SingleResult | Message) -> Row:
    if isinstance(outcome, Message):
        return Row(name, FAILED, (outcome,))
    verdict, population = verdict_for(outcome), _population(outcome)
    reasons = tuple(reason.message for reason in verdict.reasons)
    row = Row(name, verdict.level, reasons, outcome, population=population)
    if verdict.level == UNUSABLE:
        return row
    estimates, times = _numbers(outcome, population)
    finite = {measure: _finite(one) for measure, one in estimates.items()}
    return replace(
        row,
        estimates={measure: one for measure, one in finite.items() if one.value is not None},
        times={key: float(time) for key, time in times.items()},
        trend=outcome.trend.code if isinstance(outcome, Rt | Monitor) else "",
    )


def rows_of(result: Places) -> list[Row]:
    return [_row(name, outcome) for name, outcome in result.outcomes.items()]


def measures_of(rows: Iterable[Row]) -> list[Measure]:
    return list(dict.fromkeys(measure for row in rows for measure in row.estimates))


def ranked(rows: Sequence[Row], measure: Measure) -> list[Row]:
    """Those that have this number, the highest first."""
    having = (row for row in rows if measure in row.estimates)
    return sorted(having, key=lambda row: -(row.estimates[measure].value or 0.0))
