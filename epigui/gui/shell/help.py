"""The help, which needs no network."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from epigui.core.base.messages import tr
from epigui.gui.shell.help_topics import topics
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import card, row
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.document_view import BlockText
from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import Paragraph, Table
from epigui.report.glossary import TERMS

SYMBOLS = "symbols"


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Help"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.topics, self.text = QListWidget(), BlockText(theme)
        self.topics.setObjectName("entries")
        self.topics.setFixedWidth(scaled(190))
        self.topics.setWordWrap(True)
        self._keys = [*topics(), SYMBOLS]
        self.topics.addItems([*(tr(topic["title"]) for topic in topics().values()), tr("Symbols")])
        self.topics.currentRowChanged.connect(self._show)
        arrange_dialog(self, (860, 580), row(self.topics, (card(row(self.text)), 1)))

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
