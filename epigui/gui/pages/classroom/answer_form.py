"""Where a step's question is answered: by a choice, a number, words, or the model's settings."""

from functools import partial

from PySide6.QtWidgets import (
    QButtonGroup,
    QPlainTextEdit,
    QSizePolicy,
    QWidget,
)

from epigui.core.base.messages import listing, number, tr
from epigui.core.classroom.answers import MAX_TEXT, Answer
from epigui.core.classroom.judging import condition_text
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.outcomes import outcome_unit, setting_titles
from epigui.core.classroom.steps import CHOICE, GOAL, NUMBER, TEXT, LessonStep
from epigui.core.models.settings import complete
from epigui.core.solvers.spec import SimulationSpec
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.widgets.basic import STRETCH, button, column, holder, label, row
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.ticks import Radio


def _goal_text(step: LessonStep, given: SimulationSpec) -> str:
    titles = setting_titles(given)
    return tr("{goal}. You may change: {settings}.").format(
        goal=listing(condition_text(one, given) for one in step.goal),
        settings=listing((titles[name] for name in step.allowed), 30),
    )


def _number_hint(step: LessonStep, given: SimulationSpec | None) -> str:
    unit = tr(outcome_unit(step.outcome, given) if step.outcome and given else step.unit)
    if not step.tolerance:
        return unit
    margin = number(step.tolerance) + ("%" if step.percent else "")
    return f"{unit} {tr('(to within {margin})').format(margin=margin)}".strip()


class AnswerForm(QWidget):
    def __init__(self, session: LessonSession) -> None:
        super().__init__()
        self._session = session
        self.question = label(role="question", wrap=True)
        self.choices: list[Radio] = []
        self._group, self._choices = QButtonGroup(self), Flow(spacing=18)
        self.number, self.hint = NumberBox(optional=True, width=110), label(role="muted", wrap=True)
        self.number.setAccessibleName(tr("Your answer"))
        self.number.edited.connect(self._take_number)
        self.words = QPlainTextEdit(placeholderText=tr("Your answer"), tabChangesFocus=True)
        self.words.setAccessibleName(tr("Your answer"))
        self.words.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.words.setMinimumHeight(scaled(44))
        self.words.textChanged.connect(self._take_words)
        self.goal = label(role="muted", wrap=True)
        self.settings_button = button(tr("Use my settings"), session.answer_with_settings)
        self._parts = {
            CHOICE: holder(column(self._choices, STRETCH, spacing=0)),
            NUMBER: holder(column(row(self.number, (self.hint, 1)), STRETCH, spacing=0)),
            TEXT: self.words,
            GOAL: holder(column(row((self.goal, 1), self.settings_button), STRETCH, spacing=0)),
        }
        self.setLayout(column(self.question, *((p, 1) for p in self._parts.values()), spacing=2))

    def show_step(self, lesson: Lesson, step: LessonStep) -> None:
        given, answer = self._session.given, self._session.current_answer or Answer()
        values = complete(given.model, given.values) if given else {}
        self.question.setText(lesson.worded(step.question, values))
        for kind, part in self._parts.items():
            part.setVisible(kind == step.kind)
        self.choices = [
            self._choice(choice, lesson.worded(choice, values), answer)
            for choice in (step.choices if step.kind == CHOICE else ())
        ]
        self._choices.show_items(*self.choices)
        self.number.show_value(answer.number)
        self.hint.setText(_number_hint(step, given))
        self.words.blockSignals(True)
        self.words.setPlainText(answer.text if step.kind == TEXT else "")
        self.words.blockSignals(False)
        self.goal.setText(_goal_text(step, given) if given and step.kind == GOAL else "")

    def _choice(self, choice: str, text: str, answer: Answer) -> Radio:
        radio = Radio(text.replace("&", "&&"))
        self._group.addButton(radio)
        radio.setChecked(answer.text == choice)
        radio.clicked.connect(partial(self._take_choice, choice))
        return radio

    def _take_choice(self, choice: str, *_: object) -> None:
        self._session.answer(Answer(choice))

    def _take_number(self, value: float | None) -> None:
        self._session.answer(None if value is None else Answer(number=value))

    def _take_words(self) -> None:
        text = self.words.toPlainText()
        if len(text) > MAX_TEXT:  # The box shows what is kept.
            self.words.setPlainText(text[:MAX_TEXT])
        else:
            self._session.answer(Answer(text) if text.strip() else None)

    def commit(self) -> None:
        """A click on a button does not end the typing of a number on every system."""
        if self.number.isModified():
            self.number.editingFinished.emit()
