"""How good forecasts were."""

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.spec import LEVELS, Accuracy


def weighted_interval_score(
    quantiles: Floats, observed: Floats, levels: tuple[float, ...] = LEVELS
) -> Floats:
    """Levels are the last axis. It is twice the mean quantile loss (Bracher et al. 2021)."""
    misses = observed[..., None] - quantiles
    return np.asarray(2 * (misses * (np.array(levels) - (misses < 0))).mean(axis=-1))


def accuracy(forecaster: str, role: str, part: str, actual: Floats, estimated: Floats) -> Accuracy:
    errors, positive = estimated - actual, actual > 0
    mse, varies = float(np.mean(errors**2)), np.ptp(actual) > 0
    return Accuracy(
        forecaster,
        role,
        part,
        len(actual),
        float(1 - mse / actual.var()) if varies else None,
        float(np.corrcoef(actual, estimated)[0, 1]) if varies and np.ptp(estimated) > 0 else None,
        mse,
        mse**0.5,
        float(np.abs(errors).mean()),
        float(100 * np.abs(errors[positive] / actual[positive]).mean()) if positive.any() else None,
        int((~positive).sum()),
    )
