"""The likelihood of independent noise around the model's deterministic path."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import NumericalError
from epigui.core.likelihoods import path_kernels
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.problem import Problem
from epigui.core.models.settings import check_balance
from epigui.core.solvers import status


class TrajectoryLikelihood(Likelihood):
    @property
    def searched(self) -> int:
        return self.space.curve_size

    def _path(self, problem: Problem, values: Floats) -> Floats:
        """Segment by segment, with the stiff fallback; raises what goes wrong."""
        size = problem.size
        path = np.zeros((len(problem.times), problem.width))
        path[0, :size] = np.maximum(problem.initial @ values, 0.0)
        for first, last, which in problem.segments:
            anchor = problem.anchors[first]
            state = np.where(np.isnan(anchor), path[first, :size], anchor)
            times = problem.times[first : last + 1]
            path[first + 1 : last + 1] = self.solver.solve(
                values[problem.columns[which]], state, times
            )[1:]
        return path

    def means(self, values: Floats, problem: Problem | None = None) -> Floats:
        problem = problem or self.problem
        means = np.empty((len(values), len(problem.y)))
        statuses = np.empty(len(values), dtype=np.int64)
        path_kernels.many_means(problem, values, means, statuses)
        for i in statuses.nonzero()[0]:
            means[i] = np.nan
            if statuses[i] == status.STIFF:
                with suppress(NumericalError):  # Stays NaN, which a search treats as out of bounds.
                    path_kernels.read_off(
                        problem, values[i], self._path(problem, values[i]), means[i]
                    )
        return means

    def states(self, point: Floats, times: Floats) -> Floats:
        """Every compartment at these times, under-reporting aside."""
        return self.solver.expansion.totals(self.full_states(point, times))

    def full_states(self, point: Floats, times: Floats) -> Floats:
        """With every stage and group."""
        readings = self.readings_of([Observed(self.solver.model.susceptible, times, times, times)])
        problem = self.problem_of(readings)
        path = self._path(problem, self.space.values(point)[0])
        return path[readings.rows_of(times), : problem.size]

    def explain_failure(self, point: Floats) -> None:
        """Raise the reason why the model has no solution at this point, if it has none."""
        values = {name: float(v[0]) for name, v in self.space.named(point).items()}
        check_balance(self.solver.model, values, self.space.remainder)
        self._path(self.problem, self.space.values(point)[0])

    def dispersions(self, values: Floats) -> Floats:
        """The dispersion of each observation."""
        return values[:, self.dispersion_columns]

    def _counted(self, means: Floats, terms: Floats) -> Floats:
        least = self.problem.least_mean
        return terms if least < 0 else terms * path_kernels.counted(self.y, means, least)

    def residuals(self, points: Floats) -> Floats:
        values = self.space.values(points)
        means = self.means(values)
        return self._counted(means, self.family.residuals(self.y, means, self.dispersions(values)))

    def pointwise(self, points: Floats) -> Floats:
        """Each observation's log-density."""
        values = self.space.values(points)
        means = self.means(values)
        return self._counted(
            means, self.family.log_density(self.y, means, self.dispersions(values))
        )

    def log_likelihood(self, points: Floats) -> Floats:
        return np.asarray(self.pointwise(points).sum(axis=1))

    def with_best_dispersions(self, point: Floats) -> Floats:
        space, point = self.space, point.copy()
        if space.curve_size == len(point):
            return point
        means = self.means(space.values(point))[0]
        for i in range(space.curve_size, len(point)):
            quantity = space.free[i]
            own = self.dispersion_columns == space.names.index(quantity.name)
            own &= path_kernels.counted(self.y, means, self.problem.least_mean)
            best = self.family.best_dispersion(
                self.y[own], means[own], quantity.lower, quantity.upper
            )
            point[i] = np.log(best)
        return point

    def replicate(self, point: Floats, rng: np.random.Generator) -> "TrajectoryLikelihood":
        """The likelihood of new data drawn from the model at this point."""
        values = self.space.values(point)
        y = self.family.sample(rng, self.means(values)[0], self.dispersions(values)[0])
        parts = zip(self.series, self.readings.slices, strict=True)
        return self.changed(series=[replace(series, values=y[part]) for series, part in parts])
