"""A country and the ages at which its groups begin."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import InputError, mark, tr
from epigui.core.data.ages import (
    DEFAULT_BREAKS,
    SOURCE_BREAKS,
    countries_with_contacts,
    country_title,
    names_of_country,
    parse_breaks,
)
from epigui.core.data.cells import folded
from epigui.gui.widgets.basic import Choice, as_formula, label, row, set_style_flag, set_tip
from epigui.gui.widgets.place_search import searchable
from epigui.gui.widgets.text_box import TextBox

_USUAL_COUNTRY = "Iraq"
_PRESETS = {
    DEFAULT_BREAKS: mark("Five stages of life"),
    (18,): mark("Children and adults"),
    (18, 65): mark("Children, adults, elderly"),
    (5, 15, 50, 65): mark("Influenza surveillance"),
    tuple(range(10, 80, 10)): mark("Ten-year bands"),
    SOURCE_BREAKS: mark("Five-year bands"),
}


def usual_country() -> str:
    """That of the system's settings, if it has matrices."""
    try:
        return names_of_country(QLocale.territoryToCode(QLocale.system().territory()))[0]
    except InputError:
        return _USUAL_COUNTRY


class AgeChoice(QWidget):
    changed = Signal()

    def __init__(self, country: str, breaks: Sequence[int]) -> None:
        super().__init__()
        self.country = searchable()
        titles = {name: country_title(name) for name in countries_with_contacts()}
        self.country.set_options(dict(sorted(titles.items(), key=lambda pair: folded(pair[1]))))
        self.country.chosen.connect(self.changed)
        self.country.lineEdit().editingFinished.connect(self.changed)  # type: ignore[union-attr]
        self.preset = Choice({ages: tr(title) for ages, title in _PRESETS.items()})
        self.preset.setPlaceholderText(tr("Your own breaks"))
        self.preset.chosen.connect(self._use_preset)
        self.breaks = TextBox()
        as_formula(self.breaks)
        set_tip(self.breaks, tr("The ages at which groups begin, such as 5, 18, 40, 65."))
        self.breaks.editingFinished.connect(self.changed)
        self.show_choice(country, breaks)
        line = row()
        for title, field in (
            (tr("Country"), self.country),
            (tr("Ages"), self.preset),
            (tr("Age breaks"), self.breaks),
        ):
            field.setAccessibleName(title)
            line.addWidget(label(title))
            line.addWidget(field, 1)
        self.setLayout(line)

    def show_choice(self, country: str, breaks: Sequence[int]) -> None:
        self._show_country(country)
        self._show_breaks(tuple(breaks))

    def _show_country(self, country: str) -> None:
        self.country.show_key(country)
        self.country.setEditText(country_title(country))
        set_style_flag(self.country, "invalid", False)

    def _show_breaks(self, breaks: tuple[int, ...]) -> None:
        self.breaks.setText(", ".join(map(str, breaks)))
        self.breaks.setCursorPosition(0)
        set_style_flag(self.breaks, "invalid", False)
        self.preset.show_key(breaks)

    def _use_preset(self, breaks: tuple[int, ...]) -> None:
        self._show_breaks(breaks)
        self.changed.emit()

    def chosen(self) -> tuple[str, tuple[int, ...]]:
        """As typed. Raises, and marks the box, if that is no country or no breaks."""
        set_style_flag(self.country, "invalid", True)
        country = names_of_country(self.country.currentText())[0]
        self._show_country(country)
        set_style_flag(self.breaks, "invalid", True)
        breaks = parse_breaks(self.breaks.text())
        self._show_breaks(breaks)
        return country, breaks
