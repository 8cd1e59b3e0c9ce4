"""What a teacher does to the lesson being written, from whichever page is open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import InputError, tr
from epigui.core.base.outputs import protect
from epigui.core.base.progress import Progress
from epigui.core.classroom import authoring
from epigui.core.classroom.lessons import SUFFIX, Lesson
from epigui.core.classroom.steps import PLACES
from epigui.core.project.contents import Project
from epigui.core.replication.spec import Replication
from epigui.gui.pages.classroom.homework import file_name
from epigui.gui.pages.classroom.lesson_draft import LessonDraft
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_save_path, write_with_progress
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import prepare


def _screen(lesson: Lesson, place: int, progress: Progress) -> Project:
    project = lesson.project_at(place, progress)
    prepare(project.outbreaks)
    return project


def _write_copy(lesson: Lesson, own: Path | None, path: Path, progress: Progress) -> None:
    protect(filter(None, [own]))  # Or the answers would be lost.
    authoring.save_lesson(authoring.students_copy(lesson, progress), path)


class Writing(QObject):
    changed = Signal()

    def __init__(
        self,
        window: QWidget,
        services: Services,
        lessons: LessonSession,
        in_view: Callable[[], tuple[str, str]],
        exhibit: Callable[[], tuple[Replication, str] | None],
    ) -> None:
        """`in_view` gives the page that is open, and its view if a step can show it."""
        super().__init__(window)
        self._window, self._services, self._lessons = window, services, lessons
        self.draft, self.in_view = LessonDraft(self, services), in_view
        self._exhibit = exhibit
        self._revised = ""  # The id of the step whose screen was brought up, to be changed.
        self.draft.changed.connect(self.changed)

    @property
    def revised(self) -> int | None:
        ids = [step.id for step in self.draft.steps]
        return ids.index(self._revised) if self._revised in ids else None

    def _capture(self, place: int) -> bool:
        page, view = self.in_view()
        try:
            if not view:
                raise InputError(
                    "no_screen",
                    "A step can show the pages Simulate, Data, Fit, Monitor, Forecast and Study, "
                    "Fit by hand, or the replication of a paper. Open one of them.",
                )
            project, keys = self._services.project.settings(), dict[str, str]()
            if page == "results" and (shown := self._exhibit()):
                project = replace(project, views=shown[:1])
                keys = {"replication": shown[0].spec.paper, "exhibit": shown[1]}
            screen = authoring.screen_of(project, page, view)
            if view in ("results", "cells") and not screen.views:
                view = PLACES[page][0]
            if self.draft.lesson is None:
                self.draft.new()
            self._revised = ""
            self.draft.show_screen_in(place, screen, view=view, **keys)
        except InputError as error:
            show_refusal(self._window, error)
            return False
        return True

    def add_screen(self) -> None:
        place = len(self.draft.steps)
        if self._capture(place):
            self.edit(place)

    def replace_screen(self) -> None:
        if (place := self.revised) is not None and self._capture(place):
            self.show_steps()

    def edit(self, place: int) -> None:
        from epigui.gui.pages.classroom.step_dialog import StepDialog

        if lesson := self.draft.lesson:
            StepDialog(self._window, self._services, self.draft, lesson, place).open()

    def show_steps(self) -> None:
        self._lessons.placed.emit("classroom", "write")

    def show_screen(self, place: int) -> None:
        """In the teacher's own project, as one step that can be undone."""
        if (lesson := self.draft.lesson) is None:
            return
        step = lesson.content.steps[place]

        def show(project: Project) -> None:
            self._revised = step.id
            self._services.project.set_up(project)
            self._lessons.placed.emit(step.page, step.shown_view)
            self.changed.emit()

        job = Job(tr("Setting up the lesson"), partial(_screen, lesson, place), show)
        self._services.jobs.submit("lesson", job)

    def _when_ready(self, then: Callable[[Lesson], None]) -> None:
        if lesson := self.draft.lesson:
            work = partial(authoring.check_ready, lesson)
            job = Job(tr("Setting up the lesson"), work, lambda _: then(lesson))
            self._services.jobs.submit("lesson", job)

    def try_out(self) -> None:
        self._when_ready(self._lessons.try_out)

    def _ask_path(self, whose: str) -> Path | None:
        lesson = self.draft.lesson
        name = file_name(lesson.title if lesson else "", whose)
        return ask_save_path(self._window, self._services, name, {SUFFIX: tr("Lesson")})

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if path := self.draft.path or self._ask_path(tr("teacher")):
            self.draft.save(path, then)

    def save_as(self) -> None:
        if path := self._ask_path(tr("teacher")):
            self.draft.save(path)

    def save_students_copy(self) -> None:
        """The teacher's own file is saved first: without it nothing could be marked."""

        def write(lesson: Lesson) -> None:
            if path := self._ask_path(tr("students")):
                work = partial(_write_copy, lesson, self.draft.path, path)
                write_with_progress(self._services, work, path)

        def save_both(lesson: Lesson) -> None:
            if self.draft.path and self.draft.saved is lesson:
                write(lesson)
            else:
                self.save(partial(write, lesson))

        self._when_ready(save_both)
