"""The Classroom page: the lessons, and fitting by hand."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QTabWidget

from epigui.core.base.messages import tr
from epigui.core.base.outputs import write_output
from epigui.core.classroom.lessons import SUFFIX, Lesson, built_in_lessons
from epigui.core.drafts.fit import FitDraft
from epigui.gui.pages.classroom.by_hand import ByHand
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.shell.saving import ask_open_path, ask_save_path, write_in_background
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    column,
    label,
    row,
    scrolling,
    set_tip,
    tool,
)
from epigui.gui.widgets.page import Page

_ACROSS = 4


class ClassroomPage(Page):
    presenting_chosen = Signal()

    def __init__(
        self,
        services: Services,
        session: DataSession,
        lessons: LessonSession,
        draft: Callable[[], FitDraft],
    ) -> None:
        super().__init__()
        self._services, self._lessons = services, lessons
        self.start_buttons: dict[str, QPushButton] = {}
        self.by_hand, self.tabs = ByHand(services, session, draft), QTabWidget()
        self.by_hand.setContentsMargins(0, 8, 0, 0)
        lessons_layout = column(spacing=8)
        lessons_layout.setContentsMargins(0, 10, 6, 10)
        for title, follows_paper in (
            (tr("Lessons"), False),
            (tr("Walk-throughs of published analyses"), True),
        ):
            grid = QGridLayout()
            grid.setSpacing(10)
            own = [
                pair
                for pair in built_in_lessons().items()
                if bool(pair[1].content.follows) == follows_paper
            ]
            for place, (name, lesson) in enumerate(own):
                grid.addWidget(self._card(name, lesson), *divmod(place, _ACROSS))
                grid.setColumnStretch(place % _ACROSS, 1)
            section = column(grid, spacing=8)
            if follows_paper:
                section.insertWidget(0, label(title, "heading"))
            lessons_layout.addLayout(section)
        lessons_layout.addStretch()
        self.tabs.addTab(scrolling(lessons_layout), tr("Lessons"))
        self.tabs.addTab(self.by_hand, tr("Fit by hand"))
        self.open_button = button(tr("Open a lesson…"), self._ask_lesson)
        self.present_button = button(tr("Present"), self.presenting_chosen.emit)
        services.theme.set_icon(self.open_button, "folder-open-outline")
        services.theme.set_icon(self.present_button, "presentation")
        self.arrange(
            tr("Classroom"), (STRETCH, self.open_button, self.present_button), (self.tabs, 1)
        )

    def _card(self, name: str, lesson: Lesson) -> QFrame:
        content = lesson.content
        start = self.start_buttons[name] = button(tr("Begin"), partial(self._lessons.start, lesson))
        start.setAccessibleName(tr(content.title))
        copy = tool("", tr("Save a copy, to write your own"), partial(self._copy, name, lesson))
        self._services.theme.set_icon(copy, "content-copy")
        title = label(tr(content.title), "heading", wrap=True)
        set_tip(title, content.follows)
        summary = label(tr(content.summary), "muted", wrap=True)
        return card(column(title, summary, STRETCH, row(start, STRETCH, copy), spacing=4), 12)

    def _copy(self, name: str, lesson: Lesson) -> None:
        if path := ask_save_path(self, self._services, name, {SUFFIX: tr("Lesson")}):
            write_in_background(
                self._services, partial(write_output, content=lesson.path.read_bytes()), path
            )

    def _ask_lesson(self) -> None:
        kinds = f"{tr('Lesson')} (*{SUFFIX});;{tr('All files')} (*)"
        if path := ask_open_path(self, self._services, tr("Open a lesson…"), kinds):
            self._lessons.open_file(path)
