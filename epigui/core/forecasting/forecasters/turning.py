"""A trend that expects waves to turn: an autoregression of the weekly growth."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Forecaster
from epigui.core.forecasting.history import History, between_weeks
from epigui.core.monitoring.ledger import ACTIVE

# Of the last four weeks' growth, latest first. Chosen on the benchmark's development countries.
_WEIGHTS = np.array([0.61, 0.17, 0.0, -0.27])
_FASTEST = 0.46
_ZIGZAG = 0.5  # So much of a move that only reverses the week before is taken for noise.
_FADING = 0.75  # From the third week, or it would foretell further waves.


class Turning(Forecaster):
    title = mark("Turning trend")
    summary = mark("Carries on recent growth, but expects a long rise or fall to turn.")

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        weeks = history.weeks_ahead(horizon)
        rows = origins[:, None] - history.span * np.arange(len(_WEIGHTS) + 1)
        logs = np.log1p(history.levels[np.maximum(rows, 0), :ACTIVE])
        growths, path = np.clip(-np.diff(logs, axis=1), -_FASTEST, _FASTEST), [logs[:, 0]]
        last, before = growths[:, 0], growths[:, 1]
        zigzag = np.where(last * before < 0, np.sign(last) * np.minimum(abs(last), abs(before)), 0)
        for week in range(int(weeks[-1]) + 1):
            growth = _WEIGHTS @ growths * _FADING ** max(week - 1, 0)
            growth -= _ZIGZAG * zigzag * (week == 0)
            growths = np.concatenate([growth[:, None], growths[:, :-1]], axis=1)
            path.append(path[-1] + growth)
        flows = np.expm1(between_weeks(np.stack(path, axis=1), weeks))
        return history.with_active(origins, flows * history.weekday_factors(origins, horizon))
