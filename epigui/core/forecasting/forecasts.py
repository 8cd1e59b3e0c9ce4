"""Run a forecast spec."""

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, message, require_one_of, tr
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.forecasting import rolling
from epigui.core.forecasting.checks import check_measures
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.from_fit import forecast_from_fit
from epigui.core.forecasting.history import History
from epigui.core.forecasting.outlook import outlook_of
from epigui.core.forecasting.spec import Fan, Forecast, ForecastSpec
from epigui.core.monitoring.completeness import incomplete_warnings
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, RECOVERED, ROLES
from epigui.core.solvers.methods import check_positive

_CHECKED_ORIGINS, _FEWEST_ORIGINS = 12, 4
_LONGEST_CHECK = 8  # Weeks.
_LEAST_COVERAGE = 0.75


def _supported_rows(spec: ForecastSpec, history: History, horizon: int, progress: Progress) -> int:
    """How far ahead, in whole weeks, it has lately matched `naive` with intervals that hold."""
    span, name = history.span, spec.forecaster
    needed = FORECASTERS[name].rows_needed(span, spec.settings)
    horizon = min(horizon, _LONGEST_CHECK * span)
    origins = len(history) - 1 - (span + (span > 1)) * np.arange(_CHECKED_ORIGINS, 0, -1)
    if len(origins := origins[origins >= needed - 1]) < _FEWEST_ORIGINS:
        return 0
    if not len(origins := origins[~history.ledger.missing[origins, CASES]]):
        return 0
    names, times = list(dict.fromkeys(["naive", name])), history.times[origins]
    forecasts = rolling.rolling_forecasts(spec.data, spec.settings, names, times, horizon, progress)
    outcomes = history.outcomes(origins, horizon)
    for first in range(0, horizon, span):
        rows = np.arange(first, min(first + span, horizon))
        scores = rolling.scores_of(forecasts, outcomes, CASES, rows, 0)
        if not scores or scores[-1].forecasts < _FEWEST_ORIGINS * len(rows):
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


def _fans(history: History, whole: History, quantiles: Floats) -> tuple[Fan, ...]:
    ledger, fans = history.ledger, []
    for role in (CASES, RECOVERED, DEATHS, ACTIVE):
        if role == DEATHS and not ledger.has_deaths:
            continue
        own, totals = quantiles[..., role].copy(), None
        if role != ACTIVE:
            totals = ledger.before[role] + ledger.values[:, role].sum() + np.cumsum(own, axis=1)
            totals = np.minimum(totals, ledger.population or np.inf)
        past = np.where(whole.ledger.missing[:, role], np.nan, whole.values[:, role])
        is_assumed = ledger.is_assumed and role in (RECOVERED, ACTIVE)
        if role in (RECOVERED, ACTIVE) and not is_assumed:
            past[whole.ledger.reported :] = np.nan
        fans.append(Fan(ROLES[role], own, past, totals, is_assumed))
    return tuple(fans)


def forecast(spec: ForecastSpec, progress: Progress = SILENT) -> Forecast:
    require_one_of(tr("forecaster"), spec.forecaster, [*FORECASTERS, "fit"])
    check_positive(tr("The threshold"), spec.threshold)
    check_measures(spec)
    if spec.forecaster == "fit":
        return forecast_from_fit(spec, progress)
    kind, settings = FORECASTERS[spec.forecaster], spec.settings
    history = History(spec.data, settings, spec.origin)
    horizon = rolling.rows_ahead(spec.horizon, settings, history.days)
    rolling.require_rows(history, kind.rows_needed(history.span, settings), tr(kind.title))
    bench = Bench(history, settings, lambda losses: progress.update(0.1, lambda: losses))
    forecaster = bench.get(kind)
    quantiles = rolling.possible_quantiles(forecaster, history, horizon)
    times = history.times[-1] + history.step * np.arange(horizon + 1)
    whole = history if spec.origin is None else History(spec.data, settings)
    warnings = [*incomplete_warnings(spec.data, spec.origin), *history.ledger.warnings]
    supported = None
    if spec.is_checked:
        rows = _supported_rows(spec, history, horizon, Part(progress, 0.2, 1))
        supported = float(times[rows])
        if rows < horizon:
            warnings.append(_beyond(rows, history.days))
    now = np.full((len(quantiles), 1), history.values[-1, ACTIVE])
    return Forecast(
        spec,
        float(times[0]),
        times[1:],
        whole.times,
        _fans(history, whole, quantiles),
        outlook_of(
            times, np.hstack([now, quantiles[..., ACTIVE]]), spec.threshold, (0.5, 0.0, 1.0)
        ),
        forecaster.r0(history, horizon),
        tuple(forecaster.losses),
        supported,
        history.ledger.notes,
        tuple(warnings),
    )
