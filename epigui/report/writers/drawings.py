"""A report's figures, drawn once each."""

from weakref import WeakKeyDictionary

from epigui.core.base.progress import Progress
from epigui.report.blocks import Figure
from epigui.report.composition import Numbered, Report
from epigui.report.writers.figure_writer import figure_bytes

_drawn: "WeakKeyDictionary[Figure, dict[str, bytes]]" = WeakKeyDictionary()


def drawings(report: Report, file_format: str, progress: Progress) -> dict[Figure, bytes]:
    blocks = (piece.block for piece in report.pieces if isinstance(piece, Numbered))
    figures = [block for block in blocks if isinstance(block, Figure)]
    for done, figure in enumerate(figures):
        progress.update(0.9 * done / len(figures))
        if file_format not in (known := _drawn.setdefault(figure, {})):
            known[file_format] = figure_bytes(figure, file_format, titled=False)
    return {figure: _drawn[figure][file_format] for figure in figures}
