"""A choice among a few options that each need a line of explanation."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QWidget

from epigui.gui.widgets.basic import column, label
from epigui.gui.widgets.ticks import Radio


class Options(QWidget):
    """Radio buttons, each with a line on when it fits, or why it cannot be used."""

    chosen = Signal(str)

    def __init__(self, heading: str, options: Mapping[str, tuple[str, str]]) -> None:
        super().__init__()
        self._summaries = {key: summary for key, (_, summary) in options.items()}
        self.buttons = {key: Radio(title) for key, (title, _) in options.items()}
        self.lines = {key: label(role="muted", wrap=True) for key in options}
        group = self._group = QButtonGroup(self)
        layout = column(label(heading, "heading", wrap=True), spacing=6)
        for key, radio in self.buttons.items():
            group.addButton(radio)
            radio.clicked.connect(lambda _checked=False, key=key: self.chosen.emit(key))
            self.lines[key].setIndent(22)
            layout.addLayout(column(radio, self.lines[key], spacing=0))
        layout.addStretch()
        self.setLayout(layout)

    def show_key(self, key: str, objections: Mapping[str, str]) -> None:
        self._group.setExclusive(False)  # Where nothing applies, nothing is ticked.
        for name, radio in self.buttons.items():
            radio.setChecked(name == key and name not in objections)
        self._group.setExclusive(True)
        for name, radio in self.buttons.items():
            radio.setEnabled(name not in objections)
            self.lines[name].setText(objections.get(name, self._summaries[name]))
            self.lines[name].setVisible(bool(self.lines[name].text()))
