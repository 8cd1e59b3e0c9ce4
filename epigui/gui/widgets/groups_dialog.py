"""Choose the groups of a model: a country's ages, or a table of one's own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QStackedWidget, QTabBar, QWidget

from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, Message, message, number, titled, tr
from epigui.core.base.outputs import write_output
from epigui.core.data.ages import DEFAULT_BREAKS, age_groups, breaks_of, source_notes
from epigui.core.data.formats import SUFFIXES
from epigui.core.data.group_tables import groups_table, read_groups
from epigui.core.groups.editing import mixes_at_random, mixing_at_random, with_people, without_group
from epigui.core.groups.groups import EVERYWHERE, MAX_GROUPS, SETTINGS, Groups
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path, ask_save_path, write_in_background
from epigui.gui.shell.services import Services
from epigui.gui.widgets.age_choice import AgeChoice, usual_country
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    card,
    column,
    holder,
    label,
    row,
    set_tip,
)
from epigui.gui.widgets.contact_cells import NAME
from epigui.gui.widgets.contact_map import ContactMap
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.figure_export.button import export_tool
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.ticks import Tick
from epigui.report.blocks import Figure, Sheet
from epigui.report.results.groups import contact_figure
from epigui.report.writers.csv_writer import csv_bytes

AGES, OWN = range(2)
_JOB = "groups"
_FIRST_SIZE = 100_000.0


def _numbered(place: int) -> str:
    return undirected(tr("Group {number}").format(number=place))


def _first_ages(country: str | None, breaks: Sequence[int] | None) -> tuple[Groups, list[Message]]:
    """As asked for, or else the usual ones, and why. The `country` may be any data set's name."""
    problems: list[Message] = []
    for own, edges in ((country, breaks), (country, None), (None, breaks)):
        try:
            return age_groups(own or usual_country(), edges or DEFAULT_BREAKS), problems[:1]
        except InputError as error:
            problems += [] if error.code == "unknown_country" else [error.message]
    return age_groups(usual_country(), DEFAULT_BREAKS), problems[:1]


class GroupsDialog(QDialog):
    """It opens on a valid choice. Each tab keeps its own groups."""

    groups_chosen = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        groups: Groups | None,
        country: str | None = None,
        breaks: Sequence[int] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Groups"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services = services
        ages, problems = _first_ages(country, breaks)
        own = mixing_at_random([_numbered(1), _numbered(2)], [_FIRST_SIZE] * 2)
        self._held = {AGES: ages, OWN: own}
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.addTab(tr("A country's ages"))
        self.tabs.addTab(tr("Your own table: districts or risk groups"))
        if groups:
            self.tabs.setCurrentIndex(AGES if groups.is_shipped else OWN)
            self._held[self.tabs.currentIndex()] = groups
        self._before: dict[int, list[Groups]] = {AGES: [], OWN: []}
        self.ages = AgeChoice(self._held[AGES].source, breaks_of(self._held[AGES]))
        self.map = ContactMap(services.theme, self.groups)
        self.setting = Choice()
        self.setting.setAccessibleName(tr("Setting"))
        self.reciprocal = Tick(tr("Make contacts reciprocal"))
        set_tip(
            self.reciprocal,
            tr(
                "Two groups must have as many contacts with each other, in all, whichever of them "
                "is asked. Changing a cell then changes its mirror too. Untick to use the numbers "
                "as given."
            ),
        )
        self.summary, self.notes = label(role="muted"), label(role="muted", wrap=True)
        self.banner = Banner()
        self._arrange()
        self._connect()
        services.theme.apply_style(self)
        self._refresh()
        self.banner.show_messages(() if groups else problems, "warning")
        self.use_button.setFocus()

    def _arrange(self) -> None:
        self.open_button = button(tr("Open…"), self._open)
        self.add_button = button(tr("Add a group"), self._add)
        self.remove_button = button(tr("Remove the group"), self._remove)
        self.undo_button = button(tr("Undo"), self._undo)
        self.save_button = button(tr("Save as CSV…"), self._save)
        self.use_button = button(tr("Use these groups"), self._use, primary=True)
        self._services.theme.set_icon(self.open_button, "folder-open-outline")
        self._services.theme.set_icon(self.undo_button, "undo")
        hint = label(tr("Or type or paste names and populations below."), "muted", wrap=True)
        own = row(self.open_button, (hint, 1), self.add_button, self.remove_button)
        self._sources = QStackedWidget()
        self._sources.addWidget(self.ages)
        self._sources.addWidget(holder(own))
        self.export_button = export_tool(self._services, self._contact_figure)
        tools = Flow(
            self.setting,
            self.reciprocal,
            STRETCH,
            self.summary,
            self.undo_button,
            self.export_button,
        )
        cancel = button(tr("Cancel"), self.reject)
        contacts = card(column(tools, (self.map, 1), spacing=6), margin=10)
        body = column(self.tabs, self._sources, self.banner, (contacts, 1), self.notes, spacing=8)
        arrange_dialog(self, (980, 700), body, self.save_button, STRETCH, cancel, self.use_button)

    def _contact_figure(self) -> Figure:
        setting, title = self.setting.key, tr("Contacts of one person")
        title = title if setting == EVERYWHERE else titled(title, tr(SETTINGS[setting]))
        return contact_figure(self.groups, self.map.cells.matrix, title)

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._refresh)
        self.ages.changed.connect(self._take_ages)
        self.setting.chosen.connect(self._refresh)
        self.reciprocal.clicked.connect(self._set_reciprocal)
        self.map.cells.edited.connect(self._hold)
        self.map.cells.refused.connect(self.banner.show_error)

    @property
    def groups(self) -> Groups:
        """Those on show."""
        return self._held[self.tabs.currentIndex()]

    def _hold(self, groups: Groups, tab: int | None = None) -> None:
        tab = self.tabs.currentIndex() if tab is None else tab
        self._before[tab].append(self._held[tab])
        self._held[tab] = groups
        self._refresh()

    def _undo(self) -> None:
        tab = self.tabs.currentIndex()
        self._held[tab] = self._before[tab].pop()
        self.ages.show_choice(self._held[AGES].source, breaks_of(self._held[AGES]))
        self._refresh()

    def _refresh(self) -> None:
        groups, tab = self.groups, self.tabs.currentIndex()
        self.banner.show_messages()
        self._sources.setCurrentIndex(tab)
        settings = dict.fromkeys((EVERYWHERE, *groups.settings))
        setting = self.setting.key if self.setting.key in settings else EVERYWHERE
        self.setting.set_options({one: tr(SETTINGS[one]) for one in settings})
        self.setting.show_key(setting)
        self.setting.setVisible(len(settings) > 1)
        self.reciprocal.setChecked(not groups.as_given)
        self.map.show_groups(groups, setting)
        self.add_button.setEnabled(len(groups) < MAX_GROUPS)
        self.remove_button.setEnabled(len(groups) > 2)
        self.undo_button.setEnabled(bool(self._before[tab]))
        summary = (
            tr("Population {count}. Edited by hand.")
            if groups.is_edited
            else tr("Population {count}.")
        )
        self.summary.setText(summary.format(count=number(groups.population)))
        self.notes.setText(" ".join(note.text for note in _notes(groups)))

    def _take_ages(self) -> bool:
        """Whether the boxes hold a valid choice. Edits stay until the choice changes."""
        held = self._held[AGES]
        try:
            country, breaks = self.ages.chosen()
        except InputError as error:
            self.banner.show_error(error)
            return False
        if (country, breaks) != (held.source, breaks_of(held)):
            self._hold(replace(age_groups(country, breaks), as_given=held.as_given), AGES)
        elif self.banner.property("level") == "error":
            self.banner.show_messages()
        return True

    def _set_reciprocal(self, is_on: bool) -> None:
        self._hold(replace(self.groups, as_given=not is_on))

    def _open(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        kinds = f"{tr('Data files')} ({patterns});;{tr('All files')} (*)"
        if path := ask_open_path(self, self._services, tr("Open"), kinds):
            done = partial(self._hold, tab=OWN)
            job = Job(
                tr("Opening the data"), lambda _: read_groups(path), done, self.banner.show_error
            )
            self._services.jobs.submit(_JOB, job)

    def _add(self) -> None:
        groups = self.groups
        name = next(n for n in map(_numbered, count(len(groups) + 1)) if n not in groups.names)
        size = max(round(groups.population / len(groups)), 1)
        self._hold(with_people(groups, (*groups.names, name), (*groups.populations, size)))
        self.map.choose_cell(len(groups), NAME)
        self.map.people.setFocus()

    def _remove(self) -> None:
        self.map.cells.change(partial(without_group, self.groups, self.map.current_row))

    def _is_settled(self) -> bool:
        """Takes in whatever is still being typed."""
        self.use_button.setFocus()
        return self.tabs.currentIndex() == OWN or self._take_ages()

    def _save(self) -> None:
        kinds = {".csv": tr("CSV table")}
        if self._is_settled() and (path := ask_save_path(self, self._services, "groups", kinds)):
            content = csv_bytes(Sheet("groups", {**groups_table(self.groups)}))
            write_in_background(self._services, lambda path: write_output(path, content), path)

    def _use(self) -> None:
        if self._is_settled():
            self.groups_chosen.emit(self.groups)
            self.accept()

    def done(self, result: int) -> None:
        self._services.jobs.cancel(_JOB)
        super().done(result)


def _notes(groups: Groups) -> list[Message]:
    if groups.is_shipped:
        return source_notes(groups)
    if mixes_at_random(groups):
        return [
            message(
                "random_mixing",
                "Until you type contacts, people mix at random, just as in a model without groups. "
                "A file needs the columns “group” and “population”, then one for each group.",
            )
        ]
    return [message("groups_source", "From “{name}”.", name=groups.source)] if groups.source else []
