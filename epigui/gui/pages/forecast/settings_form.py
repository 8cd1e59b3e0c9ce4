"""The settings that few forecasts need."""

import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.forecasting.spec import DESIGNS, HEMISPHERES, ForecastSettings
from epigui.gui.widgets.basic import Choice, column, form, label, set_tip, show_rows
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox


class SettingsForm(QWidget):
    edited = Signal()

    def __init__(self, population: QWidget) -> None:
        super().__init__()
        self._population = population
        self.period = NumberBox(ForecastSettings.period, width=64)
        set_tip(self.period, tr("In days. It is assumed where recoveries are not counted."))
        self.threshold, self.seed = NumberBox(1, width=64), NumberBox(1)
        set_tip(self.threshold, tr("The outbreak has ended below so many active cases."))
        self.hemisphere = Choice(
            {None: tr("That of the place"), **{key: tr(name) for key, name in HEMISPHERES.items()}}
        )
        self.design = Choice({key: tr(title) for key, title in DESIGNS.items()})
        self.lags, self.layers = NumberBox(optional=True), TextBox("16")
        self.lags.setPlaceholderText(tr("automatic"))
        self._form = form(
            (tr("Population"), population),
            (tr("Infectious period"), self.period),
            (tr("Hemisphere"), self.hemisphere),
            (tr("Ended below"), self.threshold),
            (tr("Seed"), self.seed),
            (tr("Design"), self.design),
            (tr("Lags"), self.lags),
            (tr("Layers"), self.layers),
        )
        self.setLayout(column(label(tr("Details"), "heading"), self._form, spacing=8))
        for box in (self.period, self.threshold, self.lags, self.seed):
            box.edited.connect(self.edited)
        for signal in (self.design.chosen, self.hemisphere.chosen, self.layers.editingFinished):
            signal.connect(self.edited)

    def settings(self, is_weekly: bool) -> ForecastSettings:
        words = re.split(r"[\s,،]+", self.layers.text().strip())
        return ForecastSettings(
            is_weekly,
            None,  # The population is the outbreak's.
            self.period.value or 0.0,
            self.design.key,
            None if self.lags.value is None else int(self.lags.value),
            tuple(int(word) if word.isdecimal() and len(word) < 6 else 0 for word in words),
            int(self.seed.value or 0),
            self.hemisphere.key,
        )

    def show_settings(self, settings: ForecastSettings, threshold: float) -> None:
        self.design.show_key(settings.design)
        self.hemisphere.show_key(settings.hemisphere)
        self.layers.setText(", ".join(map(str, settings.layers)))
        self.threshold.show_value(threshold)
        self.period.show_value(settings.period)
        self.lags.show_value(settings.lags)
        self.seed.show_value(settings.seed)

    def show_those_of(self, is_fit: bool, learns: bool) -> None:
        """A fit brings its own population and periods; only some forecasters train networks."""
        of_counts = self._population, self.period, self.hemisphere
        of_networks = self.design, self.lags, self.layers
        rows = [(one, not is_fit) for one in of_counts] + [(one, learns) for one in of_networks]
        show_rows(self._form, rows)
