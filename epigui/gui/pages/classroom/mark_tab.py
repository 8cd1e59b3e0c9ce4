"""A folder of hand-ins as a table of marks, beside the answer that is chosen in it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QFileDialog, QPlainTextEdit, QWidget

from epigui.core.base.direction import isolated
from epigui.core.base.messages import EpiGUIError, number, titled, tr
from epigui.core.base.progress import Progress
from epigui.core.classroom.lessons import load_lesson
from epigui.core.classroom.marking import Marking, mark_folder, save_own_mark
from epigui.gui.pages.classroom.homework import file_name
from epigui.gui.pages.classroom.lesson_draft import LessonDraft
from epigui.gui.pages.classroom.write_tab import lesson_kinds
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path, ask_save_path, last_folder, write_in_background
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    column,
    holder,
    label,
    row,
    scrolling,
    set_tip,
)
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.sizing import scaled
from epigui.report.results import marks
from epigui.report.writers.marks_writer import MARKS_FORMATS, write_marks

_JOB = "marking"
_FIRST_QUESTION = 2  # Its column, after the ID and the total.
_WIDEST_NAME = 190


def _mark(lesson: Path, folder: Path, progress: Progress) -> Marking:
    return mark_folder(load_lesson(lesson), folder, progress)


class MarkTab(QWidget):
    def __init__(self, services: Services, draft: LessonDraft) -> None:
        super().__init__()
        self._services, self._draft = services, draft
        self.lesson_path: Path | None = None
        self.marking: Marking | None = None
        self._waiting: set[tuple[int, int]] = set()
        self.lesson_button = button(tr("Your lesson…"), self._ask_lesson)
        self.folder_button = button(tr("Folder of hand-ins…"), self._ask_folder, primary=True)
        self.export_button = button(tr("Export…"), self._export)
        self.state, self.banner = label(role="muted", wrap=True), Banner()
        self.table = BlockTable()
        self.table.setAccessibleName(tr("Marks"))
        self.table.setSelectionBehavior(BlockTable.SelectionBehavior.SelectItems)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.verticalHeader().show()  # The names stay in view beside many questions.
        self.table.verticalHeader().setMaximumWidth(scaled(_WIDEST_NAME))
        self.table.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.table.rows.tint = self._tint
        self.table.selectionModel().currentChanged.connect(self._show_answer)
        self.left_out = QPlainTextEdit(readOnly=True)
        self.left_out.setAccessibleName(tr("Files left out"))
        self.left_out.setFixedHeight(round(2.6 * self.fontMetrics().lineSpacing()) + 12)
        self._body = holder(
            row((column((self.table, 1), self.left_out, spacing=6), 3), (self._answer_part(), 2))
        )
        self._spare = QWidget()
        tools = Flow(self.lesson_button, self.folder_button, STRETCH, self.export_button, spacing=6)
        self.setLayout(
            column(tools, self.state, self.banner, (self._body, 1), (self._spare, 1), spacing=6)
        )
        self._show(None)

    def _answer_part(self) -> QWidget:
        self.student, self.question = label("", "heading", True), label("", "question", True)
        self.answer, self.why = label(wrap=True), label(role="muted", wrap=True)
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.answer.setProperty("level", "note")
        self.about = label(role="muted", wrap=True)
        self.points, self.most = NumberBox(optional=True, width=64), label()
        self.points.setAccessibleName(tr("Mark"))
        set_tip(self.points, tr("Empty it to take your own mark back."))
        self.points.edited.connect(self._give)
        self.points.returnPressed.connect(self._go_on, Qt.ConnectionType.QueuedConnection)
        self.right_button = button(tr("Right"), partial(self._give_share, 1.0))
        self.wrong_button = button(tr("Wrong"), partial(self._give_share, 0.0))
        texts = self.student, self.question, self.answer, self.why, self.about
        for text in texts:  # A student's endless word must not widen the page.
            text.setMinimumWidth(1)
        giving = row(self.points, self.most, spacing=4), self.right_button, self.wrong_button
        self._giving = Flow(*giving, spacing=6)
        read = scrolling(column(*texts, STRETCH, spacing=4))
        return card(column((read, 1), self._giving, spacing=4), 8)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.marking is None and self.lesson_path is None and self._draft.path:
            self.lesson_path = self._draft.path
            self._show(None)

    def _choose_lesson(self) -> bool:
        title = tr("Your own lesson file, with its answers")
        if path := ask_open_path(self, self._services, title, lesson_kinds()):
            self.lesson_path = path
        return path is not None

    def _ask_lesson(self) -> None:
        if self._choose_lesson():
            self._services.jobs.cancel(_JOB)
            self._show(None)

    def _ask_folder(self) -> None:
        if self.lesson_path or self._choose_lesson():
            start = self.marking.folder if self.marking else last_folder(self._services)
            name = QFileDialog.getExistingDirectory(self, tr("Folder of hand-ins…"), str(start))
            if name and self.lesson_path:
                self._show(None)
                work = partial(_mark, self.lesson_path, Path(name))
                job = Job(tr("Marking"), work, self._open, self.banner.show_error)
                self._services.jobs.submit(_JOB, job)

    def _export(self) -> None:
        if marking := self.marking:
            kinds = {suffix: tr(title) for suffix, title in MARKS_FORMATS.items()}
            name = file_name(marking.lesson.title, tr("Marks"))
            if path := ask_save_path(self, self._services, name, kinds):
                write_in_background(self._services, partial(write_marks, marking), path)

    def _tint(self, line: int, column: int) -> QColor | None:
        is_waiting = (line, column - _FIRST_QUESTION) in self._waiting
        return QColor(self._services.theme["warning"]) if is_waiting else None

    def _open(self, marking: Marking) -> None:
        self._show(marking)
        if marking.papers:
            self._select(*(marking.waiting or [(0, 0)])[0])

    def _show(self, marking: Marking | None) -> None:
        self.marking = marking
        self.banner.show_messages()
        self._body.setVisible(marking is not None)
        self._spare.setVisible(marking is None)
        self.export_button.setEnabled(bool(marking and marking.papers))
        state = tr("Choose your own lesson file, then the folder that holds your students' files.")
        if marking:
            self._waiting, state = set(marking.waiting), marks.progress_text(marking)
            self._show_table(marking)
            lines = [
                tr("Left out “{file}”: {why}").format(file=isolated(file), why=why)
                for file, why in marking.left_out.items()
            ]
            self.left_out.setPlainText("\n".join(lines))
            self.left_out.setVisible(bool(lines))
            self._show_answer()
        elif self.lesson_path:
            state = tr("Now choose the folder that holds your students' files.")
        if self.lesson_path:
            state = tr("Marking “{file}”. {state}").format(
                file=isolated(self.lesson_path.name), state=state
            )
        self.state.setText(state)

    def _show_table(self, marking: Marking) -> None:
        table, rows = marks.marks_table(marking), self.table.rows
        rows.names = marks.student_titles(marking)
        self.table.show_table(table)
        if rows.names:
            rows.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(rows.names) - 1)
        for place in table.numeric:  # Their headings have two lines.
            self.table.resizeColumnToContents(place)

    @property
    def _cell(self) -> tuple[int, int]:
        """The paper and the question. The ID and the total stand for the first."""
        index = self.table.currentIndex()
        return max(index.row(), 0), max(index.column() - _FIRST_QUESTION, 0)

    def _select(self, paper: int, question: int) -> None:
        self.table.setCurrentIndex(self.table.rows.index(paper, question + _FIRST_QUESTION))

    def _show_answer(self) -> None:
        marking, (line, question) = self.marking, self._cell
        has_papers = bool(marking and marking.papers)
        for part in (self._giving, self.student, self.question, self.answer, self.why, self.about):
            part.setVisible(has_papers)
        if not (marking and has_papers):
            return
        paper = marking.papers[line]
        self.student.setText(
            titled(marks.question_titles(marking)[question], isolated(paper.work.student.name))
        )
        self.question.setText(marks.question_text(marking, paper, question))
        value = marks.answer_value(marking, paper, question)
        self.answer.setText(value if isinstance(value, str) else number(value, 10))
        self.answer.setVisible(value != "")
        self.why.setText(marks.reason_text(marking, paper, question))
        self.about.setText(marks.about_paper(paper))
        self.points.show_value(marking.points(paper)[question])
        self.most.setText(tr("of {most}").format(most=number(marking.worth[question])))

    def _give(self, points: float | None) -> bool:
        if self.marking is None:
            return False
        line, question = self._cell
        try:
            marking = self.marking.giving(line, question, points)
            save_own_mark(marking.lesson, marking.papers[line].marks[question].key, points)
        except EpiGUIError as error:
            self._show_answer()
            self.banner.show_error(error)
            return False
        self._show(marking)
        return True

    def _give_share(self, share: float) -> None:
        if self.marking and self._give(share * self.marking.worth[self._cell[1]]):
            self._go_on()

    def _go_on(self) -> None:
        """To the next answer that waits for a mark, once this one has its own."""
        if self.marking and self._waiting and self._cell not in self._waiting:
            waiting = self.marking.waiting
            later = [cell for cell in waiting if cell[::-1] > self._cell[::-1]]
            self._select(*(later or waiting)[0])
