"""A model's equations, typeset in the part of HTML that both browsers and Qt draw."""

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


def _italic(name: str) -> str:
    stem, _, index = name.partition("_")
    return f"<i>{escape(stem)}</i>" + (f"<sub>{escape(index)}</sub>" if index else "")


def _cell(text: str) -> str:
    return f'<td rowspan="2" valign="middle">{text}&nbsp;</td>'


def equations_html(model: Model, colour: str) -> str:
    """A table an equation: a fraction takes a cell in each of its two rows."""
    symbols = {name: _italic(model.symbols.get(name, name)) for name in model.known_names}
    rule = f'align="center" style="border-bottom:1px solid {colour}"'
    tables = []
    for name in model.compartment_names:
        above = [f"<td {rule}>d{symbols[name]}</td>", _cell("&nbsp;=")]
        below = ['<td align="center">d<i>t</i></td>']
        for place, (sign, rate) in enumerate(terms(model, name) or [("+", 0.0)]):
            if place or sign != "+":
                above.append(_cell("&nbsp;" * bool(place) + sign))
            if isinstance(rate, Call) and rate.operation == "/":
                top, bottom = (as_text(part, symbols) for part in rate.arguments)
                above.append(f"<td {rule}>{top}</td>")
                below.append(f'<td align="center">{bottom}</td>')
            else:
                above.append(_cell(as_text(rate, symbols, 2)))
        rows = f"<tr>{''.join(above)}</tr><tr>{''.join(below)}</tr>".replace("·", "&#8201;")
        tables.append(f'<table cellspacing="0" cellpadding="0" style="{_STYLE}">{rows}</table>')
    return "".join(tables)
