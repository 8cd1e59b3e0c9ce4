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

    def minimumSizeHint(self) -> QSize:
        return QSize(scaled(200), scaled(4 * ROW_HEIGHT))

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self._cover_cut_column()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self._cover_cut_column()

    def _cut_part(self, edge: int) -> QRect:
        """What is seen of the column at this edge, unless that is all of it or fills the view."""
        room, column = self.viewport().rect(), self.columnAt(edge)
        left, width = self.columnViewportPosition(column), self.columnWidth(column)
        seen = QRect(left, 0, width, room.height()) & room
        return seen if column >= 0 and seen.width() < min(width, room.width()) else QRect()

    def _cover_cut_column(self) -> None:
        """Scrolling keeps a column level with one edge, so only one is ever cut."""
        parts = (self._cut_part(edge) for edge in (0, self.viewport().width() - 1))
        seen = max(parts, key=QRect.width).translated(self.viewport().pos())
        self.cover.setVisible(seen.width() > 0)
        seen.setTop(self.frameWidth())
        self.cover.setText("…" if seen.width() > scaled(20) else "")
        self.cover.setGeometry(seen)
        self.cover.raise_()
