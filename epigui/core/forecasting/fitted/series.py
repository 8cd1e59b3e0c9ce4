"""The series that a fit forecasts, and how each is counted from the model's courses."""

from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message
from epigui.core.estimators.guided.forward import row_weights
from epigui.core.estimators.guided.grid import DayGrid
from epigui.core.estimators.guided.rows import Rows
from epigui.core.forecasting.fitted.courses import Courses
from epigui.core.forecasting.fitted.stepping import copies_of_infections
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.families import Family
from epigui.core.models.model import Model
from epigui.core.models.stages import latent_compartment

INFECTIONS, ACTIVE = "infections", "active"
_MOSTLY = 0.95


@dataclass(frozen=True, eq=False)
class Counted:
    role: str
    is_flow: bool
    weights: Floats  # Of a solver's row.
    shares: Floats | float = 1.0  # That are counted: by draw, or by edge and draw.
    delay: Floats | None = None  # Lag in steps, draw.
    fitted: Rows | None = None
    dispersion: Floats | float | None = None  # None: it has no noise of its own.
    smoothed: Floats | None = None  # A filter's means at the fitted rows.
    imported: float = 0.0  # Added to each row.
    is_running_total: bool = False  # A compartment that only fills, followed by what enters it.
    has_unreported: bool = False

    def at_edges(self, read: Floats) -> Floats:
        """From its readout at the last so many edges: edge, draw. A flow is of the step before."""
        if self.delay is not None:
            source, read = read, np.zeros(read.shape)
            for lag, weights in enumerate(self.delay[: len(source)]):
                read[lag:] += weights * source[: len(source) - lag]
        shares = np.asarray(self.shares)
        return np.asarray(read * (shares[-len(read) :] if shares.ndim == 2 else shares))


@dataclass(frozen=True, eq=False)
class Drawn:
    """A fit's draws without measures, to the horizon."""

    courses: Courses
    series: tuple[Counted, ...]  # The last is the infections.
    read: Floats  # Series, edge, draw.
    family: Family
    has_past: bool  # The courses begin where the fit does, and so can be run again from any day.
    repeats_infections: bool  # The cases are just the infections.
    earlier_infections: float | None = 0.0  # Before the first edge.
    notes: tuple[Message, ...] = ()


def readouts_of(series: tuple[Counted, ...]) -> Floats:
    return np.array([one.weights for one in series])


def in_rows(edges: Floats, values: Floats, starts: Floats, times: Floats, is_flow: bool) -> Floats:
    """From values by edge and draw: a flow from each start to its time, or the people then."""
    steps, ones = np.arange(len(edges), dtype=np.float64), np.ones(len(times))
    first, last = np.interp(starts, edges, steps), np.interp(times, edges, steps)
    rows = Rows("", is_flow, False, first, last, ones, ones)
    return np.asarray(row_weights(DayGrid(0.0, 1.0, 0, len(edges) - 1), rows) @ values[is_flow:])


def as_increments(one: Counted, model: Model, changes: Floats) -> Counted:
    """A count of the dead so far cannot fall, so what is forecast is its rise.

    `changes` is the stoichiometry of a solver's row. Any other series is returned as it is.
    """
    rows, name = one.fitted, name_and_group(one.role)[0]
    if rows is None or one.is_flow or one.dispersion is None or len(rows.times) < 3:
        return one
    filling = one.weights[: len(changes)] @ changes
    rises = np.diff(rows.values)
    if (filling < 0).any() or name in model.infected or np.mean(rises >= 0) < _MOSTLY:
        return one
    steps = Rows(one.role, True, False, rows.times[:-1], rows.times[1:], rises, np.ones(len(rises)))
    return replace(
        one,
        is_flow=True,
        weights=np.append(np.zeros(len(changes)), filling),
        fitted=steps,
        smoothed=None if one.smoothed is None else np.maximum(np.diff(one.smoothed), 0.0),
        is_running_total=True,
    )


def worth_showing(model: Model) -> list[str]:
    """A model's own series, and where the ill are cared for: what "active" does not tell."""
    usual = {latent_compartment(model), model.index_compartment, *model.with_role("susceptible")}
    # A guided filter's model spells out its stages (E, E_2, …), and a delay as a chain of its own.
    for name in model.infected:
        first, _, stage = name.rpartition("_")
        if first in model.infected and stage.isdecimal():
            usual |= {first, name}
    chains = [model.transitions[j] for j in copies_of_infections(model)]
    usual |= model.downstream([one.target for one in chains if one.target and not one.source])
    ends = {None, *model.with_role("susceptible")}
    passed = {t.source for t in model.transitions if t.target not in ends}
    passed |= set(model.infected)
    own = [name for name, one in model.observables.items() if one.is_own]
    named = {model.observables[name].columns for name in own}
    return own + [
        name
        for i, name in enumerate(model.compartment_names)
        if name in (passed & model.hosts) - usual and (i,) not in named
    ]
