"""The built-in lessons as cards, as many across as there is room for."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QToolButton, QWidget

from epigui.core.base.messages import tr
from epigui.core.classroom.lessons import Lesson, built_in_lessons
from epigui.gui.shell.services import Services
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
from epigui.gui.widgets.sizing import scaled

_CARD_WIDTH, _MOST_ACROSS = 215, 5


class LessonCards(QWidget):
    def __init__(
        self, services: Services, start: Callable[[Lesson], None], adapt: Callable[[Lesson], None]
    ) -> None:
        super().__init__()
        self._services, self._start, self._adapt = services, start, adapt
        self.start_buttons: dict[str, QPushButton] = {}
        self.adapt_buttons: dict[str, QToolButton] = {}
        course, papers = QGridLayout(), QGridLayout()
        self._cards: dict[QGridLayout, list[QFrame]] = {course: [], papers: []}
        for name, lesson in built_in_lessons().items():
            self._cards[papers if lesson.content.follows else course].append(
                self._card(name, lesson)
            )
        heading = label(tr("Walk-throughs of published analyses"), "heading", wrap=True)
        self.setLayout(column(scrolling(column(course, heading, papers, STRETCH, spacing=8))))
        self._across = 0
        self._put(2)

    def _card(self, name: str, lesson: Lesson) -> QFrame:
        start = self.start_buttons[name] = button(tr("Begin"), partial(self._start, lesson))
        start.setAccessibleName(lesson.title)
        adapt = tool("", tr("Make your own lesson from this one"), partial(self._adapt, lesson))
        self.adapt_buttons[name] = adapt
        self._services.theme.set_icon(adapt, "pencil-outline")
        title = label(lesson.title, "heading", wrap=True)
        set_tip(title, lesson.content.follows)
        summary = label(tr(lesson.content.summary), "muted", wrap=True)
        return card(column(title, summary, STRETCH, row(start, STRETCH, adapt), spacing=4), 12)

    def _put(self, across: int) -> None:
        if across == self._across:
            return
        self._across = across
        for grid, cards in self._cards.items():
            for place, one in enumerate(cards):
                grid.removeWidget(one)
                grid.addWidget(one, *divmod(place, across))
            for place in range(_MOST_ACROSS):
                grid.setColumnStretch(place, 1 if place < across else 0)

    def minimumSizeHint(self) -> QSize:
        """That of two across, however many there are now."""
        return QSize(2 * scaled(_CARD_WIDTH), super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._put(min(max(self.width() // scaled(_CARD_WIDTH), 2), _MOST_ACROSS))
        super().resizeEvent(event)
