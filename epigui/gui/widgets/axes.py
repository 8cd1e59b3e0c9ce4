"""Plot axes that show whole numbers and dates the way the rest of the program does."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg

from epigui.core.base.messages import number
from epigui.core.data.dataset import to_date
from epigui.report.scales import date_ticks

_LABEL_WIDTH, _LETTER_WIDTH = 95, 7


class PlotAxis(pg.AxisItem):  # type: ignore[misc]
    """With `is_log` its coordinates are powers of ten; with `is_calendar`, days since 1970."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.is_log = self.is_calendar = False
        self._date_length = 10
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=0, tickTextOffset=6, hideOverlappingLabels=False)
        self.setTickDensity(1.6 if orientation == "left" else 1.2)

    def set_scale(self, is_log: bool = False, is_calendar: bool = False) -> None:
        if (is_log, is_calendar) != (self.is_log, self.is_calendar):
            self.is_log, self.is_calendar = is_log, is_calendar
            self.picture = None
            self.update()

    # pyqtgraph lays an axis out afresh even when given what it has, which slows every frame.
    def setTicks(self, ticks: Any) -> None:
        if ticks != self._tickLevels:
            super().setTicks(ticks)

    def setRange(self, low: float, high: float) -> None:
        if [low, high] != getattr(self, "range", None):
            super().setRange(low, high)

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.is_calendar:
            ticks, self._date_length = date_ticks(low, high, max(size / _LABEL_WIDTH, 2))
            return [(1, ticks)]
        if self.is_log and high - low > 1:
            low, high = np.clip([low, high], -300, 300)
            step = np.ceil((high - low) / 8)
            return [(step, list(np.arange(np.ceil(low), high, step)))]
        levels = super().tickValues(low, high, size)
        if self.orientation != "bottom" or not levels:
            return levels
        spacing, values = levels[0]
        widest = max(map(len, self.tickStrings(values, 1.0, spacing)), default=0) + 2
        stride = math.ceil(widest * _LETTER_WIDTH * (high - low) / max(spacing * size, 1e-300))
        return [(spacing, values[:: max(stride, 1)])]

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        if self.is_calendar:
            return [to_date(value).isoformat()[: self._date_length] for value in values]
        if self.is_log:
            return [number(10.0 ** min(value, 300), 3) for value in values]
        return [f"{round(value, 10) + 0.0:,.10g}" for value in values]
