"""The help, which needs no network."""

import tomllib
from functools import cache
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import tr
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import card, row
from epigui.gui.widgets.document_view import BlockText
from epigui.report.blocks import Paragraph, Table
from epigui.report.glossary import TERMS

SYMBOLS = "symbols"


@cache
def topics() -> dict[str, dict[str, Any]]:
    return tomllib.loads((RESOURCES / "help.toml").read_text(encoding="utf-8"))


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Help"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.topics, self.text = QListWidget(), BlockText(theme)
        self.topics.setObjectName("entries")
        self.topics.setFixedWidth(190)
        self._keys = [*topics(), SYMBOLS]
        self.topics.addItems([*(tr(topic["title"]) for topic in topics().values()), tr("Symbols")])
        self.topics.currentRowChanged.connect(self._show)
        self.setLayout(row(self.topics, (card(row(self.text)), 1), margin=12))
        self.resize(860, 580)

    def show_topic(self, key: str) -> None:
        self.topics.setCurrentRow(self._keys.index(key))
        self.show()
        self.raise_()

    def _show(self, place: int) -> None:
        if topic := topics().get(self._keys[place]):
            parts = (Paragraph(tr(text), tr(title)) for title, text in topic["parts"])
            self.text.show_blocks((Paragraph(tr(topic["lead"])), *parts))
        else:
            rows = [(tr(name), tr(meaning)) for name, meaning in TERMS.items()]
            self.text.show_blocks((Table(tr("Symbols"), ("", ""), rows),))
        self.text.verticalScrollBar().setValue(0)
