"""A careless user. EPIGUI_ACTIONS and EPIGUI_SEED give longer and other runs."""

import gc
import os
import random
import shutil
import sys
import time
from collections import Counter
from pathlib import Path

import psutil
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QPushButton,
    QSlider,
    QTabBar,
    QWidget,
)

from epigui.core.base.arrays import ArrayRecord
from epigui.core.base.locations import RESOURCES
from epigui.gui.shell.navigation import PAGES
from tests.support import ROOT

ACTIONS = int(os.environ.get("EPIGUI_ACTIONS", 2000))
TYPED = ("", "0", "1", "2", "7", "30", "0.2", "0.5", "-1", "1e9", "abc", "2020-06-01", "<b>ع")
FILES = (
    RESOURCES / "samples" / "counts.xlsx",
    RESOURCES / "examples" / "iraq-2020.csv",
    RESOURCES / "icons" / "epigui.svg",
)
KINDS = (QAbstractButton, QComboBox, QLineEdit, QSlider, QTabBar, QListWidget)
Button = QMessageBox.StandardButton


class User:
    def __init__(self, ui, folder, seed):
        self.ui, self.random, self.done = ui, random.Random(seed), Counter()
        self.project = folder / "own.epigui"
        self.copy = Path(shutil.copy(ROOT / "tests" / "saved" / "format-1.epigui", folder))
        answers = (Button.Discard, Button.Yes, Button.Yes, Button.Cancel)
        ui.monkeypatch.setattr(
            QMessageBox, "exec", lambda box: box.deleteLater() or self.random.choice(answers)
        )
        ui.answer_file_dialogs(self.project)
        ui.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
        ui.monkeypatch.setattr(
            QFileDialog,
            "getSaveFileName",
            lambda *asked: (str(folder / ("own" + Path(asked[2]).suffix)), ""),
        )

    def others(self):
        tops = self.ui.window.findChildren(QWidget)
        return [w for w in tops if w.isWindow() and w.isVisible()]

    def use(self, widget):
        pick = self.random.choice
        if isinstance(widget, QPushButton) and widget.menu():
            widget.menu().aboutToShow.emit()
            pick([a for a in widget.menu().actions() if a.isEnabled() and a.isVisible()]).trigger()
        elif isinstance(widget, QAbstractButton):
            widget.click()
        elif isinstance(widget, QComboBox) and widget.count():
            widget.setCurrentIndex(self.random.randrange(widget.count()))
            widget.activated.emit(widget.currentIndex())
        elif isinstance(widget, QLineEdit) and "tcp:" not in widget.placeholderText():
            widget.selectAll()
            widget.insert(pick(TYPED))
            self.ui.qtbot.keyClick(widget, Qt.Key.Key_Return)
        elif isinstance(widget, QSlider):
            widget.setValue(self.random.randint(widget.minimum(), widget.maximum()))
        elif isinstance(widget, QTabBar) and widget.count():
            widget.setCurrentIndex(
                pick([i for i in range(widget.count()) if widget.isTabEnabled(i)])
            )
        elif isinstance(widget, QListWidget) and widget.count():
            widget.setCurrentRow(self.random.randrange(widget.count()))

    def edit(self):
        window = self.ui.window
        roots = self.others()[-1:] or [window.pages.currentWidget(), window.lesson_bar]
        found = [w for root in roots for w in root.findChildren(QWidget) if isinstance(w, KINDS)]
        if usable := [w for w in found if w.isVisible() and w.isEnabled()]:
            primary = [w for w in usable if w.property("primary")]
            self.use(
                self.random.choice(primary if primary and self.random.random() < 0.25 else usable)
            )

    def wait(self):
        end = time.monotonic() + 0.12
        while self.ui.window.jobs.running and time.monotonic() < end:
            self.ui.qtbot.wait(3)

    def act(self):
        window, pick = self.ui.window, self.random.choice
        actions = {
            "edit": (60, self.edit),
            "wait": (14, self.wait),
            "page": (9, lambda: window.sidebar.buttons[pick(list(PAGES))].click()),
            "undo": (5, lambda: window.menus.actions[pick(["undo", "undo", "redo"])].trigger()),
            "record": (5, window.project.record),
            "cancel": (2, window.jobs.cancel_all),
            "open": (2, lambda: window.open_files([pick([*FILES, self.project, self.copy])])),
            "file": (
                1.5,
                lambda: window.menus.actions[pick(["new", "save", "save", "help"])].trigger(),
            ),
            "theme": (0.3, window.toggle_theme),
        }
        if others := self.others():
            actions = {
                "edit": (6, self.edit),
                "wait": (1, self.wait),
                "close": (2, others[-1].close),
            }
        (name,) = self.random.choices(list(actions), [weight for weight, _ in actions.values()])
        actions[name][1]()
        self.done[name] += 1
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def held(self):
        """What is still alive in a new project."""
        window = self.ui.window
        with self.ui.monkeypatch.context() as patch:
            patch.setattr(QMessageBox, "exec", lambda box: box.deleteLater() or Button.Discard)
            for other in self.others():
                other.done(0) if isinstance(other, QDialog) else other.close()
            window.jobs.cancel_all()
            window.files.new()
        self.ui.settle()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        records = sum(issubclass(type(one), ArrayRecord) for one in gc.get_objects())
        return len(QApplication.allWidgets()), records, psutil.Process().memory_info().rss / 1e6


def test_random_actions_end_with_no_error_no_hang_and_no_growth(ui, tmp_path):
    user, held = User(ui, tmp_path, int(os.environ.get("EPIGUI_SEED", 1))), []
    for key in PAGES:
        ui.open_page(key)
    for count in range(1, ACTIONS + 1):
        user.act()
        if count % 100 == 0:
            gc.collect()  # As the application's timer does.
        if count % (ACTIONS // 2) == 0:
            held.append(user.held())
    print(dict(user.done), held, file=sys.stderr)
    assert min(user.done[name] for name in ("page", "undo", "cancel", "open", "close")) > 10
    (widgets, records, memory), (later_widgets, later_records, later_memory) = held
    assert later_widgets < widgets + 200 and later_records < records + 300
    assert later_memory < memory + 250  # Libraries and compiled models load when first used.
