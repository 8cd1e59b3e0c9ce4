"""Every result's figures, and what is wrong with one as matplotlib itself measures it."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from epigui.report.blocks import Figure
from epigui.report.documents import document_of
from epigui.report.writers.figure_writer import drawn_page
from tests.every_result import every_result


def figures_of(result):
    return [block for block in document_of(result).blocks if isinstance(block, Figure)]


def every_figure():
    return {
        f"{name} {place}": figure
        for name, result in every_result().items()
        for place, figure in enumerate(figures_of(result), start=1)
    }


def page_faults(page):
    """Texts that leave the page, or lie on each other or on a plot."""
    canvas = page.canvas
    renderer = FigureCanvasAgg(canvas).get_renderer()
    boxes = []
    for one in (*canvas.texts, *canvas.legends):
        box = one.get_window_extent(renderer)
        if isinstance(one, Text):  # Its box has room for the tallest letters, which it may lack.
            spare = 0.2 * one.get_size()
            box = box.padded(-spare, 0) if one.get_rotation() else box.padded(0, -spare)
        boxes.append((one.get_text() if isinstance(one, Text) else "the legend", box))
    whole = canvas.bbox.padded(0.1)
    faults = [
        f"{name} is clipped"
        for name, box in boxes
        if not (whole.contains(*box.p0) and whole.contains(*box.p1))
    ]
    boxes += [("a plot", axes.get_window_extent(renderer)) for axes in canvas.axes]
    pairs = combinations(((name, box.padded(-0.1)) for name, box in boxes), 2)
    return faults + [f"{a} lies on {b}" for (a, one), (b, other) in pairs if one.overlaps(other)]


def faults(figure, style):
    with drawn_page(figure, style) as page:
        return page_faults(page)
