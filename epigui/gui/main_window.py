"""The main window: navigation and the pages. It runs no analysis itself."""

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QStatusBar, QWidget

from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import Example
from epigui.core.data.source import open_synthetic
from epigui.core.estimators.spec import FitResult
from epigui.core.locations import user_folder
from epigui.core.messages import mark, tr
from epigui.core.run import load_engine
from epigui.gui.data.source_form import ask_data_files
from epigui.gui.errors import show_crash, show_refusal
from epigui.gui.jobs import Job, JobRunner
from epigui.gui.pages.start import StartPage
from epigui.gui.services import Services
from epigui.gui.sidebar import Sidebar
from epigui.gui.state.data_session import DataSession
from epigui.gui.theme import Theme
from epigui.gui.warm_up import warm_up
from epigui.gui.widgets.basic import column, holder, row
from epigui.gui.widgets.job_status import JobStatus

if TYPE_CHECKING:
    from epigui.gui.data.page import DataPage
    from epigui.gui.pages.forecast import ForecastPage
    from epigui.gui.pages.monitor import MonitorPage
    from epigui.gui.simulate.page import SimulatePage
    from epigui.gui.study.page import StudyPage
    from epigui.gui.wizard.wizard import Wizard

# Each key is a property below, so that a page is built only once the window is up.
PAGES = {
    "start": (mark("Start"), "home-outline"),
    "simulate": (mark("Simulate"), "chart-bell-curve"),
    "data": (mark("Data"), "table"),
    "fit": (mark("Fit"), "chart-scatter-plot"),
    "monitor": (mark("Monitor"), "pulse"),
    "forecast": (mark("Forecast"), "chart-timeline-variant-shimmer"),
    "study": (mark("Study"), "flask-outline"),
}


class MainWindow(QMainWindow):
    warmed_up = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("EpiGUI")
        self.setAcceptDrops(True)
        path = str(user_folder("config") / "settings.ini")
        settings = QSettings(path, QSettings.Format.IniFormat, self)
        theme = Theme(self, {"dark": True, "light": False}.get(str(settings.value("theme"))))
        self.jobs = JobRunner(self, load_engine)
        self.jobs.refused.connect(partial(show_refusal, self))
        self.jobs.crashed.connect(partial(show_crash, self))
        self.services = Services(self.jobs, theme, settings, self._announce)
        self.session = DataSession(self, self.jobs)
        self.sidebar = Sidebar(theme, PAGES)
        self.sidebar.chosen.connect(self.show_page)
        self.sidebar.theme_toggled.connect(self._toggle_theme)
        self.pages = QStackedWidget()
        self.job_status = JobStatus(self.jobs)
        self.status = QStatusBar(sizeGripEnabled=False)
        self.status.addPermanentWidget(self.job_status)
        self.status.setFixedHeight(28)
        beside = column((self.pages, 1), self.status, spacing=0)
        self.setCentralWidget(holder(row(self.sidebar, (beside, 1), spacing=0)))
        QShortcut(QKeySequence.StandardKey.Open, self).activated.connect(self._ask_files)
        QShortcut(QKeySequence("Ctrl+Q"), self).activated.connect(self.close)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.jobs.cancel_all)
        theme.changed.connect(self._dress, Qt.ConnectionType.QueuedConnection)
        self.show_page("start")
        geometry = settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(1366, 820).boundedTo(self.screen().availableSize() - QSize(0, 40)))
        QTimer.singleShot(50, self, self._warm_up)

    @cached_property
    def start(self) -> StartPage:
        page = StartPage(self.services)
        page.example_chosen.connect(self.open_example)
        page.simulate_chosen.connect(partial(self.show_page, "simulate"))
        page.open_chosen.connect(self._ask_files)
        return page

    @cached_property
    def simulate(self) -> "SimulatePage":
        from epigui.gui.simulate.page import SimulatePage

        page = SimulatePage(self.services)
        page.data_made.connect(self._open_synthetic)
        return page

    @cached_property
    def data(self) -> "DataPage":
        from epigui.gui.data.page import DataPage

        page = DataPage(self.services, self.session)
        page.fit_chosen.connect(partial(self.show_page, "fit"))
        return page

    @cached_property
    def fit(self) -> "Wizard":
        from epigui.gui.wizard.wizard import Wizard

        wizard = Wizard(self.services, self.session)
        wizard.baseline_chosen.connect(self._open_baseline)
        wizard.forecast_chosen.connect(self._open_forecast)
        return wizard

    @cached_property
    def monitor(self) -> "MonitorPage":
        from epigui.gui.pages.monitor import MonitorPage

        page = MonitorPage(self.services, self.session)
        page.data_chosen.connect(partial(self.show_page, "data"))
        return page

    @cached_property
    def forecast(self) -> "ForecastPage":
        from epigui.gui.pages.forecast import ForecastPage

        page = ForecastPage(self.services, self.session)
        page.data_chosen.connect(partial(self.show_page, "data"))
        return page

    @cached_property
    def study(self) -> "StudyPage":
        from epigui.gui.study.page import StudyPage

        return StudyPage(self.services)

    def _page(self, key: str) -> QWidget:
        page: QWidget = getattr(self, key)
        if self.pages.indexOf(page) < 0:
            self.pages.addWidget(page)
            self.services.theme.dress(page)
            page.ensurePolished()
        return page

    def show_page(self, key: str) -> None:
        self.pages.setCurrentWidget(self._page(key))
        self.sidebar.show_key(key)
        self._dress()

    def _dress(self) -> None:
        for part in (self.sidebar, self.status, self.pages.currentWidget()):
            if part:
                self.services.theme.dress(part)

    def _warm_up(self) -> None:
        job = Job(tr("Preparing the solvers"), warm_up, lambda _: self._finish_warm_up())
        job.stopped = self._finish_warm_up
        self.jobs.submit("warm-up", job)

    def _finish_warm_up(self) -> None:
        for key in PAGES:
            self._page(key)
        self.warmed_up.emit()

    def open_example(self, example: Example) -> None:
        self.show_page("fit")
        self.session.open_example(example)

    def _open_synthetic(self, data: Dataset) -> None:
        source, request = open_synthetic(data)
        self.show_page("fit")
        self.session.open(lambda _: source, request)

    def _open_baseline(self, result: FitResult) -> None:
        self.simulate.show_fit(result)
        self.show_page("simulate")

    def _open_forecast(self, result: FitResult) -> None:
        self.show_page("forecast")
        self.forecast.show_fit(result)

    def open_files(self, paths: Sequence[Path]) -> None:
        if not self.sidebar.buttons["fit"].isChecked():
            self.show_page("data")
        self.session.open_files(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(bool(urls) and all(url.isLocalFile() for url in urls))

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_files([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def _ask_files(self) -> None:
        if paths := ask_data_files(self, self.services):
            self.open_files(paths)

    def _announce(self, text: str) -> None:
        self.status.showMessage(text, 8000)

    def _toggle_theme(self) -> None:
        theme = self.services.theme
        theme.set_dark(not theme.dark)
        self.services.settings.setValue("theme", "dark" if theme.dark else "light")

    def closeEvent(self, event: QCloseEvent) -> None:
        self.services.settings.setValue("geometry", self.saveGeometry())
        super().closeEvent(event)
        self.jobs.shut_down()
