"""The solver and its settings."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.laboratory.common import round_spacing
from epigui.core.models.splitting import contact_parameters
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS, METHODS, SENSES
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    clear,
    column,
    form,
    holder,
    label,
    set_tip,
    show_rows,
)
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.glossary import explanation

_RUNS = 200


class RunPanel(QWidget):
    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self.method = Choice({key: tr(method.title) for key, method in METHODS.items()})
        self.method.chosen.connect(self.choose_method)
        self.about = label(role="muted", wrap=True)
        self.until, self.every, self.runs, self.seed = (NumberBox() for _ in range(4))
        self.step, self.spread = NumberBox(optional=True), NumberBox(optional=True)
        self.until.edited.connect(lambda until: lab.edit(until=until, every=round_spacing(until)))
        for name in ("every", "step", "spread"):
            getattr(self, name).edited.connect(lambda value, n=name: lab.edit(**{n: value}))
        for name in ("runs", "seed"):
            getattr(self, name).edited.connect(lambda value, n=name: lab.edit(**{n: int(value)}))
        self.time_unit = Choice({key: tr(unit.plural) for key, unit in TIME_UNITS.items()})
        self.time_unit.chosen.connect(lambda unit: lab.open(replace(lab.spec, time_unit=unit)))
        self.sense = Choice({key: tr(sense.title) for key, sense in SENSES.items()})
        self.sense.chosen.connect(lambda sense: lab.edit(sense=sense))
        self.law = Choice(
            {key: tr(distribution.title) for key, distribution in DRAW_DISTRIBUTIONS.items()}
        )
        self.law.chosen.connect(lambda name: lab.edit(law=name, spread=None))
        self._form = form(
            (tr("Length"), self.until),
            (tr("Time is in"), self.time_unit),
            (tr("Time between points"), self.every),
            (tr("Time step"), self.step),
            (tr("Runs"), self.runs),
            (tr("Seed"), self.seed),
            (tr("Sense"), self.sense),
            (tr("Distribution"), self.law),
            (tr("Spread"), self.spread),
        )
        self._spread_label = self._form.labelForField(self.spread)
        self.demographic = Tick(tr("Demographic noise"))
        self.demographic.clicked.connect(lambda on: lab.edit(demographic=on))
        self.environment: dict[str, NumberBox] = {}
        self._sizes = column()
        heading = label(tr("Environmental noise (σ)"), "heading")
        self._noise = holder(column(self.demographic, heading, self._sizes))
        self.setLayout(column(self.method, self.about, self._form, self._noise, STRETCH))
        lab.replaced.connect(self._build)
        lab.changed.connect(self._refresh)
        self._build()
        self._refresh()

    def choose_method(self, method: str) -> None:
        spec = self._lab.spec
        runs = spec.runs if METHODS[spec.method].is_stochastic else _RUNS
        self._lab.edit(
            method=method,
            step=None,
            runs=runs if METHODS[method].is_stochastic else 1,
            environment=spec.environment if method == "sde" else {},
        )

    def _build(self) -> None:
        model = self._lab.spec.model
        clear(self._sizes)
        self.environment = {
            p.name: NumberBox(0.0)
            for p in model.parameters
            if p.name not in contact_parameters(model)
        }
        for name, box in self.environment.items():
            box.edited.connect(partial(self._set_noise, name))
            set_tip(box, explanation(model, name))
        self._sizes.addLayout(form(*((model.label(n), box) for n, box in self.environment.items())))

    def _set_noise(self, name: str, size: float) -> None:
        self._lab.edit(environment={**self._lab.spec.environment, name: size})

    def _refresh(self) -> None:
        spec = self._lab.spec
        method, distribution = METHODS[spec.method], DRAW_DISTRIBUTIONS[spec.law]
        self.about.setText(tr(method.summary))
        for name in ("method", "time_unit", "sense", "law"):
            getattr(self, name).show_key(getattr(spec, name))
        for name in ("until", "every", "step", "spread", "runs", "seed"):
            getattr(self, name).follow(getattr(spec, name))
        for name, box in self.environment.items():
            box.follow(spec.environment.get(name, 0.0))
        is_drawn = spec.method == "step-draw"
        self.step.setPlaceholderText(f"{spec.every / 10 if is_drawn else method.default_step:g}")
        self.spread.setPlaceholderText(f"{distribution.spread:g}")
        self._spread_label.setProperty("text", tr(distribution.spread_title))
        self.demographic.setChecked(spec.demographic)
        self._noise.setVisible(spec.method == "sde")
        rows = (
            (self.step, spec.method not in ("ode", "discrete", "gillespie")),
            (self.runs, method.is_stochastic),
            (self.seed, method.is_stochastic),
            (self.sense, spec.method == "sde"),
            (self.law, is_drawn),
            (self.spread, is_drawn and bool(distribution.spread_title)),
        )
        show_rows(self._form, rows)
