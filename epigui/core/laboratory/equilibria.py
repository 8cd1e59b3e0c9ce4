"""States at which a model rests, with constant parameters and no interventions."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import linalg, optimize

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import NumericalError
from epigui.core.laboratory.spec import Equilibrium
from epigui.core.models.disease_free import disease_free_state
from epigui.core.models.expression import derivative, evaluate
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.solvers.solver import UncompiledSolver


class _System:
    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self.model = model
        self.values = {**values, "pi": math.pi}
        self.population = values[POPULATION]
        self.start = np.array(list(disease_free_state(model, values).values()), dtype=float)
        self.is_infected = np.isin(model.compartment_names, model.infected)

    def named(self, state: Floats) -> dict[str, float]:
        return dict(zip(self.model.compartment_names, state.tolist(), strict=True))

    def rates(self, state: Floats) -> Floats:
        at = self.values | self.named(state)
        return np.array([evaluate(rate, at) for rate in self.model.rates])

    def imbalance(self, state: Floats) -> Floats:
        """Each compartment's net flow as a share of all flow through it."""
        rates, changes = self.rates(state), self.model.stoichiometry
        return np.asarray(changes @ rates / (np.abs(changes) @ np.abs(rates) + 1e-300))

    def growth(self, state: Floats) -> float:
        """The leading eigenvalue among disturbances that transitions can make."""
        at, names = self.values | self.named(state), self.model.compartment_names
        slopes = [
            [evaluate(derivative(rate, name), at) for name in names] for rate in self.model.rates
        ]
        reachable = linalg.orth(self.model.stoichiometry)
        jacobian = reachable.T @ self.model.stoichiometry @ np.array(slopes) @ reachable
        return float(np.linalg.eigvals(jacobian).real.max())


def _disease_free(system: _System) -> Equilibrium | None:
    """Where a wholly susceptible population settles; stable if a few cases would die away."""
    model, values = system.model, system.values
    start = system.start
    parameters = np.array([values[name] for name in model.parameter_names])
    try:
        path = UncompiledSolver(model).solve(parameters, start, np.array([0.0, 1e8, 2e8]))
    except NumericalError:  # Reported as there being no such equilibrium.
        return None
    earlier, state = path[1:, : len(start)]
    state = np.where(state > 1e-9 * system.population, state, 0.0)
    if np.abs(state - earlier).max() > 1e-6 * system.population or state[system.is_infected].any():
        return None
    named = system.named(state)
    return Equilibrium(named, False, NextGeneration(model, values, named).growth_rate())


def _endemic(system: _System) -> Equilibrium | None:
    conserved = linalg.null_space(system.model.stoichiometry.T).T
    size, population = len(system.is_infected), system.population
    totals = conserved @ system.start / population

    def residuals(logs: Floats) -> Floats:
        shares = np.exp(logs)
        return np.nan_to_num(
            np.append(system.imbalance(population * shares), conserved @ shares - totals), nan=1.0
        )

    for infected in (1e-2, 1e-4):
        start = np.log(np.where(system.is_infected, infected, 1 / size))
        found = optimize.least_squares(
            residuals, start, bounds=(-30, 5), xtol=1e-14, ftol=1e-14, gtol=1e-14, max_nfev=100
        )
        state = population * np.exp(found.x)
        if np.abs(found.fun).max() < 1e-9 and state[system.is_infected].sum() > 1e-9 * population:
            return Equilibrium(system.named(state), True, system.growth(state))
    return None


def equilibria(model: Model, values: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    system = _System(model, values)
    with np.errstate(all="ignore"):  # A search may stray where a rate is undefined.
        return tuple(filter(None, (_disease_free(system), _endemic(system))))
