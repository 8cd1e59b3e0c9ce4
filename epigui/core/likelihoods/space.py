"""The quantities of a fit, and the map from a point of the search to all their values."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.groups.groups import in_group, name_and_group
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import Aspect, Quantity, after_changes, drift


@dataclass(frozen=True)
class FitQuantity:
    """A quantity with the part that it plays in one fit."""

    what: Quantity
    meaning: str
    unit: str  # A parameter's unit, "people" or "noise".
    value: float | None  # None if it is estimated.
    lower: float
    upper: float
    since: str = ""  # The time from which a later value of a changing parameter holds.

    @property
    def name(self) -> str:
        return self.what.name


@dataclass(frozen=True, eq=False)
class Space:
    """A point holds the logarithms of the estimated quantities. Points may be stacked in rows.

    Values are ordered: the model's parameters, N, initial values, reported fractions, the later
    values of parameters that change, then dispersions and the sizes of process noise. A group's
    own values follow the shared one, which is left out if no group uses it.
    """

    model: Model
    quantities: tuple[FitQuantity, ...]
    remainder: str | None  # Follows from the others, since the compartments add up to N.
    changes: dict[str, tuple[float, ...]] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return [q.name for q in self.quantities]

    @cached_property
    def free(self) -> list[FitQuantity]:
        return [q for q in self.quantities if q.value is None and q.name != self.remainder]

    @cached_property
    def free_names(self) -> list[str]:
        return [q.name for q in self.free]

    @cached_property
    def curve_size(self) -> int:
        """How many of the estimated quantities shape the curve; the dispersions follow them."""
        return sum(q.unit != "noise" for q in self.free)

    @cached_property
    def incidental(self) -> Bools:
        """Of the curve's coordinates, single groups' initial values: often only a sum matters."""
        free = self.free[: self.curve_size]
        return np.array([q.unit == "people" and q.what.group is not None for q in free], dtype=bool)

    @cached_property
    def lower(self) -> Floats:
        return np.log([q.lower for q in self.free])

    @cached_property
    def upper(self) -> Floats:
        return np.log([q.upper for q in self.free])

    @cached_property
    def free_columns(self) -> Ints:
        return np.array([self.names.index(name) for name in self.free_names], dtype=np.int64)

    @cached_property
    def fixed_values(self) -> Floats:
        return np.array([[q.value or 0.0 for q in self.quantities]])

    @cached_property
    def balance(self) -> Floats:
        """Weights whose sum with the other values is the remainder."""
        if self.model.groups and self.remainder:
            rows = expansion_of(self.model).first_stage(self.remainder)
            return np.asarray(self.initial[rows].sum(axis=0))
        signs = [(n == POPULATION) - (n in self.model.compartment_names) for n in self.names]
        return np.array(signs, dtype=np.float64) * (-1 if self.remainder == POPULATION else 1)

    @cached_property
    def initial(self) -> Floats:
        """Times the values, it gives a solver's initial state."""
        model, expansion = self.model, expansion_of(self.model)
        initial = np.zeros((expansion.size, len(self.names)))
        for column, quantity in enumerate(self.quantities):
            if quantity.what.aspect is Aspect.INITIAL_VALUE:
                others = dict.fromkeys(set(model.in_groups(quantity.name)) & set(self.names), 0.0)
                initial[:, column] = expansion.state(others | {quantity.name: 1.0})
        if model.groups and self.remainder:  # It is the rest of each group.
            initial[:, self.names.index(self.remainder)] = 0.0
            rest = -initial.reshape(-1, expansion.group_count, len(self.names)).sum(axis=0)
            rest[:, self.names.index(POPULATION)] = expansion.shares
            initial[expansion.first_stage(self.remainder)] = rest
        return initial

    @cached_property
    def parameter_columns(self) -> tuple[Floats, Ints]:
        """The times of all changes; and the model's parameters' columns before and after each."""
        times = sorted({time for times in self.changes.values() for time in times})
        names = expansion_of(self.model).parameter_names
        columns = [[self._in_force(name, time) for name in names] for time in (-np.inf, *times)]
        return np.array(times, dtype=np.float64), np.array(columns, dtype=np.int64)

    def _in_force(self, name: str, time: float) -> int:
        """The column of one of a solver's parameters."""
        shared, group = name_and_group(name)
        quantity = after_changes(shared, bisect_right(self.changes.get(shared, ()), time))
        own = quantity.name if group is None else in_group(quantity.name, group)
        return self.names.index(own) if own in self.names else self.column(quantity)

    def column(self, quantity: Quantity) -> int:
        return self.names.index(quantity.name)

    def fraction_column(self, series: str) -> int:
        """-1 for a series that counts everyone."""
        quantity = self.model.fraction_of(series, self.names)
        return self.column(quantity) if quantity else -1

    def dispersion_column(self, series: str) -> int:
        """The series' own, or else the shared one. -1 for a noise family that has none."""
        whose = {
            (q.what.series, q.what.group): i
            for i, q in enumerate(self.quantities)
            if q.what.aspect is Aspect.DISPERSION
        }
        total, group = name_and_group(series)
        return whose.get((total, group), whose.get((total, None), whose.get(("", None), -1)))

    def drift_column(self, parameter: str) -> int:
        """-1 for a parameter that follows no random walk."""
        return self.column(drift(parameter)) if drift(parameter).name in self.names else -1

    @cached_property
    def noises(self) -> Ints:
        """A row for each of a solver's parameters with daily noise: its place, and the size's."""
        names = expansion_of(self.model).parameter_names
        rows = [
            (names.index(name), column)
            for column, q in enumerate(self.quantities)
            if q.what.aspect is Aspect.DAILY_NOISE and q.value != 0
            for name in self.model.in_groups(q.what.subject) or [q.what.subject]
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 2)

    def with_value(self, values: Mapping[str, float | None]) -> "Space":
        """With these quantities fixed, or (None) estimated."""
        quantities = (
            replace(q, value=values[q.name]) if q.name in values else q for q in self.quantities
        )
        return replace(self, quantities=tuple(quantities))

    def point(self, values: Mapping[str, float], default: float = 0.1) -> Floats:
        logs = np.log([values.get(name) or default for name in self.free_names])
        return np.clip(logs, self.lower, self.upper)

    def at(self, point: Floats) -> dict[str, float]:
        """Every value by name. None is left beyond its limits by rounding."""
        values = dict(zip(self.names, self.values(point)[0].tolist(), strict=True))
        values |= {q.name: min(max(values[q.name], q.lower), q.upper) for q in self.free}
        for name in self.model.compartment_names:
            if name not in values:
                values[name] = sum(values[own] for own in self.model.in_groups(name))
        return values

    def values(self, points: Floats) -> Floats:
        points = np.atleast_2d(points)
        values = self.fixed_values.repeat(len(points), axis=0)
        values[:, self.free_columns] = np.exp(points)
        if self.remainder:
            values[:, self.names.index(self.remainder)] = values @ self.balance
        return values

    def named(self, points: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, self.values(points).T, strict=True))
