"""Pictures of pages, one below another. Only those in view are decoded."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from epigui.core.base.messages import tr

_GAP = 14
_SHAPE = 297 / 210
_WIDEST = 860


class PageView(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.pages: list[bytes] = []
        self._decoded: dict[int, QPixmap] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(tr("Preview"))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.viewport().setAutoFillBackground(False)
        self.verticalScrollBar().setSingleStep(40)

    def _page_size(self) -> QSize:
        width = max(min(self.viewport().width() - 2 * _GAP, _WIDEST), 50)
        return QSize(width, round(width * _SHAPE))

    @property
    def ppi(self) -> float:
        return self._page_size().width() * self.devicePixelRatio() * 25.4 / 210

    def show_pages(self, pages: list[bytes]) -> None:
        self.pages, self._decoded = pages, {}
        self._measure()
        self.viewport().update()

    def _measure(self) -> None:
        height, bar = self.viewport().height(), self.verticalScrollBar()
        bar.setRange(0, max(len(self.pages) * (self._page_size().height() + _GAP) - height, 0))
        bar.setPageStep(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._measure()

    def paintEvent(self, _event: QPaintEvent) -> None:
        size, top = self._page_size(), self.verticalScrollBar().value()
        stride, left = size.height() + _GAP, (self.viewport().width() - size.width()) // 2
        seen = range(
            top // stride, min((top + self.viewport().height()) // stride + 1, len(self.pages))
        )
        self._decoded = {
            i: self._decoded.get(i) or QPixmap.fromImage(QImage.fromData(self.pages[i]))
            for i in seen
        }
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setPen(QColor(128, 128, 128, 90))
            for i, picture in self._decoded.items():
                place = QRect(QPoint(left, i * stride - top), size)
                painter.drawPixmap(place, picture)
                painter.drawRect(place)
