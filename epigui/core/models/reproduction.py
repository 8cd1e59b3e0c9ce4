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
from epigui.core.models import mixing
from epigui.core.models.disease_free import carriers, disease_free_state
from epigui.core.models.expression import Node, derivative, evaluate, names_in, substituted_apart
from epigui.core.models.model import TIME, Model


def _present(compartment: str) -> str:
    return f"present {compartment}"


@lru_cache(maxsize=64)
def _rates(model: Model) -> list[Node]:
    """R is taken at no infected; but in a denominator, as in S + I + R, they count as they are."""
    held = {name: _present(name) for name in model.infected}
    rates = mixing.mixed_rates(model) if model.groups else model.rates
    return [substituted_apart(rate, {}, held) for rate in rates]


@lru_cache(maxsize=64)
def r_depends_on(model: Model) -> list[str]:
    """The compartments that the effective R changes with."""
    used = set[str]().union(*(names_in(slope) for _, _, slope, _ in _slopes(model)))
    return [
        n for n in model.compartment_names if (_present(n) if n in model.infected else n) in used
    ]


@lru_cache(maxsize=64)
def _slopes(model: Model) -> list[tuple[int, int, Node, bool]]:
    """(transition, infected compartment, derivative, whether it is of those met in all groups)"""
    return [
        (j, i, derivative(rate, symbol), symbol != name)
        for j, rate in enumerate(_rates(model))
        for i, name in enumerate(carriers(model))
        for symbol in (name, mixing.met(name))
        if symbol in names_in(rate)
    ]


class NextGeneration:
    """`new` holds the rates of new infections; `leaving` those of all other changes.

    With groups, each compartment has a row and a column for each. Stages do not change R0 or the
    mean periods, and are left out.
    """

    def __init__(
        self, model: Model, values: Mapping[str, Any], at: Mapping[str, Any] | None = None
    ) -> None:
        """`at` gives a time and compartments to linearise at instead."""
        self._infected = len(model.infected)
        self._shares = model.groups.shares if model.groups else np.ones(1)
        at, contacts = _linearised_at(model, values, at or {})
        size, count = len(carriers(model)), len(self._shares)
        stack = np.broadcast_shapes(*map(np.shape, at.values()))[:-1]
        new, leaving = np.zeros((2, *stack, size, count, size, count))
        changes = model.stoichiometry[[model.compartment_names.index(n) for n in carriers(model)]]
        with np.errstate(all="ignore"):  # What is not finite gives NaN below: "not defined".
            for j, i, slope, is_met in _slopes(model):
                between = contacts if is_met else np.eye(count)
                block = np.asarray(evaluate(slope, at))[..., None] * between
                for row in np.flatnonzero(changes[:, j]):
                    if j in model.infections:
                        new[..., row, :, i, :] += changes[row, j] * block
                    else:
                        leaving[..., row, :, i, :] -= changes[row, j] * block
        shape = (*stack, size * count, size * count)
        self.new, self.leaving = new.reshape(shape), leaving.reshape(shape)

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
        # A column of zeros only adds an eigenvalue of zero, and the rest are found sooner.
        if (infects := matrix.any(axis=tuple(range(matrix.ndim - 1)))).any():
            matrix = matrix[..., infects, :][..., infects]
        matrix = np.nan_to_num(matrix)
        eigenvalues = matrix[..., 0] if matrix.shape[-1] == 1 else np.linalg.eigvals(matrix)
        radius = np.abs(eigenvalues).max(axis=-1)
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
        """The mean stay in each infected compartment; over the groups, by their populations."""
        rates = np.diagonal(self.leaving, axis1=-2, axis2=-1)
        with np.errstate(divide="ignore"):
            stays = 1.0 / rates.reshape(*rates.shape[:-1], -1, len(self._shares))
        return np.asarray(stays[..., : self._infected, :] @ self._shares)


def _linearised_at(
    model: Model, values: Mapping[str, Any], at: Mapping[str, Any]
) -> tuple[dict[str, Any], Floats]:
    """What the rates use, each with a last axis for the groups; and the contacts in force."""
    time = np.asarray(at.get(TIME, 0.0))[..., None]
    if model.groups is None:
        parameters = {name: values[name] for name in model.parameter_names}
        every = {**parameters, **disease_free_state(model, values), "pi": math.pi, **at}
        named = {name: np.asarray(value)[..., None] for name, value in every.items()}
    else:
        named = mixing.by_group(model, values)
        named |= disease_free_state(model, named) | mixing.by_group(model, at)
    named |= {_present(name): named[name] for name in model.infected} | {TIME: time}
    named |= dict.fromkeys([*model.infected, *map(mixing.met, carriers(model))], np.zeros(1))
    if model.groups is None:
        return named, np.ones((1, 1))
    factors = [evaluate(factor, named) for factor in mixing.contact_factors(model)]
    return named, mixing.contacts_in_force(model.groups, factors)


def batches(model: Model, count: int) -> list[slice]:
    """Of so many sets of values, for the matrices of `NextGeneration` to stay small."""
    side = len(carriers(model)) * (len(model.groups) if model.groups else 1)
    size = max(2_000_000 // side**2, 1)
    return [slice(first, first + size) for first in range(0, count, size)]


def reproduction_numbers(
    model: Model, values: Mapping[str, Floats], at: Mapping[str, Floats]
) -> Floats:
    """At each of the times in `at`; every array has a value for each."""

    def part(arrays: Mapping[str, Floats], rows: slice) -> dict[str, Floats]:
        return {name: array[rows] for name, array in arrays.items()}

    return np.concatenate(
        [
            NextGeneration(model, part(values, rows), part(at, rows)).reproduction_number()
            for rows in batches(model, len(at[TIME]))
        ]
    )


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


def period_names(model: Model) -> list[str]:
    """The name of the mean stay in each infected compartment."""
    kinds = ["infectious" if name in model.infectious else "latent" for name in model.infected]
    return [
        f"{kind}_period" if kinds.count(kind) == 1 else f"{kind}_period_{name}"
        for kind, name in zip(kinds, model.infected, strict=True)
    ]
