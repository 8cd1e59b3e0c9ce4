"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from epigui.core.base.language import current, languages
from epigui.core.base.messages import tr
from epigui.gui.shell.errors import message_box
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.services import Services
from epigui.version import __version__

_Keys = QKeySequence.StandardKey


class WindowCommands(Protocol):
    """What the menus ask of the main window."""

    services: Services
    files: ProjectFiles

    def ask_files(self) -> None: ...
    def save(self) -> None: ...
    def add_screen(self) -> None: ...
    def present(self) -> None: ...
    def toggle_theme(self) -> None: ...
    def switch_language(self, code: str) -> None: ...
    def show_help(self, topic: str = "") -> None: ...


def language_menu(window: QMainWindow, commands: WindowCommands) -> QMenu:
    menu = QMenu(tr("Language"), window)
    for code, language in languages().items():
        action = menu.addAction(language.name, partial(commands.switch_language, code))
        action.setCheckable(code == current().code)
        action.setChecked(code == current().code)
    return menu


class Menus(QObject):
    def __init__(self, window: QMainWindow, commands: WindowCommands) -> None:
        super().__init__(window)
        self._window, self.actions = window, dict[str, QAction]()
        self._commands = commands
        files, project, bar = commands.files, commands.services.project, window.menuBar()
        self._menu = bar.addMenu(tr("File"))
        self._add("new", tr("New project"), files.new, _Keys.New)
        self._add("open", tr("Open a project or data…"), commands.ask_files, _Keys.Open)
        self.recent = self._menu.addMenu(tr("Recent projects"))
        self._menu.addSeparator()
        self._add("save", tr("Save"), commands.save, _Keys.Save)
        self._add("save as", tr("Save as…"), files.save_as, "Ctrl+Shift+S")
        self._menu.addSeparator()
        self._add("quit", tr("Quit"), window.close, "Ctrl+Q", QAction.MenuRole.QuitRole)
        self._menu = bar.addMenu(tr("Edit"))
        self._add("undo", tr("Undo"), partial(project.move, -1), _Keys.Undo)
        self._add("redo", tr("Redo"), partial(project.move, 1), _Keys.Redo)
        self._menu.addSeparator()
        self._add("add screen", tr("Add this screen as a step"), commands.add_screen)
        self._menu = bar.addMenu(tr("View"))
        self._add("present", tr("Present"), commands.present, "F5")
        self._add("theme", tr("Light or dark theme"), commands.toggle_theme)
        self._menu.addMenu(language_menu(window, commands))
        self._menu = bar.addMenu(tr("Help"))
        self._add("help", tr("Help on this page"), commands.show_help, "F1")
        self._add("symbols", tr("Symbols"), partial(commands.show_help, "symbols"))
        self._add("about", tr("About EpiGUI"), self._about, role=QAction.MenuRole.AboutRole)
        project.changed.connect(self._offer_undo)
        files.listed.connect(self._list_recent, Qt.ConnectionType.QueuedConnection)
        self._offer_undo()
        self._list_recent()

    def _add(
        self,
        key: str,
        text: str,
        slot: Callable[[], object],
        keys: QKeySequence.StandardKey | str = "",
        role: QAction.MenuRole = QAction.MenuRole.NoRole,  # macOS would guess one from the text.
    ) -> None:
        action = self.actions[key] = self._menu.addAction(text)
        action.triggered.connect(lambda: slot())
        action.setMenuRole(role)
        action.setShortcuts(
            [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
        )

    def _offer_undo(self) -> None:
        for key, way in (("undo", -1), ("redo", 1)):
            self.actions[key].setEnabled(self._commands.services.project.can_move(way))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._commands.files.recent:
            self.recent.addAction(
                str(path).replace("&", "&&"), partial(self._commands.files.open, path)
            )
        self.recent.setEnabled(not self.recent.isEmpty())

    def _about(self) -> None:
        text = tr(
            "EpiGUI {version}: epidemic modelling without code.\n\nIt uses Qt under the GNU LGPL "
            "3, and the font IBM Plex Sans Arabic under the Open Font License. The Arabic "
            "translation was written by a language model."
        )
        message_box(
            self._window, QMessageBox.Icon.Information, text.format(version=__version__)
        ).open()
