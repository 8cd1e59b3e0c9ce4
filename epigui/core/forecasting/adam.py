"""Training by Adam (Kingma and Ba 2015), in shuffled batches."""

import math
from abc import ABC, abstractmethod

import numpy as np

from epigui.core.base.arrays import Floats

_RATE, _FIRST, _SECOND, _TINY = 0.01, 0.9, 0.999, 1e-8
_BATCH = 200


class AdamNetwork(ABC):
    """A network that learns by least squares, with a penalty on its squared weights."""

    def __init__(self, layers: list[tuple[Floats, Floats]], random: np.random.RandomState) -> None:
        """`layers` hold weights and biases. The last gives the outputs, and is linear."""
        self.layers, self._random, self._steps = layers, random, 0
        self.arrays = [array for layer in layers for array in layer]
        self._moments = [np.zeros((2, *array.shape)) for array in self.arrays]

    @abstractmethod
    def predict(self, inputs: Floats) -> Floats:
        """Example, output."""

    @abstractmethod
    def gradients(self, inputs: Floats, targets: Floats) -> list[Floats]:
        """By each of `arrays`, of half the squared errors and penalty for each example."""

    def train_epoch(self, inputs: Floats, targets: Floats) -> None:
        order = self._random.permutation(len(inputs))
        for first in range(0, len(order), _BATCH):
            rows, self._steps = order[first : first + _BATCH], self._steps + 1
            rate = _RATE * math.sqrt(1 - _SECOND**self._steps) / (1 - _FIRST**self._steps)
            gradients = self.gradients(inputs[rows], targets[rows])
            for array, moments, gradient in zip(self.arrays, self._moments, gradients, strict=True):
                moments[0] = _FIRST * moments[0] + (1 - _FIRST) * gradient
                moments[1] = _SECOND * moments[1] + (1 - _SECOND) * gradient**2
                array -= rate * moments[0] / (np.sqrt(moments[1]) + _TINY)


def random_layer(inputs: int, outputs: int, random: np.random.RandomState) -> tuple[Floats, Floats]:
    """Weights and biases to start from, uniform within Glorot's bound."""
    bound = math.sqrt(6 / (inputs + outputs))
    return random.uniform(-bound, bound, (inputs, outputs)), random.uniform(-bound, bound, outputs)
