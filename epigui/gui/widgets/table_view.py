"""A file's table on screen. Cells are fetched as they scroll into view, so size does not matter."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView

from epigui.core.data.cells import shown
from epigui.core.data.table import DataTable
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.whole_cells import WholeCellsView

Index = QModelIndex | QPersistentModelIndex
_DISPLAY = Qt.ItemDataRole.DisplayRole
_ROOT = QModelIndex()
_SIZED_COLUMNS = 14


class _Cells(QAbstractTableModel):
    table: DataTable | None = None

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.rows) if self.table else 0

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.headers) if self.table else 0

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == 0 and self.table:  # Comparing with Qt's enum would slow every repaint.
            return shown(self.table.cells[self.table.codes[index.row(), index.column()]])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role != 0 or not self.table:
            return None
        is_column = orientation == Qt.Orientation.Horizontal
        return self.table.headers[section] if is_column else str(self.table.rows[section])


class TableView(WholeCellsView):
    def __init__(self) -> None:
        super().__init__()
        self._cells = _Cells(self)
        self.setLayoutDirection(Qt.LayoutDirection.LeftToRight)  # As the file has it.
        self.setModel(self._cells)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setResizeContentsPrecision(0)
        self.horizontalHeader().setResizeContentsPrecision(0)
        left = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute
        self.horizontalHeader().setDefaultAlignment(left)
        self.horizontalHeader().setStretchLastSection(True)

    def show_table(self, table: DataTable | None) -> None:
        if table is self._cells.table:
            return
        self._cells.beginResetModel()
        self._cells.table = table
        self._cells.endResetModel()
        width = self.fontMetrics().horizontalAdvance
        for i, header in enumerate(table.headers[:_SIZED_COLUMNS] if table else ()):
            texts = [header, *(shown(cell) for cell in (table.samples[i][:8] if table else ()))]
            self.setColumnWidth(i, min(max(map(width, texts)) + 24, scaled(200)))
