"""The outbreak as it unfolds: play, pause and scrub through time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider

from epigui.core.base.messages import number, tr
from epigui.core.base.progress import Part, Progress
from epigui.core.classroom.population import Film, film_of
from epigui.core.solvers.spec import SimulationResult
from epigui.gui.pages.simulate.dots import Dots
from epigui.gui.pages.simulate.view import View
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import button, card, column, label, row, scrolled, set_tip
from epigui.gui.widgets.handles import Handles
from epigui.gui.widgets.model_view import Diagram
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import Figure
from epigui.report.diagram import diagram_svg
from epigui.report.glossary import legend_of
from epigui.report.palette import colour_of
from epigui.report.results.compartments import compartment_lines, time_label
from epigui.report.results.simulation import trajectory_figure

_FRAME_TIME = 30  # Milliseconds.
_STEPS = 400  # A whole run takes this many frame times.


def _filmed(simulate: Callable[[Progress], SimulationResult], progress: Progress) -> Film:
    return film_of(simulate(Part(progress, 0, 1)))


def _figure(film: Film) -> Figure:
    result = film.result
    whole = trajectory_figure(replace(result, ensemble=None))
    if not film.is_stochastic:
        return whole
    return replace(whole, layers=compartment_lines(result.model, film.times, film.states))


class PlayView(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.film: Film | None = None
        self.plot, self.dots, self.diagram = Plot(services), Dots(services.theme), Diagram(most=2.5)
        self.diagram.offer_export(services)
        self.handles = Handles(self.plot.canvas, services.theme)
        self.handles.dragged.connect(self._drag)
        self.play_button = button("", self.toggle, primary=True)
        self.play_button.setMinimumWidth(scaled(110))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.slider.setAccessibleName(tr("Time"))
        self.slider.valueChanged.connect(self._show_frame)
        self.slider.sliderPressed.connect(self.pause)
        self.time, self.counts = label(role="heading"), label(wrap=True)
        self.time.setMinimumWidth(scaled(130))
        self.counts.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.scale = label(role="muted", wrap=True)
        self.scale.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._timer = QTimer(self, interval=_FRAME_TIME)
        self._timer.timeout.connect(self._advance)
        people = card(
            column((self.diagram, 2), self.counts, (self.dots, 5), self.scale, spacing=6), 10
        )
        transport = row(self.play_button, (self.slider, 1), self.time)
        self.setLayout(
            column((scrolled((row((self.plot, 3), (people, 2)), 1), self.banner), 1), transport)
        )
        self.pause()
        services.theme.changed.connect(self._show_frame)

    def work(self) -> Callable[[Progress], Film]:
        return partial(_filmed, super().work())

    def exported(self) -> SimulationResult | None:
        return self.result.result if self.result else None

    def draw(self, film: Film | None) -> None:
        self.film = film
        self.plot.show_figure(_figure(film) if film else None)
        self.play_button.setEnabled(film is not None)
        if film:
            text = tr("People per dot: {count}. The dots' places mean nothing.")
            chance = " " + tr("This is the first of the runs.") if film.is_stochastic else ""
            self.scale.setText(text.format(count=number(film.people_per_dot, 3)) + chance)
            self.banner.show_messages(film.result.warnings, "warning")
            self.diagram.model = film.result.model
            set_tip(self.diagram, legend_of(film.result.model))
        self._show_frame()

    def _show_frame(self) -> None:
        film = self.film
        self.diagram.setVisible(film is not None)
        if film is None:
            self.dots.show_dots(np.zeros(0, dtype=np.int64), [])
            self.handles.show_at([])
            for text in (self.time, self.counts, self.scale):
                text.clear()
            return
        frame, model = (
            round(self.slider.value() / _STEPS * (len(film.times) - 1)),
            film.result.model,
        )
        names, state, time = model.compartment_names, film.states[frame], float(film.times[frame])
        shares = (state / film.states.sum(axis=1).max()).tolist()
        svg = diagram_svg(model, self.services.theme.dark, shares)
        self.diagram.renderer.load(QByteArray(svg.encode()))
        self.diagram.update()
        self.dots.show_dots(film.dots[frame], [colour_of(name, model) for name in names])
        counts = (
            f"{name}\u00a0=\u00a0{count:,.0f}"
            for name, count in zip(names[:8], state, strict=False)
        )
        self.counts.setText("     ".join(counts))
        self.time.setText(f"{time_label(film.result.spec.time_unit)}: {number(time)}")
        self.handles.show_at([time], (0.0, float(film.times[-1])))

    def _drag(self, _: int, time: float) -> None:
        self.pause()
        if self.film:
            self.slider.setValue(round(_STEPS * time / self.film.times[-1]))

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        if self.slider.value() == _STEPS:
            self.pause()

    def pause(self) -> None:
        self._timer.stop()
        self.play_button.setText(tr("Play"))
        self.services.theme.set_icon(self.play_button, "play")

    def toggle(self) -> None:
        if self._timer.isActive():
            self.pause()
            return
        if self.slider.value() == _STEPS:
            self.slider.setValue(0)
        self._timer.start()
        self.play_button.setText(tr("Pause"))
        self.services.theme.set_icon(self.play_button, "pause")

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()
        super().hideEvent(event)
