"""The button that opens the export view."""

from collections.abc import Callable

from PySide6.QtWidgets import QToolButton

from epigui.core.base.messages import tr
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import set_tip
from epigui.gui.widgets.figure_export.dialog import FigureExport
from epigui.report.figure_edits import Drawable


def export_tool(services: Services, figure: Callable[[], Drawable | None]) -> QToolButton:
    """For a picture that is not in a `Plot`."""
    tool, text = QToolButton(), tr("Export this figure…")
    tool.setAccessibleName(text)
    tool.setIconSize(tool.iconSize() * 1.25)
    set_tip(tool, text)
    services.theme.set_icon(tool, "download")

    def export() -> None:
        if (shown := figure()) is not None:
            FigureExport(tool, services, shown).open()

    tool.clicked.connect(export)
    return tool
