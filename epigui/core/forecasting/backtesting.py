"""Run a backtest spec: rolling-origin scores, and accuracy one row ahead."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import EpiGUIError, InputError, Message, message, require_one_of, tr
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.description.describing import waves_at
from epigui.core.forecasting import rolling
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.general import training_notes
from epigui.core.forecasting.history import History, forecast_roles
from epigui.core.forecasting.scores import accuracy
from epigui.core.forecasting.spec import ACTUAL, FIT, Backtest, BacktestSpec, Score, WaveSummary
from epigui.core.monitoring.completeness import incomplete_warnings
from epigui.core.monitoring.ledger import ACTIVE, ROLES

_FIRST_WEEK = 13
_MOST_ORIGINS, _MOST_FITS = 90, 24
_FEWEST_ORIGINS = 3
_TRAINING = 0.8
_JOINING_LATER = ("seasonal", "lstm")  # They need long histories, which the others do not wait for.


def _one_row_ahead(
    spec: BacktestSpec, names: list[str], history: History, split: int, progress: Progress
) -> dict[str, dict[str, Floats]]:
    """The networks learn from the rows before `split` only."""
    settings = spec.settings
    training = History(spec.data, settings, float(history.times[split - 1]), history.role)
    bench = Bench(
        training, settings, lambda _: progress.update(1.0), spec.knowledge, spec.elsewhere
    )
    origins = np.arange(len(history) - 1)
    found = {ACTUAL: history.outcomes(origins, 1)[:, 0]}
    for name in names:
        if FORECASTERS[name].suits(training, settings):
            found[name] = bench.get(FORECASTERS[name]).medians(history, origins, 1)[:, 0]
    return {
        role: {name: values[:, column] / history.scale for name, values in found.items()}
        for role, column in history.scored.items()
    }


def _summaries(
    spec: BacktestSpec, times: Floats, estimated: dict[str, dict[str, Floats]]
) -> list[WaveSummary]:
    summaries = []
    for wave, rows in enumerate(
        waves_at(spec.data, spec.waves, times, next(iter(estimated))), start=1
    ):
        for role, sources in estimated.items():
            if not (used := rows & np.isfinite(sources[ACTUAL])).any():
                continue
            for source, values in sources.items():
                y = values[used]
                sd = float(y.std(ddof=1)) if len(y) > 1 else None
                centres = float(y.mean()), float(np.median(y))
                peak = float(y.max()), float(times[used][y.argmax()])
                summaries.append(
                    WaveSummary(wave, role, source, *centres, sd, float(y.sum()), *peak)
                )
    return summaries


def _names(spec: BacktestSpec, history: History) -> list[str]:
    """Without the fit. Those not asked for by name are left out where they cannot be used."""
    for name in spec.forecasters:
        require_one_of(tr("forecaster"), name, [*FORECASTERS, FIT])
        if name != FIT:
            rolling.require_suited(FORECASTERS[name], history, spec.settings)
        elif spec.fit is None:
            raise InputError("no_fit", "Fit a model first, to forecast from it.")
    every = [
        name
        for name, kind in FORECASTERS.items()
        if (history.span > 1 or name != "naive-weekday")
        and (history.is_ledger or not kind.needs_ledger)
        and history.days <= kind.longest_row
    ]
    return [name for name in dict.fromkeys(["naive", *(spec.forecasters or every)]) if name != FIT]


def _origins(spec: BacktestSpec, names: list[str], history: History, horizon: int) -> Ints:
    awaited = [name for name in names if spec.forecasters or name not in _JOINING_LATER]
    needed = max(FORECASTERS[name].rows_needed(history.span, spec.settings) for name in awaited)
    incomplete = int(history.is_incomplete.sum())
    rolling.require_rows(
        history, needed + horizon + incomplete + _FEWEST_ORIGINS - 1, tr("This backtest")
    )
    last = len(history) - 1 - horizon - incomplete
    first = max(needed, min(_FIRST_WEEK * history.span, (last + 1) // 2)) - 1
    stride = math.ceil((last + 1 - first) / (_MOST_FITS if spec.fit else _MOST_ORIGINS))
    stride += history.span > 1 and stride % history.span == 0  # Origins go round the weekdays.
    origins = np.arange(first, last + 1, stride)
    if not len(origins := origins[~history.ledger.missing[origins, 0]]):
        raise InputError("too_short", "Too many observations are missing for a backtest.")
    return np.asarray(origins)


def _refitted(
    spec: BacktestSpec, times: Floats, horizon: int, progress: Progress
) -> tuple[list[dict[str, Floats]], list[Message]]:
    """The fit's quantiles from each origin, by series; none where it cannot be made."""
    from epigui.core.forecasting.fitted.members import fit_quantiles  # Loads the engine.

    assert spec.fit
    found, reasons, settings = [], [], spec.settings
    for i, time in enumerate(times.tolist()):
        part = Part(progress, i / len(times), (i + 1) / len(times))
        try:
            found.append(
                fit_quantiles(spec.fit, time, horizon, settings.weekly, settings.seed, part)
            )
        except EpiGUIError as error:
            found.append({})
            reasons.append(error.message)
    if not reasons:
        return found, []
    failed = message(
        "fit_failed",
        "The model could not be fitted at {failed} of {count} origins, and is scored on the others "
        "alone. The last reason: {reason}",
        failed=len(reasons),
        count=len(times),
        reason=reasons[-1],
    )
    return found, [failed]


def _scores(
    spec: BacktestSpec,
    names: list[str],
    history: History,
    times: Floats,
    horizon: int,
    fitted: list[dict[str, Floats]],
    progress: Progress,
) -> list[Score]:
    """Of one history's series, from those of the `times` at which it has a count."""
    rows = np.round((times - history.times[0]) / history.step).astype(int)
    needed = FORECASTERS["naive"].rows_needed(history.span, spec.settings)
    is_used = (rows >= needed - 1) & (rows < len(history) - 1)
    is_used[is_used] = ~history.ledger.missing[rows[is_used], 0]
    origins, role = rows[is_used], history.role
    forecasts = rolling.rolling_forecasts(spec, role, names, times[is_used], horizon, progress)
    if fitted:
        forecasts[FIT] = np.full_like(forecasts["naive"], np.nan)
        for i, own in enumerate(compress(fitted, is_used)):
            for name in own.keys() & history.scored.keys() - {ROLES[ACTIVE]}:
                forecasts[FIT][i, :, history.scored[name]] = own[name].T
    every = np.arange(1, horizon + 1)
    return [
        replace(score, ahead=ahead)
        for name in history.scored
        for ahead, pooled in enumerate([every, *every[:, None]])
        for score in rolling.scores_of(forecasts, history, origins, name, pooled)
    ]


def backtest(spec: BacktestSpec, progress: Progress = SILENT) -> Backtest:
    settings = spec.settings
    histories = [History(spec.data, settings, None, role) for role in forecast_roles(spec.data)]
    history = histories[0]
    horizon, names = rolling.rows_ahead(spec.horizon, settings, history.days), _names(spec, history)
    origins = _origins(spec, names, history, horizon)
    fitted: list[dict[str, Floats]] = []
    warnings = list(incomplete_warnings(spec.data))
    notes = list(spec.elsewhere.notes) if spec.elsewhere else []
    if history.is_ledger:
        warnings += history.ledger.warnings
        notes += history.ledger.notes
    shares = np.linspace(0.6 if spec.fit else 0.0, 0.95, len(histories) + 1)
    if spec.fit:
        fitted, failures = _refitted(spec, history.times[origins], horizon, Part(progress, 0, 0.6))
        warnings += failures
    scores = []
    for one, done, reached in zip(histories, shares, shares[1:], strict=False):
        part = Part(progress, done, reached)
        scores += _scores(spec, names, one, history.times[origins], horizon, fitted, part)
    incomplete = int(history.is_incomplete.sum())
    split = max(round(_TRAINING * (len(history) - incomplete)), int(origins[0]) + 1)
    estimated, times = _one_row_ahead(spec, names, history, split, progress), history.times[1:]
    is_test = times >= history.times[split]
    accuracies = [
        accuracy(name, role, part, sources[ACTUAL][used], values[used])
        for role, sources in estimated.items()
        for part, rows in (("training", ~is_test), ("test", is_test))
        if (used := rows & np.isfinite(sources[ACTUAL])).any()
        for name, values in sources.items()
        if name != ACTUAL
    ]
    if {"general", "ensemble"} & set(names):
        notes += training_notes(spec.data, history.times[origins[0]])
    if incomplete:
        notes.append(message("not_scored", "The days that may be incomplete are not scored."))
    return Backtest(
        spec,
        history.times[origins],
        history.days,
        tuple(scores),
        tuple(accuracies),
        tuple(_summaries(spec, times, estimated)),
        times,
        estimated,
        float(history.times[split]),
        tuple(notes),
        tuple(warnings),
    )
