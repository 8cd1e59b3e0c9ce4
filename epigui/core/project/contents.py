"""Everything that a project holds. A page's part is None while it has its defaults."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from epigui.core.base.direction import undirected
from epigui.core.base.messages import Message, message
from epigui.core.base.names import free_name
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.drafts.fit import FitDraft
from epigui.core.drafts.pages import Describing, Forecasting, Monitoring, Simulating
from epigui.core.models.model import Model
from epigui.core.outbreak.outbreak import Outbreak, Outbreaks
from epigui.core.project.arrangement import Arrangement
from epigui.core.project.figure_style import FigureStyle
from epigui.core.project.kinds import data_of, has_other_data, kind_of, with_data_name
from epigui.core.study.spec import StudySpec
from epigui.version import __version__


@dataclass(frozen=True)
class ReportPlan:
    title: str = ""
    author: str = ""
    notes: str = ""
    language: str | None = None  # None: that of the window.
    order: tuple[int, ...] = ()  # Numbers of results; any others follow.
    left_out: tuple[int, ...] = ()
    is_full: bool = False  # With the details, and with unusable fits.
    is_greyscale: bool = False


@dataclass(frozen=True, eq=False)
class Entry:
    number: int
    name: str
    result: Any
    version: str = __version__  # That computed it.
    outbreak: int = 0  # The number of the one that it was made from, if the project has it.
    arrangement: Arrangement = field(default_factory=Arrangement)


@dataclass(frozen=True, eq=False)
class Unreadable:
    """A part of a project file that could not be read. Every save writes it back."""

    part: str  # "result", "outbreak", or the key of a page's settings.
    name: str
    reason: str
    format: int
    saved: Any  # What the file's index held for it.
    members: dict[str, bytes]  # All else in the file that belongs to it.

    @property
    def warning(self) -> Message:
        return message(
            "unreadable_part",
            "“{name}” cannot be read ({why}). It stays in the project as it was saved, and all "
            "the rest is open.",
            name=self.name,
            why=self.reason,
        )


@dataclass(frozen=True, eq=False)
class Project:
    outbreaks: Outbreaks = field(default_factory=Outbreaks)
    models: tuple[Model, ...] | None = None  # The user's own.
    describing: Describing | None = None
    simulating: Simulating | None = None
    fitting: FitDraft | None = None
    other_fits: dict[int, FitDraft] | None = None  # Of the outbreaks not in view, by number.
    monitoring: Monitoring | None = None
    forecasting: Forecasting | None = None
    design: StudySpec | None = None
    results: tuple[Entry, ...] = ()
    report: ReportPlan = field(default_factory=ReportPlan)
    figure_style: FigureStyle | None = None  # The last that a figure was exported in.
    views: tuple[Any, ...] = ()  # The results that the pages showed, kept or not.
    page: str = "results"
    unreadable: tuple[Unreadable, ...] = ()
    notes: tuple[Message, ...] = ()  # On how an older format was read. They are not saved.

    @property
    def warnings(self) -> list[Message]:
        """To be shown when it is opened."""
        return [*(part.warning for part in self.unreadable), *self.notes]

    @property
    def open_data(self) -> Dataset | None:
        current = self.outbreaks.current
        return current.data if current else None

    def entry(self, number: int) -> Entry | None:
        return next((entry for entry in self.results if entry.number == number), None)

    def free_name(self, name: str, own: int | None = None) -> str:
        taken = {entry.name for entry in self.results if entry.number != own}
        return free_name(name, taken | {part.name for part in self.unreadable})

    def outbreak_with(self, data: Dataset | None) -> Outbreak | None:
        """The one that has these counts; of several, that of the same name."""
        found = [o for o in self.outbreaks.items if data and o.data and same_counts(data, o.data)]
        return max(found, key=lambda one: bool(data and one.name == data.name), default=None)

    def adding(
        self,
        name: str,
        result: object,
        version: str = __version__,
        arrangement: Arrangement | None = None,
    ) -> "Project":
        kind_of(result)
        used = [*(entry.number for entry in self.results), *self.report.order]
        source = self.outbreak_with(data_of(result))
        number, outbreak = max(used, default=0) + 1, source.number if source else 0
        arrangement = arrangement or Arrangement()
        entry = Entry(number, self.free_name(name), result, version, outbreak, arrangement)
        return replace(self, results=(*self.results, entry))

    def adding_with(
        self,
        outbreak: Outbreak,
        name: str,
        result: object,
        version: str = __version__,
        arrangement: Arrangement | None = None,
    ) -> "Project":
        """With a result from elsewhere, and the outbreak that it was made from."""
        outbreaks, held = self.outbreaks.holding(outbreak)
        project = replace(self, outbreaks=outbreaks)
        if held.name != outbreak.name:
            result = with_data_name(result, held.name)
        return project.adding(name, result, version, arrangement)

    def renaming_outbreak(self, outbreak: Outbreak, name: str) -> "Project":
        """The headings of its results follow, and so do the names that end in its own."""
        name = self.outbreaks.free_name(name, outbreak.number)
        renamed = replace(outbreak, name=name, is_named=True)
        project = replace(self, outbreaks=self.outbreaks.replacing(renamed))
        old = "|".join(re.escape(undirected(text)) for text in (outbreak.title, outbreak.name))
        for entry in self.results_of(outbreak):
            found = re.fullmatch(rf"(.*[:,،] )(?:{old})(?: \(\d+\))?", entry.name)
            own = project.free_name(found[1] + name, entry.number) if found else entry.name
            project = project.changing(
                entry.number, name=own, result=with_data_name(entry.result, name)
            )
        return project

    def results_of(self, outbreak: Outbreak) -> list[Entry]:
        return [entry for entry in self.results if entry.outbreak == outbreak.number]

    def changing(self, number: int, **fields: Any) -> "Project":
        results = (replace(e, **fields) if e.number == number else e for e in self.results)
        return replace(self, results=tuple(results))

    def without(self, number: int) -> "Project":
        return replace(self, results=tuple(e for e in self.results if e.number != number))

    def in_report_order(self) -> list[Entry]:
        places = {number: place for place, number in enumerate(self.report.order)}
        return sorted(self.results, key=lambda entry: places.get(entry.number, len(places)))

    def reported(self) -> list[Entry]:
        return [e for e in self.in_report_order() if e.number not in self.report.left_out]

    def is_outdated(self, entry: Entry) -> bool:
        """Whether its outbreak's counts or population have changed since it was made."""
        outbreak = self.outbreaks.numbered(entry.outbreak)
        return bool(outbreak and has_other_data(entry.result, outbreak.data))
