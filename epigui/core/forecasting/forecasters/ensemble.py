"""A mean of other forecasters on the log scale, weighted by their record up to the origin."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.forecasters.general import General
from epigui.core.forecasting.forecasters.guided import Guided
from epigui.core.forecasting.forecasters.seasonal import Seasonal
from epigui.core.forecasting.forecasters.turning import Turning
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.monitoring.ledger import ACTIVE, CASES

# With their weights before there is any record. The first that can be used is the yardstick.
MEMBERS: dict[str, tuple[type[Forecaster], float]] = {
    "general": (General, 0.8),
    "turning": (Turning, 0.08),
    "seasonal": (Seasonal, 0.08),
    "guided": (Guided, 0.04),
}
_RECORD_WEEKS, _HALF_LIFE, _JUDGED_WEEKS = 52, 20.0, 4
_SHARPNESS = 8.0  # With a long record, a weight goes with the relative error to minus this power;
_HALF_TRUSTED = 12.0  # with so many weeks of it, half that power.


class EnsembleForecaster(Forecaster):
    title = mark("Ensemble")
    summary = mark("The general network and others, weighted by their record. The usual choice.")
    goes_by_series = is_slowed = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._judged: tuple[History, dict[str, Floats]] | None = None

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return span + 3

    def _members(self, history: History) -> dict[str, Forecaster]:
        settings, found = self._bench.settings, {}
        for name, (kind, _) in MEMBERS.items():
            if not kind.suits(history, settings):
                continue
            if not kind.suits(self._bench.history, settings):  # It has since become long enough.
                bench = self._bench
                member = kind(
                    Bench(history, settings, bench.report, bench.knowledge, bench.elsewhere)
                )
            else:
                member = self._bench.get(kind)
            if member.is_ready(history):
                found[name] = member
        return found

    def _weights(self, history: History) -> dict[str, Floats]:
        """For each role. They add up to 1."""
        if self._judged and self._judged[0] is history:
            return self._judged[1]
        span, members = history.span, self._members(history)
        # Counted from the first row, so that a backtest's origins share them.
        origins = np.arange(2 * span, len(history) - span, span)[-_RECORD_WEEKS:]
        ages, horizon = (len(history) - 1 - origins) / span, _JUDGED_WEEKS * span
        weights = {name: np.full(ACTIVE + 1, MEMBERS[name][1]) for name in members}
        if len(origins) and len(members) > 1:
            outcomes = history.outcomes(origins, horizon)
            errors = {
                name: _errors(one.record(history, origins, horizon), outcomes, span)
                for name, one in members.items()
            }
            yardstick, recency = next(iter(errors.values())), 0.5 ** (ages / _HALF_LIFE)
            for name, own in errors.items():
                weights[name] *= _merit(own, yardstick, recency)
        total = np.sum(list(weights.values()), axis=0)
        self._judged = history, {name: own / total for name, own in weights.items()}
        return self._judged[1]

    def weights(self, history: History) -> dict[str, float]:
        return {name: float(own[CASES]) for name, own in self._weights(history).items()}

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        """With the weights of the history that it was made for."""
        learnt = self._bench.history
        members = self._members(learnt)
        members.pop("guided", None)  # It would be fitted for every row.
        found = {name: one.medians(history, origins, horizon) for name, one in members.items()}
        return _mean(found, self._weights(learnt))

    def quantiles(self, history: History, horizon: int) -> Floats:
        members = self._members(history)
        found = {name: one.quantiles(history, horizon) for name, one in members.items()}
        learnt = self._bench.history
        can_keep = self._bench.keeps_weights and self._members(learnt).keys() == members.keys()
        return _mean(found, self._weights(learnt if can_keep else history))


def _errors(medians: Floats, outcomes: Floats, span: int) -> Floats:
    """Of each week's total, on the log scale: origin, week ahead, role."""
    made, seen = (one.reshape(len(one), -1, span, ACTIVE + 1).sum(2) for one in (medians, outcomes))
    return np.asarray(np.abs(np.log1p(made) - np.log1p(seen)))


def _merit(errors: Floats, yardstick: Floats, recency: Floats) -> Floats:
    """By role, from the forecasts that both made."""
    counts = np.isfinite(errors + yardstick) * recency[:, None, None]
    own, other = (np.nansum(counts * one, axis=(0, 1)) + 1e-3 for one in (errors, yardstick))
    weeks = counts.sum(axis=(0, 1)) / _JUDGED_WEEKS
    return np.asarray((own / other) ** (-_SHARPNESS * weeks / (weeks + _HALF_TRUSTED)))


def _mean(forecasts: dict[str, Floats], weights: dict[str, Floats]) -> Floats:
    """Where a member has nothing to say, the others share its weight."""
    logs = np.log1p(list(forecasts.values()))
    shares = np.array([weights[name] for name in forecasts])[:, None, None] * np.isfinite(logs)
    return np.asarray(np.expm1(np.nansum(shares * logs, axis=0) / shares.sum(axis=0)))
