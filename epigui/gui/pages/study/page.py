"""The Study page: design a comparison of estimators, run it, and read it as it fills in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget

from epigui.core.base.messages import EpiGUIError, message, tr
from epigui.core.base.progress import Progress
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.designs import design_for, load_design, presets, save_design
from epigui.core.study.journal import Journal, unfinished
from epigui.core.study.result import Study
from epigui.core.study.spec import StudySpec
from epigui.gui.pages.study.cells_view import CellsView
from epigui.gui.pages.study.design_view import DesignView
from epigui.gui.pages.study.draft import Draft
from epigui.gui.shell.errors import confirm, show_refusal
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path, ask_save_path, write_in_background
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.exporting import ExportButton, keep
from epigui.gui.widgets.page import Page
from epigui.report.blocks import Block, Figure, Paragraph, Table
from epigui.report.composition import unnamed
from epigui.report.results.interpretation import winner_sentence
from epigui.report.results.study import overview_blocks
from epigui.report.results.study_tables import detail_tables

_JOB, _RECALL = "study", "saved study"


@dataclass(frozen=True)
class _Shown:
    """Summarised on the job's thread."""

    study: Study
    overview: tuple[Block, ...]
    details: list[Table]


def _shown(study: Study) -> _Shown:
    rows = study.performances()
    lead = [Paragraph(text) for text in [winner_sentence(study, rows)] if text]
    return _Shown(study, (*lead, *overview_blocks(study, rows)), detail_tables(study, rows))


class _Summarising(Progress):
    def __init__(self, whole: Progress) -> None:
        self._whole = whole

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        def summarised() -> _Shown:
            study = preview and preview()
            assert isinstance(study, Study)
            return _shown(study)

        self._whole.update(fraction, summarised if preview else None)


def _work(spec: StudySpec, progress: Progress) -> _Shown:
    return _shown(run(spec, _Summarising(progress)))


def _recalled(study: Study, _: Progress) -> _Shown:
    return _shown(study)


class StudyPage(Page):
    def __init__(self, services: Services, simulated: Callable[[], SimulationSpec]) -> None:
        super().__init__()
        self._services = services
        self._begun = unfinished()  # The study that is running or paused.
        self._is_first = True  # A run's first results turn the page to them.
        self.shown: _Shown | None = None
        self.draft = Draft(self, self._begun or presets()["small"], simulated)
        self.design, self.overview = DesignView(services, self.draft), DocumentView(services)
        self.cells, self.banner, self.tabs = CellsView(services), Banner(), QTabWidget()
        views = {tr("Design"): self.design, tr("Results"): self.overview, tr("Cells"): self.cells}
        for title, view in views.items():
            view.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(view, title)
        for plot in (self.design.plot, self.overview.figures.plot, self.cells.plot):
            plot.reserve(4)
        self.design_button = QPushButton(tr("Designs"))
        self.design_button.setProperty("menu", True)
        menu = QMenu(self)
        self.preset_actions = {
            key: menu.addAction(tr(spec.name), partial(self._open, spec))
            for key, spec in presets().items()
        }
        self.preset_actions["own"] = menu.addAction(
            tr("From the Simulate page"), lambda: self._open(design_for(simulated()))
        )
        menu.addSeparator()
        self.open_action = menu.addAction(tr("Open…"), self._ask_design)
        self.save_action = menu.addAction(tr("Save…"), self._save_design)
        self.design_button.setMenu(menu)
        self.run_button = button("", self._run_or_pause, primary=True)
        self.cancel_button = button(tr("Cancel"), self._cancel)
        self.export_button = ExportButton(
            services, lambda: unnamed(self.shown and self.shown.study)
        )
        tools = self.design_button, self.export_button, self.cancel_button, self.run_button
        self.arrange(tr("Study"), (STRETCH, *tools), self.banner, (self.tabs, 1))
        self.design.checked.connect(self._refresh)
        self.tabs.currentChanged.connect(self._draw)
        if self._begun:
            self.banner.show_messages(
                [
                    message(
                        "unfinished",
                        "This study was not finished. Resume goes on where it stopped.",
                    )
                ]
            )
        self._refresh()
        self._project = services.project
        self._project.register("design", None, self._own_design, self._restore)
        self._project.shown.append(lambda: [self.shown and self.shown.study])
        self._project.recalled.connect(self._recall)

    def _implied_design(self) -> StudySpec:
        """That of a project that names none. Those made with the paper's did not use to name it."""
        paper = presets()["seir-paper"]
        held = (*(entry.result for entry in self._project.current.results), *self._project.views)
        has_run_paper = any(isinstance(one, Study) and one.spec.local == paper for one in held)
        return paper if has_run_paper else presets()["small"]

    def _own_design(self) -> StudySpec | None:
        design = self.draft.spec.local
        is_implied = self._project.current.design is None and design == self._implied_design()
        return None if is_implied else design

    def _restore(self, saved: StudySpec | None) -> None:
        """A study that is set aside keeps its progress, and goes on when it is run again."""
        design = saved or self._implied_design()
        self._services.jobs.cancel(_JOB)
        self._services.jobs.cancel(_RECALL)
        self._begun = design if Journal(design).folder.exists() else None
        self.shown = None
        self.banner.show_messages()
        self._open(design)
        self._refresh()

    def _recall(self) -> None:
        for study in (view for view in self._project.views if isinstance(view, Study)):
            self.tabs.setCurrentWidget(self.overview)
            job = Job(tr("Describing"), partial(_recalled, study), self._show)
            self._services.jobs.submit(_RECALL, job)

    def _refresh(self) -> None:
        is_running = self._services.jobs.is_running(_JOB)
        waiting = tr("Resume") if self._begun else tr("Run")
        self.run_button.setText(tr("Pause") if is_running else waiting)
        self.run_button.setEnabled(is_running or not self.design.is_refused)
        self.cancel_button.setVisible(self._begun is not None)
        self.export_button.setEnabled(self.shown is not None)
        for action in (*self.preset_actions.values(), self.open_action):
            action.setEnabled(self._begun is None)
        for part in (self.design.series, self.design.scenarios, self.design.estimators):
            part.setEnabled(self._begun is None)
        for tab in (1, 2):
            self.tabs.setTabEnabled(tab, self.shown is not None)

    def _run_or_pause(self) -> None:
        if self._services.jobs.is_running(_JOB):
            self._services.jobs.cancel(_JOB)
            return
        self.design.stop_checking()
        self.banner.show_messages()
        self._begun, self._is_first = self.draft.spec, True
        job = Job(tr("Running the study"), partial(_work, self._begun), self._finish, self._fail)
        self._services.jobs.submit(_JOB, replace(job, previewed=self._show, stopped=self._refresh))
        self._refresh()

    def _cancel(self) -> None:
        if self._begun and confirm(
            self, tr("Stop this study for good, and drop its saved progress?")
        ):
            self._services.jobs.cancel(_JOB)
            if self._begun:  # It may have ended while the question was open.
                Journal(self._begun).discard()
            self._begun = None
            self.banner.show_messages()
            self._refresh()

    def _show(self, shown: _Shown) -> None:
        self.shown = shown
        self._refresh()
        if self._is_first and self.tabs.currentWidget() is self.design:
            self.tabs.setCurrentWidget(self.overview)
        else:
            self._draw()
        self._is_first = False

    def _draw(self) -> None:
        if self.shown and self.tabs.currentWidget() is self.overview:
            self.overview.text.show_blocks(self.shown.overview)
            QTimer.singleShot(30, self, self._draw_figures)  # Both at once would stall the window.
        elif self.shown and self.tabs.currentWidget() is self.cells:
            self.cells.show_study(self.shown.study, self.shown.details)

    def _draw_figures(self) -> None:
        blocks = self.shown.overview if self.shown else ()
        self.overview.figures.show_figures([b for b in blocks if isinstance(b, Figure)])

    def _finish(self, shown: _Shown) -> None:
        self._begun = None
        self._show(shown)
        keep(self._services, shown.study)

    def _fail(self, error: EpiGUIError) -> None:
        if self._begun and not Journal(self._begun).folder.exists():
            self._begun = None
        self.banner.show_error(error)
        self._refresh()

    def _open(self, spec: StudySpec) -> None:
        self.tabs.setCurrentWidget(self.design)
        self.draft.open(spec)

    def _ask_design(self) -> None:
        kinds = tr("Study designs") + " (*.toml)"
        if path := ask_open_path(self, self._services, tr("Open a design"), kinds):
            try:
                self._open(load_design(path))
            except EpiGUIError as error:
                show_refusal(self, error)

    def _save_design(self) -> None:
        if path := ask_save_path(self, self._services, "design", {".toml": tr("Study design")}):
            write_in_background(self._services, partial(save_design, self.draft.spec), path)
