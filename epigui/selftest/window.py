"""The real window, drawn without a screen if there is none."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop
from PySide6.QtGui import QFontDatabase, QImage, QRawFont
from PySide6.QtWidgets import QApplication

from epigui.core.base.language import ENGLISH
from epigui.gui.shell.application import open_window
from epigui.gui.shell.desktop import check_desktop
from epigui.gui.shell.language import use_language
from epigui.gui.shell.main_window import MainWindow, windows
from epigui.gui.shell.navigation import PAGES
from epigui.selftest import expect, expect_near

_PATIENCE = 900  # Seconds.


def _wait(condition: Callable[[], object]) -> None:
    end = time.monotonic() + _PATIENCE
    while not condition():
        expect(time.monotonic() < end, "the window did not answer")
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


@contextmanager
def _opened(language: str) -> Iterator[MainWindow]:
    if sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if QApplication.instance():
        use_language(language)
        MainWindow().show()
    else:
        check_desktop()
        open_window([language])
    shown, hook, errors = windows[-1], sys.excepthook, list[BaseException]()
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)
    for signal in (shown.jobs.crashed, shown.jobs.refused):
        signal.connect(errors.append)
    try:
        _wait(lambda: shown.windowHandle().isExposed())
        QApplication.processEvents()
        yield shown
    finally:
        shown.close_unasked()
        sys.excepthook = hook
        use_language(ENGLISH)
    if errors:
        raise errors[0]


def _first_curve(shown: MainWindow) -> None:
    shown.pages.show_page("simulate")
    curves = shown.pages.simulate.curves
    _wait(lambda: curves.result or not shown.jobs.running)
    expect_near(curves.result and curves.result.summary.r0, 3.0, 1e-9, "R0")
    image = curves.plot.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).astype(int)
    colour = np.array(shown.services.theme.series_colour("vermillion").getRgb())
    expect((np.abs(pixels - colour).max(axis=1) < 25).sum() > 200, "the curve is not drawn")


def window(_: Path) -> dict[str, float]:
    """The clock's times, for whoever measures a launch."""
    with _opened(ENGLISH) as shown:
        times = {"window_at": time.time()}
        _first_curve(shown)
        times["curve_at"] = time.time()
        for key in PAGES:
            shown.pages.show_page(key)
            _wait(lambda: not shown.jobs.running)
    return times


def arabic_window(_: Path) -> None:
    with _opened("ar") as shown:
        _first_curve(shown)
        expect(
            shown.isRightToLeft() and "المحاكاة" in shown.sidebar.buttons["simulate"].text(),
            "not in Arabic",
        )
        font = QRawFont.fromFont(shown.font(), QFontDatabase.WritingSystem.Arabic)
        expect("Plex" in font.familyName(), "the bundled font is not in use")
        expect(
            QApplication.translate("QPlatformTheme", "Cancel") != "Cancel",
            "Qt's words are in English",
        )
