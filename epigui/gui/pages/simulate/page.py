"""The Simulate page: controls at the side, and views that follow them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from epigui.core.base.messages import tr
from epigui.core.drafts.pages import Simulating
from epigui.core.solvers.spec import SimulationResult
from epigui.gui.pages.simulate.analysis import AnalysisView, SweepView
from epigui.gui.pages.simulate.measures_panel import MeasuresPanel
from epigui.gui.pages.simulate.model_panel import ModelPanel
from epigui.gui.pages.simulate.play import PlayView
from epigui.gui.pages.simulate.run_panel import RunPanel
from epigui.gui.pages.simulate.scenarios import ScenariosView
from epigui.gui.pages.simulate.synthetic import SyntheticDialog
from epigui.gui.pages.simulate.trajectories import Outcomes, Trajectories
from epigui.gui.pages.simulate.view import JOB, View
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, button, card, column, scrolling
from epigui.gui.widgets.beside import Beside
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.page import Page
from epigui.report.composition import unnamed


class SimulatePage(Page):
    data_made = Signal(object)
    presenting_chosen = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        lab = self.lab = Lab(self, services.models[0])
        self.panel = ModelPanel(services, lab)
        self.measures = MeasuresPanel(lab)
        self.solver = RunPanel(lab)
        self.controls = QTabWidget()
        for title, panel in (
            (tr("Model"), self.panel),
            (tr("Interventions"), self.measures),
            (tr("Solver"), self.solver),
        ):
            self.controls.addTab(scrolling(column(panel, margin=10)), title)
        self.curves = Trajectories(services, lab)
        self.play = PlayView(services, lab)
        self.outcomes = Outcomes(services, lab)
        self.scenarios = ScenariosView(services, lab)
        self.analysis = AnalysisView(services, lab)
        self.sweep = SweepView(services, lab)
        self._views: dict[str, View] = {
            tr("Curves"): self.curves,
            tr("Play"): self.play,
            tr("Distributions"): self.outcomes,
            tr("Scenarios"): self.scenarios,
            tr("Analysis"): self.analysis,
            tr("Sweep"): self.sweep,
        }
        self.tabs = QTabWidget()
        for title, view in self._views.items():
            view.setContentsMargins(0, 8, 0, 0)
            view.shown.connect(self._refresh_buttons)
            self.tabs.addTab(view, title)
        for tabs in (self.controls, self.tabs):
            tabs.setUsesScrollButtons(False)
        self.pin_button = button(tr("Pin this run"), self._toggle_pin)
        self.pin_button.setCheckable(True)
        self.data_button = button(tr("Make data…"), self._make_data)
        self.reset_button = button(tr("Reset"), lab.reset)
        self.export_button = ExportButton(services, lambda: unnamed(self.view.exported()))
        self.keep_button = keep_button(services, lambda: self.view.exported())
        self.present_button = button(tr("Present"), self.presenting_chosen.emit)
        services.theme.set_icon(self.present_button, "presentation")
        services.theme.set_icon(self.pin_button, "pin-outline")
        services.theme.set_icon(self.data_button, "chart-scatter-plot")
        services.theme.set_icon(self.reset_button, "restore")
        controls = self.side = card(column(self.controls), margin=4)
        tools = (
            STRETCH,
            self.pin_button,
            self.data_button,
            self.reset_button,
            self.present_button,
            self.keep_button,
            self.export_button,
        )
        self.arrange(tr("Simulate"), tools, (Beside(controls, self.tabs, 320), 1))
        self.measures.vaccination.orders_wanted.connect(self._compare_orders)
        lab.changed.connect(lambda: self.view.refresh())
        self.tabs.currentChanged.connect(self._change_view)
        self._change_view()
        services.project.register("simulating", self._state(), self._state, self._restore)
        services.project.shown.append(lambda: [self.view.exported()])

    def _state(self) -> Simulating:
        return Simulating(
            self.lab.spec,
            dict(self.scenarios.kept),
            self.scenarios.capacity.value,
            self.analysis.efficacy.value,
            self.sweep.chosen_axes(),
            self.curves.pinned,
            self.lab.sliders,
            self.curves.showing.key,
            self.scenarios.orders.isChecked(),
        )

    def _restore(self, saved: Simulating) -> None:
        self.lab.sliders = saved.sliders
        self.curves.showing.show_key(saved.showing)
        self.scenarios.orders.setChecked(saved.compares_orders)
        self.scenarios.capacity.show_value(saved.capacity)
        self.scenarios.show_kept(saved.scenarios)
        self.analysis.efficacy.show_value(saved.efficacy)
        self._pin(saved.pinned)
        self.lab.open(saved.spec)
        self.sweep.show_axes(saved.axes)
        self.view.refresh()

    @property
    def view(self) -> View:
        return list(self._views.values())[self.tabs.currentIndex()]

    def _compare_orders(self) -> None:
        self.scenarios.orders.setChecked(True)
        self.tabs.setCurrentWidget(self.scenarios)
        self.view.refresh()

    def _change_view(self) -> None:
        self._services.jobs.cancel(JOB)
        self.view.clear()
        self.view.refresh()

    def _refresh_buttons(self) -> None:
        has_groups = self.lab.spec.model.groups is not None
        self.curves.showing.setVisible(has_groups)
        for one in (self.keep_button, self.export_button):
            one.setEnabled(self.view.result is not None)
        self.pin_button.setEnabled(
            self.view is self.curves and bool(self.curves.result or self.curves.pinned)
        )

    def _pin(self, result: SimulationResult | None) -> None:
        self.curves.pinned = result
        self.pin_button.setChecked(result is not None)
        self.pin_button.setText(tr("Unpin") if result else tr("Pin this run"))

    def _toggle_pin(self) -> None:
        curves = self.curves
        self._pin(None if curves.pinned else curves.result)
        curves.draw(curves.result)

    def _make_data(self) -> None:
        dialog = SyntheticDialog(self, self._services, self.lab.spec)
        dialog.data_made.connect(self.data_made)
        dialog.open()
