"""Run a simulation spec."""

import math

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.messages import InputError, require_one_of, tr
from epigui.core.models.settings import complete, remainder, remainder_notes
from epigui.core.progress import SILENT, Progress
from epigui.core.solvers.methods import check_positive, check_step_count, step_of
from epigui.core.solvers.outbreak import Outbreak
from epigui.core.solvers.solver import Solver
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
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


def simulate(spec: SimulationSpec, progress: Progress = SILENT) -> SimulationResult:
    model = spec.model
    require_one_of(tr("time unit"), spec.time_unit, TIME_UNITS)
    values = complete(model, spec.values)
    times = output_times(spec.until, spec.every)
    check_step_count(spec.until, step_of(spec.method, spec.step))
    outbreak = Outbreak(Solver(model, spec.method, spec.step), values)
    path = outbreak.path(times)
    progress.update(0.5)
    summary, notes = outbreak.summary(spec.until)
    size = len(model.compartments)
    notes += remainder_notes(model, remainder(model, spec.values))
    return SimulationResult(
        spec, values, times, path[:, :size], path[:, size:], summary, tuple(notes)
    )
