"""The frame of a page that analyses the open data, and follows them while it is in view."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QWidget

from epigui.core.data.dataset import Dataset
from epigui.core.messages import message, number, tr
from epigui.gui.pages.page import Page
from epigui.gui.saving import ExportButton
from epigui.gui.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, label, row, scrolling
from epigui.gui.widgets.number_box import NumberBox
from epigui.report.export import document_of


class DataAnalysisPage(Page):
    data_chosen = Signal()

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self._data: Dataset | None = None
        self._is_current = False
        self.banner, self.about = Banner(), label(role="muted")
        self.population = NumberBox(optional=True, width=110)
        self.data_button = button(tr("Choose data"), self.data_chosen.emit)
        self.export_button = ExportButton(services, lambda: document_of(self.exported()))
        session.changed.connect(self._follow_data)

    def lay_out(self, title: str, settings: QLayout, view: QWidget) -> None:
        self.settings, self._view = card(column(scrolling(settings)), margin=2), view
        self.settings.setFixedWidth(290)
        self.about.setMaximumWidth(500)
        tools = self.about, STRETCH, self.data_button, self.export_button
        self.arrange(title, tools, (row(self.settings, (column(self.banner, (view, 1)), 1)), 1))

    def exported(self) -> Any:
        raise NotImplementedError

    def start_over(self) -> None:
        """Forget whatever belonged to the data before."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_data()

    def _follow_data(self) -> None:
        data = self._session.data
        if not self.isVisible() or (self._is_current and data is self._data):
            return
        if not (data and self._data and data.name == self._data.name):
            self.population.show_value(None)
        self._data, self._is_current = data, True
        self.about.setText(data.name if data else "")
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
