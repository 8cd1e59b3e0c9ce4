"""The model and its sliders."""

from functools import partial
from itertools import pairwise

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.base.units import unit_text
from epigui.core.models.model import POPULATION, Parameter
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, button, clear, column, label, row, set_tip
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.report.glossary import explanation
from epigui.report.results.fit import meaning_text


def slider_span(parameter: Parameter, value: float) -> tuple[float, float]:
    if parameter.unit == "fraction":
        return parameter.range or (0.0, 1.0)
    low, high = parameter.range or (0.0, 4 * parameter.default or 1.0)
    return low, high if value <= high else float(f"{2 * value:.1g}")


def parameter_rows(lab: Lab) -> dict[str, ParameterRow]:
    """A slider that edits the lab, for each parameter and initial value."""
    model, unit = lab.spec.model, lab.spec.time_unit
    rows = {
        p.name: ParameterRow(
            model.label(p.name),
            tr(p.meaning),
            unit_text(p.unit, unit),
            slider_span(p, lab.value(p.name)),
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
        line.show_value(lab.value(name))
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
        self.edit_button = button(tr("Edit…"), self._edit_model)
        self.description = label(role="muted", wrap=True)
        self._sliders = column(spacing=9)
        self.setLayout(
            column(row((self.model, 1), self.edit_button), self.description, self._sliders, STRETCH)
        )
        lab.replaced.connect(self._build)
        lab.changed.connect(self._follow)
        self._build()

    def _edit_model(self) -> None:
        from epigui.gui.widgets.model_editor import ModelEditor

        editor = ModelEditor(self, self._services, self._lab.spec.model)
        editor.model_made.connect(self._lab.choose_model)
        editor.open()

    def _build(self) -> None:
        lab = self._lab
        model = lab.spec.model
        self.model.show_model(model)
        fitted = tr("Fitted values. The bands show their uncertainty; time 0 is the fit's start.")
        self.description.setText(fitted if lab.spec.factors else tr(model.description))
        clear(self._sliders)
        self.rows = parameter_rows(lab)
        for line in self.rows.values():
            self._sliders.addWidget(line)
        order = [self.edit_button, *(w for r in self.rows.values() for w in (r.slider, r.box))]
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)

    def _follow(self) -> None:
        for name, line in self.rows.items():
            line.follow(self._lab.value(name))
