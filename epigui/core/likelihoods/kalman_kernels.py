"""The extended Kalman filter.

Its state holds the compartments, a running count for each series (used by flows), and the
logarithms of the `joint` values. Between rows, the SDE's mean and covariance are integrated by
the classical Runge-Kutta method; the step-and-draw process takes Euler steps and adds the draw's
variance at the row. Observations enter one at a time, by Joseph's form of the update.

Given a reference path, the model is linearised along it, and not at the filter's own mean. The
filter and its smoother are then one Gauss-Newton step from that path.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.path_kernels import initial_state, new_parameters, reported_fraction
from epigui.core.likelihoods.problem import Problem, register
from epigui.core.solvers.compiling import borrowing, compiled, inlined
from epigui.core.solvers.kernels import call

LEAST_VARIANCE = 1 / 12
LOG_2PI = math.log(2 * math.pi)
_MOST_STEPS = 2000  # Between two rows.


# The columns of `FilterRecord.innovations`. The last two make up the log-likelihood:
# -(RESIDUAL² + LOG_SPREAD + ln 2π) / 2, where LOG_SPREAD is ln VARIANCE for a normal score.
PREDICTED, VARIANCE, RESIDUAL, LOG_SPREAD = range(4)


class KalmanProblem(Problem):
    """`tolerance` is the longest step, in units of the fastest rate; 0 for step-and-draw."""

    __slots__ = ()


class FilterRecord(NamedTuple):
    """What the smoother needs. With no rows in `means`, only `innovations` is written."""

    innovations: Floats  # A row for each observation.
    means: Floats  # Before each row's observations.
    covariances: Floats
    transitions: Floats  # From the row before.
    gains: Floats  # For each observation.
    sensitivities: Floats


class _Work(NamedTuple):
    parameters: Floats
    slots: Any  # For each parameter, its place in the filter's state, or -1.
    clock: Floats
    slopes: Floats
    effects: Floats  # Of each transition on the state.
    jacobian: Floats
    walks: Floats  # Variance per unit of time.


class _Scratch(NamedTuple):
    slope: Floats  # These three have the shape of the moments.
    trial: Floats
    total: Floats
    sensitivity: Floats  # Of one observation to the state.
    gain: Floats


@inlined
def _linearise(address: int, size: int, work: _Work, z: Floats, t: float, change: Floats) -> None:
    parameters, slots, slopes, effects, jacobian = (
        work.parameters,
        work.slots,
        work.slopes,
        work.effects,
        work.jacobian,
    )
    for i in range(len(slots)):
        if slots[i] >= 0:
            parameters[i] = math.exp(z[slots[i]])
    work.clock[0] = t
    call(address, (parameters, z, work.clock, 0, 0.0, 0.0, slopes, slopes))
    for a in range(len(z)):
        change[a] = 0.0
        for b in range(len(z)):
            jacobian[a, b] = 0.0
        for j in range(len(slopes)):
            effect = effects[a, j]
            if effect != 0.0:
                change[a] += effect * slopes[j, 0]
                for b in range(size):
                    jacobian[a, b] += effect * slopes[j, 1 + b]
                for i in range(len(slots)):
                    if slots[i] >= 0:
                        jacobian[a, slots[i]] += effect * slopes[j, 1 + size + i] * parameters[i]


@inlined
def multiply(left: Floats, right: Floats, out: Floats, top: int, count: int) -> None:
    """Rows `top` to `top + count` of `out` are `left` times the same rows of `right`."""
    for a in range(count):
        for b in range(count):
            out[top + a, b] = 0.0
        for c in range(count):
            if left[a, c] != 0.0:
                for b in range(count):
                    out[top + a, b] += left[a, c] * right[top + c, b]


@borrowing
def _derivative(
    address: int, size: int, work: _Work, moments: Floats, t: float, out: Floats
) -> None:
    """`moments` stacks the mean, the covariance and, if it is wanted, the transition matrix."""
    d = moments.shape[1]
    effects, slopes = work.effects, work.slopes
    _linearise(address, size, work, moments[0], t, out[0])
    for top in range(1, len(moments), d):
        multiply(work.jacobian, moments, out, top, d)
    for a in range(d):
        for b in range(a + 1):
            total = out[1 + a, b] + out[1 + b, a]
            for j in range(len(slopes)):
                total += effects[a, j] * effects[b, j] * abs(slopes[j, 0])
            out[1 + a, b] = out[1 + b, a] = total
        out[1 + a, a] += work.walks[a]


@borrowing
def _add_daily_noise(
    problem: Problem, values: Floats, work: _Work, push: Floats, out: Floats
) -> None:
    """To the derivative just taken. White noise on a rate pushes the state in one direction.

    It stands for a rate that holds for a day, so it is meant in Stratonovich's sense: a day of
    high transmission has more cases to act on, which adds to the mean.
    """
    slopes, effects, d = work.slopes, work.effects, len(push)
    for k in range(len(problem.noises)):
        i, size = problem.noises[k, 0], values[problem.noises[k, 1]]
        column, variance = 1 + problem.size + i, (size * work.parameters[i]) ** 2 * problem.day
        for a in range(d):
            push[a] = 0.0
            for j in range(len(slopes)):
                push[a] += effects[a, j] * slopes[j, column]
        for a in range(d):
            for b in range(d):
                out[1 + a, b] += variance * (push[a] * push[b])
        for j in range(len(slopes)):
            rate, along = slopes[j, 0], 0.0
            if rate > 0 and slopes[j, column] != 0:
                for b in range(problem.size):
                    along += slopes[j, 1 + b] * push[b]
                # Exact where the parameter is a factor of the rate. No flow may turn back.
                extra = max(0.5 * variance * along * slopes[j, column] / rate, -rate)
                for a in range(d):
                    out[0, a] += effects[a, j] * extra


@borrowing
def _integrate(
    problem: Problem,
    values: Floats,
    work: _Work,
    moments: Floats,
    t: float,
    end: float,
    scratch: _Scratch,
) -> bool:
    slope, trial, total = scratch.slope, scratch.trial, scratch.total
    is_noisy = len(problem.noises) > 0
    for _ in range(_MOST_STEPS):
        _derivative(problem.address, problem.size, work, moments, t, slope)
        fastest = 1e-300
        for a in range(problem.size):
            for b in range(problem.size):
                fastest = max(fastest, abs(work.jacobian[a, b]))
        h = min(end - t, problem.step, problem.tolerance / fastest)
        for stage in range(4):
            if is_noisy:
                _add_daily_noise(problem, values, work, scratch.gain, slope)
            weight, reach = h / (6 if stage % 3 == 0 else 3), h * (1.0 if stage == 2 else 0.5)
            for a in range(len(moments)):
                for b in range(moments.shape[1]):
                    total[a, b] = (total[a, b] if stage else 0.0) + weight * slope[a, b]
                    trial[a, b] = moments[a, b] + reach * slope[a, b]
                    if stage == 3:
                        moments[a, b] += total[a, b]
            if stage < 3:
                _derivative(problem.address, problem.size, work, trial, t + reach, slope)
        if h == end - t:
            return True
        t += h
    return False


@borrowing
def _euler(
    problem: Problem, work: _Work, moments: Floats, t: float, end: float, scratch: _Scratch
) -> bool:
    d, slope = moments.shape[1], scratch.slope
    steps = max(math.ceil((end - t) / problem.step - 1e-9), 1)
    h = (end - t) / steps
    transition = scratch.trial
    for a in range(d):
        for b in range(d):
            transition[a, b] = a == b
    for step in range(steps):
        _linearise(problem.address, problem.size, work, moments[0], t + step * h, slope[d])
        multiply(work.jacobian, transition, slope, 0, d)
        for a in range(d):
            moments[0, a] = moments[0, a] + h * slope[d, a]
            for b in range(d):
                transition[a, b] += h * slope[a, b]
    for top in range(1, len(moments), d):
        multiply(transition, moments, slope, top, d)
    for a in range(d):
        for b in range(a + 1):
            total = work.walks[a] * (end - t) if a == b else 0.0
            for c in range(d):
                total += slope[1 + a, c] * transition[b, c]
            moments[1 + a, b] = moments[1 + b, a] = total
    for a in range(1 + d, len(moments)):
        for b in range(d):
            moments[a, b] = slope[a, b]
    return True


@borrowing
def _update(
    moments: Floats, guarded: int, h: Floats, gain: Floats, innovation: float, noise: float
) -> tuple[float, float]:
    """Returns the innovation's variance, and the state's part in it.

    The first `guarded` values of the state are kept above zero.
    """
    d = len(h)
    variance, of_state = noise, 0.0
    for a in range(d):
        gain[a] = 0.0
        for b in range(d):
            gain[a] += moments[1 + a, b] * h[b]
        variance += h[a] * gain[a]
        of_state += h[a] * gain[a]
    variance = max(variance, noise)
    for a in range(d):  # (I - K hᵀ) P
        for b in range(d):
            moments[1 + a, b] -= gain[a] / variance * gain[b]
    for a in range(d):
        gain[a] /= variance
    for a in range(d):  # … (I - K hᵀ)ᵀ + K R Kᵀ
        along = 0.0
        for b in range(d):
            along += moments[1 + a, b] * h[b]
        for b in range(d):
            moments[1 + a, b] += (noise * gain[a] - along) * gain[b]
        moved = moments[0, a] + gain[a] * innovation
        # A linear update could empty a compartment, and an empty one never fills again.
        moments[0, a] = max(moved, 1e-3 * abs(moments[0, a])) if a < guarded else moved
    return variance, max(of_state, 0.0)


@compiled
def _prepare(problem: Problem, values: Floats) -> _Work:
    size, count = problem.size, problem.columns.shape[1]
    d, transitions = size + len(problem.weights) + len(problem.joint), problem.width - size
    effects, walks = np.zeros((d, transitions)), np.zeros(d)
    for j in range(transitions):
        for a in range(size):
            effects[a, j] = problem.changes[a, j]
        for s in range(len(problem.weights)):
            effects[size + s, j] = problem.weights[s, size + j]
    for k in range(len(problem.joint)):
        if problem.walks[k] >= 0:
            walks[d - len(problem.joint) + k] = values[problem.walks[k]] ** 2
    slopes = np.zeros((transitions, 1 + size + count))
    return _Work(
        new_parameters(problem),
        np.empty(count, np.int64),
        np.empty(1),
        slopes,
        effects,
        np.empty((d, d)),
        walks,
    )


@inlined
def _slot(problem: Problem, column: int) -> int:
    slot = -1
    for k in range(len(problem.joint)):
        if problem.joint[k] == column:
            slot = problem.size + len(problem.weights) + k
    return slot


@borrowing
def _observe(
    problem: Problem,
    values: Floats,
    moments: Floats,
    reference: Floats,
    row: int,
    record: FilterRecord,
    scratch: _Scratch,
) -> float:
    size, d, total = problem.size, moments.shape[1], 0.0
    h, gain = scratch.sensitivity, scratch.gain
    is_linear = len(reference) > 0
    at = reference[row] if is_linear else moments[0]
    for s in range(len(problem.weights)):
        i = problem.readings[row, s]
        if i < 0:
            continue
        y, scale, mean = problem.y[i], reported_fraction(problem, values, i), 0.0
        rho_slot = _slot(problem, problem.fraction_columns[i])
        if rho_slot >= 0:
            scale = math.exp(at[rho_slot])
        for a in range(d):
            h[a] = scale * (problem.weights[s, a] if a < size else a == size + s)
            mean += h[a] * at[a]
        if rho_slot >= 0:
            h[rho_slot] = mean
        counting = 0.0
        if problem.tolerance > 0:
            dispersion = values[problem.dispersion_columns[i]]
            counting = densities.variance(problem.family, max(mean, 0.0), dispersion)
        noise = LEAST_VARIANCE + counting
        if problem.tolerance > 0 and problem.family == densities.NORMAL:
            noise -= LEAST_VARIANCE
        for a in range(d if is_linear else 0):
            mean += h[a] * (moments[0, a] - at[a])
        variance, of_state = _update(moments, 0 if is_linear else size, h, gain, y - mean, noise)
        if problem.scores_counts:
            deviance, rest = densities.count_score(y, mean, of_state + counting)
            residual, log_spread = math.copysign(math.sqrt(deviance), y - mean), rest - LOG_2PI
        else:
            residual, log_spread = (y - mean) / math.sqrt(variance), math.log(variance)
        total -= 0.5 * (residual * residual + log_spread + LOG_2PI)
        record.innovations[i, PREDICTED], record.innovations[i, VARIANCE] = mean, variance
        record.innovations[i, RESIDUAL], record.innovations[i, LOG_SPREAD] = residual, log_spread
        if len(record.means):
            for a in range(d):
                record.gains[i, a], record.sensitivities[i, a] = gain[a], h[a]
    return total


@compiled
def run_filter(
    problem: Problem, values: Floats, belief: Floats, reference: Floats, record: FilterRecord
) -> float:
    """The log-likelihood, or NaN.

    `belief` stacks a shift of the initial mean on the initial covariance, and `reference` has a
    state for each row, which needs a full record. Either may have no rows.
    """
    work = _prepare(problem, values)
    d, keeps = len(work.walks), len(record.means) > 0
    moments = np.zeros((1 + d * (2 if keeps else 1), d))
    scratch = _Scratch(
        np.empty_like(moments),
        np.empty_like(moments),
        np.empty_like(moments),
        np.empty(d),
        np.empty(d),
    )
    if not initial_state(problem, values, moments[0]):
        return math.nan
    for k in range(len(problem.joint)):
        moments[0, d - len(problem.joint) + k] = math.log(values[problem.joint[k]])
    for a in range(len(belief)):
        for b in range(d):
            moments[a, b] += belief[a, b]
    linearised = d if len(reference) else 0
    total, segment, deviation = 0.0, 0, np.empty(d)
    for row in range(len(problem.times)):
        if row:
            segment += row > problem.segments[segment, 1]
            for i in range(len(work.slots)):
                column = problem.columns[problem.segments[segment, 2], i]
                work.parameters[i], work.slots[i] = values[column], _slot(problem, column)
            for a in range(linearised):
                deviation[a] = moments[0, a] - reference[row - 1, a]
                moments[0, a] = reference[row - 1, a]
            _start_interval(problem, moments, row - 1)
            start, end = problem.times[row - 1], problem.times[row]
            if problem.tolerance == 0:
                _euler(problem, work, moments, start, end, scratch)
                _add_draws(problem, values, moments, row)
            elif not _integrate(problem, values, work, moments, start, end, scratch):
                return math.nan
            for a in range(linearised):
                for b in range(d):
                    moments[0, a] += moments[1 + d + a, b] * deviation[b]
        if keeps:
            for a in range(d):
                record.means[row, a] = moments[0, a]
                for b in range(d):
                    record.covariances[row, a, b] = moments[1 + a, b]
                    record.transitions[row, a, b] = moments[1 + d + a, b]
        total += _observe(problem, values, moments, reference, row, record, scratch)
        if not math.isfinite(total):
            return math.nan
    return total


@borrowing
def _start_interval(problem: Problem, moments: Floats, row: int) -> None:
    d = moments.shape[1]
    for a in range(len(moments) - 1 - d):
        for b in range(d):
            moments[1 + d + a, b] = a == b
    for s in range(len(problem.weights)):
        if problem.resets[row, s]:
            count = problem.size + s
            for a in range(len(moments)):
                moments[a, count] = 0.0
            for b in range(d):
                moments[1 + count, b] = 0.0


@borrowing
def _add_draws(problem: Problem, values: Floats, moments: Floats, row: int) -> None:
    for s in range(len(problem.weights)):
        i = problem.readings[row, s]
        for a in range(problem.size):
            if i >= 0 and problem.weights[s, a]:
                mean, dispersion = max(moments[0, a], 0.0), values[problem.dispersion_columns[i]]
                moments[1 + a, a] += densities.variance(problem.family, mean, dispersion)


@compiled
def innovations_only(count: int) -> FilterRecord:
    nothing, no_matrices = np.empty((0, 0)), np.empty((0, 0, 0))
    return FilterRecord(
        np.full((count, 4), np.nan), nothing, no_matrices, no_matrices, nothing, nothing
    )


@compiled
def _log_likelihood(problem: Problem, values: Floats, _stream: Any) -> float:
    nothing = np.empty((0, 0))
    return run_filter(problem, values, nothing, nothing, innovations_only(len(problem.y)))


register(KalmanProblem, _log_likelihood)
