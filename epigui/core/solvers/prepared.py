"""A simulation spec made ready to solve: the extended model, its schedule and its start."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.models.settings import complete
from epigui.core.solvers import interventions
from epigui.core.solvers.methods import method_of
from epigui.core.solvers.solver import Solver, UncompiledSolver
from epigui.core.solvers.spec import SimulationSpec


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """The wanted times together with the times of changes."""

    times: Floats
    wanted: Ints  # The rows of the wanted times.
    edges: Ints  # The rows at which the parameters change, then the last row.

    def thinned(self, path: Floats, size: int) -> Floats:
        """The wanted rows of a path or of a stack of them, each with all flow since the last."""
        if len(self.wanted) == len(self.times):
            return path
        kept = path[..., self.wanted, :]
        kept[..., size:] = np.add.reduceat(
            path[..., size:], np.append(0, self.wanted[:-1] + 1), axis=-2
        )
        return kept


class PreparedSimulation:
    def __init__(self, spec: SimulationSpec, values: Mapping[str, float] | None = None) -> None:
        """`values` replace the spec's own."""
        interventions.check(spec.model, spec.changes, spec.vaccination)
        self.spec = spec
        self.values = complete(spec.model, spec.values if values is None else values)
        self.model = spec.expanded_model
        settings = interventions.schedule(spec.model, self.values, spec.changes, spec.vaccination)
        self.breaks = np.array(list(settings), dtype=np.float64)
        names = self.model.parameter_names
        self.parameters = np.array([[now[name] for name in names] for now in settings.values()])
        self.state = np.array([self.values.get(name, 0.0) for name in self.model.compartment_names])
        self.infected = self.model.weights(*self.model.hosts.intersection(self.model.infected))
        self.infectious = self.model.weights(*self.model.infectious_hosts)

    def varied(self, values: Mapping[str, float]) -> "PreparedSimulation":
        return PreparedSimulation(self.spec, {**self.spec.values, **values})

    def alternatives(self) -> list["PreparedSimulation"]:
        """A simulation for each of the spec's draws of its uncertain values."""
        names = list(self.spec.factors)
        rows = zip(*self.spec.factors.values(), strict=True)
        return [
            self.varied({n: self.values[n] * f for n, f in zip(names, row, strict=True)})
            for row in rows
        ]

    @property
    def deterministic_method(self) -> str:
        return "ode" if method_of(self.spec.method).is_stochastic else self.spec.method

    @cached_property
    def solver(self) -> Solver | UncompiledSolver:
        method = self.deterministic_method
        return Solver(self.model, method, self.spec.step if method == self.spec.method else None)

    def grid(self, times: Floats, extra: Floats | None = None) -> TimeGrid:
        breaks = self.breaks[self.breaks < max(times[-1], 1e-300)]
        merged = times
        for more in (breaks, np.zeros(0) if extra is None else extra):
            # A change a rounding error away from a row is at that row.
            nearest = merged[
                np.minimum(np.searchsorted(merged, more * (1 - 1e-12)), len(merged) - 1)
            ]
            merged = np.union1d(merged, more[np.abs(nearest - more) > 1e-12 * more])
        edges = np.append(np.searchsorted(merged, breaks * (1 - 1e-12)), len(merged) - 1)
        return TimeGrid(merged, np.searchsorted(merged, times), edges)

    def path(self, times: Floats) -> Floats:
        """Deterministic, from time 0."""
        solver, size = self.solver, len(self.state)
        if len(self.breaks) == 1:
            return solver.solve(self.parameters[0], self.state, times)
        grid = self.grid(times)
        path = np.zeros((len(grid.times), len(self.infected)))
        path[0, :size] = self.state
        for parameters, first, last in zip(
            self.parameters, grid.edges, grid.edges[1:], strict=False
        ):
            segment = grid.times[first : last + 1]
            path[first + 1 : last + 1] = solver.solve(parameters, path[first, :size], segment)[1:]
        return grid.thinned(path, size)

    def ever_infected(self, path: Floats) -> Floats:
        """By the end of a path, or of each of a stack; the initial cases are included."""
        columns = len(self.state) + np.array(self.model.host_infections)
        return np.asarray(path[..., 0, :] @ self.infected + path[..., columns].sum(axis=(-2, -1)))
