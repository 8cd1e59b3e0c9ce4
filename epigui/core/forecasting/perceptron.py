"""A multi-layer perceptron with tanh units, trained by Adam (Kingma and Ba 2015).

It gives the numbers of scikit-learn's MLPRegressor, which takes 120 MB of memory to import.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats

_RATE, _FIRST, _SECOND, _TINY = 0.01, 0.9, 0.999, 1e-8
_BATCH = 200


class Perceptron:
    def __init__(self, sizes: Sequence[int], penalty: float, seed: int) -> None:
        """`sizes` run from the inputs to the outputs. `penalty` is on the squared weights."""
        self._penalty, self._random, self._steps = penalty, np.random.RandomState(seed), 0
        self.layers: list[tuple[Floats, Floats]] = []  # Weights and biases.
        for shape in pairwise(sizes):
            bound = math.sqrt(6 / sum(shape))
            weights = self._random.uniform(-bound, bound, shape)
            self.layers.append((weights, self._random.uniform(-bound, bound, shape[1])))
        self.arrays = [array for layer in self.layers for array in layer]
        self._moments = [np.zeros((2, *array.shape)) for array in self.arrays]

    def _activations(self, inputs: Floats) -> list[Floats]:
        found = [inputs]
        for place, (weights, biases) in enumerate(self.layers, start=1):
            sums = found[-1] @ weights + biases
            found.append(np.tanh(sums) if place < len(self.layers) else sums)
        return found

    def predict(self, inputs: Floats) -> Floats:
        return self._activations(inputs)[-1]

    def _gradients(self, inputs: Floats, targets: Floats) -> list[Floats]:
        *seen, predicted = self._activations(inputs)
        errors, gradients = predicted - targets, list[Floats]()
        for (weights, _), below in zip(self.layers[::-1], seen[::-1], strict=True):
            gradients[:0] = (
                (below.T @ errors + self._penalty * weights) / len(inputs),
                errors.mean(0),
            )
            errors = errors @ weights.T * (1 - below**2)
        return gradients

    def train_epoch(self, inputs: Floats, targets: Floats) -> None:
        order = self._random.permutation(len(inputs))
        for first in range(0, len(order), _BATCH):
            rows, self._steps = order[first : first + _BATCH], self._steps + 1
            rate = _RATE * math.sqrt(1 - _SECOND**self._steps) / (1 - _FIRST**self._steps)
            gradients = self._gradients(inputs[rows], targets[rows])
            for array, moments, gradient in zip(self.arrays, self._moments, gradients, strict=True):
                moments[0] = _FIRST * moments[0] + (1 - _FIRST) * gradient
                moments[1] = _SECOND * moments[1] + (1 - _SECOND) * gradient**2
                array -= rate * moments[0] / (np.sqrt(moments[1]) + _TINY)
