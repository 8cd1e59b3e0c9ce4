"""A fit's draws as courses of the outbreak, from any step on and under any measures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import NumericalError
from epigui.core.base.progress import SILENT, Progress
from epigui.core.forecasting.fitted.stepping import ERROR_CONTROLLED, Method, System, advance
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import Model
from epigui.core.solvers import status


@dataclass(frozen=True, eq=False)
class Effects:
    """What measures do in each step."""

    transmission: Floats  # A factor.
    protection: Floats  # The share of the unprotected who become protected.
    parameters: dict[str, Floats]  # Factors, by the parameter's name.


@dataclass(frozen=True, eq=False)
class Courses:
    """Step k leads from edge k to the next. Arrays are by draw, and laid out as a solver's."""

    model: Model  # As it is solved.
    system: System
    edges: Floats  # In the data's time,
    clock: Floats  # and in the model's.
    methods: list[Method]
    parameters: Floats  # With the constants of any groups.
    varying: dict[int, Floats]  # By their column, those that change: step, draw.
    is_vaccinable: Bools  # For each compartment.
    # Changes the rows of a step by chance, given the step and the states before it.
    disturb: Callable[[int, Floats, Floats], None] | None = None
    checkpoints: dict[int, Floats] = field(default_factory=dict)  # States without measures.

    def parameters_at(self, step: int, effects: Effects | None = None) -> Floats:
        parameters = self.parameters.copy()
        for column, values in self.varying.items():
            parameters[:, column] = values[step]
        count = expansion_of(self.model).group_count
        for name, factors in effects.parameters.items() if effects else ():
            first = self.model.parameter_names.index(name) * count
            parameters[:, first : first + count] *= factors[step]
        return parameters

    def _rows(
        self, step: int, states: Floats, protected: Floats, effects: Effects | None
    ) -> Floats:
        parameters, method = self.parameters_at(step, effects), self.methods[step]
        factor = float(effects.transmission[step]) if effects else 1.0
        when = factor, self.clock[step], self.clock[step + 1] - self.clock[step]
        rows, outcomes = advance(self.system, method, parameters, states, protected, *when)
        is_euler = len(method.weights) == 1  # Its steps are part of the model.
        if outcomes.any() and method.longest and not is_euler:
            again = outcomes != status.OK  # The fit's fixed steps need not suit another course.
            own = parameters[again], states[again], protected[again]
            rows[again], outcomes[again] = advance(self.system, ERROR_CONTROLLED, *own, *when)
        if (outcomes == status.STIFF).any():
            raise NumericalError(
                "too_fast",
                "The fit's rates are too fast to forecast with. Check the estimates and the unit "
                "of time.",
            )
        status.raise_for(int(outcomes.max()), "euler" if is_euler else "ode")
        if self.disturb:
            self.disturb(step, states, rows)
        return rows

    @cached_property
    def _other_exits(self) -> list[tuple[int, int, int]]:
        """The ways in which the susceptible leave uninfected: transition, source, target."""
        system = self.system
        ends = zip(system.sources.tolist(), system.targets.tolist(), strict=True)
        return [
            (j, source, target)
            for j, (source, target) in enumerate(ends)
            if source >= 0 and self.is_vaccinable[source] and not system.is_infection[j]
        ]

    def _vaccinated(self, states: Floats, protected: Floats, share: float) -> Floats:
        """After half a step's doses, since a step has half before it and half after."""
        half = (1 - (1 - share) ** 0.5) * self.is_vaccinable
        return np.asarray(protected + half * np.maximum(states - protected, 0.0))

    def _after_exits(self, before: Floats, rows: Floats, protected: Floats) -> Floats:
        """The protected die, age or move like the rest of their compartment."""
        size, after = before.shape[1], protected.copy()
        for j, source, target in self._other_exits:
            present = np.maximum((before[:, source] + rows[:, source]) / 2, 1e-300)
            leaving = after[:, source] * -np.expm1(-np.maximum(rows[:, size + j], 0.0) / present)
            after[:, source] -= leaving
            if target >= 0 and self.is_vaccinable[target]:
                after[:, target] += leaving
        return after

    def run(
        self,
        first: int,
        last: int,
        readouts: Floats,
        effects: Effects | None = None,
        progress: Progress = SILENT,
    ) -> Floats:
        """These sums of a solver's row after each step: readout, step, draw.

        The vaccinated stay in their compartment, so that any sum of compartments in a rate holds.
        """
        states = self.states_at(first)
        protected = np.zeros(states.shape)
        found = np.empty((len(readouts), last - first, len(states)))
        for step in range(first, last):
            progress.update((step - first) / (last - first))
            share = float(effects.protection[step]) if effects else 0.0
            if share:
                protected = self._vaccinated(states, protected, share)
            rows = self._rows(step, states, protected, effects)
            if effects and self._other_exits and protected.any():
                protected = self._after_exits(states, rows, protected)
            states = np.ascontiguousarray(rows[:, : states.shape[1]])
            if share:
                protected = self._vaccinated(states, protected, share)
            found[:, step - first] = readouts @ rows.T
        if effects is None:
            self.checkpoints[last] = states
        return found

    def states_at(self, edge: int) -> Floats:
        if edge not in self.checkpoints:
            known = max(one for one in list(self.checkpoints) if one < edge)
            self.run(known, edge, np.zeros((0, expansion_of(self.model).width)))
        return self.checkpoints[edge]


def vaccinable(model: Model, classes: tuple[str, ...]) -> Bools:
    expansion = expansion_of(model)
    return expansion.weights(*classes)[: expansion.size] > 0
