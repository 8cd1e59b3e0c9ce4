"""Below every page while a lesson is being written."""

from PySide6.QtWidgets import QFrame

from epigui.core.base.messages import tr
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.pages.classroom.writing import Writing
from epigui.gui.widgets.basic import STRETCH, button, column, label
from epigui.gui.widgets.flow import Flow


class WritingBar(QFrame):
    def __init__(self, writing: Writing, lessons: LessonSession) -> None:
        super().__init__()
        self.setObjectName("lesson")
        self._writing, self._lessons = writing, lessons
        self.count = label(role="muted")
        self.add_button = button(tr("Add this screen as a step"), writing.add_screen, primary=True)
        self.count.setContentsMargins(6, 0, 6, 0)
        self.replace_button = button("", writing.replace_screen)
        self.steps_button = button(tr("Back to the lesson"), writing.show_steps)
        buttons = self.replace_button, self.steps_button, self.add_button
        self.setLayout(column(Flow(self.count, STRETCH, *buttons, spacing=6), margin=6))
        writing.changed.connect(self.refresh)
        lessons.changed.connect(self.refresh)
        self.hide()

    def refresh(self) -> None:
        writing = self._writing
        is_wanted = writing.draft.lesson is not None and self._lessons.lesson is None
        page, view = writing.in_view() if is_wanted else ("", "")
        self.setVisible(is_wanted and bool(view or page != "classroom"))
        self.count.setText(
            tr("Steps in your lesson: {count}").format(count=len(writing.draft.steps))
        )
        self.replace_button.setVisible(writing.revised is not None and bool(view))
        self.replace_button.setText(
            tr("Use it for step {number}").format(number=(writing.revised or 0) + 1)
        )
