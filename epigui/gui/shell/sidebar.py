"""Navigation at the side of the window."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QMenu, QPushButton

from epigui.core.base.language import current
from epigui.core.base.messages import tr
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import STRETCH, button, column, label, row, set_tip

_ICON_COLOUR = "#D5DEEC"


class Sidebar(QFrame):
    chosen = Signal(str)
    theme_toggled = Signal()

    def __init__(
        self, theme: Theme, pages: Mapping[str, tuple[str, str]], languages: QMenu
    ) -> None:
        """`pages` maps each key to a title and an icon."""
        super().__init__()
        self._theme = theme
        self.setObjectName("navigation")
        self.setFixedWidth(156)
        self.buttons: dict[str, QPushButton] = {}
        for number, (key, (title, icon)) in enumerate(pages.items(), start=1):
            entry = self.buttons[key] = button("  " + tr(title), partial(self.chosen.emit, key))
            entry.setCheckable(True)
            entry.setIcon(theme.icon(icon, _ICON_COLOUR))
            entry.setShortcut(QKeySequence(f"Ctrl+{number % 10}"))
            set_tip(entry, entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
        self.theme_button = button("", self.theme_toggled.emit)
        self.language_button = button("  " + current().name, lambda: self._offer(languages))
        self.language_button.setIcon(theme.icon("translate", _ICON_COLOUR))
        below = self.language_button, self.theme_button
        for entry in (*self.buttons.values(), *below):
            entry.setIconSize(QSize(20, 20))
        logo = QLabel()
        logo.setPixmap(QApplication.windowIcon().pixmap(QSize(28, 28), self.devicePixelRatio()))
        brand = row(logo, label("EpiGUI"), STRETCH)
        brand.setContentsMargins(6, 6, 0, 14)
        self.setLayout(column(brand, *self.buttons.values(), STRETCH, *below, margin=10, spacing=3))
        theme.changed.connect(self._show_theme)
        self._show_theme()

    def _offer(self, menu: QMenu) -> None:
        menu.popup(self.language_button.mapToGlobal(self.language_button.rect().center()))

    def show_key(self, key: str) -> None:
        for name, entry in self.buttons.items():
            entry.setChecked(name == key)

    def _show_theme(self) -> None:
        dark = self._theme.dark
        self.theme_button.setText("  " + (tr("Light theme") if dark else tr("Dark theme")))
        icon = "white-balance-sunny" if dark else "weather-night"
        self.theme_button.setIcon(self._theme.icon(icon, _ICON_COLOUR))
