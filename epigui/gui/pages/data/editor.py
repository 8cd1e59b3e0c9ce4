"""A table to type or paste data into."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QTableWidget, QTableWidgetItem, QWidget

from epigui.core.base.messages import EpiGUIError, Message, mark, message, tr
from epigui.core.data.cells import Cell, shown
from epigui.core.data.source import Source, open_rows
from epigui.core.data.table import DataTable
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, column, label
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.sizing import scaled

MAX_CELLS = 10_000
_SPARE_ROWS, _SPARE_COLUMNS = 20, 2


class EditableTable(QTableWidget):
    """Always has empty rows and columns to type into. Its first row is the header."""

    overflowed = Signal()

    def __init__(self, rows: list[list[Cell]]) -> None:
        super().__init__()
        self.horizontalHeader().hide()
        self.horizontalHeader().setDefaultSectionSize(scaled(125))
        self.verticalHeader().setDefaultSectionSize(scaled(28))
        self.put(rows, 0, 0)
        self.cellChanged.connect(self._make_room)

    def _make_room(self, last_row: int, last_column: int) -> None:
        self.setRowCount(max(self.rowCount(), last_row + 1 + _SPARE_ROWS))
        self.setColumnCount(max(self.columnCount(), last_column + 1 + _SPARE_COLUMNS))

    def put(self, rows: list[list[Cell]], top: int, left: int) -> None:
        self._make_room(top + len(rows) - 1, left + max(map(len, rows), default=0) - 1)
        self.blockSignals(True)
        for i, cells in enumerate(rows, top):
            for j, cell in enumerate(cells, left):
                item = QTableWidgetItem(shown(cell))
                item.setData(Qt.ItemDataRole.UserRole, cell)
                self.setItem(i, j, item)
        self.blockSignals(False)

    def _cell(self, i: int, j: int) -> Cell:
        """A spreadsheet's number stays a number until it is typed over."""
        item = self.item(i, j)
        if item is None:
            return ""
        original = item.data(Qt.ItemDataRole.UserRole)
        is_number = isinstance(original, float) and shown(original) == item.text()
        return float(original) if is_number else item.text()

    def cells(self) -> list[list[Cell]]:
        return [
            [self._cell(i, j) for j in range(self.columnCount())] for i in range(self.rowCount())
        ]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            lines = QApplication.clipboard().text().splitlines()
            if sum(line.count("\t") + 1 for line in lines) > MAX_CELLS:
                self.overflowed.emit()
            else:
                rows: list[list[Cell]] = [[*line.split("\t")] for line in lines]
                self.put(rows, max(self.currentRow(), 0), max(self.currentColumn(), 0))
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            for item in self.selectedItems():
                item.setText("")
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.setCurrentCell(self.currentRow() + 1, self.currentColumn())
        else:
            super().keyPressEvent(event)


class TableEditor(QDialog):
    """Stays open, with all that was typed, until the table can be read."""

    def __init__(self, parent: QWidget, original: Source | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Edit a copy of the table") if original else tr("Type in data"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._original = original
        self.source: Source | None = None
        self.sheet = EditableTable(
            _rows(original.originals[0]) if original else [["date", "new cases"]]
        )
        self.sheet.setCurrentCell(1, 0)
        self.banner = Banner()
        self.sheet.overflowed.connect(self._explain_limit)
        self.use_button = button(tr("Use this table"), self._use, primary=True)
        hint = tr("The first row names the columns. Leave a cell empty where the value is missing.")
        body = column(label(hint, "muted", wrap=True), (self.sheet, 1), self.banner)
        cancel = button(tr("Cancel"), self.reject)
        arrange_dialog(self, (680, 560), body, STRETCH, cancel, self.use_button)

    def _explain_limit(self) -> None:
        self.banner.show_messages([too_large_to_edit()], "error")

    def _use(self) -> None:
        try:
            self.source = open_rows(self.sheet.cells(), mark("Typed data"), self._original)
        except EpiGUIError as error:
            self.banner.show_error(error)
        else:
            self.accept()


def _rows(table: DataTable) -> list[list[Cell]]:
    return [
        list(table.headers),
        *([table.cells[c] for c in codes] for codes in table.codes.tolist()),
    ]


def too_large_to_edit() -> Message:
    return message(
        "too_large_to_edit",
        "The editor holds one table of up to {limit} cells. "
        "Larger ones can be opened or pasted whole.",
        limit=float(MAX_CELLS),
    )
