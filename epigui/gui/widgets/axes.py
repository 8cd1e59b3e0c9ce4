"""Plot axes that show whole numbers and dates the way the rest of the program does."""

from datetime import date
from typing import Any

import numpy as np
import pyqtgraph as pg

from epigui.core.data.dataset import to_date, to_day
from epigui.core.messages import number

_LABEL_WIDTH = 95
_EARLIEST, _LATEST = to_day(date(100, 1, 1)), to_day(date(9000, 1, 1))


class Axis(pg.AxisItem):  # type: ignore[misc]
    """With `is_log` its coordinates are powers of ten; with `is_calendar`, days since 1970."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.is_log = self.is_calendar = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=0, tickTextOffset=6, hideOverlappingLabels=False)
        self.setTickDensity(1.6 if orientation == "left" else 1.2)

    def set_scale(self, is_log: bool = False, is_calendar: bool = False) -> None:
        if (is_log, is_calendar) != (self.is_log, self.is_calendar):
            self.is_log, self.is_calendar = is_log, is_calendar
            self.picture = None
            self.update()

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.is_calendar:
            low, high = np.clip([low, high], _EARLIEST, _LATEST)
            return [_date_ticks(low, high, max(size / _LABEL_WIDTH, 2))]
        if self.is_log and high - low > 1:
            low, high = np.clip([low, high], -300, 300)
            step = np.ceil((high - low) / 8)
            return [(step, list(np.arange(np.ceil(low), high, step)))]
        return super().tickValues(low, high, size)

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        if self.is_calendar:
            length = 4 if spacing >= 360 else 7 if spacing >= 30 else 10
            return [to_date(value).isoformat()[:length] for value in values]
        if self.is_log:
            return [number(10.0 ** min(value, 300), 3) for value in values]
        return [f"{round(value, 10) + 0.0:,.10g}" for value in values]


def _date_ticks(low: float, high: float, room: float) -> tuple[float, list[float]]:
    wanted = (high - low) / room
    for days in (1, 2, 4, 7, 14):
        if days >= wanted:
            return days, list(np.arange(np.ceil(low / days) * days, high, days))
    months = next((m for m in (1, 2, 3, 6, 12, 24, 60, 120, 600) if m * 30.5 >= wanted), 6000)
    first, last = (day.year * 12 + day.month - 1 for day in (to_date(low), to_date(high)))
    counted = range(first + -first % months, last + 1, months)
    days_of = [to_day(date(count // 12, count % 12 + 1, 1)) for count in counted]
    return months * 30, [day for day in days_of if day >= low]
