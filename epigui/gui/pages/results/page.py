"""The Results page: what the project has kept, to look at, compare, rename, run again or delete."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QListWidgetItem, QStackedWidget

from epigui.core.base.messages import EpiGUIError, Message, listing, mark, message, tr
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import FitResult
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.places.planning import side_by_side
from epigui.core.places.spec import Places
from epigui.core.project.contents import Entry, Project
from epigui.core.project.kinds import data_of, has_other_data, run_again, run_on
from epigui.core.replication.spec import Replication
from epigui.gui.pages.results.places_run import PlacesRun
from epigui.gui.pages.results.places_view import PlacesView, overview_of
from epigui.gui.pages.results.replication_view import ReplicationView, contents_of
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, holder, label, row, set_tip
from epigui.gui.widgets.beside import Beside
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.entry_list import EntryList, entry_item
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.sizing import elided, scaled
from epigui.report.blocks import Block, Document, Figure, Table
from epigui.report.documents import document_of
from epigui.report.naming import saved_name, title_of
from epigui.report.reproducing import TOLERANCE, largest_difference, verdict

_JOB, _RERUN = "result", "run again"
_MOST_ROWS = 24


def _short(block: Block) -> Block:
    if not isinstance(block, Table) or len(block.rows) <= _MOST_ROWS:
        return block
    note = tr("These are {shown} of {count} rows; exports have them all.")
    note = note.format(shown=_MOST_ROWS, count=len(block.rows))
    return replace(block, rows=block.rows[:_MOST_ROWS], note=f"{note} {block.note}")


def _described(result: object, _: Progress) -> Document:
    return Document("", tuple(map(_short, document_of(result).blocks)))


def _again(entry: Entry, outbreak: Outbreak | None, progress: Progress) -> tuple[object, float]:
    if outbreak:
        return run_on(entry.result, outbreak, outbreak.number == entry.outbreak, progress), 0.0
    result = run_again(entry.result, progress)
    return result, largest_difference(entry.result, result)


def _compared(entries: Sequence[Entry]) -> Places:
    """Each under its outbreak's name, if that tells them apart."""
    titles = [
        data.title if (data := data_of(entry.result)) else title_of(entry) for entry in entries
    ]
    names = titles if len(set(titles)) == len(titles) else list(map(title_of, entries))
    return side_by_side({name: entry.result for name, entry in zip(names, entries, strict=True)})


class ResultsPage(Page):
    what_if_chosen = Signal(object)
    forecast_chosen = Signal(object)

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._project = services, services.project
        self._listed: tuple[tuple[Entry, ...], object] = ((), None)
        self._described: object = None
        self.entries, self.view = EntryList(), DocumentView(services, stacked=True)
        self.view.figures.plot.reserve(4)
        self.view.splitter.setSizes([5400, 4600])
        self.entries.setSelectionMode(self.entries.SelectionMode.ExtendedSelection)
        self.places, self.places_run = PlacesView(services), PlacesRun(services)
        self.replication, self._views = ReplicationView(services), QStackedWidget()
        for view in (self.view, self.places):
            self._views.addWidget(view)
        self._selected: list[Entry] = []
        self._whole: object = None  # The selected result, or the comparison of several.
        self._place: Entry | None = None  # One of its places, while that is open.
        self._objection: Message | None = None  # To comparing those that are selected.
        self.back_button = button(tr("Back to the table"), self._close_place)
        self.keep_button = keep_button(services, lambda: self.shown and self.shown.result)
        self._place_title = label(role="heading", wrap=True)
        self._place_bar = holder(row(self.back_button, (self._place_title, 1)))
        hint = tr("Select several, with Ctrl or Shift, to compare them.")
        self._hint = label(hint, "muted", wrap=True)
        self.banner, self.outcome, self.unreadable = Banner(), Banner(), Banner()
        self.rename_button = button(tr("Rename"), self._start_renaming)
        self.duplicate_button = button(tr("Duplicate"), self._duplicate)
        self.rerun_button = button(tr("Run again"), self._rerun)
        set_tip(
            self.rerun_button, tr("With the same data, settings and seed, to check the numbers.")
        )
        self.delete_button = button(tr("Delete"), self._delete)
        self.update_button = button("", partial(self._rerun, True))
        self.what_if_button = button(tr("What if…"), partial(self._send, self.what_if_chosen))
        self.forecast_button = button(tr("Forecast"), partial(self._send, self.forecast_chosen))
        self.export_button = ExportButton(services, lambda: [self.shown] if self.shown else [])
        actions = column(
            row(self.rename_button, self.duplicate_button, spacing=6),
            row(self.rerun_button, self.delete_button, spacing=6),
            spacing=6,
        )
        left = self._list_card = card(column((self.entries, 1), self._hint, actions), 10)
        self._notice = Flow((self.banner, 1), self.update_button)
        above = self.places_run, self.unreadable, self._notice, self.outcome, self._place_bar
        body = column(*above, (self._views, 1), (self.replication, 1))
        self.replication.hide()  # Outside the stack, whose other views need more height.
        onward = self.what_if_button, self.forecast_button
        tools = STRETCH, *onward, self.keep_button, self.export_button
        self.arrange(tr("Results"), tools, (Beside(left, body, 270), 1))
        self.entries.currentRowChanged.connect(self._choose)
        self.entries.itemSelectionChanged.connect(self._choose)
        self.places.opened.connect(self._open_place)
        self.entries.itemChanged.connect(self._read_name)
        shortcut = QShortcut(
            QKeySequence.StandardKey.Delete, self.entries, self.delete_button.click
        )
        shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
        self._project.changed.connect(self._refresh)

    @property
    def entry(self) -> Entry | None:
        """None while several are selected."""
        selected = self._selection()
        return selected[0] if len(selected) == 1 else None

    @property
    def shown(self) -> Entry | None:
        """What is in view, kept or not."""
        return self._place or self.entry or (Entry(0, "", self._whole) if self._whole else None)

    def _selection(self) -> list[Entry]:
        items = self.entries.selectedItems()
        numbers = {item.data(Qt.ItemDataRole.UserRole) for item in items} or {self.entries.chosen}
        return [entry for entry in self._project.current.results if entry.number in numbers]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh(always=True)

    def _refresh(self, always: bool = False) -> None:
        project, (before, data) = self._project.current, self._listed
        if not self.isVisible() or (
            not always and before is project.results and data is project.outbreaks
        ):
            return
        self._listed = project.results, project.outbreaks
        self.unreadable.show_messages([part.warning for part in project.unreadable[:3]], "warning")
        items = [entry_item(self._services, entry) for entry in project.results]
        for item in items:
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        new = {entry.number for entry in project.results} - {entry.number for entry in before}
        selected = set() if new else {entry.number for entry in self._selected}
        self.entries.show_items(items, max(new, default=self.entries.chosen))
        if len(selected & set(self.entries.numbers)) > 1:
            with QSignalBlocker(self.entries):
                for item, entry in zip(items, project.results, strict=True):
                    item.setSelected(entry.number in selected)
        self._hint.setVisible(len(items) > 1)
        self._choose()

    def _follow_selection(self) -> None:
        selected = self._selection()
        if selected == self._selected:
            return
        self._selected, self._place, self._objection = selected, None, None
        self._whole = selected[0].result if len(selected) == 1 else None
        if len(selected) > 1:
            try:
                self._whole = _compared(selected)
            except EpiGUIError as error:
                self._objection = error.message

    def _open_place(self, name: str, result: object) -> None:
        self._place = Entry(0, "", result)
        self._place_title.setText(name)
        self._choose()
        self.back_button.setFocus()

    def _lessons_replication(self) -> Entry | None:
        """A lesson shows it without keeping it."""
        found = (view for view in self._project.views if isinstance(view, Replication))
        return next((Entry(0, "", result) for result in found), None)

    def show_lessons_replication(self, exhibit: str) -> None:
        self._follow_selection()
        self._place = self._lessons_replication()
        self._choose()
        self.replication.show_exhibit(exhibit)

    def _close_place(self) -> None:
        self._place = None
        self._choose()
        self.places.table.setFocus()

    def _choose(self) -> None:
        self._follow_selection()
        if not self._selected:
            self._place = self._lessons_replication()
        entry, result = self.entry, self.shown and self.shown.result
        self._list_card.setVisible(bool(self._selected) or result is None)
        target = self._other_data(entry) if entry else None
        has_others = target is not None
        if target:
            name = elided(target.title, self.fontMetrics(), scaled(200))
            self.update_button.setText(
                tr("Run on {outbreak}").format(outbreak=name.replace("&", "&&"))
            )
        for one in (self.rename_button, self.duplicate_button):
            one.setEnabled(entry is not None)
        self.delete_button.setEnabled(bool(self._selected))
        self.export_button.setEnabled(result is not None)
        self.keep_button.setVisible(result is not None and self.shown is not entry)
        self._place_bar.setVisible(self._place is not None and not isinstance(result, Replication))
        self.rerun_button.setEnabled(entry is not None and not isinstance(entry.result, Dataset))
        self.update_button.setVisible(has_others)
        self.forecast_button.setVisible(isinstance(result, FitResult))
        self.what_if_button.setVisible(isinstance(result, FitResult))
        self._show_notice(entry, has_others)
        if result is not self._described:
            self._describe(result)

    def _describe(self, result: object) -> None:
        jobs, title = self._services.jobs, tr("Describing")
        jobs.cancel(_JOB)
        self._described = result
        self.outcome.show_messages()
        self.view.show_document(None)
        self._views.setCurrentWidget(self.places if isinstance(result, Places) else self.view)
        if self.places.result is not self._whole:  # Otherwise it stays as the user sorted it.
            self.places.show_overview(None)
        self._views.setVisible(not isinstance(result, Replication))
        self.replication.setVisible(isinstance(result, Replication))
        if isinstance(result, Replication):
            self.replication.show_contents(None)
            done = self.replication.show_contents
            jobs.submit(_JOB, Job(title, partial(contents_of, result), done, stopped=self._stopped))
        elif not isinstance(result, Places):
            if result is not None:
                work = partial(_described, result)
                jobs.submit(_JOB, Job(title, work, self._show, stopped=self._stopped))
        elif result is not self.places.result:
            show = self.places.show_overview
            jobs.submit(_JOB, Job(title, partial(overview_of, result), show, stopped=self._stopped))

    def _other_data(self, entry: Entry) -> Outbreak | None:
        """Its own outbreak if that has changed; otherwise the one in view, if that differs."""
        project = self._project.current
        if project.is_outdated(entry):
            return project.outbreaks.numbered(entry.outbreak)
        is_other = has_other_data(entry.result, project.open_data)
        return project.outbreaks.current if is_other else None

    def _show_notice(self, entry: Entry | None, has_others: bool) -> None:
        notices, level = [], "note"
        if len(self._selected) > 1:
            notices = [self._objection] if self._objection else []
            if outdated := [
                title_of(e) for e in self._selected if self._project.current.is_outdated(e)
            ]:
                text = mark("The data have changed since these were made: {names}.")
                notices.append(message("outdated", text, names=listing(outdated)))
                level = "warning"
        elif self.shown is None:
            notices = [
                message(
                    "no_results",
                    "Fits and studies appear here when they finish. On the other pages, "
                    "press Keep.",
                )
            ]
        elif entry and self._project.current.is_outdated(entry):
            notices = [message("outdated", "The data have changed since this result was made.")]
            level = "warning"
        elif has_others:
            notices = [
                message("other_data", "This result was made from other data than those now open.")
            ]
        self.banner.show_messages(notices, level)
        self._notice.setVisible(bool(notices))

    def _show(self, document: Document) -> None:
        """In two turns, since both at once would stall the window."""
        self.view.text.show_blocks(document.blocks)
        QTimer.singleShot(30, self, partial(self._draw, document, self._described))

    def _draw(self, document: Document, result: object) -> None:
        if result is self._described:
            self.view.figures.show_figures([b for b in document.blocks if isinstance(b, Figure)])

    def _stopped(self) -> None:
        self._described = None

    def _send(self, signal: Any) -> None:
        if self.shown:
            signal.emit(self.shown.result)

    def _start_renaming(self) -> None:
        self.entries.editItem(self.entries.currentItem())

    def _read_name(self, item: QListWidgetItem) -> None:
        rename = partial(self._rename, item.data(Qt.ItemDataRole.UserRole), item.text())
        QTimer.singleShot(0, self, rename)  # The list must outlive its closing editor.

    def _rename(self, number: int, text: str) -> None:
        if name := self._project.current.free_name(text, number):
            self._project.change(lambda held: held.changing(number, name=name))
        self._refresh(always=True)

    def _duplicate(self) -> None:
        if entry := self.entry:
            self._project.change(
                lambda held: held.adding(entry.name, entry.result, entry.version, entry.arrangement)
            )

    def _delete(self) -> None:
        if entries := self._selection():
            numbers, names = [entry.number for entry in entries], list(map(title_of, entries))
            self._project.change(lambda held: reduce(Project.without, numbers, held))
            self._services.announce(
                tr("Deleted “{name}”. Undo brings it back.").format(name=listing(names, 3))
            )

    def _rerun(self, on_other_data: bool = False) -> None:
        if entry := self.entry:
            outbreak = self._other_data(entry) if on_other_data else None
            done = partial(self._ran, entry, outbreak)
            job = Job(
                tr("Running again"), partial(_again, entry, outbreak), done, self.outcome.show_error
            )
            self._services.jobs.submit(_RERUN, job)

    def _ran(self, entry: Entry, outbreak: Outbreak | None, found: tuple[object, float]) -> None:
        """Other numbers are added beside the saved ones, never in their place."""
        result, difference = found
        is_new, arrangement = outbreak is not None, entry.arrangement
        if outbreak and outbreak.number != entry.outbreak:
            arrangement = replace(arrangement, captions={})  # They may name the other outbreak.
        if is_new or difference > TOLERANCE:
            name = saved_name(result) if is_new else entry.name
            self._project.change(lambda held: held.adding(name, result, arrangement=arrangement))
        if not is_new:
            level = "warning" if difference > TOLERANCE else "note"
            self.outcome.show_messages([verdict(entry, difference)], level)
