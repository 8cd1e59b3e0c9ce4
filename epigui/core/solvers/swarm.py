"""Tau-leaping for many particles at once. Arrays have a column a particle, and each loop runs
along a row, so that the processor works on several particles in one instruction."""

import math
from typing import Any

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.solvers import random, status
from epigui.core.solvers.compiling import compiled
from epigui.core.solvers.kernels import call
from epigui.core.solvers.source import Source, indent

ROOM = 8  # Rows of scratch that `many_leavers` needs.
_LARGEST = 0.35  # Rate per person, up to which `small_chance` is exact to ten digits.


def rates_body(source: Source) -> list[str]:
    """Each transition's rate at `times[0]`, for `count` particles."""
    particle = [
        *source.each_compartment("x{i} = state[{i} * count + particle]"),
        *source.rates("k", "x", "t"),
        *source.each_transition("out[{j} * count + particle] = k{j}"),
    ]
    loop = ["for particle in range(count):", *indent(particle)]
    return [*source.unpack(), "t = times[0]", *loop, f"return {status.OK}"]


@compiled
def _invert(count: int, room: Floats) -> None:
    """Binomials of small mean, a term at a time. The first row goes from n to those who stay."""
    staying, rates, odds, chances, terms = room[0], room[1], room[2], room[3], room[4]
    for p in range(count):
        term = 1 - random.small_chance(rates[p] * (1 / 64))
        for _ in range(6):
            term *= term
        terms[p] = term
    for k in range(1, 200):
        going, share = 0, 1 / k
        for p in range(count):
            chances[p] -= terms[p]
            goes_on = (chances[p] > 0) & (staying[p] > 0)
            terms[p] = terms[p] * staying[p] * odds[p] * share if goes_on else 0.0
            staying[p] -= 1.0 if goes_on else 0.0
            going += goes_on
        if not going:
            break


@compiled
def many_leavers(stream: Any, people: Floats, rates: Floats, out: Floats, room: Floats) -> None:
    """`random.leavers` for every particle."""
    chances, normals, places = room[5], room[6], room[7]
    for p in range(len(out)):
        x = rates[p] / people[p] if people[p] > 0 else 0.0
        chances[p] = random.small_chance(x) if x < _LARGEST else -1.0
    small = large = 0
    for p in range(len(out)):
        n, chance = people[p], chances[p]
        if n * chance * (1 - chance) >= random.NEARLY_NORMAL:
            normals[p], large = random.normal(stream), large + 1
        elif chance > 0:
            room[0, small], room[1, small], room[2, small] = n, rates[p], chance / (1 - chance)
            room[3, small], places[small] = random.uniform(stream), p
            small += 1
    for p in range(len(out)):
        n, chance = people[p], chances[p]
        drawn = random.nearly_normal_binomial(n, chance, normals[p]) if large else 0.0
        out[p] = drawn if n * chance * (1 - chance) >= random.NEARLY_NORMAL else 0.0
    _invert(small, room)
    for i in range(small):
        out[int(places[i])] = people[int(places[i])] - room[0, i]
    for p in range(len(out)):
        if chances[p] < 0:
            out[p] = random.leavers(stream, people[p], rates[p])


@compiled
def _draw(
    stream: Any, changes: Floats, state: Floats, means: Floats, moved: Floats, room: Floats
) -> None:
    """`means` are each transition's rate times the step."""
    rest, left = room[ROOM], room[ROOM + 1]
    for j in range(len(means)):
        if changes[:, j].min() >= 0:
            for p in range(len(rest)):
                moved[j, p] = random.poisson(stream, means[j, p])
    for i in range(len(changes)):
        exits = np.flatnonzero(changes[i] < 0)
        if len(exits) == 1:
            many_leavers(stream, state[i], means[exits[0]], moved[exits[0]], room)
        elif len(exits):
            rest[:] = 0.0
            for way in exits:
                for p in range(len(rest)):
                    rest[p] += means[way, p]
            many_leavers(stream, state[i], rest, left, room)
            for way in exits:
                for p in range(len(rest)):
                    share = 1.0 if way == exits[-1] else min(means[way, p] / rest[p], 1.0)
                    moved[way, p] = random.binomial(stream, left[p], share) if left[p] else 0.0
                    left[p] -= moved[way, p]
                    rest[p] = max(rest[p] - means[way, p], 1e-300)


@compiled
def leap(
    address: int,
    parameters: Floats,
    changes: Floats,
    times: Floats,
    step: float,
    stream: Any,
    state: Floats,
    flows: Floats,
    room: Floats,
) -> int:
    """Moves `state` from the first time to the second, and adds to each transition's `flows`.

    `room` has two rows more than `ROOM`, and two for each transition.
    """
    count, transitions = state.shape[1], len(flows)
    means, moved = room[ROOM + 2 : ROOM + 2 + transitions], room[ROOM + 2 + transitions :]
    steps = max(math.ceil((times[1] - times[0]) / step - 1e-9), 1)
    h, clock = (times[1] - times[0]) / steps, np.empty(1)
    for done in range(steps):
        clock[0] = times[0] + (done + 0.5) * h
        call(address, (parameters, state, clock, count, 0.0, 0.0, stream, means))
        fine = 0
        for j in range(transitions):
            for p in range(count):
                fine += (means[j, p] >= 0.0) & (means[j, p] < 1e300)
                means[j, p] *= h
        if fine < means.size:
            return status.BAD_RATE
        _draw(stream, changes, state, means, moved, room)
        for j in range(transitions):
            for p in range(count):
                flows[j, p] += moved[j, p]
            for i in range(len(changes)):
                change = changes[i, j]
                for p in range(count if change else 0):
                    state[i, p] += change * moved[j, p]
    return status.OK
