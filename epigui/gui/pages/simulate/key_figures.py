"""A row of cards with a run's key figures."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from epigui.core.base.messages import tr
from epigui.gui.widgets.basic import card, column, label, row, set_tip
from epigui.report.glossary import term
from epigui.report.results.simulation import KeyFigure


class KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards: list[tuple[QLabel, QLabel, QLabel]] = []
        self._row = row()
        self.setLayout(self._row)
        for _ in range(5):
            labels = (label(" ", "muted"), label("–", "figure"), label(" ", "muted"))
            for one in labels:  # A longer number must not make the cards jump about.
                one.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.cards.append(labels)
            self._row.addWidget(card(column(*labels, spacing=0), 10), 1)

    def show_figures(self, figures: Sequence[KeyFigure], pinned: Sequence[KeyFigure] = ()) -> None:
        for i, ((title, value, detail), figure) in enumerate(zip(self.cards, figures, strict=True)):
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
