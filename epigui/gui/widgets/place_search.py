"""A drop-down of places that finds a country by its English or its Arabic name."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSortFilterProxyModel
from PySide6.QtWidgets import QComboBox, QCompleter

from epigui.core.base.messages import tr
from epigui.core.data.countries import answers_to
from epigui.gui.widgets.basic import Choice


class _Matches(QSortFilterProxyModel):
    def __init__(self, choice: Choice) -> None:
        super().__init__(choice)
        self._typed = ""
        self.setSourceModel(choice.model())

    def search(self, typed: str) -> None:
        self._typed = typed
        self.invalidate()

    def filterAcceptsRow(self, row: int, parent: QModelIndex | QPersistentModelIndex) -> bool:
        return answers_to(self.sourceModel().index(row, 0, parent).data() or "", self._typed)


def searchable() -> Choice:
    choice = Choice()
    choice.setEditable(True)
    choice.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    matches = _Matches(choice)
    completer = QCompleter(matches, choice)
    completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
    choice.setCompleter(completer)
    box = choice.lineEdit()
    assert box
    box.textEdited.connect(matches.search)
    box.setPlaceholderText(tr("Type to search"))
    return choice
