"""The frame of a page that analyses the open data, and follows them while it is in view."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QWidget

from epigui.core.base.messages import message, number, tr
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, label, row, scrolling
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.page import Page
from epigui.report.composition import unnamed


class DataAnalysisPage(Page):
    data_chosen = Signal()

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self._data = session.data
        self._is_current = False
        self.banner, self.about = Banner(), label(role="muted")
        self.population = NumberBox(optional=True, width=110)
        self.data_button = button(tr("Choose data"), self.data_chosen.emit)
        self.keep_button = keep_button(services, self.exported)
        self.export_button = ExportButton(services, lambda: unnamed(self.exported()))
        self._name = session.data.name if session.data else None
        session.changed.connect(self._data_changed)

    def offer_exports(self) -> None:
        for one in (self.keep_button, self.export_button):
            one.setEnabled(self.exported() is not None)

    def lay_out(self, title: str, settings: QLayout, view: QWidget) -> None:
        self.settings, self._view = card(column(scrolling(settings)), margin=2), view
        self.settings.setFixedWidth(290)
        self.about.setMaximumWidth(500)
        tools = self.about, STRETCH, self.data_button, self.keep_button, self.export_button
        self.arrange(title, tools, (row(self.settings, (column(self.banner, (view, 1)), 1)), 1))

    def exported(self) -> Any:
        raise NotImplementedError

    def forget(self, is_other_place: bool) -> None:
        """Drop the settings and results that belonged to the data before."""
        raise NotImplementedError

    def start_over(self) -> None:
        raise NotImplementedError

    def restart(self) -> None:
        """With settings that came from the project."""
        self._is_current = False
        self._follow_data()

    def _data_changed(self) -> None:
        if (data := self._session.data) is not self._data:
            is_other_place = data is not None and data.name != self._name
            self._data, self._name, self._is_current = (
                data,
                data.name if data else self._name,
                False,
            )
            if is_other_place:
                self.population.show_value(None)
            self.forget(is_other_place)
            self._follow_data()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_data()

    def _follow_data(self) -> None:
        if not self.isVisible() or self._is_current:
            return
        data, self._is_current = self._data, True
        self.about.setText(data.title if data else "")
        known = data and data.population
        self.population.setPlaceholderText(number(known) if known else tr("unknown"))
        for part in (self.settings, self._view):
            part.setEnabled(data is not None)
        hint = message(
            "no_data",
            "Choose data first: cases over time, with recoveries and deaths if you have them.",
        )
        self.banner.show_messages([] if data else [hint])
        self.start_over()
