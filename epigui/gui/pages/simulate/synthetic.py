"""Turn the current run into noisy data."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.data.dataset import Dataset
from epigui.core.groups.groups import EACH, in_group
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, Choice, button, column, form, label
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.ticks import Tick
from epigui.report.results.compartments import series_titles
from epigui.report.results.data import data_figure


class SyntheticDialog(QDialog):
    data_made = Signal(object)

    def __init__(self, parent: QWidget, services: Services, simulation: SimulationSpec) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Make data from this run"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._jobs, self._simulation = services.jobs, simulation
        self._data: Dataset | None = None
        model = simulation.model
        titles = series_titles(model)
        self.roles = {role: Tick(title.replace("&", "&&")) for role, title in titles.items()}
        self.roles["cases" if "cases" in titles else model.index_compartment].setChecked(True)
        # Left empty, a series has what the form below gives.
        self.fractions = {role: NumberBox(optional=True, width=76) for role in titles}
        self.dispersions = {role: NumberBox(optional=True, width=76) for role in titles}
        self.noise = Choice({key: tr(family.title) for key, family in FAMILIES.items()})
        self.dispersion, self.rho = NumberBox(20.0), NumberBox(1.0)
        self.every, self.seed = NumberBox(simulation.every), NumberBox(simulation.seed)
        self.by_group = Tick(tr("Count each group apart"))
        self.by_group.setChecked(model.groups is not None)
        self.plot, self.banner = Plot(services), Banner()
        self.fit_button = button(tr("Fit these data"), self._send, primary=True)
        settings = form(
            (tr("Noise"), self.noise),
            (tr("k, shape, σ or width"), self.dispersion),
            (tr("Reported fraction"), self.rho),
            (tr("Time between points"), self.every),
            (tr("Seed"), self.seed),
        )
        left = panel(
            column(
                label(tr("What is observed"), "heading"),
                self._series_grid(),
                self.by_group,
                settings,
                STRETCH,
                margin=8,
            )
        )
        body = column((Beside(left, column(self.plot), 420), 1), self.banner)
        cancel = button(tr("Cancel"), self.reject)
        arrange_dialog(self, (1040, 600), body, STRETCH, cancel, self.fit_button)
        self.by_group.setVisible(model.groups is not None)
        for box in (*self.roles.values(), self.by_group):
            box.toggled.connect(self._make)
        own = (*self.fractions.values(), *self.dispersions.values())
        for number in (self.dispersion, self.rho, self.every, self.seed, *own):
            number.edited.connect(self._make)
        self.noise.chosen.connect(self._change_noise)
        self.finished.connect(lambda: self._jobs.cancel("synthetic"))
        self._make()

    def _series_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(4)
        grid.setColumnStretch(0, 1)
        columns = ((tr("Own ρ"), self.fractions), (tr("Own noise"), self.dispersions))
        for line, tick in enumerate(self.roles.values(), start=1):
            grid.addWidget(tick, line, 0)
        for place, (title, boxes) in enumerate(columns, start=1):
            grid.addWidget(label(title, "muted"), 0, place)
            for line, (role, box) in enumerate(boxes.items(), start=1):
                box.setAccessibleName(f"{title}: {role}")
                grid.addWidget(box, line, place)
        return grid

    def _own(self, boxes: dict[str, NumberBox]) -> dict[str, float]:
        for role, box in boxes.items():
            box.setEnabled(self.roles[role].isChecked())
        return {
            role: box.value
            for role, box in boxes.items()
            if box.value is not None and self.roles[role].isChecked()
        }

    def _change_noise(self, noise: str) -> None:
        self.dispersion.show_value(FAMILIES[noise].usual_dispersion)
        self._make()

    def _make(self) -> None:
        simulation = replace(
            self._simulation, every=self.every.value or 0.0, seed=int(self.seed.value or 0)
        )
        roles = tuple(role for role, box in self.roles.items() if box.isChecked())
        spec = SyntheticSpec(
            simulation,
            tuple(in_group(role, EACH) for role in roles) if self.by_group.isChecked() else roles,
            self.noise.key,
            self.dispersion.value,
            self.rho.value or 0.0,
            self._own(self.fractions),
            self._own(self.dispersions),
        )
        self.dispersion.setEnabled(FAMILIES[spec.noise].parameter is not None)
        self.fit_button.setEnabled(False)
        self._jobs.submit(
            "synthetic", Job(tr("Simulating"), partial(run, spec), self._show, self._refuse)
        )

    def _show(self, data: Dataset) -> None:
        self._data = data
        self.banner.show_messages()
        self.plot.show_figure(data_figure(data))
        self.fit_button.setEnabled(True)

    def _refuse(self, error: EpiGUIError) -> None:
        self.plot.show_figure(None)
        self.banner.show_error(error)

    def _send(self) -> None:
        self.accept()
        self.data_made.emit(self._data)
