"""Light and dark themes."""

import re
from functools import cache
from pathlib import Path
from string import Template

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget
from qtawesome.iconic_font import IconicFont

from epigui.core.base.locations import RESOURCES
from epigui.gui.widgets.sizing import scaled, type_scale
from epigui.report.palette import hex_colour

# Light, then dark.
_TOKENS = {
    "window": ("#F3F5F9", "#14181F"),
    "surface": ("#FFFFFF", "#1D232D"),
    "field": ("#FFFFFF", "#161B23"),
    "sidebar": ("#16294A", "#0D1117"),
    "hover": ("#EAEFF7", "#29313E"),
    "border": ("#DFE4EC", "#2C3441"),
    "edge": ("#C3CBD8", "#434E60"),
    "text": ("#1F2937", "#E5E9F0"),
    "muted": ("#5A6577", "#A0AABA"),
    "disabled": ("#98A1B0", "#687385"),
    "accent": ("#1D62C9", "#6AA9FF"),
    "on_accent": ("#FFFFFF", "#0B1626"),
    "danger": ("#C62828", "#FF8A80"),
    "note": ("#E5EFFD", "#1E3350"),
    "warning": ("#FFF2D6", "#43361A"),
    "success": ("#DFF5E8", "#1B3D2E"),
    "error": ("#FDE7E7", "#4A2326"),
}
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window, _Role.AlternateBase),
    "surface": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.Accent),
    "on_accent": (_Role.HighlightedText,),
}
_ICON = "themed_icon"


@cache
def _icons() -> IconicFont:
    """One of QtAwesome's fonts; left to itself it would load them all."""
    folder = Path(qtawesome.__file__).parent / "fonts"
    font, names = (next(folder.glob(f"materialdesignicons6-*.{kind}")) for kind in ("ttf", "json"))
    return IconicFont(("mdi6", font.name, names.name, str(folder)))


class Theme(QObject):
    changed = Signal()

    def __init__(self, window: QWidget, dark: bool | None) -> None:
        """`dark` is None to follow the system."""
        super().__init__(window)
        system = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.set_dark(system if dark is None else dark)

    def __getitem__(self, token: str) -> str:
        return _TOKENS[token][self.dark]

    def series_colour(self, name: str) -> QColor:
        return QColor(hex_colour(name, self.dark))

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        palette = QPalette(QColor(self["window"]))
        for token, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, QColor(self[token]))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(self["disabled"]))
        QApplication.setPalette(palette)
        text = (RESOURCES / "style.qss").read_text(encoding="utf-8")
        style = Template(re.sub(r"(\d+)pt", lambda size: f"{scaled(int(size[1]))}pt", text))
        tokens = {token: self[token] for token in _TOKENS}
        icons = (RESOURCES / "icons").as_posix()
        self._sheet = style.substitute(
            tokens, icons=icons, trailing="left" if QApplication.isRightToLeft() else "right"
        )
        self.changed.emit()

    def apply_style(self, part: QWidget) -> None:
        """Style one part of the window. Restyling all its pages at once would make it stall."""
        if part.styleSheet() != self._sheet:
            part.setStyleSheet(self._sheet)
            for button in part.findChildren(QAbstractButton):
                if name := button.property(_ICON):
                    self.set_icon(button, name)

    def icon(self, name: str, colour: str) -> QIcon:
        icon: QIcon = _icons().icon(f"mdi6.{name}", color=colour, color_disabled=self["disabled"])
        return icon

    def set_icon(self, button: QAbstractButton, name: str) -> None:
        """An icon that follows the theme."""
        if not button.property(_ICON) and type_scale() > 1:
            button.setIconSize(button.iconSize() * type_scale())
        button.setProperty(_ICON, name)
        button.setIcon(self.icon(name, self["on_accent" if button.property("primary") else "text"]))
