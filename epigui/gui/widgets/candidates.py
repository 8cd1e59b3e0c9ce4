"""The ways to read a file side by side, each with its curve and its totals."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QWidget

from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.reader import Candidate
from epigui.core.data.statement import totals
from epigui.gui.shell.services import Services
from epigui.gui.shell.theme import Theme
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, button, card, clear, column, label
from epigui.gui.widgets.flow import Flow
from epigui.report.palette import colours_of
from epigui.report.results.candidates import changed_fields, outline

_IN_A_ROW = 3


class _Outline(QWidget):
    """Bars without axes: the shape is what tells two readings apart."""

    def __init__(self, theme: Theme, data: Dataset) -> None:
        super().__init__()
        self._theme, self._colour = theme, colours_of(data.roles)[data.roles[0]]
        self._heights = np.nan_to_num(outline(data, 120))
        self.setFixedHeight(48)

    def paintEvent(self, event: QPaintEvent) -> None:
        top, bottom = max(self._heights.max(), 0), min(self._heights.min(), 0)
        scale = (self.height() - 1) / (top - bottom or 1)
        zero = self.height() - 1 + bottom * scale
        step = self.width() / len(self._heights)
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, zero, self.width(), 1), QColor(self._theme["edge"]))
            colour = self._theme.series_colour(self._colour)
            for place, height in enumerate(self._heights * scale):
                bar = QRectF(place * step, zero, step - (step > 4), -height)
                painter.fillRect(bar.normalized(), colour)


class Candidates(QWidget):
    """Hidden while the reading is not in doubt."""

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._theme, self._session = services.theme, session
        self._shown: tuple[Candidate, ...] = ()
        self.buttons: list[QPushButton] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.hide()

    def show_candidates(self, candidates: tuple[Candidate, ...]) -> None:
        if candidates != self._shown:
            self._shown, self.buttons = candidates, []
            clear(self._grid)
            across = 2 if len(candidates) in (2, 4) else _IN_A_ROW
            for place in range(_IN_A_ROW):
                self._grid.setColumnStretch(place, place < across)
            for place, candidate in enumerate(candidates):
                is_taken = place == 0 and self._session.data is not None
                self._grid.addWidget(self._card(candidate, is_taken), *divmod(place, across))
        self.setVisible(bool(candidates))

    def _card(self, candidate: Candidate, is_taken: bool) -> QFrame:
        choose = button(tr("Confirm") if is_taken else tr("Choose"), partial(self._use, candidate))
        choose.setAccessibleName(f"{choose.text()}: {candidate.words}")
        self.buttons.append(choose)
        title = Flow((label(candidate.words.text, "heading", wrap=True), 1), choose)
        about = label(totals(candidate.data).text, wrap=True)
        curve = _Outline(self._theme, candidate.data)
        return card(column(title, about, curve, STRETCH, spacing=4), margin=10)

    def _use(self, candidate: Candidate) -> None:
        self._session.edit(**changed_fields(self._session.request, candidate.request))
