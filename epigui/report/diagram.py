"""A model's flow diagram as SVG."""

import math
from collections.abc import Sequence
from html import escape
from itertools import zip_longest

from epigui.core.models.model import Model
from epigui.core.models.printing import as_text
from epigui.report.palette import colour_of, hex_colour

Point = tuple[float, float]

_HALF_HEIGHT = 21.0
_ROW = 70.0
_LETTER = 7.6  # Roughly the width of a character of a label.
_FONT = 'font-family="DejaVu Sans, Segoe UI, Helvetica Neue, sans-serif" text-anchor="middle"'


def _places(model: Model) -> dict[str, tuple[int, float]]:
    """Each compartment's column (one past its earlier sources) and row (centred on zero)."""
    columns: dict[str, int] = {}
    for name in model.compartment_names:
        sources = [t.source for t in model.transitions if t.target == name]
        columns[name] = max((columns[s] + 1 for s in sources if s in columns), default=0)
    places = {}
    for name, column in columns.items():
        stack = [other for other in columns if columns[other] == column]
        places[name] = (column, stack.index(name) - (len(stack) - 1) / 2)
    return places


class _Drawing:
    def __init__(self, model: Model, dark: bool) -> None:
        self.model = model
        self.dark = dark
        self.ink = hex_colour("ink", dark)
        self.labels = [as_text(rate, model.symbols) for rate in model.rates]
        self.half_width = max(26.0, 6.0 * max(map(len, model.compartment_names)) + 10)
        gap = min(max(map(len, self.labels)), 34) * _LETTER + 34
        self.places = _places(model)
        self.centres = {
            name: (column * (gap + 2 * self.half_width), row * _ROW)
            for name, (column, row) in self.places.items()
        }
        self.parts: list[str] = []
        self.extent: list[Point] = []

    def box(self, name: str, share: float | None) -> None:
        x, y = self.centres[name]
        left, top = x - self.half_width, y - _HALF_HEIGHT
        colour = hex_colour(colour_of(name, self.model), self.dark)
        self.extent += [(left, top), (x + self.half_width, y + _HALF_HEIGHT)]
        if share:
            height = 2 * _HALF_HEIGHT * min(share, 1.0)
            self.parts.append(
                f'<rect x="{left}" y="{y + _HALF_HEIGHT - height:.2f}" height="{height:.2f}"'
                f' width="{2 * self.half_width}" fill="{colour}" fill-opacity="0.75"/>'
            )
        self.parts.append(
            f'<rect x="{left}" y="{top}" width="{2 * self.half_width}" height="{2 * _HALF_HEIGHT}"'
            f' rx="{9 if share is None else 2}" fill="{colour}" fill-opacity="0.18"'
            f' stroke="{colour}" stroke-width="2"/>'
            f'<text x="{x}" y="{y + 6}" font-size="17" font-weight="bold" fill="{self.ink}" '
            f"{_FONT}>{escape(name)}</text>"
        )

    def arrow(self, start: Point, bend: Point, end: Point, label: str, at: Point) -> None:
        angle = math.atan2(end[1] - bend[1], end[0] - bend[0])
        wings = [
            f"{end[0] - 9 * math.cos(angle + turn):.1f},{end[1] - 9 * math.sin(angle + turn):.1f}"
            for turn in (-0.42, 0.42)
        ]
        grey, half = hex_colour("grey", self.dark), len(label) * _LETTER / 2
        self.extent += [start, end, (at[0] - half, at[1] - 14), (at[0] + half, at[1] + 5)]
        self.parts.append(
            f'<path d="M{start[0]},{start[1]} Q{bend[0]},{bend[1]} {end[0]},{end[1]}" fill="none"'
            f' stroke="{grey}" stroke-width="1.6"/>'
            f'<polygon points="{end[0]},{end[1]} {" ".join(wings)}" fill="{grey}"/>'
            f'<text x="{at[0]}" y="{at[1]}" font-size="14" fill="{self.ink}" {_FONT}>'
            f"{escape(label)}</text>"
        )

    def transition(self, source: str | None, target: str | None, label: str) -> None:
        if source is None or target is None:
            self._outside(source or target or "", source is None, label)
            return
        (x0, y0), (x1, y1) = self.centres[source], self.centres[target]
        columns = self.places[target][0] - self.places[source][0]
        if columns == 1:
            start, end = (x0 + self.half_width + 3, y0), (x1 - self.half_width - 3, y1)
            middle = ((start[0] + end[0]) / 2, (y0 + y1) / 2)
            lift = -8 if y1 == y0 else math.copysign(18, y1 - y0) + 4
            self.arrow(start, middle, end, label, (middle[0] - 6 * (y1 != y0), middle[1] + lift))
        elif columns == 0:
            side, middle_y = x0 + self.half_width + 3, (y0 + y1) / 2
            at = (side + 24 + len(label) * _LETTER / 2, middle_y + 5)
            self.arrow((side, y0 + 8), (side + 34, middle_y), (side, y1 + 8), label, at)
        else:  # Over or under the boxes between.
            way = 1 if y0 + y1 > 0 else -1
            reach = way * max(way * y for _, y in self.centres.values())
            edge, bend_y = way * (_HALF_HEIGHT + 3), reach + way * (62 + 16 * abs(columns))
            apex = (y0 + y1 + 2 * edge) / 4 + bend_y / 2
            at = ((x0 + x1) / 2, apex + (17 if way > 0 else -7))
            self.arrow((x0 + 14, y0 + edge), (at[0], bend_y), (x1 + 14, y1 + edge), label, at)

    def _outside(self, name: str, is_inflow: bool, label: str) -> None:
        x, y = self.centres[name]
        if is_inflow:
            near, far = (x - self.half_width - 3, y), (x - self.half_width - 44, y)
            self.arrow(far, far, near, label, (near[0] - 8 - len(label) * _LETTER / 2, y - 9))
        else:
            near, far = (x - 8, y + _HALF_HEIGHT + 2), (x - 8, y + _HALF_HEIGHT + 24)
            self.arrow(near, near, far, label, (x - 16 - len(label) * _LETTER / 2, far[1] - 4))


def diagram_svg(model: Model, dark: bool = False, shares: Sequence[float] = ()) -> str:
    """`shares` fill the compartments, in their order."""
    drawing = _Drawing(model, dark)
    # Transitions with the same ends share an arrow.
    rates: dict[tuple[str | None, str | None], list[str]] = {}
    for transition, label in zip(model.transitions, drawing.labels, strict=True):
        rates.setdefault((transition.source, transition.target), []).append(label)
    for (source, target), labels in rates.items():
        label = " + ".join(labels)
        drawing.transition(source, target, label if len(label) <= 34 else label[:33] + "…")
    for name, share in zip_longest(model.compartment_names, shares):
        drawing.box(name, share)
    xs, ys = zip(*drawing.extent, strict=True)
    left, top = min(xs) - 6, min(ys) - 6
    width, height = max(xs) + 6 - left, max(ys) + 6 - top
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}">{"".join(drawing.parts)}</svg>'
    )
