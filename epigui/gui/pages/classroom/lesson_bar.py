"""A lesson's text and question, below whichever page it has set up."""

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QFrame, QRadioButton, QSizePolicy

from epigui.core.base.messages import Message, message, tr
from epigui.core.classroom.lessons import LessonStep
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, clear, column, label, row, scrolling, tool


class LessonBar(QFrame):
    def __init__(self, session: LessonSession) -> None:
        super().__init__()
        self.setObjectName("lesson")
        self._session = session
        self._step: LessonStep | None = None
        self.title, self.text = label(role="heading"), label(wrap=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.question, self.feedback = label(role="question", wrap=True), Banner()
        self.place = label(role="muted")
        self.choices: list[QRadioButton] = []
        self._choices = column(spacing=0)
        self.back_button = button(tr("Back"), lambda: session.go_to(session.place - 1))
        self.next_button = button(tr("Next"), self._next, primary=True)
        self.close_button = tool("✕", tr("Close the lesson"), session.close)
        self._told = scrolling(column(self.title, self.text, self.feedback, STRETCH, spacing=2))
        self._asked = scrolling(column(self.question, self._choices, STRETCH, spacing=2))
        moves = row(self.back_button, self.next_button, spacing=6)
        steps = column(row(self.place, STRETCH, self.close_button), STRETCH, moves, spacing=0)
        self.setLayout(row((self._told, 3), (self._asked, 2), steps, margin=8, spacing=18))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        session.changed.connect(self._refresh)
        self._refresh()

    def sizeHint(self) -> QSize:
        """The same for every step, so that the page above does not jump."""
        return QSize(400, 34 + round(4.3 * self.text.fontMetrics().lineSpacing()))

    def _is_last(self) -> bool:
        lesson = self._session.lesson
        return lesson is None or self._session.place == len(lesson.content.steps) - 1

    def _next(self) -> None:
        if self._is_last():
            self._session.finish()
        else:
            self._session.go_to(self._session.place + 1)

    def _build(self, step: LessonStep) -> None:
        self._step = step
        self.text.setText(tr(step.text))
        self.question.setText(tr(step.question))
        self._asked.setVisible(bool(step.question))
        clear(self._choices)
        self.choices = [QRadioButton(tr(text).replace("&", "&&")) for text in step.choices]
        for number, radio in enumerate(self.choices, start=1):
            radio.clicked.connect(lambda _=False, number=number: self._session.answer(number))
            self._choices.addWidget(radio)

    def _refresh(self) -> None:
        session, step = self._session, self._session.step
        self.setVisible(step is not None)
        if not (step and session.lesson):
            self._step = None
            return
        if step is not self._step:
            self._build(step)
        content = session.lesson.content
        self.title.setText(tr(content.title))
        self.place.setText(
            tr("Step {number} of {count}").format(
                number=session.place + 1, count=len(content.steps)
            )
        )
        self.back_button.setEnabled(session.place > 0)
        self.next_button.setText(tr("Finish") if self._is_last() else tr("Next"))
        self._asked.setEnabled(session.is_ready)
        given = session.answers.get(session.place)
        if given is not None:
            self.choices[given - 1].setChecked(True)
        is_right = given == step.answer
        if is_right:
            right = message("right", "Right. {why}", why=Message("", step.explanation))
            self.feedback.show_messages([right], "success")
        else:
            wrong = message("wrong", "Not quite. Look again, and try another answer.")
            self.feedback.show_messages(([wrong] if given is not None else []), "warning")
        QTimer.singleShot(
            0,
            self,
            lambda: self._told.ensureWidgetVisible(self.feedback if given else self.title, 0, 0),
        )
