"""Places to tick, with a search."""

from collections.abc import Collection, Sequence
from itertools import compress

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from epigui.core.base.messages import tr
from epigui.core.data.cells import folded
from epigui.core.data.countries import answers_to, names_of_place, place_titles
from epigui.gui.widgets.basic import button, column, row
from epigui.gui.widgets.text_box import TextBox


def _tick(item: QListWidgetItem, is_ticked: bool) -> None:
    item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)


def _is_ticked(item: QListWidgetItem) -> bool:
    return item.checkState() == Qt.CheckState.Checked


class _TickList(QListWidget):
    """A click anywhere on a row ticks it, not only one on its small box."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        item = self.itemAt(event.position().toPoint())
        if item and event.button() == Qt.MouseButton.LeftButton:
            self.setCurrentItem(item)
            _tick(item, not _is_ticked(item))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Qt would tick the box a second time."""


class _Search(TextBox):
    """Its Enter is not the dialog's."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.accept()


class PlaceList(QWidget):
    changed = Signal()

    def __init__(self, names: Sequence[str], ticked: Collection[str]) -> None:
        super().__init__()
        self.search, self.list = _Search(), _TickList()
        self.search.setPlaceholderText(tr("Type a name; Enter ticks it"))
        self.search.setAccessibleName(tr("Find a place"))
        self.list.setObjectName("entries")
        self.list.setAccessibleName(tr("Places"))
        self.list.setUniformItemSizes(True)
        titles = place_titles(names)
        self._names = list(titles)
        self._items = [QListWidgetItem(title, self.list) for title in titles.values()]
        for name, item in zip(self._names, self._items, strict=True):
            _tick(item, name in ticked)
        if first := next(filter(_is_ticked, self._items), None):
            self.list.setCurrentItem(first)
        self.all_button = button(tr("All"), lambda: self._tick_shown(True))
        self.none_button = button(tr("None"), lambda: self._tick_shown(False))
        self.setLayout(
            column(row((self.search, 1), self.all_button, self.none_button), (self.list, 1))
        )
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._tick_found)
        self.list.itemChanged.connect(self.changed)

    @property
    def ticked(self) -> list[str]:
        return list(compress(self._names, map(_is_ticked, self._items)))

    def _shown(self) -> list[QListWidgetItem]:
        return [item for item in self._items if not item.isHidden()]

    def _filter(self, text: str) -> None:
        for item in self._items:
            item.setHidden(not answers_to(item.text(), text))

    def _tick_shown(self, is_ticked: bool) -> None:
        with QSignalBlocker(self.list):
            for item in self._shown():
                _tick(item, is_ticked)
        self.changed.emit()

    def _tick_found(self) -> None:
        """That very name, or else the first that begins so: "Niger" is not Nigeria."""
        typed = folded(self.search.text().strip())

        def distance(item: QListWidgetItem) -> tuple[bool, bool]:
            names = names_of_place(item.text())
            return typed not in names, not any(name.startswith(typed) for name in names)

        if typed and (best := min(self._shown(), key=distance, default=None)):
            _tick(best, True)
            self.search.clear()
            self.list.setCurrentItem(best)
