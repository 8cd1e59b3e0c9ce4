"""Pieces of generated source shared by the solvers. Every name in it is generated."""

from collections.abc import Iterable, Sequence

from epigui.core.models.expansion import expansion_of
from epigui.core.models.expression import Node
from epigui.core.models.model import TIME, Model
from epigui.core.models.printing import as_code
from epigui.core.solvers import status


def indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


class CodeWriter:
    """Writes lines of code for one model, with the state in scalar locals x0, x1, …

    A solver marks what is done for each group. Here there is only one; see `GroupWriter`.
    """

    def __init__(self, model: Model) -> None:
        self.expansion = expansion_of(model)
        self.model = self.expansion.staged
        self.group_count = self.expansion.group_count
        self.compartments = range(len(self.model.compartments))
        self.transitions = range(len(self.model.transitions))

    def each_group(self, lines: Iterable[str]) -> list[str]:
        return list(lines)

    def total(self, name: str, term: str) -> list[str]:
        """Over the groups."""
        return [f"{name} = {term}"]

    def column(self, index: int) -> str:
        """Where the group in hand has its parameter, compartment or transition of that index."""
        return str(index)

    def meeting(self, state: str, time: str) -> list[str]:
        """What must be known of the other groups before a rate can be computed."""
        return []

    def finished(self, lines: list[str]) -> list[str]:
        return lines

    def unpack(self) -> list[str]:
        parameters = range(len(self.model.parameter_names))
        return self.each_group(
            [
                *(f"p{i} = parameters[{self.column(i)}]" for i in parameters),
                *(f"x{i} = state[{self.column(i)}]" for i in self.compartments),
            ]
        )

    def variables(self, state: str, time: str) -> dict[str, str]:
        variables = {TIME: f"({time})", "pi": "math.pi"}
        variables |= {name: f"p{i}" for i, name in enumerate(self.model.parameter_names)}
        names = self.model.compartment_names
        return variables | {name: f"{state}{i}" for i, name in enumerate(names)}

    def code(self, node: Node, state: str, time: str) -> str:
        return as_code(node, self.variables(state, time))

    def people(self, node: Node, state: str, time: str) -> str:
        """For a rate, or another expression that counts people."""
        return self.code(node, state, time)

    def rates(self, into: str, state: str, time: str) -> list[str]:
        rates = enumerate(self.expansion.rates)
        lines = [f"{into}{j} = {self.people(rate, state, time)}" for j, rate in rates]
        return self.meeting(state, time) + self.each_group(lines)

    def return_if(self, condition: str, outcome: int) -> list[str]:
        """If it holds in any group."""
        return self.each_group([f"if {condition}:", f"    return {outcome}"])

    def refuse_bad_rates(self, rates: str) -> list[str]:
        """A jump process needs rates that are finite and not negative."""
        fine = self.over_transitions(" and ", f"0.0 <= {rates}{{j}} < 1e300")
        return self.return_if(f"not ({fine})", status.BAD_RATE)

    def return_if_stopped(self) -> list[str]:
        """A single run can take minutes, so Cancel and Ctrl+C must reach into it."""
        return ["if random.is_stopped(stream):", f"    return {status.STOPPED}"]

    def change(self, compartment: int, amounts: str) -> str:
        """The net change in a compartment when each transition moves its amount."""
        row = self.model.stoichiometry[compartment]
        terms = [f"{'+' if s > 0 else '-'} {amounts}{j}" for j, s in enumerate(row) if s]
        return f"({' '.join(terms).removeprefix('+ ') or '0.0'})"

    def moved(self, into: str, amounts: str) -> list[str]:
        lines = (f"{into}{i} = x{i} + {self.change(i, amounts)}" for i in self.compartments)
        return self.each_group(lines)

    def each_transition(self, template: str) -> list[str]:
        return self.each_group(template.format(j=j) for j in self.transitions)

    def each_compartment(self, template: str) -> list[str]:
        return self.each_group(template.format(i=i) for i in self.compartments)

    def over_transitions(self, operator: str, template: str) -> str:
        return operator.join(template.format(j=j) for j in self.transitions)

    def over_compartments(self, operator: str, template: str) -> str:
        return operator.join(template.format(i=i) for i in self.compartments)

    def _row(self, levels: Iterable[str], flows: Iterable[str]) -> list[str]:
        values = enumerate((*levels, *flows))
        lines = (f"out[at + {self.column(i)}] = {value}" for i, value in values)
        return [f"at = row * {self.expansion.width}", *self.each_group(lines)]

    def first_row(self) -> list[str]:
        return [
            "row = 0",
            *self._row((f"x{i}" for i in self.compartments), ("0.0" for _ in self.transitions)),
            *self.each_transition("carry{j} = 0.0"),
            "t = times[0]",
            "row = 1",
        ]

    def write_row(self, amount: str) -> list[str]:
        """Write the row that lies so far into the current step; `amount` is transition j's.

        Flows are carried from row to row, not differenced from running totals, so that they
        keep their relative precision in the tail of an epidemic.
        """
        where, *values = self._row(
            (f"max(x{i} + {self.change(i, 'f')}, 0.0)" for i in self.compartments),
            (f"carry{j} + f{j}" for j in self.transitions),
        )
        return [
            where,
            *self.each_transition(f"f{{j}} = {amount}"),
            *values,
            *self.each_transition("carry{j} = -f{j}"),
            "row += 1",
        ]

    def row_by_row(self, advance: list[str]) -> list[str]:
        """A whole solver, from lines that move x to `times[row]` and add its flows to carry."""
        finish = [
            *self._row(
                (f"x{i}" for i in self.compartments), (f"carry{j}" for j in self.transitions)
            ),
            *self.each_transition("carry{j} = 0.0"),
            "t = times[row]",
            "row += 1",
        ]
        loop = ["while row < count:", *indent([*advance, *finish])]
        return [*self.unpack(), *self.first_row(), *loop, f"return {status.OK}"]

    def in_equal_steps(self, step: list[str]) -> list[str]:
        """A whole solver, from lines that move x by the amounts d in a step h from t."""
        return self.row_by_row(
            [
                "steps = max(math.ceil((times[row] - t) / step - 1e-9), 1)",
                "h = (times[row] - t) / steps",
                "root = math.sqrt(h)",
                "for _ in range(steps):",
                *indent(self.return_if_stopped()),
                *indent([*step, *self.each_transition("carry{j} += d{j}"), "t += h"]),
            ]
        )

    def any_below(self, state: str, limit: str) -> str:
        return self.over_compartments(" or ", f"{state}{{i}} < {limit}")


def combination(weights: Sequence[float]) -> str:
    """A template for a weighted sum of the stages' rates of transition j."""
    terms = [f"{w!r} * k{s}_{{j}}" for s, w in enumerate(weights) if w]
    return f"({' + '.join(terms)})"
