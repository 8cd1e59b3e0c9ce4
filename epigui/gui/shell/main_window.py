"""The main window: the frame around the pages. It runs no analysis itself."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeySequence,
    QResizeEvent,
    QShortcut,
)
from PySide6.QtWidgets import QMainWindow, QWidget

from epigui.core.base.language import current
from epigui.core.base.locations import user_folder
from epigui.core.base.messages import tr
from epigui.core.classroom import answers
from epigui.core.classroom import lessons as lesson_files
from epigui.core.project.storage import is_project
from epigui.core.run import load_engine
from epigui.gui.pages.classroom.homework import Homework
from epigui.gui.pages.classroom.lesson_bar import LessonBar
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.pages.classroom.writing_bar import WritingBar
from epigui.gui.shell.errors import confirm, show_crash, show_refusal
from epigui.gui.shell.jobs import Job, JobRunner
from epigui.gui.shell.language import use_language
from epigui.gui.shell.menus import Menus, language_menu
from epigui.gui.shell.navigation import PAGES, PageStack
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.saving import is_export
from epigui.gui.shell.services import Services
from epigui.gui.shell.sidebar import Sidebar
from epigui.gui.shell.status_bar import StatusBar
from epigui.gui.shell.theme import Theme
from epigui.gui.shell.warm_up import warm_up
from epigui.gui.state.project_session import ProjectSession
from epigui.gui.widgets.basic import column, holder, row
from epigui.gui.widgets.job_status import JobStatus
from epigui.gui.widgets.sizing import type_scale
from epigui.gui.widgets.source_form import ask_data_files

LEAST_SIZE = QSize(900, 440)  # Fits a screen of 1366×768 at 150%.
windows: list["MainWindow"] = []  # The open one; another takes its place in a new language.


def open_settings(parent: QObject | None = None) -> QSettings:
    return QSettings(
        str(user_folder("config") / "settings.ini"), QSettings.Format.IniFormat, parent
    )


class MainWindow(QMainWindow):
    warmed_up = Signal()

    def __init__(self) -> None:
        super().__init__()
        windows.append(self)
        self.setAcceptDrops(True)
        self._may_close = False
        settings = open_settings(self)
        theme = Theme(self, {"dark": True, "light": False}.get(str(settings.value("theme"))))
        self.jobs = JobRunner(self, load_engine)
        self.jobs.refused.connect(partial(show_refusal, self))
        self.jobs.crashed.connect(partial(show_crash, self))
        self.project = ProjectSession(self)
        self.services = Services(self.jobs, theme, settings, self.project, self._announce)
        self.files = ProjectFiles(self, self.services, lambda: self.pages.key)
        self.lessons = LessonSession(self, self.services, self.files)
        self.pages = PageStack(self, self.services, self.files, self.lessons)
        self.menus = Menus(self, self)
        self.sidebar = Sidebar(theme, PAGES, language_menu(self, self))
        self.sidebar.chosen.connect(self.pages.show_page)
        self.sidebar.theme_toggled.connect(self.toggle_theme)
        self.pages.turned.connect(self.sidebar.show_key)
        self.pages.turned.connect(self._style_page)
        self.pages.opening_chosen.connect(self.ask_files)
        self.pages.presenting_chosen.connect(self.present, Qt.ConnectionType.QueuedConnection)
        self.lesson_bar = LessonBar(self.lessons, Homework(self, self.services, self.lessons))
        self.writing_bar = WritingBar(self.pages.writing, self.lessons)
        self.pages.turned.connect(self.writing_bar.refresh)
        self.job_status = JobStatus(self.jobs)
        self.status = StatusBar(self.job_status)
        beside = column((self.pages, 1), self.lesson_bar, self.writing_bar, self.status, spacing=0)
        self._frame = holder(row(self.sidebar, (beside, 1), spacing=0))
        self.setCentralWidget(self._frame)
        self.addActions(list(self.menus.actions.values()))  # Their keys work without the menu bar.
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self._escape)
        theme.changed.connect(self._restyle)
        self.project.changed.connect(self._show_title)
        self._show_title()
        self._style_frame()
        self.pages.show_page("start")
        self.setMinimumSize(LEAST_SIZE)
        geometry = settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize() - QSize(0, 40)
            self.resize((QSize(1366, 820) * type_scale()).boundedTo(room))
        QTimer.singleShot(50, self, self._warm_up)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.sidebar.fit_to(self.size() - QSize(0, self.menuBar().sizeHint().height()))
        super().resizeEvent(event)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.files.name.replace('[*]', '[*][*]')}[*] – EpiGUI")
        self.setWindowModified(self.project.is_modified)

    def _style_frame(self) -> None:
        for part in (self.sidebar, self.status, self.menuBar(), self.lesson_bar, self.writing_bar):
            self.services.theme.apply_style(part)

    def _style_page(self) -> None:
        if page := self.pages.currentWidget():
            self.services.theme.apply_style(page)

    def _restyle(self) -> None:
        """In turns, since all at once would stall the window."""
        QTimer.singleShot(10, self, self._style_frame)
        QTimer.singleShot(60, self, self._style_page)

    def _warm_up(self) -> None:
        job = Job(tr("Preparing the solvers"), warm_up, lambda _: self._build_next())
        job.stopped = self._build_next
        self.jobs.submit("warm-up", job)

    def _build_next(self) -> None:
        """A page at a time, so that the window answers in between."""
        if self.pages.count() == len(PAGES):
            self.warmed_up.emit()
        elif not self._may_close:
            self.pages.prepare(next(key for key in PAGES if not self.pages.has(key)))
            QTimer.singleShot(0, self, self._build_next)

    def open_files(self, paths: Sequence[Path]) -> None:
        if is_project(paths[0]):
            self.files.open(paths[0])
        elif paths[0].suffix.lower() in (lesson_files.SUFFIX, answers.SUFFIX):
            self.lessons.open_file(paths[0])
        else:
            self.pages.open_data(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(bool(urls) and all(url.isLocalFile() for url in urls))

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_files([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def ask_files(self) -> None:
        if paths := ask_data_files(self, self.services, with_projects=True):
            self.open_files(paths)

    def _announce(self, text: str) -> None:
        self.status.showMessage(text, 8000)

    def toggle_theme(self) -> None:
        theme = self.services.theme
        theme.set_dark(not theme.dark)
        self.services.settings.setValue("theme", "dark" if theme.dark else "light")

    def present(self) -> None:
        """Begins or ends it."""
        from epigui.gui.pages.classroom.presentation import Presentation

        if isinstance(shown := self.centralWidget(), Presentation):
            shown.leave()
        else:
            self.pages.page("simulate")
            Presentation(self, self.pages, self.lessons, self.sidebar, self.menuBar())

    def save(self) -> None:
        """A student's work is their answers, not the project that the lesson sets up."""
        if self.lessons.is_homework:
            self.lesson_bar.save_button.click()
        else:
            self.files.save()

    def add_screen(self) -> None:
        self.pages.writing.add_screen()

    def _stop_presenting(self) -> None:
        if self.centralWidget() is not self._frame:
            self.present()

    def _escape(self) -> None:
        if self.centralWidget() is self._frame:
            self.jobs.cancel_all()
        self._stop_presenting()

    def show_help(self, topic: str = "") -> None:
        from epigui.gui.shell.help import HelpDialog

        shown = (one for one in self.findChildren(HelpDialog) if one.isVisible())
        dialog = next(shown, None) or HelpDialog(self, self.services.theme)
        self.services.theme.apply_style(dialog)
        dialog.show_topic(topic or self.pages.key)

    def _may_stop_exports(self) -> bool:
        is_busy = any(map(is_export, self.jobs.keys))
        return not is_busy or confirm(self, tr("A file is still being written. Stop it?"))

    def switch_language(self, code: str) -> None:
        """A new window takes over the project, with its history."""
        if code == current().code or not self._may_stop_exports():
            return
        self._stop_presenting()
        settings = self.services.settings
        settings.setValue("language", code)
        settings.setValue("geometry", self.saveGeometry())
        self.jobs.shut_down()
        use_language(code)
        successor = MainWindow()
        successor.pages.build_all()
        successor.project.take_over(self.project)
        successor.lessons.take_over(self.lessons)
        successor.pages.writing.draft.take_over(self.pages.writing.draft)
        successor.pages.show_page(self.pages.key)
        successor.show()
        if (step := self.lessons.step) and step.page == self.pages.key == "results":
            successor.pages.results.show_lessons_replication(step.exhibit)
        successor.files.autosave.save()
        self.close_unasked()
        self.deleteLater()

    def close_unasked(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            if not self._may_stop_exports():
                event.ignore()
                return
            if self.files.has_unsaved_work():
                event.ignore()
                self.files.after_asking(partial(QTimer.singleShot, 0, self, self.close_unasked))
                return
        self._may_close = True
        self._stop_presenting()
        self.lesson_bar.form.commit()
        self.lessons.take_forgotten_settings()
        self.services.settings.setValue("geometry", self.saveGeometry())
        for child in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if child.isWindow():
                child.close()
        super().closeEvent(event)
        self.jobs.shut_down()
        self.files.autosave.close()
        if self in windows:
            windows.remove(self)
