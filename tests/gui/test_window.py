import subprocess
import sys
import threading

import pytest
from PySide6.QtWidgets import QApplication

from epigui.gui.shell import desktop
from epigui.gui.shell.errors import CrashDialog
from epigui.gui.shell.jobs import Job
from tests.support import ROOT


def test_work_is_off_the_gui_thread_and_a_superseded_job_never_delivers(ui):
    delivered = []
    for number in range(50):
        job = Job("test", lambda _, n=number: (n, threading.current_thread()), delivered.append)
        ui.window.jobs.submit("same", job)
    ui.settle()
    ((number, thread),) = delivered
    assert number == 49 and thread is not threading.main_thread()


def test_an_unexpected_error_is_shown_and_logged_and_the_window_lives_on(ui, caplog):
    ui.window.jobs.submit("bad", Job("test", lambda _: 1 / 0, print))
    ui.settle()
    dialog = ui.window.findChild(CrashDialog)
    ui.click(dialog.copy_button)
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    assert "ZeroDivisionError" in caplog.text
    dialog.accept()
    ui.crashes.clear()
    assert ui.open_page("simulate").curves.result.summary.r0 == pytest.approx(3)


def test_the_window_opens_before_the_engine_is_imported():
    script = (
        "import sys; from epigui.gui.shell.application import open_window; shown = open_window();"
        "print(sorted({'numba', 'pandas', 'matplotlib', 'scipy.optimize'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
@pytest.mark.parametrize("user", [0, 1000])
def test_missing_libraries_are_installed_by_root_and_named_to_others(monkeypatch, user):
    missing, commands = ["libxcb-cursor0"], []

    def apt(command, **_):
        commands.append(command)
        if "install" in command:
            missing.clear()

    monkeypatch.setattr(desktop, "missing_packages", lambda: list(missing))
    monkeypatch.setattr(desktop.os, "geteuid", lambda: user)
    monkeypatch.setattr(desktop.shutil, "which", lambda name: name)
    monkeypatch.setattr(desktop.subprocess, "run", apt)
    problem = desktop.library_problem()
    if user:
        assert "sudo apt-get install libxcb-cursor0" in problem and not commands
    else:
        assert problem is None and commands[-1][-1] == "libxcb-cursor0"
