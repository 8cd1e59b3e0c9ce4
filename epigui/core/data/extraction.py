"""One series as it was taken from one table."""

from dataclasses import dataclass, field

from epigui.core.base.arrays import Ints
from epigui.core.base.messages import InputError, Message, message
from epigui.core.data.counts import Calendar
from epigui.core.data.dataset import Finding, Series
from epigui.core.data.layout import Layout
from epigui.core.data.request import ColumnChoice
from epigui.core.data.statement import kind_words, role_words

MAX_TIMES = 100_000


@dataclass(eq=False)
class Extract:
    calendar: Calendar
    series: Series
    layout: Layout
    rows: Ints  # Those of the layout's table that were counted.
    time_columns: tuple[int, ...]
    added_over: list[int] = field(default_factory=list)  # The columns that name its parts.
    counts_rows: bool = False
    population: float | None = None
    notes: list[Message] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    steps: list[Message] = field(default_factory=list)
    last_report: float | None = None  # Where the table has report dates.
    parts: dict[str, Series] = field(default_factory=dict)  # By the labels that are kept apart.


def check_length(count: float) -> None:
    if count > MAX_TIMES:
        raise InputError(
            "too_many_times",
            "The series would have {count} times; the limit is {limit}. Look for a mistyped date.",
            count=float(count),
            limit=float(MAX_TIMES),
        )


def no_values(choice: ColumnChoice) -> InputError:
    return InputError("no_values", "The column “{column}” has no values.", column=choice.column)


def reading_note(choice: ColumnChoice, kind: str) -> Message:
    return message(
        "column_read",
        "“{column}” is read as {role}: {kind}.",
        column=choice.column,
        role=role_words(choice.role),
        kind=kind_words(kind),
    )
