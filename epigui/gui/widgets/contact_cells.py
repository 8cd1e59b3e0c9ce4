"""Groups as the cells of a table: a name, a population, then the contacts with each group."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QColor

from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, number, titled, tr
from epigui.core.data.numbers import read_number
from epigui.core.groups.editing import matrix_of, with_contacts, with_people
from epigui.core.groups.groups import EVERYWHERE, MAX_GROUPS, SETTINGS, Groups
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import rich_tip
from epigui.gui.widgets.table_view import Index
from epigui.report.results.data import group_title

NAME, POPULATION, FIRST_CONTACT = range(3)
_ROOT = QModelIndex()
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_RIGHT = _Align.AlignRight | _Align.AlignAbsolute | _Align.AlignVCenter
_LEADING = _Align.AlignLeft | _Align.AlignVCenter
# The colour of the most contacts, on a light and on a dark background.
_STRONGEST = ("#5A9FF0", "#2563C4")


def _short(value: float) -> str:
    """Never a zero for contacts that there are."""
    if 0 < value < 0.005:
        return "<0.01"
    if value == 0 or value >= 99.95:
        return f"{value:.0f}"
    return f"{value:.2f}" if value < 9.995 else f"{value:.1f}"


def _typed_number(text: str, is_population: bool) -> float:
    """Nobody has a thousand contacts, so a comma among them is a decimal one."""
    marks = ".," if is_population or "," not in text else ","
    value = next((v for mark in marks if (v := read_number(text, mark)) is not None), None)
    if value is None:
        raise InputError("not_a_number", "“{text}” is not a number.", text=text[:40])
    return value


class ContactCells(QAbstractTableModel):
    """It only shows groups. What is typed comes back as `edited` groups, or is `refused`."""

    edited = Signal(object)
    refused = Signal(object)

    def __init__(self, parent: QObject, theme: Theme, groups: Groups) -> None:
        super().__init__(parent)
        self._theme = theme
        self._hold(groups, EVERYWHERE)

    def _hold(self, groups: Groups, setting: str) -> None:
        self.groups, self.setting = groups, setting
        self.matrix = matrix_of(groups, setting)
        self._most = float(self.matrix.max()) or 1.0

    def show_groups(self, groups: Groups, setting: str) -> None:
        """The current cell stays, unless the number of groups changes."""
        if len(groups) != len(self.groups):
            self.beginResetModel()
            self._hold(groups, setting)
            self.endResetModel()
            return
        self._hold(groups, setting)
        last = self.columnCount() - 1
        self.dataChanged.emit(self.index(0, 0), self.index(len(groups) - 1, last))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.groups)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return FIRST_CONTACT + len(self.groups)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        is_fixed = index.column() == NAME and self.groups.is_shipped  # The breaks name them.
        return flags if is_fixed else flags | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return {NAME: _LEADING, POPULATION: _RIGHT}.get(section)
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        title = (
            (tr("Group"), tr("Population"))[section]
            if section < FIRST_CONTACT
            else group_title(self.groups.names[section - FIRST_CONTACT])
        )
        return title if role == _Role.DisplayRole else rich_tip(title)

    def data(self, index: Index, role: int = 0) -> Any:
        row, column = index.row(), index.column()
        match role:
            case _Role.DisplayRole:
                return group_title(self._text(row, column))
            case _Role.EditRole:
                return self._full_text(row, column)
            case _Role.TextAlignmentRole:
                return {NAME: _LEADING, POPULATION: _RIGHT}.get(column, _Align.AlignCenter)
            case _Role.ToolTipRole:
                return rich_tip(self.sentence(row, column))
            case _Role.AccessibleDescriptionRole:
                return self.sentence(row, column)
            case _Role.BackgroundRole if column >= FIRST_CONTACT:
                return self._colour(float(self.matrix[row, column - FIRST_CONTACT]))
        return None

    def _text(self, row: int, column: int) -> str:
        if column == NAME:
            return self.groups.names[row]
        if column == POPULATION:
            return number(self.groups.populations[row])
        return _short(float(self.matrix[row, column - FIRST_CONTACT]))

    def _full_text(self, row: int, column: int) -> str:
        if column == NAME:
            return self.groups.names[row]
        if column == POPULATION:
            return f"{self.groups.populations[row]:.12g}"
        return f"{self.matrix[row, column - FIRST_CONTACT]:.4g}"

    def _colour(self, value: float) -> QColor:
        """By the square root, or the diagonal would leave all else blank."""
        weight = (value / self._most) ** 0.5
        low, high = QColor(self._theme["surface"]), QColor(_STRONGEST[self._theme.dark])
        return QColor(
            round(low.red() + weight * (high.red() - low.red())),
            round(low.green() + weight * (high.green() - low.green())),
            round(low.blue() + weight * (high.blue() - low.blue())),
        )

    def sentence(self, row: int, column: int) -> str:
        """What a cell says, with its direction spelt out."""
        text = self._sentence(row, column)
        return text if self.setting == EVERYWHERE else titled(tr(SETTINGS[self.setting]), text)

    def _sentence(self, row: int, column: int) -> str:
        names, total = self.groups.names, number(float(self.matrix[row].sum()), 3)
        if column < FIRST_CONTACT:
            text = tr("A person in “{group}” has {total} contacts a day.")
            return text.format(group=names[row], total=total)
        text = tr("A person in “{group}” has {total} contacts a day, {count} of them in “{other}”.")
        other = column - FIRST_CONTACT
        count = number(float(self.matrix[row, other]), 3)
        return text.format(group=names[row], total=total, count=count, other=names[other])

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        """A cell that was only opened keeps its unrounded number."""
        if str(value) != self._full_text(index.row(), index.column()):
            self.put([[str(value)]], index.row(), index.column())
        return True

    def put(self, block: Sequence[Sequence[str]], top: int, left: int) -> None:
        """Typed or pasted cells: all of them, or none."""
        self.change(lambda: self._with_block(block, top, left))

    def change(self, make: Callable[[], Groups]) -> None:
        try:
            groups = make()
        except InputError as error:
            self.refused.emit(error)
        else:
            self.edited.emit(groups)

    def _with_block(self, block: Sequence[Sequence[str]], top: int, left: int) -> Groups:
        groups = self.groups
        # Names with their populations may add groups.
        adds = left == NAME and not groups.is_shipped and min(map(len, block)) > POPULATION
        count = min(max(len(groups), (top + len(block)) * adds), MAX_GROUPS)
        if top + len(block) > count or left + max(map(len, block)) > FIRST_CONTACT + count:
            raise InputError(
                "paste_too_large",
                "What was pasted does not fit here. Choose its first cell, and paste again.",
            )
        names, sizes = dict(enumerate(groups.names)), dict(enumerate(groups.populations))
        contacts = {}
        for row, texts in enumerate(block, top):
            for column, text in enumerate(texts, left):
                if column == NAME and not groups.is_shipped:
                    names[row] = " ".join(undirected(text).split())
                elif column == POPULATION:
                    sizes[row] = _typed_number(text, is_population=True)
                elif column != NAME:
                    contacts[row, column - FIRST_CONTACT] = _typed_number(text, is_population=False)
        if left < FIRST_CONTACT:
            groups = with_people(groups, list(names.values()), list(sizes.values()))
        return with_contacts(groups, self.setting, contacts) if contacts else groups
