"""A student's copy: asking who takes it, and saving their answers as the file to hand in."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog, QWidget

from epigui.core.base.direction import isolated, undirected
from epigui.core.base.messages import InputError, listing, tr
from epigui.core.base.progress import Progress
from epigui.core.classroom import answers
from epigui.core.classroom.answers import HandIn
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.students import MAX_NAME, Student, student_named
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.shell.errors import confirm
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_save_path
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, column, form, label
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.text_box import TextBox


def file_name(*parts: str) -> str:
    """One that every system takes."""
    words = (
        re.sub(r'[\\/:*?"<>|.\s\x00-\x1f]+', " ", undirected(part)).strip()[:35] for part in parts
    )
    return " - ".join(filter(None, words))


class NameDialog(QDialog):
    def __init__(self, parent: QWidget, lesson: Lesson, begin: Callable[[Student], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Homework"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._begin = begin
        self.name, self.id = TextBox(maxLength=MAX_NAME), TextBox(maxLength=MAX_NAME)
        self.id.setPlaceholderText(tr("If you have one"))
        self.banner, self.begin_button = Banner(), button(tr("Begin"), self._accept, primary=True)
        for box in (self.name, self.id):
            box.returnPressed.connect(self._accept)
        advice = tr(
            "Your answers are handed in under this name. Your numbers may depend on it, so it "
            "cannot be changed later."
        )
        summary = label(lesson.worded(lesson.content.summary), wrap=True)
        body = column(
            label(lesson.title, "heading", wrap=True),
            summary,
            form((tr("Your name"), self.name), (tr("Student ID"), self.id)),
            self.banner,
            label(advice, "muted", wrap=True),
            STRETCH,
        )
        cancel = button(tr("Cancel"), self.reject)
        arrange_dialog(self, (460, 310), body, STRETCH, cancel, self.begin_button)
        summary.setVisible(bool(summary.text()))
        self.name.setFocus()

    def _accept(self) -> None:
        try:
            student = student_named(self.name.text(), self.id.text())
        except InputError as error:
            self.banner.show_error(error)
            return
        self.accept()
        self._begin(student)


class Homework(QObject):
    def __init__(self, window: QWidget, services: Services, session: LessonSession) -> None:
        super().__init__(window)
        self._window, self._services, self._session = window, services, session
        session.homework_opened.connect(self._open)

    def _open(self, lesson: Lesson, saved: HandIn | None) -> None:
        if saved:
            self._resume(lesson, saved)
            return
        dialog = NameDialog(self._window, lesson, partial(self._begin, lesson))
        self._services.theme.apply_style(dialog)
        dialog.open()

    def _begin(self, lesson: Lesson, student: Student) -> None:
        self._resume(lesson, HandIn(lesson.id, lesson.content.title, student))

    def _resume(self, lesson: Lesson, work: HandIn) -> None:
        kept = answers.unsaved(lesson.id, work.student)
        question = tr("This computer has later answers of yours that were not saved. Use them?")
        if kept and kept.saved > work.saved and confirm(self._window, question):
            self._session.start(lesson, kept, is_saved=False)
        else:
            self._session.start(lesson, work)

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        session = self._session
        session.take_forgotten_settings()
        lesson, work = session.lesson, replace(session.work, saved=answers.now())
        if lesson is None:
            return
        name = file_name(work.student.name, work.student.id, lesson.title)
        kinds = {answers.SUFFIX: tr("Hand-in")}
        if not (path := ask_save_path(self._window, self._services, name, kinds)):
            return

        def write(_: Progress) -> None:
            answers.save_hand_in(lesson, work, path)

        def done(_: object) -> None:
            session.mark_saved(work)
            then()
            text = tr("Saved {name}. Give it to your teacher, or open it to go on.")
            self._services.announce(text.format(name=isolated(path.name)))

        self._services.jobs.submit(
            ("save", path), Job(tr("Saving"), write, done, is_protected=True)
        )

    def hand_in(self) -> None:
        session = self._session
        session.take_forgotten_settings()
        questions = session.lesson.questions if session.lesson else {}
        steps = [place + 1 for id, place in questions.items() if id not in session.work.answers]
        question = tr("These steps have no answer: {steps}. Hand in anyway?")
        if not steps or confirm(self._window, question.format(steps=listing(steps))):
            self.save(session.finish)
