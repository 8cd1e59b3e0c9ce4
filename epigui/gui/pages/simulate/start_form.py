"""Whether a measure starts at a set time, or waits until a series passes a threshold."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import listing, tr
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.solvers.thresholds import Threshold
from epigui.gui.widgets.basic import Choice, column
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.report.results.compartments import series_titles

_TIME, _RISE, _FALL = "time", "rise", "fall"


class StartForm(QWidget):
    edited = Signal(object)  # The threshold, or None for a set time.

    def __init__(self, model: Model, population: float) -> None:
        super().__init__()
        self._titles = series_titles(model)
        self._usual = Threshold(model.index_compartment, max(float(f"{population / 100:.1g}"), 1.0))
        self.kind = Choice(
            {
                _TIME: tr("At a set time"),
                _RISE: tr("Once a series reaches a level"),
                _FALL: tr("Once a series falls below a level"),
            }
        )
        self.kind.setAccessibleName(tr("Start"))
        self.series, self.level = Choice(), NumberBox(width=84)
        self.series.setAccessibleName(tr("Series"))
        self.level.setAccessibleName(tr("Threshold"))
        self._threshold = Flow((self.series, 1), self.level, spacing=6)
        self.setLayout(column(self.kind, self._threshold, spacing=6))
        for changed in (self.kind.chosen, self.series.chosen, self.level.edited):
            changed.connect(self._read)

    def show_threshold(self, when: Threshold | None) -> None:
        shown = when or self._usual
        total, group = name_and_group(shown.series)
        own = listing(filter(None, (self._titles.get(total, total), group)))
        self.series.set_options(self._titles | {shown.series: own})
        self.series.show_key(shown.series)
        self.level.follow(shown.level)
        self.kind.show_key(_TIME if when is None else _FALL if when.falling else _RISE)
        self._threshold.setVisible(when is not None)

    def _read(self) -> None:
        threshold = Threshold(self.series.key, self.level.value or 0.0, self.kind.key == _FALL)
        self.edited.emit(None if self.kind.key == _TIME else threshold)
