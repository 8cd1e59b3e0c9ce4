"""A population as dots in the colours of their compartments."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from epigui.core.base.arrays import Ints
from epigui.gui.shell.theme import Theme


class Dots(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._colours: list[str] = []
        self.dots: Ints = np.zeros(0, dtype=np.int64)
        self.setMinimumSize(120, 80)

    def show_dots(self, dots: Ints, colours: list[str]) -> None:
        self.dots, self._colours = dots, colours
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not (count := len(self.dots)):
            return
        columns = min(math.ceil(math.sqrt(count * self.width() / self.height())), count)
        rows = math.ceil(count / columns)
        pitch = min(self.width() / columns, self.height() / rows, 40)
        left, top = (
            (self.width() - pitch * (columns - 1)) / 2,
            (self.height() - pitch * (rows - 1)) / 2,
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, name in enumerate(self._colours):
                colour, places = self._theme.series_colour(name), np.flatnonzero(self.dots == index)
                painter.setPen(QPen(colour, 0.78 * pitch, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoints(
                    [
                        QPointF(left + i % columns * pitch, top + i // columns * pitch)
                        for i in places.tolist()
                    ]
                )
