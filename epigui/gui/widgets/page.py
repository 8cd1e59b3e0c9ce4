"""The frame that every page shares."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from epigui.gui.widgets.basic import Stretched, column, label, row


class Page(QWidget):
    def arrange(self, title: str, beside_title: Sequence[Stretched], *body: Stretched) -> None:
        heading = label(title, "title")
        heading.setContentsMargins(0, 0, 14, 0)
        layout = column(row(heading, *beside_title), *body)
        layout.setContentsMargins(18, 12, 18, 0)
        self.setLayout(layout)
