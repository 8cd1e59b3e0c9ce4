"""What is known at an origin, in the forms that forecasters use."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.data.cleaning import as_of
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.hemispheres import hemisphere_of
from epigui.core.data.quality import is_daily
from epigui.core.data.remedies import to_weeks
from epigui.core.data.request import IMPORTED
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.monitoring import ledger as ledgers
from epigui.core.monitoring.completeness import NEARLY_COMPLETE, reported_shares, suspect_rows
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, RECOVERED, ROLES

_USUAL_COUNT, _SCALING_ROWS = 1000.0, 60


def row_days(data: Dataset, settings: ForecastSettings) -> float:
    return 7.0 if settings.weekly and is_daily(data) else data.interval * ledgers.days_in_unit(data)


def trailing_mean(values: Floats, span: int) -> Floats:
    """Over the first axis; the first rows average what there is."""
    sums = np.cumsum(values, axis=0)
    sums[span:] -= sums[:-span].copy()
    return np.maximum(sums / np.minimum(np.arange(1, len(sums) + 1), span)[:, None], 0.0)


def between_weeks(weekly: Floats, weeks: Floats) -> Floats:
    """A weekly path (origin, week from 0, series), joined by straight lines."""
    whole = weeks.astype(int)
    share = (weeks - whole)[:, None]
    return np.asarray(weekly[:, whole] * (1 - share) + weekly[:, whole + 1] * share)


def _rate_scale(series: Series) -> float | None:
    """What makes rates, such as percentages, as large as counts. None for counts."""
    values = series.values[(series.values > 0) & (series.shares == 1)]
    if not len(values) or np.mean(np.abs(values - np.round(values)) > 1e-6) < 0.5:
        return None
    return _USUAL_COUNT / float(np.median(values[-_SCALING_ROWS:]))


def _as_cases(data: Dataset, role: str) -> Dataset:
    """One series in the place of the cases, since that is what every forecaster carries on."""
    series = replace(data.get(role), role="cases", baseline=0.0)
    if not series.is_flow:
        series = replace(series, starts=data.times - data.interval, is_flow=True)
    return replace(data, series=(series,), parts={}, population=None)


def forecast_roles(data: Dataset) -> list[str]:
    """Those with a history of their own. That of the cases holds recoveries and deaths too."""
    roles = [r for r in data.roles if r != IMPORTED and not np.isnan(data[r]).all()]
    if "cases" not in roles:
        return roles or ["cases"]  # Whose history says what is missing.
    # The vaccinated are no outcome, and the active cases stand for those present.
    in_ledger = {"cases", "recovered", "deaths", "V"} | ({"I"} if "recovered" in roles else set())
    return ["cases", *(role for role in roles if role not in in_ledger)]


class History:
    """Arrays end in the four roles of the ledger. Whatever is derived for a row looks back only.

    Any other `role` takes the place of the cases. Values are the data's times `scale`.
    """

    def __init__(
        self,
        data: Dataset,
        settings: ForecastSettings,
        origin: float | None = None,
        role: str = "cases",
    ) -> None:
        data = data if origin is None else as_of(data, origin)
        unsummed, as_given = data, data.uncleaned[0] if data.uncleaned else data
        if settings.weekly and is_daily(data):
            data = to_weeks(replace(data, findings=()))
        self.unsummed = unsummed
        self.hemisphere = settings.hemisphere or hemisphere_of(data)
        self.role, self.is_ledger, self.data = role, role == "cases", data
        self.days = row_days(data, settings)
        self.step = self.days / ledgers.days_in_unit(data)
        self.population = population = settings.population or data.population
        scale = None
        if role in data.roles:  # Cleaning shares counts out, which does not make them rates.
            scale = _rate_scale((as_given if role in as_given.roles else unsummed).get(role))
        self.is_rate, self.scale = scale is not None, scale or 1.0
        self.is_stock = role in data.roles and not data.get(role).is_flow
        if not self.is_ledger:
            data, population = _as_cases(data, role), None
        if scale:
            data = data.with_each(
                lambda s: replace(s, values=s.values * scale, baseline=s.baseline * scale)
            )
            population = population and population * scale
        self.ledger = ledgers.ledger_of(data, self.days, population, settings.period)
        self.times, self.values = self.ledger.times, np.maximum(self.ledger.values, 0.0)
        cases = unsummed.get(role)
        self.reported = reported_shares(unsummed, cases, self.times, self.step)
        self.is_incomplete = suspect_rows(unsummed, cases, self.times) | (
            self.reported < NEARLY_COMPLETE
        )
        self.span = max(round(7 / self.days), 1)  # Rows in a week.
        counted = {
            CASES: True,
            RECOVERED: not self.ledger.is_assumed,
            DEATHS: self.ledger.has_deaths,
        }
        self.counted = [role for role, is_counted in counted.items() if is_counted]

    def __len__(self) -> int:
        return len(self.times)

    @property
    def shown(self) -> dict[str, int]:
        """The column of each series that is forecast."""
        if not self.is_ledger:
            return {self.role: CASES}
        return {n: i for i, n in enumerate(ROLES) if i != DEATHS or self.ledger.has_deaths}

    @property
    def scored(self) -> dict[str, int]:
        """An assumption is no observation."""
        is_assumed = self.ledger.is_assumed
        shown = self.shown.items()
        return {n: i for n, i in shown if i in self.counted or (i == ACTIVE and not is_assumed)}

    @cached_property
    def levels(self) -> Floats:
        """The mean row of the last week; of a number present, the last row."""
        return self.values if self.is_stock else trailing_mean(self.values, self.span)

    def weeks_ahead(self, horizon: int) -> Floats:
        """From the middle of the last week to each row ahead."""
        since_middle = 0 if self.is_stock else (self.span - 1) / 2
        return (np.arange(1, horizon + 1) + since_middle) / self.span

    def scatter(self, column: int) -> Floats:
        """Of five weeks' rows about their trend and weekday, up to each row: an sd of logs."""
        span, found = self.span, np.zeros(len(self))
        if span == 1 or self.is_stock or column == ACTIVE or len(self) < span + 2:
            return found
        logs = np.log1p(self.values[:, column])
        # A week's change has no weekday pattern, and that of two neighbours hardly any trend.
        differences = np.abs(np.diff(logs[span:] - logs[:-span]))
        found[span + 1 :] = trailing_mean(differences[:, None], 4 * span)[:, 0]
        means = self.levels[:, column]
        counting = np.sqrt(means) / (means + 1)
        return np.asarray(np.clip(found * np.sqrt(np.pi / 2) / 2, counting, 1.0))

    def weekday_factors(self, origins: Ints, horizon: int) -> Floats:
        """Each weekday's usual multiple of the mean, from four weeks: origin, row ahead, flow."""
        span = self.span
        if span == 1 or self.is_stock:
            return np.ones((len(origins), horizon, ACTIVE))
        rows = origins[:, None] + np.arange(1 - 4 * span, 1)
        recent = self.values[np.maximum(rows, 0), :ACTIVE] * (rows >= 0)[..., None]
        weeks = recent.reshape(len(origins), 4, span, ACTIVE) + 1
        # Growth within a week is no weekday pattern.
        logs = np.log(weeks.sum(axis=2, keepdims=True))
        slopes = np.clip(np.gradient(logs, axis=1), -2.0, 2.0) / span
        weeks = weeks / np.exp(slopes * (np.arange(span) - (span - 1) / 2)[:, None])
        # A week that began before the data has no pattern to show.
        is_whole = (rows[:, ::span] >= 0)[..., None, None]
        factors = np.where(is_whole, weeks / weeks.mean(axis=2, keepdims=True), 1.0).mean(axis=1)
        return np.asarray(factors[:, np.arange(horizon) % span])

    def with_active(self, origins: Ints, flows: Floats) -> Floats:
        """Completes forecasts of the flows (origin, row ahead, flow) by keeping the books."""
        ledger, start = self.ledger, self.values[origins, ACTIVE]
        cases, recovered, deaths = np.moveaxis(np.maximum(flows, 0.0), -1, 0)
        if ledger.is_assumed and ledger.period:
            active = ledgers.assumed_active(start, cases, self.days, ledger.period)
            left = cases - np.diff(active, axis=1, prepend=start[:, None])
            recovered = np.maximum(left - deaths, 0.0)
        else:
            free = start[:, None] + np.cumsum(cases - recovered - deaths, axis=1)
            shortfall = np.maximum.accumulate(np.maximum(-free, 0.0), axis=1)
            active = free + shortfall  # Nobody recovers who is not ill.
            recovered = np.maximum(recovered - np.diff(shortfall, axis=1, prepend=0.0), 0.0)
        return np.stack([cases, recovered, deaths, active], axis=-1)

    def outcomes(self, origins: Ints, horizon: int) -> Floats:
        """What followed each origin; NaN where that is not known, or not yet in full."""
        known = np.where(self.ledger.missing | self.is_incomplete[:, None], np.nan, self.values)
        padded = np.vstack([known, np.full((horizon, 4), np.nan)])
        return np.asarray(padded[origins[:, None] + np.arange(1, horizon + 1)])


def whole_history(data: Dataset, settings: ForecastSettings, role: str) -> History:
    """To show what followed an origin. Those later rows must not be held to the population."""
    return History(replace(data, population=None), replace(settings, population=None), None, role)
