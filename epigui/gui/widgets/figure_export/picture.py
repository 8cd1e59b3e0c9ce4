"""The preview: an exported picture, as large as there is room for."""

from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.core.base.messages import tr
from epigui.gui.shell.theme import Theme


def as_qt_image(image: Any) -> QImage:
    """From one of Pillow's. It is plain data, which a job may make."""
    pixels, form = image.convert("RGB").tobytes(), QImage.Format.Format_RGB888
    shared = QImage(pixels, image.width, image.height, 3 * image.width, form)
    return shared.convertToFormat(QImage.Format.Format_RGB32)


class Picture(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.image = QImage()
        self._scaled = QImage()
        self._is_current = True
        self.setAccessibleName(tr("Preview"))
        self.setMinimumSize(220, 140)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_image(self, image: QImage) -> None:
        self.image, self._scaled, self._is_current = image, QImage(), True
        self.update()

    def fade(self) -> None:
        """It no longer shows what the settings ask for."""
        self._is_current = False
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        ratio, room = self.devicePixelRatioF(), self.size() - QSize(4, 4)
        size = self.image.size().scaled(room * ratio, Qt.AspectRatioMode.KeepAspectRatio)
        if self._scaled.size() != size:  # A painter's own scaling would drop thin lines.
            smooth = Qt.TransformationMode.SmoothTransformation
            self._scaled = self.image.scaled(size, Qt.AspectRatioMode.IgnoreAspectRatio, smooth)
        width, height = size.width() / ratio, size.height() / ratio
        area = QRectF((self.width() - width) // 2, (self.height() - height) // 2, width, height)
        with QPainter(self) as painter:
            painter.setOpacity(1.0 if self._is_current else 0.25)
            painter.drawImage(area, self._scaled)
            painter.setPen(QColor(self._theme["edge"]))
            painter.drawRect(area.adjusted(-1, -1, 0, 0))
