"""New, Open and Save, with the question about unsaved work."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox, QWidget

from epigui.core.base.direction import undirected
from epigui.core.base.equality import same
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.outputs import protecting_inputs
from epigui.core.base.progress import Progress
from epigui.core.outbreak.privacy import privacy_warning
from epigui.core.project import storage
from epigui.core.project.contents import Entry, Project
from epigui.gui.shell import recovery
from epigui.gui.shell.errors import message_box, show_refusal
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path, ask_save_path, is_export, remember_folder
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import prepare

_RECENT = "recent"
_MOST_RECENT = 8
_MOST_WARNINGS = 6
_Button = QMessageBox.StandardButton


def _load(path: Path, _: Progress) -> Project:
    project = storage.open_project(path)
    prepare(project.outbreaks)
    return project


def _results_added(disk: Project, known: Project | None) -> list[Entry]:
    """Those that another program has kept in the file since this window read or wrote it."""
    before = known.results if known else ()
    return [
        entry for entry in disk.results if not any(same(entry.result, e.result) for e in before)
    ]


class ProjectFiles(QObject):
    opening = Signal()  # Every page must exist before a project is shown.
    opened = Signal(str)  # With the page to show.
    listed = Signal()  # The recent or the recoverable files have changed.

    def __init__(self, window: QWidget, services: Services, page: Callable[[], str]) -> None:
        super().__init__(window)
        self._window, self._services, self._page = window, services, page
        self._project = services.project
        self.autosave = recovery.Autosave(self, services, page)
        self._own_stamps: set[storage.Stamp] = set()  # Of the open project's file.
        self.is_scratch = False  # A lesson's work, which is not asked about.

    @property
    def name(self) -> str:
        return self._project.path.stem if self._project.path else tr("Untitled")

    @property
    def recent(self) -> list[Path]:
        names = self._services.settings.value(_RECENT) or []
        return [Path(name) for name in (names if isinstance(names, list) else [str(names)])]

    def _remember(self, path: Path, is_kept: bool = True) -> None:
        paths = ([path] if is_kept else []) + [other for other in self.recent if other != path]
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
        self.is_scratch, self._own_stamps = False, set()
        self._project.open(project, path, is_saved)
        self._project.stamp = storage.stamp_of(path) if path else None
        self.opened.emit(project.page)

    def _tell_about(self, project: Project) -> None:
        if project.warnings:
            text = "\n\n".join(warning.text for warning in project.warnings[:_MOST_WARNINGS])
            message_box(self._window, QMessageBox.Icon.Warning, text).open()
        held = (privacy_warning(one) for one in project.outbreaks.items if one.keeps_all_columns)
        if warning := next(filter(None, held), None):
            box = message_box(self._window, QMessageBox.Icon.Warning, warning.text)
            strip = box.addButton(tr("Remove them and save"), QMessageBox.ButtonRole.AcceptRole)
            box.setEscapeButton(box.addButton(tr("Keep them"), QMessageBox.ButtonRole.RejectRole))
            strip.clicked.connect(self._strip)
            box.open()

    def _strip(self) -> None:
        self._project.change(lambda held: replace(held, outbreaks=held.outbreaks.stripped()))
        self.save()

    def new(self, then: Callable[[], object] = lambda: None) -> None:
        def clear() -> None:
            self._show(Project(page="start"), None)
            then()

        self.after_asking(clear)

    def open(self, path: Path) -> None:
        path = path.absolute()
        stamp = storage.stamp_of(path)

        def show(project: Project) -> None:
            if stamp == storage.stamp_of(path):
                self._show(project, path)
                self._tell_about(project)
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

    def save(self, then: Callable[[], object] = lambda: None, path: Path | None = None) -> None:
        """`path` was chosen in a dialog, which has asked before replacing a file."""
        target = path or self._project.path
        if target is None:
            self.save_as(then)
            return
        if (focused := QApplication.focusWidget()) and isinstance(focused, QLineEdit):
            focused.editingFinished.emit()  # What is being typed is saved too.
        whole, step = self._project.whole(self._page()), self._project.current
        opening, inputs = self._project.opening, self._project.input_paths
        # A save of ours may still be on its way, so what it writes is known to the next.
        own_stamps, is_chosen = self._own_stamps, path is not None
        own_stamps.add(self._project.stamp)

        def work(_: Progress) -> storage.Stamp:
            with protecting_inputs(inputs):
                stamp = storage.save_project(
                    whole, target, lambda found: is_chosen or found is None or found in own_stamps
                )
            own_stamps.add(stamp)
            return stamp

        def done(stamp: storage.Stamp) -> None:
            if opening is self._project.opening:
                self._project.stamp = stamp
                self._project.mark_saved(step, target)
            self._remember(target)
            self._services.announce(tr("Saved {path}").format(path=target))
            then()

        def failed(error: EpiGUIError) -> None:
            if error.code == "changed_on_disk" and opening is self._project.opening:
                self._ask_about_changes(error, target, then)
            else:
                show_refusal(self._window, error)

        job = Job(tr("Saving"), work, done, failed, is_protected=True)
        self._services.jobs.submit(("save", target), job)

    def _ask_about_changes(
        self, error: EpiGUIError, path: Path, then: Callable[[], object]
    ) -> None:
        box = message_box(self._window, QMessageBox.Icon.Question, error.message.text)
        box.setStandardButtons(_Button.Yes | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Yes)
        box.button(_Button.Yes).setText(tr("Keep its results too"))
        box.button(_Button.Discard).setText(tr("Replace it"))
        answer, stamp = box.exec(), storage.stamp_of(path)
        if answer == _Button.Discard:
            self.save(then, path)
        elif answer == _Button.Yes:
            job = Job(
                tr("Opening the project"), partial(_load, path), partial(self._merge, stamp, then)
            )
            self._services.jobs.submit("open", job)

    def _merge(self, stamp: storage.Stamp, then: Callable[[], object], disk: Project) -> None:
        def merged(project: Project) -> Project:
            for entry in _results_added(disk, self._project.last_saved):
                if outbreak := disk.outbreaks.numbered(entry.outbreak):
                    project = project.adding_with(
                        outbreak, entry.name, entry.result, entry.version, entry.arrangement
                    )
                else:
                    project = project.adding(
                        entry.name, entry.result, entry.version, entry.arrangement
                    )
            return project

        self._project.change(merged)
        self._project.stamp = stamp
        self.save(then)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        kinds = {storage.SUFFIX: tr("EpiGUI project")}
        if path := ask_save_path(self._window, self._services, undirected(self.name), kinds):
            self.save(then, path.absolute())
