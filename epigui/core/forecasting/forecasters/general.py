"""The network trained beforehand, which works in weeks, on a history's own rows."""

import math
from datetime import date

import numpy as np
import scipy

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import Message, mark, message
from epigui.core.data.dataset import Dataset, to_day
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.network import forecast_quantiles
from epigui.core.forecasting.history import History, between_weeks, trailing_mean
from epigui.core.forecasting.spec import LEVELS, MEDIAN, ForecastSettings
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, RECOVERED, ROLES, carried, on_rows

_FADING = 0.7  # Of the growth from week to week, beyond the network's last.
_WIDEST = 4.0  # From the median, on the log scale, that intervals go on widening to.
_TELLING_SCATTER = 0.1  # At this, half of the last day's departure is taken to last,
_JOINING_DAYS = 4.0  # with this half-life.
_TRAINED_UNTIL = to_day(date(2023, 10, 7))
_YEAR = 365.2425


def training_notes(data: Dataset, origin: float) -> list[Message]:
    if not data.calendar or origin >= _TRAINED_UNTIL:
        return []
    text = mark(
        "The general network, which leads the ensemble, was trained on public series of COVID-19, "
        "influenza, dengue and measles up to 2023. If these counts were among them, it does better "
        "here than it could have at the time."
    )
    return [message("seen_in_training", text)]


def _extended(logs: Floats, weeks: int) -> Floats:
    """Origin, week from 0, level. Growth fades, and intervals widen as a random walk's."""
    known = logs.shape[1] - 1
    if weeks <= known:
        return logs
    beyond, medians = np.arange(1, weeks - known + 1), logs[..., MEDIAN]
    path = medians[:, -1:] + np.diff(medians[:, -2:]) * np.cumsum(_FADING**beyond)
    reach = (logs[:, -1] - medians[:, -1:])[:, None]
    most = np.maximum(_WIDEST / np.maximum(np.abs(reach).max(axis=-1, keepdims=True), 1e-9), 1)
    widening = np.minimum(np.sqrt(1 + beyond / known)[:, None], most)
    return np.concatenate([logs, path[..., None] + reach * widening], axis=1)


def _with_active(history: History, flows: Floats) -> Floats:
    """Quantiles of the flows (level, row ahead, flow), with those that the books then give."""
    origins = np.full(len(LEVELS), len(history) - 1)
    books = history.with_active(origins, flows)
    if history.ledger.is_assumed:
        return np.sort(books, axis=0)
    # Errors in the cases and in the recoveries are taken as independent.
    middle, reaches = books[MEDIAN, :, ACTIVE], []
    for column, levels in ((CASES, slice(None)), (RECOVERED, slice(None, None, -1))):
        alone = flows[[MEDIAN] * len(LEVELS)]
        alone[..., column] = flows[levels, :, column]
        reaches.append(history.with_active(origins, alone)[..., ACTIVE] - middle)
    sides = np.sign(np.array(LEVELS) - 0.5)[:, None]
    books[..., ACTIVE] = np.maximum(middle + sides * np.hypot(*reaches), 0.0)
    return np.sort(books, axis=0)


class General(Forecaster):
    title = mark("General network")
    summary = mark(
        "Trained beforehand on many diseases. It uses the season, the file's other places and "
        "the cases, where it has them."
    )
    goes_by_series = is_slowed = True
    longest_row = 10.0

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._disease = bench.knowledge.name if bench.knowledge else ""
        self._elsewhere = bench.elsewhere

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return span + 2

    def _growth_elsewhere(self, role: str, times: Floats) -> Floats | None:
        if not (self._elsewhere and role in self._elsewhere.growth):
            return None
        rows = np.searchsorted(self._elsewhere.times, times + 1e-6) - 1
        return np.where(rows >= 0, self._elsewhere.growth[role][:, rows], 0.0)

    def _weeks(self, history: History, column: int, rows: Ints) -> Weeks:
        """Those that end at `rows`."""
        span, data, times = history.span, history.data, history.times[rows]
        role = ROLES[column] if history.is_ledger else history.role
        values = history.levels[rows, column] * (1 if history.is_stock else span)
        # The network tells counts from rates by their fractions, which a nowcast has too.
        values = values if history.is_rate else np.round(values)
        if span == 1:  # A revision that leaves a week below zero says nothing of that week.
            is_unknown = history.ledger.missing[rows, column] | (
                history.ledger.values[rows, column] < 0
            )
            values = np.where(is_unknown, np.nan, values)
        leading = season = None
        if role != "cases" and "cases" in data.roles:
            cases = carried(on_rows(data, data.get("cases"), history.times, history.days))
            leading = span * trailing_mean(np.maximum(cases, 0.0)[:, None], span)[rows, 0]
        if data.calendar and history.hemisphere in ("north", "south"):
            season = (times / _YEAR + 0.5 * (history.hemisphere == "south")) % 1
        return Weeks(
            values,
            leading=leading,
            elsewhere=self._growth_elsewhere(role, times),
            season=season,
            disease=self._disease,
            is_stock=history.is_stock,
            is_deaths=role == ROLES[DEATHS],
        )

    def _means(self, history: History, origins: Ints, horizon: int, column: int) -> Floats:
        """Of a row, without weekdays: origin, row from the origin on, level."""
        span, weeks = history.span, math.ceil(horizon / history.span)
        ahead = history.weeks_ahead(weeks * span + 1) - 1 / span
        found = np.empty((len(origins), len(ahead), len(LEVELS)))
        for weekday in np.unique(origins % span):
            own, rows = origins % span == weekday, np.arange(weekday, origins.max() + 1, span)
            weekly = forecast_quantiles(self._weeks(history, column, rows), origins[own] // span)
            latest = history.levels[origins[own], column, None, None].repeat(len(LEVELS), axis=2)
            # As a week's count, so that one case weighs the same whatever the rows.
            counts = np.hstack([span * latest, weekly * (span if history.is_stock else 1)])
            logs = _extended(np.log1p(counts), int(ahead[-1]) + 1)
            means = np.maximum(np.expm1(between_weeks(logs, ahead)), 0.0) / span
            if not history.is_stock:  # A week's days add up to the network's week.
                sums = means[:, 1:].reshape(len(means), weeks, span, -1).sum(axis=2)
                totals = np.maximum(np.expm1(logs[:, 1 : weeks + 1]), 0.0)
                means[:, 1:] *= (totals / np.maximum(sums, 1e-12)).repeat(span, axis=1)
            found[own] = np.sort(means, axis=-1)
        return found[:, : horizon + 1]

    def _rows(self, history: History, origins: Ints, horizon: int, column: int) -> Floats:
        """With weekdays, and joined to the last row as far as that is more than noise."""
        means = self._means(history, origins, horizon, column)
        factors = history.weekday_factors(origins, horizon + history.span)[..., column]
        logs = np.log1p(means * factors[:, history.span - 1 :, None])
        gaps = np.log1p(history.values[origins, column]) - logs[:, 0, MEDIAN]
        noise = np.maximum(history.scatter(column)[origins] ** 2, np.exp(-logs[:, 0, MEDIAN]))
        telling = 1 / (1 + noise / _TELLING_SCATTER**2)
        fading = 0.5 ** (np.arange(1, horizon + 1) * history.days / _JOINING_DAYS)
        joining = np.outer(np.clip(gaps, -0.5, 0.5) * telling, fading)
        return np.asarray(np.maximum(logs[:, 1:] + joining[..., None], 0.0))

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        flows = np.zeros((len(origins), horizon, ACTIVE))
        for column in history.counted:
            flows[..., column] = np.expm1(
                self._rows(history, origins, horizon, column)[..., MEDIAN]
            )
        return history.with_active(origins, flows)

    def quantiles(self, history: History, horizon: int) -> Floats:
        last, flows = np.array([len(history) - 1]), np.zeros((len(LEVELS), horizon, ACTIVE))
        scores = scipy.special.ndtri(np.array(LEVELS))[:, None]
        for column in history.counted:
            logs = self._rows(history, last, horizon, column)[0].T
            reach = np.hypot(logs - logs[MEDIAN], scores * history.scatter(column)[-1])
            flows[..., column] = np.maximum(np.expm1(logs[MEDIAN] + np.sign(scores) * reach), 0.0)
        return _with_active(history, flows)
