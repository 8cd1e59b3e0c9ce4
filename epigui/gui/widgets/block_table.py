"""A result's table with rows to choose from. Cells are formatted as they scroll into view."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from epigui.core.base.direction import isolated
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.table_view import Index
from epigui.gui.widgets.whole_cells import WholeCellsView
from epigui.report.blocks import Table, shown
from epigui.report.glossary import term

_ROOT = QModelIndex()
_MEASURED_ROWS = 200
_DISPLAY, _ALIGNMENT = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.TextAlignmentRole.value
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = (
    Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter
)


class _Rows(QAbstractTableModel):
    table = Table("", (), ())
    is_rtl = False
    names: tuple[str, ...] = ()  # Of the rows, where their header is shown.
    tint: Callable[[int, int], QColor | None] | None = None  # A cell's background.

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            text = shown(self.table.rows[index.row()][index.column()])
            return isolated(text) if self.is_rtl else text
        if role == Qt.ItemDataRole.BackgroundRole.value and self.tint:
            return self.tint(index.row(), index.column())
        return _RIGHT if role == _ALIGNMENT and index.column() in self.table.numeric else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self.names[section] if role == _DISPLAY and section < len(self.names) else None
        if role == Qt.ItemDataRole.ToolTipRole.value:
            return term(self.table.columns[section]) or None
        if role not in (_DISPLAY, _ALIGNMENT):
            return None
        if role == _DISPLAY:
            return self.table.columns[section]
        return _RIGHT if section in self.table.numeric else _LEFT


class BlockTable(WholeCellsView):
    row_chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows = _Rows(self)
        self.rows.is_rtl = self.isRightToLeft()
        self.setModel(self.rows)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.horizontalHeader().setResizeContentsPrecision(0)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().currentRowChanged.connect(self.row_chosen)

    @property
    def chosen(self) -> int:
        return max(self.currentIndex().row(), 0)

    def _fit_columns(self) -> None:
        """A number is never cut short; the table scrolls instead."""
        table, width = self.rows.table, self.fontMetrics().horizontalAdvance
        for i, title in enumerate(table.columns):
            rows = table.rows[:: max(len(table.rows) // _MEASURED_ROWS, 1)]
            longest = sorted({shown(line[i]) for line in rows}, key=len)[-4:]
            self.setColumnWidth(i, min(max(map(width, [title, *longest])) + 22, scaled(320)))

    def show_table(self, table: Table) -> None:
        """The chosen row stays chosen."""
        old, row = self.rows.table, self.chosen
        if (old.columns, len(old.rows)) == (table.columns, len(table.rows)):
            self.rows.table = table
            self._fit_columns()
            self.viewport().update()
            return
        self.rows.beginResetModel()
        self.rows.table = table
        self.rows.endResetModel()
        self._fit_columns()
        self.selectRow(row if row < len(table.rows) else 0)
