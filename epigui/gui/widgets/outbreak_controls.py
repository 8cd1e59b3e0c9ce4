"""Controls that show and set what is known about the outbreak in view. They keep no copy."""

from epigui.core.base.messages import EpiGUIError, number, tr
from epigui.core.data.times import parse_times
from epigui.core.models.settings import check_population
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import Choice, set_tip
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox


class OutbreakChoice(Choice):
    def __init__(self, session: DataSession) -> None:
        super().__init__()
        self._session = session
        self.setAccessibleName(tr("Outbreak"))
        self.setPlaceholderText(tr("No data yet"))
        set_tip(self, tr("The outbreak that every page shows."))
        self.chosen.connect(session.choose)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        outbreaks = self._session.outbreaks
        self.set_options({one.number: one.title for one in outbreaks.items})
        self.show_key(outbreaks.chosen)
        self.setEnabled(bool(outbreaks.items))


class PopulationBox(NumberBox):
    """Empty while the population is that of the file, which then shows in grey."""

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__(optional=True, width=110)
        self._services, self._session = services, session
        set_tip(self, tr("Of this outbreak, on every page."))
        self.edited.connect(self._set)
        session.changed.connect(self._refresh)
        self._refresh()

    def _set(self, size: float | None) -> None:
        try:
            check_population(1.0 if size is None else size)
        except EpiGUIError as error:
            self._services.announce(error.message.text)
            self._refresh()
        else:
            self._session.set_population(size)

    def _refresh(self) -> None:
        outbreak = self._session.outbreak
        read = outbreak.reading.data if outbreak else None
        self.follow(outbreak.population if outbreak else None)
        self.setPlaceholderText(
            number(read.population) if read and read.population else tr("unknown")
        )


class WavesBox(TextBox):
    """Empty while the waves are found automatically."""

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self.setPlaceholderText(tr("automatic"))
        set_tip(self, tr("The times at which waves start, with commas between."))
        self.editingFinished.connect(self._set)
        session.changed.connect(self._refresh)
        self._refresh()

    def _set(self) -> None:
        if self.isModified() and (data := self._session.data):
            try:
                waves = parse_times(self.text().strip() or "auto", data.calendar)
            except EpiGUIError as error:
                self._services.announce(error.message.text)
            else:
                self._session.set_waves(waves)
            self._refresh()

    def _refresh(self) -> None:
        data, waves = self._session.data, self._session.waves
        self.setText(", ".join(map(data.time_text, waves)) if data and waves else "")
        self.setCursorPosition(0)
