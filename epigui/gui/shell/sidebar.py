"""Navigation at the side of the window. In a small window it gives its room to the page."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QMenu, QSizePolicy, QToolButton

from epigui.core.base.language import current
from epigui.core.base.messages import tr
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import (
    STRETCH,
    column,
    holder,
    label,
    row,
    set_style_flag,
    set_tip,
    tool,
)
from epigui.gui.widgets.sizing import scaled

_ICON_COLOUR = "#D5DEEC"
_WIDE_WINDOW = 1240
_Style = Qt.ToolButtonStyle
# The names of the style sheet, with where the titles go.
_FORMS = {
    "wide": _Style.ToolButtonTextBesideIcon,
    "narrow": _Style.ToolButtonTextUnderIcon,
    "icons": _Style.ToolButtonIconOnly,
}


class Sidebar(QFrame):
    chosen = Signal(str)
    theme_toggled = Signal()

    def __init__(
        self, theme: Theme, pages: Mapping[str, tuple[str, str]], languages: QMenu
    ) -> None:
        """`pages` maps each key to a title and an icon."""
        super().__init__()
        self._theme, self._form = theme, ""
        self.setObjectName("navigation")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        self.buttons: dict[str, QToolButton] = {}
        for number, (key, (title, icon)) in enumerate(pages.items(), start=1):
            entry = self.buttons[key] = tool(tr(title), tr(title), partial(self.chosen.emit, key))
            entry.setCheckable(True)
            entry.setIcon(theme.icon(icon, _ICON_COLOUR))
            entry.setShortcut(QKeySequence(f"Ctrl+{number % 10}"))
            keys = entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            set_tip(entry, f"{tr(title)}\n{keys}")
        self.theme_button = tool("", "", self.theme_toggled.emit)
        self.language_button = tool("", current().name, lambda: self._offer(languages))
        self.language_button.setIcon(theme.icon("translate", _ICON_COLOUR))
        self._below = self.language_button, self.theme_button
        for entry in (*self.buttons.values(), *self._below):
            entry.setIconSize(QSize(scaled(20), scaled(20)))
            entry.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        logo = QLabel()
        logo.setPixmap(QApplication.windowIcon().pixmap(QSize(28, 28), self.devicePixelRatio()))
        self._brand = holder(row(logo, label("EpiGUI"), STRETCH))
        self._brand.setContentsMargins(8, 8, 16, 12)
        above = self._brand, *self.buttons.values()
        self.setLayout(column(*above, STRETCH, *self._below, margin=6, spacing=2))
        theme.changed.connect(self._show_theme)
        self._take_form("wide")

    def fit_to(self, room: QSize) -> None:
        """Titles beside the icons in a wide window, else under them, and in a short one none."""
        icon, line, count = scaled(20), self.fontMetrics().height(), len(self.buttons)
        if room.width() >= scaled(_WIDE_WINDOW) and room.height() >= (count + 4) * (icon + 20):
            self._take_form("wide")
        elif room.height() >= count * (icon + line + 12) + 2 * (icon + 20):
            self._take_form("narrow")
        else:
            self._take_form("icons")

    def _take_form(self, form: str) -> None:
        if form != self._form:
            self._form = form
            self._brand.setVisible(form == "wide")
            for entry in (*self.buttons.values(), *self._below):
                is_titled = form == "wide" or entry not in self._below
                entry.setToolButtonStyle(_FORMS[form if is_titled else "icons"])
                set_style_flag(entry, "form", form)
                self._write(entry, entry.accessibleName())
            self._show_theme()

    def _write(self, entry: QToolButton, title: str) -> None:
        entry.setAccessibleName(title)
        entry.setText("  " + title if self._form == "wide" else title)

    def _offer(self, menu: QMenu) -> None:
        menu.popup(self.language_button.mapToGlobal(self.language_button.rect().center()))

    def show_key(self, key: str) -> None:
        for name, entry in self.buttons.items():
            entry.setChecked(name == key)

    def _show_theme(self) -> None:
        dark = self._theme.dark
        self._write(self.theme_button, tr("Light theme") if dark else tr("Dark theme"))
        set_tip(self.theme_button, self.theme_button.accessibleName())
        icon = "white-balance-sunny" if dark else "weather-night"
        self.theme_button.setIcon(self._theme.icon(icon, _ICON_COLOUR))
