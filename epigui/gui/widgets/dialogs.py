"""The frame that dialogs share: never larger than the window, with the buttons always in view."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QLayout

from epigui.gui.widgets.basic import Stretched, column, holder
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.scroll_area import ScrollArea
from epigui.gui.widgets.sizing import type_scale

_FRAME = QSize(16, 16)
LARGE = (1800, 1100)


def arrange_dialog(
    dialog: QDialog, size: tuple[int, int], body: QLayout, *buttons: Stretched
) -> None:
    """`size` is what it takes where there is room, at the usual size of type."""
    layout = column((ScrollArea(holder(body), sideways=True), 1), margin=12)
    if buttons:
        layout.addWidget(Flow(*buttons))
    dialog.setLayout(layout)
    parent = dialog.parentWidget()
    room = parent.window().size() if parent else dialog.screen().availableSize()
    dialog.resize((QSize(*size) * type_scale()).boundedTo(room - _FRAME))
