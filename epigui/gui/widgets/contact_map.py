"""A heat map of contacts that can be typed into, beside the groups and their populations."""

from PySide6.QtCore import QModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QGridLayout,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from epigui.core.base.messages import number, tr
from epigui.core.groups.groups import Groups
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import as_formula, label, row
from epigui.gui.widgets.contact_cells import FIRST_CONTACT, NAME, POPULATION, ContactCells
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.table_view import Index
from epigui.gui.widgets.whole_cells import WholeCellsView

_LOWEST_ROW, _HIGHEST_ROW = 22, 72
_WIDEST_NAME, _WIDEST_CELL = 170, 260


class _Outlining(QStyledItemDelegate):
    """The current cell gets an outline, since a highlight would hide its colour."""

    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent)
        self._theme = theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        plain, states = QStyleOptionViewItem(option), QStyle.StateFlag
        plain.state &= ~(states.State_Selected | states.State_HasFocus | states.State_MouseOver)
        super().paint(painter, plain, index)
        if option.state & states.State_Selected:
            painter.save()
            painter.setPen(QPen(QColor(self._theme["text"]), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = QLineEdit(parent)
        if index.column() != NAME:
            as_formula(box)
            box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        return box


class _View(WholeCellsView):
    resized = Signal()

    def __init__(self, cells: ContactCells, theme: Theme, name: str) -> None:
        super().__init__()
        self._cells = cells
        self.setObjectName("contacts")
        self.setAccessibleName(name)
        self.setModel(cells)
        self.setItemDelegate(_Outlining(self, theme))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(scaled(_LOWEST_ROW))
        header = self.horizontalHeader()
        header.setMinimumSectionSize(scaled(_LOWEST_ROW))
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setSectionResizeMode(header.ResizeMode.Fixed)
        header.setTextElideMode(Qt.TextElideMode.ElideRight)
        header.setFixedHeight(scaled(28))

    def minimumSizeHint(self) -> QSize:
        return QSize(scaled(100), scaled(42 + 5 * _LOWEST_ROW))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Paste) and current.isValid():
            lines = QApplication.clipboard().text().splitlines()
            if block := [line.rstrip("\t").split("\t") for line in lines if line.strip()]:
                self._cells.put(block, current.row(), current.column())
        else:
            super().keyPressEvent(event)


class ContactMap(QWidget):
    """Two views of one table, so that the names stay in sight as the contacts scroll."""

    def __init__(self, theme: Theme, groups: Groups) -> None:
        super().__init__()
        self.cells = ContactCells(self, theme, groups)
        rows, columns = tr("Each person in…"), tr("…has this many contacts a day with people in:")
        self.people, self.contacts = (
            _View(self.cells, theme, rows),
            _View(self.cells, theme, columns),
        )
        self.people.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        left, right = self.people.verticalScrollBar(), self.contacts.verticalScrollBar()
        left.valueChanged.connect(right.setValue)
        right.valueChanged.connect(left.setValue)
        for view in (self.people, self.contacts):
            view.selectionModel().currentChanged.connect(self._follow)
        self.readout = label(role="muted", wrap=True)
        self._current = (0, FIRST_CONTACT + 1)  # Off the diagonal, the readout shows the direction.
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.addWidget(label(rows, "question"), 0, 0)
        grid.addWidget(label(columns, "question"), 0, 1)
        grid.addWidget(self.people, 1, 0)
        grid.addWidget(self.contacts, 1, 1)
        hint = label(tr("Double-click a cell to change it."), "muted")
        grid.addLayout(row((self.readout, 1), hint), 2, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)
        self.contacts.resized.connect(self._fit, Qt.ConnectionType.QueuedConnection)

    @property
    def current_row(self) -> int:
        return self._current[0]

    def show_groups(self, groups: Groups, setting: str) -> None:
        self.cells.show_groups(groups, setting)
        self._fit()
        last = len(groups) - 1
        self.choose_cell(min(self._current[0], last), min(self._current[1], FIRST_CONTACT + last))

    def choose_cell(self, group: int, column: int) -> None:
        view = self.people if column < FIRST_CONTACT else self.contacts
        view.setCurrentIndex(self.cells.index(group, column))
        self._follow(self.cells.index(group, column))

    def _follow(self, index: QModelIndex) -> None:
        if index.isValid():
            self._current = index.row(), index.column()
            (self.contacts if index.column() < FIRST_CONTACT else self.people).clearSelection()
            self.readout.setText(self.cells.sentence(*self._current))

    def _fit(self) -> None:
        """Cells fill the room. A number is never cut short; the map scrolls instead."""
        groups, width = self.cells.groups, self.fontMetrics().horizontalAdvance
        name = max(map(width, groups.names))
        size = width(number(max(groups.populations)))
        widths = {
            NAME: min(max(name, width(tr("Group"))) + 18, scaled(_WIDEST_NAME)),
            POPULATION: max(size, width(tr("Population"))) + 18,
        }
        self.people.setFixedWidth(sum(widths.values()) + 2 * self.people.frameWidth())
        if layout := self.layout():
            layout.activate()
        room, count = self.contacts.maximumViewportSize(), len(groups)
        bar = self.contacts.verticalScrollBar().sizeHint().width()
        narrowest = min(max(name, width("<0.01")) + 8, scaled(110))
        lowest = scaled(_LOWEST_ROW)
        across = room.width() - bar * (count * lowest > room.height())
        scrolls = count * narrowest > across
        height = min(max((room.height() - bar * scrolls) // count, lowest), _HIGHEST_ROW)
        cell = min(max(across // count, narrowest), _WIDEST_CELL)
        policy = Qt.ScrollBarPolicy
        for view in (self.people, self.contacts):
            # On both or on neither, so that their rows stay level.
            view.setHorizontalScrollBarPolicy(
                policy.ScrollBarAlwaysOn if scrolls else policy.ScrollBarAlwaysOff
            )
            view.verticalHeader().setDefaultSectionSize(height)
            for column in range(self.cells.columnCount()):
                view.setColumnHidden(column, (column in widths) != (view is self.people))
                view.setColumnWidth(column, widths.get(column, cell))
