"""R0, growth rate and mean periods from the next-generation matrix.

van den Driessche and Watmough (2002), Mathematical Biosciences 180:29-48. The model is
linearised where everyone is susceptible. Parameter values may be arrays of one shape.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.models.expression import Node, derivative, evaluate, names_in
from epigui.core.models.model import POPULATION, TIME, Model


@lru_cache(maxsize=64)
def _slopes(model: Model) -> list[tuple[int, int, Node]]:
    """(transition, infected compartment, derivative) wherever the one depends on the other."""
    return [
        (j, i, derivative(rate, name))
        for j, rate in enumerate(model.rates)
        for i, name in enumerate(model.infected)
        if name in names_in(rate)
    ]


class NextGeneration:
    """`new` holds the rates of new infections; `leaving` those of all other changes."""

    def __init__(
        self, model: Model, values: Mapping[str, Any], at: Mapping[str, Any] | None = None
    ) -> None:
        """`at` gives a time and uninfected compartments to linearise at instead."""
        parameters = {name: values[name] for name in model.parameter_names}
        state = dict.fromkeys(model.compartment_names, 0.0)
        state[model.susceptible] = values[POPULATION]
        at = {**parameters, **state, TIME: 0.0, "pi": math.pi, **(at or {})}
        size = len(model.infected)
        shape = (*np.broadcast_shapes(*map(np.shape, at.values())), size, size)
        self.new, self.leaving = np.zeros(shape), np.zeros(shape)
        changes = model.stoichiometry[[model.compartment_names.index(n) for n in model.infected]]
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
            return 1.0 / np.diagonal(self.leaving, axis1=-2, axis2=-1)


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
