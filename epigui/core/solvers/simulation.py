"""Run a simulation spec."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.messages import InputError, Message, message, require_one_of, tr
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import remainder, remainder_notes
from epigui.core.progress import SILENT, Progress
from epigui.core.solvers.course import Course
from epigui.core.solvers.ensemble import collect, quantiles
from epigui.core.solvers.jit import wait_for_turn
from epigui.core.solvers.methods import check_positive, check_step_count, method_of, step_of
from epigui.core.solvers.outbreak import Outbreak
from epigui.core.solvers.solver import UncompiledSolver, is_compiled
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.solvers.stochastic import Runs
from epigui.core.units import TIME_UNITS

MAX_ROWS = 1_000_000


def output_times(until: float, every: float) -> Floats:
    """0, every, 2·every, … and `until` itself."""
    check_positive(tr("The length of the run"), until)
    check_positive(tr("The time between rows"), every)
    if until / every > MAX_ROWS:
        raise InputError(
            "too_many_rows",
            "That would be {count} rows; the limit is {limit}. Space the rows further apart.",
            count=float(until / every),
            limit=float(MAX_ROWS),
        )
    count = max(math.ceil(until / every - 1e-9), 1)
    return np.append(np.arange(count) * float(every), float(until))


def checked_course(spec: SimulationSpec) -> tuple[Course, Floats]:
    require_one_of(tr("time unit"), spec.time_unit, TIME_UNITS)
    times = output_times(spec.until, spec.every)
    check_step_count(spec.until, step_of(spec.method, spec.step))
    if any(spec.environment.values()) and spec.method != "sde":
        raise InputError("noise_needs_sde", "Environmental noise needs the method sde.")
    if spec.runs != 1 and not method_of(spec.method).is_stochastic:
        raise InputError(
            "runs_need_chance",
            "A deterministic method gives the same run every time. Choose a stochastic one.",
        )
    return Course(spec), times


def stochastic_runs(course: Course, times: Floats) -> Runs:
    return Runs(course, times, float(np.abs(course.path(times)[:, len(course.state) :]).sum()))


def _deterministic(course: Course, times: Floats) -> SimulationResult:
    spec, path, size = course.spec, course.path(times), len(course.state)
    summary, notes = Outbreak(course).summary()
    notes += remainder_notes(spec.model, remainder(spec.model, spec.values))
    states, flows = path[:, :size], path[:, size:]
    return SimulationResult(
        spec, course.model, course.values, times, states, flows, summary, tuple(notes)
    )


def sketch(spec: SimulationSpec) -> SimulationResult:
    """The differential equations' result, without waiting for the model to compile."""
    course, times = checked_course(spec)
    course.solver = UncompiledSolver(course.model)
    return _deterministic(course, times)


def simulate(spec: SimulationSpec, progress: Progress = SILENT) -> SimulationResult:
    course, times = checked_course(spec)
    if course.deterministic_method == "ode" and not is_compiled(course.model):
        progress.update(0.0, lambda: sketch(spec))
        wait_for_turn(progress)
    result, size = _deterministic(course, times), len(course.state)
    if method_of(spec.method).is_stochastic:
        ever_infected = float(course.ever_infected(np.hstack([result.states, result.flows])))
        return _with_ensemble(result, course, ever_infected, progress)
    if not spec.factors:
        return result
    paths = []
    for other in course.alternatives():
        progress.update(0.0)
        paths.append(other.path(times)[:, :size])
    return replace(result, uncertainty=quantiles(np.stack(paths, axis=-1)))


def _with_ensemble(
    result: SimulationResult, course: Course, ever_infected: float, progress: Progress
) -> SimulationResult:
    spec, notes = result.spec, list(result.notes)
    seeds = float(course.state @ course.infected[: len(course.state)])
    minor = seeds + max(0.1 * ever_infected, course.state.sum() ** 0.5)
    runs = stochastic_runs(course, result.times)
    ensemble = collect(
        runs, minor, progress, lambda part: replace(result, ensemble=part), spec.workers
    )
    if method_of(spec.method).whole_people and (course.state % 1).any():
        notes.append(message("whole_people", "The initial values are rounded to whole people."))
    if ensemble.banded_runs < spec.runs:
        count = float(ensemble.banded_runs)
        notes.append(message("some_banded", "The bands use the first {count} runs.", count=count))
    warnings = [*_step_warnings(course, runs)]
    if spec.method == "sde" and spec.demographic and 0 < seeds < 10:
        warnings.append(
            message(
                "few_for_sde",
                "With so few cases at the start, differential equations misjudge the chance of "
                "dying out. Use exact events for that.",
            )
        )
    return replace(result, ensemble=ensemble, notes=tuple(notes), warnings=tuple(warnings))


def _step_warnings(course: Course, runs: Runs) -> Iterator[Message]:
    fastest = NextGeneration(course.spec.model, course.values).fastest_rate()
    step = min(runs.step, float(np.diff(runs.grid.times).max()))
    if course.spec.method in ("sde", "tau-leap") and fastest * step > 0.2:
        yield message(
            "coarse_step",
            "A time step of {step} is coarse for a rate of {rate}, which biases the runs. "
            "Use {advice} or less.",
            step=step,
            rate=fastest,
            advice=float(f"{0.05 / fastest:.1g}"),
        )
