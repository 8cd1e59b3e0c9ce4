"""The likelihood of the jump process by a bootstrap filter with systematic resampling."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from epigui.core.arrays import Floats, Ints
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.base import Base
from epigui.core.likelihoods.path_kernels import initial_state
from epigui.core.likelihoods.problem import Problem, register
from epigui.core.progress import Progress
from epigui.core.solvers import gillespie, random, tau_leap
from epigui.core.solvers.compiling import compiled
from epigui.core.solvers.kernels import call
from epigui.core.solvers.solver import address_of
from epigui.core.solvers.stochastic import cores

_MOST_EVENTS_A_ROW = 300  # Beyond this, tau-leaping is quicker than exact events.


class ParticleProblem(Problem):
    """`tolerance` is 0 for exact events, and 1 for tau-leaping."""

    __slots__ = ()


@compiled
def _resample(weights: Floats, total: float, swarm: Floats, spare: Floats, stream: Any) -> None:
    count = len(weights)
    source, reached, offset = 0, weights[0], random.uniform(stream)
    for p in range(count):
        while reached < (p + offset) * total / count and source < count - 1:
            source += 1
            reached += weights[source]
        for i in range(swarm.shape[1]):
            spare[p, i] = swarm[source, i]


@compiled
def _move(
    problem: Problem,
    parameters: Floats,
    times: Floats,
    resets: Ints,
    swarm: Floats,
    moved: Floats,
    stream: Any,
) -> Any:
    size, weights, address, step = problem.size, problem.weights, problem.address, problem.step
    count, width = len(swarm), problem.width
    for p in range(count):
        for i in range(width):
            moved[p, i] = swarm[p, i] if i < size else 0.0
    if problem.tolerance:  # Tau-leaping, which moves the whole swarm in one call.
        outcome = call(address, (parameters, moved, times, count, 0.0, step, stream, moved))
        if outcome:
            return outcome
    else:
        out = np.zeros((2, width))
        for p in range(count):
            outcome = call(address, (parameters, moved[p], times, 2, 0.0, step, stream, out))
            if outcome:
                return outcome
            for i in range(width):
                moved[p, i] = out[1, i]
    for p in range(count):
        for i in range(size):
            swarm[p, i] = moved[p, i]
    for s in range(len(weights)):
        if resets[s]:
            swarm[:, size + s] = 0.0
        for j in range(size, width):
            if weights[s, j]:
                for p in range(count):
                    swarm[p, size + s] += moved[p, j]
    return 0


@compiled
def _filter(problem: Problem, values: Floats, stream: Any) -> tuple[float, int]:
    """The log-likelihood, and the row at which the filter ended."""
    size, count, series = problem.size, problem.particles, len(problem.weights)
    swarm, spare = np.zeros((count, size + series)), np.zeros((count, size + series))
    weights, start, moved = np.empty(count), np.empty(size), np.empty((count, problem.width))
    parameters = np.empty(problem.columns.shape[1])
    if not initial_state(problem, values, start):
        return math.nan, 0
    for p in range(count):
        for i in range(size):  # At random, so that an initial value of 1.3 has that mean.
            swarm[p, i] = math.floor(start[i] + random.uniform(stream))
    rho, total, stretch = values[len(parameters) + size], 0.0, 0
    for row in range(len(problem.times)):
        stretch += row > problem.stretches[stretch, 1]
        for i in range(len(parameters)):
            parameters[i] = values[problem.columns[problem.stretches[stretch, 2], i]]
        if row:
            times = problem.times[row - 1 :]
            if _move(problem, parameters, times, problem.resets[row - 1], swarm, moved, stream):
                return math.nan, row
        if problem.readings[row].max() < 0:
            continue
        weights.fill(0.0)
        for s in range(series):
            k = problem.readings[row, s]
            if k >= 0:
                y, spread = problem.y[k], values[problem.spreads[k]]
                total += densities.constant_part(problem.family, y, spread)
                place = int(np.argmax(problem.weights[s]))
                place, scale = (
                    place if place < size else size + s,
                    rho if problem.reported[k] else 1.0,
                )
                for p in range(count):
                    mean = swarm[p, place] * scale
                    if mean > 0 or problem.family >= densities.NORMAL:
                        weights[p] += densities.mean_part(problem.family, y, mean, spread)
                    elif y > 0:
                        weights[p] = -math.inf
        top, mass = weights.max(), 0.0
        if top == -math.inf:
            return -math.inf, row
        for p in range(count):
            weights[p] = math.exp(weights[p] - top)
            mass += weights[p]
        total += top + math.log(mass / count)
        _resample(weights, mass, swarm, spare, stream)
        swarm, spare = spare, swarm
    return total, len(problem.times) - 1


@compiled
def _log_likelihood(problem: Problem, values: Floats, stream: Any) -> float:
    return _filter(problem, values, stream)[0]


register(ParticleProblem, _log_likelihood)


class Likelihood(Base):
    """Its values are random, so it has no residuals to search on; `configure` must come first."""

    particles = 0
    is_exact = True

    def configure(self, particles: int, events: float, fastest_rate: float) -> None:
        """`events` is how many transitions the whole outbreak is expected to make."""
        problem = self.problem_of(self.readings)
        self.particles, self.is_exact = particles, events < _MOST_EVENTS_A_ROW * len(problem.times)
        step = min(0.1 / fastest_rate, float(np.median(np.diff(problem.times))) / 4)
        self.problem = ParticleProblem(*problem)._replace(
            address=address_of(
                self.solver.model, gillespie.body if self.is_exact else tau_leap.swarm_body
            ),
            tolerance=0.0 if self.is_exact else 1.0,
            step=step,
            y=self.y,
            spreads=self.spreads,
            particles=particles,
        )

    def estimates(self, points: Floats, seed: int, progress: Progress) -> tuple[Floats, Floats]:
        """An independent estimate at each point, and the time at which each filter ended."""

        def one(job: tuple[int, Floats]) -> tuple[float, int]:
            stream = np.empty(4, dtype=np.uint64)
            random.start(stream, seed, job[0])
            return _filter(self.problem, job[1], stream)

        found = []
        pool = ThreadPoolExecutor(cores(), thread_name_prefix="epigui-filter")
        try:
            for result in pool.map(one, enumerate(self.space.values(points))):
                found.append(result)
                progress.update(len(found) / len(points))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        logliks, rows = np.array(found).T
        return logliks, self.start + self.problem.times[rows.astype(int)]

    def log_likelihood(self, points: Floats) -> Floats:
        return self.estimates(np.atleast_2d(points), 0, Progress())[0]

    def residuals(self, points: Floats) -> Floats:
        raise TypeError("A particle likelihood has no residuals.")
