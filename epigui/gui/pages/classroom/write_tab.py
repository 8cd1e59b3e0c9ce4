"""The steps of the lesson being written; or, before that, the ways to begin one."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QSizePolicy, QWidget

from epigui.core.base.direction import isolated
from epigui.core.base.messages import InputError, tr
from epigui.core.classroom.authoring import title_in
from epigui.core.classroom.lessons import SUFFIX, Lesson, check_step
from epigui.core.classroom.steps import PAGE_TITLES, QUESTION_KINDS
from epigui.gui.pages.classroom.lesson_draft import unfinished_copies
from epigui.gui.pages.classroom.writing import Writing
from epigui.gui.shell.errors import confirm
from epigui.gui.shell.saving import ask_open_path
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    clear,
    column,
    form,
    holder,
    label,
    row,
    scrolling,
    tool,
)
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox

_SHOWN = 160  # Characters of a step's words.


def lesson_kinds() -> str:
    return f"{tr('Lesson')} (*{SUFFIX});;{tr('All files')} (*)"


def _step_text(lesson: Lesson, place: int) -> str:
    step = lesson.content.steps[place]
    about = [tr(PAGE_TITLES[step.page])]
    if step.question:
        about.append(tr(QUESTION_KINDS[step.kind]))
    if step.vary:
        about.append(tr("Varies by student"))
    words = " ".join((step.question or step.text).split())
    lines = [
        f"{tr('Step {number}').format(number=place + 1)} · {' · '.join(about)}",
        isolated(words if len(words) <= _SHOWN else words[:_SHOWN] + "…"),
    ]
    try:
        check_step(lesson, place)
    except InputError as error:
        lines.append(f"⚠ {error.message.text}")
    return "\n".join(filter(None, lines))


class WriteTab(QWidget):
    screens_wanted = Signal()

    def __init__(self, services: Services, writing: Writing) -> None:
        super().__init__()
        self._services, self._writing, self._draft = services, writing, writing.draft
        self._beginning, self._editor = self._beginning_part(), self._editor_part()
        self.setLayout(column(self._beginning, self._editor))
        self._draft.changed.connect(self._refresh)
        self._draft.listed.connect(self._list_unfinished)
        self._refresh()

    def _beginning_part(self) -> QWidget:
        self.new_button = button(tr("New lesson"), self._draft.new, primary=True)
        self.open_button = button(tr("Edit a lesson…"), self._ask_lesson)
        self.continue_buttons: list[QPushButton] = []
        self._unfinished = column(spacing=6)
        lead = tr(
            "Make a lesson or homework from your own screens. Your model and data go into its file."
        )
        buttons = Flow(self.new_button, self.open_button)
        return scrolling(column(label(lead, wrap=True), buttons, self._unfinished, STRETCH))

    def _editor_part(self) -> QWidget:
        writing, theme = self._writing, self._services.theme
        self.title, self.summary = TextBox(maxLength=200), TextBox(maxLength=400)
        self.title.textEdited.connect(lambda text: self._draft.describe(title=text))
        self.summary.textEdited.connect(lambda text: self._draft.describe(summary=text))
        self.steps = QListWidget()
        self.steps.setWordWrap(True)
        self.steps.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.steps.setMinimumHeight(scaled(70))
        self.steps.setObjectName("entries")
        self.steps.setAccessibleName(tr("Steps"))
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.steps.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.steps.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.steps.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.steps.currentRowChanged.connect(self._refresh_buttons)
        self.steps.itemActivated.connect(self._edit)
        self._empty = label(
            tr(
                "Set up any page as your students should see it, then press “Add this screen as a "
                "step” below it."
            ),
            "muted",
            wrap=True,
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.add_button = button(tr("Add steps"), self.screens_wanted.emit)
        self.edit_button = button(tr("Edit…"), self._edit)
        self.screen_button = button(
            tr("Change its screen"), lambda: writing.show_screen(self.steps.currentRow())
        )
        self.up_button = tool("", tr("Move up"), partial(self._move, -1))
        self.down_button = tool("", tr("Move down"), partial(self._move, 1))
        self.remove_button = tool("", tr("Remove the step"), self._remove)
        icons = {self.up_button: "arrow-up", self.down_button: "arrow-down"}
        for one, icon in (icons | {self.remove_button: "delete-outline"}).items():
            theme.set_icon(one, icon)
        self.try_button = button(tr("Try it"), writing.try_out)
        self.save_button = button(tr("Save"), writing.save)
        self.save_as_button = button(tr("Save as…"), writing.save_as)
        self.copy_button = button(tr("Students' copy…"), writing.save_students_copy, primary=True)
        self.close_button = button(tr("Close"), self._draft.close)
        self.state = label(role="muted")
        arrows = row(self.up_button, self.down_button, self.remove_button, spacing=0)
        of_steps = Flow(self.add_button, self.edit_button, self.screen_button, arrows, spacing=6)
        files = self.close_button, self.save_as_button, self.save_button
        return holder(
            column(
                row((form((tr("Title"), self.title)), 1), (form((tr("Summary"), self.summary)), 1)),
                (card(column(of_steps, (self._empty, 1), (self.steps, 1), spacing=4), 6), 1),
                Flow(self.state, STRETCH, *files, self.try_button, self.copy_button, spacing=6),
                spacing=6,
            )
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _ask_lesson(self) -> None:
        if path := ask_open_path(self, self._services, tr("Edit a lesson…"), lesson_kinds()):
            self._draft.open(path)

    def _list_unfinished(self) -> None:
        if self._draft.lesson:
            return
        clear(self._unfinished)
        self.continue_buttons = []
        for copy, changed in unfinished_copies().items():
            if not self.continue_buttons:
                self._unfinished.addWidget(label(tr("Unfinished lessons"), "heading"))
            title = title_in(copy)
            when = f"{datetime.fromtimestamp(changed):%Y-%m-%d %H:%M}"
            self.continue_buttons.append(button(tr("Continue"), partial(self._draft.open, copy)))
            words = column(label(title, wrap=True), label(when, "muted"), spacing=0)
            discard = button(tr("Discard"), partial(self._discard, copy, title))
            self._unfinished.addWidget(card(row((words, 1), self.continue_buttons[-1], discard), 8))

    def _discard(self, copy: Path, title: str) -> None:
        if confirm(self, tr("Discard the unfinished lesson “{title}”?").format(title=title)):
            self._draft.discard(copy)

    def _edit(self, *_: object) -> None:
        self._writing.edit(self.steps.currentRow())

    def _move(self, way: int) -> None:
        place = self.steps.currentRow()
        self._draft.move(place, place + way)
        self.steps.setCurrentRow(place + way)

    def _remove(self) -> None:
        place = self.steps.currentRow()
        if confirm(self, tr("Remove step {number}?").format(number=place + 1)):
            self._draft.remove(place)

    def _refresh_buttons(self) -> None:
        place, count = self.steps.currentRow(), self.steps.count()
        for one in (self.edit_button, self.screen_button, self.remove_button):
            one.setEnabled(place >= 0)
        self.up_button.setEnabled(place > 0)
        self.down_button.setEnabled(0 <= place < count - 1)
        for one in (self.try_button, self.copy_button):
            one.setEnabled(count > 0)

    def _refresh(self) -> None:
        draft, lesson = self._draft, self._draft.lesson
        self._beginning.setVisible(lesson is None)
        self._editor.setVisible(lesson is not None)
        if not self.isVisible():
            return
        if lesson is None:
            self._list_unfinished()
            return
        for box, text in (
            (self.title, lesson.content.title),
            (self.summary, lesson.content.summary),
        ):
            if box.text() != text:
                box.setText(text)
                box.setCursorPosition(0)
        place, count = self.steps.currentRow(), len(draft.steps)
        self.steps.clear()
        for i in range(count):
            self.steps.addItem(QListWidgetItem(_step_text(lesson, i)))
        self.steps.setCurrentRow(min(max(place, 0), count - 1))
        self.steps.setVisible(count > 0)
        self._empty.setVisible(count == 0)
        is_saved = draft.path is not None and draft.saved is lesson
        self.state.setText(tr("Saved") if is_saved else tr("Not saved yet"))
        self._refresh_buttons()
