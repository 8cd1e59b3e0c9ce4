"""An editable list of a model's compartments, parameters or transitions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from epigui.core.base.messages import tr
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    as_formula,
    button,
    clear,
    column,
    label,
    row,
    set_style_flag,
    tool,
)
from epigui.gui.widgets.text_box import TextBox

Entry = dict[str, str]


@dataclass(frozen=True)
class EntryField:
    key: str
    title: str
    stretch: int = 1
    options: Callable[[], Mapping[str, str]] | None = None  # A drop-down, if given.
    prompt: str = ""  # Shown while it is empty. A drop-down that has one also takes typed text.


class OpenChoice(Choice):
    """A drop-down whose key may also be typed."""

    def __init__(self, prompt: str) -> None:
        super().__init__()
        self.box = QLineEdit(placeholderText=prompt)
        self.setLineEdit(self.box)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        self.box.textEdited.connect(lambda text: self.chosen.emit(self._key_of(text)))

    def _key_of(self, text: str) -> str:
        keys = {title.casefold(): str(key) for key, title in self._options.items() if key != title}
        return keys.get(text.strip().casefold(), text)

    def offer(self, options: Mapping[str, str], key: str) -> None:
        """Text that stands for the key is left alone, since it may be half typed."""
        text, place = self.box.text(), self.box.cursorPosition()
        if not key or self._key_of(text) != key:
            text, place = options.get(key, key) if key else "", 0
        self.set_options(options)
        if self.box.text() != text:
            self.box.setText(text)
            self.box.setCursorPosition(place)


class Entries(QWidget):
    """Each entry is the text of its fields, so that nothing half typed is ever lost."""

    edited = Signal()

    def __init__(
        self,
        fields: Sequence[EntryField],
        entries: list[Entry],
        blank: Entry,
        add_title: str,
        limit: int,
    ) -> None:
        super().__init__()
        self._fields = fields
        self._limit = limit
        self.entries = entries
        self.widgets: list[dict[str, QLineEdit | Choice]] = []
        self.messages: list[QLabel] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        self.add_button = button(add_title, lambda: self._add(dict(blank)))
        self.setLayout(column(self._grid, row(self.add_button, STRETCH), spacing=6))
        self._build()

    def _build(self) -> None:
        clear(self._grid)
        self.widgets, self.messages = [], []
        self.add_button.setEnabled(len(self.entries) < self._limit)
        for place, field in enumerate(self._fields):
            if self.entries:
                self._grid.addWidget(label(field.title, "muted", wrap=True), 0, place)
            self._grid.setColumnStretch(place, field.stretch)
        for index, entry in enumerate(self.entries):
            self.widgets.append({field.key: self._widget(field, entry) for field in self._fields})
            remove = tool("✕", tr("Remove"), partial(self._remove, index))
            for place, widget in enumerate((*self.widgets[-1].values(), remove)):
                self._grid.addWidget(widget, 2 * index + 1, place)
            self.messages.append(label(role="problem", wrap=True))
            self._grid.addWidget(self.messages[-1], 2 * index + 2, 0, 1, -1)
            self.messages[-1].hide()
        self.refresh_options()

    def _widget(self, field: EntryField, entry: Entry) -> QLineEdit | Choice:
        def store(text: str) -> None:
            entry[field.key] = text
            self.edited.emit()

        widget: QLineEdit | Choice
        if field.options:
            widget = OpenChoice(field.prompt) if field.prompt else Choice()
            widget.chosen.connect(store)
        else:
            widget = TextBox(entry[field.key], placeholderText=field.prompt)
            if field.key in ("rate", "default", "range", "parts"):
                as_formula(widget)
            widget.setCursorPosition(0)
            widget.textEdited.connect(store)
        widget.setAccessibleName(field.title)
        return widget

    def refresh_options(self) -> None:
        for entry, widgets in zip(self.entries, self.widgets, strict=True):
            for field in self._fields:
                widget, chosen = widgets[field.key], entry[field.key]
                if field.options and isinstance(widget, OpenChoice):
                    widget.offer(field.options(), chosen)
                elif field.options and isinstance(widget, Choice):
                    options = dict(field.options())
                    widget.set_options(options | ({} if chosen in options else {chosen: chosen}))
                    widget.show_key(chosen)

    def mark(self, problems: Mapping[tuple[int, str], str]) -> None:
        """`problems` maps an entry's index and a field to what is wrong there."""
        for index, (widgets, message) in enumerate(zip(self.widgets, self.messages, strict=True)):
            for key, widget in widgets.items():
                set_style_flag(widget, "invalid", (index, key) in problems)
            texts = [text for (i, _), text in problems.items() if i == index]
            message.setText(" ".join(texts))
            message.setVisible(bool(texts))

    def _add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self._build()
        next(iter(self.widgets[-1].values())).setFocus()
        self.edited.emit()

    def _remove(self, index: int) -> None:
        del self.entries[index]
        self._build()
        self.edited.emit()
