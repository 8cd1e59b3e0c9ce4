"""The quantities of a fit, and the map from a point of the search to all their values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.core.arrays import Floats, Ints
from epigui.core.models.model import POPULATION, Model


@dataclass(frozen=True)
class Quantity:
    name: str
    meaning: str
    unit: str  # A parameter's unit, "people" or "noise".
    value: float | None  # None if it is estimated.
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Space:
    """A point holds the logarithms of the estimated quantities. Points may be stacked in rows.

    Values are ordered: the model's parameters, N, initial values, rho, dispersions.
    """

    model: Model
    quantities: tuple[Quantity, ...]
    remainder: str | None  # Follows from the others, since the compartments add up to N.

    @cached_property
    def names(self) -> list[str]:
        return [q.name for q in self.quantities]

    @cached_property
    def free(self) -> list[Quantity]:
        return [q for q in self.quantities if q.value is None and q.name != self.remainder]

    @cached_property
    def free_names(self) -> list[str]:
        return [q.name for q in self.free]

    @cached_property
    def curve_size(self) -> int:
        """How many of the estimated quantities shape the curve; the dispersions follow them."""
        return sum(q.unit != "noise" for q in self.free)

    @cached_property
    def lower(self) -> Floats:
        return np.log([q.lower for q in self.free])

    @cached_property
    def upper(self) -> Floats:
        return np.log([q.upper for q in self.free])

    @cached_property
    def _free_columns(self) -> Ints:
        return np.array([self.names.index(name) for name in self.free_names], dtype=np.int64)

    @cached_property
    def _fixed(self) -> Floats:
        return np.array([[q.value or 0.0 for q in self.quantities]])

    @cached_property
    def _balance(self) -> Floats:
        """Weights whose sum with the other values is the remainder."""
        signs = [(n == POPULATION) - (n in self.model.compartment_names) for n in self.names]
        return np.array(signs, dtype=np.float64) * (-1 if self.remainder == POPULATION else 1)

    def values(self, points: Floats) -> Floats:
        points = np.atleast_2d(points)
        values = self._fixed.repeat(len(points), axis=0)
        values[:, self._free_columns] = np.exp(points)
        if self.remainder:
            values[:, self.names.index(self.remainder)] = values @ self._balance
        return values

    def named(self, points: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, self.values(points).T, strict=True))
