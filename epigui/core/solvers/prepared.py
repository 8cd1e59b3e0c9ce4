"""A simulation spec made ready to solve: the extended model, its schedule and its start."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.groups.groups import name_and_group
from epigui.core.models.expansion import expansion_of
from epigui.core.models.settings import complete
from epigui.core.solvers import interventions
from epigui.core.solvers.methods import method_of
from epigui.core.solvers.schedule import Passed, Schedule, schedule_of, timed
from epigui.core.solvers.solver import Solver, UncompiledSolver
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.solvers.thresholds import MAX_LOOKS, Threshold, looks_until, next_passed

_OVER = 1e-7  # The share of the first cases that is left when an outbreak is over.


class PreparedSimulation:
    """`state`, `path` and the weights are of the totals over stages and groups."""

    def __init__(self, spec: SimulationSpec, values: Mapping[str, float] | None = None) -> None:
        """`values` replace the spec's own."""
        interventions.check(spec.model, spec.changes, spec.vaccination)
        self.spec = spec
        self.values = complete(spec.model, spec.values if values is None else values)
        self.model = spec.expanded_model
        self.expansion = expansion_of(self.model)
        self.full_state = self.expansion.state(self.values)
        self.state = self.expansion.totals(self.full_state)
        self.infected = self.model.weights(*self.model.hosts.intersection(self.model.infected))
        self.infectious = self.model.weights(*self.model.infectious_hosts)

    def varied(self, values: Mapping[str, float]) -> "PreparedSimulation":
        return PreparedSimulation(self.spec, {**self.spec.values, **values})

    def scaled(self, name: str, factor: float) -> "PreparedSimulation":
        """With a parameter multiplied, in every group."""
        own = (one for one in self.values if name_and_group(one)[0] == name)
        return self.varied({one: self.values[one] * factor for one in own})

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

    def schedule_after(self, passed: Passed) -> Schedule:
        measures = timed(self.spec.changes, self.spec.vaccination, passed)
        return schedule_of(self.model, self.values, *measures)

    @cached_property
    def passed(self) -> Passed:
        """Also after the run, as long as the outbreak lasts, since the key figures go that far."""
        passed: dict[Threshold, float] = {}
        end = max(self.spec.until, 1.0)
        while waiting := [one for one in self.spec.thresholds if one not in passed]:
            path = self._solved(self.schedule_after(passed), looks_until(end))
            if found := next_passed(self.expansion, waiting, path):
                passed |= found
            elif self.model.can_recur or 4 * end > MAX_LOOKS or self.is_over(path):
                break
            else:
                end *= 4
        return passed

    def is_over(self, full_path: Floats) -> bool:
        first, last = self.expansion.totals(full_path[[0, -1]]) @ self.infected
        return bool(last <= _OVER * first)

    @cached_property
    def schedule(self) -> Schedule:
        """Of the deterministic run."""
        return self.schedule_after(self.passed)

    def _solved(self, schedule: Schedule, times: Floats) -> Floats:
        solver, size = self.solver, self.expansion.size
        if len(schedule.breaks) == 1:
            return solver.solve(schedule.parameters[0], self.full_state, times)
        grid = schedule.grid(times)
        path = np.zeros((len(grid.times), self.expansion.width))
        path[0, :size] = self.full_state
        for parameters, first, last in zip(
            schedule.parameters, grid.edges, grid.edges[1:], strict=False
        ):
            segment = grid.times[first : last + 1]
            path[first + 1 : last + 1] = solver.solve(parameters, path[first, :size], segment)[1:]
        return grid.thinned(path, size)

    def full_path(self, times: Floats) -> Floats:
        """Deterministic, from time 0, with every stage and group."""
        return self._solved(self.schedule, times)

    def path(self, times: Floats) -> Floats:
        return self.expansion.totals(self.full_path(times))

    def group_paths(self, times: Floats) -> Floats:
        """A stack of paths, one for each group."""
        return np.moveaxis(self.expansion.by_group(self.full_path(times)), 1, 0)

    def ever_infected(self, path: Floats) -> Floats:
        """By the end of a path, or of each of a stack; the initial cases are included."""
        columns = len(self.state) + np.array(self.model.host_infections)
        return np.asarray(path[..., 0, :] @ self.infected + path[..., columns].sum(axis=(-2, -1)))
