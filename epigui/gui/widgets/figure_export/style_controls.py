"""The size, type and ink of an exported figure."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox

from epigui.core.base.messages import tr
from epigui.core.project.figure_style import (
    LEGEND_PLACES,
    PRESET_TITLES,
    PRESETS,
    FigureStyle,
)
from epigui.gui.widgets.basic import Choice, set_tip
from epigui.gui.widgets.number_box import NumberBox

_OWN = ""
BOX_WIDTH = 96  # It holds a date.


def _with_preset(style: FigureStyle, name: str) -> FigureStyle:
    """Greyscale and the legend's place are the user's, whatever the preset."""
    return replace(PRESETS[name], is_greyscale=style.is_greyscale, legend=style.legend)


class StyleControls(QObject):
    """They hold a `style`, and are for their owner to place."""

    changed = Signal()

    def __init__(self, parent: QObject, style: FigureStyle) -> None:
        super().__init__(parent)
        self.style = style
        self._families: Sequence[str] = ()
        self.preset, self.font = Choice(), Choice()
        self.legend = Choice({place: tr(title) for place, title in LEGEND_PLACES.items()})
        self.width, self.dpi, self.font_size = (NumberBox(width=BOX_WIDTH) for _ in range(3))
        self.height = NumberBox(optional=True, width=BOX_WIDTH)
        self.height.setPlaceholderText(tr("Automatic"))
        self.greyscale, self.grid = QCheckBox(tr("Greyscale")), QCheckBox(tr("Grid"))
        self.has_title = QCheckBox(tr("Title"))
        set_tip(self.greyscale, tr("Line styles, markers and hatches then tell the series apart."))
        self.preset.chosen.connect(self._take_preset)
        for field, signal in (
            ("width", self.width.edited),
            ("height", self.height.edited),
            ("font_size", self.font_size.edited),
            ("font", self.font.chosen),
            ("legend", self.legend.chosen),
            ("is_greyscale", self.greyscale.toggled),
            ("has_grid", self.grid.toggled),
            ("has_title", self.has_title.toggled),
        ):
            signal.connect(partial(self.change, field))
        self.dpi.edited.connect(lambda value: self.change("dpi", round(value)))
        self._show()

    def offer_fonts(self, families: Sequence[str]) -> None:
        self._families = families
        self._show()

    def change(self, field: str, value: Any) -> None:
        self._hold(replace(self.style, **{field: value}))

    def _take_preset(self, name: str) -> None:
        if name != _OWN:
            self._hold(_with_preset(self.style, name))

    def _hold(self, style: FigureStyle) -> None:
        if style != self.style:
            self.style = style
            self._show()
            self.changed.emit()

    def _show(self) -> None:
        style = self.style
        presets = {name: tr(title) for name, title in PRESET_TITLES.items()}
        preset = next((name for name in PRESETS if _with_preset(style, name) == style), _OWN)
        self.preset.set_options(presets | {_OWN: tr("Your own settings")})
        self.preset.show_key(preset)
        fonts = {name: name for name in (*self._families, style.font) if name}
        self.font.set_options({"": tr("Automatic")} | fonts)
        self.font.show_key(style.font)
        self.legend.show_key(style.legend)
        self.width.follow(style.width)
        self.height.follow(style.height)
        self.dpi.follow(style.dpi)
        self.font_size.follow(style.font_size)
        self.greyscale.setChecked(style.is_greyscale)
        self.grid.setChecked(style.has_grid)
        self.has_title.setChecked(style.has_title)
