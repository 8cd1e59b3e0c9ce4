"""The likelihood of the jump process by a bootstrap filter with systematic resampling."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.pools import cores
from epigui.core.base.progress import Progress
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.path_kernels import initial_state, new_parameters, reported_fraction
from epigui.core.likelihoods.problem import Problem, register
from epigui.core.solvers import gillespie, random, tau_leap
from epigui.core.solvers.compiling import compiled, inlined
from epigui.core.solvers.kernels import call
from epigui.core.solvers.particles import Workspace, leap, new_workspace, rates_body
from epigui.core.solvers.solver import address_of

_MOST_EVENTS_A_ROW = 300  # Beyond this, tau-leaping is quicker than exact events.


class ParticleProblem(Problem):
    """`tolerance` is 0 where the particles are moved one by one, and 1 where all leap at once."""

    __slots__ = ()


@compiled
def _resample(weights: Floats, total: float, particles: Floats, spare: Floats, stream: Any) -> None:
    count = len(weights)
    # Each particle marks where its copies begin; there is then no branch to mispredict.
    sources, reached, scale = (
        np.zeros(count + 1, np.int64),
        1 - random.uniform(stream),
        count / total,
    )
    for p in range(count - 1):
        reached += weights[p] * scale
        sources[min(int(reached), count)] = p + 1
    source = 0
    for p in range(count):
        source = max(source, sources[p])
        for i in range(len(particles)):
            spare[i, p] = particles[i, source]


@compiled
def _move_each(
    problem: Problem,
    values: Floats,
    parameters: Floats,
    times: Floats,
    particles: Floats,
    flows: Floats,
    stream: Any,
) -> Any:
    """Under daily noise each particle has its own rates, drawn anew at least once a day."""
    size, noises, span = problem.size, problem.noises, times[1] - times[0]
    pieces = max(math.ceil(span / problem.day - 1e-9), 1) if len(noises) else 1
    own, ends = parameters.copy(), np.empty(2)
    start, out = np.empty(size), np.zeros((2, problem.width))
    for piece in range(pieces):
        ends[0] = times[0] + span * piece / pieces
        ends[1] = times[1] - span * (pieces - piece - 1) / pieces
        for p in range(particles.shape[1]):
            for k in range(len(noises)):
                shape = span / pieces / problem.day / values[noises[k, 1]] ** 2
                own[noises[k, 0]] = parameters[noises[k, 0]] * random.gamma(stream, shape) / shape
            for i in range(size):
                start[i] = particles[i, p]
            outcome = call(problem.address, (own, start, ends, 2, 0.0, problem.step, stream, out))
            if outcome:
                return outcome
            for i in range(size):
                particles[i, p] = out[1, i]
            for j in range(len(flows)):
                flows[j, p] += out[1, size + j]
    return 0


@compiled
def _move(
    problem: Problem,
    values: Floats,
    parameters: Floats,
    row: int,
    particles: Floats,
    work: Workspace,
    stream: Any,
) -> Any:
    """To this row from the one before. `particles` has the compartments, then series' flows."""
    size, address, step, times = (
        problem.size,
        problem.address,
        problem.step,
        problem.times[row - 1 :],
    )
    count, flows = particles.shape[1], work.flows
    flows.fill(0.0)
    if problem.tolerance:
        changes, state = problem.changes, particles[:size]
        outcome = leap(address, parameters, changes, times, step, stream, state, work)
    else:
        outcome = _move_each(problem, values, parameters, times, particles, flows, stream)
    if outcome:
        return outcome
    for s in range(len(problem.weights)):
        if problem.resets[row - 1, s]:
            particles[size + s] = 0.0
        for j in range(len(flows)):
            for p in range(count if problem.weights[s, size + j] else 0):
                particles[size + s, p] += flows[j, p]
    return 0


@inlined
def _log_weight(family: int, y: float, mean: float, dispersion: float) -> float:
    if mean > 0 or family >= densities.NORMAL:
        return densities.mean_part(family, y, mean, dispersion)
    return -math.inf if y > 0 else 0.0


@compiled
def _weigh(
    family: int, y: float, dispersion: float, scale: float, counts: Floats, logs: Floats
) -> None:
    """Counts are whole, so where they lie close together each value is weighed once."""
    least, most = counts[0], counts[0]
    for count in counts:
        least, most = min(least, count), max(most, count)
    if most - least < len(counts):
        table = np.empty(int(most - least) + 1)
        for k in range(len(table)):
            table[k] = _log_weight(family, y, (least + k) * scale, dispersion)
        for p in range(len(counts)):
            logs[p] += table[int(counts[p] - least)]
    else:
        for p in range(len(counts)):
            logs[p] += _log_weight(family, y, counts[p] * scale, dispersion)


@compiled
def _counts(problem: Problem, particles: Floats, series: int, added: Floats) -> Floats:
    """A series' value in each particle. `added` receives a sum of several compartments."""
    members = np.flatnonzero(problem.weights[series, : problem.size])
    if len(members) <= 1:
        counts: Floats = particles[members[0] if len(members) else problem.size + series]
        return counts
    added.fill(0.0)
    for member in members:
        for p in range(len(added)):
            added[p] += particles[member, p]
    return added


@compiled
def _filter(problem: Problem, values: Floats, stream: Any) -> tuple[float, int]:
    """The log-likelihood, and the row at which the filter ended."""
    size, count, series = problem.size, problem.particles, len(problem.weights)
    particles, spare = np.zeros((size + series, count)), np.zeros((size + series, count))
    work = new_workspace(count, problem.width - size)
    weights, start, parameters = np.empty(count), np.empty(size), new_parameters(problem)
    if not initial_state(problem, values, start):
        return math.nan, 0
    for p in range(count):
        for i in range(size):  # At random, so that an initial value of 1.3 has that mean.
            particles[i, p] = math.floor(start[i] + random.uniform(stream))
    added, total, segment = np.empty(count), 0.0, 0
    for row in range(len(problem.times)):
        segment += row > problem.segments[segment, 1]
        for i in range(problem.columns.shape[1]):
            parameters[i] = values[problem.columns[problem.segments[segment, 2], i]]
        if row and _move(problem, values, parameters, row, particles, work, stream):
            return math.nan, row
        if problem.readings[row].max() < 0:
            continue
        weights.fill(0.0)
        for s in range(series):
            k = problem.readings[row, s]
            if k >= 0:
                y, dispersion = problem.y[k], values[problem.dispersion_columns[k]]
                total += densities.constant_part(problem.family, y, dispersion)
                counts = _counts(problem, particles, s, added)
                scale = reported_fraction(problem, values, k)
                _weigh(problem.family, y, dispersion, scale, counts, weights)
        top, mass = weights.max(), 0.0
        if top == -math.inf:
            return -math.inf, row
        for p in range(count):
            weights[p] = math.exp(weights[p] - top)
            mass += weights[p]
        total += top + math.log(mass / count)
        _resample(weights, mass, particles, spare, stream)
        particles, spare = spare, particles
    return total, len(problem.times) - 1


@compiled
def _log_likelihood(problem: Problem, values: Floats, stream: Any) -> float:
    return _filter(problem, values, stream)[0]


register(ParticleProblem, _log_likelihood)


class ParticleLikelihood(Likelihood):
    """Its values are random, so it has no residuals to search on; `configure` must come first."""

    particles = 0
    is_exact = True

    def configure(self, particles: int, events: float, fastest_rate: float) -> None:
        """`events` is how many transitions the whole outbreak is expected to make."""
        problem = self.problem_of(self.readings)
        self.particles, self.is_exact = particles, events < _MOST_EVENTS_A_ROW * len(problem.times)
        step = min(0.1 / fastest_rate, float(np.median(np.diff(problem.times))) / 4)
        leaps_at_once = not (self.is_exact or len(problem.noises))
        one_by_one = gillespie.body if self.is_exact else tau_leap.body
        self.problem = ParticleProblem(*problem)._replace(
            address=address_of(self.solver.model, rates_body if leaps_at_once else one_by_one),
            tolerance=float(leaps_at_once),
            step=step,
            y=self.y,
            dispersion_columns=self.dispersion_columns,
            particles=particles,
        )

    def estimates(self, points: Floats, seed: int, progress: Progress) -> tuple[Floats, Floats]:
        """An independent estimate at each point, and the time at which each filter ended."""

        def one(number: int, values: Floats) -> tuple[float, int]:
            random.start(streams[number], seed, number)
            return _filter(self.problem, values, streams[number])

        streams = [random.new_stream() for _ in points]
        found = []
        pool = ThreadPoolExecutor(cores(), thread_name_prefix="epigui-filter")
        try:
            for result in pool.map(one, range(len(points)), self.space.values(points)):
                found.append(result)
                progress.update(len(found) / len(points))
        finally:
            for stream in streams:
                random.stop(stream)
            pool.shutdown(wait=False, cancel_futures=True)
        logliks, rows = np.array(found).T
        return logliks, self.start + self.problem.times[rows.astype(int)]

    def log_likelihood(self, points: Floats) -> Floats:
        return self.estimates(np.atleast_2d(points), 0, Progress())[0]

    def residuals(self, points: Floats) -> Floats:
        raise TypeError("A particle likelihood has no residuals.")
