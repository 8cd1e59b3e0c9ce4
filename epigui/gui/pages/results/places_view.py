"""Many places on screen: the answer, the table, the plots and the reasons."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabBar, QWidget

from epigui.core.base.messages import Message, joined, message, tr
from epigui.core.base.progress import Progress
from epigui.core.places.spec import Places, about
from epigui.gui.pages.results.places_plots import PlacesPlots
from epigui.gui.pages.results.places_table import PlacesTable, style_of
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, holder, label, row, set_tip
from epigui.gui.widgets.document_view import BlockText
from epigui.gui.widgets.flow import Flow
from epigui.report.blocks import Block, Figure, Paragraph
from epigui.report.results import places_words as words
from epigui.report.results.places import explanations
from epigui.report.results.places_figures import panels_of
from epigui.report.results.places_rows import Row, measures_of, rows_of
from epigui.report.results.places_table import Column, columns_of

TABLE, FOREST, MULTIPLES, NOTES = range(4)
_FEW = 6  # So short a table stays in view above the plots.
_ANY_HEIGHT = 16_777_215  # Qt's own limit.


@dataclass(frozen=True, eq=False)
class Overview:
    result: Places
    rows: list[Row]
    columns: list[Column]
    panels: dict[str, dict[Row, Figure]]
    warnings: tuple[Message, ...]
    notes: tuple[Block, ...]


def overview_of(result: Places, _: Progress) -> Overview:
    """For a job."""
    rows = rows_of(result)
    return Overview(
        result,
        rows,
        columns_of(rows, words.name_heading(result)),
        panels_of(rows),
        tuple(words.shared_warnings(result)),
        (Paragraph(words.table_note(rows), tr("Table")), *explanations(result, rows)),
    )


class PlacesView(QWidget):
    opened = Signal(str, object)  # A place's name and its whole result.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._overview: Overview | None = None
        self.headline, self.warnings = label(wrap=True), Banner()
        self.table, self.reason = PlacesTable(services.theme), Banner(longest=260)
        self.open_button = button(tr("Open its result"), self._open)
        set_tip(self.open_button, tr("Or double-click its row."))
        self.plots, self.notes = PlacesPlots(services), BlockText(services.theme)
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        for title in (tr("Table"), tr("Forest plot"), tr("Small multiples"), tr("Notes")):
            self.tabs.addTab(title)
        self._table = holder(column((self.table, 1), row((self.reason, 1), self.open_button)))
        self._notes = card(column(self.notes), 10)
        self._bar = Flow(self.tabs, STRETCH, self.plots.controls)
        self._layout = column(
            self.headline, self.warnings, self._bar, self._table, (self.plots, 1), (self._notes, 1)
        )
        self._body = holder(self._layout)
        self.setLayout(column(self._body))
        self._body.hide()
        self.tabs.currentChanged.connect(self._show_tab)
        self.table.sorted.connect(self._show_tab)
        self.table.row_chosen.connect(self._show_reason)
        self.table.activated.connect(self._open)

    @property
    def result(self) -> Places | None:
        return self._overview.result if self._overview else None

    def show_overview(self, overview: Overview | None) -> None:
        if overview is None and self._overview is None:
            return
        self._overview = None  # Nothing is drawn until all is in place.
        self._body.setVisible(overview is not None)
        self.table.show_rows(
            overview.rows if overview else (), overview.columns if overview else ()
        )
        self.notes.show_blocks(overview.notes if overview else ())
        self.plots.show_multiples((), {})
        if overview:
            self.headline.setText("\n".join(words.headline(overview.rows)))
            self.warnings.show_messages(overview.warnings, "warning")
            self._arrange(is_short=len(overview.rows) <= _FEW)
            self._overview = overview
            self._show_reason()
            self._show_tab()

    def _arrange(self, is_short: bool) -> None:
        layout = self._layout
        layout.removeWidget(self._table)
        place = layout.indexOf(self._bar)
        layout.insertWidget(place if is_short else place + 1, self._table, 0 if is_short else 1)
        self.table.setMinimumHeight(self.table.whole_height if is_short else 0)
        self.table.setMaximumHeight(self.table.whole_height if is_short else _ANY_HEIGHT)
        self.tabs.setTabVisible(TABLE, not is_short)
        self.tabs.setMinimumWidth(self.tabs.sizeHint().width())  # Qt keeps the width it had.
        self.tabs.setCurrentIndex(FOREST if is_short else TABLE)

    def _show_tab(self) -> None:
        if (overview := self._overview) is None:
            return
        tab, rows = self.tabs.currentIndex(), self.table.in_order
        self._table.setVisible(tab == TABLE or not self.tabs.isTabVisible(TABLE))
        self._notes.setVisible(tab == NOTES)
        for part in (self.plots, self.plots.controls):
            part.setVisible(tab in (FOREST, MULTIPLES))
        if tab == FOREST:
            is_sorted = self.table.sort_column is not None
            self.plots.show_forest(rows, measures_of(overview.rows), is_sorted)
        elif tab == MULTIPLES:
            self.plots.show_multiples(rows, overview.panels)

    def _show_reason(self) -> None:
        if chosen := self.table.row:
            reasons = chosen.reasons or (message("sound", "It passed every check."),)
            self.reason.show_messages(
                [about([chosen.name], joined(reasons, " "))], style_of(chosen)
            )
            self.open_button.setEnabled(chosen.result is not None)

    def _open(self) -> None:
        if (chosen := self.table.row) and chosen.result:
            self.opened.emit(chosen.name, chosen.result)
