"""Counts over time, as every analysis takes them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from importlib import import_module
from pathlib import PurePath

import numpy as np

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message, mark, phrase, tr
from epigui.core.base.names import translated_name
from epigui.core.base.presentable import Presentable
from epigui.core.data.request import IMPORTED, CleaningStep
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.models.series import STANDARD_FLOWS

EPOCH = date(1970, 1, 1)
NATIONAL_POPULATION = "national_population"  # The note on a population that no file gave.
_EXAMPLES_HEADERS = (mark("New cases"), mark("New recoveries"), mark("New deaths"))


def to_day(day: date) -> float:
    return float((day - EPOCH).days)


def to_date(day: float) -> date:
    return EPOCH + timedelta(days=int(np.floor(day)))


def time_text(time: float, calendar: bool) -> str:
    return to_date(time).isoformat() if calendar else f"{time:.10g}"


def role_title(role: str) -> str:
    name, group = name_and_group(role)
    if group is not None:
        return tr("{meaning} ({series})").format(meaning=role_title(name), series=group)
    if role == IMPORTED:
        return tr("Imported cases")
    return tr(STANDARD_FLOWS[role]) if role in STANDARD_FLOWS else role


@dataclass(frozen=True, eq=False)
class Series(ArrayRecord):
    """A flow (people who moved during each row's interval) or a compartment (people present)."""

    role: str
    column: str
    kind: str  # How the file gave it; running totals of a flow are differenced already.
    values: Floats  # NaN where missing.
    starts: Floats  # Where each row's interval begins; for a compartment, the row's time.
    baseline: float = 0.0  # A flow's running total before its first value.
    has_baseline: bool = True  # False if counts that belong to it are missing.
    is_flow: bool = False
    # Each row's share reported so far, where `values` are a nowcast: count / share.
    completeness: Floats | None = None
    # Where report dates were read: rows of the count's time, its time of report, and the count.
    reports: Floats | None = None

    @property
    def shares(self) -> Floats:
        """`completeness`, as ones where there is no nowcast."""
        return np.ones(len(self.values)) if self.completeness is None else self.completeness

    def with_shares(self, shares: Floats) -> Series:
        return replace(self, completeness=shares if (shares != 1).any() else None)

    def on(self, times: Floats, own_times: Floats, interval: float) -> Series:
        """The series on times that include its own; missing on the others."""
        rows = np.searchsorted(times, own_times)
        values, starts = np.full(len(times), np.nan), times - interval * self.is_flow
        values[rows], starts[rows] = self.values, self.starts
        shares = np.ones(len(times))
        shares[rows] = self.shares
        return replace(self, values=values, starts=starts).with_shares(shares)


@dataclass(frozen=True)
class Finding:
    """Something suspect in a series, where it is, and what can be done about it."""

    message: Message
    role: str
    times: tuple[float, ...] = ()
    remedies: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return self.message.code


@dataclass(frozen=True)
class Truth:
    """What synthetic data were made from."""

    model: Model
    noise: str
    values: dict[str, float]  # Parameters, initial values, rho and the dispersion.
    derived: dict[str, float]


@dataclass(frozen=True)
class Account:
    """What of its files a data set was made from."""

    time_columns: tuple[str, ...]
    rows_used: int
    rows_read: int
    added_over: tuple[str, ...]  # The columns whose places or groups were added up.
    unused_columns: tuple[str, ...]
    listed: tuple[str, ...]  # The roles that count the rows of a list of people.
    unused_sheets: tuple[str, ...] = ()
    by: str | None = None  # The column whose labels are kept apart, or `BY_COLUMNS`.


@dataclass(frozen=True, eq=False)
class Dataset(ArrayRecord, Presentable):
    """Series on common times, oldest first. Get one from `read_data`."""

    name: str
    times: Floats  # Days since 1970-01-01 if `calendar`, otherwise the file's own numbers.
    series: tuple[Series, ...]
    interval: float  # The usual time between rows.
    calendar: bool = False
    time_unit: str = "day"
    population: float | None = None
    source: str = ""
    notes: tuple[Message, ...] = ()  # What was recognised or assumed.
    steps: tuple[Message, ...] = ()  # What was changed, at the user's wish.
    findings: tuple[Finding, ...] = ()
    truth: Truth | None = None
    uncleaned: tuple[Dataset, tuple[CleaningStep, ...]] | None = (
        None  # With the steps that led here.
    )
    incomplete: str | None = None  # What the user said of the last days.
    last_report: float | None = None  # When the counts were taken, if not at their last row.
    is_by_onset: bool = False  # The cases are dated by the onset of symptoms.
    account: Account | None = None
    # For each label that was kept apart, such as an age band: its share of some of `series`.
    parts: dict[str, tuple[Series, ...]] = field(default_factory=dict)
    hemisphere: str | None = None  # Where the file tells: "north", "south", or "none" (tropical).

    @property
    def title(self) -> str:
        return translated_name(self.name)

    @property
    def reading(self) -> str:
        """How many rows, which dates, which totals from which columns, and what is unused."""
        # By name, since that module needs this one.
        return str(import_module("epigui.core.data.statement").statement(self))

    @property
    def roles(self) -> tuple[str, ...]:
        return tuple(series.role for series in self.series)

    @property
    def last_counted(self) -> float:
        """The time of the last row that is not blank."""
        is_counted = np.any([~np.isnan(series.values) for series in self.series], axis=0)
        return float(self.times[is_counted][-1] if is_counted.any() else self.times[-1])

    @property
    def now(self) -> float:
        """When the counts were taken. A window does not change it."""
        return self.last_counted if self.last_report is None else self.last_report

    def label(self, role: str) -> Message | str:
        """What a warning calls a series: its column's header, or its title if it has none."""
        column = self.get(role).column
        # Counts with their times across the columns go by the name of their file.
        files = (str(note.values["name"]) for note in self.notes if note.code == "dates_across")
        if role in STANDARD_FLOWS and any(PurePath(name).stem == column for name in files):
            return phrase(STANDARD_FLOWS[role])
        return phrase(column) if column in _EXAMPLES_HEADERS else column

    def about(self, name: str, population: float | None) -> Dataset:
        """The same counts under another name or population, also as they were before cleaning."""
        uncleaned = self.uncleaned
        if uncleaned:
            uncleaned = uncleaned[0].about(name, population), uncleaned[1]
        notes = self.notes
        if population != self.population:
            notes = tuple(note for note in notes if note.code != NATIONAL_POPULATION)
        return replace(self, name=name, population=population, notes=notes, uncleaned=uncleaned)

    def with_each(self, change: Callable[[Series], Series]) -> Dataset:
        """With one change made to every series, those of the parts too."""
        parts = {label: tuple(map(change, own)) for label, own in self.parts.items()}
        return replace(self, series=tuple(map(change, self.series)), parts=parts)

    def only(self, roles: Collection[str]) -> Dataset:
        def kept(series: tuple[Series, ...]) -> tuple[Series, ...]:
            return tuple(one for one in series if one.role in roles)

        parts = {label: kept(own) for label, own in self.parts.items() if kept(own)}
        return replace(self, series=kept(self.series), parts=parts)

    def parts_of(self, role: str) -> dict[str, Series]:
        return {label: s for label, own in self.parts.items() for s in own if s.role == role}

    def get(self, role: str) -> Series:
        return {series.role: series for series in self.series}[role]

    def __getitem__(self, role: str) -> Floats:
        return self.get(role).values

    def time_text(self, time: float) -> str:
        return time_text(time, self.calendar)

    def running_total(self, role: str) -> Floats:
        """A flow's total so far; unknown (NaN) from the first stretch that no row covers."""
        series = self.get(role)
        rows = np.flatnonzero(~np.isnan(series.values) & series.has_baseline)
        uncovered = series.starts[rows[1:]] > self.times[rows[:-1]] + 1e-6 * self.interval
        if uncovered.any():
            rows = rows[: uncovered.argmax() + 1]
        total = np.full(len(self.times), np.nan)
        total[rows] = series.baseline + np.cumsum(series.values[rows])
        if len(rows):
            total[self.times == series.starts[rows[0]]] = series.baseline
        return total
