"""A lesson's text and question, below whichever page it has set up."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QSize, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from epigui.core.base.direction import isolated
from epigui.core.base.messages import Message, joined, message, tr, verbatim
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.steps import GOAL, TEXT, LessonStep
from epigui.core.models.settings import complete
from epigui.gui.pages.classroom.answer_form import AnswerForm
from epigui.gui.pages.classroom.homework import Homework
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, column, label, row, scrolling, set_tip, tool
from epigui.gui.widgets.elided_label import ElidedLabel

_FEWEST_LINES, _USUAL_LINES = 3.0, 3.2  # Most steps fit the second, so the page seldom jumps.
_MOST_OF_WINDOW, _AROUND = 0.2, 48


class LessonBar(QFrame):
    def __init__(self, session: LessonSession, homework: Homework) -> None:
        super().__init__()
        self.setObjectName("lesson")
        self._session, self._homework = session, homework
        self._shown: tuple[LessonStep, bool] | None = None
        self.title, self.text = ElidedLabel(), label(wrap=True)
        self.title.setProperty("role", "heading")
        self.form, self.feedback = AnswerForm(session), Banner(longest=4000)
        self.place = label(role="muted")
        self.save_button = button(tr("Save…"), self._save)
        set_tip(self.save_button, tr("Save your answers, to go on later or to hand them in."))
        self.back_button = button(tr("Back"), self._back)
        self.next_button = button(tr("Next"), self._next, primary=True)
        self.close_button = tool("✕", tr("Close the lesson"), self._close)
        self._told = scrolling(column(self.text, self.feedback, STRETCH, spacing=2))
        self._asked = scrolling(column(self.form))
        buttons = self.save_button, self.back_button, self.next_button, self.close_button
        self._heading = row((self.title, 1), self.place, *buttons, spacing=6)
        body = row((self._told, 1), (self._asked, 1), spacing=14)
        layout = column(self._heading, (body, 1), spacing=2)
        layout.setContentsMargins(12, 6, 12, 6)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        session.changed.connect(self._refresh)
        self._refresh()

    def sizeHint(self) -> QSize:
        """As tall as the step needs, within a share of the window. Beyond that it scrolls."""
        line, parent = self.text.fontMetrics().lineSpacing(), self.parentWidget()
        most = max(_MOST_OF_WINDOW * (parent.height() if parent else 0), _FEWEST_LINES * line)
        width = self.width() // (2 if self._asked.isVisibleTo(self) else 1) - _AROUND
        needed = [part.heightForWidth(width) for part in (self.text, self.form)]
        if self.form.words.isVisibleTo(self):
            needed.append(round(most))
        height = min(max(*needed, _USUAL_LINES * line), most)
        return QSize(400, self._heading.sizeHint().height() + 24 + round(height))

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), self.sizeHint().height())

    def showEvent(self, event: QShowEvent) -> None:
        if parent := self.parentWidget():
            parent.installEventFilter(self)
        super().showEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.updateGeometry()
        return False

    def _is_last(self) -> bool:
        lesson = self._session.lesson
        return lesson is None or self._session.place == len(lesson.content.steps) - 1

    def _save(self) -> None:
        self.form.commit()
        self._homework.save()

    def _close(self) -> None:
        self.form.commit()
        self._session.close()

    def _back(self) -> None:
        self.form.commit()
        self._session.go_to(self._session.place - 1)

    def _next(self) -> None:
        self.form.commit()
        if not self._is_last():
            self._session.go_to(self._session.place + 1)
        elif self._session.is_homework:
            self._homework.hand_in()
        else:
            self._session.finish()

    def _values(self) -> dict[str, float]:
        given = self._session.given
        return complete(given.model, given.values) if given else {}

    def _verdict(self, lesson: Lesson, step: LessonStep) -> tuple[list[Message], str]:
        """It never gives the answer away, as the learner may try again."""
        found = self._session.judgements.get(self._session.place)
        why = lesson.worded(step.explanation, self._values())
        if found is None:
            return [], "note"
        if step.kind == TEXT:
            return [replace(verbatim(why), code="model_answer")] if why else [], "note"
        if step.kind == GOAL and found.is_right:
            return [replace(joined([found.why, verbatim(why)], " "), code="right")], "success"
        if step.kind == GOAL or found.is_right is None:
            return [found.why], "warning"
        if found.is_right:
            return [message("right", "Right. {why}", why=why)], "success"
        return [message("wrong", "Not quite. Look again, and try another answer.")], "warning"

    def _refresh(self) -> None:
        session, lesson, step = self._session, self._session.lesson, self._session.step
        self.setVisible(step is not None)
        if not (step and lesson):
            self._shown = None
            return
        shown = self._shown
        if not (shown and shown[0] is step and shown[1] == session.is_ready):
            self._shown = step, session.is_ready
            self.text.setText(lesson.worded(step.text, self._values()))
            self._asked.setVisible(bool(step.question))
            self.form.show_step(lesson, step)
            self.updateGeometry()
        names = filter(None, (session.work.student.name, lesson.title))
        self.title.show_text(" – ".join(map(isolated, names)))
        count = len(lesson.content.steps)
        self.place.setText(
            tr("Step {number} of {count}").format(number=session.place + 1, count=count)
        )
        self.save_button.setVisible(session.is_homework)
        self.back_button.setEnabled(session.place > 0)
        last = tr("Hand in…") if session.is_homework else tr("Finish")
        self.next_button.setText(last if self._is_last() else tr("Next"))
        self._asked.setEnabled(session.is_ready)
        self.feedback.show_messages(*self._verdict(lesson, step))
        self._told.setVisible(bool(step.text or self.feedback.codes or not step.question))
        QTimer.singleShot(0, self, self._scroll)

    def _scroll(self) -> None:
        self.updateGeometry()
        self._told.verticalScrollBar().setValue(self.feedback.y() if self.feedback.codes else 0)
