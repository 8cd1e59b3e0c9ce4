"""The design beside a first look at it: sample series, warnings and the time it will take."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, listing, tr
from epigui.core.base.progress import Progress
from epigui.core.study.spec import FirstLook, StudySpec
from epigui.gui.pages.study.draft import Draft
from epigui.gui.pages.study.estimator_list import EstimatorList
from epigui.gui.pages.study.scenario_grid import ScenarioGrid
from epigui.gui.pages.study.series_form import SeriesForm
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    as_formula,
    column,
    form,
    label,
    row,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.text_box import TextBox
from epigui.report.automatic_names import scenario_title
from epigui.report.results.study_figures import sample_figure
from epigui.report.results.study_tables import noise_title, time_estimate

_JOB = "study-look"


def _first_look(spec: StudySpec, progress: Progress) -> FirstLook:
    from epigui.core.study.checks import first_look  # Part of the engine.

    return first_look(spec, progress)


class DesignView(QWidget):
    checked = Signal()

    def __init__(self, services: Services, draft: Draft) -> None:
        super().__init__()
        self._jobs, self._draft = services.jobs, draft
        self._looked_at: StudySpec | None = None
        self.look: FirstLook | None = None
        self.is_refused = False
        self.series, self.scenarios = SeriesForm(services, draft), ScenarioGrid(draft)
        self.estimators = EstimatorList(draft)
        self.workers = NumberBox(optional=True)
        self.workers.setPlaceholderText(tr("all cores"))
        self.workers.edited.connect(lambda n: draft.change(workers=None if n is None else int(n)))
        self.scheduler = TextBox()
        as_formula(self.scheduler)
        self.scheduler.setPlaceholderText(tr("none: this computer. Or tcp://HOST:8786"))
        self.scheduler.editingFinished.connect(
            lambda: draft.change(scheduler=self.scheduler.text().strip() or None)
        )
        where = column(
            label(tr("Where it runs"), "heading"),
            form((tr("Processes"), self.workers), (tr("Dask scheduler"), self.scheduler)),
        )
        parts = self.series, self.scenarios, self.estimators, where, STRETCH
        self.settings = panel(column(*parts, margin=12, spacing=18))
        self.cell = Choice()
        self.cell.setAccessibleName(tr("Scenario and noise to show"))
        self.cell.chosen.connect(self._draw)
        self.plot, self.banner, self.time = Plot(services), Banner(), label(wrap=True)
        beside = column(Flow(self.cell, (self.time, 1)), self.banner, (self.plot, 1))
        self.setLayout(row(Beside(self.settings, beside, 560)))
        draft.changed.connect(self._check)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._check()

    def _check(self) -> None:
        spec = self._draft.spec
        if self._draft.errors:
            self._jobs.cancel(_JOB)
            self._looked_at = None
            self._refuse(next(iter(self._draft.errors.values())))
        elif self.isVisible() and spec != self._looked_at:
            self._looked_at, self.is_refused = spec, False
            self.time.setText(tr("Timing a few fits…"))
            job = Job(
                tr("Checking the design"), partial(_first_look, spec), self._show, self._refuse
            )
            self._jobs.submit(_JOB, replace(job, stopped=self.time.clear))
            self.checked.emit()

    def stop_checking(self) -> None:
        self._jobs.cancel(_JOB)

    def _show(self, look: FirstLook) -> None:
        self.look, key = look, self.cell.key
        self.cell.set_options(
            {c: listing([scenario_title(c.scenario), noise_title(c.noise)]) for c in look.samples}
        )
        self.cell.show_key(key if key in look.samples else next(iter(look.samples)))
        self.banner.show_messages(look.warnings[:3], "warning")
        self.time.setText(time_estimate(look))
        self._draw()

    def _draw(self) -> None:
        if self.look:
            self.plot.show_figure(sample_figure(self.look.spec, self.look.samples[self.cell.key]))

    def _refuse(self, error: EpiGUIError) -> None:
        self.look, self.is_refused = None, True
        self.time.clear()
        self.plot.show_figure(None)
        self.banner.show_error(error)
        self.checked.emit()
