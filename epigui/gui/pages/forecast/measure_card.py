"""One measure, as a sentence with a slider and two dates."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.forecasting.fitted.measures import dated
from epigui.core.forecasting.spec import CLOSURE, CUT, VACCINATION, Measure
from epigui.core.groups.groups import SETTINGS
from epigui.gui.widgets.basic import STRETCH, Choice, column, form, label, row, show_rows, tool
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.gui.widgets.time_box import TimeBox


class MeasureCard(QFrame):
    edited = Signal()
    removed = Signal()

    def __init__(self, measure: Measure) -> None:
        super().__init__()
        self.setObjectName("card")
        self.measure = measure
        title, meaning = {
            CUT: (tr("Cut transmission"), tr("Cut by")),
            VACCINATION: (tr("Vaccinate"), tr("Share of the people")),
            CLOSURE: (tr("Closure"), tr("Contacts cut by")),
        }[measure.kind]
        self.share = ParameterRow("", meaning, "%", (0.0, 100.0))
        self.share.show_value(round(100 * measure.share, 6))
        self.share.edited.connect(lambda value: self._edit("share", value / 100))
        self.efficacy = NumberBox(round(100 * measure.efficacy, 6), width=64)
        self.efficacy.edited.connect(lambda value: self._edit("efficacy", value / 100))
        self.setting = Choice()
        self.setting.chosen.connect(partial(self._edit, "setting"))
        self.start, self.end = TimeBox(), TimeBox()
        self.start.edited.connect(partial(self._edit, "start"))
        self.end.edited.connect(partial(self._edit, "end"))
        self.remove_button = tool("✕", tr("Remove"), self.removed.emit)
        details = form(
            (tr("Where"), self.setting),
            (tr("Efficacy, %"), self.efficacy),
            (tr("From"), self.start),
            (tr("Until"), self.end),
        )
        heading = row(label(title, "heading"), STRETCH, self.remove_button)
        self.setLayout(column(heading, self.share, details, margin=8, spacing=4))
        kind = measure.kind
        show_rows(details, ((self.setting, kind == CLOSURE), (self.efficacy, kind == VACCINATION)))

    def follow(self, data: Dataset, origin: float, settings: tuple[str, ...]) -> None:
        """An empty box shows in grey the date that it stands for."""
        measure, usual = self.measure, dated(replace(self.measure, end=None), data, origin)
        self.start.follow(measure.start, data.calendar, data.time_text(usual.start or 0.0))
        end = tr("further notice") if usual.end is None else data.time_text(usual.end)
        self.end.follow(measure.end, data.calendar, end)
        names = dict.fromkeys((*settings, measure.setting))
        self.setting.set_options({name: tr(SETTINGS.get(name, name)) for name in names})
        self.setting.show_key(measure.setting)

    def _edit(self, field: str, value: Any) -> None:
        self.measure = replace(self.measure, **{field: value})
        self.edited.emit()
