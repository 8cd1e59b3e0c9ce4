"""Stochastic runs, in batches on all cores. A run's numbers depend on its number."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from itertools import islice

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.progress import Progress
from epigui.core.base.units import duration
from epigui.core.models.settings import check_names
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
from epigui.core.solvers.solver import address_of

MAX_RUNS = 1_000_000
PATIENCE = 120.0  # Seconds.
_MOST_EVENTS = 1e8
_BATCH_SECONDS = 0.04
_BATCH_VALUES = 1_000_000
_PEAK_ROWS = 100


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
        self.grid = prepared.grid(times, extra)
        steps = len(self.grid.times) + times[-1] / self.step
        work = events + len(self.grid.times) if spec.method == "gillespie" else steps
        self.seconds_each = work * len(prepared.model.transitions) * method_of(spec.method).seconds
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
        check_names(spec.environment, spec.model.parameter_names[:-1])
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

    def _segments(self) -> Ints:
        grid = self.grid
        drawn = grid.wanted if self.spec.method == "step-draw" else np.zeros(0, dtype=np.int64)
        rows = np.union1d(grid.edges, drawn)
        which = np.searchsorted(grid.edges[:-1], rows[:-1], side="right") - 1
        return np.column_stack([rows[:-1], rows[1:], which, np.isin(rows[1:], drawn)])

    @cached_property
    def _inputs(self) -> RunInputs:
        spec, model, method = self.spec, self.prepared.model, method_of(self.spec.method)
        alternatives = self.prepared.alternatives() or [self.prepared]
        noise = [
            *(spec.environment.get(name, 0.0) for name in model.parameter_names[:-1]),
            spec.demographic,
        ]
        parameters = np.array(
            [[[*row, *noise] for row in c.parameters] for c in alternatives], dtype=np.float64
        )
        states = np.array([prepared.state for prepared in alternatives])
        if method.whole_people:
            states = whole_people(states)
        address = address_of(
            model, SENSES[spec.sense].body if spec.method == "sde" else method.body
        )
        return RunInputs(
            address=address,
            segments=self._segments(),
            parameters=parameters,
            states=states,
            times=self.grid.times,
            step=float(self.step),
            distribution=list(DRAW_DISTRIBUTIONS).index(spec.law),
            spread=float(spec.spread or DRAW_DISTRIBUTIONS[spec.law].spread),
            seed=spec.seed,
        )

    def _paths(self, inputs: RunInputs, first: int, count: int, stream: random.Stream) -> Floats:
        paths = np.empty((count, len(self.grid.times), len(self.prepared.infected)))
        status.raise_for(many_runs(inputs, first, stream, paths), self.spec.method)
        return paths

    def numbered(self, number: int) -> Floats:
        """One run, at the wanted times."""
        (path,) = self._paths(self._inputs, number, 1, random.new_stream())
        return self.grid.thinned(path, len(self.prepared.state))

    def batches(self, progress: Progress, workers: int | None = None) -> Iterator[Floats]:
        """Stacks of paths on the grid's times, in the order of the runs."""
        inputs, runs = self._inputs, self.spec.runs
        path_size = len(self.grid.times) * len(self.prepared.infected)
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
                    pending.append((pool.submit(self._paths, inputs, first, count, stream), stream))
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


def whole_people(states: Floats) -> Floats:
    """Rounded so that the total is kept."""
    rounded = np.round(states)
    rows = np.arange(len(states))
    rounded[rows, states.argmax(axis=1)] += np.round(states.sum(axis=1)) - rounded.sum(axis=1)
    return rounded
