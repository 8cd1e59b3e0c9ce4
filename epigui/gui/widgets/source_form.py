"""Open data, and answer what the reader cannot settle itself."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from epigui.core.base.encoding import ENCODINGS
from epigui.core.base.messages import tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.cells import folded
from epigui.core.data.countries import names_of_place, place_titles
from epigui.core.data.examples import examples
from epigui.core.data.formats import SUFFIXES
from epigui.core.data.request import (
    BY_COLUMNS,
    CALENDARS,
    DATE_ORDERS,
    DECIMALS,
    EVERY_PLACE,
    LAYOUTS,
    LEVELS,
    WEEKS,
)
from epigui.core.data.wide import PLACE
from epigui.gui.shell.saving import last_folder, remember_folder
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import Choice, button, column, form, holder, label, show_rows
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.place_search import searchable
from epigui.gui.widgets.text_box import TextBox

_PATTERNS = " ".join(f"*{suffix}" for suffix in SUFFIXES)
# Problems that are questions for the user, not faults of the file.
COLUMN_QUESTIONS = ("no_roles", "repeated_role", "several_columns")
QUESTIONS = (
    *COLUMN_QUESTIONS,
    "several_places",
    "ambiguous_dates",
    "ambiguous_decimal",
    "which_reported",
    "which_layout",
    "undated_list",
)


def is_question(session: DataSession) -> bool:
    if session.open_problem or not session.problem:
        return False
    return session.problem.code in QUESTIONS or bool(session.survey.candidates)


def _titled(options: Mapping[str, str]) -> Choice:
    return Choice({name: tr(title) for name, title in options.items()})


def ask_data_files(parent: QWidget, services: Services, with_projects: bool = False) -> list[Path]:
    both = (
        f"{tr('Projects and data')} (*.epigui *.lesson *.handin {_PATTERNS});;"
        if with_projects
        else ""
    )
    kinds = f"{both}{tr('Data files')} ({_PATTERNS});;{tr('All files')} (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Open"), str(last_folder(services)), kinds)
    if names:
        remember_folder(services, Path(names[0]).parent)
    return [Path(name) for name in names]


class SourceForm(QWidget):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services = services
        self._session = session
        self.open_button = button(tr("Open…"), self._open)
        services.theme.set_icon(self.open_button, "folder-open-outline")
        self.example = Choice({name: tr(example.title) for name, example in examples().items()})
        self.example.setPlaceholderText(tr("Examples"))
        self.example.setAccessibleName(tr("Examples"))
        self.example.chosen.connect(lambda name: session.open_example(examples()[name]))
        self.sheet = Choice()
        self.sheet.chosen.connect(session.open_sheet)
        self.place = searchable()
        self.place.chosen.connect(lambda place: self._pick(session.survey.place_column, place))
        self.place.lineEdit().returnPressed.connect(self._check_place)  # type: ignore[union-attr]
        self.group = Choice()
        self.group.chosen.connect(lambda group: self._pick(session.survey.group_column, group))
        self.by = Choice()
        self.by.chosen.connect(self._keep_apart)
        self.time = Choice()
        self.date_order = _titled(DATE_ORDERS)
        self.decimal = _titled(DECIMALS)
        self.time_unit = Choice({name: tr(unit.plural) for name, unit in TIME_UNITS.items()})
        self.time.chosen.connect(self._choose_time)
        self.encoding = _titled(ENCODINGS)
        self.encoding.chosen.connect(session.open_encoded)
        self.rows = _titled(LAYOUTS)
        self.rows.chosen.connect(lambda layout: session.edit(layout=layout, columns=None))
        self.levels, self.weeks, self.calendar = map(_titled, (LEVELS, WEEKS, CALENDARS))
        for name in ("date_order", "decimal", "time_unit", "levels", "weeks", "calendar"):
            getattr(self, name).chosen.connect(lambda value, n=name: session.edit(**{n: value}))
        self.first, self.last = TextBox(), TextBox()
        for box in (self.first, self.last):
            box.editingFinished.connect(self._edit_window)
        self._form = form(
            (tr("Sheet"), self.sheet),
            (tr("Encoding"), self.encoding),
            (tr("Layout"), self.rows),
            (tr("Place"), self.place),
            (tr("Group"), self.group),
            (tr("Totals"), self.levels),
            (tr("Time column"), self.time),
            (tr("Calendar"), self.calendar),
            (tr("Week numbers"), self.weeks),
            (tr("Dates"), self.date_order),
            (tr("Decimal mark"), self.decimal),
            (tr("Time is in"), self.time_unit),
            (tr("From"), self.first),
            (tr("To"), self.last),
        )
        # Above its box: beside it, so long a title would narrow all the others.
        self.by.setAccessibleName(tr("Keep groups apart by"))
        self._by_row = holder(column(label(self.by.accessibleName()), self.by, spacing=4))
        self._form.addRow(self._by_row)
        self.setLayout(column(Flow((self.open_button, 1), (self.example, 3)), self._form))
        session.changed.connect(self._refresh)
        self._refresh()

    def _open(self) -> None:
        if paths := ask_data_files(self, self._services):
            self._session.open_files(paths)

    def _pick(self, column: str, value: str) -> None:
        self._session.edit(where={**self._session.request.where, column: value})

    def _keep_apart(self, by: str) -> None:
        """A group that was picked alone gives way to all of them."""
        request = self._session.request
        picking = PLACE if by == BY_COLUMNS else by
        where = {header: name for header, name in request.where.items() if header != picking}
        # The series have other names once the headers are groups.
        columns = None if BY_COLUMNS in (by, request.by) else request.columns
        self._session.edit(by=by or None, where=where, columns=columns)

    def _check_place(self) -> None:
        typed, survey = self.place.currentText(), self._session.survey
        if self.place.findText(typed, Qt.MatchFlag.MatchFixedString) >= 0:
            return
        named = [one for one in survey.places if folded(typed.strip()) in names_of_place(one)]
        if len(named) == 1:
            self._pick(survey.place_column, named[0])
        else:
            text = tr("No place has that name. Type it as the file has it, or open the list.")
            self._services.announce(text)

    def _choose_time(self, column: str) -> None:
        counted = {"columns": None} if self._session.survey.is_line_list else {}
        self._session.edit(time=column, **counted)

    def _edit_window(self) -> None:
        first, last = (box.text().strip() or None for box in (self.first, self.last))
        self._session.edit(first=first, last=last)

    def _options(self, column: str, names: list[str], first: dict[str, str]) -> dict[str, str]:
        """Also what was chosen otherwise, such as two places together."""
        options = first | place_titles(names)
        chosen = self._session.request.where.get(column)
        if chosen is None or chosen in options:
            return options
        return {chosen: tr("All, added up") if chosen == EVERY_PLACE else chosen} | options

    def _refresh(self) -> None:
        session = self._session
        survey, request, data = session.survey, session.request, session.data
        asked = survey.problem.code if survey.problem else ""
        self.example.show_key(
            next((n for n, e in examples().items() if e == session.example), None)
        )
        sheets = session.source.sheets if session.source else ()
        self.sheet.set_options({sheet: sheet for sheet in sheets})
        self.sheet.show_key(session.source.sheet if session.source else None)
        everywhere = {EVERY_PLACE: tr("All, added up")}
        self.place.set_options(self._options(survey.place_column, survey.places, everywhere))
        self.place.show_key(request.where.get(survey.place_column, EVERY_PLACE if data else None))
        self.group.set_options(self._options(survey.group_column, survey.groups, {}))
        self.group.show_key(request.where.get(survey.group_column))
        apart = {by: by for by in (*survey.by_options, request.by) if by}
        if BY_COLUMNS in apart:
            apart[BY_COLUMNS] = tr("The columns' headers")
        self.by.set_options({"": tr("Nothing")} | apart)
        self.by.show_key(request.by or "")
        self.time.set_options({header: header for header in survey.time_options})
        self.time.show_key(survey.time)
        self.date_order.show_key(request.date_order)
        self.decimal.show_key(request.decimal)
        self.time_unit.show_key(data.time_unit if data else request.time_unit)
        for box, text, end in ((self.first, request.first, 0), (self.last, request.last, -1)):
            if not (box.hasFocus() and box.isModified()):
                box.setText(text or "")
            box.setPlaceholderText(data.time_text(data.times[end]) if data else "")
        has_window = bool(data or survey.places or request.first or request.last)
        noted = {note.code for note in data.notes} if data else set()
        encoding = session.source.encoding if session.source else None
        self.encoding.show_key(encoding)
        is_open = asked in ("which_layout", "undated_list")
        self.rows.show_key(None if is_open else "list" if survey.is_line_list else "counts")
        self.levels.show_key(request.levels or ("top" if "subtotal" in noted else None))
        self.weeks.show_key(
            request.weeks or next((w for w in WEEKS if f"{w}_weeks" in noted), None)
        )
        converted = next((c for c in CALENDARS if f"{c}_dates" in noted), None)
        self.calendar.show_key(request.calendar or converted)
        rows = (
            (self.sheet, sheets),
            (self.encoding, encoding),
            (self.rows, session.source and not session.example),
            (self.levels, self.levels.key),
            (self.calendar, self.calendar.key),
            (self.weeks, self.weeks.key or "other_weeks" in noted),
            (self.place, survey.places),
            (self.group, survey.groups),
            (self._by_row, apart),
            (self.time, survey.time_options),
            (
                self.date_order,
                request.date_order or asked == "ambiguous_dates" or "date_order" in noted,
            ),
            (self.decimal, request.decimal or asked == "ambiguous_decimal"),
            (self.time_unit, request.time_unit or (data and not data.calendar)),
            (self.first, has_window),
            (self.last, has_window),
        )
        show_rows(self._form, rows)
