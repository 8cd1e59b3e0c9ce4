"""Kernels that take a generated solver through the changes of a schedule, run after run."""

from typing import Any, NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.solvers import random
from epigui.core.solvers.compiling import compiled
from epigui.core.solvers.kernels import call

# Numbered as in `methods.DRAW_DISTRIBUTIONS`.
POISSON, NEGBIN, GAMMA, UNIFORM = range(4)


class RunInputs(NamedTuple):
    """What all the runs of a simulation share."""

    address: int  # Of the generated solver.
    segments: Ints  # (first row, last row, row of parameters, whether to draw at its end)
    parameters: Floats  # Runs take turns through the first axis, here and in `states`.
    states: Floats
    times: Floats
    step: float
    distribution: int  # Of step and draw.
    spread: float
    seed: int


@compiled
def draw(stream: Any, distribution: int, mean: float, spread: float) -> float:
    """`spread` is the negative binomial's k, the gamma's shape, or the uniform's half-width."""
    if distribution == POISSON:
        return random.poisson(stream, mean)
    if distribution == UNIFORM:
        # Rounded up or down at random, which keeps the mean and lets an outbreak end.
        value = mean * (1 + spread * (2 * random.uniform(stream) - 1))
        return float(np.floor(value + random.uniform(stream)))
    value = mean * random.gamma(stream, spread) / spread
    return value if distribution == GAMMA else random.poisson(stream, value)


@compiled
def one_run(inputs: RunInputs, turn: int, stream: Any, path: Floats) -> Any:
    segments, size = inputs.segments, inputs.states.shape[1]
    kept = np.zeros(path.shape[1])
    kept[:size] = inputs.states[turn]
    for j in range(len(segments)):
        first, last = segments[j, 0], segments[j, 1]
        parameters, is_drawn = inputs.parameters[turn, segments[j, 2]], segments[j, 3]
        times, count = inputs.times[first:], last - first + 1
        arguments = (parameters, kept, times, count, 0.0, inputs.step, stream, path[first:])
        outcome = call(inputs.address, arguments)
        if outcome:
            return outcome
        if is_drawn:
            for i in range(size):
                path[last, i] = draw(stream, inputs.distribution, path[last, i], inputs.spread)
        for i in range(len(kept)):
            path[first, i], kept[i] = kept[i], path[last, i]
    return 0


@compiled
def many_runs(inputs: RunInputs, first_run: int, stream: Any, paths: Floats) -> Any:
    for i in range(len(paths)):
        random.start(stream, inputs.seed, first_run + i)
        outcome = one_run(inputs, (first_run + i) % len(inputs.states), stream, paths[i])
        if outcome:
            return outcome
    return 0
