"""A neural network forecasts the weekly rates, and the SIRD model turns them into counts."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.sird import Sird
from epigui.core.forecasting.history import History, between_weeks
from epigui.core.forecasting.network import FEWEST_EXAMPLES, Networks
from epigui.core.forecasting.rates import weekly_rates
from epigui.core.forecasting.spec import ForecastSettings

_LAGS = 3  # Weeks.
_FLOORS = np.array([2e-3, 2e-3, 1e-4])  # Added to the rates, so that zero has a logarithm.
_FURTHEST = 1.5  # From the latest rate, on the log scale.


class Hybrid(Sird):
    title = mark("Hybrid")
    summary = mark("A network forecasts the rates, and the SIRD model turns them into counts.")

    def __init__(self, bench: Bench) -> None:
        self._roles = bench.history.counted
        self._networks = Networks(bench.settings, _LAGS, 1, bench.history.span)
        self._networks.train(
            self._logs(bench.history), ["βγμ"[i] for i in self._roles], bench.report
        )
        self.losses = self._networks.losses

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return (_LAGS + 1) * span + FEWEST_EXAMPLES

    def _logs(self, history: History) -> Floats:
        return np.asarray(np.log(weekly_rates(history) + _FLOORS)[:, self._roles])

    def rates(self, history: History, origins: Ints, horizon: int) -> Floats:
        logs, weeks = self._logs(history), history.weeks_ahead(horizon)
        latest = logs[origins, None]
        ahead = self._networks.continued(logs, origins, int(weeks[-1]) + 1)
        path = np.hstack([latest, np.clip(ahead, latest - _FURTHEST, latest + _FURTHEST)])
        between = between_weeks(path, weeks)
        rates = super().rates(history, origins, horizon)
        rates[..., self._roles] = np.maximum(np.exp(between) - _FLOORS[self._roles], 0.0)
        return rates
