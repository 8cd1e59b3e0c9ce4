"""The table of what is known: each value with its uncertainty and its source."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.data.request import IMPORTED
from epigui.core.diseases import knowledge as names
from epigui.core.diseases.knowledge import Knowledge, is_share, kind_and_series, known_value
from epigui.core.estimators.guided.options import knowledge_for
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import clear, label
from epigui.gui.widgets.elided_label import ElidedLabel
from epigui.gui.widgets.number_box import NumberBox


def _asked(data: Dataset) -> list[str]:
    """What bears on these data."""
    asked = [names.LATENT, names.INFECTIOUS, names.STAGES]
    for role in (s.role for s in data.series if s.is_flow and s.role != IMPORTED):
        asked += {"cases": [names.RHO], "deaths": [names.FATALITY]}.get(role, [])
        asked += [names.delay_name(role), names.spread_name(role)]
    return asked


def _title(name: str) -> str:
    kind, series = kind_and_series(name)
    meaning = tr(names.MEANINGS[kind])
    if kind == "delay":
        return tr("Delay to: {series}").format(series=role_title(series))
    return meaning


class KnownValues(QWidget):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self.boxes: dict[str, tuple[NumberBox, NumberBox]] = {}
        self._sources: dict[str, ElidedLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(5)
        self._grid.setHorizontalSpacing(10)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(4, 1)

    def _build(self, asked: list[str]) -> None:
        clear(self._grid)
        self.boxes, self._sources = {}, {}
        for place, title in ((1, tr("Mean")), (2, tr("Uncertainty")), (4, tr("Source"))):
            self._grid.addWidget(label(title, "muted", wrap=True), 0, place)
        for line, name in enumerate(asked, 1):
            mean, sd = NumberBox(optional=True, width=64), NumberBox(optional=True, width=64)
            self.boxes[name] = mean, sd
            mean.setAccessibleName(_title(name))
            mean.setPlaceholderText(tr("unknown"))
            sd.setAccessibleName(tr("Uncertainty"))
            mean.edited.connect(partial(self._set, name, False))
            sd.edited.connect(partial(self._set, name, True))
            unit = "%" if is_share(name) else "" if name == names.STAGES else tr("days")
            self._sources[name] = ElidedLabel()
            parts = (
                label(_title(name), wrap=True),
                mean,
                sd,
                label(unit, "muted"),
                self._sources[name],
            )
            for place, part in enumerate(parts):
                self._grid.addWidget(part, line, place)
            sd.setVisible(name != names.STAGES)

    def refresh(self) -> None:
        data, known = self._session.data, self._session.knowledge
        self.setEnabled(known is not None)
        if data is None:
            return
        if list(self.boxes) != (asked := _asked(data)):
            self._build(asked)
        values = knowledge_for(data, known or Knowledge()).values
        for name, (mean, sd) in self.boxes.items():
            value, factor = values.get(name), 100 if is_share(name) else 1
            mean.follow(factor * value.mean if value else None)
            sd.follow(factor * value.sd if value else None)
            sd.setEnabled(value is not None)
            source = value.source or tr("Your own") if value else ""
            self._sources[name].show_text(source)

    def _set(self, name: str, is_uncertainty: bool, _: float | None) -> None:
        """A new mean brings the usual uncertainty; an emptied uncertainty does too."""
        known, factor = self._session.knowledge or Knowledge(), 100 if is_share(name) else 1
        mean, sd = (box.value for box in self.boxes[name])
        try:
            if mean is None:
                onset = (
                    (names.delay_name(names.ONSET),) if name == names.delay_name("cases") else ()
                )
                known = known.without(name, *onset)
            else:
                given = sd / factor if is_uncertainty and sd is not None else None
                known = known.knowing({name: known_value(name, mean / factor, given)})
        except EpiGUIError as error:
            self._services.announce(error.message.text)
        self._session.set_knowledge(known)
        self.refresh()
