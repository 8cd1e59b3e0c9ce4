"""Training that stops early, and perceptrons that carry series one step on from their lags."""

from collections.abc import Callable, Sequence

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.forecasting.adam import AdamNetwork
from epigui.core.forecasting.perceptron import Perceptron
from epigui.core.forecasting.spec import ForecastSettings, Losses

FEWEST_EXAMPLES = 6
_EPOCHS, _PATIENCE = 200, 12
_HELD_BACK = 0.2  # The latest examples, which decide when training stops.
_PENALTY = 0.1
_WIDEST = 3.0  # On the log scale, so that a gap or a dump is no outlier beyond all others.


def train(
    network: AdamNetwork,
    name: str,
    inputs: Floats,
    targets: Floats,
    report: Callable[[Losses], None],
    epochs: int = _EPOCHS,
) -> Losses:
    """The network ends with the weights that did best on the latest examples."""
    split = len(inputs) - max(round(_HELD_BACK * len(inputs)), 2)
    weights, curve, best = network.arrays, [], (np.inf, 0, list[Floats]())
    for epoch in range(epochs):
        network.train_epoch(inputs[:split], targets[:split])
        if epoch == 0:  # It starts by predicting no change, and has to do better than that.
            for array in network.layers[-1]:
                array[:] = 0.0
        squares = (network.predict(inputs) - targets) ** 2
        curve.append((squares[:split].mean(), squares[split:].mean()))
        losses = Losses(name, *np.array(curve).T)
        report(losses)
        if curve[-1][1] < best[0]:
            best = curve[-1][1], epoch, [w.copy() for w in weights]
        elif epoch >= best[1] + _PATIENCE:
            break
    for current, kept in zip(weights, best[2], strict=True):
        current[:] = kept
    return losses


class Networks:
    """Works on logarithms, less their latest mean, so that nothing depends on a series' size."""

    def __init__(
        self, settings: ForecastSettings, lags: int, centre_rows: int, stride: int
    ) -> None:
        """Lags and steps are `stride` rows apart; the mean is of the last `centre_rows` lags."""
        self._settings, self._lags, self._stride = settings, lags, stride
        self._centre_rows = min(centre_rows, lags)
        self._networks: list[tuple[Perceptron, list[int], list[int]]] = []
        self.losses: list[Losses] = []

    def _windows(self, logs: Floats, origins: Ints) -> Floats:
        rows = origins[:, None] - self._stride * np.arange(self._lags)[::-1]
        return np.asarray(logs[np.maximum(rows, 0)])

    def _centred(self, windows: Floats) -> tuple[Floats, Floats]:
        centres = windows[:, -self._centre_rows :].mean(axis=1)
        return np.clip(windows - centres[:, None], -_WIDEST, _WIDEST), centres

    def train(self, logs: Floats, names: Sequence[str], report: Callable[[Losses], None]) -> None:
        origins = np.arange(self._stride * (self._lags - 1), len(logs) - self._stride)
        inputs, centres = self._centred(self._windows(logs, origins))
        targets = np.clip(logs[origins + self._stride] - centres, -_WIDEST, _WIDEST)
        every, design = list(range(logs.shape[1])), self._settings.design
        parts = (
            [(every, every)]
            if design == "joint"
            else [(every if design == "all" else [i], [i]) for i in every]
        )
        for seen, told in parts:
            name, own = (
                ", ".join(names[i] for i in told),
                inputs[..., seen].reshape(len(inputs), -1),
            )
            sizes = own.shape[1], *self._settings.layers, len(told)
            network = Perceptron(sizes, _PENALTY, self._settings.seed)
            self._networks.append((network, seen, told))
            self.losses.append(train(network, name, own, targets[:, told], report))

    def continued(self, logs: Floats, origins: Ints, steps: int) -> Floats:
        """Each step is fed the ones before: origin, step, series."""
        windows, found = self._windows(logs, origins), []
        for _ in range(steps):
            inputs, following = self._centred(windows)
            for network, seen, told in self._networks:
                change = network.predict(inputs[..., seen].reshape(len(inputs), -1))
                following[:, told] += change.reshape(len(inputs), -1)
            windows = np.concatenate([windows[:, 1:], following[:, None]], axis=1)
            found.append(following)
        return np.stack(found, axis=1)
