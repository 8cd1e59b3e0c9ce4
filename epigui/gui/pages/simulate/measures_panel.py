"""Interventions: changes of parameters, and vaccination."""

from functools import partial

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.models.mixing import contact_parameter
from epigui.core.models.model import POPULATION
from epigui.core.models.splitting import contact_parameters
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.gui.pages.simulate.campaign_panel import CampaignPanel
from epigui.gui.pages.simulate.change_card import ChangeCard
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, button, clear, column, label
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.gui.widgets.ticks import Tick


class MeasuresPanel(QWidget):
    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self.cards: list[ChangeCard] = []
        self._cards = column(spacing=8)
        self.add_button = button(tr("Change a parameter"), self._add)
        by_setting = {
            "school": (tr("Close schools"), 0.0),
            "work": (tr("Halve work contacts"), 0.5),
        }
        self.setting_buttons = {
            setting: button(title, partial(self._add_change, contact_parameter(setting), factor))
            for setting, (title, factor) in by_setting.items()
        }
        self.vaccinate = Tick(tr("Vaccinate"))
        self.vaccinate.clicked.connect(self._toggle_vaccination)
        self.vaccination = CampaignPanel(lab)
        hint = label(
            tr("Drag an intervention's marker on the plot to move it."), "muted", wrap=True
        )
        buttons = column(*self.setting_buttons.values(), self.add_button, spacing=6)
        self.setLayout(
            column(hint, self._cards, buttons, self.vaccinate, self.vaccination, STRETCH)
        )
        lab.replaced.connect(self._build)
        lab.changed.connect(self._refresh)
        self._build()
        self._refresh()

    @property
    def campaign(self) -> dict[str, ParameterRow]:
        return self.vaccination.rows

    def _build(self) -> None:
        factors = contact_parameters(self._lab.spec.model)
        for setting, one in self.setting_buttons.items():
            one.setVisible(contact_parameter(setting) in factors)
        self.vaccination.build()
        self._build_cards()

    def _build_cards(self) -> None:
        spec, population = self._lab.spec, self._lab.value(POPULATION)
        clear(self._cards)
        self.cards = [ChangeCard(spec.model, change, population) for change in spec.changes]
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
        self.vaccination.setVisible(spec.vaccination is not None)
        if spec.vaccination:
            self.vaccination.show_campaign(spec.vaccination)

    def _add(self) -> None:
        spec = self._lab.spec
        name = spec.model.parameters[0].name
        # A second change of it most often ends the first.
        self._add_change(name, 1.0 if any(c.parameter == name for c in spec.changes) else 0.5)

    def _add_change(self, parameter: str, factor: float) -> None:
        spec = self._lab.spec
        earlier = sum(change.parameter == parameter for change in spec.changes)
        time = float(f"{spec.until * (earlier + 1) / 6:.2g}")
        self._lab.edit(changes=(*spec.changes, Change(parameter, (time,), (factor,), True)))

    def _set_change(self, index: int, change: Change | None) -> None:
        changes = self._lab.spec.changes
        self._lab.edit(changes=(*changes[:index], *filter(None, [change]), *changes[index + 1 :]))

    def _toggle_vaccination(self, on: bool) -> None:
        self._lab.edit(
            vaccination=Vaccination(float(f"{self._lab.spec.until / 16:.1g}")) if on else None
        )
