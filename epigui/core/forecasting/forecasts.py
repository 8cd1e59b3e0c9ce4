"""Run a forecast spec."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, listing, mark, message, require_one_of, tr
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.data.cleaning import as_of
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.forecasting import rolling
from epigui.core.forecasting.checks import check_measures
from epigui.core.forecasting.fans import fans_of
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.general import training_notes
from epigui.core.forecasting.history import History, forecast_roles, whole_history
from epigui.core.forecasting.limits import is_near_population
from epigui.core.forecasting.outlook import outlook_of
from epigui.core.forecasting.spec import FIT, Fan, Forecast, ForecastSpec, Losses
from epigui.core.monitoring.completeness import incomplete_warnings
from epigui.core.monitoring.ledger import ACTIVE, CASES
from epigui.core.solvers.methods import check_positive

_CHECKED_ORIGINS, _FEWEST_ORIGINS = 12, 4
_LONGEST_CHECK = 8  # Weeks.
_LEAST_COVERAGE = 0.75
_STALE_WEEKS = 4  # A series that stopped longer ago is not forecast.


def _supported_rows(spec: ForecastSpec, history: History, horizon: int, progress: Progress) -> int:
    """How far ahead, in whole weeks, it has lately matched `naive` with intervals that hold."""
    span, name, role = history.span, spec.forecaster, history.role
    needed = FORECASTERS[name].rows_needed(span, spec.settings)
    horizon = min(horizon, _LONGEST_CHECK * span)
    origins = len(history) - 1 - (span + (span > 1)) * np.arange(_CHECKED_ORIGINS, 0, -1)
    if len(origins := origins[origins >= needed - 1]) < _FEWEST_ORIGINS:
        return 0
    if not len(origins := origins[~history.ledger.missing[origins, CASES]]):
        return 0
    if FORECASTERS[name].goes_by_series:  # The others would only take time.
        spec = replace(spec, data=spec.data.only(["cases", role]))
    if spec.knowledge and name == "ensemble":
        # By name alone, since a guided fit at every origin would take seconds.
        spec = replace(spec, knowledge=Knowledge(spec.knowledge.name))
    names, times = list(dict.fromkeys(["naive", name])), history.times[origins]
    forecasts = rolling.rolling_forecasts(spec, role, names, times, horizon, progress)
    for first in range(0, horizon, span):
        ahead = np.arange(first, min(first + span, horizon)) + 1
        scores = rolling.scores_of(forecasts, history, origins, role, ahead)
        if len(scores) < len(names) or scores[-1].forecasts < _FEWEST_ORIGINS * len(ahead):
            return first
        if scores[-1].wis > scores[0].wis or scores[-1].coverage95 < _LEAST_COVERAGE:
            return first
    return horizon


def _beyond(rows: int, days: float) -> Message:
    if not rows:
        return message(
            "beyond_backtest",
            "No backtest supports this forecast: in the weeks before, it did worse than repeating "
            "the last value, its intervals missed too often, or the data are too short to tell.",
        )
    return message(
        "beyond_backtest",
        "A backtest of the weeks before supports this forecast for {days} days only. Read the rest "
        "as what would follow if nothing changed.",
        days=f"{rows * days:.0f}",
    )


def _left_out(roles: list[str]) -> Message:
    return message(
        "not_forecast",
        "This forecaster leaves out {series}: it knows only cases, recoveries and deaths, or there "
        "are too few observations.",
        series=listing(roles),
    )


def _other_fans(spec: ForecastSpec, roles: list[str], times: Floats, past: Floats) -> list[Fan]:
    """At the times of the first series, also where another's last rows are missing."""
    kind, fans = FORECASTERS[spec.forecaster], []
    known = spec.data if spec.origin is None else as_of(spec.data, spec.origin)
    for role in (role for role in roles if role in forecast_roles(known)):
        history = History(known, spec.settings, None, role)
        ahead = np.round((times - history.times[-1]) / history.step).astype(int)
        if ahead[0] < 1:  # It goes on after the first series has stopped.
            history = History(known, spec.settings, float(times[0] - history.step), role)
            ahead = np.round((times - history.times[-1]) / history.step).astype(int)
        if kind.suits(history, spec.settings) and ahead[0] <= _STALE_WEEKS * history.span:
            bench = Bench(history, spec.settings, lambda _: None, spec.knowledge, spec.elsewhere)
            quantiles = rolling.possible_quantiles(bench.get(kind), history, int(ahead[-1]))
            fans += fans_of(spec, history, quantiles[:, ahead - 1], times, past)
    return fans


def forecast(spec: ForecastSpec, progress: Progress = SILENT) -> Forecast:
    require_one_of(tr("forecaster"), spec.forecaster, [*FORECASTERS, FIT])
    check_positive(tr("The threshold"), spec.threshold)
    check_measures(spec)
    if spec.forecaster == FIT:
        from epigui.core.forecasting.from_fit import forecast_from_fit  # Loads the engine.

        return forecast_from_fit(spec, progress)
    kind, settings = FORECASTERS[spec.forecaster], spec.settings
    first, *others = forecast_roles(spec.data)
    history = History(spec.data, settings, spec.origin, first)
    horizon = rolling.rows_ahead(spec.horizon, settings, history.days)
    rolling.require_suited(kind, history, settings)

    def report(losses: Losses) -> None:
        progress.update(0.1, lambda: losses)

    forecaster = Bench(history, settings, report, spec.knowledge, spec.elsewhere).get(kind)
    quantiles = rolling.possible_quantiles(forecaster, history, horizon)
    times = history.times[-1] + history.step * np.arange(horizon + 1)
    past = (history if spec.origin is None else whole_history(spec.data, settings, first)).times
    fans = fans_of(spec, history, quantiles, times[1:], past)
    fans += _other_fans(spec, others, times[1:], past)
    shown = [fan.role for fan in fans]
    if spec.capacity:
        require_one_of(tr("series"), spec.capacity.role, shown)
    warnings = list(incomplete_warnings(spec.data, spec.origin))
    notes, outlook = list(spec.elsewhere.notes) if spec.elsewhere else [], {}
    if history.is_ledger:
        warnings += history.ledger.warnings
        notes += history.ledger.notes
        if is_near_population(quantiles, history):
            text = mark(
                "This forecast uses up most of the people not yet counted as cases, and is held "
                "back by that alone. Forecast from a fitted model, which follows their immunity."
            )
            warnings.append(message("near_population", text))
        now = np.full((len(quantiles), 1), history.values[-1, ACTIVE] / history.scale)
        active = np.hstack([now, quantiles[..., ACTIVE]])
        outlook = outlook_of(times, active, spec.threshold, (0.5, 0.0, 1.0))
    if spec.forecaster in ("general", "ensemble"):
        notes += training_notes(spec.data, times[0])
    if absent := [role for role in others if role not in shown]:
        notes.append(_left_out(absent))
    supported = None
    if spec.is_checked:
        rows = _supported_rows(spec, history, horizon, Part(progress, 0.2, 1))
        supported = float(times[rows])
        if rows < horizon:
            warnings.append(_beyond(rows, history.days))
    return Forecast(
        spec,
        float(times[0]),
        times[1:],
        past,
        tuple(fans),
        outlook,
        forecaster.r0(history, horizon),
        tuple(forecaster.losses),
        supported,
        tuple(notes),
        tuple(warnings),
        weights=forecaster.weights(history),
    )
