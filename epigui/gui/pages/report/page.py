"""The Report page: choose and order results, and see the pages as they will print."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QTextEdit

from epigui.core.base.language import languages, speaking
from epigui.core.base.messages import listing, message, tr
from epigui.core.base.progress import Progress
from epigui.core.project.contents import Entry, ReportPlan
from epigui.gui.pages.report.page_view import PageView
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, Choice, button, card, column, form, label, row
from epigui.gui.widgets.entry_list import EntryList, entry_item
from epigui.gui.widgets.exporting import ExportButton
from epigui.gui.widgets.page import Page
from epigui.report.composition import compose

_JOB = "preview"
_MOST_TEXT = 300


def _preview(
    entries: Sequence[Entry], plan: ReportPlan, ppi: float, progress: Progress
) -> list[bytes]:
    from epigui.report.writers.pdf_writer import page_pictures  # Loads matplotlib.

    with speaking(plan.language):
        return page_pictures(compose(entries, plan), progress, ppi)


class ReportPage(Page):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._project = services, services.project
        self._previewed: object = None
        self._listed: object = None
        self.title, self.author = QLineEdit(maxLength=_MOST_TEXT), QLineEdit(maxLength=_MOST_TEXT)
        self.notes = QTextEdit(tabChangesFocus=True, acceptRichText=False)
        self.notes.setFixedHeight(90)
        self.language = Choice(
            {None: tr("As the window"), **{c: one.name for c, one in languages().items()}}
        )
        self.entries, self.preview, self.banner = EntryList(), PageView(), Banner()
        self.up_button = button(tr("Move up"), partial(self._move, -1))
        self.down_button = button(tr("Move down"), partial(self._move, 1))
        self.length = label(role="muted")
        self.export_button = ExportButton(services, self._reported, self._plan)
        self.export_button.setProperty("primary", True)
        details = form(
            (tr("Title"), self.title),
            (tr("Author"), self.author),
            (tr("Notes"), self.notes),
            (tr("Language"), self.language),
        )
        chosen = label(tr("Results to include"), "heading")
        left = card(
            column(details, chosen, (self.entries, 1), row(self.up_button, self.down_button))
        )
        left.setFixedWidth(350)
        body = row(left, (column(self.banner, (self.preview, 1)), 1))
        self.arrange(tr("Report"), (STRETCH, self.length, self.export_button), (body, 1))
        for signal in (
            self.title.textEdited,
            self.author.textEdited,
            self.notes.textChanged,
            self.language.chosen,
        ):
            signal.connect(self._edit)
        self.entries.itemChanged.connect(self._tick)
        self.entries.currentRowChanged.connect(self._offer_moves)
        self._pause = QTimer(self, interval=400, singleShot=True)
        self._pause.timeout.connect(self._draw)
        self._shown = ReportPlan()
        self.language.show_key(None)
        self._project.register("report", None, self._plan, self._show_plan)
        self._project.changed.connect(self._refresh)

    def _plan(self) -> ReportPlan:
        return self._shown

    def _reported(self) -> list[Entry]:
        return replace(self._project.current, report=self._shown).reported()

    def _show_plan(self, plan: ReportPlan | None) -> None:
        self._shown = plan = plan or ReportPlan()
        self.title.setText(plan.title)
        self.author.setText(plan.author)
        self.language.show_key(plan.language if plan.language in languages() else None)
        with QSignalBlocker(self.notes):
            self.notes.setPlainText(plan.notes)
        self._refresh()

    def _edit(self) -> None:
        self._shown = replace(
            self._shown,
            title=self.title.text(),
            author=self.author.text(),
            notes=self.notes.toPlainText(),
            language=self.language.key,
        )
        self._pause.start()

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
        reported = project.reported()
        self.export_button.setEnabled(bool(reported))
        if not reported:
            hint = message("nothing_to_report", "Tick a result, or keep one first on another page.")
            self.banner.show_messages([hint])
        else:
            names = [entry.name for entry in reported if project.is_outdated(entry)]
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
