"""Peak and final size, found to solver precision whatever rows the user asked for."""

import math

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, NumericalError, message
from epigui.core.models.reproduction import NextGeneration, herd_immunity
from epigui.core.solvers.methods import MAX_FIXED_STEPS
from epigui.core.solvers.prepared import PreparedSimulation
from epigui.core.solvers.spec import GroupSummary, Summary

_POINTS = 401
_GROUP_POINTS = 11
_EXTENSIONS = 9  # Each looks four times as far ahead.


class KeyFigureFinder:
    def __init__(self, prepared: PreparedSimulation) -> None:
        self.prepared = prepared
        self.model = prepared.model
        self.solver = prepared.solver
        self.path = prepared.path

    def summary(self, has_groups: bool = False) -> tuple[Summary, list[Message]]:
        spec = self.prepared.spec
        until = spec.until
        r0 = float(NextGeneration(spec.model, self.prepared.values).reproduction_number())
        end = self.end()
        peak_time, peak = self._peak(end or until, until)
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
            final_size=None if end is None else self.ever_infected(end),
            herd_immunity=herd_immunity(spec.model, self.prepared.values, r0),
            groups=self._groups(end, until) if has_groups else {},
        )
        return summary, notes

    def end(self) -> float | None:
        """A time by which the outbreak is over, or None if it never is."""
        if self.model.can_recur:
            return None  # A trough between waves would be taken for the end.
        until = max(self.prepared.spec.until, float(self.prepared.schedule.breaks[-1]))
        for extension in range(_EXTENSIONS):
            end = until * 4.0**extension
            if extension and end / self.solver.step > MAX_FIXED_STEPS / 100:
                break
            try:
                path = self.prepared.full_path(np.array([0.0, end]))
            except NumericalError:  # Beyond the run asked for: reported as having no end.
                break
            if self.prepared.is_over(path):
                return end
        return None

    def ever_infected(self, end: float) -> float:
        return float(self.prepared.ever_infected(self.path(np.array([0.0, end]))))

    def _first_grid(self, end: float, until: float) -> Floats:
        breaks = self.prepared.schedule.breaks
        evenly = np.linspace(0, [until, end], 2 * _POINTS).T
        return np.unique(np.concatenate([*evenly, breaks[breaks < end]]))

    def _groups(self, end: float | None, until: float) -> dict[str, GroupSummary]:
        prepared, groups = self.prepared, self.model.groups
        if groups is None:
            return {}
        paths = prepared.group_paths(np.array([0.0, end or until]))
        sizes, has_deaths = prepared.ever_infected(paths), "deaths" in self.model.flows
        peak_times, peaks = self._group_peaks(self._first_grid(end or until, until))
        return {
            name: GroupSummary(
                population=float(paths[g, 0] @ self.model.weights(*self.model.hosts)),
                final_size=None if end is None else float(sizes[g]),
                peak=float(peaks[g]),
                peak_time=float(peak_times[g]),
                deaths=float(paths[g, -1] @ self.model.weights("deaths")) if has_deaths else None,
            )
            for g, name in enumerate(groups.names)
        }

    def _group_peaks(self, times: Floats) -> tuple[Floats, Floats]:
        """As `_peak`, with all the groups' finer grids in one solve."""
        for _ in range(6):
            infectious = self.prepared.group_paths(times) @ self.prepared.infectious
            tops = infectious.argmax(axis=1)
            best = times[tops]
            around = times[np.clip([tops - 1, tops + 1], 0, len(times) - 1)]
            finer = np.linspace(around[0], around[1], _GROUP_POINTS).ravel()
            # Times a rounding error apart would leave no room between a peak's neighbours.
            times = np.unique(np.concatenate([[0.0], best, finer]).round(10))
        return best, infectious.max(axis=1)

    def _peak(self, end: float, until: float) -> tuple[float, float]:
        """Zoom in on the highest point of ever finer grids."""
        breaks, times = self.prepared.schedule.breaks, self._first_grid(end, until)
        best = times[:0]
        for _ in range(4):
            times = np.unique(np.concatenate([times, best, [0.0]]))
            infectious = self.path(times) @ self.prepared.infectious
            top = int(infectious.argmax())
            best = times[top : top + 1]
            times = np.linspace(
                times[max(top - 1, 0)], times[min(top + 1, len(times) - 1)], _POINTS
            )
        time = best[0]
        if self.solver.method != "ode" and len(breaks) == 1:  # A broken line peaks at a corner.
            time = min(round(time / self.solver.step) * self.solver.step, end)
            return float(time), float(
                (self.path(np.unique([0.0, time])) @ self.prepared.infectious)[-1]
            )
        return float(time), float(infectious[top])
