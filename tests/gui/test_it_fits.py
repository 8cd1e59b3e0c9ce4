"""Every view fits a small screen, in both languages."""

import os

import pytest
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication

from epigui.gui.shell.language import use_language
from epigui.gui.shell.navigation import PAGES
from tests.gui.every_view import PARTS, every_view
from tests.gui.homework import homework
from tests.gui.layout_faults import layout_faults

# Points of type, and what a screen leaves of itself beside a title bar and a task bar.
SCREENS = {
    10: {"1024×768": (1024, 700), "1920×1080 at 150%": (1280, 650), "1366×768 at 150%": (910, 450)},
    15: {"1366×768 with type of 150%": (1366, 700)},
}


@pytest.fixture
def points(application, request):
    usual = QApplication.font()
    font = QApplication.font()
    font.setPointSize(request.param)
    QApplication.setFont(font)
    yield request.param
    QApplication.setFont(usual)


@pytest.fixture
def language(application, request):
    use_language(request.param)


def at_each_size(window, shown, sizes):
    """A dialog keeps the size that it opened with, as far as the window has room for it."""
    own = shown.size()
    for screen, size in sizes.items():
        shown.resize(
            QSize(*size) if shown is window else own.boundedTo(QSize(*size) - QSize(16, 16))
        )
        faults = layout_faults(shown)
        if shown.width() > size[0] or shown.height() > size[1]:
            faults.append(f"too large: {shown.size().toTuple()}")
        yield screen, faults


@pytest.mark.parametrize("points", SCREENS, indirect=True)
@pytest.mark.parametrize("language", ["en", "ar"], indirect=True)
def test_every_view_fits(points, language, ui, tmp_path):
    found, sizes = [], SCREENS[points]
    ui.window.setUpdatesEnabled(False)  # Painting would take a third of the time.
    # With large type, the whole walk is left to a run that asks for it: it doubles the time.
    is_whole = points == 10 or os.environ.get("EPIGUI_LARGE_TYPE")
    for name, shown in every_view(ui, tmp_path, PARTS if is_whole else PARTS[:1]):
        for screen, faults in at_each_size(ui.window, shown, sizes):
            found += [f"{name}, {screen}: {fault}" for fault in faults]
        if shown is ui.window:  # The next view starts from the last size, which saves a resize.
            sizes = dict(reversed(sizes.items()))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(("points", "language"), [(10, "ar"), (15, "en")], indirect=True)
def test_homework_fits(points, language, ui, tmp_path):
    ui.window.setUpdatesEnabled(False)
    for name, shown in every_view(ui, tmp_path, [homework]):
        for screen, faults in at_each_size(ui.window, shown, SCREENS[points]):
            assert not faults, (name, screen)


def test_the_window_can_be_as_small_as_the_least_screen_and_pages_say_their_purpose(ui):
    ui.window.resize(910, 450)
    purposes = set()
    for key in list(PAGES)[1:]:  # The Start page is all about its purpose.
        purpose = ui.open_page(key).purpose
        assert purpose.isVisible() and purpose.height() < 2 * purpose.fontMetrics().height()
        purposes.add(purpose.text())
    assert ui.window.size() == QSize(910, 450) and len(purposes - {""}) == len(PAGES) - 1
