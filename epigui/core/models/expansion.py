"""A model as it is solved: with every stage in every group.

A solver's row has the compartments, then the transitions; each takes a column for every group.
Parameters are laid out likewise. A model without stages and groups is its own expansion.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.groups.groups import name_and_group
from epigui.core.models import mixing, stages
from epigui.core.models.expression import Node, derivative, evaluate, names_in
from epigui.core.models.model import TIME, Model


class Expansion:
    def __init__(self, model: Model) -> None:
        self.model, self.groups = model, model.groups
        self.staged = model  # What each group follows.
        self.members: dict[str, tuple[str, ...]] = {n: (n,) for n in model.compartment_names}
        if counts := stages.own_stages(model):
            in_stages = stages.expand(model, counts, {})
            self.staged = replace(in_stages.model, groups=model.groups)
            self.members = in_stages.members
        self.shares = self.groups.shares if self.groups else np.ones(1)
        self.group_count = len(self.shares)
        self.size = len(self.staged.compartments) * self.group_count
        self.width = self.size + len(self.staged.transitions) * self.group_count

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        names = self.model.parameter_names
        return tuple(self.model.in_groups(*names)) or names

    def parameters(self, values: Mapping[str, float]) -> Floats:
        """A group without a value of its own has the shared one."""
        shared = (name for name in self.model.parameter_names for _ in self.shares)
        pairs = zip(self.parameter_names, shared, strict=True)
        return np.array([values[own if own in values else name] for own, name in pairs], float)

    @cached_property
    def constants(self) -> Floats:
        """What a solver takes after the parameters: the shares, then each setting's contacts."""
        if self.groups is None:
            return np.zeros(0)
        # By contact first, and divided by that group's share, as `solvers.mixing` wants them.
        matrices = (self.groups.matrices / self.shares).swapaxes(1, 2)
        return np.concatenate([self.shares, matrices.ravel()])

    def first_stage(self, compartment: str) -> slice:
        """Its columns, one for each group."""
        first = self.staged.compartment_names.index(compartment) * self.group_count
        return slice(first, first + self.group_count)

    def state(self, values: Mapping[str, float]) -> Floats:
        """People start in the first stage. A group without a value has its share of the total."""
        state = np.zeros(self.size)
        for name in self.model.compartment_names:
            spread = self.shares * values.get(name, 0.0)
            for g, own in enumerate(self.model.in_groups(name)):
                spread[g] = values.get(own, spread[g])
            state[self.first_stage(name)] = spread
        return state

    @cached_property
    def _stage_sums(self) -> Floats:
        """From a row of the staged model to one of the model's own."""
        staged, model = self.staged, self.model
        size, own_size = len(staged.compartments), len(model.compartments)
        sums = np.zeros((size + len(staged.transitions), own_size + len(model.transitions)))
        for column, name in enumerate(model.compartment_names):
            sums[[staged.compartment_names.index(n) for n in self.members[name]], column] = 1.0
        own = np.arange(len(model.transitions))
        sums[size + own, own_size + own] = 1.0
        return sums

    def _sums_for(self, rows: Floats) -> Floats:
        if rows.shape[-1] == self.size:
            return self._stage_sums[: len(self.staged.compartments), : len(self.members)]
        return self._stage_sums

    def by_group(self, rows: Floats) -> Floats:
        """Whole rows or states, with an axis for the groups before the model's own columns."""
        apart = rows.reshape(*rows.shape[:-1], -1, self.group_count).swapaxes(-2, -1)
        return apart if self.staged is self.model else apart @ self._sums_for(rows)

    def totals(self, rows: Floats) -> Floats:
        """Whole rows or states, in the model's own columns."""
        if not self.model.is_expanded:
            return rows
        together = np.einsum("...g->...", rows.reshape(*rows.shape[:-1], -1, self.group_count))
        return np.asarray(
            together if self.staged is self.model else together @ self._sums_for(rows)
        )

    def named(self, states: Floats) -> dict[str, Floats]:
        """The compartments of a solver's state, or a stack, by name: each group's, if any."""
        apart, model = self.by_group(states), self.model
        return {
            own: apart[..., g, i]
            for i, name in enumerate(model.compartment_names)
            for g, own in enumerate(model.in_groups(name) or [name])
        }

    def weights(self, *series: str) -> Floats:
        """Picks these series, totals or single groups', out of a solver's row."""
        return np.asarray(np.max([self._weights(name) for name in series], axis=0))

    def _weights(self, series: str) -> Floats:
        total, group = name_and_group(series)
        counted = np.ones(self.group_count)
        if self.groups and group is not None:
            counted = np.eye(self.group_count)[self.groups.names.index(group)]
        return np.outer(self._stage_sums @ self.model.weights(total), counted).ravel()

    @cached_property
    def stoichiometry(self) -> Floats:
        return np.asarray(np.kron(self.staged.stoichiometry, np.eye(self.group_count)), float)

    @cached_property
    def rates(self) -> tuple[Node, ...]:
        """Of one group, as though it were the whole population."""
        return mixing.mixed_rates(self.staged) if self.groups else self.staged.rates

    @cached_property
    def met(self) -> tuple[str, ...]:
        return mixing.met_compartments(self.staged) if self.groups else ()

    @cached_property
    def varies_in_time(self) -> bool:
        factors = mixing.contact_factors(self.model) if self.groups else []
        return any(TIME in names_in(node) for node in (*self.rates, *factors))

    def _symbols(self, parameters: Floats, state: Floats, time: float) -> dict[str, Any]:
        count = self.group_count
        at: dict[str, Any] = {TIME: time, "pi": math.pi}
        at |= zip(self.model.parameter_names, parameters.reshape(-1, count), strict=True)
        scaled = state.reshape(-1, count) / self.shares
        return at | dict(zip(self.staged.compartment_names, scaled, strict=True))

    def _meeting(self, at: dict[str, Any]) -> Floats:
        """The contacts in force. Those whom each group meets are added to `at`."""
        if self.groups is None:
            return np.ones((1, 1))
        factors = [evaluate(factor, at) for factor in mixing.contact_factors(self.model)]
        contacts = mixing.contacts_in_force(self.groups, factors)
        at |= {mixing.met(name): contacts @ at[name] for name in self.met}
        return contacts

    def rates_at(self, parameters: Floats, state: Floats, time: float = 0.0) -> Floats:
        """Of each of a solver's transitions, without compiling."""
        at = self._symbols(parameters, state, time)
        self._meeting(at)
        return np.concatenate([evaluate(rate, at) * self.shares for rate in self.rates])

    def slopes_at(self, parameters: Floats, state: Floats) -> Floats:
        """Of those rates (rows) by each of a solver's compartments."""
        at, ones = self._symbols(parameters, state, 0.0), np.ones(self.group_count)
        contacts = self._meeting(at) * self.shares[:, None] / self.shares

        def block(rate: Node, name: str) -> Floats:
            own = evaluate(derivative(rate, name), at) * ones
            of_met = evaluate(derivative(rate, mixing.met(name)), at) * ones
            return np.asarray(np.diag(own) + of_met[:, None] * contacts)

        names = self.staged.compartment_names
        return np.block([[block(rate, name) for name in names] for rate in self.rates])


@lru_cache(maxsize=64)
def expansion_of(model: Model) -> Expansion:
    return Expansion(model)
