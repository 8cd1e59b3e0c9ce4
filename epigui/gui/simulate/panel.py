"""The controls of a simulation, made from its model."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.messages import tr
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import defaults
from epigui.core.solvers.methods import METHODS
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.units import TIME_UNITS, unit_text
from epigui.gui.services import Services
from epigui.gui.widgets.basic import STRETCH, Choice, clear, column, form, label
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.report.fit import meaning_text

_DEFAULT_LENGTH = 160.0
_MOST_ROWS = 1000


def _row_spacing(until: float) -> float:
    """A round spacing that gives a smooth curve."""
    steps = (m * 10.0**e for e in range(-6, 12) for m in (1, 2, 5))
    return (
        1.0 if 120 <= until <= _MOST_ROWS else next((s for s in steps if until / s <= 400), until)
    )


class SimulationPanel(QWidget):
    """Edits `spec`, and computes nothing."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.rows: dict[str, ParameterRow] = {}
        self.model = ModelChoice(services)
        self.model.model_chosen.connect(self._choose_model)
        self.spec = SimulationSpec(self.model.current, _DEFAULT_LENGTH)
        self.description = label(role="muted", wrap=True)
        self._sliders = column(spacing=9)
        self.until, self.step = NumberBox(), NumberBox(METHODS["euler"].default_step)
        self.until.edited.connect(lambda until: self._edit(until=until, every=_row_spacing(until)))
        self.step.edited.connect(lambda step: self._edit(step=step))
        self.method = Choice({key: tr(method.title) for key, method in METHODS.items()})
        self.method.chosen.connect(self._choose_method)
        self.time_unit = Choice({key: tr(unit.plural) for key, unit in TIME_UNITS.items()})
        self.time_unit.chosen.connect(
            lambda unit: self.show_spec(replace(self.spec, time_unit=unit))
        )
        self._run = form(
            (tr("Length"), self.until),
            (tr("Time is in"), self.time_unit),
            (tr("Solver"), self.method),
            (tr("Time step"), self.step),
        )
        self.setLayout(
            column(
                self.model,
                self.description,
                self._sliders,
                label(tr("Run"), "heading"),
                self._run,
                STRETCH,
            )
        )
        self.show_spec(self.spec)

    def reset(self) -> None:
        self.show_spec(SimulationSpec(self.spec.model, _DEFAULT_LENGTH))

    def show_spec(self, spec: SimulationSpec) -> None:
        self.spec = spec
        self.model.show_model(spec.model)
        self.description.setText(tr(spec.model.description))
        self._build_rows()
        self.until.show_value(spec.until)
        self.time_unit.show_key(spec.time_unit)
        self.method.show_key(spec.method)
        self._edit()

    def _build_rows(self) -> None:
        model, unit = self.spec.model, self.spec.time_unit
        clear(self._sliders)
        self.rows = {}
        for p in model.parameters:
            span = p.range or (0.0, 1.0 if p.unit == "fraction" else 4 * p.default or 1.0)
            self.rows[p.name] = ParameterRow(
                model.label(p.name), tr(p.meaning), unit_text(p.unit, unit), span
            )
        people = unit_text("people", unit)
        self.rows[POPULATION] = ParameterRow(POPULATION, tr("Population"), people, (100, 1e9), True)
        for c in model.compartments:
            if c.name != model.susceptible:
                meaning = meaning_text(c.meaning, True)
                self.rows[c.name] = ParameterRow(
                    model.label(c.name), meaning, people, (0, 1000), True
                )
        values = defaults(model) | self.spec.values
        for name, line in self.rows.items():
            line.show_value(values[name])
            line.edited.connect(partial(self._set_value, name))
            self._sliders.addWidget(line)
        order = [
            self.model,
            *(w for r in self.rows.values() for w in (r.slider, r.box)),
            self.until,
        ]
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)

    def _choose_model(self, model: Model) -> None:
        """Values that the two models share are kept, so that they can be compared."""
        kept = {name: v for name, v in self.spec.values.items() if name in defaults(model)}
        self.show_spec(replace(self.spec, model=model, values=kept))

    def _choose_method(self, method: str) -> None:
        self._edit(method=method, step=self.step.value if method == "euler" else None)

    def _set_value(self, name: str, value: float) -> None:
        self._edit(values={**self.spec.values, name: value})

    def _edit(self, **fields: Any) -> None:
        self.spec = replace(self.spec, **fields)
        self._run.setRowVisible(self.step, self.spec.method == "euler")
        self.changed.emit()
