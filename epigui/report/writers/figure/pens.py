"""What each layer is drawn with. In greyscale, dashes, markers and hatches stand for colours."""

from collections.abc import Iterable
from dataclasses import dataclass

from epigui.report.blocks import Figure, Layer
from epigui.report.palette import OPACITY, hex_colour
from epigui.report.scales import plots_of

Dashes = tuple[float, ...]  # On and off, in line widths. Empty for a solid line.

# 6 patterns and 11 markers, taken in step, give 66 lines before a pair comes again.
_DASHES: tuple[Dashes, ...] = (
    (),
    (4, 1.6),
    (1, 1.3),
    (5, 1.3, 1, 1.3),
    (9, 2.2),
    (4, 1.2, 1, 1.2, 1, 1.2),
)
_MARKERS = "os^DvP<X>*p"
_HATCHES = ("", "////", "\\\\\\\\", "....", "xxxx", "||||", "----", "++++", "oo", "**")
_GUIDES: tuple[Dashes, ...] = ((2.4, 2.4), (6, 1.6, 1, 1.6), (10, 3), (2, 4))
_RULES: tuple[Dashes, ...] = ((1, 1.65), (6, 2, 1, 2), (5, 3), (12, 3))
_MOST_BY_DASHES = 4  # More lines than this need markers as well.


@dataclass(frozen=True)
class Pen:
    colour: str
    dashes: Dashes = ()
    marker: str = ""
    fill: str = ""  # Of the marker, if it is not the pen's colour.
    hatch: str = ""


def _grey(lightness: float) -> str:
    return "#" + f"{round(255 * lightness):02x}" * 3


def _colours(layers: Iterable[Layer], *kinds: str) -> list[str]:
    return list(dict.fromkeys(layer.colour for layer in layers if layer.kind in kinds))


class Pens:
    """For one figure, so that a series looks the same in every panel and in the legend."""

    def __init__(self, figure: Figure, is_greyscale: bool) -> None:
        self.is_greyscale = is_greyscale
        # Where rows are named on the axis, the colours of unlabelled layers say nothing more.
        layers = [
            layer
            for plot in plots_of(figure)
            for layer in plot.layers
            if layer.label or not plot.y_ticks
        ]
        self._lines = _colours(layers, "line")
        self._curves = list(dict.fromkeys([*self._lines, *_colours(layers, "thin")]))
        self._points = self._in_order_of_lines(_colours(layers, "points"))
        self._rings = _colours(layers, "rings")
        self._areas = self._in_order_of_lines(_colours(layers, *OPACITY))
        self._rules = _colours(layers, "rule")
        dashed = _colours(layers, "dashed")
        self._guides = [colour for colour in dashed if colour not in self._lines]
        # A dashed curve in a line's colour belongs to it, which only a marker can then show.
        has_pairs = len(dashed) > len(self._guides) and len(self._lines) > 1
        self._has_markers = has_pairs or len(self._lines) > _MOST_BY_DASHES

    def _in_order_of_lines(self, colours: list[str]) -> list[str]:
        return [colour for colour in dict.fromkeys([*self._lines, *colours]) if colour in colours]

    def pen(self, layer: Layer, is_shared: bool = False) -> Pen:
        """A key that `is_shared` stands for layers of several colours, so it has no pattern."""
        if self.is_greyscale:
            return self._grey_pen(layer.kind, "" if is_shared else layer.colour)
        dashes = {"dashed": (3.7, 1.6), "rule": _RULES[0]}.get(layer.kind, ())
        return Pen(hex_colour(layer.colour), dashes, "o" * (layer.kind in ("points", "rings")))

    def _grey_pen(self, kind: str, colour: str) -> Pen:
        def place(colours: list[str]) -> int:
            return colours.index(colour) if colour in colours else 0

        line = place(self._curves)
        has_marker = self._has_markers and colour in self._lines and colour not in self._points
        marker = _MARKERS[line % len(_MARKERS)] if has_marker else ""
        dashes = _DASHES[line % len(_DASHES)]
        match kind:
            case "line":
                fill = _grey(1) if line % 2 else ""
                return Pen(_grey(0.25 * (line % 2)), dashes, marker, fill)
            case "thin" if self._lines:  # Single runs, behind their median.
                return Pen(_grey(0.45), dashes)
            case "thin":
                return Pen(_grey(0.4 * line / max(len(self._curves) - 1, 1)), dashes)
            case "dashed":
                return Pen(_grey(0.45), _GUIDES[place(self._guides) % 4], marker, _grey(0.75))
            case "rule":
                return Pen(_grey(0.25), _RULES[place(self._rules) % 4])
            case "points":
                index = place(self._points)
                fill = _grey((0.25, 0.8, 0.55)[index % 3])
                return Pen(_grey(0.15), marker=_MARKERS[index % len(_MARKERS)], fill=fill)
            case "rings":
                return Pen(_grey(0), marker=_MARKERS[place(self._rings) % len(_MARKERS)])
            case "intervals":
                return Pen(_grey(0.15))
        return Pen(_grey(0.3), hatch=_HATCHES[place(self._areas) % len(_HATCHES)])
