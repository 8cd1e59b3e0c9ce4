"""The Report page: arrange results, tables and figures, and see the pages as they will print."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget, QTextEdit

from epigui.core.base.language import languages, speaking
from epigui.core.base.messages import listing, message, tr
from epigui.core.base.progress import Progress
from epigui.core.project.arrangement import Arrangement
from epigui.core.project.contents import Entry, Project, ReportPlan
from epigui.gui.pages.report.exhibits import Exhibits, fill_height
from epigui.gui.pages.report.page_view import PageView
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    card,
    column,
    form,
    holder,
    label,
    row,
    set_tip,
    tool,
)
from epigui.gui.widgets.entry_list import EntryList, entry_item
from epigui.gui.widgets.exporting import ExportButton
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.composition import compose
from epigui.report.documents import document_of
from epigui.report.naming import title_of
from epigui.report.selection import choices

_JOB, _DESCRIBING = "preview", "exhibits"
_MOST_TEXT = 300


def _preview(
    entries: Sequence[Entry], plan: ReportPlan, ppi: float, progress: Progress
) -> list[bytes]:
    from epigui.report.writers.pdf_writer import page_pictures  # Loads matplotlib.

    with speaking(plan.language):
        return page_pictures(compose(entries, plan), progress, ppi)


def _described(result: object, language: str | None, _: Progress) -> tuple[object, str | None]:
    """Its description is remembered, so the page can then list its exhibits at once."""
    with speaking(language):
        document_of(result)
    return result, language


class ReportPage(Page):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._project = services, services.project
        self._previewed: object = None
        self._listed: object = None
        self._ready: tuple[object, str | None] = (None, None)
        self._outlined: object = None
        self.title, self.author = TextBox(maxLength=_MOST_TEXT), TextBox(maxLength=_MOST_TEXT)
        self.notes = QTextEdit(tabChangesFocus=True, acceptRichText=False)
        self.language = Choice(
            {None: tr("As the window"), **{c: one.name for c, one in languages().items()}}
        )
        self.entries, self.preview, self.banner = EntryList(), PageView(), Banner()
        self.entries.setAccessibleName(tr("Results to include"))
        self.entries.setVerticalScrollMode(self.entries.ScrollMode.ScrollPerPixel)
        self.exhibits = Exhibits(services.theme)
        self.up_button = tool("", tr("Move up"), partial(self._move, -1))
        self.down_button = tool("", tr("Move down"), partial(self._move, 1))
        services.theme.set_icon(self.up_button, "arrow-up")
        services.theme.set_icon(self.down_button, "arrow-down")
        self.full, self.greyscale = Tick(tr("Full report")), Tick(tr("Greyscale"))
        set_tip(self.full, tr("With every table and figure, and with unusable fits."))
        self.length = label(role="muted")
        self.export_button = ExportButton(services, self._reported, self._plan)
        self.export_button.setProperty("primary", True)
        self._lay_out()
        for signal in (
            self.title.textEdited,
            self.author.textEdited,
            self.notes.textChanged,
        ):
            signal.connect(self._edit)
        for switch in (self.language.chosen, self.full.clicked, self.greyscale.clicked):
            switch.connect(self._switch)
        self.exhibits.arranged.connect(self._rearrange)
        self.entries.currentRowChanged.connect(self._list_exhibits)
        self.entries.itemChanged.connect(self._tick)
        self.entries.currentRowChanged.connect(self._offer_moves)
        self._pause = QTimer(self, interval=400, singleShot=True)
        self._pause.timeout.connect(self._draw)
        self._shown = ReportPlan()
        self.language.show_key(None)
        self._project.register("report", None, self._plan, self._show_plan)
        self._project.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        for widget in (self.entries, self.notes, self.preview):
            fill_height(widget, 2)
        heading = label(tr("Results to include"), "heading", wrap=True)
        contents = column(
            row((heading, 1), self.up_button, self.down_button, spacing=0),
            (self.entries, 1),
            (self.exhibits, 2),
            spacing=2,
        )
        front = form((tr("Author"), self.author), (tr("Notes"), self.notes))
        self.tabs = QTabWidget()
        self.tabs.addTab(holder(contents), tr("Contents"))
        self.tabs.addTab(holder(column(front, margin=6)), tr("Author and notes"))
        named = form((tr("Title"), self.title), (tr("Language"), self.language))
        left = card(column(named, (self.tabs, 1), spacing=2), 10)
        left.setMaximumWidth(420)
        switches = Flow(self.full, self.greyscale, STRETCH)
        body = row((left, 4), (column(switches, self.banner, (self.preview, 1), spacing=6), 5))
        self.arrange(tr("Report"), (STRETCH, self.length, self.export_button), (body, 1))

    def _plan(self) -> ReportPlan:
        return self._shown

    def _reported(self) -> list[Entry]:
        return replace(self._project.current, report=self._shown).reported()

    def _show_plan(self, plan: ReportPlan | None) -> None:
        self._shown = plan = plan or ReportPlan()
        self.title.setText(plan.title)
        self.author.setText(plan.author)
        self.language.show_key(plan.language if plan.language in languages() else None)
        self.full.setChecked(plan.is_full)
        self.greyscale.setChecked(plan.is_greyscale)
        with QSignalBlocker(self.notes):
            self.notes.setPlainText(plan.notes)
        self._refresh()

    def _edit(self) -> None:
        self._shown = replace(
            self._shown,
            title=self.title.text(),
            author=self.author.text(),
            notes=self.notes.toPlainText(),
        )
        self._pause.start()

    def _switch(self) -> None:
        self._shown = replace(
            self._shown,
            language=self.language.key,
            is_full=self.full.isChecked(),
            is_greyscale=self.greyscale.isChecked(),
        )
        self._project.record()

    def _rearrange(self, arrangement: Arrangement) -> None:
        edit = partial(Project.changing, number=self.entries.chosen, arrangement=arrangement)
        QTimer.singleShot(0, self, partial(self._project.change, edit))  # As in `_arrange`.

    def _list_exhibits(self) -> None:
        """Those of the current result, in the report's language."""
        entry, plan = self._project.current.entry(self.entries.chosen), self._shown
        is_ready = entry and self._ready[0] is entry.result and self._ready[1] == plan.language
        if entry is None or not is_ready:
            self._outlined = None
            self.exhibits.show_choices([], Arrangement())
            if entry:
                work = partial(_described, entry.result, plan.language)
                self._services.jobs.submit(
                    _DESCRIBING, Job(tr("Describing"), work, self._show_ready)
                )
            return
        has_others = any(other is not entry for other in self._reported())
        if self._outlined != (outlined := (entry, plan.is_full, has_others)):
            self._outlined = outlined
            with speaking(plan.language):
                found = choices(entry, plan.is_full, has_others)
            self.exhibits.show_choices(found, entry.arrangement)

    def _show_ready(self, ready: tuple[object, str | None]) -> None:
        self._ready = ready
        self._list_exhibits()

    def _arrange(self, order: list[int]) -> None:
        ticks = (self.entries.item(i).checkState() for i in range(self.entries.count()))
        pairs = zip(self.entries.numbers, ticks, strict=True)
        left_out = tuple(number for number, tick in pairs if tick != Qt.CheckState.Checked)
        self._shown = replace(self._shown, order=tuple(order), left_out=left_out)
        QTimer.singleShot(0, self, self._project.record)  # The list must outlive its own signal.

    def _tick(self) -> None:
        self._arrange(self.entries.numbers)

    def _move(self, way: int) -> None:
        order, place = self.entries.numbers, self.entries.currentRow()
        order.insert(place + way, order.pop(place))
        self._arrange(order)

    def _offer_moves(self) -> None:
        self.up_button.setEnabled(self.entries.currentRow() > 0)
        self.down_button.setEnabled(0 <= self.entries.currentRow() < self.entries.count() - 1)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._services.jobs.cancel(_JOB)
        super().hideEvent(event)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project, plan = replace(self._project.current, report=self._shown), self._shown
        if self._listed != (
            listed := (project.results, project.outbreaks, plan.order, plan.left_out)
        ):
            self._listed, items = listed, []
            for entry in project.in_report_order():
                items.append(entry_item(self._services, entry))
                is_left_out = entry.number in plan.left_out
                items[-1].setCheckState(
                    Qt.CheckState.Unchecked if is_left_out else Qt.CheckState.Checked
                )
            self.entries.show_items(items, self.entries.chosen)
        self._offer_moves()
        self._list_exhibits()
        reported = project.reported()
        self.export_button.setEnabled(bool(reported))
        if not reported:
            hint = message("nothing_to_report", "Tick a result, or keep one first on another page.")
            self.banner.show_messages([hint])
        else:
            names = [title_of(entry) for entry in reported if project.is_outdated(entry)]
            warning = message(
                "outdated",
                "The data have changed since these were made: {names}.",
                names=listing(names, 3),
            )
            self.banner.show_messages(([warning] if names else []), "warning")
        QTimer.singleShot(0, self, self._draw)

    def _draw(self) -> None:
        entries = self._reported()
        if not self.isVisible() or self._previewed == (entries, self._shown):
            return
        self._services.jobs.cancel(_JOB)
        self._previewed = entries, self._shown
        if not entries:
            self._show_pages([])
            return
        self.length.setText(tr("Setting the pages…"))
        work = partial(_preview, entries, self._shown, self.preview.ppi)
        job = Job(
            tr("Setting the pages…"),
            work,
            self._show_pages,
            self.banner.show_error,
            stopped=self._stopped,
        )
        self._services.jobs.submit(_JOB, job)

    def _stopped(self) -> None:
        self._previewed = None
        self.length.clear()

    def _show_pages(self, pages: list[bytes]) -> None:
        self.preview.show_pages(pages)
        self.length.setText(tr("Pages: {count}").format(count=len(pages)) if pages else "")
