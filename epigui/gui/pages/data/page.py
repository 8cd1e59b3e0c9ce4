"""The Data page: open, check, mend and describe."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QApplication, QLabel, QStackedWidget, QTabWidget

from epigui.core.base.messages import mark, tr
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.data.request import IMPORTED
from epigui.core.data.source import open_text
from epigui.core.data.statement import statement
from epigui.core.description.spec import Description
from epigui.core.models.series import STANDARD_FLOWS
from epigui.gui.pages.data.checks import Checks
from epigui.gui.pages.data.describe import Describe
from epigui.gui.pages.data.editor import MAX_CELLS, TableEditor, too_large_to_edit
from epigui.gui.pages.data.outbreak_form import OutbreakForm
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    card,
    column,
    label,
    row,
    scrolling,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.candidates import Candidates
from epigui.gui.widgets.completeness import CompletenessForm
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.role_form import RoleForm
from epigui.gui.widgets.source_form import SourceForm, is_question
from epigui.gui.widgets.table_view import TableView
from epigui.report.composition import unnamed

CHECK, DESCRIBE, TABLE = range(3)


class DataPage(Page):
    fit_chosen = Signal()

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._session, self._project = session, services.project
        self._is_stale = True
        self.outbreak = OutbreakForm(services, session)
        self.form = SourceForm(services, session)
        self.completeness = CompletenessForm(services, session)
        self.roles = RoleForm(session, stacked=True, is_open=True)
        self._source_heading = label(tr("Source"), "heading")
        self._roles_heading = label(tr("What each column counts"), "heading")
        self.paste_button = button(tr("Paste"), self._paste)
        self.type_button = button(tr("Type in…"), partial(self._edit, False))
        self.edit_button = button(tr("Edit a copy…"), partial(self._edit, True))
        self.undo_button = button(tr("Undo"), partial(services.project.move, -1))
        self.redo_button = button(tr("Redo"), partial(services.project.move, 1))
        self.fit_button = button(tr("Fit a model"), self.fit_chosen.emit, primary=True)
        self.keep_button = keep_button(services, self._result)
        self.export_button = ExportButton(services, lambda: unnamed(self._result()))
        for one, icon in (
            (self.paste_button, "content-paste"),
            (self.undo_button, "undo"),
            (self.redo_button, "redo"),
        ):
            services.theme.set_icon(one, icon)
        QShortcut(QKeySequence.StandardKey.Paste, self).activated.connect(self.paste_button.click)
        services.theme.set_icon(self.type_button, "pencil-outline")
        self.banner = Banner()
        self.statement = Banner(longest=600)
        self.candidates = Candidates(services, session)
        self.checks = Checks(services, session)
        self.describe = Describe(services, session)
        self.table = TableView()
        self.file = Choice()
        self.file.chosen.connect(self._show_table)
        self.tabs = QTabWidget()
        table = column(row((self.file, 1), self.edit_button), (self.table, 1))
        for title, layout in (
            (tr("Check"), row(self.checks)),
            (tr("Describe"), row(self.describe)),
            (tr("Table"), table),
        ):
            layout.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(scrolling(layout), title)
        self.tabs.currentChanged.connect(self._show_tab)
        self._stack = QStackedWidget()
        self._stack.addWidget(card(column(_welcome())))
        self._stack.addWidget(self.tabs)
        entry = Flow((self.paste_button, 1), (self.type_button, 1))
        choices = column(
            self.outbreak,
            self._source_heading,
            entry,
            self.form,
            self.completeness,
            self._roles_heading,
            self.roles,
            STRETCH,
            margin=14,
        )
        tools = (
            STRETCH,
            self.undo_button,
            self.redo_button,
            self.keep_button,
            self.export_button,
            self.fit_button,
        )
        right = column(self.banner, self.statement, self.candidates, (self._stack, 1))
        self.arrange(tr("Data"), tools, (Beside(panel(choices), right, 320), 1))
        session.changed.connect(self._outdate)
        services.project.changed.connect(self._offer_undo)
        self._offer_undo()

    def _offer_undo(self) -> None:
        self.undo_button.setEnabled(self._project.can_move(-1))
        self.redo_button.setEnabled(self._project.can_move(1))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._is_stale:
            self._refresh()

    def _outdate(self) -> None:
        self._is_stale = True
        if self.isVisible():
            self._refresh()

    def _refresh(self) -> None:
        session, self._is_stale = self._session, False
        problem, data = session.problem, session.data
        self.outbreak.refresh()
        self._source_heading.setVisible(session.source is not None)
        level = "note" if is_question(session) else "error"
        self.banner.show_messages([problem] if problem else [], level)
        self.statement.show_messages([statement(data)] if data else [])
        self.candidates.show_candidates(() if data else session.survey.candidates)
        self._stack.setCurrentIndex(session.source is not None)
        for one in (self.fit_button, self.keep_button, self.export_button):
            one.setEnabled(data is not None)
        series = data.series if data else ()
        flows = (*STANDARD_FLOWS, IMPORTED)
        titles = {flow: role_title(flow) for flow in flows} | {"I": tr("Active (I)")}
        self.roles.show_roles(
            titles | {one.role: one.role for one in series if one.role not in titles},
            [*flows, *(one.role for one in series if one.is_flow)],
        )
        needs_place = bool(session.survey.places) and not (data or session.request.where)
        for widget in (self.roles, self._roles_heading):
            widget.setVisible(bool(session.survey.columns) and not needs_place)
        originals = session.source.originals if session.source else ()
        self.file.set_options({i: table.name for i, table in enumerate(originals)})
        self.file.show_key(self.file.key or 0)
        self._show_tab()

    def _show_tab(self) -> None:
        """Without a dataset there is nothing to check, so the table is shown to help choose."""
        has_data = self._session.data is not None
        was_forced = not self.tabs.isTabEnabled(CHECK)
        self.tabs.blockSignals(True)
        for tab in (CHECK, DESCRIBE):
            self.tabs.setTabEnabled(tab, has_data)
        if was_forced or not has_data:
            self.tabs.setCurrentIndex(CHECK if has_data else TABLE)
        self.tabs.blockSignals(False)
        (self.checks.refresh, self.describe.refresh, self._show_table)[self.tabs.currentIndex()]()

    def _show_table(self) -> None:
        source = self._session.source
        self.table.show_table(source.originals[self.file.key or 0] if source else None)

    def _result(self) -> Description | Dataset:
        if self.tabs.currentIndex() == DESCRIBE and self.describe.result:
            return self.describe.result
        assert self._session.data
        return with_active(self._session.data)

    def _paste(self) -> None:
        text, name = QApplication.clipboard().text(), mark("Pasted data")
        self._session.open(lambda _: open_text(text, name))

    def _edit(self, from_current: bool) -> None:
        session = self._session
        original = session.source if from_current else None
        if original and (
            len(original.originals) > 1 or original.originals[0].codes.size > MAX_CELLS
        ):
            self.banner.show_messages([too_large_to_edit()], "error")
            return
        editor = TableEditor(self, original)
        editor.accepted.connect(partial(self._use_edited, editor, from_current))
        editor.open()

    def _use_edited(self, editor: TableEditor, from_current: bool) -> None:
        session, source = self._session, editor.source
        assert source
        if from_current:
            session.open_edited(source)
        else:
            session.open(lambda _: source)


def _welcome() -> QLabel:
    text = tr(
        "Drop a file here, open one, or paste from a spreadsheet.\n\n"
        "CSV, Excel, OpenDocument, SPSS, Stata or zip. Daily, weekly or running totals, "
        "or a row for each case. Files from WHO, JHU, OWID and ECDC open as they are."
    )
    widget = label(text, "muted", wrap=True)
    widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return widget
