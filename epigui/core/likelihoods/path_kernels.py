"""The means and the log-likelihood of a deterministic path, whole or from row to row."""

import math
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.problem import Problem, register
from epigui.core.solvers.compiling import compiled, inlined
from epigui.core.solvers.kernels import call
from epigui.core.solvers.status import NEGATIVE


class PathProblem(Problem):
    __slots__ = ()


def counted(y: Any, mean: Any, least_mean: float) -> Any:
    """A large count is never left out, or a search would gain by predicting nothing."""
    return (mean > least_mean) | (y > 3 * least_mean)


is_counted = inlined(counted)


@inlined
def initial_state(problem: Problem, values: Floats, state: Floats) -> bool:
    """False if the compartments cannot add up to the population."""
    people = least = 0.0
    for i in range(problem.size):
        level = 0.0
        for column in range(len(values)):
            level += problem.initial[i, column] * values[column]
        people, least = people + level, min(least, level)
        state[i] = max(level, 0.0)
    return least >= -1e-9 * people


@inlined
def with_constants(problem: Problem, parameters: Floats) -> Floats:
    """Fills the end of a solver's parameters, which must have room for the model's constants."""
    count = problem.columns.shape[1]
    for i in range(len(problem.model_constants)):
        parameters[count + i] = problem.model_constants[i]
    return parameters


@inlined
def new_parameters(problem: Problem) -> Floats:
    return with_constants(
        problem, np.empty(problem.columns.shape[1] + len(problem.model_constants))
    )


@inlined
def reported_fraction(problem: Problem, values: Floats, observation: int) -> Any:
    column = problem.fraction_columns[observation]
    return values[column] if column >= 0 else 1.0


@compiled
def solve(problem: Problem, values: Floats, path: Floats) -> Any:
    count = problem.columns.shape[1]
    work = np.zeros(problem.width + count + len(problem.model_constants))
    kept, parameters = work[: problem.width], with_constants(problem, work[problem.width :])
    if not initial_state(problem, values, kept):
        return NEGATIVE
    state = kept.copy()
    for j in range(len(problem.segments)):
        first, last = problem.segments[j, 0], problem.segments[j, 1]
        for i in range(count):
            parameters[i] = values[problem.columns[problem.segments[j, 2], i]]
        for i in range(problem.size):
            anchor = problem.anchors[first, i]
            state[i] = kept[i] if math.isnan(anchor) else anchor
        rows = last - first + 1
        times, out = problem.times[first:], path[first:]
        arguments = (parameters, state, times, rows, problem.tolerance, problem.step, out, out)
        outcome = call(problem.address, arguments)
        if outcome:
            return outcome
        for i in range(problem.width):
            path[first, i], kept[i] = kept[i], path[last, i]
    return 0


@compiled
def read_off(problem: Problem, values: Floats, path: Floats, means: Floats) -> None:
    """Each term (observation, column of the path, first row, last row) adds those rows."""
    terms = problem.terms
    for i in range(len(means)):
        means[i] = 0.0
    for term in range(len(terms)):
        for row in range(terms[term, 2], terms[term, 3] + 1):
            means[terms[term, 0]] += path[row, terms[term, 1]]
    for i in range(len(means)):
        means[i] = max(means[i], 0.0) * reported_fraction(problem, values, i) + densities.FLOOR


@compiled
def many_means(problem: Problem, values: Floats, means: Floats, statuses: Ints) -> None:
    path = np.zeros((len(problem.times), problem.width))
    for i in range(len(values)):
        statuses[i] = solve(problem, values[i], path)
        read_off(problem, values[i], path, means[i])


@compiled
def constants_at(problem: Problem, values: Floats) -> Floats:
    constants = np.empty(len(problem.y))
    for i in range(len(constants)):
        dispersion = values[problem.dispersion_columns[i]]
        constants[i] = densities.constant_part(problem.family, problem.y[i], dispersion)
    return constants


@compiled
def _log_likelihood(problem: Problem, values: Floats, _stream: Any) -> float:
    path, means = np.empty((len(problem.times), problem.width)), np.empty(len(problem.y))
    if solve(problem, values, path):
        return math.nan
    read_off(problem, values, path, means)
    total, constants = 0.0, problem.constants
    for i in range(len(means)):
        if is_counted(problem.y[i], means[i], problem.least_mean):
            y, dispersion = problem.y[i], values[problem.dispersion_columns[i]]
            if len(constants):
                total += constants[i]
            else:
                total += densities.constant_part(problem.family, y, dispersion)
            total += densities.mean_part(problem.family, y, means[i], dispersion)
    return total


register(PathProblem, _log_likelihood)
