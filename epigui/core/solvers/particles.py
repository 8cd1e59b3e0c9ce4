"""Tau-leaping for many particles at once. Arrays have a column a particle, and each loop runs
along a row, so that the processor works on several particles in one instruction."""

import math
from typing import Any, NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.solvers import random, status
from epigui.core.solvers.code_writer import CodeWriter, indent
from epigui.core.solvers.compiling import compiled
from epigui.core.solvers.kernels import call

_LARGEST = 0.35  # Rate per person, up to which `small_probability` is exact to ten digits.


class Workspace(NamedTuple):
    """Scratch space, with a column a particle."""

    probabilities: Floats  # Of leaving in this step; -1 where the rate is too large for the series.
    normals: Floats
    # The particles whose binomial has a small mean, packed together:
    places: Floats
    staying: Floats
    rates: Floats
    odds: Floats
    uniforms: Floats
    terms: Floats
    # For a compartment with several exits:
    remaining_rate: Floats
    leavers: Floats
    # A row a transition:
    means: Floats
    moved: Floats
    flows: Floats


@compiled
def new_workspace(particles: int, transitions: int) -> Workspace:
    return Workspace(
        probabilities=np.zeros(particles),
        normals=np.zeros(particles),
        places=np.zeros(particles),
        staying=np.zeros(particles),
        rates=np.zeros(particles),
        odds=np.zeros(particles),
        uniforms=np.zeros(particles),
        terms=np.zeros(particles),
        remaining_rate=np.zeros(particles),
        leavers=np.zeros(particles),
        means=np.zeros((transitions, particles)),
        moved=np.zeros((transitions, particles)),
        flows=np.zeros((transitions, particles)),
    )


def rates_body(writer: CodeWriter) -> list[str]:
    """Each transition's rate at `times[0]`, for `count` particles."""
    levels = (f"x{i} = state[{writer.column(i)} * count + particle]" for i in writer.compartments)
    rates = (f"out[{writer.column(j)} * count + particle] = k{j}" for j in writer.transitions)
    particle = [*writer.each_group(levels), *writer.rates("k", "x", "t"), *writer.each_group(rates)]
    loop = ["for particle in range(count):", *indent(particle)]
    return [*writer.unpack(), "t = times[0]", *loop, f"return {status.OK}"]


@compiled
def _invert(count: int, work: Workspace) -> None:
    """Binomials of small mean, a term at a time. `staying` goes from n to those who stay."""
    staying, rates, odds, uniforms, terms = (
        work.staying,
        work.rates,
        work.odds,
        work.uniforms,
        work.terms,
    )
    for p in range(count):
        term = 1 - random.small_probability(rates[p] * (1 / 64))
        for _ in range(6):
            term *= term
        terms[p] = term
    for k in range(1, 200):
        going, share = 0, 1 / k
        for p in range(count):
            uniforms[p] -= terms[p]
            goes_on = (uniforms[p] > 0) & (staying[p] > 0)
            terms[p] = terms[p] * staying[p] * odds[p] * share if goes_on else 0.0
            staying[p] -= 1.0 if goes_on else 0.0
            going += goes_on
        if not going:
            break


@compiled
def many_leavers(stream: Any, people: Floats, rates: Floats, out: Floats, work: Workspace) -> None:
    """`random.leavers` for every particle."""
    probabilities, normals, places = work.probabilities, work.normals, work.places
    for p in range(len(out)):
        x = rates[p] / people[p] if people[p] > 0 else 0.0
        probabilities[p] = random.small_probability(x) if x < _LARGEST else -1.0
    small = large = 0
    for p in range(len(out)):
        n, probability = people[p], probabilities[p]
        if n * probability * (1 - probability) >= random.NEARLY_NORMAL:
            normals[p], large = random.normal(stream), large + 1
        elif probability > 0:
            work.staying[small], work.rates[small] = n, rates[p]
            work.odds[small] = probability / (1 - probability)
            work.uniforms[small], places[small] = random.uniform(stream), p
            small += 1
    for p in range(len(out)):
        n, probability = people[p], probabilities[p]
        drawn = random.nearly_normal_binomial(n, probability, normals[p]) if large else 0.0
        out[p] = drawn if n * probability * (1 - probability) >= random.NEARLY_NORMAL else 0.0
    _invert(small, work)
    for i in range(small):
        out[int(places[i])] = people[int(places[i])] - work.staying[i]
    for p in range(len(out)):
        if probabilities[p] < 0:
            out[p] = random.leavers(stream, people[p], rates[p])


@compiled
def _draw(
    stream: Any, changes: Floats, state: Floats, means: Floats, moved: Floats, work: Workspace
) -> None:
    """`means` are each transition's rate times the step."""
    rest, left = work.remaining_rate, work.leavers
    for j in range(len(means)):
        if changes[:, j].min() >= 0:
            for p in range(len(rest)):
                moved[j, p] = random.poisson(stream, means[j, p])
    for i in range(len(changes)):
        exits = np.flatnonzero(changes[i] < 0)
        if len(exits) == 1:
            many_leavers(stream, state[i], means[exits[0]], moved[exits[0]], work)
        elif len(exits):
            rest[:] = 0.0
            for way in exits:
                for p in range(len(rest)):
                    rest[p] += means[way, p]
            many_leavers(stream, state[i], rest, left, work)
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
    work: Workspace,
) -> int:
    """Moves `state` from the first time to the second, and adds to `work.flows`."""
    means, moved, flows = work.means, work.moved, work.flows
    transitions, count = flows.shape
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
        _draw(stream, changes, state, means, moved, work)
        for j in range(transitions):
            for p in range(count):
                flows[j, p] += moved[j, p]
            for i in range(len(changes)):
                change = changes[i, j]
                for p in range(count if change else 0):
                    state[i, p] += change * moved[j, p]
    return status.OK
