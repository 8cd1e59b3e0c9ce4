"""Colours that stay with a compartment, after Okabe and Ito's colour-blind-safe set.

No two series of a figure share one: past the named colours come numbered ones, as many as needed.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, count

from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.report.blocks import Figure, Layer
from epigui.report.more_colours import unlike
from epigui.report.scales import plots_of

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
_FOR_COMPARTMENTS = tuple(_COLOURS)[:-1]
_FOR_SERIES = (
    "blue",
    "green",
    "purple",
    "grey",
    "sky",
    "olive",
    "orange",
)  # Least like cases first.
_IN_TURN = ("grey", "blue", "vermillion", "green", "purple", "orange", "sky", "olive")
_NUMBERED = "colour "

OPACITY = {"band": 0.3, "faint band": 0.13, "bars": 0.6}
# Viridis, from low to high.
MAP_COLOURS = ("#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#FDE725")


def nth_colour(index: int) -> str:
    return _IN_TURN[index] if index < len(_IN_TURN) else f"{_NUMBERED}{index - len(_IN_TURN)}"


def _spare(named: Iterable[str], taken: Iterable[str | None]) -> Iterator[str]:
    used = set(taken)
    every = chain(named, map(nth_colour, count(len(_IN_TURN))))
    return (colour for colour in every if colour not in used)


def colour_of(role: str, model: Model | None = None) -> str:
    """No two compartments of a model have the same. For several series, use `colours_of`."""
    role = name_and_group(role)[0]
    if role in _BY_ROLE or model is None:
        return _BY_ROLE.get(role, "grey")
    names = dict.fromkeys([*model.compartment_names, *model.observables])
    others = [name for name in names if name not in _BY_ROLE]
    spare = _spare(_FOR_COMPARTMENTS, map(_BY_ROLE.get, model.compartment_names))
    return dict(zip(others, spare, strict=False))[role]


def colours_of(
    roles: Sequence[str], model: Model | None = None, reserved: Sequence[str] = ()
) -> dict[str, str]:
    """Another for each series: its usual one, unless an earlier series has it or it is reserved."""
    usual = [colour_of(role, model) if model else _BY_ROLE.get(role) for role in roles]
    spare = _spare(_FOR_SERIES, [*usual, *reserved])
    colours: dict[str, str] = {}
    for role, colour in zip(roles, usual, strict=True):
        is_taken = colour in reserved or colour in colours.values()
        colours[role] = next(spare) if colour is None or is_taken else colour
    return colours


@cache
def hex_colour(name: str, dark: bool = False) -> str:
    if name in _COLOURS:
        return _COLOURS[name][dark]
    return unlike(tuple(_COLOURS.values()), int(name.removeprefix(_NUMBERED)))[dark]


def key_opacity(figure: Figure, key: Layer) -> float:
    """Of its swatch in the legend. A band looks darker than it is, for those that lie under it."""
    if key.kind not in ("band", "faint band"):
        return OPACITY.get(key.kind, 1.0)
    layers = next(p.layers for p in plots_of(figure) if any(a.label == key.label for a in p.layers))
    place = next(i for i, layer in enumerate(layers) if layer.label == key.label)
    clear = 1.0
    for layer in layers[: place + 1]:
        if layer.kind in ("band", "faint band") and layer.colour == layers[place].colour:
            clear *= 1 - OPACITY[layer.kind]
    return 1 - clear
