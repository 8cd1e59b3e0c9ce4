"""A long short-term memory network (Hochreiter and Schmidhuber 1997), with a forget gate.

One layer reads a sequence, and a linear layer turns its last state into the outputs. The gates
are those of PyTorch's `nn.LSTM`, in its order: input, forget, candidate, output.
"""

from typing import NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.adam import AdamNetwork, random_layer


class _Step(NamedTuple):
    """What the backward pass needs of one step."""

    seen: Floats  # The input beside the state before.
    gates: Floats  # Gate, example, unit.
    cell_before: Floats
    squashed_cell: Floats


class LstmNetwork(AdamNetwork):
    """Inputs are by example, step and feature."""

    def __init__(self, features: int, units: int, outputs: int, penalty: float, seed: int) -> None:
        random = np.random.RandomState(seed)
        weights, biases = random_layer(features + units, 4 * units, random)
        biases[units : 2 * units] += 1.0  # It starts by remembering.
        super().__init__([(weights, biases), random_layer(units, outputs, random)], random)
        self._units, self._penalty = units, penalty

    def _read(self, inputs: Floats) -> tuple[Floats, list[_Step]]:
        """The last state, and the steps that led to it."""
        (weights, biases), steps = self.layers[0], []
        state = cell = np.zeros((len(inputs), self._units))
        for step in range(inputs.shape[1]):
            seen = np.hstack([inputs[:, step], state])
            sums = np.array(np.hsplit(seen @ weights + biases, 4))
            gates = 0.5 + 0.5 * np.tanh(sums / 2)  # The logistic function, without overflow.
            gates[2] = np.tanh(sums[2])
            admit, keep, candidate, show = gates
            before, cell = cell, keep * cell + admit * candidate
            steps.append(_Step(seen, gates, before, np.tanh(cell)))
            state = show * steps[-1].squashed_cell
        return state, steps

    def predict(self, inputs: Floats) -> Floats:
        weights, biases = self.layers[1]
        return np.asarray(self._read(inputs)[0] @ weights + biases)

    def gradients(self, inputs: Floats, targets: Floats) -> list[Floats]:
        """By backpropagation through time."""
        (weights, biases), (last_weights, last_biases) = self.layers
        state, steps = self._read(inputs)
        errors = state @ last_weights + last_biases - targets
        by_weights, by_biases = self._penalty * weights, np.zeros_like(biases)
        by_state, by_cell = errors @ last_weights.T, np.zeros_like(state)
        for seen, (admit, keep, candidate, show), before, squashed in reversed(steps):
            by_cell = by_cell + by_state * show * (1 - squashed**2)
            by_sums = np.hstack(
                [
                    by_cell * candidate * admit * (1 - admit),
                    by_cell * before * keep * (1 - keep),
                    by_cell * admit * (1 - candidate**2),
                    by_state * squashed * show * (1 - show),
                ]
            )
            by_weights += seen.T @ by_sums
            by_biases += by_sums.sum(axis=0)
            by_state, by_cell = by_sums @ weights[-self._units :].T, by_cell * keep
        by_last = state.T @ errors + self._penalty * last_weights
        return [one / len(inputs) for one in (by_weights, by_biases, by_last, errors.sum(axis=0))]
