"""From a guided plan to its approximate posterior."""

import math

import numpy as np

from epigui.core.base.messages import NumericalError
from epigui.core.base.progress import Progress
from epigui.core.estimators.guided.density import Density
from epigui.core.estimators.guided.forward import Forward
from epigui.core.estimators.guided.laplace import Approximation, approximate
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.estimators.guided.start import starting_point, usual_parameters
from epigui.core.estimators.guided.walk import Walk
from epigui.core.models.reproduction import NextGeneration

_USUAL_R = 1.5
_STEP_ERROR = 0.01  # In log means, between one step and two of half its length.
_MOST_STEPS = 32


def walk_of(plan: GuidedPlan) -> Walk:
    spec, grid = plan.spec, plan.grid
    r0 = float(
        NextGeneration(
            plan.structure.timed.model, usual_parameters(plan), plan.all_susceptible
        ).reproduction_number()
    )
    if not 0 < r0 < math.inf:
        raise NumericalError(
            "no_r0", "R₀ is not defined for this model at these values, so it cannot be fitted so."
        )
    times = [time for own in spec.changes.values() for time in own or ()]
    steps = tuple(int(day) for day in np.round(grid.days(np.array(times))))
    return Walk(
        plan.edges,
        math.log(_USUAL_R / r0),
        grid.lead,
        np.zeros(len(plan.edges) - 1),
        not (plan.guidance.is_constant or steps),
        steps,
    )


def solve(plan: GuidedPlan, progress: Progress) -> tuple[Density, Approximation]:
    """The solver's steps are halved until that no longer changes the fit."""
    rates = NextGeneration(plan.structure.staged.model, usual_parameters(plan)).leaving
    steps = max(math.ceil(0.8 * np.abs(rates).max()), 1)
    # Each infection is itself a chance event, and so is the time for which it infects.
    is_counted = all(rows.values.max() > 1 for rows in plan.series[:1])
    variance_factor = 1 + 1 / plan.knowledge.stages if is_counted else 0.0
    walk, point = walk_of(plan), starting_point(plan)
    while steps <= _MOST_STEPS:
        density = Density(Forward(plan, steps))
        found = approximate(density, walk, point, variance_factor, progress)
        at, steps = found.linearised.at, 2 * steps
        finer = Forward(plan, steps).at(at.point)
        errors = [
            np.abs(one.means - other.means) / (one.means + 1e-3 * one.means.max())
            for one, other in zip(at.series, finer.series, strict=True)
        ]
        if max(error.max() for error in errors) < _STEP_ERROR:
            return density, found
    raise NumericalError(
        "too_fast",
        "The model's rates are too fast for a guided fit, which works in days. Check the periods "
        "and the unit of time.",
    )
