"""The frame of a page that analyses the open data, and follows them while it is in view."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QWidget

from epigui.core.base.messages import message, tr
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, column
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.outbreak_controls import OutbreakChoice, PopulationBox
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.places_dialog import Analysis, ManyPlacesButton
from epigui.report.composition import unnamed


class DataAnalysisPage(Page):
    data_chosen = Signal()

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self._data, self._waves = session.data, session.waves
        self._is_current = False
        self.banner, self.outbreak = Banner(), OutbreakChoice(session)
        self.population = PopulationBox(services, session)
        self.data_button = button(tr("Choose data"), self.data_chosen.emit)
        self.places_button = ManyPlacesButton(services, session, self.analyses)
        self.keep_button = keep_button(services, self.exported)
        self.export_button = ExportButton(services, lambda: unnamed(self.exported()))
        session.changed.connect(self._data_changed)

    def offer_exports(self) -> None:
        for one in (self.keep_button, self.export_button):
            one.setEnabled(self.exported() is not None)

    def lay_out(self, title: str, settings: QLayout, view: QWidget) -> None:
        self.settings, self._view = panel(settings), view
        buttons = self.data_button, self.keep_button, self.export_button
        tools = self.outbreak, self.places_button, STRETCH, *buttons
        self.arrange(title, tools, (Beside(self.settings, column(self.banner, (view, 1)), 290), 1))

    def analyses(self) -> list[Analysis]:
        """What the page's settings would do to any place."""
        raise NotImplementedError

    def exported(self) -> Any:
        raise NotImplementedError

    def forget(self, are_other_counts: bool) -> None:
        """Drop the settings and results that belonged to the data before."""
        raise NotImplementedError

    def start_over(self) -> None:
        raise NotImplementedError

    def restart(self) -> None:
        """With settings that came from the project."""
        self._is_current = False
        self._follow_data()

    def _data_changed(self) -> None:
        data, waves = self._session.data, self._session.waves
        if data is None or data is not self._data or waves != self._waves:
            are_same_counts = bool(data and self._data and data.series is self._data.series)
            self._data, self._waves, self._is_current = data, waves, False
            self.forget(not are_same_counts)
            self._follow_data()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_data()

    def _follow_data(self) -> None:
        if not self.isVisible() or self._is_current:
            return
        data, self._is_current = self._data, True
        for part in (self.population, self._view):
            part.setEnabled(data is not None)
        self.settings.setEnabled(data is not None or bool(self._session.survey.places))
        hint = message(
            "no_data",
            "Choose data first: cases over time, with recoveries and deaths if you have them.",
        )
        if self._session.survey.places:
            hint = message("no_data", "Choose a place on the Data page, or press Many places.")
        self.banner.show_messages([] if data else [hint])
        self.start_over()
