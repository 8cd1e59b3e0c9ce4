"""A box for a line of text. Short text always fits; long text ends in "…" until it is edited."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLineEdit, QStyle, QStyleOptionFrame

from epigui.gui.widgets.sizing import elided

_AROUND_TEXT = 23  # The border and padding of the style sheet, Qt's own margins and the cursor.
_MARGIN = 2
_SHORT = 16  # Characters: any date, and any number of ten digits.


def width_for(box: QLineEdit, text: str) -> int:
    return box.fontMetrics().horizontalAdvance(text) + _AROUND_TEXT


class TextBox(QLineEdit):
    def __init__(self, text: str = "", placeholderText: str = "", maxLength: int = 32767) -> None:
        super().__init__(text, maxLength=maxLength)
        super().setPlaceholderText(placeholderText)
        self.setCursorPosition(0)
        self._least_width = 0
        self.textChanged.connect(self._follow_text)

    def setPlaceholderText(self, text: str) -> None:
        super().setPlaceholderText(text)
        self._follow_text()

    def _follow_text(self) -> None:
        before, self._least_width = self._least_width, self.minimumSizeHint().width()
        if self._least_width != before:
            self.updateGeometry()

    def minimumSizeHint(self) -> QSize:
        text = (self.text() or self.placeholderText())[:_SHORT]
        return QSize(
            max(width_for(self, text), width_for(self, "000")), super().sizeHint().height()
        )

    def _text_area(self) -> QRect:
        option = QStyleOptionFrame()
        self.initStyleOption(option)
        area = self.style().subElementRect(QStyle.SubElement.SE_LineEditContents, option, self)
        return area.adjusted(_MARGIN, 0, -_MARGIN, 0)

    def shown_text(self) -> str:
        text = self.text() or self.placeholderText()
        return elided(text, self.fontMetrics(), self._text_area().width())

    def paintEvent(self, event: QPaintEvent) -> None:
        is_edited = self.hasFocus() and bool(self.text())
        if is_edited or (text := self.shown_text()) == (self.text() or self.placeholderText()):
            super().paintEvent(event)
            return
        option, role = QStyleOptionFrame(), QPalette.ColorRole
        self.initStyleOption(option)
        with QPainter(self) as painter:
            self.style().drawPrimitive(
                QStyle.PrimitiveElement.PE_PanelLineEdit, option, painter, self
            )
            painter.setPen(option.palette.color(role.Text if self.text() else role.PlaceholderText))
            painter.setLayoutDirection(Qt.LayoutDirection.LayoutDirectionAuto)
            flags = Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextDontClip.value
            painter.drawText(self._text_area(), flags, text)
