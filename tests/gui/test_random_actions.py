"""A careless user. EPIGUI_ACTIONS and EPIGUI_SEED give longer and other runs."""

import gc
import os
import random
import shutil
import sys
import time
import zlib
from collections import Counter
from pathlib import Path

import psutil
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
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
from epigui.core.project.schema.pages import SETTINGS
from epigui.core.project.storage import open_project
from epigui.gui.shell.memory import _return_freed_memory
from epigui.gui.shell.navigation import PAGES
from tests.gui.scheduled import Scheduler
from tests.many_places import towns_file
from tests.projects import leaves
from tests.support import PATIENCE, ROOT

ACTIONS = int(os.environ.get("EPIGUI_ACTIONS", 1200))
TYPED = ("", "0", "1", "2", "7", "30", "0.2", "0.5", "-1", "1e9", "abc", "2020-06-01", "<b>ع")
FILES = (
    RESOURCES / "samples" / "counts.xlsx",
    RESOURCES / "examples" / "iraq-2020.csv",
    RESOURCES / "icons" / "epigui.svg",
)
KINDS = (QAbstractButton, QComboBox, QLineEdit, QSlider, QTabBar, QListWidget)
REPEATED, TRACES = 300, []
Button = QMessageBox.StandardButton


class User:
    def __init__(self, ui, folder, seed):
        self.ui, self.random, self.done = ui, random.Random(seed), Counter()
        self.scheduler, self.trace = Scheduler(ui.window, ui.monkeypatch), []
        self.project = folder / "own.epigui"
        self.copy = Path(shutil.copy(ROOT / "tests" / "saved" / "format-1.epigui", folder))
        self.files = [*FILES, self.project, self.copy, towns_file(folder)]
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
        window = self.ui.window
        tops = window.findChildren(QWidget)
        if not window.sidebar.isVisible():  # Presented pages are not among its children.
            tops += window.pages.findChildren(QWidget)
        return [w for w in tops if w.isWindow() and w.isVisible()]

    def use(self, widget):
        pick = self.random.choice
        self.trace.append((type(widget).__name__, widget.accessibleName()))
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
            press = QKeyEvent(
                QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier
            )
            QApplication.sendEvent(widget, press)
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
        roots = self.others()[-1:] or [
            window.pages.currentWidget(),
            window.lesson_bar,
            window.writing_bar,
        ]
        found = [w for root in roots for w in root.findChildren(QWidget) if isinstance(w, KINDS)]
        if usable := [w for w in found if w.isVisible() and w.isEnabled()]:
            primary = [w for w in usable if w.property("primary")]
            self.use(
                self.random.choice(primary if primary and self.random.random() < 0.25 else usable)
            )

    def wait(self):
        self.scheduler.run_jobs(self.random.choice([1, 2, 5]))
        self.scheduler.fire_timers()
        if self.random.random() < 0.3:
            self.ui.window.grab()  # Painting can fail too.

    def save_and_reopen(self):
        """Whatever state the window is in, it comes back from the file whole."""
        window, path = self.ui.window, self.project.with_name("reopened.epigui")
        self.scheduler.finish()
        saved = window.project.whole(window.pages.key)
        window.files.save(path=path)
        self.scheduler.finish()
        found = open_project(path)
        assert not found.unreadable and window.project.path == path
        for name in ("results", "views", *SETTINGS):
            assert leaves(getattr(found, name)) == leaves(getattr(saved, name)), name
        facts = [[(o.name, o.data, o.waves) for o in one.outbreaks.items] for one in (found, saved)]
        assert leaves(facts[0]) == leaves(facts[1])
        if self.random.random() < 0.5:
            window.files.open(path)
            self.scheduler.finish()

    def act(self):
        window, pick = self.ui.window, self.random.choice
        actions = {
            "edit": (60, self.edit),
            "wait": (14, self.wait),
            "page": (9, lambda: window.sidebar.buttons[pick(list(PAGES))].click()),
            "undo": (5, lambda: window.menus.actions[pick(["undo", "undo", "redo"])].trigger()),
            "record": (5, window.project.record),
            "cancel": (2, window.jobs.cancel_all),
            "open": (2, lambda: window.open_files([pick(self.files)])),
            "file": (
                1.5,
                lambda: window.menus.actions[pick(["new", "save", "save", "help"])].trigger(),
            ),
            "reopen": (2, self.save_and_reopen),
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
        self.scheduler.deliver()
        project = window.project.current
        self.trace.append(
            (
                name,
                window.pages.key,
                len(project.results),
                len(project.outbreaks.items),
                len(window.jobs.running),
            )
        )

    def held(self):
        """What is still alive in a new project."""
        window = self.ui.window
        with self.ui.monkeypatch.context() as patch:
            patch.setattr(QMessageBox, "exec", lambda box: box.deleteLater() or Button.Discard)
            for other in self.others():
                other.done(0) if isinstance(other, QDialog) else other.close()
            if not window.sidebar.isVisible():
                window.present()
            window.jobs.cancel_all()
            window.files.new()
        self.scheduler.finish()
        gc.collect()
        _return_freed_memory()()  # As the application's timer does.
        records = sum(issubclass(type(one), ArrayRecord) for one in gc.get_objects())
        return len(QApplication.allWidgets()), records, psutil.Process().memory_info().rss / 1e6


def careless_user(ui, folder):
    ui.window.pages.build_all()
    # The window's own start-up ends before the clock is taken out.
    with ui.qtbot.waitSignal(ui.window.warmed_up, timeout=1000 * PATIENCE):
        pass
    ui.settle()
    return User(ui, folder, int(os.environ.get("EPIGUI_SEED", 1)))


def test_random_actions_end_with_no_error_no_lost_work_and_no_growth(ui, tmp_path):
    user, held = careless_user(ui, tmp_path), []
    for count in range(1, ACTIONS + 1):
        user.act()
        if count % 100 == 0:
            gc.collect()  # As the application's timer does.
        if count % (ACTIONS // 2) == 0:
            held.append(user.held())
    print(dict(user.done), held, zlib.crc32(repr(user.trace).encode()), file=sys.stderr)
    assert (
        min(user.done[name] for name in ("page", "undo", "cancel", "open", "close", "reopen")) > 5
    )
    (widgets, records, memory), (later_widgets, later_records, later_memory) = held
    assert later_widgets < widgets + 200 and later_records < records + 300
    assert later_memory < memory + 250  # Libraries and compiled models load when first used.
    TRACES.append(user.trace[:REPEATED])


def test_a_seed_repeats_exactly_however_slow_the_machine(ui, tmp_path):
    if not TRACES:
        pytest.skip("it repeats the start of the test before it")
    user, delays = careless_user(ui, tmp_path), random.Random()
    while len(user.trace) < REPEATED:
        time.sleep(delays.choice([0.0] * 30 + [0.4]))
        user.act()
    assert user.trace[:REPEATED] == TRACES[0]
