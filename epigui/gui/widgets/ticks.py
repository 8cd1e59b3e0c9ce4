"""Check boxes and radio buttons whose text wraps."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QCheckBox,
    QRadioButton,
    QSizePolicy,
    QStyle,
    QStyleOptionButton,
)

from epigui.gui.widgets.basic import leading

_INDENT = 22  # The indicator, and the gap after it.
_AROUND = 2  # Above and below the text. The dots of a final ي reach below its line.
_WRAPPED = Qt.TextFlag.TextWordWrap.value | Qt.TextFlag.TextHideMnemonic.value


def _size(button: QCheckBox | QRadioButton, width: int) -> QSize:
    room = QRect(0, 0, max(width - _INDENT, 1), 10_000)
    text = button.fontMetrics().boundingRect(room, _WRAPPED, button.text() or " ")
    return text.size() + QSize(_INDENT + 2, 2 * _AROUND)


def _let_wrap(button: QCheckBox | QRadioButton) -> None:
    policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
    policy.setHeightForWidth(True)
    button.setSizePolicy(policy)


def _paint(button: QCheckBox | QRadioButton, element: QStyle.ControlElement) -> None:
    option, line = QStyleOptionButton(), button.fontMetrics().height() + 2 * _AROUND
    button.initStyleOption(option)
    top = max(button.height() - _size(button, button.width()).height(), 0) // 2
    option.text, option.rect = "", QRect(0, top, button.width(), line)
    option.state &= ~QStyle.StateFlag.State_HasFocus
    area = button.rect().adjusted(_INDENT, top + _AROUND, 0, 0)
    with QPainter(button) as painter:
        button.style().drawControl(element, option, painter, button)
        font = painter.font()
        font.setUnderline(button.hasFocus())
        painter.setFont(font)
        painter.setPen(option.palette.color(QPalette.ColorRole.WindowText))
        area = QStyle.visualRect(button.layoutDirection(), button.rect(), area)
        painter.drawText(area, _WRAPPED | leading().value, button.text())


class Tick(QCheckBox):
    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        _let_wrap(self)

    def heightForWidth(self, width: int) -> int:
        return _size(self, width).height()

    def sizeHint(self) -> QSize:
        return _size(self, 10_000)

    def minimumSizeHint(self) -> QSize:
        return QSize(_size(self, 0).width(), self.sizeHint().height())

    def hitButton(self, point: QPoint) -> bool:
        return self.rect().contains(point)

    def paintEvent(self, _event: QPaintEvent) -> None:
        _paint(self, QStyle.ControlElement.CE_CheckBox)


class Radio(QRadioButton):
    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        _let_wrap(self)

    def heightForWidth(self, width: int) -> int:
        return _size(self, width).height()

    def sizeHint(self) -> QSize:
        return _size(self, 10_000)

    def minimumSizeHint(self) -> QSize:
        return QSize(_size(self, 0).width(), self.sizeHint().height())

    def hitButton(self, point: QPoint) -> bool:
        return self.rect().contains(point)

    def paintEvent(self, _event: QPaintEvent) -> None:
        _paint(self, QStyle.ControlElement.CE_RadioButton)
