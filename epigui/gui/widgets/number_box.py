"""A box for a number of any size, typed in any usual way."""

import math

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy

from epigui.core.base.messages import tr
from epigui.core.data.numbers import read_number
from epigui.gui.widgets.basic import set_style_flag, set_tip
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox, width_for

_LONGEST = 24  # Characters. No number is shown with more; only typing can exceed it.


class NumberBox(TextBox):
    """`edited` carries the number, or None if an `optional` box was emptied.

    It grows beyond `width` to show all of its number.
    """

    edited = Signal(object)

    def __init__(self, value: float | None = None, optional: bool = False, width: int = 96) -> None:
        super().__init__()
        self._optional, self._width = optional, width
        self.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.show_value(value)
        self.textEdited.connect(self._check)
        self.editingFinished.connect(self._commit)

    def sizeHint(self) -> QSize:
        widths = (
            width_for(self, text[:_LONGEST]) for text in (self.text(), self.placeholderText())
        )
        return QSize(max(scaled(self._width), *widths), super().minimumSizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def show_value(self, value: float | None) -> None:
        self.value = value
        self.setText("" if value is None else f"{value:,.10g}" if value >= 1e4 else f"{value:.10g}")
        self.setCursorPosition(0)
        self._check()

    def follow(self, value: float | None) -> None:
        """Show a value from elsewhere, unless the user is typing."""
        if not (self.hasFocus() and self.isModified()):
            self.show_value(value)

    def _typed(self) -> float | None:
        value = read_number(self.text(), ".")
        return read_number(self.text(), ",") if value is None else value

    def _check(self) -> bool:
        is_valid = self._typed() is not None or (self._optional and not self.text().strip())
        set_style_flag(self, "invalid", not is_valid and bool(self.text()))
        set_tip(self, "" if is_valid else tr("This is not a number."))
        return is_valid

    def _commit(self) -> None:
        if self.isModified() and self._check():
            self._change(self._typed())
        else:  # The box never shows anything but the value in use.
            self.show_value(self.value)

    def _change(self, value: float | None) -> None:
        self.show_value(value)
        self.edited.emit(value)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        way = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        value = self._typed()
        if way and value is not None:
            step = 10 ** (math.floor(math.log10(abs(value) or 1)) - 1)
            self._change(max(float(f"{value + way * step:.10g}"), 0.0))
        else:
            super().keyPressEvent(event)
