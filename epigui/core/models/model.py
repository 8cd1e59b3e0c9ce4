"""A compartmental model as data. Everything else about a model is derived from this."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import tr
from epigui.core.groups.groups import EACH, Groups, in_group, name_and_group
from epigui.core.models.expression import Node, names_in, substituted_apart
from epigui.core.models.parser import parse
from epigui.core.models.quantities import (
    DISPERSIONS,
    Aspect,
    Quantity,
    daily_noise,
    drift,
    fraction,
)
from epigui.core.models.series import STANDARD_FLOWS, Observable, SeriesDefinition

POPULATION = "N"
TIME = "t"

# Symbols of the names that are not a model's own parameters.
OTHER_SYMBOLS = {"rho": "ρ", "sigma": "σ", "pi": "π", "R0": "R₀"}


@dataclass(frozen=True)
class Compartment:
    name: str
    meaning: str = ""
    role: Literal["susceptible", "infected", "removed"] = "removed"
    stages: int = 1  # More make the stay more regular, and keep its mean.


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
    reported_as: str | None = None  # The flow that counts it.


@dataclass(frozen=True)
class Model:
    """A compartmental model. Get one from `load_model`.

    Its compartments and transitions are the totals over any stages and groups.
    """

    name: str
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    transitions: tuple[Transition, ...]
    description: str = ""
    series: tuple[SeriesDefinition, ...] = ()
    groups: Groups | None = None  # See `splitting`.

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
        """The compartment that holds everyone who is not put elsewhere."""
        return self.susceptible_hosts[0]

    @property
    def varies_in_time(self) -> bool:
        return any(TIME in names_in(rate) for rate in self.rates)

    @property
    def can_recur(self) -> bool:
        """Whether the susceptible are replenished, by births or by loss of immunity."""
        hosts = self.susceptible_hosts
        return any(t.target in hosts and t.source not in hosts for t in self.transitions)

    @cached_property
    def infections(self) -> tuple[int, ...]:
        """Indices of the transitions by which someone becomes infected."""
        return tuple(
            j
            for j, t in enumerate(self.transitions)
            if t.target in self.infected and t.source not in self.infected and not self._relapses(j)
        )

    def _relapses(self, transition: int) -> bool:
        """Whether those who once were infected fall ill again, without meeting anyone."""
        source = self.transitions[transition].source
        if source not in self.with_role("removed") or source not in self.downstream(self.infected):
            return False
        return not names_in(self.rates[transition]) & set(self.infected)

    def downstream(self, starts: Collection[str]) -> set[str]:
        """These compartments and all that people reach from them, short of a susceptible one."""
        reached, ends = set(starts), {None, *self.with_role("susceptible")}
        while new := {t.target for t in self.transitions if t.source in reached} - reached - ends:
            reached |= {name for name in new if name}
        return reached

    @cached_property
    def hosts(self) -> frozenset[str]:
        """The compartments of those whose cases are counted: not of vectors, or of a reservoir."""
        counted = [t for t in self.transitions if t.reported_as == "cases"]
        found = {end for t in counted for end in (t.source, t.target) if end}
        links = [{t.source, t.target} for t in self.transitions if t.source and t.target]
        while new := {end for link in links if link & found for end in link if end} - found:
            found |= new
        has_infections = any(self.transitions[j].target in found for j in self.infections)
        is_whole = has_infections and found & set(self.with_role("susceptible"))
        return frozenset(found if is_whole else self.compartment_names)

    @cached_property
    def susceptible_hosts(self) -> tuple[str, ...]:
        return tuple(name for name in self.with_role("susceptible") if name in self.hosts)

    @cached_property
    def infectious_hosts(self) -> tuple[str, ...]:
        """If hosts infect only through a reservoir, all the infected ones."""
        infected = tuple(name for name in self.infected if name in self.hosts)
        return tuple(name for name in infected if name in self.infectious) or infected

    @cached_property
    def host_infections(self) -> tuple[int, ...]:
        return tuple(j for j in self.infections if self.transitions[j].target in self.hosts)

    @cached_property
    def infectious(self) -> tuple[str, ...]:
        """The infected compartments that cause new infections."""
        counted_only = dict.fromkeys(self.infected, 1.0)  # As in a denominator of S + E + I + R.
        rates = (substituted_apart(self.rates[j], {}, counted_only) for j in self.infections)
        drivers = set().union(*map(names_in, rates))
        return tuple(name for name in self.infected if name in drivers) or self.infected

    @property
    def index_compartment(self) -> str:
        """Where the first case is put."""
        return "I" if "I" in self.infected and "I" in self.hosts else self.infectious_hosts[0]

    @cached_property
    def observables(self) -> dict[str, Observable]:
        """The flows, then the compartments, then the sums of compartments."""
        first_transition = len(self.compartments)
        flows: dict[str, set[int]] = {name: set() for name in STANDARD_FLOWS}
        for column, transition in enumerate(self.transitions, first_transition):
            sums = [s.name for s in self.series if transition.name in s.transitions]
            for name in filter(None, (transition.reported_as, *sums)):
                flows.setdefault(name, set()).add(column)
        levels = {name: {i} for i, name in enumerate(self.compartment_names)}
        for one in self.series:
            if one.compartments:
                levels[one.name] = set(map(self.compartment_names.index, one.compartments))
        reported = {"cases", self.index_compartment}
        if len(self.susceptible_hosts) > 1:  # Each group's cases are reported alike.
            reported |= set(self.infectious_hosts)
        titles = STANDARD_FLOWS | {s.name: s.meaning for s in self.series if s.meaning}
        return {
            name: Observable(
                name,
                titles.get(name, name),
                tuple(sorted(columns)),
                is_flow=name not in levels,
                is_own=name not in (*STANDARD_FLOWS, *self.compartment_names),
                shares_rho=name in reported,
            )
            for name, columns in (flows | levels).items()
            if columns
        }

    def observable(self, series: str) -> Observable:
        """What a series adds up, also one group's: cases[65+]."""
        return self.observables[name_and_group(series)[0]]

    def in_groups(self, *names: str) -> list[str]:
        """Each name for each group; none for a model without groups."""
        groups = self.groups.names if self.groups else ()
        return [in_group(name, group) for name in names for group in groups]

    def spelt_out(self, name: str) -> list[str]:
        """Each group's for "gamma[*]"; any other name stays as it is."""
        shared, group = name_and_group(name)
        return self.in_groups(shared) if self.groups and group == EACH else [name]

    @cached_property
    def flows(self) -> tuple[str, ...]:
        """The totals, then each group's."""
        totals = [name for name, one in self.observables.items() if one.is_flow]
        return (*totals, *self.in_groups(*totals))

    @property
    def is_expanded(self) -> bool:
        """Whether it is solved with more compartments than it shows."""
        return self.groups is not None or any(c.stages > 1 for c in self.compartments)

    def weights(self, *series: str) -> Floats:
        """Picks these series out of a row of compartments and transitions."""
        weights = np.zeros(len(self.compartments) + len(self.transitions))
        for name in series:
            weights[list(self.observables[name].columns)] = 1.0
        return weights

    @cached_property
    def _quantities(self) -> dict[str, Quantity]:
        whose = ("", *self.observables)
        known = [
            *map(fraction, whose),
            *(Quantity(Aspect.DISPERSION, name, one) for name in DISPERSIONS for one in whose),
            *(drift(p.name) for p in self.parameters),
            *(daily_noise(p.name) for p in self.parameters),
            # The model's own names come last, so that they keep their meaning in a clash.
            Quantity(Aspect.POPULATION, POPULATION),
            *(Quantity(Aspect.INITIAL_VALUE, name) for name in self.compartment_names),
            *(Quantity(Aspect.PARAMETER, p.name) for p in self.parameters),
        ]
        return {quantity.name: quantity for quantity in known}

    def quantity(self, name: str) -> Quantity | None:
        """What a name that users write stands for."""
        if name in self._quantities:
            return self._quantities[name]
        shared_name, group = name_and_group(name)
        if group is not None:
            shared = self.quantity(shared_name)
            if shared and shared.can_differ and self.groups and group in self.groups.names:
                return replace(shared, group=group)
            return None
        parameter, _, period = name.rpartition("_")
        if parameter in self.parameter_names and period.isdecimal() and len(period) < 6:
            return Quantity(Aspect.PARAMETER, parameter, period=int(period))
        return None

    def is_a(self, aspect: Aspect, name: str) -> bool:
        quantity = self.quantity(name)
        return quantity is not None and quantity.aspect is aspect

    @property
    def fraction_names(self) -> list[str]:
        """The shared reported fraction, and those of the model's own series."""
        own = [name for name, observable in self.observables.items() if observable.is_own]
        return [fraction(series).name for series in ("", *own)]

    def fraction_of(self, series: str, named: Collection[str]) -> Quantity | None:
        """A series' reported fraction, given the quantities in play. None: all are counted."""
        total, group = name_and_group(series)
        observable, own = self.observables[total], fraction(total)
        candidates = [own]
        if observable.shares_rho and not observable.is_own:
            candidates.append(fraction())
        for shared in candidates:
            for one in (replace(shared, group=group), shared):
                if one.name in named and self.quantity(one.name) == one:
                    return one
        return candidates[-1] if observable.is_own or observable.shares_rho else None

    def reported_share(self, series: str, values: Mapping[str, float]) -> float:
        quantity = self.fraction_of(series, values)
        return values.get(quantity.name, 1.0) if quantity else 1.0

    @cached_property
    def symbols(self) -> dict[str, str]:
        return OTHER_SYMBOLS | {p.name: p.symbol or p.name for p in self.parameters}

    def label(self, name: str) -> str:
        """How a quantity is shown: β, β[2], N, I(0), ρ(deaths), γ[65+]."""
        quantity = self.quantity(name)
        if quantity is None:
            return self.symbols.get(name, name)
        if quantity.group is not None:
            return in_group(self.label(quantity.shared.name), quantity.group)
        symbol = self.symbols.get(quantity.subject, quantity.subject)
        if quantity.aspect is Aspect.INITIAL_VALUE:
            return f"{quantity.subject}(0)"
        if quantity.aspect is Aspect.DRIFT:
            return f"σ({symbol})"
        if quantity.aspect is Aspect.DAILY_NOISE:
            return f"CV({symbol})"
        if quantity.series:
            return f"{symbol}({quantity.series})"
        return symbol if quantity.period == 1 else f"{symbol}[{quantity.period}]"
