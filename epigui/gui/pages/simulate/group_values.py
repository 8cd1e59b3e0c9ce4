"""Parameters and initial values that differ by group, as a table."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QHeaderView, QWidget

from epigui.core.base.direction import isolated
from epigui.core.base.messages import EpiGUIError, InputError, number, tr
from epigui.core.data.numbers import read_number
from epigui.core.groups.groups import in_group
from epigui.core.models.settings import complete, defaults
from epigui.core.models.splitting import contact_parameters
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, column, label, rich_tip
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.table_view import Index
from epigui.gui.widgets.whole_cells import WholeCellsView
from epigui.report.glossary import explanation
from epigui.report.results.interventions import parameter_title

_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole


class _Values(QAbstractTableModel):
    """A row a group. A cell without a value of its own shows the shared one, in grey."""

    refused = Signal(object)

    def __init__(self, parent: QObject, services: Services, lab: Lab) -> None:
        super().__init__(parent)
        self._lab, self._theme, model = lab, services.theme, lab.spec.model
        assert model.groups
        self._model, self._groups = model, model.groups
        others = [name for name in model.compartment_names if name != model.susceptible]
        factors = contact_parameters(model)
        own = [p.name for p in model.parameters if p.name not in factors]
        self.names = [*own, *others, *factors]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._groups)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.names)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def name_at(self, line: int, place: int) -> str:
        return in_group(self.names[place], self._groups.names[line])

    def _shared(self, line: int, name: str) -> float:
        model, given = self._model, self._lab.spec.values
        if name not in model.compartment_names:
            return self._lab.value(name)
        is_seeded = given.keys() & model.in_groups(*model.infected)
        total = given.get(name, 0.0 if is_seeded else defaults(model)[name])
        return float(total * self._groups.shares[line])

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        own = self._lab.spec.values.get(self.name_at(index.row(), index.column()))
        if role == _ROLE.DisplayRole:
            return number(
                self._shared(index.row(), self.names[index.column()]) if own is None else own
            )
        if role == _ROLE.EditRole:
            return "" if own is None else f"{own:.10g}"
        if role == _ROLE.FontRole and own is not None:
            bold = QApplication.font()
            bold.setBold(True)
            return bold
        if role == _ROLE.ForegroundRole:
            return QColor(self._theme["muted" if own is None else "text"])
        return Qt.AlignmentFlag.AlignCenter if role == _ROLE.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return isolated(self._groups.names[section]) if role == _ROLE.DisplayRole else None
        if role == _ROLE.ToolTipRole:
            return rich_tip(explanation(self._model, self.names[section]))
        title = parameter_title(self._model, self.names[section])
        return isolated(title) if role == _ROLE.DisplayRole else None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        return self.enter({(index.row(), index.column()): str(value)})

    def enter(self, texts: dict[tuple[int, int], str]) -> bool:
        """All of them, or none. An empty text gives the group the shared value again."""
        values = dict(self._lab.spec.values)
        try:
            for cell, text in texts.items():
                name = self.name_at(*cell)
                if text.strip():
                    values[name] = _number(text)
                else:
                    values.pop(name, None)
            complete(self._model, values)
        except EpiGUIError as error:
            self.refused.emit(error)
            return False
        self._lab.edit(values=values)
        self.dataChanged.emit(
            self.index(0, 0), self.index(self.rowCount() - 1, len(self.names) - 1)
        )
        return True


def _number(text: str) -> float:
    for mark in ".,":
        if (value := read_number(text, mark)) is not None:
            return value
    raise InputError("not_a_number", "“{text}” is not a number", text=text[:40])


class _Table(WholeCellsView):
    """It takes a block of cells from a spreadsheet, and Delete empties those chosen."""

    def __init__(self, values: _Values) -> None:
        super().__init__()
        self.values = values
        self.setModel(values)
        self.horizontalHeader().setMinimumSectionSize(scaled(84))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        first, values = self.currentIndex(), self.values
        if event.matches(QKeySequence.StandardKey.Paste) and first.isValid():
            lines = QApplication.clipboard().text().splitlines()[: values.rowCount() - first.row()]
            values.enter(
                {
                    (line, place): text
                    for line, cells in enumerate(lines, first.row())
                    for place, text in enumerate(cells.split("\t"), first.column())
                    if place < values.columnCount()
                }
            )
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            values.enter({(cell.row(), cell.column()): "" for cell in self.selectedIndexes()})
        else:
            super().keyPressEvent(event)


class GroupValuesDialog(QDialog):
    """The curves behind it follow each value."""

    def __init__(self, parent: QWidget, services: Services, lab: Lab) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Values by group"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.values = _Values(self, services, lab)
        self.table, self.banner = _Table(self.values), Banner()
        self.values.refused.connect(self.banner.show_error)
        self.values.dataChanged.connect(lambda: self.banner.show_messages())
        hint = tr(
            "Type a group's own value, or paste a column. Grey values follow the sliders, and "
            "Delete brings them back. A group's β is its own risk of infection at a contact."
        )
        self.close_button = button(tr("Close"), self.accept, primary=True)
        body = column(label(hint, "muted", wrap=True), (self.table, 1), self.banner)
        size = 860, min(190 + 31 * self.values.rowCount(), 640)
        arrange_dialog(self, size, body, STRETCH, self.close_button)
        lab.replaced.connect(self.reject)  # Its groups may be gone.
