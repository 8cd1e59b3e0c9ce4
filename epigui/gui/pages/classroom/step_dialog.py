"""A step's words and question. Whatever is typed goes into the lesson at once."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QDialog, QPlainTextEdit, QWidget

from epigui.core.base.messages import EpiGUIError, InputError, listing, number, tr
from epigui.core.classroom.lessons import Lesson, check_step
from epigui.core.classroom.outcomes import (
    outcome_titles,
    outcomes_of,
    setting_titles,
    usual_ranges,
    value_titles,
)
from epigui.core.classroom.steps import (
    CHOICE,
    GOAL,
    NUMBER,
    QUESTION_KINDS,
    Condition,
    LessonStep,
    without_question,
)
from epigui.gui.pages.classroom.lesson_draft import LessonDraft
from epigui.gui.pages.classroom.step_rows import ChoiceRows, LimitRows
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, Choice, button, column, form, holder, label, row
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick

_NO_QUESTION, _TYPED, _JOB = "", "", "step figures"
_USUAL_TOLERANCE = 2.0  # Per cent. The pages round their figures by up to a quarter of that.


def _words(text: str, title: str, lines: int) -> QPlainTextEdit:
    box = QPlainTextEdit(text, tabChangesFocus=True)
    box.setAccessibleName(title)
    box.setFixedHeight(lines * box.fontMetrics().lineSpacing() + 20)
    return box


def _titled(box: QWidget) -> QWidget:
    return holder(column(label(box.accessibleName(), wrap=True), box, spacing=2))


class StepDialog(QDialog):
    def __init__(
        self, parent: QWidget, services: Services, draft: LessonDraft, lesson: Lesson, place: int
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Step {number}").format(number=place + 1))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services, self._draft, self._place = services, draft, place
        step, self._spec = lesson.content.steps[place], lesson.simulation_at(place)
        self._step, self._figures = step, dict[str, float | None]()
        self.text = _words(step.text, tr("What to read and do"), 3)
        self.kind = Choice({_NO_QUESTION: tr("No question")} | self._kinds(step))
        is_asking = step.question or step.choices or step.kind != CHOICE
        self.kind.show_key(step.kind if is_asking else _NO_QUESTION)
        self.question = _words(step.question, tr("Question"), 2)
        self.explanation = _words(
            step.explanation, tr("Explanation or model answer (not in the students' copy)"), 2
        )
        self.points = NumberBox(step.points, width=64)
        self.choices = ChoiceRows(step.choices, step.answer)
        self.figures, self.banner = label(role="muted", wrap=True), Banner()
        self._parts = {CHOICE: self.choices, NUMBER: self._number_part(), GOAL: self._goal_part()}
        self._asking = holder(
            column(
                _titled(self.question),
                *self._parts.values(),
                self.figures,
                _titled(self.explanation),
                form((tr("Marks"), self.points)),
                spacing=6,
            )
        )
        kind = form((tr("Ask for"), self.kind))
        body = column(_titled(self.text), kind, self._asking, self._vary_part(), STRETCH)
        self.done_button = button(tr("Done"), self.accept, primary=True)
        arrange_dialog(self, (620, 640), body, STRETCH, self.done_button)
        if isinstance(layout := self.layout(), QBoxLayout):  # It stays in view, as the button does.
            layout.insertWidget(1, self.banner)
        self._connect()
        services.theme.apply_style(self)
        self._refresh()
        self.text.setFocus()

    def _kinds(self, step: LessonStep) -> dict[str, str]:
        has_goals = self._spec is not None or step.kind == GOAL
        return {key: tr(title) for key, title in QUESTION_KINDS.items() if has_goals or key != GOAL}

    def _number_part(self) -> QWidget:
        step = self._step
        outcomes = outcome_titles(self._spec) if self._spec else {}
        self.outcome = Choice({_TYPED: tr("The one that I type"), **outcomes})
        self.outcome.show_key(step.outcome if step.outcome in outcomes else _TYPED)
        self.value, self.unit = NumberBox(step.value, optional=True), TextBox(step.unit)
        self.value.setAccessibleName(tr("Right number"))
        self.unit.setMaxLength(30)
        self.unit.setPlaceholderText(tr("Unit"))
        self.unit.setAccessibleName(tr("Unit"))
        is_new = step.kind != NUMBER
        self.tolerance = NumberBox(_USUAL_TOLERANCE if is_new else step.tolerance)
        self.percent = Choice({True: tr("per cent of it"), False: tr("in its own unit")})
        self.percent.setAccessibleName(tr("Tolerance"))
        self.percent.show_key(is_new or step.percent)
        self._typed = holder(row(self.value, (self.unit, 1)))
        self._number_form = form(
            (tr("Right number"), self.outcome),
            ("", self._typed),
            (tr("Tolerance"), holder(row(self.tolerance, (self.percent, 1)))),
        )
        return holder(self._number_form)

    def _goal_part(self) -> QWidget:
        step, spec = self._step, self._spec
        quantities = {"peak": ""} | outcome_titles(spec) | value_titles(spec) if spec else {}
        rows = [(one.quantity, one.at_least, one.at_most) for one in step.goal]
        words = tr("Add a condition"), tr("at least"), tr("at most")
        self.goal = LimitRows(quantities, rows or [("peak", None, None)], words)
        titles = setting_titles(spec) if spec else {}
        self.allowed = {name: Tick(title.replace("&", "&&")) for name, title in titles.items()}
        for name, tick in self.allowed.items():
            tick.setChecked(name in step.allowed)
        ticks = Flow(*self.allowed.values(), spacing=14)
        self.unlimited = label(role="muted", wrap=True)
        title = label(tr("Students may change"))
        return holder(column(self.goal, title, ticks, self.unlimited, spacing=4))

    def _vary_part(self) -> QWidget:
        spec = self._spec
        rows = [(name, low, high) for name, (low, high) in self._step.vary.items()]
        words = tr("Vary a number by student"), tr("from"), tr("to")
        titles, usual = (value_titles(spec), usual_ranges(spec)) if spec else ({}, {})
        self.vary, self._vary_hint = LimitRows(titles, rows, words, usual), label("", "muted", True)
        part = holder(column(self.vary, self._vary_hint, spacing=2))
        if spec is None:
            part.hide()
        return part

    def _connect(self) -> None:
        for signal in (
            *(box.textChanged for box in (self.text, self.question, self.explanation)),
            *(choice.chosen for choice in (self.kind, self.outcome, self.percent)),
            *(one.edited for one in (self.points, self.value, self.tolerance)),
            *(rows.edited for rows in (self.choices, self.goal, self.vary)),
            *(tick.clicked for tick in self.allowed.values()),
            self.unit.textEdited,
        ):
            signal.connect(self._edit)
        if self._spec:
            work = partial(outcomes_of, self._spec)
            job = Job(tr("Simulating"), work, self._show_figures, self._show_failure)
            self._services.jobs.submit(_JOB, job)

    def _asked(self) -> dict[str, Any]:
        """Only what its kind of question uses."""
        kind = self.kind.key
        if kind == _NO_QUESTION:
            return {}
        asked: dict[str, Any] = {
            "kind": kind,
            "question": self.question.toPlainText().strip(),
            "explanation": self.explanation.toPlainText().strip(),
            "points": self.points.value,
        }
        if kind == CHOICE:
            asked |= {"choices": self.choices.choices, "answer": self.choices.answer}
        elif kind == NUMBER:
            asked |= {"tolerance": self.tolerance.value, "percent": self.percent.key}
            typed = {"value": self.value.value, "unit": self.unit.text().strip()}
            asked |= {"outcome": self.outcome.key} if self.outcome.key else typed
        elif kind == GOAL:
            asked["goal"] = tuple(Condition(n, high, low) for n, low, high in self.goal.limits)
            asked["allowed"] = tuple(n for n, tick in self.allowed.items() if tick.isChecked())
        return asked

    def _edit(self, *_: object) -> None:
        vary = {name: (low or 0.0, high or 0.0) for name, low, high in self.vary.limits}
        step = replace(without_question(self._step), **self._asked(), vary=vary)
        self._step = replace(step, text=self.text.toPlainText().strip())
        self._draft.edit(self._place, self._step)
        self._refresh()

    def _show_figures(self, figures: dict[str, float | None]) -> None:
        self._figures = figures
        self._refresh()

    def _show_failure(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)

    def _figures_text(self) -> str:
        step, spec = self._step, self._spec
        names = [one.quantity for one in step.goal] + ([step.outcome] if step.outcome else [])
        titles = outcome_titles(spec) | value_titles(spec) if spec else {}
        known = [name for name in dict.fromkeys(names) if name in titles and name in self._figures]
        figures = listing(f"{titles[name]} = {number(self._figures[name])}" for name in known)
        return tr("On this screen: {figures}.").format(figures=figures) if known else ""

    def _show_unlimited(self) -> None:
        """Or β = 0 would meet any limit on the peak."""
        titles = value_titles(self._spec) if self._spec else {}
        limited = {condition.quantity for condition in self._step.goal}
        free = [titles[n] for n in self._step.allowed if n in titles and n not in limited]
        text = tr("Any value of {names} will do, even 0, unless a condition limits it.")
        self.unlimited.setText(text.format(names=listing(free)))
        self.unlimited.setVisible(bool(free))

    def _refresh(self) -> None:
        self._show_unlimited()
        self._asking.setVisible(self.kind.key != _NO_QUESTION)
        for kind, part in self._parts.items():
            part.setVisible(kind == self.kind.key)
        self._number_form.setRowVisible(self._typed, self.outcome.key == _TYPED)
        self.figures.setText(self._figures_text())
        self.figures.setVisible(bool(self.figures.text()))
        hint = tr(
            "Each student gets a value in this range. To show it in your words, write {name}."
        )
        names = [f"{{{name}}}" for name in self._step.vary]
        self._vary_hint.setText(hint.format(name=listing(names)))
        self._vary_hint.setVisible(bool(names))
        try:
            if self._draft.lesson:
                check_step(self._draft.lesson, self._place)
            self.banner.show_messages()
        except InputError as error:
            self.banner.show_messages([error.message], "note")

    def done(self, result: int) -> None:
        if isinstance(typing := self.focusWidget(), NumberBox):
            typing.editingFinished.emit()
        self._services.jobs.cancel(_JOB)
        super().done(result)
