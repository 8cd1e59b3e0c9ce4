"""The last week's growth, carried on ever more weakly."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import RECENT_WEEKS, Forecaster, symmetric_quantiles
from epigui.core.forecasting.history import History
from epigui.core.monitoring.ledger import ACTIVE

_FIRST, _SECOND = 0.65, 0.45  # The shares of the growth that the next two weeks get.
# Without these caps, one week without a report ruins it.
FASTEST, _WORST_ERROR = 0.7, 1.5


class Trend(Forecaster):
    title = mark("Damped trend")
    summary = mark("Carries on the last week's growth, ever more weakly.")

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        logs, fading = np.log1p(history.levels[:, :ACTIVE]), _SECOND / _FIRST
        growth = logs[origins] - logs[np.maximum(origins - history.span, 0)]
        shares = _FIRST * (1 - fading ** history.weeks_ahead(horizon)) / (1 - fading)
        ahead = logs[origins, None] + shares[:, None] * np.clip(growth, -FASTEST, FASTEST)[:, None]
        flows = np.expm1(ahead) * history.weekday_factors(origins, horizon)
        return history.with_active(origins, flows)

    def quantiles(self, history: History, horizon: int) -> Floats:
        logs, errors = self.recent_errors(history, horizon)
        errors = np.clip(errors, -_WORST_ERROR, _WORST_ERROR)
        spread = symmetric_quantiles(errors, RECENT_WEEKS * history.span)
        return np.maximum(np.expm1(logs + spread), 0.0)
