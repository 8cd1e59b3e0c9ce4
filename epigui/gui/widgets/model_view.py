"""A model's diagram beside its equations."""

from PySide6.QtCore import QByteArray, QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from epigui.core.models.model import Model
from epigui.gui.theme import Theme
from epigui.gui.widgets.basic import label, row
from epigui.report.diagram import diagram_svg, equations


class _Diagram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.renderer = QSvgRenderer(self)
        self.setMinimumSize(220, 88)

    def paintEvent(self, _event: QPaintEvent) -> None:
        natural = QSizeF(self.renderer.defaultSize())
        room = QSizeF(self.size()).boundedTo(natural * 1.2)
        area = QRectF()
        area.setSize(natural.scaled(room, Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            self.renderer.render(painter, area)


class ModelView(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._model: Model | None = None
        self.diagram = _Diagram()
        self.equations = label()
        self.equations.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(row((self.diagram, 1), self.equations, spacing=20))
        theme.changed.connect(self._draw)

    def show_model(self, model: Model) -> None:
        if model is self._model:
            return
        self._model = model
        lines = [line if len(line) < 60 else line[:58] + "…" for line in equations(model)]
        self.equations.setText("\n".join(lines if len(lines) < 9 else [*lines[:7], "…"]))
        self._draw()

    def _draw(self) -> None:
        if self._model:
            self.diagram.renderer.load(
                QByteArray(diagram_svg(self._model, self._theme.dark).encode())
            )
            self.diagram.update()
