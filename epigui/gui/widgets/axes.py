"""A plot's axes on screen, with the ticks and titles that its frame has room for."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter
from PySide6.QtWidgets import QApplication

from epigui.gui.widgets.basic import rich_tip
from epigui.report.blocks import Figure
from epigui.report.frame import Frame, Margins, frame_of
from epigui.report.lettering import Lettering
from epigui.report.scales import Range

_ROOMY_WIDTH, _ROOMY_HEIGHT = 22, 13  # In ems. With less, the type is smaller and titles are cut.
_SMALLEST_TYPE = 0.82  # Of the usual size.
_LEAST_PLOT = 2  # In ems. Rather than have less, a plot goes without its axes' titles.
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


class PlotAxis(pg.AxisItem):  # type: ignore[misc]
    """Its line and its grid. The texts are the frame's."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, showValues=False)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=0)

    # pyqtgraph lays an axis out afresh even when given what it has, which slows every frame.
    def show_ticks(self, places: tuple[float, ...]) -> None:
        if (ticks := [[(place, "") for place in places]]) != self._tickLevels:
            self.setTicks(ticks)

    def setRange(self, low: float, high: float) -> None:
        if [low, high] != getattr(self, "range", None):
            super().setRange(low, high)


def _font(family: str, pixels: float) -> QFont:
    font = QFont(QApplication.font())
    font.setFamily(family)
    font.setPixelSize(max(int(pixels + 1e-6), 1))
    return font


@lru_cache(maxsize=32)
def _lettering(family: str, pixels: int) -> Lettering:
    metrics = QFontMetricsF(_font(family, pixels))
    return Lettering(pixels, metrics.height(), lru_cache(maxsize=512)(metrics.horizontalAdvance))


class PlotFrame:
    """Keeps room around a plot item for its texts, and paints them."""

    def __init__(self, item: Any) -> None:
        self._item = item
        self.frame: Frame | None = None
        item.layout.setContentsMargins(0, 0, 0, 0)
        self._margins = Margins()

    def _lettering(self, size: tuple[int, int]) -> Lettering:
        font = QApplication.font()
        screen_dpi = QApplication.primaryScreen().logicalDotsPerInch()
        em = font.pointSizeF() * screen_dpi / 72
        share = min(size[0] / (_ROOMY_WIDTH * em), size[1] / (_ROOMY_HEIGHT * em), 1)
        return _lettering(font.family(), round(em * max(share, _SMALLEST_TYPE)))

    def _frame(self, figure: Figure, ranges: tuple[Range, Range], size: tuple[int, int]) -> Frame:
        type_ = self._lettering(size)
        is_roomy = size[0] >= _ROOMY_WIDTH * type_.em and size[1] >= _ROOMY_HEIGHT * type_.em
        frame = frame_of(figure, ranges, size, type_, 2 if is_roomy else 1)
        margins, least = frame.margins, _LEAST_PLOT * type_.em
        x_label = figure.x_label if size[1] - margins.top - margins.bottom >= least else ""
        y_label = figure.y_label if size[0] - margins.left - margins.right >= least else ""
        if (x_label, y_label) == (figure.x_label, figure.y_label):
            return frame
        return frame_of(replace(figure, x_label=x_label, y_label=y_label), ranges, size, type_, 1)

    def lay_out(
        self, figure: Figure | None, ranges: tuple[Range, Range], size: tuple[int, int]
    ) -> bool:
        """Whether anything has moved."""
        before, self.frame = self.frame, self._frame(figure, ranges, size) if figure else None
        if figure is None or self.frame is None or self.frame == before:
            return self.frame != before
        left, bottom = self._item.getAxis("left"), self._item.getAxis("bottom")
        for axis, title, ticks in (
            (left, figure.y_label, self.frame.y_ticks),
            (bottom, figure.x_label, self.frame.x_ticks),
        ):
            axis.show_ticks(ticks)
            axis.setToolTip(rich_tip(title) if title else "")  # In full, where it has been cut.
        if (margins := self.frame.margins) != self._margins:
            self._margins = margins
            left.setWidth(margins.left)
            bottom.setHeight(margins.bottom)
            self._item.layout.setContentsMargins(0, margins.top, margins.right, 0)
            self._item.layout.activate()
        return True

    def paint(self, painter: QPainter, colour: QColor, heading_colour: QColor) -> None:
        if self.frame is None:
            return
        family = QApplication.font().family()
        for one in self.frame.texts:
            painter.save()
            painter.setLayoutDirection(Qt.LayoutDirection.LayoutDirectionAuto)
            painter.setFont(_font(family, one.size))
            painter.setPen(heading_colour if one.y < self.frame.margins.top - 1 else colour)
            painter.translate(one.x, one.y)
            painter.rotate(-90 * one.is_vertical)
            painter.drawText(QRectF(-1, -1, 2, 2), _CENTRED, one.text)
            painter.restore()
