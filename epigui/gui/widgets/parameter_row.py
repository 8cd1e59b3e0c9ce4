"""A parameter's symbol, meaning, slider, number box and unit."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from epigui.gui.widgets.basic import column, label, row
from epigui.gui.widgets.number_box import NumberBox

_TICKS = 400


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling a panel must not change its settings.


class ParameterRow(QWidget):
    """A typed value may lie beyond the slider's span."""

    edited = Signal(float)

    def __init__(
        self, symbol: str, meaning: str, unit: str, span: tuple[float, float], people: bool = False
    ) -> None:
        """Numbers of `people` are whole, and slide on a log scale."""
        super().__init__()
        self._span = span
        self._people = people
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setLayoutDirection(Qt.LayoutDirection.LeftToRight)  # As on a number line.
        self.slider.setRange(0, _TICKS)
        self.slider.setSingleStep(2)
        self.slider.setPageStep(_TICKS // 10)
        self.box = NumberBox(width=92)
        for widget in (self.slider, self.box):
            widget.setAccessibleName(f"{symbol} {meaning}")
        described = label(meaning, wrap=True)
        self._unit_text, self.unit = unit, label(unit, "muted")
        symbols = [label(symbol, "symbol")] if symbol else []
        heading = row(*symbols, (described, 1), self.unit, spacing=7)
        self.setLayout(column(heading, row((self.slider, 1), self.box), spacing=1))
        self.slider.valueChanged.connect(self._slid)
        self.box.edited.connect(self._typed)

    def _scaled(self, value: float) -> float:
        return math.log1p(max(value, 0.0)) if self._people else value

    def show_value(self, value: float) -> None:
        self.box.follow(value)
        low, high = map(self._scaled, self._span)
        self.slider.blockSignals(True)
        self.slider.setValue(
            round(_TICKS * min(max((self._scaled(value) - low) / (high - low), 0), 1))
        )
        self.slider.blockSignals(False)

    def show_remark(self, text: str) -> None:
        """In the place of the unit."""
        self.unit.setText(text or self._unit_text)

    def follow(self, value: float) -> None:
        if value != self.box.value:
            self.show_value(value)

    def _slid(self, position: int) -> None:
        low, high = map(self._scaled, self._span)
        value = low + (high - low) * position / _TICKS
        value = round(float(f"{math.expm1(value):.2g}")) if self._people else float(f"{value:.4g}")
        self.box.show_value(value)
        self.edited.emit(value)

    def _typed(self, value: float) -> None:
        self.show_value(value)
        self.edited.emit(value)
