"""Colours that stay with a compartment, after Okabe and Ito's colour-blind-safe set."""

from collections.abc import Sequence
from itertools import cycle

from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model

# On a light and on a dark background.
_COLOURS = {
    "blue": ("#0072B2", "#4FA8E8"),
    "orange": ("#D99100", "#F0C24B"),
    "vermillion": ("#D55E00", "#FF8445"),
    "green": ("#009E73", "#35C9A0"),
    "purple": ("#B8578E", "#E39BC4"),
    "sky": ("#3FA5DE", "#A6DCFA"),
    "olive": ("#8A8420", "#D9D27A"),
    "grey": ("#6B7280", "#9AA3B2"),
    "ink": ("#1F2937", "#E5E9F0"),
}
_BY_ROLE = {
    "S": "blue",
    "E": "orange",
    "I": "vermillion",
    "R": "green",
    "D": "purple",
    "V": "sky",
    "cases": "vermillion",
    "recovered": "green",
    "deaths": "purple",
}
_CYCLE = list(_COLOURS)[:-1]
_DISTINCT = ("blue", "green", "purple", "grey", "sky", "olive", "orange")  # Least like cases first.


def colour_of(role: str, model: Model | None = None) -> str:
    role = name_and_group(role)[0]
    if role in _BY_ROLE or model is None:
        return _BY_ROLE.get(role, "grey")
    taken = {_BY_ROLE.get(name) for name in model.compartment_names}
    spare = [colour for colour in _CYCLE if colour not in taken]
    names = dict.fromkeys([*model.compartment_names, *model.observables])
    others = [name for name in names if name not in _BY_ROLE]
    return spare[others.index(role) % len(spare)]


def colours_of(roles: Sequence[str]) -> dict[str, str]:
    """For series whose model is not known."""
    spare = cycle([c for c in _DISTINCT if c not in map(_BY_ROLE.get, roles)] or _DISTINCT)
    return {role: _BY_ROLE.get(role) or next(spare) for role in roles}


def hex_colour(name: str, dark: bool = False) -> str:
    return _COLOURS[name][dark]


OPACITY = {"band": 0.3, "faint band": 0.13, "bars": 0.6}
# Viridis, from low to high.
MAP_COLOURS = ("#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#FDE725")


def nth_colour(index: int) -> str:
    return ("grey", "blue", "vermillion", "green", "purple", "orange", "sky", "olive")[index % 8]
