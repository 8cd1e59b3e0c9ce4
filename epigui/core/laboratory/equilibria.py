"""States at which a model rests, with constant parameters and no interventions."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import linalg, optimize

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import NumericalError
from epigui.core.laboratory.spec import Equilibrium
from epigui.core.models.disease_free import carriers, disease_free_state
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.solvers.solver import UncompiledSolver


class _System:
    """Its states have every stage and group."""

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self.model, self.values = model, values
        self.expansion = expansion = expansion_of(model)
        self.parameters = expansion.parameters(values)
        self.population = values[POPULATION]
        self.start = expansion.state(disease_free_state(model, values))
        self.is_infected = expansion.weights(*model.infected)[: expansion.size] > 0

    def named(self, state: Floats) -> dict[str, float]:
        totals = self.expansion.totals(state).tolist()
        return dict(zip(self.model.compartment_names, totals, strict=True))

    def imbalance(self, state: Floats) -> Floats:
        """Each compartment's net flow as a share of all flow through it."""
        rates, changes = (
            self.expansion.rates_at(self.parameters, state),
            self.expansion.stoichiometry,
        )
        return np.asarray(changes @ rates / (np.abs(changes) @ np.abs(rates) + 1e-300))

    def _jacobian(self, state: Floats) -> Floats:
        return self.expansion.stoichiometry @ self.expansion.slopes_at(self.parameters, state)

    def growth(self, state: Floats) -> float:
        """The leading eigenvalue among disturbances that transitions can make."""
        reachable = linalg.orth(self.expansion.stoichiometry)
        return float(np.linalg.eigvals(reachable.T @ self._jacobian(state) @ reachable).real.max())

    def growth_of_cases(self, state: Floats) -> float:
        """Of a few, in a state without any."""
        rows = self.expansion.weights(*carriers(self.model))[: len(state)] > 0
        change = self._jacobian(state)[rows][:, rows]
        is_defined = np.isfinite(change).all()
        return float(np.linalg.eigvals(change).real.max()) if is_defined else math.nan


def _disease_free(system: _System) -> Equilibrium | None:
    """Where a wholly susceptible population settles; stable if a few cases would die away."""
    start, times = system.start, np.array([0.0, 1e8, 2e8])
    try:
        path = UncompiledSolver(system.model).solve(system.parameters, start, times)
    except NumericalError:  # Reported as there being no such equilibrium.
        return None
    earlier, state = path[1:, : len(start)]
    state = np.where(state > 1e-9 * system.population, state, 0.0)
    if np.abs(state - earlier).max() > 1e-6 * system.population or state[system.is_infected].any():
        return None
    generation = NextGeneration(system.model, system.values, system.expansion.named(state))
    r = float(generation.reproduction_number())
    growth = system.growth_of_cases(state)
    return Equilibrium(system.named(state), False, growth, r if math.isfinite(r) else None)


def _endemic(system: _System) -> list[Equilibrium]:
    """There can be two, as where those who were infected before are at greater risk."""
    model, expansion = system.model, system.expansion
    if model.is_expanded and not (model.can_recur or any(not t.source for t in model.transitions)):
        return []  # Nobody new can be infected, and the search would be long.
    conserved = linalg.null_space(expansion.stoichiometry.T).T
    size, population = len(system.is_infected), system.population
    totals = conserved @ system.start / population

    def residuals(logs: Floats) -> Floats:
        shares = np.exp(logs)
        return np.nan_to_num(
            np.append(system.imbalance(population * shares), conserved @ shares - totals), nan=1.0
        )

    states: list[Floats] = []
    for infected in (1e-2, 1e-4, 0.5):
        guess = np.where(system.is_infected, infected, expansion.group_count / size)
        start = np.log(guess * np.resize(expansion.shares, size))
        found = optimize.least_squares(
            residuals, start, bounds=(-30, 5), xtol=1e-14, ftol=1e-14, gtol=1e-14, max_nfev=100
        )
        state = population * np.exp(found.x)
        if np.abs(found.fun).max() < 1e-9 and state[system.is_infected].sum() > 1e-9 * population:
            is_known = any(np.allclose(state, other, 1e-4, 1e-6 * population) for other in states)
            states += [] if is_known else [state]
            if model.groups:  # Each search is long.
                break
    return [Equilibrium(system.named(state), True, system.growth(state)) for state in states]


def equilibria(model: Model, values: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    system = _System(model, values)
    with np.errstate(all="ignore"):  # A search may stray where a rate is undefined.
        return tuple(filter(None, (_disease_free(system), *_endemic(system))))
