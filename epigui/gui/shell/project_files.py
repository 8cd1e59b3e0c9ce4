"""New, Open and Save, with the question about unsaved work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox, QWidget

from epigui.core.base.direction import undirected
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.project import storage
from epigui.core.project.contents import Project
from epigui.gui.shell import recovery
from epigui.gui.shell.errors import confirm, message_box, show_refusal
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path, ask_save_path, is_export, remember_folder
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import survey_of

_RECENT = "recent"
_MOST_RECENT = 8
_Button = QMessageBox.StandardButton


def _load(path: Path, _: Progress) -> Project:
    project = storage.open_project(path)
    if project.data:
        survey_of(project.data)
    return project


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size


class ProjectFiles(QObject):
    opening = Signal()  # Every page must exist before a project is shown.
    opened = Signal(str)  # With the page to show.
    listed = Signal()  # The recent or the recoverable files have changed.

    def __init__(self, window: QWidget, services: Services, page: Callable[[], str]) -> None:
        super().__init__(window)
        self._window, self._services, self._page = window, services, page
        self._project = services.project
        self.autosave = recovery.Autosave(self, services, page)
        self.is_scratch = False  # A lesson's work, which is not asked about.

    @property
    def name(self) -> str:
        return self._project.path.stem if self._project.path else tr("Untitled")

    @property
    def recent(self) -> list[Path]:
        names = self._services.settings.value(_RECENT) or []
        return [Path(name) for name in (names if isinstance(names, list) else [str(names)])]

    def _remember(self, path: Path, is_kept: bool = True) -> None:
        paths = [path] * is_kept + [other for other in self.recent if other != path]
        self._services.settings.setValue(_RECENT, [str(one) for one in paths[:_MOST_RECENT]])
        self.listed.emit()

    def has_unsaved_work(self) -> bool:
        self._project.record()
        is_passing = self.is_scratch and not (self._project.path or self._project.current.results)
        return self._project.is_modified and not is_passing

    def after_asking(self, proceed: Callable[[], object]) -> None:
        """Goes on once unsaved work is saved or given up."""
        if not self.has_unsaved_work():
            proceed()
            return
        question = tr("Save the changes to “{name}”?").format(name=self.name)
        box = message_box(self._window, QMessageBox.Icon.Question, question)
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        box.button(_Button.Discard).setText(tr("Don't save"))
        answer = box.exec()
        if answer == _Button.Save:
            self.save(proceed)
        elif answer == _Button.Discard:
            proceed()

    def _show(self, project: Project, path: Path | None, is_saved: bool = True) -> None:
        self._services.jobs.cancel_all(but=is_export)
        self.opening.emit()
        self.is_scratch = False
        self._project.open(project, path, is_saved)
        self._project.stamp = _stamp(path) if path else None
        self.opened.emit(project.page)

    def new(self, then: Callable[[], object] = lambda: None) -> None:
        def clear() -> None:
            self._show(Project(page="start"), None)
            then()

        self.after_asking(clear)

    def open(self, path: Path) -> None:
        path = path.absolute()
        stamp = _stamp(path)

        def show(project: Project) -> None:
            if stamp == _stamp(path):
                self._show(project, path)
                self._remember(path)
            else:  # As when the question about unsaved work has just saved to it.
                self.open(path)

        def done(project: Project) -> None:
            self.after_asking(partial(show, project))

        def failed(error: EpiGUIError) -> None:
            if error.code == "no_file":
                self._remember(path, is_kept=False)
            show_refusal(self._window, error)

        self._services.jobs.submit(
            "open", Job(tr("Opening the project"), partial(_load, path), done, failed)
        )

    def ask_project(self) -> None:
        kinds = f"{tr('EpiGUI project')} (*{storage.SUFFIX})"
        if path := ask_open_path(self._window, self._services, tr("Open a project"), kinds):
            remember_folder(self._services, path.parent)
            self.open(path)

    def recover(self, copy: Path) -> None:
        def show(project: Project) -> None:
            self._show(project, recovery.origin_of(copy), is_saved=False)
            self.autosave.adopt(copy)
            self.listed.emit()

        def done(project: Project) -> None:
            self.after_asking(partial(show, project))

        self._services.jobs.submit(
            "open", Job(tr("Opening the project"), partial(_load, copy), done)
        )

    def _may_write_over(self, path: Path) -> bool:
        is_own = self._services.jobs.is_running(("save", path))
        question = tr("Another program has changed “{name}” since it was opened. Replace it?")
        return (
            is_own
            or _stamp(path) in (None, self._project.stamp)
            or confirm(self._window, question.format(name=path.name))
        )

    def save(self, then: Callable[[], object] = lambda: None, path: Path | None = None) -> None:
        target = path or self._project.path
        if target is None:
            self.save_as(then)
            return
        if path is None and not self._may_write_over(target):
            return
        if (focused := QApplication.focusWidget()) and isinstance(focused, QLineEdit):
            focused.editingFinished.emit()  # What is being typed is saved too.
        whole, step = self._project.whole(self._page()), self._project.current
        opening = self._project.opening

        def done(_: None) -> None:
            if opening is self._project.opening:
                self._project.stamp = _stamp(target)
                self._project.mark_saved(step, target)
            self._remember(target)
            self._services.announce(tr("Saved {path}").format(path=target))
            then()

        job = Job(
            tr("Saving"), lambda _: storage.save_project(whole, target), done, is_protected=True
        )
        self._services.jobs.submit(("save", target), job)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        kinds = {storage.SUFFIX: tr("EpiGUI project")}
        if path := ask_save_path(self._window, self._services, undirected(self.name), kinds):
            self.save(then, path.absolute())
