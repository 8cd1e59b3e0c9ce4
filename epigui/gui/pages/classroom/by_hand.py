"""Fit two quantities by hand, then watch the optimiser do it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from epigui.core.base.equality import same
from epigui.core.base.messages import EpiGUIError, InputError, listing, number, tr
from epigui.core.base.progress import Progress
from epigui.core.data.examples import examples
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.spec import FitSpec
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    card,
    clear,
    column,
    holder,
    label,
    row,
    scrolling,
    set_tip,
)
from epigui.gui.widgets.beside import Beside
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.gui.widgets.plot import Plot
from epigui.report.glossary import explanation, term
from epigui.report.results.by_hand import landscape_figure
from epigui.report.results.fit import meaning_text
from epigui.report.results.fit_figures import preview_figure

if TYPE_CHECKING:
    from epigui.core.classroom.by_hand import Attempt, Landscape

_MAP, _TRY = "landscape", "attempt"
_WIDEST_PLOT = 2000
_STEP_TIME = 160  # Milliseconds between the optimiser's points.


def _landscape(spec: FitSpec, names: Sequence[str], progress: Progress) -> "Landscape":
    from epigui.core.classroom.by_hand import Landscape  # Part of the engine.

    return Landscape(spec, names, progress)


def _attempt(landscape: "Landscape", point: Sequence[float], _: Progress) -> "Attempt":
    return landscape.attempt(*point)


class ByHand(QWidget):
    def __init__(
        self, services: Services, session: DataSession, draft: Callable[[], FitDraft]
    ) -> None:
        super().__init__()
        self._services, self._session, self._draft = services, session, draft
        self._spec: FitSpec | None = None
        self.landscape: Landscape | None = None
        self.attempt: Attempt | None = None
        self.path: list[Attempt] = []
        self._ahead: list[Attempt] = []
        self.names, self.rows = (Choice(), Choice()), list[ParameterRow]()
        self._sliders = column(spacing=8)
        self.error, self.loglik = label("–", "figure"), label("–", "figure")
        self.best = label(role="muted", wrap=True)
        self.climb_button = button(tr("Let the optimiser try"), self._climb, primary=True)
        self.example_button = button(
            tr("Use the boarding school"),
            partial(session.open_example, examples()["boarding-school"]),
        )
        self.banner, self.curves, self.surface = Banner(), Plot(services), Plot(services)
        set_tip(self.error, term("RMSE"))
        scores = row(
            column(label(tr("Error (RMSE)"), "muted"), self.error, spacing=0),
            column(label(tr("Log-likelihood"), "muted"), self.loglik, spacing=0),
        )
        controls = column(
            row(*self.names),
            self._sliders,
            scores,
            self.climb_button,
            self.best,
            STRETCH,
            margin=8,
        )
        self._controls = card(column(scrolling(controls)), 2)
        plots = Beside(self.curves, self.surface, _WIDEST_PLOT)
        body = Beside(self._controls, plots, 245)
        self.setLayout(
            column(holder(row((self.banner, 1), self.example_button)), (body, 1), spacing=4)
        )
        self._timer = QTimer(self, interval=_STEP_TIME)
        self._timer.timeout.connect(self._walk)
        for choice in self.names:
            choice.setAccessibleName(tr("Vary"))
            choice.chosen.connect(self._choose_names)
        self.surface.canvas.scene().sigMouseClicked.connect(self._click)
        session.changed.connect(self.refresh)
        services.project.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        data = self._session.data
        self.example_button.setVisible(data is None)
        try:
            if data is None:
                raise InputError("no_data", "Open data to fit, or start from an example.")
            spec = self._draft().plain_spec(data)
        except EpiGUIError as error:
            self._spec = None
            self._refuse(error)
        else:
            if not same(spec, self._spec):
                self._map(spec, ())

    def _clear(self) -> None:
        self._halt()
        self._services.jobs.cancel(_TRY)
        self.landscape = self.attempt = None
        self._controls.setEnabled(False)
        self.surface.show_figure(None)
        self._clear_attempt()

    def _clear_attempt(self) -> None:
        self.curves.show_figure(None)
        for score in (self.error, self.loglik):
            score.setText("–")

    def _map(self, spec: FitSpec, names: Sequence[str]) -> None:
        self._services.jobs.cancel(_MAP)
        self._spec = spec
        self._clear()
        job = Job(
            tr("Mapping the likelihood"),
            partial(_landscape, spec, names),
            self._show_map,
            self._refuse,
        )
        self._services.jobs.submit(_MAP, replace(job, stopped=self._stopped))

    def _stopped(self) -> None:
        self._spec = None

    def _choose_names(self, chosen: str) -> None:
        if self._spec and self.landscape:
            first, second = (choice.key for choice in self.names)
            self._map(
                self._spec, (first, second) if first != second else self.landscape.names[::-1]
            )

    def _refuse(self, error: EpiGUIError) -> None:
        self._services.jobs.cancel(_MAP)
        self._clear()
        self.banner.show_messages([error.message], "note" if error.code == "no_data" else "error")

    def _show_map(self, landscape: "Landscape") -> None:
        self.landscape, best, model = landscape, landscape.best, landscape.spec.model
        self._controls.setEnabled(True)
        clear(self._sliders)
        self.rows = []
        for i, (choice, name, axis) in enumerate(
            zip(self.names, landscape.names, landscape.axes, strict=True)
        ):
            choice.set_options({one: model.label(one) for one in landscape.offered})
            choice.show_key(name)
            meaning = meaning_text(best.estimates[name].meaning, name in model.compartment_names)
            line = ParameterRow(model.label(name), meaning, "", (axis[0], axis[-1]))
            line.show_value(float(f"{axis[len(axis) * (4 + 3 * i) // 8 + 5 * (1 - i)]:.2g}"))
            line.edited.connect(self._try)
            set_tip(line, explanation(model, name))
            self._sliders.addWidget(line)
            self.rows.append(line)
        held = [
            f"{e.label} = {number(e.value, 3)} "
            + f"({meaning_text(e.meaning, n in model.compartment_names)})"
            for n, e in best.estimates.items()
            if n not in landscape.names
        ]
        text = tr(
            "Make the log-likelihood as high as you can. A click on the map moves both sliders."
        )
        self.best.setText(
            text
            + (" " + tr("Held at their best: {values}.").format(values=listing(held))) * bool(held)
        )
        self._try()

    def _halt(self) -> None:
        self._timer.stop()
        self.path, self._ahead = [], []

    def _point(self) -> list[float]:
        return [line.box.value or 0.0 for line in self.rows]

    def _try(self) -> None:
        self._halt()
        if self.landscape:
            work = partial(_attempt, self.landscape, self._point())
            self._services.jobs.follow(_TRY, Job(tr("Simulating"), work, self._show, self._fail))

    def _fail(self, error: EpiGUIError) -> None:
        self._clear_attempt()
        self.banner.show_error(error)

    def _show(self, attempt: "Attempt") -> None:
        if landscape := self.landscape:
            self.attempt = attempt
            self.banner.show_messages(
                landscape.best.warnings[:1] * (not landscape.best.converged), "warning"
            )
            self.error.setText(number(attempt.rmse, 3))
            self.loglik.setText(number(attempt.preview.loglik))
            self.curves.show_figure(
                preview_figure(landscape.spec, attempt.preview, tr("Your curve"))
            )
            self.surface.show_figure(landscape_figure(landscape, attempt, self.path))

    def _click(self, event: Any) -> None:
        if self.landscape:
            point = self.surface.canvas.view.mapSceneToView(event.scenePos())
            for line, value, axis in zip(
                self.rows, point.toTuple(), self.landscape.axes, strict=True
            ):
                line.show_value(float(f"{np.clip(value, axis[0], axis[-1]):.4g}"))
            self._try()

    def _climb(self) -> None:
        self._halt()
        if self.landscape:
            work = partial(self.landscape.climb, self._point())
            self._services.jobs.submit(
                _TRY, Job(tr("Searching"), work, self._start_walking, self._fail)
            )

    def _start_walking(self, path: "list[Attempt]") -> None:
        self._ahead = path
        self._timer.start()
        self._walk()

    def _walk(self) -> None:
        self.path.append(self._ahead.pop(0))
        for line, value in zip(self.rows, self.path[-1].point, strict=True):
            line.show_value(float(f"{value:.5g}"))
        self._show(self.path[-1])
        if not self._ahead:
            self._timer.stop()
