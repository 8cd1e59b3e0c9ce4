"""Choose the places that a page's analysis is to be run on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from epigui.core.base.messages import listing, tr
from epigui.core.data.places import matches
from epigui.core.data.source import Source
from epigui.core.drafts.each_place import Place, PlacesOrder
from epigui.core.places.spec import SingleSpec
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets import basic
from epigui.gui.widgets.basic import STRETCH, Choice, button, card, column, form, label, row
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.disease_choice import DiseaseChoice
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.place_list import PlaceList
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox

# So that the fit, Rt and the forecast of the same places need them ticked only once.
_last_ticked: "WeakKeyDictionary[Source, list[str]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Analysis:
    title: str
    spec_of: Callable[[Place], SingleSpec]  # Holds plain data only, since a job calls it.
    takes_disease: bool = False
    needs_disease: bool = False


def _ticked_at_first(session: DataSession) -> list[str]:
    places, in_view = session.survey.places, session.request.where.get(session.survey.place_column)
    if session.source and session.source in _last_ticked:
        return _last_ticked[session.source]
    is_in_view = matches(places, in_view) if in_view else [False] * len(places)
    return [name for name, is_chosen in zip(places, is_in_view, strict=True) if is_chosen]


def _about(session: DataSession) -> str:
    text = tr("Each place is analysed by itself, with this page's settings and its own population.")
    first, last = session.request.first, session.request.last
    if first or last:
        period = tr("As on the Data page, the counts run from {first} to {last}.")
        return f"{text} " + period.format(
            first=first or tr("the start"), last=last or tr("the end")
        )
    return f"{text} " + tr("For one wave, set From and To on the Data page.")


class PlacesDialog(QDialog):
    chosen = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        session: DataSession,
        analyses: Sequence[Analysis],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Many places"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._analyses, self._source = session, analyses, session.source
        self.places = PlaceList(session.survey.places, _ticked_at_first(session))
        self.analysis = Choice({i: one.title for i, one in enumerate(analyses)})
        self.disease = DiseaseChoice(services, session)
        self.workers, self.scheduler = NumberBox(optional=True), TextBox()
        self.workers.setPlaceholderText(tr("all cores"))
        self.scheduler.setPlaceholderText(tr("none: this computer. Or tcp://HOST:8786"))
        basic.as_formula(self.scheduler)
        self.status = label(wrap=True)
        self.run_button = button(tr("Run"), self._run, primary=True)
        self.run_button.setMinimumWidth(scaled(110))
        self._settings = form((tr("Analysis"), self.analysis), (tr("Disease"), self.disease))
        settings = column(
            self._settings,
            label(_about(session), "muted", wrap=True),
            label(tr("Places"), "heading"),
            self.status,
            STRETCH,
            form((tr("Processes"), self.workers), (tr("Dask scheduler"), self.scheduler)),
        )
        buttons = (STRETCH, button(tr("Cancel"), self.reject), self.run_button)
        body = row((card(column(self.places), 10), 1), (settings, 1), spacing=16)
        arrange_dialog(self, (820, 500), body, *buttons)
        for signal in (self.places.changed, self.analysis.chosen, session.changed):
            signal.connect(self._refresh)
        self._refresh()
        self.places.search.setFocus()

    def _refresh(self) -> None:
        if self._session.source is not self._source or not self._session.survey.places:
            self.reject()  # A file that was being opened has taken its place.
            return
        analysis, names = self._analyses[self.analysis.key], self.places.ticked
        basic.show_rows(self._settings, [(self.disease, analysis.takes_disease)])
        lacks_disease = analysis.needs_disease and self._session.knowledge is None
        text = tr("{count} ticked: {names}.").format(count=len(names), names=listing(names, 8))
        lines = [text if names else tr("Tick the places to compare.")]
        if lacks_disease:
            lines.append(tr("Choose the disease, or give its values yourself."))
        self.status.setText("\n".join(lines))
        self.run_button.setEnabled(bool(names) and not lacks_disease)

    def _run(self) -> None:
        session, names, workers = self._session, self.places.ticked, self.workers.value
        assert self._source
        _last_ticked[self._source] = names
        order = PlacesOrder(
            session.outbreaks,
            session.survey.place_column,
            tuple(names),
            self._analyses[self.analysis.key].spec_of,
            session.knowledge,
            None if workers is None else int(workers),
            self.scheduler.text().strip() or None,
        )
        self.accept()
        self.chosen.emit(order)


class ManyPlacesButton(QPushButton):
    """Shown while the open file holds several places, whether or not one has been chosen."""

    chosen = Signal(object)

    def __init__(
        self, services: Services, session: DataSession, analyses: Callable[[], Sequence[Analysis]]
    ) -> None:
        super().__init__(tr("Many places") + "…")
        self._services, self._session, self._analyses = services, session, analyses
        services.theme.set_icon(self, "map-marker-multiple-outline")
        basic.set_tip(self, tr("Run this on several places of the file, and compare them."))
        self.clicked.connect(self._ask)
        session.changed.connect(self._refresh)
        if not self._has_places():  # Showing it before it has a parent would open a window.
            self.hide()

    def _has_places(self) -> bool:
        return len(self._session.survey.places) > 1

    def _refresh(self) -> None:
        self.setVisible(self._has_places())

    def _ask(self) -> None:
        dialog = PlacesDialog(self, self._services, self._session, self._analyses())
        dialog.chosen.connect(self.chosen)
        dialog.open()
