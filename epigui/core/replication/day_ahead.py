"""Each day's cases, recoveries and deaths as estimated from the day before: day, series."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.progress import Progress
from epigui.core.forecasting.perceptron import Perceptron
from epigui.core.monitoring.ledger import CASES, Ledger, carried
from epigui.core.monitoring.spec import Monitor

_HIDDEN_UNITS, _EPOCHS = 16, 500
_PENALTY = 0.1


def day_before(values: Floats) -> Floats:
    return np.vstack([np.full(values.shape[1], np.nan), values[:-1]])


def by_sird(ledger: Ledger, monitor: Monitor) -> Floats:
    """One Euler step at the latest daily rates."""
    rates = np.column_stack([carried(rate) for rate in monitor.rates.T])
    flows = rates * monitor.active[:, None]
    flows[:, CASES] *= ledger.susceptible_share(ledger.total_cases)
    return day_before(np.maximum(flows, 0.0))


def by_network(counts: Floats, is_training: Bools, seed: int, progress: Progress) -> Floats:
    """The paper's third design: one perceptron for all three series, on their last values."""
    mean, sd = counts[is_training].mean(axis=0), counts[is_training].std(axis=0)
    standardised = (counts - mean) / np.where(sd > 0, sd, 1.0)
    inputs, series = day_before(standardised), counts.shape[1]
    network = Perceptron((series, _HIDDEN_UNITS, series), _PENALTY, seed)
    for epoch in range(_EPOCHS):
        progress.update(epoch / _EPOCHS)
        network.train_epoch(inputs[is_training], standardised[is_training])
    return np.asarray(np.maximum(mean + sd * network.predict(inputs), 0.0))
