"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from epigui.core.language import current, languages
from epigui.core.messages import tr
from epigui.gui.errors import message_box
from epigui.version import __version__

if TYPE_CHECKING:
    from epigui.gui.main_window import MainWindow

_Keys = QKeySequence.StandardKey


def language_menu(window: "MainWindow") -> QMenu:
    menu = QMenu(tr("Language"), window)
    for code, language in languages().items():
        action = menu.addAction(language.name, partial(window.switch_language, code))
        action.setCheckable(code == current().code)
        action.setChecked(code == current().code)
    return menu


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self.actions = window, dict[str, QAction]()
        files, project, bar = window.files, window.services.project, window.menuBar()
        self._menu = bar.addMenu(tr("File"))
        self._add("new", tr("New project"), files.new, _Keys.New)
        self._add("open", tr("Open a project or data…"), window.ask_files, _Keys.Open)
        self.recent = self._menu.addMenu(tr("Recent projects"))
        self._menu.addSeparator()
        self._add("save", tr("Save"), files.save, _Keys.Save)
        self._add("save as", tr("Save as…"), files.save_as, "Ctrl+Shift+S")
        self._menu.addSeparator()
        self._add("quit", tr("Quit"), window.close, "Ctrl+Q", QAction.MenuRole.QuitRole)
        self._menu = bar.addMenu(tr("Edit"))
        self._add("undo", tr("Undo"), partial(project.move, -1), _Keys.Undo)
        self._add("redo", tr("Redo"), partial(project.move, 1), _Keys.Redo)
        self._menu = bar.addMenu(tr("View"))
        self._add("present", tr("Present"), window.present, "F5")
        self._add("theme", tr("Light or dark theme"), window.toggle_theme)
        self._menu.addMenu(language_menu(window))
        self._menu = bar.addMenu(tr("Help"))
        self._add("help", tr("Help on this page"), window.show_help, "F1")
        self._add("symbols", tr("Symbols"), partial(window.show_help, "symbols"))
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
            self.actions[key].setEnabled(self._window.services.project.can_move(way))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.files.recent:
            self.recent.addAction(
                str(path).replace("&", "&&"), partial(self._window.files.open, path)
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
