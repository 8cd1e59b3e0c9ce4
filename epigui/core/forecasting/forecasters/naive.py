"""The yardsticks that expect no change."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Forecaster, symmetric_quantiles
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.monitoring.ledger import ACTIVE


class Naive(Forecaster):
    title = mark("Naive")
    summary = mark("Repeats the last value. Any forecaster worth using must beat it.")

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return 3

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        return history.values[origins, None].repeat(horizon, axis=1)

    def quantiles(self, history: History, horizon: int) -> Floats:
        origins = np.arange(len(history))
        medians = self.medians(history, origins, horizon)
        changes = history.outcomes(origins, horizon) - medians
        return np.asarray(np.maximum(medians[-1] + symmetric_quantiles(changes), 0.0))


class NaiveByWeekday(Naive):
    title = mark("Naive by weekday")
    summary = mark("Repeats the last week, day for day.")

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return span + 2

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        rows = origins[:, None] + 1 - history.span + np.arange(horizon) % history.span
        medians: Floats = history.values[np.maximum(rows, 0)]
        medians[..., ACTIVE] = history.values[origins, ACTIVE, None]
        return medians
