"""A neural network on the lagged counts."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.forecasters.trend import FASTEST
from epigui.core.forecasting.history import History
from epigui.core.forecasting.network import FEWEST_EXAMPLES, Networks
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.models.series import STANDARD_FLOWS
from epigui.core.monitoring.ledger import ACTIVE, ROLES


def _lags(span: int, settings: ForecastSettings) -> int:
    return settings.lags or max(2 * span, 3)


class Mlp(Forecaster):
    title = mark("Neural network")
    summary = mark(
        "A multi-layer perceptron on the last observations of the series that are counted."
    )

    def __init__(self, bench: Bench) -> None:
        history, self._roles = bench.history, bench.history.counted
        self._networks = Networks(
            bench.settings, _lags(history.span, bench.settings), history.span, 1
        )
        names = [STANDARD_FLOWS[ROLES[role]] for role in self._roles]
        self._networks.train(np.log1p(history.values[:, self._roles]), names, bench.report)
        self.losses = self._networks.losses

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return _lags(span, settings) + FEWEST_EXAMPLES + span

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        logs = self._networks.continued(np.log1p(history.values[:, self._roles]), origins, horizon)
        # Fed its own output for long, a network can run away.
        week = np.maximum(origins[:, None] - np.arange(history.span), 0)
        highest = np.log1p(history.values[week].max(axis=1))[:, None, self._roles]
        most = highest + FASTEST * np.minimum(history.weeks_ahead(horizon), 6)[:, None]
        flows = history.levels[origins, None, :ACTIVE].repeat(horizon, axis=1)
        flows[..., self._roles] = np.expm1(np.minimum(logs, most))
        return history.with_active(origins, flows)
