"""The user's choices on how to read a file. Whatever is left out is recognised."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from epigui.core.base.messages import mark
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.models.series import STANDARD_FLOWS

COLUMN_KINDS = {
    "new": mark("New in each row"),
    "total": mark("Running total"),
    "restarting": mark("Total that starts again"),
    "current": mark("Present at that time"),
}
DATE_ORDERS = {"dmy": mark("Day first (31/12)"), "mdy": mark("Month first (12/31)")}
DECIMALS = {".": mark("Point (1,234.5)"), ",": mark("Comma (1.234,5)")}
LAYOUTS = {"counts": mark("Rows hold counts"), "list": mark("A row is one person")}
LEVELS = {"top": mark("Use the rows that are totals"), "all": mark("Add up all the rows")}
WEEKS = {"iso": mark("ISO (to Sunday)"), "mmwr": mark("MMWR (to Saturday)")}
CALENDARS = {
    "gregorian": mark("Gregorian"),
    "hijri": mark("Hijri"),
    "solar-hijri": mark("Solar Hijri"),
}

STANDARD_COMPARTMENTS = tuple("SEIRDV")  # That the reader recognises by their headers.
# As a value of `where`: add up all the places in that column.
EVERY_PLACE = "*"
# As `by`: the headers are the groups, as in "date, 0-4, 5-17".
BY_COLUMNS = "columns"
# As a column that no file has: cases less recoveries and deaths.
ACTIVE = "active"
# The role of the cases that were infected elsewhere. They are a part of "cases".
IMPORTED = "imported"
# Names that a user gives to series of events, which are no numbers present.
_EVENTS = ("admissions", "onsets", "visits")


@dataclass(frozen=True)
class ColumnChoice:
    role: str
    column: str
    kind: str | None = None

    @staticmethod
    def parse(role: str, text: str) -> "ColumnChoice":
        """From "column" or "column:kind"."""
        column, colon, kind = text.rpartition(":")
        if colon and kind in COLUMN_KINDS:
            return ColumnChoice(role, column, kind)
        return ColumnChoice(role, text)

    @property
    def text(self) -> str:
        return f"{self.column}:{self.kind}" if self.kind else self.column


@dataclass(frozen=True)
class CleaningStep:
    """A remedy for a kind of finding, in one series or (without a role) in all."""

    remedy: str
    finding: str | None = None
    role: str | None = None

    @staticmethod
    def parse(text: str) -> "CleaningStep":
        """From "remedy", "finding=remedy" or "finding:role=remedy"."""
        subject, _, remedy = text.rpartition("=")
        finding, _, role = subject.partition(":")
        return CleaningStep(remedy.strip(), finding.strip() or None, role.strip() or None)

    @property
    def text(self) -> str:
        subject = ":".join(filter(None, (self.finding, self.role)))
        return f"{subject}={self.remedy}" if subject else self.remedy


@dataclass(frozen=True)
class DataRequest:
    time: str | None = None
    where: dict[str, str] = field(default_factory=dict)
    columns: tuple[ColumnChoice, ...] | None = None
    first: str | None = None
    last: str | None = None
    time_unit: str | None = None
    date_order: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "." or ","
    steps: tuple[CleaningStep, ...] = ()
    # A model's own series, and whether each is a flow. A column of that name is taken for it.
    own_series: dict[str, bool] = field(default_factory=dict)
    incomplete: str | None = None  # Of the last days: "7", "delay=3,2" or "none".
    reported: str | None = None  # The column of report dates.
    layout: str | None = None
    levels: str | None = None  # Of rows that may be the total of others.
    weeks: str | None = None
    calendar: str | None = None
    by: str | None = None  # The column whose labels are kept apart, or `BY_COLUMNS`.

    def is_flow(self, choice: ColumnChoice) -> bool:
        role = name_and_group(choice.role)[0]
        if role in self.own_series:
            return self.own_series[role]
        is_new = choice.kind == "new" and role not in STANDARD_COMPARTMENTS
        if role.casefold() in _EVENTS and choice.kind != "current":
            return True
        return is_new or role in (*STANDARD_FLOWS, IMPORTED)

    def answered(self, answer: Mapping[str, Any]) -> "DataRequest":
        """With these fields. Columns, places and steps join those that it has."""
        fields = dict(answer)
        if "columns" in answer:
            taken = {choice.column for choice in answer["columns"]}
            kept = (choice for choice in self.columns or () if choice.column not in taken)
            by_role = {choice.role: choice for choice in (*kept, *answer["columns"])}
            order = [choice.role for choice in self.columns or ()] + list(by_role)
            fields["columns"] = tuple(by_role[r] for r in dict.fromkeys(order) if r in by_role)
        if "where" in answer:
            fields["where"] = self.where | answer["where"]
        if "steps" in answer:
            fields["steps"] = tuple(dict.fromkeys((*self.steps, *answer["steps"])))
        return replace(self, **fields)

    def for_model(self, model: Model) -> "DataRequest":
        own = dict(self.own_series)
        for name, observable in model.observables.items():
            if observable.is_own or name in own:
                own[name] = observable.is_flow
        return replace(self, own_series=own)
