"""A compartmental model as data. Everything else about a model is derived from this."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark, tr
from epigui.core.models.expression import Node, names_in
from epigui.core.models.parser import parse

POPULATION = "N"
TIME = "t"

# The names under which transitions are reported in data.
FLOWS = {"cases": mark("New cases"), "recovered": mark("Recoveries"), "deaths": mark("Deaths")}

# Symbols of the names that are not a model's own parameters.
OTHER_SYMBOLS = {"rho": "ρ", "sigma": "σ", "pi": "π", "R0": "R₀"}


@dataclass(frozen=True)
class Compartment:
    name: str
    meaning: str = ""
    role: Literal["susceptible", "infected", "removed"] = "removed"


@dataclass(frozen=True)
class Parameter:
    name: str
    default: float
    symbol: str = ""
    meaning: str = ""
    unit: Literal["rate", "fraction", "time", "number"] = "rate"
    range: tuple[float, float] | None = None  # Of the slider; values outside it are allowed.


@dataclass(frozen=True)
class Transition:
    name: str
    rate: str  # People per unit of time.
    source: str | None = None  # None for births.
    target: str | None = None  # None for leaving the population.
    reported_as: Literal["cases", "recovered", "deaths"] | None = None


@dataclass(frozen=True)
class Model:
    """A compartmental model. Get one from `load_model`."""

    name: str
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    transitions: tuple[Transition, ...]
    description: str = ""

    def __hash__(self) -> int:
        return hash(self.rate_texts)  # Quick, since every solve looks its model up.

    @property
    def title(self) -> str:
        return tr(self.name)

    @cached_property
    def rate_texts(self) -> tuple[str, ...]:
        return tuple(transition.rate for transition in self.transitions)

    @cached_property
    def compartment_names(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.compartments)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        """In the order the solvers take them: the model's own, then the population."""
        return (*(p.name for p in self.parameters), POPULATION)

    @cached_property
    def rates(self) -> tuple[Node, ...]:
        return tuple(parse(text, self.known_names) for text in self.rate_texts)

    @property
    def known_names(self) -> tuple[str, ...]:
        """What a rate may use."""
        return (*self.compartment_names, *self.parameter_names, TIME, "pi")

    @cached_property
    def stoichiometry(self) -> Floats:
        """The change in each compartment (rows) when each transition (columns) happens once."""
        return np.array(
            [
                [(t.target == name) - (t.source == name) for t in self.transitions]
                for name in self.compartment_names
            ],
            dtype=np.float64,
        )

    def with_role(self, role: str) -> tuple[str, ...]:
        return tuple(c.name for c in self.compartments if c.role == role)

    @cached_property
    def infected(self) -> tuple[str, ...]:
        return self.with_role("infected")

    @cached_property
    def susceptible(self) -> str:
        """The compartment that holds everyone before the outbreak."""
        return self.with_role("susceptible")[0]

    @cached_property
    def infections(self) -> tuple[int, ...]:
        """Indices of the transitions by which someone becomes infected."""
        return tuple(
            j
            for j, t in enumerate(self.transitions)
            if t.target in self.infected and t.source not in self.infected
        )

    @cached_property
    def infectious(self) -> tuple[str, ...]:
        """The infected compartments that cause new infections."""
        drivers = set().union(*(names_in(self.rates[j]) for j in self.infections))
        return tuple(name for name in self.infected if name in drivers) or self.infected

    @property
    def index_compartment(self) -> str:
        """Where the first case is put."""
        return "I" if "I" in self.infected else self.infectious[0]

    @cached_property
    def flows(self) -> tuple[str, ...]:
        return tuple(f for f in FLOWS if any(t.reported_as == f for t in self.transitions))

    @cached_property
    def symbols(self) -> dict[str, str]:
        return OTHER_SYMBOLS | {p.name: p.symbol or p.name for p in self.parameters}

    def label(self, name: str) -> str:
        """How a parameter or an initial value is shown: β, N, I(0)."""
        if name in self.compartment_names:
            return f"{name}(0)"
        if name.startswith("sigma_"):
            return f"σ({name.removeprefix('sigma_')})"
        stem, _, end = name.rpartition("_")
        if name not in self.symbols and stem in self.symbols and end.isdecimal():
            return f"{self.symbols[stem]}[{end}]"
        if name.startswith("walk_"):
            return f"σ({self.label(name.removeprefix('walk_'))})"
        return self.symbols.get(name, name)

    def weights(self, *roles: str) -> Floats:
        """Picks compartments or flows out of a solver's row of compartments and transitions."""
        in_compartments = [name in roles for name in self.compartment_names]
        in_transitions = [t.reported_as in roles for t in self.transitions]
        return np.array(in_compartments + in_transitions, dtype=np.float64)
