"""A multi-layer perceptron with tanh units, trained by Adam.

It gives the numbers of scikit-learn's MLPRegressor, which takes 120 MB of memory to import.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.adam import AdamNetwork, random_layer


class Perceptron(AdamNetwork):
    def __init__(self, sizes: Sequence[int], penalty: float, seed: int) -> None:
        """`sizes` run from the inputs to the outputs. `penalty` is on the squared weights."""
        random = np.random.RandomState(seed)
        super().__init__([random_layer(*shape, random) for shape in pairwise(sizes)], random)
        self._penalty = penalty

    def _activations(self, inputs: Floats) -> list[Floats]:
        found = [inputs]
        for place, (weights, biases) in enumerate(self.layers, start=1):
            sums = found[-1] @ weights + biases
            found.append(np.tanh(sums) if place < len(self.layers) else sums)
        return found

    def predict(self, inputs: Floats) -> Floats:
        return self._activations(inputs)[-1]

    def gradients(self, inputs: Floats, targets: Floats) -> list[Floats]:
        *seen, predicted = self._activations(inputs)
        errors, gradients = predicted - targets, list[Floats]()
        for (weights, _), below in zip(self.layers[::-1], seen[::-1], strict=True):
            gradients[:0] = (
                (below.T @ errors + self._penalty * weights) / len(inputs),
                errors.mean(0),
            )
            errors = errors @ weights.T * (1 - below**2)
        return gradients
