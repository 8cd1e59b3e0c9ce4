"""The Classroom page: taking lessons, fitting by hand, and writing and marking lessons."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from epigui.core.base.messages import tr
from epigui.core.classroom import answers
from epigui.core.classroom.lessons import SUFFIX, Lesson
from epigui.core.drafts.fit import FitDraft
from epigui.gui.pages.classroom.by_hand import ByHand
from epigui.gui.pages.classroom.lesson_cards import LessonCards
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.pages.classroom.mark_tab import MarkTab
from epigui.gui.pages.classroom.write_tab import WriteTab
from epigui.gui.pages.classroom.writing import Writing
from epigui.gui.shell.saving import ask_open_path
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, button
from epigui.gui.widgets.page import Page


class ClassroomPage(Page):
    presenting_chosen = Signal()

    def __init__(
        self,
        services: Services,
        session: DataSession,
        lessons: LessonSession,
        writing: Writing,
        draft: Callable[[], FitDraft],
    ) -> None:
        super().__init__()
        self._services, self._lessons, self._writing = services, lessons, writing
        self.cards = LessonCards(services, lessons.start, self._adapt)
        self.start_buttons = self.cards.start_buttons
        self.by_hand = ByHand(services, session, draft)
        self.write_tab = WriteTab(services, writing)
        self.mark_tab = MarkTab(services, writing.draft)
        self.views: dict[str, QWidget] = {
            "lessons": self.cards,
            "by-hand": self.by_hand,
            "write": self.write_tab,
            "mark": self.mark_tab,
        }
        titles = tr("Lessons"), tr("Fit by hand"), tr("Write a lesson"), tr("Mark homework")
        self.tabs = QTabWidget()
        for view, title in zip(self.views.values(), titles, strict=True):
            view.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(view, title)
        self.open_button = button(tr("Open a lesson…"), self._ask_lesson)
        self.present_button = button(tr("Present"), self.presenting_chosen.emit)
        services.theme.set_icon(self.open_button, "folder-open-outline")
        services.theme.set_icon(self.present_button, "presentation")
        self.arrange(
            tr("Classroom"), (STRETCH, self.open_button, self.present_button), (self.tabs, 1)
        )

    def _adapt(self, lesson: Lesson) -> None:
        self.tabs.setCurrentWidget(self.write_tab)
        self._writing.draft.open(lesson.path, is_template=True)

    def _ask_lesson(self) -> None:
        kinds = f"{tr('Lesson')} (*{SUFFIX} *{answers.SUFFIX});;{tr('All files')} (*)"
        if path := ask_open_path(self, self._services, tr("Open a lesson…"), kinds):
            self._lessons.open_file(path)
