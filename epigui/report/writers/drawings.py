"""A report's figures, drawn once each."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from epigui.core.base.progress import Progress
from epigui.core.models.model import Model
from epigui.core.project.figure_style import FigureStyle
from epigui.report.blocks import Figure, ModelSketch
from epigui.report.composition import Numbered, Report
from epigui.report.writers.figure_writer import figure_bytes

_drawn: "WeakKeyDictionary[Figure, dict[tuple[str, FigureStyle], bytes]]" = WeakKeyDictionary()


def drawings(report: Report, file_format: str, progress: Progress) -> dict[Figure, bytes]:
    """In the report's `figure_style`, and without titles, since they have captions."""
    blocks = (piece.block for piece in report.pieces if isinstance(piece, Numbered))
    figures = [block for block in blocks if isinstance(block, Figure)]
    key = file_format, replace(report.figure_style, has_title=False)
    for done, figure in enumerate(figures):
        progress.update(0.9 * done / len(figures))
        if key not in (known := _drawn.setdefault(figure, {})):
            known[key] = figure_bytes(figure, *key)
    return {figure: _drawn[figure][key] for figure in figures}


def diagram_png(report: Report, model: Model) -> bytes:
    return figure_bytes(ModelSketch(model, ""), "png", report.figure_style)
