"""Lengths that follow the size of the type, and text shortened to fit."""

import re
from bisect import bisect_right

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

_USUAL_TYPE = 10 * 96  # Points, times dots per inch.
_NUMBER = re.compile(r"[-−]?\d(?:[\d.,:/%-]|e[-+]?\d)*")


def type_scale() -> float:
    """1.5 where the system asks for type that is 150% as large."""
    dots = QApplication.primaryScreen().logicalDotsPerInch()
    return max(QApplication.font().pointSizeF() * dots / _USUAL_TYPE, 1.0)


def scaled(pixels: float) -> int:
    return round(pixels * type_scale())


def elided(text: str, metrics: QFontMetrics, width: int) -> str:
    """Ends in "…" if it is too long. A number is kept whole or left out, never cut."""
    if metrics.horizontalAdvance(text) <= width:
        return text
    lengths = range(1, len(text))
    kept = bisect_right(lengths, width, key=lambda n: metrics.horizontalAdvance(text[:n] + "…"))
    for number in _NUMBER.finditer(text):
        if number.start() < kept < number.end():
            kept = number.start()
    return text[:kept] + "…"
