import gc
import shutil
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from epigui.core.base.language import current
from epigui.core.base.locations import user_folder
from epigui.gui.shell.application import style_application
from epigui.gui.shell.language import use_language
from epigui.gui.shell.main_window import MainWindow
from tests.gui.driver import Driver


@pytest.fixture(scope="session")
def application(qapp):
    style_application(qapp)
    return qapp


@pytest.fixture
def ui(application, qtbot, monkeypatch):
    """A real main window. Fails the test on an unexpected error, or a leaked thread or widget."""
    (user_folder("config") / "settings.ini").unlink(missing_ok=True)
    shutil.rmtree(user_folder("data"), ignore_errors=True)
    gc.disable()  # As in the application: Qt objects must not be freed on a worker thread.
    driver = Driver(MainWindow(), qtbot, monkeypatch)
    driver.window.resize(1366, 700)
    driver.window.show()
    yield driver
    QApplication.clipboard().clear()  # Without a screen, Qt would free it after Python has gone.
    window = driver.window
    window.close_unasked()
    window.deleteLater()
    if current().code != "en":
        use_language("en")
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()
    assert not driver.crashes
    assert not [t for t in threading.enumerate() if t.name.startswith("epigui-job")]
    assert not [w for w in QApplication.topLevelWidgets() if w.isVisible()]
