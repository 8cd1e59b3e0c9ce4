"""Many draws of a model taken through one step, with their infections scaled.

The factor is applied to the rates of the infection transitions, so it needs no parameter of the
model's own, and a measure needs no new code to be compiled.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.models.expansion import expansion_of
from epigui.core.models.expression import names_in
from epigui.core.models.model import Model
from epigui.core.solvers import dormand_prince, status
from epigui.core.solvers.code_writer import CodeWriter
from epigui.core.solvers.compiling import borrowing, compiled
from epigui.core.solvers.kernels import call
from epigui.core.solvers.solver import address_of

# Of the embedded fourth-order result; the fifth-order one that is kept is far closer.
_TOLERANCE, _FEWEST = 1e-4, 1e-9
_MOST_STEPS = 20_000
_NEARLY_NORMAL = 30.0  # A Poisson mean.


class System(NamedTuple):
    """A model's transitions, one for each group and stage. -1 is outside the population."""

    address: int
    sources: Ints
    targets: Ints
    is_infection: Bools
    exposed: Ints  # For an infection, the compartment of those who catch it.


class Method(NamedTuple):
    """An explicit Runge-Kutta method. The last row of `weights` gives the step's result."""

    weights: Floats
    errors: Floats  # Of the stages, and of the rates at the result.
    longest: float  # Its fixed step; 0 if the error controls it.


def _method(rows: tuple[tuple[float, ...], ...], errors: tuple[float, ...], step: float) -> Method:
    square = [[*row, *[0.0] * (len(rows) - len(row))] for row in rows]
    return Method(np.array(square, dtype=np.float64), np.array(errors, dtype=np.float64), step)


ERROR_CONTROLLED = _method(dormand_prince.STAGES, dormand_prince.ERROR, 0.0)


def euler(step: float) -> Method:
    return _method(((1.0,),), (), step)


def classical(step: float) -> Method:
    return _method(((0.5,), (0.0, 0.5), (0.0, 0.0, 1.0), (1 / 6, 1 / 3, 1 / 3, 1 / 6)), (), step)


def _rates_body(writer: CodeWriter) -> list[str]:
    written = writer.each_group(f"out[{writer.column(j)}] = k{j}" for j in writer.transitions)
    rates = writer.rates("k", "x", "t")
    return [*writer.unpack(), "t = times[0]", *rates, *written, f"return {status.OK}"]


def copies_of_infections(model: Model) -> dict[int, int]:
    """Other transitions whose rate holds an infection's, such as the start of a reporting delay."""
    caught = [j for j in model.infections if model.transitions[j].source]
    return {
        other: j
        for j in reversed(caught)
        for other, rate in enumerate(model.rates)
        if other not in model.infections
        and model.transitions[other].source in (None, model.transitions[j].source)
        and names_in(model.rates[j]) & set(model.infected)
        and names_in(rate) >= names_in(model.rates[j])
    }


def system_of(solved: Model, model: Model) -> System:
    """`solved` begins with the transitions of the user's `model`."""
    expansion = expansion_of(solved)
    changes = expansion.stoichiometry
    sources, targets = (
        np.where((changes == sign).any(axis=0), (changes == sign).argmax(axis=0), -1)
        for sign in (-1, 1)
    )
    exposed = sources.reshape(-1, expansion.group_count).copy()
    is_infection = np.zeros(exposed.shape, dtype=bool)
    for j, infection in ({j: j for j in model.infections} | copies_of_infections(model)).items():
        is_infection[j], exposed[j] = True, exposed[infection]
    address = address_of(solved, _rates_body)
    return System(address, sources, targets, is_infection.ravel(), exposed.ravel())


@compiled
def rates_of(system: System, parameters: Floats, states: Floats, time: float) -> Floats:
    """Draw, transition."""
    rates, clock = np.empty((len(states), len(system.sources))), np.full(1, time)
    for draw in range(len(states)):
        out = rates[draw]
        call(system.address, (parameters[draw], states[draw], clock, 0, 0.0, 0.0, out, out))
    return rates


@borrowing
def _advance_one(
    system: System,
    method: Method,
    parameters: Floats,
    protected: Floats,
    factor: float,
    start: float,
    span: float,
    row: Floats,
    work: tuple[Floats, Floats, Floats, Floats, Floats],
) -> int:
    """`row` comes with the state, and leaves with the new one and the flows."""
    rates, moved, trial, error, clock = work
    size, count, stages = len(trial), len(moved), len(method.weights)
    is_controlled = method.longest == 0.0
    h = span if is_controlled else span / max(math.ceil(span / method.longest - 1e-9), 1)
    done, first_stage = 0.0, 0
    for _ in range(_MOST_STEPS if is_controlled else round(span / h)):
        h = min(h, span - done)
        for stage in range(first_stage, stages + 1):
            reach = 0.0
            for j in range(count):
                moved[j] = 0.0
            for earlier in range(stage):
                weight = h * method.weights[stage - 1, earlier]
                reach += weight
                for j in range(count):
                    moved[j] += weight * rates[earlier, j]
            for a in range(size):
                trial[a] = row[a]
            for j in range(count):
                if system.sources[j] >= 0:
                    trial[system.sources[j]] -= moved[j]
                if system.targets[j] >= 0:
                    trial[system.targets[j]] += moved[j]
            if stage == stages and not is_controlled:
                break
            clock[0], out = start + done + reach, rates[stage]
            call(system.address, (parameters, trial, clock, 0, 0.0, 0.0, out, out))
            for j in range(count):
                if system.is_infection[j]:
                    out[j] *= factor
                    source = system.exposed[j]
                    if source >= 0 and protected[source] > 0.0:
                        out[j] *= 1.0 - protected[source] / max(trial[source], protected[source])
        worst = 0.0
        if is_controlled:
            first_stage = 1  # The rates at the start are known, whether it is accepted or not.
            for a in range(size):
                error[a] = 0.0
            for j in range(count):
                amount = 0.0
                for stage in range(stages + 1):
                    amount += h * method.errors[stage] * rates[stage, j]
                if system.sources[j] >= 0:
                    error[system.sources[j]] -= amount
                if system.targets[j] >= 0:
                    error[system.targets[j]] += amount
            for a in range(size):
                worst += (error[a] / (_FEWEST + _TOLERANCE * (abs(row[a]) + abs(trial[a])))) ** 2
            worst /= size
        if worst <= 1.0:
            done += h
            for a in range(size):
                row[a] = trial[a]
            for j in range(count):
                row[size + j] += moved[j]
                rates[0, j] = rates[stages, j]
            if done >= span * (1 - 1e-9):
                return status.OK
        if is_controlled:
            h *= max(0.2, min(5.0, 0.85 * (worst + 1e-30) ** -0.1)) if worst < 1e30 else 0.2
    return status.STIFF if math.isfinite(worst) else status.FAILED


@compiled
def advance(
    system: System,
    method: Method,
    parameters: Floats,
    states: Floats,
    protected: Floats,
    factor: float,
    start: float,
    span: float,
) -> tuple[Floats, Ints]:
    """For each draw the new state and the flows, as a solver's row; and how its solve ended.

    `protected` are those within each compartment whom a vaccine keeps from being infected.
    """
    size, count = states.shape[1], len(system.sources)
    rows, outcomes = np.zeros((len(states), size + count)), np.empty(len(states), np.int64)
    rates = np.zeros((len(method.weights) + 1, count))
    work = rates, np.empty(count), np.empty(size), np.empty(size), np.empty(1)
    for draw in range(len(states)):
        row = rows[draw]
        for a in range(size):
            row[a] = states[draw, a]
        outcome = _advance_one(
            system, method, parameters[draw], protected[draw], factor, start, span, row, work
        )
        least, most = 0.0, 1.0
        for a in range(size):
            if not math.isfinite(row[a]):
                outcome = status.FAILED
            least, most = min(least, row[a]), max(most, row[a] if a else 0.0)
            row[a] = max(row[a], 0.0)
        outcomes[draw] = status.NEGATIVE if not outcome and least < -1e-6 * most else outcome
    return rows, outcomes


@compiled
def poisson_counts(means: Floats, normals: Floats) -> Floats:
    """By inversion, so that with the same normal scores a lower mean gives no higher count."""
    counts = np.empty(means.shape)
    for i in range(means.shape[0]):
        for j in range(means.shape[1]):
            mean, z = max(means[i, j], 0.0), normals[i, j]
            if not mean < _NEARLY_NORMAL:  # Cornish and Fisher's expansion.
                counts[i, j] = max(np.floor(mean + math.sqrt(mean) * z + (z * z + 2) / 6), 0.0)
                continue
            count, term = 0, math.exp(-mean)
            left = 0.5 * math.erfc(-z / math.sqrt(2.0)) - term
            while left > 0.0 and term > 1e-18:
                count += 1
                term *= mean / count
                left -= term
            counts[i, j] = count
    return counts
