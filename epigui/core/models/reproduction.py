"""R0, growth rate and mean periods from the next-generation matrix.

van den Driessche and Watmough (2002), Mathematical Biosciences 180:29-48. The model is
linearised where everyone is susceptible, in their own group. Values may be arrays of one shape.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.models.disease_free import carriers, disease_free_state
from epigui.core.models.expression import Node, derivative, evaluate, names_in
from epigui.core.models.model import TIME, Model


@lru_cache(maxsize=64)
def _slopes(model: Model) -> list[tuple[int, int, Node]]:
    """(transition, infected compartment, derivative) wherever the one depends on the other."""
    return [
        (j, i, derivative(rate, name))
        for j, rate in enumerate(model.rates)
        for i, name in enumerate(carriers(model))
        if name in names_in(rate)
    ]


class NextGeneration:
    """`new` holds the rates of new infections; `leaving` those of all other changes."""

    def __init__(
        self, model: Model, values: Mapping[str, Any], at: Mapping[str, Any] | None = None
    ) -> None:
        """`at` gives a time and uninfected compartments to linearise at instead."""
        parameters = {name: values[name] for name in model.parameter_names}
        state = disease_free_state(model, values)
        at = {**parameters, **state, TIME: 0.0, "pi": math.pi, **(at or {})}
        size, self._infected = len(carriers(model)), len(model.infected)
        shape = (*np.broadcast_shapes(*map(np.shape, at.values())), size, size)
        self.new, self.leaving = np.zeros(shape), np.zeros(shape)
        changes = model.stoichiometry[[model.compartment_names.index(n) for n in carriers(model)]]
        with np.errstate(all="ignore"):  # What is not finite gives NaN below: "not defined".
            for j, i, slope in _slopes(model):
                change = np.multiply.outer(evaluate(slope, at), changes[:, j])
                if j in model.infections:
                    self.new[..., i] += change
                else:
                    self.leaving[..., i] -= change

    def reproduction_number(self, growth: Any = 0.0) -> Floats:
        """R0; with `growth`, the factor by which transmission exceeds what that growth needs.

        Infinite where the infected never leave, NaN where it is not defined.
        """
        identity = np.eye(self.new.shape[-1])
        leaving = self.leaving + np.multiply.outer(growth, identity)
        defined = np.isfinite(self.new + leaving).all(axis=(-2, -1))
        leaving = np.where(defined[..., None, None], leaving, identity)
        usable = defined & (np.linalg.slogdet(leaving).sign != 0)
        matrix = np.linalg.solve(
            np.where(usable[..., None, None], leaving, identity),
            np.where(usable[..., None, None], self.new, 0.0),
        )
        radius = np.abs(np.linalg.eigvals(np.nan_to_num(matrix))).max(axis=-1)
        never_leave = np.where(self.new.any(axis=(-2, -1)), np.inf, 0.0)
        return np.where(usable, radius, np.where(defined, never_leave, np.nan))

    def growth_rate(self) -> float:
        """Of a few cases; negative if they die away."""
        change = self.new - self.leaving
        return (
            float(np.linalg.eigvals(change).real.max()) if np.isfinite(change).all() else math.nan
        )

    def fastest_rate(self) -> float:
        """Of infection or of leaving an infected compartment; a time step is judged against it."""
        return float(np.abs([self.new, self.leaving]).max())

    def periods(self) -> Floats:
        """The mean stay in each infected compartment."""
        with np.errstate(divide="ignore"):
            return 1.0 / np.diagonal(self.leaving, axis1=-2, axis2=-1)[..., : self._infected]


def herd_immunity(model: Model, values: Mapping[str, float], r0: float) -> float | None:
    """The share of hosts to immunise at random, for R to fall to 1. None if no share does.

    That is 1 - 1/R0, except where infection also passes through a vector or a reservoir.
    """
    if math.isnan(r0):
        return None
    if r0 <= 1 or math.isinf(r0) or len(model.host_infections) == len(model.infections):
        return 1 - 1 / max(r0, 1.0)
    from scipy.optimize import brentq

    state = disease_free_state(model, values)
    immune = next((name for name in model.with_role("removed") if name in model.hosts), None)

    def excess(share: float) -> float:
        at = {name: state[name] * (1 - share) for name in model.susceptible_hosts}
        if immune:  # They still count in a denominator.
            at[immune] = share * sum(state[name] for name in model.susceptible_hosts)
        return float(NextGeneration(model, values, at).reproduction_number()) - 1

    almost_all = 1 - 1e-12
    return float(brentq(excess, 0, almost_all, xtol=1e-12)) if excess(almost_all) < 0 else None


def transmission_parameters(model: Model) -> set[str]:
    """Rates that appear in infections and nowhere else."""
    inside, outside = set[str](), set[str]()
    for j, rate in enumerate(model.rates):
        (inside if j in model.infections else outside).update(names_in(rate))
    return {p.name for p in model.parameters if p.unit == "rate"} & inside - outside


def period_names(model: Model) -> list[str]:
    """The name of the mean stay in each infected compartment."""
    kinds = ["infectious" if name in model.infectious else "latent" for name in model.infected]
    return [
        f"{kind}_period" if kinds.count(kind) == 1 else f"{kind}_period_{name}"
        for kind, name in zip(kinds, model.infected, strict=True)
    ]
