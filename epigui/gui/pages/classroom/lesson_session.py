"""The lesson being followed, and setting up its steps."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from epigui.core.base.equality import same
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.classroom.lessons import PLACES, Lesson, LessonStep, load_lesson
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.project.contents import Project
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import prepare

_JOB = "lesson"


def _prepare(lesson: Lesson, place: int, progress: Progress) -> Project:
    project = lesson.project_at(place, progress)
    prepare(project.outbreaks)
    return project


class LessonSession(QObject):
    changed = Signal()
    placed = Signal(str, str)  # The page and the view that the step shows.

    def __init__(self, parent: QObject, services: Services, files: ProjectFiles) -> None:
        super().__init__(parent)
        self._services, self._files = services, files
        self.lesson: Lesson | None = None
        self.place, self.is_ready = 0, False
        self.answers: dict[int, int] = {}
        self._data: Outbreaks | None = None
        files.opening.connect(self.close)

    @property
    def step(self) -> LessonStep | None:
        return self.lesson.content.steps[self.place] if self.lesson else None

    def start(self, lesson: Lesson) -> None:
        """In a new project, so that the user's own is not disturbed."""
        self._files.new(partial(self._begin, lesson))

    def open_file(self, path: Path) -> None:
        self._services.jobs.submit(
            "open", Job(tr("Setting up the lesson"), lambda _: load_lesson(path), self.start)
        )

    def take_over(self, other: "LessonSession") -> None:
        """From the window that this one replaces."""
        self.lesson, self.place, self.answers, self._data = (
            other.lesson,
            other.place,
            other.answers,
            other._data,
        )
        self._files.is_scratch = other.lesson is not None
        self._stopped()

    def _begin(self, lesson: Lesson) -> None:
        self.lesson, self.answers, self._data = lesson, {}, None
        self._files.is_scratch = True
        self.go_to(0)

    def go_to(self, place: int) -> None:
        if self.lesson:
            self.place, self.is_ready = place, False
            work = partial(_prepare, self.lesson, place)
            job = Job(
                tr("Setting up the lesson"), work, self._set_up, self._refuse, stopped=self._stopped
            )
            self._services.jobs.submit(_JOB, job)
            self.changed.emit()

    def _set_up(self, project: Project) -> None:
        if step := self.step:
            # Data that the learner was asked to open stay open.
            is_new, self._data = not same(project.outbreaks, self._data), project.outbreaks
            self._services.project.set_up(
                project if is_new else replace(project, outbreaks=Outbreaks())
            )
            self.placed.emit(step.page, step.view or PLACES[step.page][0])
        self._stopped()

    def _refuse(self, error: EpiGUIError) -> None:
        self._services.jobs.refused.emit(error)
        self._stopped()

    def _stopped(self) -> None:
        self.is_ready = True
        self.changed.emit()

    def answer(self, choice: int) -> None:
        self.answers[self.place] = choice
        self.changed.emit()

    def finish(self) -> None:
        self.close()
        self.placed.emit("classroom", "lessons")

    def close(self) -> None:
        """Work from here on is the user's own."""
        self._services.jobs.cancel(_JOB)
        if self.lesson and not self._files.has_unsaved_work():
            project = self._services.project
            project.mark_saved(project.current, project.path)
        self.lesson, self._files.is_scratch = None, False
        self.changed.emit()
