"""Tables that never show part of a number as if it were all of it."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QLabel, QTableView

from epigui.gui.widgets.sizing import scaled

ROW_HEIGHT = 24


class WholeCellsView(QTableView):
    """The column that the edge would cut is covered by "…" until it is scrolled into view."""

    def __init__(self) -> None:
        super().__init__()
        self.cover = QLabel("…", self)
        self.cover.setObjectName("cover")
        self.cover.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.cover.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.cover.hide()
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerItem)
        self.verticalHeader().setDefaultSectionSize(scaled(ROW_HEIGHT))
        # Qt's own least width is that of the font's widest glyph, a whole Arabic phrase.
        self.horizontalHeader().setMinimumSectionSize(scaled(ROW_HEIGHT))
        self.horizontalHeader().sectionResized.connect(self._cover_cut_column)
        self.horizontalScrollBar().valueChanged.connect(self._cover_cut_column)

    def minimumSizeHint(self) -> QSize:
        return QSize(scaled(200), scaled(4 * ROW_HEIGHT))

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self._cover_cut_column()

    def _cover_cut_column(self) -> None:
        room, is_rtl = self.viewport().rect(), self.isRightToLeft()
        last = self.columnAt(room.left() if is_rtl else room.right())
        cells = QRect(self.columnViewportPosition(last), 0, self.columnWidth(last), room.height())
        seen = cells & room
        is_cut = last >= 0 and seen.width() < min(cells.width(), room.width())
        seen.translate(self.viewport().pos())
        seen.setTop(self.frameWidth())
        self.cover.setText("…" if seen.width() > scaled(20) else "")
        self.cover.setGeometry(seen)
        self.cover.setVisible(is_cut)
        self.cover.raise_()
