"""The table of many places, which sorts by any column."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from epigui.core.base.messages import tr
from epigui.core.estimators.verdict import DOUBTFUL, SOUND
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.sizing import scaled
from epigui.report.results.places_rows import Row
from epigui.report.results.places_table import Column, table_of

_VERDICT_COLUMN = 1
_UNSORTED = -1
_MANY, _NAME_WIDTH = 40, 150


def style_of(row: Row) -> str:
    return {SOUND: "success", DOUBTFUL: "warning"}.get(row.level, "error")


class PlacesTable(BlockTable):
    sorted = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName(tr("Places"))
        self._theme = theme
        self._given: Sequence[Row] = ()
        self._columns: Sequence[Column] = ()
        self.in_order: Sequence[Row] = ()
        self.rows.tint = self._tint
        header = self.horizontalHeader()
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)

    @property
    def row(self) -> Row | None:
        return self.in_order[self.chosen] if self.chosen < len(self.in_order) else None

    @property
    def sort_column(self) -> Column | None:
        index = self.horizontalHeader().sortIndicatorSection()
        return self._columns[index] if 0 <= index < len(self._columns) else None

    @property
    def whole_height(self) -> int:
        """With every row in view, above a scroll bar."""
        parts = self.horizontalHeader(), self.horizontalScrollBar()
        return self.verticalHeader().length() + sum(p.sizeHint().height() for p in parts) + 4

    def _tint(self, row: int, column: int) -> QColor | None:
        is_verdict = column == _VERDICT_COLUMN and row < len(self.in_order)
        return QColor(self._theme[style_of(self.in_order[row])]) if is_verdict else None

    def show_rows(self, rows: Sequence[Row], columns: Sequence[Column]) -> None:
        self._given, self._columns, self.in_order = rows, columns, ()
        self.horizontalHeader().setSortIndicator(_UNSORTED, Qt.SortOrder.AscendingOrder)
        self._sort()
        self.selectRow(0)

    def _sort(self) -> None:
        """The chosen place stays chosen, and the top of the new order comes into view."""
        chosen, column = self.row, self.sort_column
        is_descending = self.horizontalHeader().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self.in_order = column.ordered(self._given, is_descending) if column else self._given
        self.show_table(table_of(self.in_order, self._columns))
        if len(self.in_order) > _MANY:  # One long name must not push the numbers out of view.
            self.setColumnWidth(0, min(self.columnWidth(0), scaled(_NAME_WIDTH)))
        if chosen in self.in_order:
            self.selectRow(self.in_order.index(chosen))
        self.scrollToTop()
        self.sorted.emit()
