"""Cards with key figures: in one row if they fit, in smaller type if that helps, or in several."""

import math
from collections.abc import Sequence
from typing import Protocol

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel, QSizePolicy, QWidget

from epigui.core.base.messages import tr
from epigui.gui.widgets.basic import card, column, label, leading, set_tip
from epigui.report.glossary import term

_GAP, _MARGIN = 8, 8
_SHARES_OF_FULL_SIZE = (1.0, 0.85, 0.7)


class Shown(Protocol):
    @property
    def title(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def detail(self) -> str: ...


class KeyFigures(QWidget):
    def __init__(self, count: int = 5) -> None:
        super().__init__()
        self.cards: list[tuple[QLabel, QLabel, QLabel]] = []
        self._frames: list[QWidget] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(_GAP)
        self._full_size = label(role="figure")  # Tells which font the style sheet gives them.
        self._full_size.setParent(self)
        self._full_size.hide()
        self._count, self._across, self._share = count, 0, 1.0
        self._longest = ""  # Of the values during a drag, which must not toss the cards about.
        for _ in range(count):
            title, detail = label(" ", "muted", wrap=True), label(" ", "muted", wrap=True)
            detail.setAlignment(leading() | Qt.AlignmentFlag.AlignTop)
            self.cards.append((title, label("–", "figure"), detail))
            frame = card(column(*self.cards[-1][:2], (detail, 1), spacing=0), _MARGIN)
            frame.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self._frames.append(frame)
        self._put(count)

    def show_figures(self, figures: Sequence[Shown], pinned: Sequence[Shown] = ()) -> None:
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self._longest = ""
        for i, frame in enumerate(self._frames):
            frame.setVisible(i < len(figures))
        for i, ((title, value, detail), figure) in enumerate(
            zip(self.cards, figures, strict=False)
        ):
            title.setText(figure.title)
            for one in (title, value, detail):
                set_tip(one, term(figure.title))
            value.setText(figure.text)
            detail.setText(
                tr("pinned: {value}").format(value=pinned[i].text) if pinned else figure.detail
            )
        self._count = max(min(len(figures), len(self.cards)), 1)
        self._arrange()

    def show_nothing(self) -> None:
        for _, value, detail in self.cards:
            value.setText("–")
            detail.setText(" ")

    def _font(self, share: float) -> QFont:
        self._full_size.ensurePolished()
        font = QFont(self._full_size.font())
        font.setPointSize(round(font.pointSizeF() * share))
        return font

    def _card_width(self, share: float) -> int:
        shown = self.cards[: self._count]
        width = QFontMetrics(self._font(share)).horizontalAdvance
        self._longest = max(self._longest, *(value.text() for _, value, _ in shown), key=width)
        words = (one.minimumSizeHint().width() for texts in shown for one in texts[::2])
        return max(width(self._longest) + 4, *words) + 2 * _MARGIN + 2

    def _plan(self) -> tuple[int, float]:
        """How many cards go across, and the share of the full size of type."""
        for lines in range(1, self._count + 1):
            across = math.ceil(self._count / lines)
            for share in _SHARES_OF_FULL_SIZE:
                if across * (self._card_width(share) + _GAP) - _GAP <= self.width():
                    return across, share
        return 1, _SHARES_OF_FULL_SIZE[-1]

    def _arrange(self) -> None:
        across, share = self._plan()
        if across != self._across:
            self._put(across)
        # Where one title takes two lines, all do, so that the values stay level.
        titles = [title for title, _, _ in self.cards[: self._count]]
        room = (self.width() + _GAP) // across - _GAP - 2 * _MARGIN - 2
        lines = titles[0].fontMetrics().boundingRect
        height = max(
            lines(0, 0, room, 0, Qt.TextFlag.TextWordWrap, title.text()).height()
            for title in titles
        )
        for title in titles:
            title.setMinimumHeight(height + title.contentsMargins().bottom())
        if share != self._share:
            self._share = share
            sheet = f"font-size: {self._font(share).pointSize()}pt;" if share < 1 else ""
            for _, value, _ in self.cards:
                value.setStyleSheet(sheet)

    def _put(self, across: int) -> None:
        self._across = across
        for place, frame in enumerate(self._frames):
            self._grid.removeWidget(frame)
            self._grid.addWidget(frame, *divmod(place, across))
            self._grid.setColumnStretch(place, 1 if place < across else 0)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._card_width(_SHARES_OF_FULL_SIZE[-1]), super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._arrange()
        return super().event(event)
