"""Runs a paper's analysis, on its own data or on the user's, and keeps it in the project."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.data.examples import examples
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.project.contents import Project
from epigui.core.replication.papers import paper_named
from epigui.core.replication.published import published_outbreak, spec_for
from epigui.core.replication.spec import PAPER_REPLICATES, Replication, ReplicationSpec
from epigui.core.run import run
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.source_form import ask_data_files
from epigui.report.replication_project import with_replication

_JOB = "replication"


class Replicator(QObject):
    page_wanted = Signal(str)

    def __init__(self, parent: QWidget, services: Services, session: DataSession) -> None:
        super().__init__(parent)
        self._widget, self._services, self._session = parent, services, session
        self._waiting: str | None = None  # The paper whose data are being opened.
        self._before: Outbreak | None = None  # That in view until then.
        session.changed.connect(self._run_once_read)

    def run_as_published(self, paper: str) -> None:
        def work(progress: Progress) -> Replication:
            return run(spec_for(paper, published_outbreak(paper)), progress)

        def done(result: Replication) -> None:
            self._keep(published_outbreak(paper), result)

        self._services.jobs.submit(_JOB, Job(tr("Replicating the paper"), work, done))

    def run_in_full(self, result: Replication) -> None:
        outbreak = self._services.project.current.outbreak_with(result.spec.data)
        self._submit(replace(result.spec, replicates=PAPER_REPLICATES), outbreak)

    def offer_own_data(self, paper: str, below: QWidget) -> None:
        """The project's other outbreaks, or a file."""
        papers_own = examples().get(paper_named(paper).example or "")
        items = self._session.outbreaks.items
        others = [
            o for o in items if o.data and not (papers_own and o.reading.example == papers_own)
        ]
        if not others:
            self._open_data(paper)
            return
        menu = QMenu(below)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for outbreak in others:
            menu.addAction(
                outbreak.title.replace("&", "&&"), partial(self._run_on, paper, outbreak)
            )
        menu.addSeparator()
        menu.addAction(tr("Open your data…"), partial(self._open_data, paper))
        menu.popup(below.mapToGlobal(below.rect().bottomLeft()))

    def forget(self) -> None:
        self._waiting = None

    def _open_data(self, paper: str) -> None:
        if paths := ask_data_files(self._widget, self._services):
            self.page_wanted.emit("data")
            self._session.open_files(paths)
            self._waiting, self._before = paper, self._session.outbreak

    def _run_once_read(self) -> None:
        """A file that raises a question, such as which place, waits for its answer."""
        outbreak = self._session.outbreak
        if outbreak is self._before:  # The file was refused, or its reading was cancelled.
            self.forget()
        elif self._waiting and outbreak and outbreak.data:
            paper, self._waiting = self._waiting, None
            self._run_on(paper, outbreak)

    def _run_on(self, paper: str, outbreak: Outbreak) -> None:
        self._submit(spec_for(paper, outbreak), outbreak)

    def _submit(self, spec: ReplicationSpec, outbreak: Outbreak | None) -> None:
        work, done = partial(run, spec), partial(self._keep, outbreak)
        job = Job(tr("Running the paper's analysis"), work, done, partial(self._refuse, outbreak))
        self._services.jobs.submit(_JOB, job)

    def _refuse(self, outbreak: Outbreak | None, error: EpiGUIError) -> None:
        """On the page where what is lacking can be given."""
        if outbreak and self._session.outbreaks.numbered(outbreak.number):
            self._session.choose(outbreak.number)
            self.page_wanted.emit("data")
        self._services.jobs.refused.emit(error)

    def _keep(self, outbreak: Outbreak | None, result: Replication) -> None:
        def with_its_outbreak_in_view(project: Project) -> Project:
            project = with_replication(project, result, outbreak)
            chosen = project.results[-1].outbreak or project.outbreaks.chosen
            return replace(project, outbreaks=replace(project.outbreaks, chosen=chosen))

        self._services.project.change(with_its_outbreak_in_view)
        self.page_wanted.emit("results")
