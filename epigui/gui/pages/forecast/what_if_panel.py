"""The measures to try on a fit's forecast."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.forecasting.spec import CLOSURE, CUT, VACCINATION, Measure
from epigui.gui.pages.forecast.measure_card import MeasureCard
from epigui.gui.widgets.basic import button, clear, column, label, set_tip
from epigui.gui.widgets.flow import Flow

_MOST = 8


class WhatIfPanel(QWidget):
    edited = Signal()
    fit_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.cards: list[MeasureCard] = []
        self._closable: tuple[str, ...] = ()
        self._list = column(spacing=6)
        self.cut_button = button(tr("Cut transmission"), partial(self.add, Measure(CUT)))
        self.vaccinate_button = button(tr("Vaccinate"), partial(self.add, Measure(VACCINATION)))
        self.close_button = button(tr("Close schools"), self._add_closure)
        self.fit_button = button(tr("Fit a model"), self.fit_wanted.emit)
        self.hint = label(role="muted", wrap=True)
        self.setLayout(
            column(
                label(tr("What if"), "heading"),
                self.hint,
                self._list,
                self.cut_button,
                Flow((self.vaccinate_button, 1), (self.close_button, 1), spacing=6),
                self.fit_button,
                spacing=6,
            )
        )

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(card.measure for card in self.cards)

    def show_measures(self, measures: tuple[Measure, ...]) -> None:
        clear(self._list)
        self.cards = [MeasureCard(measure) for measure in measures]
        for card in self.cards:
            card.edited.connect(self.edited)
            card.removed.connect(partial(self._remove, card))
            self._list.addWidget(card)

    def add(self, measure: Measure) -> None:
        self.show_measures((*self.measures, measure))
        self.edited.emit()

    def _add_closure(self) -> None:
        setting = Measure.setting if Measure.setting in self._closable else self._closable[0]
        self.add(Measure(CLOSURE, 1.0, setting=setting))

    def _remove(self, card: MeasureCard) -> None:
        self.show_measures(tuple(one.measure for one in self.cards if one is not card))
        self.edited.emit()

    def follow(
        self, data: Dataset | None, origin: float, closable: tuple[str, ...], is_in_use: bool
    ) -> None:
        """`data` are those of the fit, if there is one. It `is_in_use` as the forecaster."""
        self._closable, has_fit = closable, data is not None
        for one in (self.cut_button, self.vaccinate_button, self.close_button):
            one.setVisible(has_fit)
            one.setEnabled(len(self.cards) < _MOST and (bool(closable) or one != self.close_button))
        why = tr("This needs contacts by setting: a model split by age, or a known country.")
        set_tip(self.close_button, "" if closable else why)
        self.fit_button.setVisible(not has_fit)
        self.hint.setText(
            tr("Measures act on the fitted model, which then becomes the forecaster.")
            if has_fit
            else tr("Only a fitted model can tell what a measure would do.")
        )
        self.hint.setVisible(not is_in_use)
        for card in self.cards:
            card.setVisible(is_in_use)
            if data:
                card.follow(data, origin, closable)
