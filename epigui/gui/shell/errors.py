"""Dialogs for errors and questions."""

import logging
import platform
import traceback

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QMessageBox, QPlainTextEdit, QWidget

from epigui.core.base.log import log_path
from epigui.core.base.messages import EpiGUIError, tr
from epigui.gui.widgets.basic import STRETCH, button, column, label
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.version import __version__


def message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "EpiGUI", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def confirm(parent: QWidget, question: str) -> bool:
    box = message_box(parent, QMessageBox.Icon.Question, question)
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.Cancel)
    return box.exec() == QMessageBox.StandardButton.Yes


def show_refusal(parent: QWidget, error: EpiGUIError) -> None:
    message_box(parent, QMessageBox.Icon.Warning, error.message.text).open()


class CrashDialog(QDialog):
    def __init__(self, parent: QWidget, details: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Unexpected error"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.details = QPlainTextEdit(details)
        self.details.setReadOnly(True)
        self.copy_button = button(tr("Copy details"), self._copy)
        text = tr(
            "That step failed because of a fault in EpiGUI. You can carry on working. "
            "The details below help to mend it, and are also in {path}."
        )
        body = column(label(text.format(path=log_path()), wrap=True), (self.details, 1))
        close = button(tr("Close"), self.accept, primary=True)
        arrange_dialog(self, (640, 380), body, self.copy_button, STRETCH, close)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())


def show_crash(parent: QWidget | None, error: BaseException) -> None:
    logging.getLogger("epigui").error("Unexpected error", exc_info=error)
    # An error that repeats with every repaint must not bury the window in dialogs.
    if parent and not any(dialog.isVisible() for dialog in parent.findChildren(CrashDialog)):
        heading = f"EpiGUI {__version__}, Python {platform.python_version()}, {platform.platform()}"
        CrashDialog(
            parent, "\n".join([heading, "", "".join(traceback.format_exception(error))])
        ).open()
