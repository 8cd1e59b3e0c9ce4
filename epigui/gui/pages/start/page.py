"""The start page: what the program does, and examples that open in one click."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from epigui.core.base.messages import tr
from epigui.core.data.examples import Example, examples
from epigui.core.data.reader import read
from epigui.core.data.source import open_example
from epigui.gui.pages.start.earlier_work import EarlierWork
from epigui.gui.pages.start.papers import PaperCards
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.services import Services
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    column,
    label,
    leading,
    row,
    scrolling,
    set_tip,
)
from epigui.report.palette import colour_of


class _Sparkline(QWidget):
    """An example's last series as small bars."""

    def __init__(self, theme: Theme, example: Example) -> None:
        super().__init__()
        self._theme = theme
        data = read(open_example(example), example.request)
        series = data.series[-1]
        self._colour = colour_of(series.role)
        span = np.ptp(data.times) + data.interval
        self._lefts, self._width = (data.times - data.times[0]) / span, data.interval / span
        self._heights = series.values / series.values.max()
        self.setFixedHeight(44)

    def paintEvent(self, _event: QPaintEvent) -> None:
        width = self._width * self.width()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for left, height in zip(self._lefts * self.width(), self._heights, strict=True):
                top = QPointF(left, (1 - height) * (self.height() - 1))
                bottom = QPointF(left + (width - 3 if width > 8 else width + 0.5), self.height())
                painter.fillRect(QRectF(top, bottom), self._theme.series_colour(self._colour))


class StartPage(QWidget):
    example_chosen = Signal(object)
    simulate_chosen = Signal()
    open_chosen = Signal()
    lessons_chosen = Signal()

    def __init__(self, services: Services, files: ProjectFiles) -> None:
        super().__init__()
        self._theme = services.theme
        self.earlier, self.papers = EarlierWork(files), PaperCards()
        self.project_button = button(tr("Open a project…"), files.ask_project)
        self.lessons_button = button(tr("Take a lesson"), self.lessons_chosen.emit)
        services.theme.set_icon(self.project_button, "briefcase-outline")
        services.theme.set_icon(self.lessons_button, "school-outline")
        self.example_buttons: dict[str, QPushButton] = {}
        self.simulate_button = button(
            tr("Simulate an outbreak"), self.simulate_chosen.emit, primary=True
        )
        self.open_button = button(tr("Open your data…"), self.open_chosen.emit)
        services.theme.set_icon(self.simulate_button, "chart-bell-curve")
        services.theme.set_icon(self.open_button, "folder-open-outline")
        about = tr(
            "Move a slider and watch an epidemic change, or fit a model to real counts and learn "
            "how far the answer can be trusted. Everything runs on this computer."
        )
        # One of several waves is no subject for a single fit; its paper's card opens it.
        to_fit = {name: example for name, example in examples().items() if not example.waves}
        content = column(
            label(tr("Epidemic modelling without code"), "hero"),
            label(about, "muted", wrap=True),
            row(
                self.simulate_button,
                self.open_button,
                self.project_button,
                self.lessons_button,
                STRETCH,
            ),
            self.earlier,
            label(tr("Or start from a real outbreak"), "heading"),
            row(*((self._card(*pair), 1) for pair in to_fit.items()), spacing=14),
            label(tr("Or replicate a paper, table by table"), "heading"),
            self.papers,
            STRETCH,
            margin=20,
            spacing=8,
        )
        self.setLayout(row(scrolling(content)))

    def _card(self, name: str, example: Example) -> QFrame:
        choose = button(tr("Fit this outbreak"), partial(self.example_chosen.emit, example))
        choose.setAccessibleName(tr(example.title))
        self.example_buttons[name] = choose
        summary = label(tr(example.summary), "muted", wrap=True)
        summary.setAlignment(leading() | Qt.AlignmentFlag.AlignTop)
        title = label(tr(example.title), "heading", wrap=True)
        set_tip(title, example.citation)
        return card(
            column(_Sparkline(self._theme, example), title, (summary, 1), choose, spacing=6)
        )
