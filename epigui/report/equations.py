"""A model's equations: as text, as terms, and as HTML that both browsers and Qt draw."""

from dataclasses import dataclass
from html import escape

from epigui.core.models.expression import Call, Node
from epigui.core.models.model import Model
from epigui.core.models.printing import as_text

_STYLE = "margin-bottom:3px; white-space:nowrap"


def terms(model: Model, compartment: str) -> list[tuple[str, Node]]:
    """Signs and rates, inflows first."""
    changes = model.stoichiometry[model.compartment_names.index(compartment)]
    order = sorted((j for j, change in enumerate(changes) if change), key=lambda j: -changes[j])
    return [("+" if changes[j] > 0 else "−", model.rates[j]) for j in order]


def equations(model: Model) -> list[str]:
    """As plain text."""
    lines = []
    for name in model.compartment_names:
        parts = [f"{sign} {as_text(rate, model.symbols, 2)}" for sign, rate in terms(model, name)]
        right = " ".join(parts).removeprefix("+ ") or "0"
        lines.append(f"d{name}/dt = {'−' + right[2:] if right.startswith('− ') else right}")
    return lines


def _cell(text: str) -> str:
    return f'<td rowspan="2" valign="middle">{text}&nbsp;</td>'


# A piece of mathematics: ("name", stem, index) or ("text", text, "").
Token = tuple[str, str, str]


@dataclass(frozen=True)
class Term:
    sign: str
    above: list[Token]
    below: list[Token]  # Empty unless the term is a fraction.


def _tokens(text: str) -> list[Token]:
    tokens = []
    for i, part in enumerate(text.split("\0")):
        stem, _, index = part.partition("_")
        tokens.append(("name", stem, index) if i % 2 else ("text", part.replace("·", "\u2009"), ""))
    return [token for token in tokens if token[1]]


def typeset(model: Model) -> list[list[Term]]:
    """Each equation as its left side and then its terms, for any format to set."""
    names = {n: model.symbols.get(n, n).replace("\0", "") for n in model.known_names}
    symbols = {name: f"\0{symbol}\0" for name, symbol in names.items()}
    lines = []
    for name in model.compartment_names:
        line = [Term("", _tokens(f"d{symbols[name]}"), _tokens("d\0t\0"))]
        for place, (sign, rate) in enumerate(terms(model, name) or [("+", 0.0)]):
            if isinstance(rate, Call) and rate.operation == "/":
                above, below = (as_text(part, symbols) for part in rate.arguments)
            else:
                above, below = as_text(rate, symbols, 2), ""
            sign = sign if place else "=" if sign == "+" else "= −"
            line.append(Term(sign, _tokens(above), _tokens(below)))
        lines.append(line)
    return lines


def _html(tokens: list[Token]) -> str:
    return "".join(
        escape(stem)
        if kind == "text"
        else f"<i>{escape(stem)}</i>" + (f"<sub>{escape(index)}</sub>" if index else "")
        for kind, stem, index in tokens
    )


def equations_html(model: Model, colour: str) -> str:
    """A table an equation: a fraction takes a cell in each of its two rows."""
    rule, tables = f'align="center" style="border-bottom:1px solid {colour}"', []
    for line in typeset(model):
        above, below = [], []
        for term in line:
            if term.sign:
                above.append(_cell(f"&nbsp;{term.sign}"))
            if term.below:
                above.append(f"<td {rule}>{_html(term.above)}</td>")
                below.append(f'<td align="center">{_html(term.below)}</td>')
            else:
                above.append(_cell(_html(term.above)))
        rows = f"<tr>{''.join(above)}</tr><tr>{''.join(below)}</tr>"
        tables.append(
            f'<table dir="ltr" cellspacing="0" cellpadding="0" style="{_STYLE}">{rows}</table>'
        )
    return "".join(tables)
