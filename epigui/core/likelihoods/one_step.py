"""The likelihood of each counted state, given the one before: the step-and-draw process's."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.likelihoods.problem import Problem
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood


class OneStepLikelihood(TrajectoryLikelihood):
    """The trajectory's, but the path starts again from every complete row."""

    @cached_property
    def problem(self) -> Problem:
        problem = self.problem_of(self.readings)
        return problem._replace(
            y=self.y, dispersion_columns=self.dispersion_columns, least_mean=self.family.least_mean
        )

    def replicate(self, point: Floats, rng: np.random.Generator) -> "OneStepLikelihood":
        assert self.inputs.anchors
        values, problem, model = self.space.values(point)[0], self.problem, self.solver.model
        places = [model.compartment_names.index(series.role) for series in self.series]
        dispersions = values[[self.dispersion_columns[part.start] for part in self.readings.slices]]
        states = np.empty((len(problem.times), problem.size))
        states[0] = self.inputs.anchors[1][0]
        for first, last, which in problem.segments:
            for row in range(first, last):
                times = problem.times[row : row + 2]
                state = self.solver.solve(values[problem.columns[which]], states[row], times)[
                    1, : problem.size
                ]
                if (problem.readings[row + 1] >= 0).any():
                    state[places] = np.maximum(
                        self.family.sample(rng, state[places], dispersions), 0.0
                    )
                states[row + 1] = state
        rows_of = self.readings.rows_of
        series = [
            replace(s, values=states[rows_of(s.times), i])
            for s, i in zip(self.series, places, strict=True)
        ]
        times = self.inputs.anchors[0]
        return self.changed(series=series, anchors=(times, states[rows_of(times)]))
