"""A likelihood as plain arrays, which is how compiled code sees it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from epigui.core.base.arrays import Floats, Ints


class Problem(NamedTuple):
    """Rows are those of `times`; "columns" index a vector of all values (see `Space`)."""

    address: int  # Of the generated function.
    tolerance: float
    step: float
    times: Floats
    segments: Ints  # (first row, last row, row of `columns`)
    columns: Ints  # The columns of the model's parameters, a row for each segment between changes.
    model_constants: Floats  # That the generated function takes after the parameters.
    initial: Floats  # Times the values, it gives the initial state.
    size: int  # Of the state.
    width: int  # Compartments and transitions.
    family: int
    y: Floats
    terms: Ints
    fraction_columns: Ints  # Of each observation's reported fraction, or -1 where all are counted.
    dispersion_columns: Ints  # Of each observation's dispersion.
    constants: Floats  # Each density's part without the mean; empty if dispersions may move.
    anchors: Floats  # The state to start again from at each row, or NaN.
    least_mean: float  # An observation whose mean is not above this is left out.
    # For filters:
    readings: Ints  # At each row, each series' observation, or -1.
    resets: Ints  # 1 at the rows where a series' flow starts from zero.
    weights: Floats  # Picks each series out of a row of the path.
    changes: Floats  # The stoichiometry.
    joint: Ints  # The columns whose logarithms are filtered with the state.
    walks: Ints  # For each of those, the column of its random walk's size, or -1.
    noises: Ints  # Of each parameter with daily noise: its place, and the column of the size.
    day: float  # In units of time.
    scores_counts: bool  # By the negative binomial distribution, and not the normal.
    particles: int


_FUNCTIONS: dict[type, Callable[..., float]] = {}


def register(kind: type, function: Callable[..., float]) -> None:
    """`function` is compiled, and takes the arguments of `log_likelihood`."""
    _FUNCTIONS[kind] = function


def log_likelihood(problem: Problem, values: Floats, stream: Any) -> float:
    """By the problem's class, also inside compiled code. NaN where the model has no solution."""
    return _FUNCTIONS[type(problem)](problem, values, stream)


def _chosen_when_compiling(problem: Any, values: Any, stream: Any) -> Any:
    function = _FUNCTIONS[problem.instance_class]
    return lambda problem, values, stream: function(problem, values, stream)


overload(log_likelihood, strict=False)(_chosen_when_compiling)
