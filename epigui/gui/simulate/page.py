"""The Simulate page: trajectories that follow the sliders."""

from functools import partial

from epigui.core.messages import EpiGUIError, tr
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationResult
from epigui.gui.jobs import Job
from epigui.gui.pages.page import Page
from epigui.gui.saving import ExportButton
from epigui.gui.services import Services
from epigui.gui.simulate.key_figures import KeyFigures
from epigui.gui.simulate.panel import SimulationPanel
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, row, scrolling
from epigui.gui.widgets.model_view import ModelView
from epigui.gui.widgets.plot import Plot
from epigui.report.blocks import Document
from epigui.report.simulation import describe_simulation, key_figures, trajectory_figure


class SimulatePage(Page):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.result: SimulationResult | None = None
        self.pinned: SimulationResult | None = None
        self.panel = SimulationPanel(services)
        self.figures = KeyFigures()
        self.banner = Banner()
        self.plot = Plot(services)
        self.model_view = ModelView(services.theme)
        self.pin_button = button(tr("Pin this run"), self._toggle_pin)
        self.pin_button.setCheckable(True)
        self.reset_button = button(tr("Reset"), self.panel.reset)
        self.export_button = ExportButton(services, self._document)
        services.theme.set_icon(self.pin_button, "pin-outline")
        services.theme.set_icon(self.reset_button, "restore")
        controls = card(column(scrolling(column(self.panel, margin=14))), margin=0)
        controls.setFixedWidth(320)
        view = column(self.figures, (self.plot, 1), self.banner, card(row(self.model_view), 10))
        tools = (STRETCH, self.pin_button, self.reset_button, self.export_button)
        self.arrange(tr("Simulate"), tools, (row(controls, (view, 1)), 1))
        self.panel.changed.connect(self._simulate)
        self._show(None)
        self._simulate()

    def _document(self) -> Document:
        assert self.result
        return describe_simulation(self.result)

    def _simulate(self) -> None:
        self.model_view.show_model(self.panel.spec.model)
        job = Job(tr("Simulating"), partial(run, self.panel.spec), self._show, self._refuse)
        job.stopped = partial(self._show, None)
        self._services.jobs.follow("simulate", job)

    def _show(self, result: SimulationResult | None) -> None:
        """With no result, nothing is left on screen that belongs to other settings."""
        self.result = result
        self.export_button.setEnabled(result is not None)
        self.pin_button.setEnabled(result is not None or self.pinned is not None)
        self.plot.show_figure(trajectory_figure(result, self.pinned) if result else None)
        if result:
            self.figures.show_figures(
                key_figures(result), key_figures(self.pinned) if self.pinned else ()
            )
            self.banner.show_messages(
                result.warnings or result.notes, "warning" if result.warnings else "note"
            )
        else:
            self.figures.show_nothing()

    def _refuse(self, error: EpiGUIError) -> None:
        self._show(None)
        self.banner.show_error(error)

    def _toggle_pin(self) -> None:
        self.pinned = None if self.pinned else self.result
        self.pin_button.setText(tr("Unpin") if self.pinned else tr("Pin this run"))
        self._show(self.result)
