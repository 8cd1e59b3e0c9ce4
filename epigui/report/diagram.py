"""A model's flow diagram as SVG."""

import math
from collections.abc import Sequence
from html import escape
from itertools import pairwise, zip_longest

from epigui.core.models.model import Model
from epigui.report.diagram_layout import HEAD, RING, Box, Label, Point, layout_of, small_layout_of
from epigui.report.diagram_text import LABEL_SIZE, NAME_SIZE
from epigui.report.palette import colour_of, hex_colour

MARGIN = 7
_FONT = 'font-family="DejaVu Sans, Segoe UI, Helvetica Neue, sans-serif"'


def _box(box: Box, colour: str, ink: str, share: float | None) -> str:
    across, level = f'x="{box.left:.1f}" width="{box.width:.1f}" fill="{colour}"', ""
    if share:
        height = box.height * min(share, 1.0)
        top = box.top + box.height - height
        level = f'<rect {across} y="{top:.2f}" height="{height:.2f}" fill-opacity="0.75"/>'
    return (
        f'{level}<rect {across} y="{box.top:.1f}" height="{box.height:.1f}" fill-opacity="0.18"'
        f' rx="{9 if share is None else 2}" stroke="{colour}" stroke-width="2"/>'
        f'<text x="{box.left + box.width / 2:.1f}" y="{box.top + box.height / 2 + 6:.1f}"'
        f' font-size="{NAME_SIZE}" font-weight="bold" fill="{ink}" text-anchor="middle" {_FONT}>'
        f"{escape(box.name)}</text>"
    )


def arrow_parts(points: list[Point]) -> tuple[list[Point], list[Point]]:
    """The points of its shaft, and the corners of its head."""
    (x, y), before = points[-1], points[-2]
    angle = math.atan2(y - before[1], x - before[0])

    def behind_tip(distance: float, turn: float = 0.0) -> Point:
        return x - distance * math.cos(angle + turn), y - distance * math.sin(angle + turn)

    # The line stops inside the head, whose point it would blunt.
    shaft = [*points[:-1], behind_tip(HEAD / 2)]
    return shaft, [(x, y), behind_tip(HEAD, -0.42), behind_tip(HEAD, 0.42)]


def _arrow(points: list[Point], colour: str) -> str:
    shaft, corners = arrow_parts(points)
    path = f"M{shaft[0][0]:.1f},{shaft[0][1]:.1f}"
    for (x0, y0), (x1, y1) in pairwise(shaft):
        middle = (x0 + x1) / 2
        path += f" C{middle:.1f},{y0:.1f} {middle:.1f},{y1:.1f} {x1:.1f},{y1:.1f}"
    head = " ".join(f"{a:.1f},{b:.1f}" for a, b in corners)
    return (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.6"/>'
        f'<polygon points="{head}" fill="{colour}"/>'
    )


def _label(label: Label, ink: str) -> str:
    x = (label.left + label.right) / 2 if label.is_centred else label.left
    return (
        f'<text x="{x:.1f}" y="{label.baseline:.1f}" font-size="{LABEL_SIZE}" fill="{ink}"'
        f' text-anchor="{"middle" if label.is_centred else "start"}" {_FONT}>'
        f"{escape(label.text)}</text>"
    )


def diagram_colours(
    model: Model, dark: bool, is_greyscale: bool
) -> tuple[str, str, dict[str, str]]:
    """Of the text, of the arrows and of each compartment."""
    names = model.compartment_names
    if is_greyscale:
        return "#000000", "#666666", dict.fromkeys(names, "#666666")
    boxes = {name: hex_colour(colour_of(name, model), dark) for name in names}
    return hex_colour("ink", dark), hex_colour("grey", dark), boxes


def diagram_svg(
    model: Model, dark: bool = False, shares: Sequence[float] = (), is_greyscale: bool = False
) -> str:
    """`shares` fill the compartments, in their order; a large model then goes without its rates."""
    layout = small_layout_of(model) if shares else layout_of(model)
    ink, grey, colours = diagram_colours(model, dark, is_greyscale)
    parts = [_arrow(points, grey) for points in layout.arrows]
    parts += [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{RING}" fill="none" stroke="{grey}"/>'
        for x, y in layout.origins
    ]
    parts += [_label(label, ink) for label in layout.labels]
    for box, share in zip_longest(layout.boxes, shares):
        parts.append(_box(box, colours[box.name], ink, share))
    left, top, right, bottom = layout.bounds
    width, height = right - left + 2 * MARGIN, bottom - top + 2 * MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="{left - MARGIN:.1f} {top - MARGIN:.1f} {width:.1f} {height:.1f}">'
        f"{''.join(parts)}</svg>"
    )
