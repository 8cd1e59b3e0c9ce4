"""A model solved day by day under changing transmission, with its exact derivatives.

Transmission is constant within each interval of a few days. It is not given itself, since a small
change in it would move every later count exponentially. What is given is the log incidence as each
interval begins, and transmission is whatever produces that. This change of variables is triangular
with a unit diagonal, so densities need no Jacobian.

Derivatives are first taken within each day, by the state and then the parameters. `push_forward`
chains them into a Jacobian, and `pull_back` into a gradient.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.solvers.compiling import borrowing, compiled
from epigui.core.solvers.kernels import call


class Dynamics(NamedTuple):
    address: int  # Of the function that `solvers.slopes` writes.
    effects: Floats  # Of each transition on the compartments, then on the flows; infections first.
    size: int  # Compartments.
    edges: Ints  # The first day of each interval, then the number of days.
    imports: Floats  # For each day.
    first_time: float
    has_feedback: bool  # Otherwise the controls are log transmission itself, as in a forecast.
    steps: int  # In a day.
    transmission_slot: int  # Among the parameters, as is the next.
    imports_slot: int


class Solution(NamedTuple):
    states: Floats  # As each day begins, and at the end.
    flows: Floats  # Day, flow.
    log_transmission: Floats  # For each interval.
    day_slopes: Floats  # Day, compartment or flow, by what. Empty if they were not wanted.
    force_slopes: Floats  # Of the log force of infection as each interval begins.


@borrowing
def _change(
    effects: Floats, size: int, slopes: Floats, moments: Floats, by_transition: Floats, out: Floats
) -> None:
    """Column 0 of `moments` holds the values, and any others their derivatives."""
    width = moments.shape[1]
    out.fill(0.0)
    for j in range(len(slopes)):
        for c in range(width):
            by_transition[c] = slopes[j, c] if c > size else 0.0
        for b in range(size):
            slope = slopes[j, 1 + b]
            if slope != 0.0:
                for c in range(width):
                    by_transition[c] += slope * moments[b, c]
        by_transition[0] = slopes[j, 0]
        for a in range(len(out)):
            effect = effects[a, j]
            if effect != 0.0:
                for c in range(width):
                    out[a, c] += effect * by_transition[c]


@borrowing
def _advance(start: Floats, time: float, change: Floats, out: Floats) -> None:
    """As one long loop, which is much faster than a short one for each row."""
    for i in range(out.size):
        out.flat[i] = start.flat[i] + time * change.flat[i]


@compiled
def solve(
    dynamics: Dynamics, given: Floats, initial: Floats, controls: Floats, wants_slopes: bool
) -> Solution:
    """By the classical Runge-Kutta method. Where it has no solution, the numbers are not finite."""
    size, rows, days = dynamics.size, len(dynamics.effects), dynamics.edges[-1]
    parameters, state, clock = given.copy(), initial.copy(), np.zeros(1)
    slopes = np.zeros((dynamics.effects.shape[1], 1 + size + len(given)))
    width = slopes.shape[1] if wants_slopes else 1
    found = Solution(
        np.empty((days + 1, size)),
        np.empty((days, rows - size)),
        np.empty(len(controls)),
        np.empty((days, rows, width - 1)),
        np.zeros((len(controls), width - 1)),
    )
    moments, trial = np.empty((rows, width)), np.empty((rows, width))
    total, change, scratch = np.empty((rows, width)), np.empty((rows, width)), np.empty(width)
    h, staged = 1.0 / dynamics.steps, np.empty(size)
    for a in range(size):
        found.states[0, a] = state[a]
    for k in range(len(controls)):
        parameters[dynamics.transmission_slot] = 1.0
        clock[0] = dynamics.first_time + dynamics.edges[k]
        call(dynamics.address, (parameters, state, clock, 0, 0.0, 0.0, slopes, slopes))
        for c in range(width):  # The force of infection, and its slopes.
            scratch[c] = 0.0
            for j in range(len(slopes)):
                scratch[c] += dynamics.effects[size, j] * slopes[j, c]
        for c in range(1, width):
            found.force_slopes[k, c - 1] = scratch[c] / scratch[0]
        log_transmission = controls[k] - (math.log(scratch[0]) if dynamics.has_feedback else 0.0)
        found.log_transmission[k] = log_transmission
        parameters[dynamics.transmission_slot] = math.exp(log_transmission)
        for day in range(dynamics.edges[k], dynamics.edges[k + 1]):
            parameters[dynamics.imports_slot] = dynamics.imports[day]
            for a in range(rows):
                moments[a, 0] = state[a] if a < size else 0.0
                for c in range(1, width):
                    moments[a, c] = a < size and c == a + 1
            for step in range(dynamics.steps):
                for stage in range(4):
                    reach = 0.0 if stage == 0 else h if stage == 3 else h / 2
                    if stage:
                        _advance(moments, reach, change, trial)
                    reached = trial if stage else moments
                    for a in range(size):
                        staged[a] = reached[a, 0]
                    clock[0] = dynamics.first_time + day + step * h + reach
                    call(dynamics.address, (parameters, staged, clock, 0, 0.0, 0.0, slopes, slopes))
                    _change(dynamics.effects, size, slopes, reached, scratch, change)
                    weight = h / 6 if stage % 3 == 0 else h / 3
                    _advance(total if stage else moments, weight, change, total)
                moments, total = total, moments
            for a in range(rows):
                if a < size:
                    state[a] = found.states[day + 1, a] = moments[a, 0]
                else:
                    found.flows[day, a - size] = moments[a, 0]
                for c in range(1, width):
                    found.day_slopes[day, a, c - 1] = moments[a, c]
    return found


@compiled
def push_forward(
    dynamics: Dynamics, found: Solution, seeds: Floats, levels: Floats
) -> tuple[Floats, Floats, Floats]:
    """The derivatives of the flows, of these sums of compartments, and of log transmission.

    `seeds` has those of the initial state and the parameters. The last columns are the controls'.
    """
    size, days, count = dynamics.size, len(found.flows), len(found.log_transmission)
    width, slot = seeds.shape[1], size + dynamics.transmission_slot
    flows = np.zeros((found.flows.shape[1], days, width))
    sums, transmission = np.zeros((len(levels), days + 1, width)), np.zeros((count, width))
    now, after = seeds.copy(), np.empty((len(dynamics.effects), width))
    for k in range(count):
        used = width - count + k + 1  # A later control cannot matter yet.
        for b in range(len(now)):
            if b != slot:
                for c in range(used):
                    transmission[k, c] -= found.force_slopes[k, b] * now[b, c]
        transmission[k, used - 1] += 1.0
        factor = math.exp(found.log_transmission[k])
        for c in range(used):
            now[slot, c] = factor * transmission[k, c]
        for day in range(dynamics.edges[k], dynamics.edges[k + 1]):
            for a in range(len(after)):
                for c in range(used):
                    after[a, c] = 0.0
                for b in range(len(now)):
                    slope = found.day_slopes[day, a, b]
                    if slope != 0.0:
                        for c in range(used):
                            after[a, c] += slope * now[b, c]
            for a in range(size):
                for c in range(used):
                    now[a, c] = after[a, c]
                for s in range(len(levels)):
                    if levels[s, a]:
                        for c in range(used):
                            sums[s, day + 1, c] += after[a, c]
                            sums[s, 0, c] += seeds[a, c] if day == 0 else 0.0
            for f in range(len(flows)):
                for c in range(used):
                    flows[f, day, c] = after[size + f, c]
    return flows, sums, transmission


@compiled
def pull_back(
    dynamics: Dynamics,
    found: Solution,
    by_states: Floats,
    by_flows: Floats,
    by_transmission: Floats,
) -> tuple[Floats, Floats]:
    """A gradient by the initial state and the parameters, and by the controls."""
    size, slot = dynamics.size, dynamics.size + dynamics.transmission_slot
    gradient, by_controls = np.zeros(found.day_slopes.shape[2]), np.empty(len(by_transmission))
    later = np.empty(len(dynamics.effects))
    for k in range(len(by_controls) - 1, -1, -1):
        for day in range(dynamics.edges[k + 1] - 1, dynamics.edges[k] - 1, -1):
            for a in range(len(later)):
                if a < size:
                    later[a], gradient[a] = gradient[a] + by_states[day + 1, a], 0.0
                else:
                    later[a] = by_flows[day, a - size]
            for a in range(len(later)):
                for b in range(len(gradient)):
                    gradient[b] += later[a] * found.day_slopes[day, a, b]
        by_controls[k] = by_transmission[k] + gradient[slot] * math.exp(found.log_transmission[k])
        for b in range(len(gradient)):
            gradient[b] -= by_controls[k] * found.force_slopes[k, b]
        gradient[slot] = 0.0
    for a in range(size):
        gradient[a] += by_states[0, a]
    return gradient, by_controls


@compiled
def delayed(weights: Floats, daily: Floats) -> Floats:
    """Each column convolved with the weights."""
    out = np.zeros(daily.shape)
    for day in range(len(daily)):
        used = daily.shape[1]
        while used and daily[day, used - 1] == 0.0:  # The columns of later controls.
            used -= 1
        for lag in range(min(len(weights), len(daily) - day)):
            weight, source, target = weights[lag], daily[day], out[day + lag]
            for c in range(used):
                target[c] += weight * source[c]
    return out


@borrowing
def _exceeds_eigenvalues(bound: float, matrix: Floats, work: Floats) -> bool:
    """Whether bound × I − matrix is an M-matrix, which it is if all its pivots are positive."""
    size = len(matrix)
    for a in range(size):
        for b in range(size):
            work[a, b] = -matrix[a, b]
        work[a, a] += bound
    for pivot in range(size):
        if not work[pivot, pivot] > 0.0:
            return False
        for a in range(pivot + 1, size):
            if work[a, pivot] != 0.0:
                factor = work[a, pivot] / work[pivot, pivot]
                for b in range(pivot + 1, size):
                    work[a, b] -= factor * work[pivot, b]
    return True


@compiled
def dominant_eigenvalues(matrices: Floats) -> Floats:
    """Of matrices with nothing negative off the diagonal, by bisection.

    Each is real, and lies between the largest diagonal element and the largest sum of a column.
    """
    found, work = np.empty(len(matrices)), np.empty(matrices.shape[1:])
    for i, matrix in enumerate(matrices):
        low = high = -math.inf
        for a in range(len(matrix)):
            low, high = max(low, matrix[a, a]), max(high, matrix[:, a].sum())
        tolerance = 1e-11 * max(abs(low), abs(high))
        while high - low > tolerance:
            middle = low / 2 + high / 2
            if _exceeds_eigenvalues(middle, matrix, work):
                high = middle
            else:
                low = middle
        found[i] = low / 2 + high / 2
    return found
