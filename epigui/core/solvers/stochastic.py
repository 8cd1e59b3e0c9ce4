"""Stochastic runs, in batches on all cores. A run's numbers depend on its number."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from itertools import islice

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.pools import cores
from epigui.core.base.progress import Progress
from epigui.core.base.units import duration
from epigui.core.models.expansion import Expansion
from epigui.core.models.settings import check_names
from epigui.core.models.splitting import without_groups
from epigui.core.models.validation import check_value
from epigui.core.solvers import random, status
from epigui.core.solvers.methods import (
    DRAW_DISTRIBUTIONS,
    SENSES,
    check_positive,
    method_of,
    step_of,
)
from epigui.core.solvers.prepared import PreparedSimulation
from epigui.core.solvers.run_kernels import RunInputs, many_runs
from epigui.core.solvers.schedule import Passed, TimeGrid, rows_of
from epigui.core.solvers.solver import address_of
from epigui.core.solvers.thresholds import Threshold, looks_until, next_passed

MAX_RUNS = 1_000_000
PATIENCE = 120.0  # Seconds.
_MOST_EVENTS = 1e8
_BATCH_SECONDS = 0.04
_BATCH_VALUES = 1_000_000
_PEAK_ROWS = 100
_MOST_SCHEDULES = 200  # That are kept for other runs which pass their thresholds at the same times.


def _cost(expansion: Expansion) -> float:
    """Of a step or an event, in transitions. Those whom each group meets are quickly added up."""
    return expansion.width - expansion.size + len(expansion.met) * expansion.group_count**2 / 50


class Runs:
    def __init__(self, prepared: PreparedSimulation, times: Floats, events: float) -> None:
        """`events` is how many transitions a run is expected to make."""
        spec = self.spec = prepared.spec
        self.prepared = prepared
        self._check()
        is_drawn = spec.method == "step-draw"
        self.step = (
            spec.every / 10 if is_drawn and spec.step is None else step_of(spec.method, spec.step)
        )
        # Peaks are read off the rows, so there must be enough of them.
        extra = (
            None
            if is_drawn or len(times) > _PEAK_ROWS
            else np.linspace(0, times[-1], 2 * _PEAK_ROWS + 1)
        )
        if spec.thresholds:
            looks = looks_until(times[-1])
            extra = looks if extra is None else np.union1d(looks, extra.round(9))
        self.grid = prepared.schedule_after({}).grid(times, extra)
        self._inputs: dict[frozenset[tuple[Threshold, float]], tuple[RunInputs, TimeGrid]] = {}
        steps = len(self.grid.times) + times[-1] / self.step
        work = events + len(self.grid.times) if spec.method == "gillespie" else steps
        self.seconds_each = work * _cost(prepared.expansion) * method_of(spec.method).seconds
        self._check_time(events)

    def _check(self) -> None:
        spec = self.spec
        if not (1 <= spec.runs <= MAX_RUNS and 0 <= spec.seed < 2**63):
            raise InputError(
                "bad_runs",
                "The runs must number 1 to {limit}, and the seed be 0 or more.",
                limit=float(MAX_RUNS),
            )
        require_one_of(tr("sense of the integral"), spec.sense, SENSES)
        require_one_of(tr("distribution"), spec.law, DRAW_DISTRIBUTIONS)
        check_names(spec.environment, without_groups(spec.model).parameter_names[:-1])
        for name, size in spec.environment.items():
            check_value(tr("The noise on {name}").format(name=name), float(size))
        if spec.spread is not None:
            check_positive(tr("The distribution's spread"), spec.spread)
            check_value(
                tr("The half-width"), spec.spread, "fraction" if spec.law == "uniform" else "number"
            )

    def _check_time(self, events: float) -> None:
        spec, seconds = self.spec, self.seconds_each * self.spec.runs / min(cores(), self.spec.runs)
        is_exact = spec.method == "gillespie"
        if spec.force or (seconds < PATIENCE and not (is_exact and events > _MOST_EVENTS)):
            return
        if is_exact:
            raise InputError(
                "slow_exact",
                "Exact simulation needs about {events} events a run, {duration} in all. "
                "Tau-leaping gives nearly the same outbreaks in a time that does not grow with "
                "the population.",
                events=float(f"{events:.2g}"),
                duration=duration(seconds / 86400),
            )
        raise InputError(
            "slow_run",
            "These runs would take about {duration}. Use fewer, or a larger time step.",
            duration=duration(seconds / 86400),
        )

    def _segments(self, grid: TimeGrid) -> Ints:
        """`grid` has this one's times, and any of measures that a threshold set off."""
        is_drawn = self.spec.method == "step-draw"
        drawn = grid.wanted[self.grid.wanted] if is_drawn else np.zeros(0, dtype=np.int64)
        rows = np.union1d(grid.edges, drawn)
        which = np.searchsorted(grid.edges[:-1], rows[:-1], side="right") - 1
        return np.column_stack([rows[:-1], rows[1:], which, np.isin(rows[1:], drawn)])

    @cached_property
    def _alternatives(self) -> list[PreparedSimulation]:
        return self.prepared.alternatives() or [self.prepared]

    def _inputs_after(self, passed: Passed) -> tuple[RunInputs, TimeGrid]:
        key = frozenset(passed.items())
        if (found := self._inputs.get(key)) is None:
            found = self._new_inputs(passed)
            if len(self._inputs) < _MOST_SCHEDULES:
                self._inputs[key] = found
        return found

    def _new_inputs(self, passed: Passed) -> tuple[RunInputs, TimeGrid]:
        spec, model, method = self.spec, self.prepared.model, method_of(self.spec.method)
        expansion = self.prepared.expansion
        schedules = [one.schedule_after(passed) for one in self._alternatives]
        grid = schedules[0].grid(self.grid.times)
        noise = [spec.environment.get(name, 0.0) for name in model.parameter_names[:-1]]
        rest = np.concatenate([expansion.constants, noise, [spec.demographic]])
        parameters = np.array([[np.append(row, rest) for row in s.parameters] for s in schedules])
        states = np.array([prepared.full_state for prepared in self._alternatives])
        if method.whole_people:
            states = whole_people(states, expansion.group_count)
        address = address_of(
            model, SENSES[spec.sense].body if spec.method == "sde" else method.body
        )
        inputs = RunInputs(
            address=address,
            segments=self._segments(grid),
            parameters=parameters,
            states=states,
            times=grid.times,
            step=float(self.step),
            distribution=list(DRAW_DISTRIBUTIONS).index(spec.law),
            spread=float(spec.spread or DRAW_DISTRIBUTIONS[spec.law].spread),
            seed=spec.seed,
        )
        return inputs, grid

    def _solved(self, passed: Passed, first: int, count: int, stream: random.Stream) -> Floats:
        (inputs, grid), expansion = self._inputs_after(passed), self.prepared.expansion
        paths = np.empty((count, len(grid.times), expansion.width))
        status.raise_for(many_runs(inputs, first, stream, paths), self.spec.method)
        return grid.thinned(paths, expansion.size)

    def _reacting(self, number: int, stream: random.Stream) -> Floats:
        """A run passes thresholds at its own times. From its seed it repeats itself up to each."""
        expansion, times = self.prepared.expansion, self.grid.times
        looks = np.searchsorted(times, looks_until(times[-1]) * (1 - 1e-12))
        passed: dict[Threshold, float] = {}
        while True:
            path: Floats = self._solved(passed, number, 1, stream)[0]
            waiting = [one for one in self.spec.thresholds if one not in passed]
            found = next_passed(expansion, waiting, rows_of(path, looks, expansion.size))
            if not found:
                return path
            passed |= found

    def _paths(self, first: int, count: int, stream: random.Stream) -> Floats:
        if not self.spec.thresholds:
            return self._solved({}, first, count, stream)
        return np.array([self._reacting(number, stream) for number in range(first, first + count)])

    def totals(self, paths: Floats) -> Floats:
        """Of a batch or one of its paths, at the wanted times."""
        return self.grid.thinned(self.prepared.expansion.totals(paths), len(self.prepared.state))

    def full_run(self, number: int) -> Floats:
        """One run, at the wanted times, with every stage and group."""
        (path,) = self._paths(number, 1, random.new_stream())
        return self.grid.thinned(path, self.prepared.expansion.size)

    def batches(self, progress: Progress, workers: int | None = None) -> Iterator[Floats]:
        """Stacks of full paths on the grid's times, in the order of the runs."""
        self._inputs_after({})  # Compiles, before any thread starts.
        runs, path_size = self.spec.runs, len(self.grid.times) * self.prepared.expansion.width
        workers = min(max(workers or cores(), 1), 256)
        most = min(_BATCH_SECONDS / self.seconds_each, _BATCH_VALUES / path_size, runs / workers)
        size = max(int(most), 1)
        pool = ThreadPoolExecutor(workers, thread_name_prefix="epigui-runs")
        firsts = iter(range(0, runs, size))
        pending = deque[tuple[Future[Floats], random.Stream]]()
        done = 0
        try:
            while done < runs:
                for first in islice(firsts, 2 * workers - len(pending)):
                    count, stream = min(size, runs - first), random.new_stream()
                    pending.append((pool.submit(self._paths, first, count, stream), stream))
                oldest, _ = pending[0]
                while not wait([oldest], 0.05).done:
                    progress.update(done / runs)
                pending.popleft()
                paths = oldest.result()
                done += len(paths)
                yield paths
        finally:
            for _, stream in pending:
                random.stop(stream)
            pool.shutdown(wait=False, cancel_futures=True)


def whole_people(states: Floats, group_count: int = 1) -> Floats:
    """Rounded so that the total is kept, and each compartment's over the groups.

    One case among sixteen groups would otherwise be lost. It goes where the remainder is largest.
    """
    apart = states.reshape(len(states), -1, group_count)
    exact = apart.sum(axis=2)
    totals = np.round(exact)
    rows = np.arange(len(states))
    totals[rows, exact.argmax(axis=1)] += np.round(states.sum(axis=1)) - totals.sum(axis=1)
    if group_count == 1:
        return np.asarray(totals)
    rounded = np.floor(apart)
    ranks = np.argsort(np.argsort(rounded - apart, axis=2, kind="stable"), axis=2)
    rounded += ranks < (totals - rounded.sum(axis=2))[..., None]
    return np.reshape(rounded, states.shape)
