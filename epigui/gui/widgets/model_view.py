"""A model's diagram beside its equations."""

from PySide6.QtCore import QByteArray, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QDialog, QLabel, QToolButton, QWidget

from epigui.core.base.messages import tr
from epigui.core.models.model import Model
from epigui.gui.shell.services import Services
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    column,
    label,
    row,
    set_tip,
)
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.figure_export.button import export_tool
from epigui.report.blocks import ModelSketch
from epigui.report.diagram import diagram_svg
from epigui.report.equations import equations
from epigui.report.glossary import legend_of

_ROOMY_DIAGRAM = 260
_LEGIBLE = 0.75  # The scale below which an enlargement is offered.


class Diagram(QWidget):
    def __init__(self, most: float = 1.2, renderer: QSvgRenderer | None = None) -> None:
        """`most` limits how far it is magnified. With another's `renderer`, it shows the same."""
        super().__init__()
        self._most = most
        self.renderer = renderer or QSvgRenderer(self)
        self.setMinimumSize(120, 88)
        self.enlarge_button = button(tr("Enlarge"), self._enlarge)
        set_tip(self.enlarge_button, tr("Show the diagram at its full size"))
        self.enlarge_button.setParent(self)
        self.enlarge_button.hide()
        self.renderer.repaintNeeded.connect(self._refresh)
        self.model: Model | None = None
        self.export_button: QToolButton | None = None

    def offer_export(self, services: Services) -> None:
        self.export_button = export_tool(services, self._sketch)
        self.export_button.setParent(self)

    def _sketch(self) -> ModelSketch | None:
        return ModelSketch(self.model, self.model.title) if self.model else None

    def show_model(self, model: Model, dark: bool, tallest: int) -> None:
        self.model = model
        self.renderer.load(QByteArray(diagram_svg(model, dark).encode()))
        self.setMinimumHeight(min(max(self.renderer.defaultSize().height(), 88), tallest))

    def _refresh(self) -> None:
        least = self.renderer.defaultSize() * _LEGIBLE
        self.enlarge_button.setVisible(least.boundedTo(self.size()) != least)
        self.update()

    def _enlarge(self) -> None:
        dialog, whole = QDialog(self), Diagram(renderer=self.renderer)
        dialog.setWindowTitle(tr("Model"))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        whole.setMinimumSize(self.renderer.defaultSize())
        wanted = self.renderer.defaultSize() + QSize(90, 130)
        body, close = column(card(row(whole), 10)), button(tr("Close"), dialog.accept)
        arrange_dialog(dialog, (wanted.width(), wanted.height()), body, STRETCH, close)
        dialog.open()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        if self.export_button:
            self.export_button.move(self.width() - self.export_button.sizeHint().width(), 0)
        self._refresh()

    def paintEvent(self, _event: QPaintEvent) -> None:
        natural, room = QSizeF(self.renderer.defaultSize()), QRectF(self.rect())
        if self.export_button:
            room.setRight(self.export_button.x())
        if self.enlarge_button.isVisible():  # It takes its room where there is some to spare.
            if natural.width() * room.height() > room.width() * natural.height():
                room.setTop(self.enlarge_button.height())
            else:
                room.setLeft(self.enlarge_button.width())
        area = QRectF()
        available = room.size().boundedTo(natural * self._most)
        area.setSize(natural.scaled(available, Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(room.center())
        with QPainter(self) as painter:
            self.renderer.render(painter, area)


def equations_label() -> QLabel:
    widget = label()
    widget.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
    widget.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


class ModelView(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._model: Model | None = None
        self.diagram, self.equations = Diagram(), equations_label()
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
            self.diagram.show_model(self._model, self._theme.dark, tallest=150)
            self.equations.setText("\n".join(equations(self._model)))
            self._offer_equations()

    def _offer_equations(self) -> None:
        """Equations that are cut short say less than a diagram with room to be read."""
        room = self.width() - _ROOMY_DIAGRAM
        is_short = self.equations.text().count("\n") < 7
        self.equations.setVisible(is_short and self.equations.sizeHint().width() <= room)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.diagram.minimumWidth(), super().minimumSizeHint().height())

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._offer_equations()
