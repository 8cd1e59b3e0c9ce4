"""A figure on its page: the title, the legend and the plots, each in its own room."""

from epigui.core.base.messages import InputError
from epigui.core.project.figure_style import CM_PER_INCH, FigureStyle
from epigui.report.blocks import Figure, ModelSketch
from epigui.report.frame import stacked
from epigui.report.lettering import Lettering
from epigui.report.writers.figure.diagram import diagram_height, draw_diagram
from epigui.report.writers.figure.legend import FigureLegend
from epigui.report.writers.figure.pens import Pens
from epigui.report.writers.figure.plots import (
    USUAL_SIZE,
    Area,
    draw_grid,
    grid_of,
    natural_height,
)
from epigui.report.writers.figure.typesetting import POINTS_PER_INCH, Page, too_small

_EDGE = 0.35  # In ems, left clear on every side.
_TITLE = 1.15  # Times the size of the other text.
_OUTSIDE = ("below", "above", "right")


def _points(centimetres: float) -> float:
    return centimetres / CM_PER_INCH * POINTS_PER_INCH


def _titled_page(
    title: str, style: FigureStyle, type_: Lettering, natural: float
) -> tuple[Page, Area]:
    """With the area below the title, which is of the `natural` height unless one was chosen."""
    edge, width, large = _EDGE * type_.em, _points(style.width), type_.scaled(_TITLE)
    lines = large.wrapped(title if style.has_title else "", width - 2 * edge)
    top = edge + (len(lines) * large.line_height + edge if lines else 0)
    if style.height is None:  # In whole millimetres.
        height = _points(round((top + natural + edge) / _points(1) + 0.05, 1))
    else:
        height = _points(style.height)
    page = Page(width, height)
    page.write(stacked(lines, width / 2, edge, large))
    return page, Area(edge, top, width - 2 * edge, height - top - edge)


def diagram_page(sketch: ModelSketch, style: FigureStyle, type_: Lettering) -> Page:
    width = _points(style.width) - 2 * _EDGE * type_.em
    natural = diagram_height(sketch.model, width, type_.em)
    page, area = _titled_page(sketch.title, style, type_, natural)
    draw_diagram(page, sketch.model, area, type_.em, style.is_greyscale)
    return page


def figure_page(figure: Figure, style: FigureStyle, type_: Lettering) -> Page:
    width, place = _points(style.width) - 2 * _EDGE * type_.em, style.legend
    pens, line = Pens(figure, style.is_greyscale), type_.line_height
    room, columns = (width, 6) if place in ("below", "above") else (0.45 * width, 1)
    legend = FigureLegend(figure, pens, type_, type_.em / USUAL_SIZE, room, columns)
    apart = _EDGE * type_.em if legend.height else 0.0
    beside = legend.width if place == "right" else 0.0
    above = legend.height + apart if place == "above" else 0.0
    below = legend.height + apart if place == "below" else 0.0

    grid = grid_of(figure, width - beside, type_, may_rearrange=style.height is None)
    plots_height = natural_height(grid, width - beside, type_)
    # The titles that panels have in common go around them all.
    x_title = type_.wrapped(figure.x_label if figure.panels else "", width - beside)
    natural = above + plots_height + len(x_title) * line + below
    if place == "right":
        natural = max(natural, legend.height)
    page, area = _titled_page(figure.title, style, type_, natural)
    if beside and legend.height > area.height + 1e-6:
        raise too_small()
    tall = area.height - above - below - len(x_title) * line
    y_title = type_.wrapped(figure.y_label if figure.panels else "", tall)
    before = len(y_title) * line
    plots = Area(area.left + before, area.top + above, width - before - beside, tall)

    axes = draw_grid(page, grid, plots, type_, pens, style)
    page.write(stacked(x_title, area.left + (width - beside) / 2, plots.top + tall, type_))
    page.write(stacked(y_title, plots.top + tall / 2, area.left, type_, is_vertical=True))
    if place == "right":
        legend.draw_at(page, area.left + width - beside / 2, area.top + area.height / 2)
    elif place in _OUTSIDE:
        y = area.top + (legend.height / 2 if above else area.height - legend.height / 2)
        legend.draw_at(page, page.width / 2, y)
    elif place != "none":
        inside = axes[0].get_window_extent()
        if max(legend.width - inside.width, legend.height - inside.height) > -0.5 * type_.em:
            raise InputError(
                "legend_too_large", "The legend does not fit inside the plot. Put it below."
            )
        legend.draw_inside(axes[0], place)
    return page
