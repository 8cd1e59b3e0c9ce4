"""Key figures over a range of one or two parameters."""

import math

import numpy as np

from epigui.core.base.messages import InputError, NumericalError, message
from epigui.core.base.progress import SILENT, Progress
from epigui.core.laboratory.common import deterministic
from epigui.core.laboratory.spec import OUTCOMES, Sweep, SweepSpec
from epigui.core.solvers.key_figures import KeyFigureFinder
from epigui.core.solvers.simulation import prepare

MAX_POINTS = 40_000


def sweep(spec: SweepSpec, progress: Progress = SILENT) -> Sweep:
    axes = spec.axes
    shape = tuple(axis.count for axis in axes)
    is_ordered = all(-math.inf < a.low < a.high < math.inf and a.count >= 2 for a in axes)
    if not (
        1 <= len({a.name for a in axes}) == len(axes) <= 2
        and is_ordered
        and math.prod(shape) <= MAX_POINTS
    ):
        raise InputError(
            "bad_sweep",
            "A sweep takes one or two different parameters, each from a lower to a higher value "
            "in two or more points, and {limit} points in all at most.",
            limit=float(MAX_POINTS),
        )
    prepared, _ = prepare(deterministic(spec.simulation))
    for axis in axes:
        own = set(prepared.model.in_groups(axis.name))
        if own and own <= spec.simulation.values.keys():
            raise InputError(
                "all_differ",
                "Every group has its own {name}, so the shared value changes nothing.",
                name=prepared.model.label(axis.name),
            )
    values = tuple(np.linspace(axis.low, axis.high, axis.count) for axis in axes)
    outcomes = {name: np.full(shape, np.nan) for name in OUTCOMES}
    failures = []
    for done, place in enumerate(np.ndindex(shape)):
        progress.update(done / math.prod(shape))
        point = {axis.name: float(v[i]) for axis, v, i in zip(axes, values, place, strict=True)}
        try:
            summary, _ = KeyFigureFinder(prepared.varied(point)).summary()
        except NumericalError as error:
            failures.append(error)
            continue
        for name, found in outcomes.items():
            found[place] = np.nan if getattr(summary, name) is None else getattr(summary, name)
    notes = [
        message("unsolved", "{count} points are left blank. {why}", count=len(failures), why=error)
        for error in failures[:1]
    ]
    return Sweep(spec, values, outcomes, tuple(notes))
