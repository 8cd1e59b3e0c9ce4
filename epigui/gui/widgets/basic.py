"""Small builders that keep spacing consistent and users' text plain."""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from epigui.gui.widgets.scroll_area import ScrollArea
from epigui.gui.widgets.sizing import elided, scaled

STRETCH = "stretch"
SPACING = 10
_LARGE_ROLES = ("figure", "title", "hero")
_AROUND_CHOICE = 42  # Its padding and its arrow.
_NARROWEST_CHOICE, _WIDEST_CHOICE = 200, 300  # For titles that are longer.
Item = QWidget | QLayout | str
# With a number, the item takes that share of the spare room.
Stretched = Item | tuple[QWidget | QLayout, int]
L = TypeVar("L", bound=QBoxLayout)


def _filled(layout: L, items: tuple[Stretched, ...], margin: int, spacing: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for entry in items:
        item, share = entry if isinstance(entry, tuple) else (entry, 0)
        if isinstance(item, QWidget):
            layout.addWidget(item, share)
        elif isinstance(item, QLayout):
            layout.addLayout(item, share)
        else:
            layout.addStretch(1)
    return layout


def row(*items: Stretched, margin: int = 0, spacing: int = SPACING) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: Stretched, margin: int = 0, spacing: int = SPACING) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(7)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        field.setAccessibleName(text)
        layout.addRow(label(text), field)
    return layout


def show_rows(layout: QFormLayout, rows: Iterable[tuple[QWidget, object]]) -> None:
    """Each row that appears would otherwise lay out the whole window again."""
    parent = layout.parentWidget()
    outer = (parent and parent.layout()) or layout
    outer.setEnabled(False)
    for field, is_shown in rows:
        layout.setRowVisible(field, bool(is_shown))
    outer.setEnabled(True)
    outer.invalidate()


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setObjectName("content")
    widget.setLayout(layout)
    return widget


def card(layout: QLayout, margin: int = 14) -> QFrame:
    frame = QFrame()
    frame.setObjectName("card")
    layout.setContentsMargins(margin, margin, margin, margin)
    frame.setLayout(layout)
    return frame


def scrolling(layout: QLayout) -> QScrollArea:
    return ScrollArea(holder(layout))


def scrolled(*items: Stretched, spacing: int = SPACING) -> QVBoxLayout:
    """A column that scrolls where it is too tall."""
    return column(scrolling(column(*items, spacing=spacing)))


def clear(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
            inner.deleteLater()


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setAlignment(leading() | Qt.AlignmentFlag.AlignVCenter)
    widget.setProperty("role", role)
    # The dots of a final ي reach below the font's line.
    widget.setContentsMargins(0, 0, 0, scaled(4 if role in _LARGE_ROLES else 2))
    return widget


def html_direction() -> str:
    return "rtl" if QApplication.isRightToLeft() else "ltr"


def rich_tip(text: str) -> str:
    lines = "<br>".join(map(escape, text.splitlines()))
    return f'<qt><p dir="{html_direction()}">{lines}</p></qt>'


def leading() -> Qt.AlignmentFlag:
    """The side that lines start on. Left to itself, a label would follow its own text."""
    side = (
        Qt.AlignmentFlag.AlignRight if QApplication.isRightToLeft() else Qt.AlignmentFlag.AlignLeft
    )
    return side | Qt.AlignmentFlag.AlignAbsolute


def as_formula(box: QLineEdit) -> None:
    """Left to right in every language."""
    box.setLayoutDirection(Qt.LayoutDirection.LeftToRight)


def set_tip(widget: QWidget, text: str) -> None:
    widget.setToolTip(rich_tip(text) if text else "")


class _Button(QPushButton):
    """Enter presses it only when it has the focus, never from a box elsewhere in a dialog."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, clicked: Callable[[], object], primary: bool = False) -> QPushButton:
    widget = _Button(text)
    widget.setProperty("primary", primary)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: clicked())
    return widget


def set_style_flag(widget: QWidget, name: str, value: object) -> None:
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)


class Choice(QComboBox):
    """A drop-down of keys and their titles. `chosen` fires for the user's changes only."""

    chosen = Signal(object)

    def __init__(self, options: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self._options: dict[Any, str] = {}
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)
        self._longest: list[str] = []
        self.setMaxVisibleItems(18)
        self.set_options(options or {})
        self.activated.connect(lambda index: self.chosen.emit(list(self._options)[index]))

    def set_options(self, options: Mapping[Any, str]) -> None:
        if list(options.items()) != list(self._options.items()):
            self._options = dict(options)
            self.clear()
            self.addItems(list(options.values()))
            self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, scaled(520)))
            self._longest = sorted(options.values(), key=len)[-6:]
            self.updateGeometry()

    def _size(self, most: int) -> QSize:
        texts = (*self._longest, self.placeholderText())
        width = max(map(self.fontMetrics().horizontalAdvance, texts)) + _AROUND_CHOICE
        return QSize(min(width, scaled(most)), super().sizeHint().height())

    def sizeHint(self) -> QSize:
        return self._size(_WIDEST_CHOICE)

    def minimumSizeHint(self) -> QSize:
        return self._size(_NARROWEST_CHOICE)

    def shown_text(self) -> str:
        """A title that is too long ends in "…"; the list has it whole."""
        text = self.currentText() if self.currentIndex() >= 0 else self.placeholderText()
        return elided(text, self.fontMetrics(), self.width() - _AROUND_CHOICE)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.isEditable() or self.currentIndex() < 0:
            super().paintEvent(event)
            return
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.shown_text()
        with QPainter(self) as painter:
            self.style().drawComplexControl(
                QStyle.ComplexControl.CC_ComboBox, option, painter, self
            )
            self.style().drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option, painter, self)

    @property
    def key(self) -> Any:
        return list(self._options)[self.currentIndex()] if self.currentIndex() >= 0 else None

    def show_key(self, key: Any) -> None:
        self.setCurrentIndex(list(self._options).index(key) if key in self._options else -1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling a panel must not change its settings.


def tool(text: str, tip: str, clicked: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setText(text)
    widget.setAccessibleName(tip)
    set_tip(widget, tip)
    widget.clicked.connect(lambda: clicked())
    return widget
