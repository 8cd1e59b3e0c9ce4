"""Draws of everything that is reported, from the approximation or from the sampler.

The approximation's are linear in the logarithms: the delta method, averaged over its components.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.estimators.guided.density import Density
from epigui.core.estimators.guided.forward import Evaluation, Forward
from epigui.core.estimators.guided.laplace import Approximation
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.guided.sampler import Chains
from epigui.core.estimators.guided.walk import Sizes, Walk
from epigui.core.models.model import POPULATION, TIME, Model
from epigui.core.models.reproduction import NextGeneration, r_depends_on

APPROXIMATE_DRAWS = 2000
_NUDGE = 1e-5
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Draws:
    """The last axis runs over the draws."""

    points: Floats
    logs: Floats
    walks: Floats  # The sizes of the walk,
    noises: Floats  # and of the noise.
    log_transmission: Floats  # On each day, without its noise.
    log_potential: Floats  # R on each day, at a transmission of 1.
    log_infections: Floats
    log_total: Floats  # Of the infections on all days.
    log_means: tuple[Floats, ...]  # For every row of the data from the start on.
    is_linear: bool = False

    @cached_property
    def log_r(self) -> Floats:
        return np.asarray(self.log_transmission + self.log_potential)


def all_rows(plan: GuidedPlan) -> list[Rows]:
    """Every row of the data from the start on, as it was given, whether it is fitted or not."""
    data, found = plan.spec.data, []
    first = plan.grid.times(np.array(plan.grid.lead)) - 1e-6 * data.interval
    for rows in plan.series:
        starts = data.get(rows.role).starts
        is_in = (starts >= first) & (plan.grid.days(data.times) <= plan.grid.count)
        times, ones = data.times[is_in], np.ones(is_in.sum())
        found.append(
            replace(rows, starts=starts[is_in], times=times, values=ones, completeness=ones)
        )
    return found


def parameter_values(forward: Forward, logs: Floats) -> dict[str, Floats]:
    """By name, for the logs of one point or of a column for each draw."""
    plan = forward.plan
    values = {n: np.exp(logs[plan.unknowns.index[key]]) for n, key in plan.parameter_keys.items()}
    return values | {POPULATION: np.array(forward.population)}


def _midday(states: Floats) -> Floats:
    return np.asarray((states[1:] + states[:-1]) / 2)


def _places(model: Model) -> dict[str, int]:
    return {name: model.compartment_names.index(name) for name in r_depends_on(model)}


def _log_potential(forward: Forward, logs: Floats, compartments: Floats) -> Floats:
    plan = forward.plan
    model = plan.structure.timed.model
    at = {name: np.maximum(compartments[:, i], _TINY) for name, i in _places(model).items()}
    at[TIME] = plan.middays
    generation = NextGeneration(model, parameter_values(forward, logs), at)
    return np.asarray(np.log(np.maximum(generation.reproduction_number(), _TINY)))


def _compartments(forward: Forward, at: Evaluation) -> Floats:
    return _midday(at.solution.states @ forward.compartments.T)


def _potential_slopes(forward: Forward, at: Evaluation, by_point: Floats) -> tuple[Floats, Floats]:
    """`by_point` has the compartments' derivatives. With the log potential itself."""
    unknowns, compartments = forward.unknowns, _compartments(forward, at)
    centre = _log_potential(forward, at.logs, compartments)
    by_logs = np.zeros((len(centre), unknowns.size))
    for key in filter(unknowns.is_free, forward.plan.parameter_keys.values()):
        logs = at.logs.copy()
        logs[unknowns.index[key]] += _NUDGE
        by_logs[:, unknowns.index[key]] = _log_potential(forward, logs, compartments) - centre
    slopes = unknowns.by_point(by_logs / _NUDGE, at.point)
    for i in _places(forward.plan.structure.timed.model).values():
        nudged, steps = compartments.copy(), _NUDGE * np.maximum(compartments[:, i], 1e-9)
        nudged[:, i] += steps
        change = (_log_potential(forward, at.logs, nudged) - centre) / steps
        slopes += change[:, None] * _midday(by_point[i])
    return centre, slopes


def _daily(
    walk: Walk, sizes: list[Sizes], log_transmission: Floats, rng: np.random.Generator
) -> Floats:
    daily = np.empty((walk.edges[-1], len(sizes)))
    columns: dict[Sizes, list[int]] = {}
    for column, one in enumerate(sizes):
        columns.setdefault(one, []).append(column)
    for one, own in columns.items():
        daily[:, own] = walk.daily_draws(one, log_transmission[:, own], rng)
    return daily


def approximate_draws(
    density: Density, found: Approximation, rng: np.random.Generator, total: int = APPROXIMATE_DRAWS
) -> Draws:
    plan = density.forward.plan
    forward = density.forward.for_rows(all_rows(plan))
    at = forward.at(found.linearised.at.point, True)
    counts = np.diff(np.round(np.cumsum(found.weights) * total / 2), prepend=0).astype(int)
    columns, sizes = [], []
    for component, count in zip(found.components, counts, strict=True):
        if count:
            own = component.points(rng.standard_normal((len(at.point), count)))
            columns += [own, 2 * component.mean[:, None] - own]  # Antithetic pairs.
            sizes += [component.sizes] * 2 * count
    points = np.hstack(columns)
    moves, slopes = points - at.point[:, None], forward.jacobians(at, of_all_compartments=True)
    logs = forward.unknowns.logs(points.T).T
    transmission = at.solution.log_transmission[:, None] + slopes.log_transmission @ moves
    potential, potential_slopes = _potential_slopes(forward, at, slopes.compartments)
    infections = np.maximum(at.solution.flows[:, :1], _TINY)
    log_infections = np.log(infections) + slopes.infections / infections @ moves
    # The sum of these draws would be too large, as exp() is convex.
    log_total = np.log(infections.sum()) + slopes.infections.sum(axis=0) / infections.sum() @ moves
    if plan.anchor and forward.unknowns.is_free(plan.anchor):
        # They are inversely proportional to the share reported, which is not linear in its logit.
        i = forward.unknowns.index[plan.anchor]
        bend = forward.unknowns.own_slopes(at.point)[i] * moves[i] - (logs[i] - at.logs[i])
        log_infections, log_total = log_infections + bend, log_total + bend
    walks, noises = np.array([found.walk.values(one) for one in sizes]).T
    return Draws(
        points,
        logs,
        walks,
        noises,
        _daily(found.walk, sizes, transmission, rng),
        potential[:, None] + potential_slopes @ moves,
        log_infections,
        log_total,
        tuple(
            np.log(expected.means)[:, None] + by_point @ moves
            for expected, by_point in zip(at.series, slopes.log_means, strict=True)
        ),
        is_linear=True,
    )


def sampled_draws(density: Density, walk: Walk, chains: Chains, rng: np.random.Generator) -> Draws:
    forward = density.forward.for_rows(all_rows(density.forward.plan))
    points = chains.points.reshape(len(chains.sizes), -1)
    outputs = []
    for at in map(forward.at, points):
        outputs.append(
            (
                at.solution.log_transmission,
                _log_potential(forward, at.logs, _compartments(forward, at)),
                np.log(np.maximum(at.solution.flows[:, 0], _TINY)),
                *(np.log(expected.means) for expected in at.series),
            )
        )
    transmission, potential, infections, *means = map(np.column_stack, zip(*outputs, strict=True))
    walks, noises = np.array([walk.values(one) for one in chains.sizes]).T
    return Draws(
        points.T,
        forward.unknowns.logs(points).T,
        walks,
        noises,
        _daily(walk, chains.sizes, transmission, rng),
        potential,
        infections,
        np.log(np.exp(infections).sum(axis=0)),
        tuple(means),
    )
