"""A model's diagram beside its equations."""

from PySide6.QtCore import QByteArray, QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from epigui.core.models.model import Model
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import STRETCH, column, label, row, set_tip
from epigui.report.diagram import diagram_svg
from epigui.report.equations import equations, equations_html
from epigui.report.glossary import legend_of


class Diagram(QWidget):
    def __init__(self, most: float = 1.2) -> None:
        """`most` limits how far it is magnified."""
        super().__init__()
        self._most = most
        self.renderer = QSvgRenderer(self)
        self.setMinimumSize(220, 88)

    def paintEvent(self, _event: QPaintEvent) -> None:
        natural = QSizeF(self.renderer.defaultSize())
        available = QSizeF(self.size()).boundedTo(natural * self._most)
        area = QRectF()
        area.setSize(natural.scaled(available, Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            self.renderer.render(painter, area)


class ModelView(QWidget):
    def __init__(self, theme: Theme, typeset: bool = False) -> None:
        """Typeset equations need about twice the height of plain ones."""
        super().__init__()
        self._typeset = typeset
        self._theme = theme
        self._model: Model | None = None
        self.diagram = Diagram()
        self.equations = label()
        self.equations.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.equations.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.equations.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.equations.setTextFormat(Qt.TextFormat.RichText if typeset else Qt.TextFormat.PlainText)
        if typeset:
            self.setLayout(column(self.diagram, self.equations, STRETCH))
        else:
            self.setLayout(row((self.diagram, 1), self.equations, spacing=20))
        theme.changed.connect(self._draw)

    def show_model(self, model: Model) -> None:
        if model == self._model:
            return
        self._model = model
        set_tip(self, legend_of(model))
        self._draw()

    def _draw(self) -> None:
        if self._model:
            self.diagram.renderer.load(
                QByteArray(diagram_svg(self._model, self._theme.dark).encode())
            )
            self.diagram.setMinimumHeight(
                min(max(self.diagram.renderer.defaultSize().height(), 88), 150)
            )
            self.diagram.update()
            lines = [line if len(line) < 50 else line[:48] + "…" for line in equations(self._model)]
            plain = "\n".join(lines if len(lines) < 8 else [*lines[:6], "…"])
            self.equations.setText(
                equations_html(self._model, self._theme["text"]) if self._typeset else plain
            )
