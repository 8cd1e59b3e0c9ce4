"""The pages, and the ways from one to another."""

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from epigui.core.base.messages import mark, tr
from epigui.core.classroom.steps import PLACES
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.source import open_synthetic
from epigui.core.estimators.spec import FitResult
from epigui.core.models.library import built_in_models
from epigui.core.models.model import Model
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.pages.classroom.writing import Writing
from epigui.gui.pages.start.page import StartPage
from epigui.gui.shell.help_topics import topics
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.page import Page

if TYPE_CHECKING:
    from epigui.core.drafts.each_place import PlacesOrder
    from epigui.core.replication.spec import Replication
    from epigui.gui.pages.classroom.page import ClassroomPage
    from epigui.gui.pages.data.page import DataPage
    from epigui.gui.pages.fit.page import FitPage
    from epigui.gui.pages.forecast.page import ForecastPage
    from epigui.gui.pages.monitor.page import MonitorPage
    from epigui.gui.pages.report.page import ReportPage
    from epigui.gui.pages.results.page import ResultsPage
    from epigui.gui.pages.simulate.page import SimulatePage
    from epigui.gui.pages.study.page import StudyPage
    from epigui.gui.shell.replicating import Replicator

# Each key is a property below, so that a page is built only once the window is up.
PAGES = {
    "start": (mark("Start"), "home-outline"),
    "simulate": (mark("Simulate"), "chart-bell-curve"),
    "data": (mark("Data"), "table"),
    "fit": (mark("Fit"), "chart-scatter-plot"),
    "monitor": (mark("Monitor"), "pulse"),
    "forecast": (mark("Forecast"), "chart-timeline-variant-shimmer"),
    "study": (mark("Study"), "flask-outline"),
    "results": (mark("Results"), "bookmark-multiple-outline"),
    "report": (mark("Report"), "file-document-outline"),
    "classroom": (mark("Classroom"), "school-outline"),
}


# Where Undo and Redo show what they changed.
_PAGE_OF_PART = {
    "outbreaks": "data",
    "describing": "data",
    "simulating": "simulate",
    "fitting": "fit",
    "monitoring": "monitor",
    "forecasting": "forecast",
    "design": "study",
    "results": "results",
    "report": "report",
}
_ALSO_SHOWN_ON = {"outbreaks": ("fit", "monitor", "forecast"), "results": ("report",)}


class PageStack(QStackedWidget):
    turned = Signal(str)
    opening_chosen = Signal()
    presenting_chosen = Signal()

    def __init__(
        self, window: QWidget, services: Services, files: ProjectFiles, lessons: LessonSession
    ) -> None:
        super().__init__()
        self.services, self._files, self._lessons = services, files, lessons
        self.session = DataSession(self, services.jobs, services.project)
        self.key = "start"
        self.writing = Writing(window, services, lessons, self._in_view, self._exhibit)
        services.project.register("models", self._own_models(), self._own_models, self._show_models)
        services.project.moved.connect(self._show_change)
        files.opening.connect(self.build_all)
        files.opened.connect(lambda key: self.show_page(key if key in PAGES else "start"))
        lessons.placed.connect(self._show_view)

    def hasHeightForWidth(self) -> bool:
        """Otherwise every change of layout would measure the wrapped text of every page."""
        return False

    def _own_models(self) -> tuple[Model, ...]:
        return tuple(self.services.models[len(built_in_models()) :])

    def _show_models(self, models: tuple[Model, ...]) -> None:
        self.services.models[len(built_in_models()) :] = models

    @cached_property
    def replicator(self) -> "Replicator":
        from epigui.gui.shell.replicating import Replicator

        replicator = Replicator(self, self.services, self.session)
        replicator.page_wanted.connect(self.show_page)
        self._files.opening.connect(replicator.forget)
        return replicator

    def _replicate(self, paper: str) -> None:
        self.replicator.run_as_published(paper)

    def _offer_own_data(self, paper: str, below: QWidget) -> None:
        self.replicator.offer_own_data(paper, below)

    @cached_property
    def start(self) -> StartPage:
        page = StartPage(self.services, self._files)
        page.example_chosen.connect(self.open_example)
        page.simulate_chosen.connect(partial(self.show_page, "simulate"))
        page.papers.paper_chosen.connect(self._replicate)
        page.papers.own_data_chosen.connect(self._offer_own_data)
        page.open_chosen.connect(self.opening_chosen)
        page.lessons_chosen.connect(partial(self.show_page, "classroom"))
        return page

    @cached_property
    def simulate(self) -> "SimulatePage":
        from epigui.gui.pages.simulate.page import SimulatePage

        page = SimulatePage(self.services)
        page.data_made.connect(self._open_synthetic)
        page.presenting_chosen.connect(self.presenting_chosen)
        return page

    @cached_property
    def data(self) -> "DataPage":
        from epigui.gui.pages.data.page import DataPage

        page = DataPage(self.services, self.session)
        page.fit_chosen.connect(partial(self.show_page, "fit"))
        return page

    @cached_property
    def fit(self) -> "FitPage":
        from epigui.gui.pages.fit.page import FitPage

        wizard = FitPage(self.services, self.session)
        wizard.what_if_chosen.connect(partial(self._open_forecast, tries_measures=True))
        wizard.forecast_chosen.connect(self._open_forecast)
        wizard.places_button.chosen.connect(self._run_places)
        return wizard

    @cached_property
    def monitor(self) -> "MonitorPage":
        from epigui.gui.pages.monitor.page import MonitorPage

        page = MonitorPage(self.services, self.session)
        page.places_button.chosen.connect(self._run_places)
        page.data_chosen.connect(partial(self.show_page, "data"))
        return page

    @cached_property
    def forecast(self) -> "ForecastPage":
        from epigui.gui.pages.forecast.page import ForecastPage

        page = ForecastPage(self.services, self.session)
        page.fit_wanted.connect(partial(self.show_page, "fit"))
        page.places_button.chosen.connect(self._run_places)
        page.data_chosen.connect(partial(self.show_page, "data"))
        return page

    @cached_property
    def study(self) -> "StudyPage":
        from epigui.gui.pages.study.page import StudyPage

        return StudyPage(self.services, lambda: self.simulate.lab.spec)

    @cached_property
    def results(self) -> "ResultsPage":
        from epigui.gui.pages.results.page import ResultsPage

        page = ResultsPage(self.services)
        page.replication.own_data_chosen.connect(self._offer_own_data)
        page.replication.full_study_chosen.connect(self.replicator.run_in_full)
        page.what_if_chosen.connect(partial(self._open_forecast, tries_measures=True))
        page.forecast_chosen.connect(self._open_forecast)
        return page

    @cached_property
    def report(self) -> "ReportPage":
        from epigui.gui.pages.report.page import ReportPage

        return ReportPage(self.services)

    @cached_property
    def classroom(self) -> "ClassroomPage":
        from epigui.gui.pages.classroom.page import ClassroomPage

        page = ClassroomPage(
            self.services, self.session, self._lessons, self.writing, lambda: self.fit.state.draft
        )
        page.presenting_chosen.connect(self.presenting_chosen)
        page.write_tab.screens_wanted.connect(partial(self.show_page, "simulate"))
        page.tabs.currentChanged.connect(self.writing.changed)
        return page

    def page(self, key: str) -> QWidget:
        page: QWidget = getattr(self, key)
        if self.indexOf(page) < 0:
            if isinstance(page, Page):
                page.purpose.setText(tr(topics()[key]["lead"]))
            self.addWidget(page)
            self.services.theme.apply_style(page)
            page.ensurePolished()
        return page

    def has(self, key: str) -> bool:
        return key in vars(self) and self.indexOf(getattr(self, key)) >= 0

    def prepare(self, key: str) -> None:
        """Drawn once out of sight, since a page's first layout is slow."""
        page = self.page(key)
        if not page.isVisible():
            page.resize(self.size())
            page.grab()

    def build_all(self) -> None:
        for key in PAGES:
            self.page(key)

    def show_page(self, key: str) -> None:
        self.key = key
        self.setCurrentWidget(self.page(key))
        self.turned.emit(key)

    def _show_change(self, part: str) -> None:
        if part in _PAGE_OF_PART and self.key not in _ALSO_SHOWN_ON.get(part, ()):
            self.show_page(_PAGE_OF_PART[part])

    def _exhibit(self) -> "tuple[Replication, str] | None":
        """The replication of a paper that the Results page shows, and its table or figure."""
        view = self.results.replication
        if view.isHidden() or not (view.contents and view.contents.result.has_printed):
            return None
        return view.contents.result, view.choice.key

    def _in_view(self) -> tuple[str, str]:
        """The page, and its view; without one if no step of a lesson can show it."""
        key = self.key
        if key == "fit":
            return key, self.fit.view
        if key == "classroom":
            is_by_hand = self.classroom.tabs.currentWidget() is self.classroom.by_hand
            return key, "by-hand" if is_by_hand else ""
        if key == "results":
            return key, "replication" if self._exhibit() else ""
        if key not in PLACES:
            return key, ""
        return key, PLACES[key][0 if key == "monitor" else getattr(self, key).tabs.currentIndex()]

    def _show_view(self, key: str, view: str) -> None:
        if key == "fit":
            self.fit.show_view(view)
        elif key == "classroom":
            self.classroom.tabs.setCurrentWidget(self.classroom.views[view])
        elif key not in ("monitor", "results"):
            getattr(self, key).tabs.setCurrentIndex(PLACES[key].index(view))
        self.show_page(key)
        if key == "results":
            self.results.show_lessons_replication(view)

    def open_example(self, example: Example) -> None:
        self.show_page("fit")
        self.session.open_example(example)

    def _open_synthetic(self, data: Dataset) -> None:
        source, request = open_synthetic(data)
        self.show_page("fit")
        self.session.open(lambda _: source, request)

    def _open_forecast(self, result: FitResult, tries_measures: bool = False) -> None:
        self.show_page("forecast")
        show = partial(self.forecast.show_fit, result, tries_measures)
        self.session.choose_that_of(result.spec.data, show)

    def _run_places(self, order: "PlacesOrder") -> None:
        self.show_page("results")
        self.results.places_run.start(order)

    def open_data(self, paths: Sequence[Path]) -> None:
        if self.key != "fit":
            self.show_page("data")
        self.session.open_files(paths)
