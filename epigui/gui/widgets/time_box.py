"""A box for a date, or for a time where the data have no calendar."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QToolTip

from epigui.core.base.messages import EpiGUIError
from epigui.core.data.dataset import time_text
from epigui.core.data.times import parse_time
from epigui.gui.widgets.basic import set_style_flag, set_tip
from epigui.gui.widgets.text_box import TextBox


class TimeBox(TextBox):
    """`edited` carries the time, or None if the box was emptied. Up and Down step by one."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__(maxLength=40)
        self.value: float | None = None
        self._is_calendar = False
        self.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.textEdited.connect(self._check)
        self.editingFinished.connect(self._commit)

    def follow(self, time: float | None, is_calendar: bool, if_empty: str) -> None:
        self._is_calendar = is_calendar
        self.setPlaceholderText(if_empty)
        if not (self.hasFocus() and self.isModified()):
            self._show(time)

    def _show(self, time: float | None) -> None:
        self.value = time
        self.setText("" if time is None else time_text(time, self._is_calendar))
        self._check()

    def _parsed(self, text: str) -> float | None:
        return parse_time(text.strip(), self._is_calendar) if text.strip() else None

    def _check(self) -> bool:
        problem = ""
        try:
            self._parsed(self.text())
        except EpiGUIError as error:
            problem = error.message.text
        set_style_flag(self, "invalid", bool(problem))
        set_tip(self, problem)
        return not problem

    def _commit(self) -> None:
        if self.isModified() and self._check():
            self._change(self._parsed(self.text()))
        else:  # The box never shows anything but the time in use.
            if self.isModified():
                QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), self.toolTip(), self)
            self._show(self.value)

    def _change(self, time: float | None) -> None:
        self._show(time)
        self.edited.emit(time)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        way = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        try:
            time = self._parsed(self.text() or self.placeholderText()) if way else None
        except EpiGUIError:
            time = None
        if way and time is not None:
            self._change(time + way)
        else:
            super().keyPressEvent(event)
