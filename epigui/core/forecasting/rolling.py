"""Forecasts from a row of origins, each made from what was known then, and their scores."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.progress import Progress
from epigui.core.forecasting.forecasters import FORECASTERS, Forecaster
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.history import History
from epigui.core.forecasting.limits import (
    allowing_for_nowcast,
    slowed_by_immunity,
    within_population,
)
from epigui.core.forecasting.scores import weighted_interval_score
from epigui.core.forecasting.spec import (
    DESIGNS,
    HEMISPHERES,
    LEVELS,
    BacktestSpec,
    ForecastSettings,
    ForecastSpec,
    Score,
)

MAX_DAYS = 366
_RETRAINING = 4  # Networks are trained again at every fourth origin.


def rows_ahead(horizon: int, settings: ForecastSettings, days_in_row: float) -> int:
    """Checks the settings too."""
    require_one_of(tr("design"), settings.design, DESIGNS)
    if settings.hemisphere is not None:
        require_one_of(tr("hemisphere"), settings.hemisphere, HEMISPHERES)
    days = horizon * (7 if settings.weekly else 1)
    if not 1 <= days <= MAX_DAYS or days / days_in_row > MAX_DAYS:
        raise InputError(
            "bad_horizon",
            "The horizon must be 1 to {limit} days, and as many steps at most.",
            limit=MAX_DAYS,
        )
    is_sized = 1 <= len(settings.layers) <= 4 and all(1 <= size <= 256 for size in settings.layers)
    has_lags = settings.lags is None or 1 <= settings.lags <= 60
    if not (is_sized and has_lags and 0 <= settings.seed < 2**32):
        raise InputError(
            "bad_network",
            "A network has 1 to 60 lags, 1 to 4 layers of 1 to 256 units, and a seed from 0 to "
            "4,294,967,295.",
        )
    return math.ceil(days / days_in_row - 1e-9)


def require_rows(history: History, needed: int, what: str) -> None:
    if len(history) < needed:
        raise InputError(
            "too_short",
            "{what} needs at least {needed} observations ({days} days); the data have {count}. Use "
            "more of the data, a shorter horizon or a simpler forecaster.",
            what=what,
            needed=needed,
            days=f"{needed * history.days:,.0f}",
            count=len(history),
        )


def require_suited(kind: type[Forecaster], history: History, settings: ForecastSettings) -> None:
    if kind.needs_ledger and not history.is_ledger:
        raise InputError("no_cases", "This needs a series of new cases, or their running total.")
    if history.days > kind.longest_row:
        raise InputError(
            "long_rows",
            "{what} needs daily or weekly observations. Choose another forecaster.",
            what=tr(kind.title),
        )
    require_rows(history, kind.rows_needed(history.span, settings), tr(kind.title))


def possible_quantiles(forecaster: Forecaster, history: History, horizon: int) -> Floats:
    """Level, row ahead, role; in the data's unit."""
    quantiles = allowing_for_nowcast(forecaster.quantiles(history, horizon), history)
    if forecaster.is_slowed:
        quantiles = slowed_by_immunity(quantiles, history)
    quantiles = within_population(quantiles, history) / history.scale
    return np.minimum(quantiles, history.population or np.inf)


def _still_at(progress: Progress, done: float, _: object) -> None:
    progress.update(done)


def rolling_forecasts(
    spec: ForecastSpec | BacktestSpec,
    role: str,
    names: Sequence[str],
    origins: Floats,
    horizon: int,
    progress: Progress,
) -> dict[str, Floats]:
    """Origin, row ahead, role, level. NaN where a forecaster cannot yet be used."""
    settings, shape = spec.settings, (len(origins), horizon, 4, len(LEVELS))
    found = {name: np.full(shape, np.nan) for name in names}
    bench: Bench | None = None
    for i, origin in enumerate(origins):
        progress.update(i / len(origins))
        history = History(spec.data, settings, float(origin), role)
        suited = [name for name in names if FORECASTERS[name].suits(history, settings)]
        can_learn = bench and all(FORECASTERS[n].suits(bench.history, settings) for n in suited)
        if not (bench and can_learn) or i % _RETRAINING == 0:
            report = partial(_still_at, progress, i / len(origins))
            earlier = bench.trained if bench else {}
            is_check = isinstance(spec, ForecastSpec)
            bench = Bench(history, settings, report, spec.knowledge, spec.elsewhere, is_check)
            bench.trained |= {kind: one for kind, one in earlier.items() if one.is_kept}
        # After missing rows the history ends before the origin.
        lost = round((origin - history.times[-1]) / history.step)
        for name in suited:
            quantiles = possible_quantiles(bench.get(FORECASTERS[name]), history, horizon + lost)
            found[name][i] = np.moveaxis(quantiles[:, lost:], 0, -1)
    return found


def scores_of(
    forecasts: dict[str, Floats], history: History, origins: Ints, role: str, ahead: Ints
) -> list[Score]:
    """Pooled over these rows ahead. Each is set against `naive` on the origins that it has."""
    column, scores = history.scored[role], []
    observed = history.outcomes(origins, int(ahead.max()))[:, ahead - 1, column] / history.scale
    # Counts are whole, so a limit that rounds to the count covers it.
    slack = 0.0 if history.is_rate else 0.5
    for name, quantiles in forecasts.items():
        own = quantiles[:, ahead - 1, column]
        known = np.isfinite(observed) & np.isfinite(own[..., 0])
        if not known.any():
            continue
        q, y, naive = own[known], observed[known], forecasts["naive"][:, ahead - 1, column][known]
        wis, yardstick = (float(weighted_interval_score(one, y).mean()) for one in (q, naive))
        half, most = (
            float(((q[:, i] - slack <= y) & (y <= q[:, -1 - i] + slack)).mean()) for i in (2, 0)
        )
        relative = wis / yardstick if yardstick else None
        scores.append(Score(name, role, 0, len(y), wis, relative, half, most))
    return scores
