"""The likelihood of independent noise around the model's deterministic path."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.likelihoods.families import Family
from epigui.core.likelihoods.observations import Observed, Readings
from epigui.core.likelihoods.space import Space
from epigui.core.models.settings import balanced
from epigui.core.solvers.solver import Solver

# Added to every mean, so that a count where the model expects none is unlikely, not impossible.
FLOOR = 1e-12


class TrajectoryLikelihood:
    """Methods take a stack of points and give a row each; NaN where the model has no solution."""

    def __init__(
        self, solver: Solver, space: Space, family: Family, series: Sequence[Observed], start: float
    ) -> None:
        self.solver = solver
        self.space = space
        self.family = family
        self.series = series
        self.start = start
        self.readings = Readings(solver.model, series, start)
        self.y = np.concatenate([s.values for s in series])
        self._state = slice(len(solver.model.parameter_names), space.names.index("rho"))
        # A family without a dispersion ignores the column it is given.
        columns = [space.names.index(self.dispersion_name(s.role) or "rho") for s in series]
        self._dispersion_columns = np.repeat(columns, [len(s.values) for s in series])

    def dispersion_name(self, role: str) -> str | None:
        own = f"{self.family.parameter}_{role}"
        return own if own in self.space.names else self.family.parameter

    def refined(self, tolerance: float) -> "TrajectoryLikelihood":
        """The same likelihood with a more exact solver."""
        likelihood = copy(self)
        likelihood.solver = copy(self.solver)
        likelihood.solver.tolerance = tolerance
        return likelihood

    def means(self, values: Floats, readings: Readings | None = None) -> Floats:
        readings = readings or self.readings
        parameters = np.ascontiguousarray(values[:, : self._state.start])
        states = values[:, self._state]
        means = self.solver.readings(
            parameters,
            np.maximum(states, 0.0, order="C"),
            readings.times,
            readings.terms,
            readings.count,
        )
        if states.min() < 0:
            means[states.min(axis=1) < -1e-9 * parameters[:, -1]] = np.nan
        np.multiply(
            means, values[:, self._state.stop, None], out=means, where=readings.under_reported
        )
        return np.maximum(means, 0.0, out=means) + FLOOR

    def path(self, point: Floats, times: Floats) -> Floats:
        values = self.space.values(point)[0]
        return self.solver.solve(values[: self._state.start], values[self._state], times)

    def explain_failure(self, point: Floats) -> None:
        """Raise the reason why the model has no solution at this point, if it has none."""
        values = {name: float(v[0]) for name, v in self.space.named(point).items()}
        balanced(self.solver.model, values, self.space.remainder)
        self.path(point, self.readings.times)

    def dispersions(self, values: Floats) -> Floats:
        """The dispersion of each observation."""
        return values[:, self._dispersion_columns]

    def residuals(self, points: Floats) -> Floats:
        values = self.space.values(points)
        return self.family.residuals(self.y, self.means(values), self.dispersions(values))

    def log_likelihood(self, points: Floats) -> Floats:
        values = self.space.values(points)
        terms = self.family.log_density(self.y, self.means(values), self.dispersions(values))
        return np.asarray(terms.sum(axis=1))

    def with_best_dispersions(self, point: Floats) -> Floats:
        space, point = self.space, point.copy()
        means = self.means(space.values(point))[0]
        for i in range(space.curve_size, len(point)):
            quantity = space.free[i]
            own = self._dispersion_columns == space.names.index(quantity.name)
            best = self.family.best_dispersion(
                self.y[own], means[own], quantity.lower, quantity.upper
            )
            point[i] = np.log(best)
        return point
