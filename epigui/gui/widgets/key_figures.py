"""A row of cards with key figures."""

from collections.abc import Sequence
from typing import Protocol

from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from epigui.core.base.messages import tr
from epigui.gui.widgets.basic import card, column, label, row, set_tip
from epigui.report.glossary import term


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
        self._row = row()
        self.setLayout(self._row)
        for _ in range(count):
            labels = (label(" ", "muted"), label("–", "figure"), label(" ", "muted"))
            for one in labels:  # A longer number must not make the cards jump about.
                one.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.cards.append(labels)
            self._frames.append(card(column(*labels, spacing=0), 10))
            self._row.addWidget(self._frames[-1], 1)

    def show_figures(self, figures: Sequence[Shown], pinned: Sequence[Shown] = ()) -> None:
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

    def show_nothing(self) -> None:
        for _, value, detail in self.cards:
            value.setText("–")
            detail.setText(" ")
