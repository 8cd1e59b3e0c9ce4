"""Peak and final size, found to solver precision whatever rows the user asked for."""

import math
from collections.abc import Mapping

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.messages import Message, NumericalError, message
from epigui.core.models.reproduction import NextGeneration
from epigui.core.solvers.methods import MAX_FIXED_STEPS
from epigui.core.solvers.solver import Solver
from epigui.core.solvers.spec import Summary

_POINTS = 401
_EXTENSIONS = 9  # Each looks four times as far ahead.


class Outbreak:
    def __init__(self, solver: Solver, values: Mapping[str, float]) -> None:
        model = self.model = solver.model
        self.solver = solver
        self.values = values
        self.parameters = np.array([values[name] for name in model.parameter_names])
        self.state = np.array([values[name] for name in model.compartment_names])
        self.infected = sum(model.weights(name) for name in model.infected)
        self.infectious = sum(model.weights(name) for name in model.infectious)

    def path(self, times: Floats) -> Floats:
        return self.solver.solve(self.parameters, self.state, times)

    def summary(self, until: float) -> tuple[Summary, list[Message]]:
        r0 = float(NextGeneration(self.model, self.values).reproduction_number())
        end = self._end(until)
        peak_time, peak = self._peak(end or until)
        notes = []
        if end is None:
            notes.append(
                message(
                    "no_end",
                    "The outbreak does not come to an end, so it has no final size; "
                    "the peak is the highest value within the run.",
                )
            )
        elif peak_time > until:
            notes.append(message("late_peak", "The peak comes after the end of the run."))
        summary = Summary(
            r0=r0 if math.isfinite(r0) else None,
            peak=peak,
            peak_time=peak_time,
            final_size=None if end is None else self._ever_infected(end),
            herd_immunity=None if math.isnan(r0) else 1 - 1 / max(r0, 1.0),
        )
        return summary, notes

    def _end(self, until: float) -> float | None:
        """A time by which the outbreak is over, or None if it never is."""
        returning = self.model.with_role("susceptible")
        if any(t.target in returning and t.source not in returning for t in self.model.transitions):
            return None  # A trough between waves would be taken for the end.
        for extension in range(_EXTENSIONS):
            end = until * 4.0**extension
            if extension and end / self.solver.step > MAX_FIXED_STEPS / 100:
                break
            try:
                infected = self.path(np.array([0.0, end])) @ self.infected
            except NumericalError:  # Beyond the run asked for: reported as having no end.
                break
            if infected[-1] <= 1e-7 * infected[0]:
                return end
        return None

    def _ever_infected(self, end: float) -> float:
        path = self.path(np.array([0.0, end]))
        flows = path[-1, len(self.state) :]
        return float(path[0] @ self.infected + flows[list(self.model.infections)].sum())

    def _peak(self, end: float) -> tuple[float, float]:
        """Zoom in on the highest point of ever finer grids."""
        low, high = 0.0, end
        for _ in range(4):
            times = np.unique(np.append(np.linspace(low, high, _POINTS), 0.0))
            infectious = self.path(times) @ self.infectious
            top = int(infectious.argmax())
            low, high = times[max(top - 1, 0)], times[min(top + 1, len(times) - 1)]
        time = times[top]
        if self.solver.method != "ode":  # A broken line peaks at one of its corners.
            time = min(round(time / self.solver.step) * self.solver.step, end)
            return float(time), float((self.path(np.unique([0.0, time])) @ self.infectious)[-1])
        return float(time), float(infectious[top])
