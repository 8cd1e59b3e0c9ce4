"""Text to expression trees. Only numbers, names, arithmetic and a few functions get through."""

import math
import re
from collections.abc import Collection
from typing import NoReturn

from epigui.core.base.messages import InputError, listing, mark, tr
from epigui.core.models.expression import FUNCTIONS, Call, Node

MAX_LENGTH = 500
MAX_DEPTH = 30
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|{NAME}|\*\*|\S")
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "−": "-", "÷": "/"}


class ExpressionError(InputError):
    def __init__(self, text: str, position: int, problem: str) -> None:
        super().__init__(
            "bad_expression",
            mark("In “{text}”, at character {place}: {problem}"),
            text=text[:80],
            place=position + 1,
            problem=problem,
        )
        self.position = position


def parse(text: str, names: Collection[str]) -> Node:
    if len(text) > MAX_LENGTH:
        problem = tr("an expression can have {limit} characters at most.")
        raise ExpressionError(text, MAX_LENGTH, problem.format(limit=MAX_LENGTH))
    parser = _Parser(text, names)
    node = parser.sum()
    if parser.token:
        parser.fail(tr("an operator such as * is missing before “{token}”."))
    if _depth(node) > MAX_DEPTH:
        parser.fail_too_deep()
    return node


def _depth(node: Node) -> int:
    return 1 + max([_depth(a) for a in node.arguments]) if isinstance(node, Call) else 0


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text = text
        self.names = names
        found = [(_SPELLINGS.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text)]
        self.tokens = [*found, ("", len(text))]
        self.index = 0
        self.depth = 0

    @property
    def token(self) -> str:
        return self.tokens[self.index][0]

    def take(self) -> str:
        self.index += 1
        return self.tokens[self.index - 1][0]

    def fail(self, problem: str, **values: object) -> NoReturn:
        position = self.tokens[self.index][1]
        raise ExpressionError(self.text, position, problem.format(token=self.token, **values))

    def fail_too_deep(self) -> NoReturn:
        self.fail(tr("operations can be nested {limit} deep at most."), limit=MAX_DEPTH)

    def expect(self, token: str) -> None:
        if self.token != token:
            self.fail(tr("“{expected}” is missing."), expected=token)
        self.take()

    def sum(self) -> Node:
        node = self.product()
        while self.token in ("+", "-"):
            node = Call(self.take(), (node, self.product()))
        return node

    def product(self) -> Node:
        node = self.factor()
        while self.token in ("*", "/"):
            node = Call(self.take(), (node, self.factor()))
        return node

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail_too_deep()
        node: Node
        if self.token in ("+", "-"):
            node = Call("neg", (self.factor(),)) if self.take() == "-" else self.factor()
        else:
            node = self.atom()
            if self.token == "^":
                node = Call(self.take(), (node, self.factor()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.token == "(":
            self.take()
            node = self.sum()
            self.expect(")")
            return node
        if self.token in FUNCTIONS:
            return self.function()
        if self.token and self.token in self.names:
            return self.take()
        if re.match(r"\.?\d", self.token):
            if math.isinf(float(self.token)):
                self.fail(tr("{token} is too large."))
            return float(self.take())
        if re.fullmatch(NAME, self.token):
            problem = tr("“{token}” is not defined. The names are: {names}.")
            self.fail(problem, names=listing(self.names, 20))
        self.fail(tr("a number or a name is missing."))

    def function(self) -> Node:
        name = self.take()
        self.expect("(")
        arguments = [self.sum()]
        for _ in range(FUNCTIONS[name] - 1):
            self.expect(",")
            arguments.append(self.sum())
        self.expect(")")
        return Call(name, tuple(arguments))
