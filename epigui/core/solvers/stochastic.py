"""Stochastic runs of a course, in batches on all cores. A run's numbers depend on its number."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from epigui.core.arrays import Floats, Ints
from epigui.core.messages import InputError, require_one_of, tr
from epigui.core.models.settings import check_names
from epigui.core.models.validation import check_value
from epigui.core.progress import Progress
from epigui.core.solvers import run_kernels, status
from epigui.core.solvers.course import Course
from epigui.core.solvers.methods import DRAW_LAWS, SENSES, check_positive, method_of, step_of
from epigui.core.solvers.solver import address_of
from epigui.core.units import duration

MAX_RUNS = 1_000_000
PATIENCE = 120.0  # Seconds.
_MOST_EVENTS = 1e8
_BATCH_SECONDS = 0.04
_BATCH_VALUES = 1_000_000
_PEAK_ROWS = 100


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runs:
    def __init__(self, course: Course, times: Floats, events: float) -> None:
        """`events` is how many transitions a run is expected to make."""
        spec = self.spec = course.spec
        self.course = course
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
        self.grid = course.grid(times, extra)
        steps = len(self.grid.times) + times[-1] / self.step
        work = events + len(self.grid.times) if spec.method == "gillespie" else steps
        self.seconds_each = work * len(course.model.transitions) * method_of(spec.method).seconds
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
        require_one_of(tr("law"), spec.law, DRAW_LAWS)
        check_names(spec.environment, spec.model.parameter_names[:-1])
        for name, size in spec.environment.items():
            check_value(tr("The noise on {name}").format(name=name), float(size))
        if spec.spread is not None:
            check_positive(tr("The law's spread"), spec.spread)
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

    def _stretches(self) -> Ints:
        grid = self.grid
        drawn = grid.wanted if self.spec.method == "step-draw" else np.zeros(0, dtype=np.int64)
        rows = np.union1d(grid.edges, drawn)
        which = np.searchsorted(grid.edges[:-1], rows[:-1], side="right") - 1
        return np.column_stack([rows[:-1], rows[1:], which, np.isin(rows[1:], drawn)])

    @cached_property
    def _arguments(self) -> tuple[Any, ...]:
        spec, model, method = self.spec, self.course.model, method_of(self.spec.method)
        courses = self.course.alternatives() or [self.course]
        noise = [
            *(spec.environment.get(name, 0.0) for name in model.parameter_names[:-1]),
            spec.demographic,
        ]
        parameters = np.array(
            [[[*row, *noise] for row in c.parameters] for c in courses], dtype=np.float64
        )
        states = np.array([course.state for course in courses])
        if method.whole_people:
            states = whole_people(states)
        address = address_of(
            model, SENSES[spec.sense].body if spec.method == "sde" else method.body
        )
        law = list(DRAW_LAWS).index(spec.law)
        spread = float(spec.spread or DRAW_LAWS[spec.law].spread)
        times = self.grid.times
        return (
            address,
            self._stretches(),
            parameters,
            states,
            times,
            float(self.step),
            law,
            spread,
            spec.seed,
        )

    def numbered(self, number: int) -> Floats:
        """One run, at the wanted times."""
        paths = np.empty((1, len(self.grid.times), len(self.course.infected)))
        status.raise_for(run_kernels.many_runs(number, paths, *self._arguments), self.spec.method)
        return self.grid.thinned(paths[0], len(self.course.state))

    def batches(self, progress: Progress, workers: int | None = None) -> Iterator[Floats]:
        """Stacks of paths on the grid's times, in the order of the runs."""
        arguments, runs = self._arguments, self.spec.runs
        shape = (len(self.grid.times), len(self.course.infected))
        workers = min(max(workers or cores(), 1), 256)
        most = min(
            _BATCH_SECONDS / self.seconds_each, _BATCH_VALUES / np.prod(shape), runs / workers
        )
        size = max(int(most), 1)

        def batch(first: int) -> Floats:
            paths = np.empty((min(size, runs - first), *shape))
            status.raise_for(run_kernels.many_runs(first, paths, *arguments), self.spec.method)
            return paths

        pool = ThreadPoolExecutor(workers, thread_name_prefix="epigui-runs")
        firsts, pending = iter(range(0, runs, size)), deque[Future[Floats]]()
        done = 0
        try:
            while done < runs:
                pending.extend(
                    pool.submit(batch, f) for f in islice(firsts, 2 * workers - len(pending))
                )
                while not wait([pending[0]], 0.05).done:
                    progress.update(done / runs)
                paths = pending.popleft().result()
                done += len(paths)
                yield paths
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def whole_people(states: Floats) -> Floats:
    """Rounded so that the total is kept."""
    rounded = np.round(states)
    rows = np.arange(len(states))
    rounded[rows, states.argmax(axis=1)] += np.round(states.sum(axis=1)) - rounded.sum(axis=1)
    return rounded
