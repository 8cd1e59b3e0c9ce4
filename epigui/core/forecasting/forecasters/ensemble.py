"""A weighted mean of the others on the log scale, with intervals from its own errors."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.forecasters.hybrid import Hybrid
from epigui.core.forecasting.forecasters.mlp import Mlp
from epigui.core.forecasting.forecasters.sird import Sird
from epigui.core.forecasting.forecasters.trend import Trend
from epigui.core.forecasting.forecasters.turning import Turning
from epigui.core.forecasting.history import History

# Fixed on the benchmark's development countries, so no data of the user's sets them.
WEIGHTS: dict[type[Forecaster], float] = {
    Turning: 0.8,
    Trend: 0.08,
    Sird: 0.04,
    Mlp: 0.04,
    Hybrid: 0.04,
}


class EnsembleForecaster(Forecaster):
    title = mark("Ensemble")
    summary = mark("Mostly the turning trend, with some of each other model. The usual choice.")

    def __init__(self, bench: Bench) -> None:
        history = bench.history
        self._members = {
            bench.get(kind): weight
            for kind, weight in WEIGHTS.items()
            if len(history) >= kind.rows_needed(history.span, bench.settings)
        }
        self.losses = [losses for member in self._members for losses in member.losses]

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        logs = [np.log1p(member.medians(history, origins, horizon)) for member in self._members]
        return np.asarray(np.expm1(np.average(logs, axis=0, weights=list(self._members.values()))))
