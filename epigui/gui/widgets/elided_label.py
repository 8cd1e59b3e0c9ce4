"""A line of secondary text that gives way, with the whole of it in its tooltip."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from epigui.gui.widgets.basic import leading, set_tip
from epigui.gui.widgets.sizing import elided, scaled


class ElidedLabel(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self._whole = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(leading() | Qt.AlignmentFlag.AlignVCenter)
        self.setProperty("role", "muted")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumSize(QSize(scaled(70), scaled(26)))

    def show_text(self, text: str) -> None:
        self._whole = text
        set_tip(self, text)
        self._shorten()

    def _shorten(self) -> None:
        self.setText(elided(self._whole, self.fontMetrics(), self.width() - 2))

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._shorten()
