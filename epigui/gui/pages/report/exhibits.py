"""One result's tables and figures, to tick, move and recaption."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QSizePolicy, QTextEdit, QWidget

from epigui.core.base.direction import undirected, with_marks
from epigui.core.base.messages import tr
from epigui.core.project.arrangement import Arrangement
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import STRETCH, button, column, label, rich_tip, row, tool
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.report.blocks import Figure, ModelSketch, Table
from epigui.report.selection import Choice

_ICONS = {Table: "table", Figure: "chart-line", ModelSketch: "sitemap-outline"}


def fill_height(widget: QWidget, lines: int) -> None:
    """It takes the room that there is, and asks for so many lines only."""
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    widget.setMinimumHeight(lines * widget.fontMetrics().height())


class CaptionDialog(QDialog):
    chosen = Signal(str)  # Empty for the automatic caption.

    def __init__(self, parent: QWidget, choice: Choice) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Caption"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._automatic = with_marks(choice.automatic_caption)  # Or dates would be turned round.
        self.text = QTextEdit(tabChangesFocus=True, acceptRichText=False)
        self.text.setPlainText(with_marks(choice.caption))
        fill_height(self.text, 3)
        self.text.setAccessibleName(tr("Caption"))
        self.automatic_button = button(
            tr("Automatic caption"), partial(self.text.setPlainText, self._automatic)
        )
        self.apply_button = button(tr("Apply"), self._apply, primary=True)
        hint = tr("The report adds the number. Your own caption stays the same in every language.")
        cancel = button(tr("Cancel"), self.reject)
        body = column((self.text, 1), label(hint, "muted", wrap=True))
        arrange_dialog(
            self, (560, 240), body, self.automatic_button, STRETCH, cancel, self.apply_button
        )

    def _apply(self) -> None:
        text = undirected(self.text.toPlainText())
        self.chosen.emit("" if text.split() == undirected(self._automatic).split() else text)
        self.accept()


class Exhibits(QWidget):
    arranged = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._arrangement = theme, Arrangement()
        self.choices: list[Choice] = []
        self.list = QListWidget()
        self.list.setObjectName("entries")
        self.list.setWordWrap(True)
        fill_height(self.list, 3)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(self.list.ScrollMode.ScrollPerPixel)
        self.list.setAccessibleName(tr("Tables and figures"))
        self.up_button = tool("", tr("Move up"), partial(self._move, -1))
        self.down_button = tool("", tr("Move down"), partial(self._move, 1))
        self.caption_button = tool("", tr("Change the caption"), self._recaption)
        self.reset_button = tool(
            "", tr("Restore the default choice, order and captions"), self._reset
        )
        tools = self.up_button, self.down_button, self.caption_button, self.reset_button
        icons = "arrow-up", "arrow-down", "pencil-outline", "restore"
        for one, icon in zip(tools, icons, strict=True):
            theme.set_icon(one, icon)
        heading = row((label(tr("Tables and figures"), "heading", wrap=True), 1), *tools, spacing=0)
        self.setLayout(column(heading, (self.list, 1), spacing=2))
        self.list.itemChanged.connect(self._tick)
        self.list.itemDoubleClicked.connect(self._recaption)
        self.list.currentRowChanged.connect(self._offer)
        self._offer()

    def _item(self, choice: Choice) -> QListWidgetItem:
        """Without the outbreak and period, which are the same for all."""
        own = self._arrangement.captions.get(choice.key)
        item = QListWidgetItem(own or choice.block.caption or choice.block.title)
        item.setIcon(self._theme.icon(_ICONS[type(choice.block)], self._theme["muted"]))
        item.setToolTip(rich_tip(choice.caption))
        state = Qt.CheckState.Checked if choice.is_included else Qt.CheckState.Unchecked
        item.setCheckState(state)
        return item

    def show_choices(self, choices: Sequence[Choice], arrangement: Arrangement) -> None:
        """The current one stays current, wherever it has moved."""
        place, position = self.list.currentRow(), self.list.verticalScrollBar().value()
        current = self.choices[place].key if place >= 0 else None
        self.choices, self._arrangement = list(choices), arrangement
        keys = [choice.key for choice in choices]
        with QSignalBlocker(self.list):
            self.list.clear()
            for choice in choices:
                self.list.addItem(self._item(choice))
            self.list.doItemsLayout()
            self.list.verticalScrollBar().setValue(position)
            self.list.setCurrentRow(keys.index(current) if current in keys else 0)
        self._offer()

    def _offer(self) -> None:
        place = self.list.currentRow()
        self.up_button.setEnabled(place > 0)
        self.down_button.setEnabled(0 <= place < self.list.count() - 1)
        self.caption_button.setEnabled(place >= 0)
        self.reset_button.setEnabled(self._arrangement != Arrangement())

    def _tick(self, item: QListWidgetItem) -> None:
        key = self.choices[self.list.row(item)].key
        self.list.setCurrentItem(item)
        is_included = item.checkState() == Qt.CheckState.Checked
        self.arranged.emit(self._arrangement.including(key, is_included))

    def _move(self, way: int) -> None:
        keys, place = [choice.key for choice in self.choices], self.list.currentRow()
        keys.insert(place + way, keys.pop(place))
        self.arranged.emit(self._arrangement.leading_with(keys))

    def _recaption(self) -> None:
        choice = self.choices[self.list.currentRow()]
        dialog = CaptionDialog(self.window(), choice)
        dialog.chosen.connect(partial(self._caption, choice.key))
        dialog.open()

    def _caption(self, key: str, text: str) -> None:
        self.arranged.emit(self._arrangement.captioning(key, text))

    def _reset(self) -> None:
        self.arranged.emit(Arrangement())
