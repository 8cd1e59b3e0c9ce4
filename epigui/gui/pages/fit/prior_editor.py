"""Choose priors, and see each density and the outbreaks that they expect together."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from epigui.core.base.messages import EpiGUIError, mark, tr
from epigui.core.base.progress import Progress
from epigui.core.estimators.default_priors import priors_in_use
from epigui.core.estimators.fitting import prior_curves
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.priors import DISTRIBUTIONS, Prior
from epigui.core.estimators.spec import FitSpec, Preview
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    card,
    column,
    label,
    row,
    scrolling,
    set_tip,
)
from epigui.gui.widgets.dialogs import LARGE, arrange_dialog
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.report.glossary import explanation
from epigui.report.results.posterior import prior_figure, prior_outbreaks_figure

_JOB = "priors"
_TITLES = {
    "normal": mark("normal"),
    "lognormal": mark("lognormal"),
    "gamma": mark("gamma"),
    "beta": mark("beta"),
    "exponential": mark("exponential"),
    "uniform": mark("uniform"),
}


def _expected(spec: FitSpec, progress: Progress) -> tuple[Plan, list[Preview]]:
    plan = make_plan(spec)
    return plan, prior_curves(plan, progress)


class PriorRow:
    def __init__(self, grid: QGridLayout, line: int, symbol: str, prior: Prior) -> None:
        self.subject = Choice({False: symbol, True: f"1/{symbol}"})
        self.subject.setLayoutDirection(Qt.LayoutDirection.LeftToRight)  # Or 1/k would read k/1.
        self.distribution = Choice(
            {distribution: tr(_TITLES[distribution]) for distribution in DISTRIBUTIONS}
        )
        self.names = label(role="muted"), label(role="muted")
        self.boxes = NumberBox(width=64), NumberBox(width=64)
        widgets = (
            self.subject,
            self.distribution,
            self.names[0],
            self.boxes[0],
            self.names[1],
            self.boxes[1],
        )
        for place, widget in enumerate(widgets):
            widget.setAccessibleName(symbol)
            grid.addWidget(widget, line, place)
        self.show_prior(prior)

    def show_prior(self, prior: Prior) -> None:
        self.subject.show_key(prior.reciprocal)
        self.distribution.show_key(prior.distribution)
        for i, (name, box) in enumerate(zip(self.names, self.boxes, strict=True)):
            is_used = i < len(prior.arguments)
            name.setText(tr(DISTRIBUTIONS[prior.distribution][i]) if is_used else "")
            box.show_value(prior.arguments[i] if is_used else None)
            box.setEnabled(is_used)

    def prior(self) -> Prior:
        values = tuple(
            box.value or 0.0 for box in self.boxes[: len(DISTRIBUTIONS[self.distribution.key])]
        )
        return Prior(self.distribution.key, values, self.subject.key)


def _like(prior: Prior, distribution: str, reciprocal: bool) -> Prior:
    """Another distribution with about the same median, as a place to start."""
    logs, probabilities = prior.on_grid(1e-12, 1e12)
    log_median = logs[np.searchsorted(np.cumsum(probabilities), 0.5)]
    median = float(f"{np.exp(-log_median if reciprocal else log_median):.2g}")
    arguments = {
        "normal": (median, median / 2),
        "lognormal": (round(float(np.log(median)), 2), 1.0),
        "gamma": (2.0, float(f"{1.7 / median:.2g}")),
        "beta": (2.0, 2.0),
        "exponential": (float(f"{0.7 / median:.2g}"),),
        "uniform": (0.0, 2 * median),
    }
    return Prior(distribution, arguments[distribution], reciprocal)


class PriorEditor(QDialog):
    priors_chosen = Signal(object)

    def __init__(self, parent: QWidget, services: Services, plan: Plan) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Priors"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._jobs, self._spec = services.jobs, plan.spec
        self._defaults = priors_in_use(replace(plan, spec=replace(plan.spec, priors={})))
        self._own = dict(plan.spec.priors)
        grid, label_of = QGridLayout(), plan.spec.model.label
        self.rows = {
            n: PriorRow(grid, i, label_of(n), p)
            for i, (n, p) in enumerate(priors_in_use(plan).items())
        }
        for name, line in self.rows.items():
            set_tip(line.subject, explanation(plan.spec.model, name))
            for choice in (line.subject, line.distribution):
                choice.chosen.connect(partial(self._choose_distribution, name))
            for box in line.boxes:
                box.edited.connect(partial(self._read, name))
        self.banner, self.densities, self.outbreaks = Banner(), Plot(services), Plot(services)
        self.use_button = button(tr("Use these priors"), self._use, primary=True)
        hint = tr("The defaults are weak. A prior on 1/γ is one on the mean period.")
        rows = card(row(scrolling(column(label(hint, "muted", wrap=True), grid, STRETCH))))
        buttons = (
            button(tr("Defaults"), self._reset),
            STRETCH,
            button(tr("Cancel"), self.reject),
            self.use_button,
        )
        rows.setMinimumHeight(scaled(170))
        body = row((column((rows, 2), (self.outbreaks, 3)), 1), (self.densities, 1))
        arrange_dialog(self, LARGE, column(self.banner, (body, 1)), *buttons)
        self.finished.connect(lambda: self._jobs.cancel(_JOB))
        self._refresh()

    def _choose_distribution(self, name: str, _: object) -> None:
        line, old = self.rows[name], self._own.get(name, self._defaults[name])
        line.show_prior(_like(old, line.distribution.key, line.subject.key))
        self._read(name)

    def _read(self, name: str, _: object = None) -> None:
        try:
            self._own[name] = self.rows[name].prior()
        except EpiGUIError as error:
            self._jobs.cancel(_JOB)
            self._refuse(error)
        else:
            self._refresh()

    def _reset(self) -> None:
        self._own = {}
        for name, line in self.rows.items():
            line.show_prior(self._defaults[name])
        self._refresh()

    def _refresh(self) -> None:
        work = partial(_expected, replace(self._spec, priors=dict(self._own)))
        self._jobs.submit(_JOB, Job(tr("Simulating"), work, self._show, self._refuse))

    def _show(self, found: tuple[Plan, list[Preview]]) -> None:
        plan, previews = found
        self.banner.show_messages()
        self.use_button.setEnabled(True)
        self.densities.show_figure(prior_figure(plan, priors_in_use(plan)))
        self.outbreaks.show_figure(prior_outbreaks_figure(plan.spec, previews))

    def _refuse(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)
        self.use_button.setEnabled(False)

    def _use(self) -> None:
        self.accept()
        self.priors_chosen.emit(self._own)
