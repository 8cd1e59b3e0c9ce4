"""For endemic series: the season's usual level, and the latest departure from it, fading.

It works on the logarithms of weekly means. How much of the season and of the departure to carry
on is a ridge regression on the series' own past, drawn towards constants that suit most series.
"""

import math

import numpy as np
import scipy

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, mark
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.history import History, between_weeks
from epigui.core.forecasting.spec import LEVELS, ForecastSettings
from epigui.core.monitoring.ledger import ACTIVE

_YEAR = 365.25  # Days, so 52.18 weeks.
_LEAST_DAYS = 392
_MOST_YEARS = 10
# These were chosen on the development series of the benchmark `endemic`. Times are in days.
_SMOOTHING = 35.0  # Either side of the date in past years.
_HALF_LIVES = (10.0, 60.0)  # Of two running means of the departure.
_SEASON = 0.8  # Before any record: this share of the season's change is expected,
_MIX = np.array([0.4, 0.4, 0.2])  # the departure is this mix of the latest and those means,
_FADING = 0.9  # and this share of it is left after a week.
_PRIOR_WEEKS = 12.0  # The record that counts as much as those.
_ERROR_DAYS = 3 * _YEAR
_ERROR_HALF_LIFE = 365.0
_USUAL_ERROR, _USUAL_WEEKS = 0.14, 4.0  # A week ahead on the log scale; its weight.
_FREEDOM = 6
_SCALE = 0.85
_WIDEST = 2.0


def _rows_in(days: float, history: History) -> int:
    return math.ceil(days / history.days - 1e-9)


def _offsets(history: History) -> Floats:
    """Added before the logarithm: one count a week. By role, from the first year only.

    Rates have no such unit. If they are ever 0, their least other value stands for one count.
    """
    offsets = np.ones(ACTIVE + 1)
    for role in history.counted:
        values = history.values[: _rows_in(_YEAR, history), role]
        positive = values[values > 0]
        if history.is_rate and len(positive):
            least = positive.min() if len(positive) < len(values) else 0.0
            offsets[role] = max(least, 1e-3 * np.median(positive))
    offsets[ACTIVE] = offsets[0]
    return offsets


def _with_weights(values: Floats) -> tuple[Floats, Floats]:
    return np.nan_to_num(values), np.isfinite(values).astype(float)


def _running_mean(values: Floats, half_life: float) -> Floats:
    """Exponentially weighted, over the rows; it skips NaN."""
    kernel = 0.5 ** (np.arange(8 * half_life + 1) / half_life)
    sums, weights = (np.convolve(one, kernel)[: len(values)] for one in _with_weights(values))
    return np.asarray(sums / np.maximum(weights, 1e-12))


def _usual(logs: Floats, days: float, ahead: Ints) -> Floats:
    """The mean around the same date of the years that each row knows: row ahead, row.

    It is NaN where there is none.
    """
    reach = int(_SMOOTHING / days + 0.5)
    kernel = reach + 1 - np.abs(np.arange(-reach, reach + 1))
    pairs = [np.convolve(one, kernel)[reach:][: len(logs)] for one in _with_weights(logs)]
    smoothed, totals = np.array(pairs), np.zeros((2, len(ahead), len(logs)))
    for year in range(1, _MOST_YEARS + 1):
        for i, back in enumerate(round(year * _YEAR / days) - ahead):
            if reach <= back < len(logs):
                totals[:, i, back:] += smoothed[:, : len(logs) - back]
    return np.asarray(totals[0] / np.where(totals[1] > 0, totals[1], np.nan))


def _weekly_path(
    logs: Floats, known: Floats, history: History, origins: Ints, weeks: int
) -> Floats:
    """Origin, week from 0. `known` are the `logs` with NaN for those that were filled in."""
    span, days = history.span, history.days
    usual = _usual(known, days, span * np.arange(weeks + 1))
    departure = logs - usual[0]
    means = [_running_mean(known - usual[0], life / days) for life in _HALF_LIVES]
    departures = np.column_stack([departure, *(mean - departure for mean in means)])
    path = np.tile(logs[origins, None], weeks + 1)
    for week in range(1, weeks + 1):
        ahead = week * span
        inputs = np.nan_to_num(np.column_stack([usual[week] - usual[0], departures]))
        left = _FADING ** (ahead * days / 7)
        prior = np.array([_SEASON, left - 1, *(left * _MIX[1:])])
        # Each example stands at the row of its outcome, so that no origin learns from a later one.
        before = np.vstack([np.zeros((ahead, len(prior))), inputs])[: len(logs)]
        missed = known - np.append(np.full(ahead, np.nan), logs)[: len(logs)] - before @ prior
        before[np.isnan(missed)] = 0.0
        squares = np.cumsum(before[:, :, None] * before[:, None], axis=0)[origins]
        products = np.cumsum(before * np.nan_to_num(missed)[:, None], axis=0)[origins]
        examples = np.cumsum(before.any(axis=1))[origins]
        # Errors overlap, the more so the further ahead, and then tell less.
        weight = _PRIOR_WEEKS * max(7 / days, 1.0) * math.sqrt(week) / np.maximum(examples, 1)
        penalty = weight * np.trace(squares, axis1=1, axis2=2) / len(prior) + 1e-6
        squares += penalty[:, None, None] * np.eye(len(prior))
        slopes = prior + np.linalg.solve(squares, products[..., None])[..., 0]
        path[:, week] += (slopes * inputs[origins]).sum(axis=1)
    return path


class Seasonal(Forecaster):
    title = mark("Seasonal")
    summary = mark("The usual level for the time of year, with the latest departure fading.")
    goes_by_series = True
    longest_row = 92.0

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        history = bench.history
        if not self.suits(history, bench.settings):
            raise InputError(
                "too_short",
                "A seasonal forecast needs {needed} days of observations, at least four a year; "
                "the data have {count} in {days} days.",
                needed=_LEAST_DAYS,
                count=len(history),
                days=f"{len(history) * history.days:,.0f}",
            )

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        """Rows of a week and of a month have the same span, so `suits` has the last word."""
        return _LEAST_DAYS // 7 * span if span > 1 else 5

    @classmethod
    def suits(cls, history: History, settings: ForecastSettings) -> bool:
        return super().suits(history, settings) and len(history) >= _rows_in(_LEAST_DAYS, history)

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        weeks, offsets = history.weeks_ahead(horizon), _offsets(history) / history.span
        flows = np.zeros((len(origins), horizon, ACTIVE))
        for role in history.counted:
            logs = np.log(history.levels[:, role] + offsets[role])
            known = np.where(history.ledger.missing[:, role], np.nan, logs)
            path = _weekly_path(logs, known, history, origins, int(weeks[-1]) + 1)
            # One odd year must not be carried beyond all that has been seen.
            path = np.minimum(path, np.maximum.accumulate(logs)[origins, None] + 1.0)
            flows[..., role] = np.exp(between_weeks(path[..., None], weeks)[..., 0]) - offsets[role]
        return history.with_active(origins, flows * history.weekday_factors(origins, horizon))

    def quantiles(self, history: History, horizon: int) -> Floats:
        """Student's t on the log scale: counting noise, scaled with the rest by past errors."""
        span, last, offsets = history.span, len(history) - 1, _offsets(history)
        stride = span - (span > 2)  # Origins go round the weekdays.
        ages = np.arange(0, min(_rows_in(_ERROR_DAYS, history) + horizon, last), stride)
        medians = self.medians(history, last - ages, horizon) / offsets
        logs = np.log1p(medians)
        errors = np.log1p(history.outcomes(last - ages, horizon) / offsets) - logs
        weeks = history.weeks_ahead(horizon)[:, None] * span * history.days / 7
        counting = (medians + 0.1) / (medians + 1) ** 2
        expected = _USUAL_ERROR**2 * np.minimum(weeks, 13) + counting
        since = np.maximum(ages[:, None] - np.arange(1, horizon + 1), 0)[..., None] * history.days
        weights = np.isfinite(errors) * 0.5 ** (since / _ERROR_HALF_LIFE)
        sizes = np.abs(np.nan_to_num(errors)) / np.sqrt(expected * 2 / np.pi)
        # A horizon with few errors of its own leans on the size of those at all horizons.
        prior = _USUAL_WEEKS * span / stride
        pooled = ((weights * sizes).sum(axis=(0, 1)) + 1) / (weights.sum(axis=(0, 1)) + 1)
        factors = ((weights * sizes).sum(axis=0) + prior * pooled) / (weights.sum(axis=0) + prior)
        scales = np.minimum(_SCALE * factors * np.sqrt(expected[0]), _WIDEST)
        reach = scipy.special.stdtrit(_FREEDOM, np.array(LEVELS))[:, None, None]
        return np.asarray(np.maximum(np.expm1(logs[0] + reach * scales), 0.0) * offsets)
