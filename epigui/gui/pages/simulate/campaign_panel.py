"""A vaccination campaign: when, how fast, and whom first."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from epigui.core.base.direction import isolated
from epigui.core.base.messages import tr
from epigui.core.groups.groups import THE_REST
from epigui.core.models.model import POPULATION
from epigui.core.solvers.interventions import Vaccination
from epigui.core.solvers.thresholds import Threshold
from epigui.gui.pages.simulate.start_form import StartForm
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, button, clear, column, holder, label, row, tool
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.ticks import Tick

_NAME = Qt.ItemDataRole.UserRole


class OrderList(QWidget):
    """The groups in order of priority. Those that are not ticked get no doses."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Order of priority"))
        self.list.setFixedHeight(scaled(140))
        self.list.itemChanged.connect(self._report)
        self.up_button = tool("▲", tr("Earlier"), partial(self._move, -1))
        self.down_button = tool("▼", tr("Later"), partial(self._move, 1))
        self.setLayout(
            row((self.list, 1), column(self.up_button, self.down_button, STRETCH), spacing=4)
        )

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(i) for i in range(self.list.count())]

    def _order(self) -> tuple[str, ...]:
        ticked = (item for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        return tuple(item.data(_NAME) for item in ticked)

    def show_order(self, order: tuple[str, ...], names: tuple[str, ...]) -> None:
        every = list(dict.fromkeys([*order, *names, THE_REST]))
        if order == self._order() and set(every) == {item.data(_NAME) for item in self._items()}:
            return
        self.list.clear()
        for name in every:
            item = QListWidgetItem(
                tr("All others, together") if name == THE_REST else isolated(name)
            )
            item.setData(_NAME, name)
            item.setCheckState(Qt.CheckState.Checked if name in order else Qt.CheckState.Unchecked)
            self.list.addItem(item)

    def _move(self, way: int) -> None:
        line = self.list.currentRow()
        if line >= 0 and 0 <= line + way < self.list.count():
            self.list.insertItem(line + way, self.list.takeItem(line))
            self.list.setCurrentRow(line + way)
            self._report()

    def _report(self) -> None:
        self.edited.emit(self._order())


class CampaignPanel(QWidget):
    orders_wanted = Signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self.rows: dict[str, ParameterRow] = {}
        self._sliders = column(spacing=8)
        self.doses = NumberBox(width=92)
        self.doses.setAccessibleName(tr("Doses per unit of time"))
        self.doses.edited.connect(lambda doses: self._set(rate=doses / lab.value(POPULATION)))
        self.in_order = Tick(tr("In order of priority"))
        self.in_order.clicked.connect(self._toggle_order)
        self.order = OrderList()
        self.order.edited.connect(lambda order: self._set(groups=order))
        self.compare_button = button(tr("Compare orders"), self.orders_wanted.emit)
        self._by_group = holder(column(self.in_order, self.order, self.compare_button, spacing=6))
        doses = row((label(tr("Doses per unit of time")), 1), self.doses)
        self.setLayout(column(self._sliders, doses, self._by_group, spacing=8))

    def build(self) -> None:
        spec = self._lab.spec
        clear(self._sliders)
        self.start = StartForm(spec.model, self._lab.value(POPULATION))
        self.start.edited.connect(self._wait_for)
        self._sliders.addWidget(self.start)
        self.rows = {
            "start": ParameterRow("", tr("Start"), "", (0, spec.until)),
            "coverage": ParameterRow("", tr("Coverage in the end"), "", (0, 1)),
            "efficacy": ParameterRow("", tr("Efficacy"), "", (0, 1)),
            "rate": ParameterRow("", tr("Share vaccinated per unit of time"), "", (0.001, 0.101)),
        }
        for name, line in self.rows.items():
            line.edited.connect(lambda value, name=name: self._set(**{name: value}))
            self._sliders.addWidget(line)

    def show_campaign(self, campaign: Vaccination) -> None:
        groups = self._lab.spec.model.groups
        self.start.show_threshold(campaign.when)
        self.rows["start"].show_remark(tr("after the threshold") if campaign.when else "")
        for name, line in self.rows.items():
            line.show_value(float(f"{getattr(campaign, name):.6g}"))
        self.doses.follow(float(f"{campaign.rate * self._lab.value(POPULATION):.6g}"))
        self._by_group.setVisible(groups is not None)
        self.in_order.setChecked(bool(campaign.groups))
        self.order.setVisible(bool(campaign.groups))
        if groups and campaign.groups:
            self.order.show_order(campaign.groups, groups.names)

    def _set(self, **fields: Any) -> None:
        if campaign := self._lab.spec.vaccination:
            self._lab.edit(vaccination=replace(campaign, **fields))

    def _wait_for(self, when: Threshold | None) -> None:
        campaign = self._lab.spec.vaccination
        is_first = when is not None and campaign is not None and campaign.when is None
        self._set(when=when, **({"start": 0.0} if is_first else {}))

    def _toggle_order(self, is_on: bool) -> None:
        groups = self._lab.spec.model.groups
        self._set(groups=groups.names[::-1] if groups and is_on else ())
