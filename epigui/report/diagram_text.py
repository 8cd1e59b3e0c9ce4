"""What is written on a flow diagram's arrows, and how much room it takes."""

import textwrap
import unicodedata
from dataclasses import dataclass

from epigui.core.base.direction import first_direction
from epigui.core.models.model import Model
from epigui.core.models.printing import as_text

LABEL_SIZE, NAME_SIZE = 14, 17
_LEFT_TO_RIGHT = "\u200e"
_KEY_LINE = 60  # Characters.
# In ems, rounded up from DejaVu Sans, the widest of the fonts that may be used.
_WIDTHS = {
    letter: width
    for letters, width in (
        (_LEFT_TO_RIGHT, 0.0),
        (" ·.,/IJijlι", 0.34),
        ("()ftr", 0.42),
        ("_csz", 0.55),
        ("ELFPSTY", 0.64),
        ("+−^wωM", 0.87),
        ("mW", 1.0),
    )
    for letter in letters
}


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    label: str


def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if letter.isascii() or unicodedata.name(letter, "").startswith("GREEK"):
        return 0.79 if letter.isupper() else 0.66
    return 1.05 if unicodedata.east_asian_width(letter) in "WF" else 0.85


def label_width(text: str) -> float:
    return LABEL_SIZE * sum(map(_letter_width, text))


def name_width(text: str) -> float:
    return 1.14 * NAME_SIZE / LABEL_SIZE * label_width(text)  # It is bold.


def labelled_flows(model: Model, longest: int) -> tuple[list[Flow], list[tuple[str, list[str]]]]:
    """The arrows, and a key: the number and the lines of each rate that is too long for one."""
    # Without the marks, two Arabic names in a formula would change places.
    shown = {name: model.symbols.get(name, name) for name in model.known_names}
    symbols = {name: s + _LEFT_TO_RIGHT * bool(first_direction(s)) for name, s in shown.items()}
    # Transitions with the same ends share an arrow.
    rates: dict[tuple[str | None, str | None], list[str]] = {}
    for transition, rate in zip(model.transitions, model.rates, strict=True):
        ends = transition.source, transition.target
        rates.setdefault(ends, []).append(as_text(rate, symbols))
    flows: list[Flow] = []
    key: list[tuple[str, list[str]]] = []
    for (source, target), terms in rates.items():
        label = " + ".join(terms)
        if len(label) > longest:
            key.append((f"({len(key) + 1})", textwrap.wrap(label, _KEY_LINE)))
            label = key[-1][0]
        flows.append(Flow(source, target, label))
    return flows, key
