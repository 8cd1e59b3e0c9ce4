"""Pieces of generated source shared by the solvers. Every name in it is generated."""

from collections.abc import Iterable, Sequence

from epigui.core.models.expression import Node
from epigui.core.models.model import TIME, Model
from epigui.core.models.printing import as_code
from epigui.core.solvers import status


def indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


class CodeWriter:
    """Writes lines of code for one model, with the state in scalar locals x0, x1, …"""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.compartments = range(len(model.compartments))
        self.transitions = range(len(model.transitions))
        self.width = len(model.compartments) + len(model.transitions)

    def unpack(self) -> list[str]:
        return [
            *(f"p{i} = parameters[{i}]" for i in range(len(self.model.parameter_names))),
            *(f"x{i} = state[{i}]" for i in self.compartments),
        ]

    def code(self, node: Node, state: str, time: str) -> str:
        variables = {TIME: f"({time})", "pi": "math.pi"}
        variables |= {name: f"p{i}" for i, name in enumerate(self.model.parameter_names)}
        variables |= {name: f"{state}{i}" for i, name in enumerate(self.model.compartment_names)}
        return as_code(node, variables)

    def rates(self, into: str, state: str, time: str) -> list[str]:
        return [f"{into}{j} = {self.code(r, state, time)}" for j, r in enumerate(self.model.rates)]

    def refuse_bad_rates(self, rates: str) -> list[str]:
        """A jump process needs rates that are finite and not negative."""
        fine = " and ".join(self.each_transition(f"0.0 <= {rates}{{j}} < 1e300"))
        return [f"if not ({fine}):", f"    return {status.BAD_RATE}"]

    def return_if_stopped(self) -> list[str]:
        """A single run can take minutes, so Cancel and Ctrl+C must reach into it."""
        return ["if random.is_stopped(stream):", f"    return {status.STOPPED}"]

    def change(self, compartment: int, amounts: str) -> str:
        """The net change in a compartment when each transition moves its amount."""
        row = self.model.stoichiometry[compartment]
        terms = [f"{'+' if s > 0 else '-'} {amounts}{j}" for j, s in enumerate(row) if s]
        return f"({' '.join(terms).removeprefix('+ ') or '0.0'})"

    def moved(self, into: str, amounts: str) -> list[str]:
        return [f"{into}{i} = x{i} + {self.change(i, amounts)}" for i in self.compartments]

    def each_transition(self, template: str) -> list[str]:
        return [template.format(j=j) for j in self.transitions]

    def each_compartment(self, template: str) -> list[str]:
        return [template.format(i=i) for i in self.compartments]

    def first_row(self) -> list[str]:
        size = len(self.compartments)
        return [
            *self.each_compartment("out[{i}] = x{i}"),
            *(f"out[{size + j}] = 0.0" for j in self.transitions),
            *self.each_transition("carry{j} = 0.0"),
            "t = times[0]",
            "row = 1",
        ]

    def write_row(self, amounts: str) -> list[str]:
        """Write the row that lies `amounts` into the current step.

        Flows are carried from row to row, not differenced from running totals, so that they
        keep their relative precision in the tail of an epidemic.
        """
        size = len(self.compartments)
        return [
            f"at = row * {self.width}",
            *(
                f"out[at + {i}] = max(x{i} + {self.change(i, amounts)}, 0.0)"
                for i in self.compartments
            ),
            *(f"out[at + {size + j}] = carry{j} + {amounts}{j}" for j in self.transitions),
            *self.each_transition(f"carry{{j}} = -{amounts}{{j}}"),
            "row += 1",
        ]

    def row_by_row(self, advance: list[str]) -> list[str]:
        """A whole solver, from lines that move x to `times[row]` and add its flows to carry."""
        size = len(self.compartments)
        finish = [
            f"at = row * {self.width}",
            *self.each_compartment("out[at + {i}] = x{i}"),
            *(f"out[at + {size + j}] = carry{j}" for j in self.transitions),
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
        return " or ".join(self.each_compartment(f"{state}{{i}} < {limit}"))


def combination(weights: Sequence[float]) -> str:
    """A template for a weighted sum of the stages' rates of transition j."""
    terms = [f"{w!r} * k{s}_{{j}}" for s, w in enumerate(weights) if w]
    return f"({' + '.join(terms)})"
