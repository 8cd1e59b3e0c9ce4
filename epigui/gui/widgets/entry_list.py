"""The project's results as a list."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from epigui.core.base.messages import tr
from epigui.core.project.contents import Entry
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import rich_tip
from epigui.report.naming import title_of


def entry_item(services: Services, entry: Entry) -> QListWidgetItem:
    title = title_of(entry)
    item = QListWidgetItem(title)
    item.setData(Qt.ItemDataRole.UserRole, entry.number)
    item.setToolTip(rich_tip(title))
    if services.project.current.is_outdated(entry):
        item.setIcon(services.theme.icon("alert", "#D99100"))
        item.setToolTip(rich_tip(title + "\n" + tr("The data have changed since.")))
    return item


class EntryList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setObjectName("entries")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()  # To wish for more would make a short page scroll.

    @property
    def numbers(self) -> list[int]:
        return [self.item(i).data(Qt.ItemDataRole.UserRole) for i in range(self.count())]

    @property
    def chosen(self) -> int:
        return self.numbers[self.currentRow()] if self.currentRow() >= 0 else 0

    def show_items(self, items: Sequence[QListWidgetItem], chosen: int) -> None:
        place, position = self.currentRow(), self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        for item in items:
            self.addItem(item)
        self.verticalScrollBar().setValue(position)
        nearest = min(max(place, 0), len(items) - 1)
        self.setCurrentRow(self.numbers.index(chosen) if chosen in self.numbers else nearest)
        self.blockSignals(False)
