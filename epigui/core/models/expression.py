"""Rate expressions as trees: the operations allowed, their values and their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Call:
    operation: str
    arguments: tuple[Node, ...]


# A constant, a name, or an operation on other nodes.
Node = float | str | Call

# The functions users may call, with the number of arguments of each.
FUNCTIONS = {"exp": 1, "log": 1, "sqrt": 1, "sin": 1, "cos": 1, "abs": 1, "min": 2, "max": 2}

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": lambda a, b: np.less(a, b) * 1.0,  # Arises only in derivatives.
    "neg": np.negative,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}


def names_in(node: Node) -> set[str]:
    if isinstance(node, Call):
        return set().union(*map(names_in, node.arguments))
    return {node} if isinstance(node, str) else set()


def substituted_apart(node: Node, above: Mapping[str, Node], below: Mapping[str, Node]) -> Node:
    """`below` holds within denominators, and `above` everywhere else."""
    if not isinstance(node, Call):
        return substituted(node, above)
    if node.operation == "/":
        numerator, denominator = node.arguments
        return Call(
            "/", (substituted_apart(numerator, above, below), substituted(denominator, below))
        )
    return Call(node.operation, tuple(substituted_apart(a, above, below) for a in node.arguments))


def substituted(node: Node, replacements: Mapping[str, Node]) -> Node:
    if isinstance(node, Call):
        return Call(node.operation, tuple(substituted(a, replacements) for a in node.arguments))
    return replacements.get(node, node) if isinstance(node, str) else node


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The value of the expression; names may stand for arrays."""
    if isinstance(node, Call):
        return _OPERATIONS[node.operation](*(evaluate(a, values) for a in node.arguments))
    return values[node] if isinstance(node, str) else node


def call(operation: str, *arguments: Node) -> Node:
    """A `Call`, with zeros and ones folded away."""
    match operation, *arguments:
        case ("*", 0.0, _) | ("*", _, 0.0) | ("/", 0.0, _) | ("neg", 0.0):
            return 0.0
        case ("*", 1.0, a) | ("+", 0.0, a) | ("*" | "/" | "^", a, 1.0) | ("+" | "-", a, 0.0):
            return a
    return Call(operation, arguments)


def derivative(node: Node, name: str) -> Node:
    if not isinstance(node, Call):
        return 1.0 if node == name else 0.0
    if name not in names_in(node):
        return 0.0
    total: Node = 0.0
    for slope, argument in zip(_partials(node), node.arguments, strict=True):
        total = call("+", total, call("*", slope, derivative(argument, name)))
    return total


def _partials(node: Call) -> tuple[Node, ...]:
    """The derivative of the operation with respect to each of its arguments."""
    a, b = node.arguments[0], node.arguments[-1]
    a_is_smaller = call("<", a, b)
    rules: dict[str, tuple[Node, ...]] = {
        "+": (1.0, 1.0),
        "-": (1.0, -1.0),
        "*": (b, a),
        "/": (call("/", 1.0, b), call("neg", call("/", node, b))),
        "^": (call("*", b, call("^", a, call("-", b, 1.0))), call("*", node, call("log", a))),
        "<": (0.0, 0.0),
        "neg": (-1.0,),
        "exp": (node,),
        "log": (call("/", 1.0, a),),
        "sqrt": (call("/", 0.5, node),),
        "sin": (call("cos", a),),
        "cos": (call("neg", call("sin", a)),),
        "abs": (call("-", 1.0, call("*", 2.0, call("<", a, 0.0))),),
        "min": (a_is_smaller, call("-", 1.0, a_is_smaller)),
        "max": (call("-", 1.0, a_is_smaller), a_is_smaller),
    }
    return rules[node.operation]
