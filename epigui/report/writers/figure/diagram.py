"""A model's flow diagram, drawn like a figure and so in the same sizes, fonts and formats."""

from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from epigui.core.models.model import Model
from epigui.report.diagram import MARGIN, arrow_parts, diagram_colours
from epigui.report.diagram_layout import RING, Point, layout_of
from epigui.report.diagram_text import LABEL_SIZE, NAME_SIZE
from epigui.report.writers.figure.plots import Area
from epigui.report.writers.figure.typesetting import Page, too_small


def diagram_words(model: Model) -> str:
    return "".join((*model.compartment_names, *(one.text for one in layout_of(model).labels)))


def _size(model: Model) -> tuple[float, float]:
    left, top, right, bottom = layout_of(model).bounds
    return right - left + 2 * MARGIN, bottom - top + 2 * MARGIN


def diagram_height(model: Model, width: float, font_size: float) -> float:
    """Its rates have the font's size, or less if it would then be too wide."""
    wide, tall = _size(model)
    return tall * min(width / wide, font_size / LABEL_SIZE)


def _arrow(axes: Axes, points: list[Point], colour: str, scale: float) -> None:
    shaft, head = arrow_parts(points)
    corners = [shaft[0]]
    for (x0, y0), (x1, y1) in pairwise(shaft):
        corners += [((x0 + x1) / 2, y0), ((x0 + x1) / 2, y1), (x1, y1)]
    path = Path(corners, [Path.MOVETO, *[Path.CURVE4] * (len(corners) - 1)])
    axes.add_patch(PathPatch(path, fill=False, edgecolor=colour, linewidth=1.6 * scale))
    axes.add_patch(Polygon(head, facecolor=colour, linewidth=0))


def draw_diagram(
    page: Page, model: Model, area: Area, font_size: float, is_greyscale: bool
) -> None:
    layout, (wide, tall) = layout_of(model), _size(model)
    scale = min(area.width / wide, area.height / tall, font_size / LABEL_SIZE)
    if scale <= 0:
        raise too_small()
    spare = area.width - scale * wide, area.height - scale * tall
    axes = page.axes(area.left + spare[0] / 2, area.top + spare[1] / 2, scale * wide, scale * tall)
    left, top, right, bottom = layout.bounds
    axes.set(xlim=(left - MARGIN, right + MARGIN), ylim=(bottom + MARGIN, top - MARGIN))
    axes.set_axis_off()
    _, grey, colours = diagram_colours(model, False, is_greyscale)
    for points in layout.arrows:
        _arrow(axes, points, grey, scale)
    for centre in layout.origins:
        axes.add_patch(Circle(centre, RING, fill=False, edgecolor=grey, linewidth=scale))
    for label in layout.labels:
        x = (label.left + label.right) / 2 if label.is_centred else label.left
        side = "center" if label.is_centred else "left"
        axes.text(x, label.baseline, label.text, size=scale * LABEL_SIZE, ha=side)
    for box in layout.boxes:
        outline = FancyBboxPatch(
            (box.left, box.top),
            box.width,
            box.height,
            "round,pad=0,rounding_size=9",
            facecolor=to_rgba(colours[box.name], 0.18),
            edgecolor=colours[box.name],
            linewidth=2 * scale,
        )
        axes.add_patch(outline)
        x, y = box.left + box.width / 2, box.top + box.height / 2 + 6
        axes.text(x, y, box.name, size=scale * NAME_SIZE, weight="bold", ha="center")
