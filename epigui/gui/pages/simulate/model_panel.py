"""The model and its sliders."""

from functools import partial
from itertools import pairwise

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.units import unit_text
from epigui.core.models.model import POPULATION, Model, Parameter
from epigui.core.models.settings import contact_scale
from epigui.core.models.splitting import contact_parameters
from epigui.gui.pages.simulate.group_values import GroupValuesDialog
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, clear, column, label, row, set_tip
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.groups_control import GroupsControl
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.report.glossary import explanation
from epigui.report.results.fit import meaning_text
from epigui.report.results.groups import unit_of


def slider_span(model: Model, parameter: Parameter, value: float) -> tuple[float, float]:
    if parameter.unit == "fraction":
        return parameter.range or (0.0, 1.0)
    low, high = parameter.range or (0.0, 4 * parameter.default or 1.0)
    if (scale := contact_scale(model, parameter.name)) != 1:
        low, high = (float(f"{end * scale:.1g}") for end in (low, high))
    return low, high if value <= high else float(f"{2 * value:.1g}")


def _shown(lab: Lab, name: str) -> float:
    """A rate per contact has digits without end, and only the first fit into its box."""
    value = lab.value(name)
    return value if contact_scale(lab.spec.model, name) == 1 else float(f"{value:.6g}")


def parameter_rows(lab: Lab) -> dict[str, ParameterRow]:
    """A slider that edits the lab, for each parameter and initial value."""
    model, unit = lab.spec.model, lab.spec.time_unit
    rows = {
        p.name: ParameterRow(
            "×" if p.name in contact_parameters(model) else model.label(p.name),
            tr(p.meaning),
            unit_of(model, p.name, p.unit, unit),
            slider_span(model, p, lab.value(p.name)),
        )
        for p in model.parameters
    }
    people = unit_text("people", unit)
    rows[POPULATION] = ParameterRow(POPULATION, tr("Population"), people, (100, 1e9), True)
    for c in model.compartments:
        if c.name != model.susceptible:
            meaning, span = meaning_text(c.meaning, True), (0, max(1000, 2 * lab.value(c.name)))
            rows[c.name] = ParameterRow(model.label(c.name), meaning, people, span, True)
    for name, line in rows.items():
        line.show_value(_shown(lab, name))
        line.edited.connect(partial(lab.set_value, name))
        set_tip(line, explanation(model, name))
    return rows


class ModelPanel(QWidget):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__()
        self._services = services
        self._lab = lab
        self.rows: dict[str, ParameterRow] = {}
        self.model = ModelChoice(services)
        self.model.model_chosen.connect(lab.choose_model)
        self.edit_button = button(tr("Edit…"), self.model.edit)
        self.groups = GroupsControl(services)
        self.groups.groups_chosen.connect(lab.choose_groups)
        self.values_button = button(tr("Values by group…"), self._edit_values)
        self.r0 = NumberBox(optional=True, width=56)
        self.r0.setAccessibleName(tr("Set R₀"))
        set_tip(self.r0, tr("Sets transmission so that R₀ is this."))
        self.r0.edited.connect(self._set_r0)
        self._by_group = Flow(
            (self.values_button, 1), row(label(tr("Set R₀")), self.r0, spacing=6), spacing=6
        )
        self.description = label(role="muted", wrap=True)
        self.notes = Banner()
        lab.noted.connect(self.notes.show_messages)
        self._sliders = column(spacing=9)
        self.setLayout(
            column(
                row((self.model, 1), self.edit_button),
                self.description,
                self.groups,
                self._by_group,
                self.notes,
                self._sliders,
                STRETCH,
            )
        )
        lab.replaced.connect(self._build)
        lab.changed.connect(self._follow)
        self._build()

    def _edit_values(self) -> None:
        GroupValuesDialog(self, self._services, self._lab).open()

    def _set_r0(self, r0: float | None) -> None:
        self.r0.show_value(None)  # It is a command: the next slider moves R0 again.
        try:
            if r0 is not None:
                self._lab.set_r0(r0)
        except EpiGUIError as error:
            show_refusal(self, error)

    def _build(self) -> None:
        lab = self._lab
        model = lab.spec.model
        self.model.show_model(model)
        self.groups.show_model(model)
        self._by_group.setVisible(model.groups is not None)
        fitted = tr("Fitted values. The bands show their uncertainty; time 0 is the fit's start.")
        self.description.setText(fitted if lab.spec.factors else tr(model.description))
        clear(self._sliders)
        self.rows = parameter_rows(lab)
        for line in self.rows.values():
            self._sliders.addWidget(line)
        order = [self.r0, *(w for r in self.rows.values() for w in (r.slider, r.box))]
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)

    def _follow(self) -> None:
        self.notes.show_messages()
        spec = self._lab.spec
        for name, line in self.rows.items():
            line.follow(_shown(self._lab, name))
            is_own = [own in spec.values for own in spec.model.in_groups(name)]
            line.show_remark(tr("by group") if any(is_own) else "")
            line.setEnabled(not (is_own and all(is_own)))
