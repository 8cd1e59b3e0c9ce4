"""What every likelihood offers. Methods take a stack of points and give a row each."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods.families import Family
from epigui.core.likelihoods.observations import Observed, Readings, readings_for
from epigui.core.likelihoods.path_kernels import PathProblem, constants_at
from epigui.core.likelihoods.problem import Problem
from epigui.core.likelihoods.space import Space
from epigui.core.solvers.solver import Solver


@dataclass(frozen=True, eq=False)
class LikelihoodInputs:
    solver: Solver
    space: Space
    family: Family
    series: Sequence[Observed]
    start: float
    anchors: tuple[Floats, Floats] | None = None  # The times and states of complete rows.
    day: float = 1.0  # In units of time.
    is_plain: bool = False  # A Kalman filter then scores counts as normal, like any other value.


class Likelihood(ABC):
    """A point at which the model has no solution gives NaN."""

    def __init__(self, inputs: LikelihoodInputs) -> None:
        self.inputs = inputs
        self.solver, self.space, self.family = inputs.solver, inputs.space, inputs.family
        self.series, self.start = inputs.series, inputs.start
        self.readings = self.readings_of(self.series)
        self.y = np.concatenate([s.values for s in self.series])
        # A family without a dispersion ignores the value that it is given.
        self.dispersion_columns = np.maximum(self.readings.each(self.space.dispersion_column), 0)

    @abstractmethod
    def log_likelihood(self, points: Floats) -> Floats: ...

    @abstractmethod
    def residuals(self, points: Floats) -> Floats:
        """Minus half the sum of their squares is the log-likelihood, up to a constant."""

    @property
    def searched(self) -> int:
        """How many of a point's coordinates the residuals carry all dependence on."""
        return len(self.space.free)

    def with_best_dispersions(self, point: Floats) -> Floats:
        """The point with its remaining coordinates at their best."""
        return point

    def changed(self, **fields: object) -> Self:
        return type(self)(replace(self.inputs, **fields))  # type: ignore[arg-type]

    def refined(self, tolerance: float) -> Self:
        if self.solver.method != "ode":  # Fixed steps have no tolerance.
            return self
        solver = copy(self.solver)
        solver.tolerance = tolerance
        return self.changed(solver=solver)

    def dispersion(self, series: str, values: Floats) -> Floats:
        """A series' dispersion for each row of values, as a column."""
        return values[:, [max(self.space.dispersion_column(series), 0)]]

    def readings_of(self, series: Sequence[Observed]) -> Readings:
        stops = [t for times in self.space.changes.values() for t in times]
        if self.inputs.anchors:
            stops += self.inputs.anchors[0].tolist()
        return readings_for(self.solver.model, series, self.start, stops)

    @cached_property
    def problem(self) -> Problem:
        return self.problem_of(self.readings)._replace(
            y=self.y, dispersion_columns=self.dispersion_columns
        )

    def for_sampling(self, tolerance: float) -> Problem:
        """The problem, with whatever no draw can change worked out once."""
        problem = self.refined(tolerance).problem
        if isinstance(problem, PathProblem) and self.space.curve_size == len(self.space.free):
            return problem._replace(constants=constants_at(problem, self.space.fixed_values[0]))
        return problem

    def problem_of(self, readings: Readings) -> Problem:
        """For the deterministic path at these readings."""
        expansion, times = self.solver.expansion, readings.times
        change_times, columns = self.space.parameter_columns
        changes = readings.rows_of(change_times)
        anchors = np.full((len(times), expansion.size), np.nan)
        if self.inputs.anchors:
            anchors[readings.rows_of(self.inputs.anchors[0])] = self.inputs.anchors[1]
        edges = np.unique([0, *changes, *np.flatnonzero(~np.isnan(anchors[:, 0])), len(times) - 1])
        edges = np.append(edges, 0) if len(edges) == 1 else edges
        in_force = np.searchsorted(changes, edges[:-1], side="right")
        nothing = np.zeros(0, dtype=np.int64)
        return PathProblem(
            address=self.solver.address,
            tolerance=self.solver.tolerance,
            step=self.solver.step,
            times=times,
            segments=np.column_stack([edges[:-1], edges[1:], in_force]),
            columns=columns,
            model_constants=expansion.constants,
            initial=self.space.initial,
            size=expansion.size,
            width=expansion.width,
            family=self.family.code,
            y=np.zeros(readings.count),
            terms=readings.terms,
            fraction_columns=readings.each(self.space.fraction_column),
            dispersion_columns=nothing,
            constants=np.zeros(0),
            anchors=anchors,
            least_mean=-1.0,
            readings=readings.at_rows,
            resets=readings.resets,
            weights=np.array([expansion.weights(role) for role in readings.roles]),
            changes=expansion.stoichiometry,
            joint=nothing,
            walks=nothing,
            noises=self.space.noises,
            day=self.inputs.day,
            scores_counts=False,
            particles=0,
        )
