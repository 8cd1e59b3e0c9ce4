"""Run a simulation spec."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, message, number, require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.base.units import TIME_UNITS
from epigui.core.models.model import TIME
from epigui.core.models.reproduction import NextGeneration, reproduction_numbers
from epigui.core.models.settings import empty_classes, remainder, remainder_notes
from epigui.core.models.splitting import group_notes
from epigui.core.solvers.ensemble import collect, quantiles
from epigui.core.solvers.jit import wait_for_turn
from epigui.core.solvers.key_figures import KeyFigureFinder
from epigui.core.solvers.methods import check_positive, check_step_count, method_of, step_of
from epigui.core.solvers.prepared import PreparedSimulation
from epigui.core.solvers.solver import UncompiledSolver, is_compiled
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.solvers.stochastic import Runs

_SEASON_POINTS = 101
_HIGHEST_R0 = 30.0
MAX_ROWS = 1_000_000
MAX_VALUES = 30_000_000  # In the rows of all stages and groups.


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


def prepare(spec: SimulationSpec) -> tuple[PreparedSimulation, Floats]:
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
    prepared = PreparedSimulation(spec)
    if spec.model.is_expanded and len(times) * prepared.expansion.width > MAX_VALUES:
        raise InputError(
            "too_many_rows",
            "That would be {count} rows; the limit is {limit}. Space the rows further apart.",
            count=float(len(times)),
            limit=float(MAX_VALUES // prepared.expansion.width),
        )
    return prepared, times


def stochastic_runs(prepared: PreparedSimulation, times: Floats) -> Runs:
    return Runs(
        prepared, times, float(np.abs(prepared.path(times)[:, len(prepared.state) :]).sum())
    )


def _on_r0(prepared: PreparedSimulation, r0: float | None, times: Floats) -> list[Message]:
    model = prepared.spec.model
    if r0 is None or not model.varies_in_time:
        return []
    moments = np.linspace(0, times[-1], _SEASON_POINTS)
    values = {name: np.full(len(moments), value) for name, value in prepared.values.items()}
    found = reproduction_numbers(model, values, {TIME: moments})
    text = message(
        "r0_varies",
        "The rates depend on time, so R₀ has no single value: over this run it lies between {low} "
        "and {high}, with a mean of {mean}. R₀ and the threshold shown are those of time 0, and do "
        "not tell whether the infection lasts.",
        low=number(float(found.min()), 3),
        high=number(float(found.max()), 3),
        mean=number(float(found.mean()), 3),
    )
    return [text]


def _likely_slips(prepared: PreparedSimulation, r0: float | None) -> Iterator[Message]:
    spec = prepared.spec
    if spec.model.groups and (r0 or 0) > _HIGHEST_R0:
        yield message(
            "per_contact",
            "R₀ is {value}, far above that of measles. With groups, transmission is per contact, "
            "so it is much smaller than without them. Set R₀ instead.",
            value=r0,
        )
    if spec.vaccination and spec.vaccination.rate > 100:
        yield message(
            "rate_is_a_share",
            "A vaccination rate is a share of the population, so {rate} reaches everyone at once.",
            rate=float(spec.vaccination.rate),
        )
    for threshold in (one for one in spec.thresholds if one not in prepared.passed):
        yield message(
            "never_passed",
            "The threshold {threshold} is never passed, so its measure does not start.",
            threshold=threshold,
        )


def _deterministic(prepared: PreparedSimulation, times: Floats) -> SimulationResult:
    spec, full_path, size = prepared.spec, prepared.full_path(times), len(prepared.state)
    summary, notes = KeyFigureFinder(prepared).summary(has_groups=True)
    notes += remainder_notes(spec.model, remainder(spec.model, spec.values))
    notes += group_notes(spec.model, prepared.values, spec.time_unit)
    notes += _on_r0(prepared, summary.r0, times)
    path = prepared.expansion.totals(full_path)
    by_group = np.moveaxis(prepared.expansion.by_group(full_path), 1, 0)
    return SimulationResult(
        spec,
        prepared.values,
        times,
        path[:, :size],
        path[:, size:],
        summary,
        tuple(notes),
        (*empty_classes(spec.model, prepared.values), *_likely_slips(prepared, summary.r0)),
        by_group=np.ascontiguousarray(by_group) if spec.model.groups else None,
        passed=tuple(prepared.passed.get(threshold) for threshold in spec.thresholds),
    )


def sketch(spec: SimulationSpec) -> SimulationResult:
    """The differential equations' result, without waiting for the model to compile."""
    prepared, times = prepare(spec)
    prepared.solver = UncompiledSolver(prepared.model)
    return _deterministic(prepared, times)


def simulate(spec: SimulationSpec, progress: Progress = SILENT) -> SimulationResult:
    prepared, times = prepare(spec)
    if prepared.deterministic_method == "ode" and not is_compiled(prepared.model):
        progress.update(0.0, lambda: sketch(spec))
        wait_for_turn(progress)
    result, size = _deterministic(prepared, times), len(prepared.state)
    if method_of(spec.method).is_stochastic:
        ever_infected = float(prepared.ever_infected(np.hstack([result.states, result.flows])))
        return _with_ensemble(result, prepared, ever_infected, progress)
    if not spec.factors:
        return result
    paths = []
    for other in prepared.alternatives():
        progress.update(0.0)
        paths.append(other.path(times)[:, :size])
    return replace(result, uncertainty=quantiles(np.stack(paths, axis=-1)))


def _with_ensemble(
    result: SimulationResult, prepared: PreparedSimulation, ever_infected: float, progress: Progress
) -> SimulationResult:
    spec, notes = result.spec, list(result.notes)
    seeds = float(prepared.state @ prepared.infected[: len(prepared.state)])
    minor = seeds + max(0.1 * ever_infected, prepared.state.sum() ** 0.5)
    runs = stochastic_runs(prepared, result.times)
    ensemble = collect(
        runs, minor, progress, lambda part: replace(result, ensemble=part), spec.workers
    )
    if method_of(spec.method).whole_people and (prepared.full_state % 1).any():
        notes.append(message("whole_people", "The initial values are rounded to whole people."))
    if ensemble.banded_runs < spec.runs:
        count = float(ensemble.banded_runs)
        notes.append(message("some_banded", "The bands use the first {count} runs.", count=count))
    warnings = [*result.warnings, *_step_warnings(prepared, runs)]
    if spec.method == "sde" and spec.demographic and 0 < seeds < 10:
        warnings.append(
            message(
                "few_for_sde",
                "With so few cases at the start, differential equations misjudge the probability "
                "of dying out. Use exact events for that.",
            )
        )
    return replace(result, ensemble=ensemble, notes=tuple(notes), warnings=tuple(warnings))


def _step_warnings(prepared: PreparedSimulation, runs: Runs) -> Iterator[Message]:
    fastest = NextGeneration(prepared.spec.model, prepared.values).fastest_rate()
    step = min(runs.step, float(np.diff(runs.grid.times).max()))
    if prepared.spec.method in ("sde", "tau-leap") and fastest * step > 0.2:
        yield message(
            "coarse_step",
            "A time step of {step} is coarse for a rate of {rate}, which biases the runs. "
            "Use {advice} or less.",
            step=step,
            rate=fastest,
            advice=float(f"{0.05 / fastest:.1g}"),
        )
