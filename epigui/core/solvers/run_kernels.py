"""Kernels that take a generated solver through the changes of a schedule, run after run."""

from typing import Any

import numpy as np

from epigui.core.arrays import Floats, Ints
from epigui.core.solvers import random
from epigui.core.solvers.compiling import compiled
from epigui.core.solvers.kernels import call

# Numbered as in `methods.DRAW_LAWS`.
POISSON, NEGBIN, GAMMA, UNIFORM = range(4)


@compiled
def draw(stream: Any, law: int, mean: float, spread: float) -> float:
    """`spread` is the negative binomial's k, the gamma's shape, or the uniform's half-width."""
    if law == POISSON:
        return random.poisson(stream, mean)
    if law == UNIFORM:
        # Rounded up or down at random, which keeps the mean and lets an outbreak end.
        value = mean * (1 + spread * (2 * random.uniform(stream) - 1))
        return float(np.floor(value + random.uniform(stream)))
    value = mean * random.gamma(stream, spread) / spread
    return value if law == GAMMA else random.poisson(stream, value)


@compiled
def one_run(
    address: int,
    stretches: Ints,
    parameters: Floats,
    state: Floats,
    times: Floats,
    step: float,
    law: int,
    spread: float,
    stream: Any,
    path: Floats,
) -> Any:
    """Each stretch is (first row, last row, row of parameters, whether to draw at its end)."""
    size = len(state)
    kept = np.zeros(path.shape[1])
    kept[:size] = state
    for j in range(len(stretches)):
        first, last = stretches[j, 0], stretches[j, 1]
        which, is_drawn = stretches[j, 2], stretches[j, 3]
        count = last - first + 1
        arguments = (parameters[which], kept, times[first:], count, 0.0, step, stream, path[first:])
        outcome = call(address, arguments)
        if outcome:
            return outcome
        if is_drawn:
            for i in range(size):
                path[last, i] = draw(stream, law, path[last, i], spread)
        for i in range(len(kept)):
            path[first, i], kept[i] = kept[i], path[last, i]
    return 0


@compiled
def many_runs(
    first_run: int,
    paths: Floats,
    address: int,
    stretches: Ints,
    parameters: Floats,
    states: Floats,
    times: Floats,
    step: float,
    law: int,
    spread: float,
    seed: int,
) -> Any:
    """Runs take turns through the sets of `parameters` and `states`."""
    stream = np.empty(4, dtype=np.uint64)
    for i in range(len(paths)):
        random.start(stream, seed, first_run + i)
        turn = (first_run + i) % len(states)
        outcome = one_run(
            address,
            stretches,
            parameters[turn],
            states[turn],
            times,
            step,
            law,
            spread,
            stream,
            paths[i],
        )
        if outcome:
            return outcome
    return 0
