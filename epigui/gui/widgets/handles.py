"""Vertical lines on a plot that can be dragged."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal

from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.plot_canvas import PlotCanvas


class Handles(QObject):
    dragged = Signal(int, float)
    dropped = Signal(int, float)

    def __init__(self, canvas: PlotCanvas, theme: Theme) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._theme = theme
        self.lines: list[Any] = []

    def show_at(
        self, places: Sequence[float], limits: tuple[float, float | None] | None = None
    ) -> None:
        while len(self.lines) > len(places):
            self._canvas.view.removeItem(self.lines.pop())
        while len(self.lines) < len(places):
            self.lines.append(self._line(len(self.lines)))
        for line, place in zip(self.lines, places, strict=True):
            if not line.moving:
                line.blockSignals(True)
                line.setBounds(limits or (None, None))
                line.setValue(place)
                line.blockSignals(False)

    def _line(self, index: int) -> Any:
        accent = self._theme["accent"]
        line = pg.InfiniteLine(
            movable=True, pen=pg.mkPen(accent, width=1.5), hoverPen=pg.mkPen(accent, width=4)
        )
        line.addMarker("<|>", 0.96, 7)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.setZValue(10)
        line.sigDragged.connect(partial(self._report, self.dragged, index))
        line.sigPositionChangeFinished.connect(partial(self._report, self.dropped, index))
        self._canvas.view.addItem(line, ignoreBounds=True)
        return line

    def _report(self, signal: Any, index: int, line: Any) -> None:
        signal.emit(index, float(line.value()))
