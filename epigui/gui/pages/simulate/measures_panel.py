"""Interventions: changes of parameters, and vaccination."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from epigui.core.base.messages import tr
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.gui.pages.simulate.change_card import ChangeCard
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, button, clear, column, holder, label
from epigui.gui.widgets.parameter_row import ParameterRow


class MeasuresPanel(QWidget):
    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self.cards: list[ChangeCard] = []
        self._cards = column(spacing=8)
        self.add_button = button(tr("Change a parameter"), self._add)
        self.vaccinate = QCheckBox(tr("Vaccinate"))
        self.vaccinate.clicked.connect(self._toggle_vaccination)
        self.campaign: dict[str, ParameterRow] = {}
        self._sliders = column(spacing=8)
        self._campaign = holder(self._sliders)
        hint = label(
            tr("Drag an intervention's marker on the plot to move it."), "muted", wrap=True
        )
        self.setLayout(
            column(hint, self._cards, self.add_button, self.vaccinate, self._campaign, STRETCH)
        )
        lab.replaced.connect(self._build)
        lab.changed.connect(self._refresh)
        self._build()
        self._refresh()

    def _build(self) -> None:
        clear(self._sliders)
        self.campaign = {
            "start": ParameterRow("", tr("Start"), "", (0, self._lab.spec.until)),
            "rate": ParameterRow("", tr("Share vaccinated per unit of time"), "", (0.001, 0.101)),
            "coverage": ParameterRow("", tr("Coverage in the end"), "", (0, 1)),
            "efficacy": ParameterRow("", tr("Efficacy"), "", (0, 1)),
        }
        for name, line in self.campaign.items():
            line.edited.connect(partial(self._set_campaign, name))
            self._sliders.addWidget(line)
        self._build_cards()

    def _build_cards(self) -> None:
        spec = self._lab.spec
        clear(self._cards)
        self.cards = [ChangeCard(spec.model, change) for change in spec.changes]
        for index, card in enumerate(self.cards):
            card.edited.connect(partial(self._set_change, index))
            self._cards.addWidget(card)

    def _refresh(self) -> None:
        spec = self._lab.spec
        if len(self.cards) != len(spec.changes):
            self._build_cards()
        for card, change in zip(self.cards, spec.changes, strict=True):
            card.show_change(change)
        self.vaccinate.setChecked(spec.vaccination is not None)
        self._campaign.setVisible(spec.vaccination is not None)
        for name, line in self.campaign.items() if spec.vaccination else ():
            line.show_value(getattr(spec.vaccination, name))

    def _add(self) -> None:
        spec = self._lab.spec
        time = float(f"{spec.until * (len(spec.changes) + 1) / 6:.2g}")
        change = Change(
            spec.model.parameters[0].name, (time,), (1.0 if spec.changes else 0.5,), True
        )
        self._lab.edit(changes=(*spec.changes, change))

    def _set_change(self, index: int, change: Change | None) -> None:
        changes = self._lab.spec.changes
        self._lab.edit(changes=(*changes[:index], *filter(None, [change]), *changes[index + 1 :]))

    def _toggle_vaccination(self, on: bool) -> None:
        self._lab.edit(
            vaccination=Vaccination(float(f"{self._lab.spec.until / 16:.1g}")) if on else None
        )

    def _set_campaign(self, name: str, value: float) -> None:
        if campaign := self._lab.spec.vaccination:
            self._lab.edit(vaccination=replace(campaign, **{name: value}))
