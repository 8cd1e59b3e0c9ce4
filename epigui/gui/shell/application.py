"""Start the window: logging, the handling of unexpected errors, and the event loop."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import (
    QEvent,
    QLocale,
    QMessageLogContext,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from epigui.core.base.language import current, demanded, first_known, set_language
from epigui.core.base.locations import RESOURCES
from epigui.core.base.log import log_handler
from epigui.gui.shell.desktop import no_display
from epigui.gui.shell.errors import show_crash
from epigui.gui.shell.language import use_bundled_font, use_language
from epigui.gui.shell.main_window import MainWindow, open_settings, windows
from epigui.gui.shell.memory import Housekeeper


def start_logging() -> None:
    if handler := log_handler():
        logging.getLogger().addHandler(handler)
        logging.captureWarnings(True)


def _qt_message(kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
    logging.getLogger("qt").warning(text)
    if kind == QtMsgType.QtFatalMsg and "platform plugin" in text:
        print(f"error: {no_display()} (see epigui --help)", file=sys.stderr, flush=True)
        os._exit(2)  # Qt would abort on return.


class Application(QApplication):
    def event(self, event: QEvent) -> bool:
        """macOS sends a double-clicked file here, not on the command line."""
        if isinstance(event, QFileOpenEvent) and windows:
            windows[-1].open_files([Path(event.file())])
            return True
        return super().event(event)


def style_application(application: QApplication) -> None:
    application.setApplicationName("EpiGUI")
    application.setDesktopFileName("epigui")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "epigui.svg")))
    use_bundled_font()
    use_language(current().code)


def open_window(asked: Sequence[str] = ()) -> tuple[QApplication, MainWindow]:
    start_logging()
    qInstallMessageHandler(_qt_message)
    application = Application(sys.argv[:1])
    chosen = str(open_settings().value("language", ""))
    set_language(first_known([*asked, *demanded(), chosen, *QLocale.system().uiLanguages()]))
    style_application(application)
    # A worker would otherwise keep the interpreter for 5 ms at each of a repaint's many calls.
    sys.setswitchinterval(0.00005)
    Housekeeper(application)
    window = MainWindow()
    window.warmed_up.connect(gc.freeze)  # Keeps the libraries' objects out of every collection.
    sys.excepthook = lambda _kind, error, _trace: show_crash(
        windows[-1] if windows else None, error
    )
    window.show()
    return application, window


def run_window(files: Sequence[Path], asked: Sequence[str]) -> int:
    """`asked` are the languages given on the command line."""
    application, window = open_window(asked)
    signal.signal(signal.SIGINT, lambda *_: application.closeAllWindows())
    if files:
        window.open_files(files)
    return application.exec()
