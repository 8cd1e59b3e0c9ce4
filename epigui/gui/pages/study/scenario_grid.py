"""The true values: a row for each quantity, and a column for each scenario."""

from functools import partial
from itertools import count

from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout

from epigui.core.base.messages import tr
from epigui.core.models.settings import defaults
from epigui.gui.pages.study.draft import Draft, Section
from epigui.gui.widgets.basic import STRETCH, button, label, row, set_tip, tool
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.automatic_names import scenario_title
from epigui.report.glossary import explanation

_WIDTH = 104
_ACROSS = 3  # Further scenarios go in another block below.


class ScenarioGrid(Section):
    def __init__(self, draft: Draft) -> None:
        self.boxes: dict[tuple[str, str], NumberBox] = {}
        self.estimated: dict[str, QCheckBox] = {}
        super().__init__(draft, tr("True values. Tick those to estimate; the rest are known."))

    def build(self) -> None:
        spec = self.draft.spec
        usual = defaults(spec.model) | dict.fromkeys(spec.model.fraction_names, 1.0)
        del usual[spec.model.susceptible]
        names = list(spec.scenarios)
        self.boxes, self.estimated = {}, {}
        for first in range(0, len(names), _ACROSS):
            grid = QGridLayout()
            grid.setSpacing(4)
            grid.setColumnStretch(_ACROSS + 1, 1)
            for line, quantity in enumerate(usual, start=1):
                text = spec.model.label(quantity)
                symbol = label(text) if first else self._tick(quantity, text)
                set_tip(symbol, explanation(spec.model, quantity))
                grid.addWidget(symbol, line, 0)
            for place, name in enumerate(names[first : first + _ACROSS], start=1):
                grid.addLayout(self._heading(name), 0, place)
                values = usual | spec.values | spec.scenarios[name]
                for line, quantity in enumerate(usual, start=1):
                    box = self.boxes[name, quantity] = NumberBox(values[quantity], width=_WIDTH)
                    box.setAccessibleName(f"{name}, {quantity}")
                    box.edited.connect(partial(self._set, name, quantity))
                    grid.addWidget(box, line, place)
            self.body.addLayout(grid)
        self.add_button = button(tr("Add a scenario"), self._add)
        self.body.addLayout(row(self.add_button, STRETCH))

    def _tick(self, quantity: str, text: str) -> QCheckBox:
        box = self.estimated[quantity] = Tick(text.replace("&", "&&"))
        box.setChecked(quantity in self.draft.spec.estimated)
        box.toggled.connect(self._choose_estimated)
        return box

    def _heading(self, name: str) -> QHBoxLayout:
        title = TextBox(scenario_title(name))
        title.setMaximumWidth(max(scaled(_WIDTH - 26), title.minimumSizeHint().width()))
        title.setCursorPosition(0)
        title.setAccessibleName(tr("Name of the scenario"))
        title.editingFinished.connect(lambda: self._rename(name, title.text().strip()))
        remove = tool("×", tr("Remove this scenario"), partial(self._remove, name))
        remove.setEnabled(len(self.draft.spec.scenarios) > 1)
        return row(title, remove, spacing=0)

    def _choose_estimated(self) -> None:
        names = tuple(name for name, box in self.estimated.items() if box.isChecked())
        self.draft.change(estimated=names)

    def _set(self, name: str, quantity: str, value: float) -> None:
        scenarios = self.draft.spec.scenarios
        self.draft.change(scenarios=scenarios | {name: scenarios[name] | {quantity: value}})

    def _rearrange(self, scenarios: dict[str, dict[str, float]]) -> None:
        self.draft.change(scenarios=scenarios)
        self.rebuild()

    def _rename(self, old: str, new: str) -> None:
        scenarios = self.draft.spec.scenarios
        if new not in (old, scenario_title(old)) and old in scenarios:
            new = new if new and new not in scenarios else old
            self._rearrange({new if name == old else name: v for name, v in scenarios.items()})

    def _remove(self, old: str) -> None:
        self._rearrange({name: v for name, v in self.draft.spec.scenarios.items() if name != old})

    def _add(self) -> None:
        scenarios = self.draft.spec.scenarios
        name = next(str(i) for i in count(len(scenarios) + 1) if str(i) not in scenarios)
        self._rearrange(scenarios | {name: next(reversed(scenarios.values()), {})})
