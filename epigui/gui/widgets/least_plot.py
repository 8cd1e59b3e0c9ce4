"""How small a plot may become before its page scrolls instead."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import Figure

_AXES = 100, 56  # What the axes take of the width and of the height.
_ALONE, _PANEL = (190, 130), (70, 70)  # What is left for the data.


def least_plot_size(figure: Figure | None, panels: int) -> QSize:
    width, height = _ALONE if panels == 1 else _PANEL
    size = QSize(scaled(width + _AXES[0]), scaled(height + _AXES[1]))
    if figure and figure.heading:
        size += QSize(0, scaled(24))
    if figure and figure.y_ticks:  # Each named row needs a line, and its name the width.
        metrics = QFontMetrics(QApplication.font())
        names = max(map(metrics.horizontalAdvance, figure.y_ticks))
        rows = len(figure.y_ticks) * metrics.ascent()
        size = size.expandedTo(QSize(names + scaled(width + 60), rows + scaled(_AXES[1])))
    return size
