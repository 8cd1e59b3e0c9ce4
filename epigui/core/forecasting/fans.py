"""A forecaster's quantiles as fans, each with its past, its totals and its leading numbers."""

from dataclasses import astuple, replace

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.digests import digest_of, paths_between
from epigui.core.forecasting.history import History, whole_history
from epigui.core.forecasting.spec import LEVELS, MEDIAN, Fan, ForecastSpec, Range
from epigui.core.monitoring.ledger import ACTIVE, RECOVERED

_LEAST_LASTING = 0.6  # Of a day's distance from the median, however much the days scatter.


def _lasting(quantiles: Floats, history: History, column: int) -> Floats:
    """Without the scatter from day to day that a week's total averages out."""
    scatter = history.scatter(column)[-1] * np.sqrt(1 - 1 / history.span)
    if not scatter:
        return quantiles
    logs = np.log1p(quantiles * history.scale)
    reach, scores = logs - logs[MEDIAN], scipy.special.ndtri(np.array(LEVELS))[:, None]
    lasting = np.sqrt(np.maximum(reach**2 - (scores * scatter) ** 2, (_LEAST_LASTING * reach) ** 2))
    narrowed = np.sort(logs[MEDIAN] + np.sign(reach) * lasting, axis=0)
    return np.asarray(np.maximum(np.expm1(narrowed), 0.0) / history.scale)


def _past(whole: History, column: int, times: Floats) -> Floats:
    ledger, past = whole.ledger, np.full(len(times), np.nan)
    own = np.where(ledger.missing[:, column], np.nan, whole.values[:, column]) / whole.scale
    rows = np.round((whole.times - times[0]) / whole.step).astype(int)
    is_within = (rows >= 0) & (rows < len(times))
    past[rows[is_within]] = own[is_within]
    return past


def fans_of(
    spec: ForecastSpec, history: History, quantiles: Floats, times: Floats, past_times: Floats
) -> list[Fan]:
    """`quantiles` are by level, time and column."""
    ledger, fans = history.ledger, []
    whole = history
    if history.times[-1] < past_times[-1]:
        whole = whole_history(spec.data, spec.settings, history.role)
    for role, column in history.shown.items():
        own, past = quantiles[..., column].copy(), _past(whole, column, past_times)
        is_assumed = ledger.is_assumed and column in (RECOVERED, ACTIVE)
        if column in (RECOVERED, ACTIVE) and not is_assumed:
            past[whole.ledger.reported :] = np.nan
        is_flow, totals = column != ACTIVE and not history.is_stock, None
        lasting = _lasting(own, history, column)
        so_far = (ledger.before[column] + ledger.values[:, column].sum()) / history.scale
        most = history.population if history.is_ledger and history.population else np.inf
        paths = paths_between(lasting)
        if is_flow:
            totals = np.minimum(so_far + np.cumsum(lasting, axis=1), most)
        capacity = spec.capacity.level if spec.capacity and spec.capacity.role == role else None
        known = _past(history, column, past_times)[past_times < times[0] - history.step / 2]
        digest = digest_of(times, paths, known, history.span, is_flow, None)
        if is_flow and np.isfinite(most):
            capped = (min(end, most - so_far) for end in astuple(digest.whole.value))
            digest = replace(digest, whole=replace(digest.whole, value=Range(*capped)))
        if capacity:  # One day above it is enough, so the scatter from day to day counts.
            noise = np.random.default_rng(spec.settings.seed).standard_normal(paths.shape)
            days = paths * np.exp(history.scatter(column)[-1] * noise)
            above = digest_of(times, days, known, history.span, is_flow, capacity)
            digest = replace(digest, passing=above.passing, passing_time=above.passing_time)
        fans.append(Fan(role, own, past, totals, is_assumed, digest=digest))
    return fans
