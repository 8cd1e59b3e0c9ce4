"""The line at the foot of the window. A message that is too long is whole in its tooltip."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QStatusBar, QStyle, QWidget

from epigui.gui.widgets.basic import leading, set_tip
from epigui.gui.widgets.sizing import elided, scaled

_MARGIN = 14


class StatusBar(QStatusBar):
    def __init__(self, progress: QWidget) -> None:
        super().__init__(sizeGripEnabled=False)
        self._progress = progress
        self.addPermanentWidget(progress)
        self.setFixedHeight(scaled(28))
        self.messageChanged.connect(self._explain)

    def _explain(self, message: str) -> None:
        set_tip(self, message)

    def paintEvent(self, _event: QPaintEvent) -> None:
        taken = self._progress.width() + _MARGIN if self._progress.isVisible() else 0
        area = self.rect().adjusted(_MARGIN, 0, -_MARGIN - taken, 0)
        text = elided(self.currentMessage(), self.fontMetrics(), area.width())
        flags = (leading() | Qt.AlignmentFlag.AlignVCenter).value | Qt.TextFlag.TextSingleLine.value
        with QPainter(self) as painter:
            painter.drawText(
                QStyle.visualRect(self.layoutDirection(), self.rect(), area), flags, text
            )
