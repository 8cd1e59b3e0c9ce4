import subprocess
import sys

from tests.support import ROOT


def test_a_file_that_macos_sends_is_opened():
    script = """
import sys
from PySide6.QtGui import QFileOpenEvent
from epigui.gui.shell.application import open_window
application, window = open_window()
application.sendEvent(application, QFileOpenEvent(sys.argv[1]))
while window.jobs.running:
    application.processEvents()
print(len(window.project.current.results))
window.close_unasked()
"""
    saved = ROOT / "tests" / "saved" / "format-1.epigui"
    done = subprocess.run(
        [sys.executable, "-c", script, saved], cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.strip() == "16", done.stderr


def test_work_survives_a_kill():
    start = "from epigui.gui.shell.application import open_window\n"
    start += "application, window = open_window()\n"
    wait = "while window.jobs.running: application.processEvents()\n"
    work = 'window.pages.simulate.lab.set_value("beta", 0.77); window.files.autosave.save()\n'
    recover = "window.pages.start.earlier.recover_button.click()\n"
    report = 'print(window.pages.simulate.lab.value("beta")); window.close_unasked()'
    for script in (f"{start}{work}{wait}import os; os._exit(9)", start + recover + wait + report):
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
        )
    assert done.stdout.strip() == "0.77", done.stderr
