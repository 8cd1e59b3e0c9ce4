"""How a table holds its counts, under one request."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, message, phrase
from epigui.core.data import places, wide
from epigui.core.data.cells import key, shown
from epigui.core.data.date_styles import Times
from epigui.core.data.evidence import CLEAR, Ledger, Option, doubts_of
from epigui.core.data.list_or_counts import is_of_people, odds_of_a_list, weight_column
from epigui.core.data.request import DECIMALS, EVERY_PLACE, LAYOUTS, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns, is_index, time_columns
from epigui.core.data.times import read_times
from epigui.core.data.unfolding import count_columns
from epigui.core.data.vocabulary import (
    dates_the_entry,
    is_population,
    kind_of,
    meaning_of,
    names_a_place,
    names_a_rate,
    place_rank,
    says_only_a_kind,
    time_part,
)
from epigui.core.data.wide import PLACE


@dataclass(frozen=True)
class KindLabels:
    """A column that says of each row whether it holds new counts or a running total."""

    index: int
    senses: dict[str, str]  # What each of its labels says.


@dataclass(frozen=True, eq=False)
class Layout:
    table: DataTable
    request: DataRequest
    ledger: Ledger = field(default_factory=Ledger)

    @cached_property
    def time_columns(self) -> tuple[int, ...]:
        return time_columns(self.table, self.request, self.ledger)

    @cached_property
    def times(self) -> Times:
        return self.read_times(self.time_columns)

    def read_times(self, columns: tuple[int, ...]) -> Times:
        return read_times(self.table, columns, self.request, self.ledger)

    @cached_property
    def rows(self) -> Ints:
        """Those of the chosen place."""
        return places.matching_rows(self.table, self.request.where)

    def decimal_mark(self, index: int) -> str:
        table = self.table
        if self.request.decimal or not table.may_be_thousands(index):
            return self.request.decimal or table.decimal_mark(index)
        question = message(
            "which_decimal",
            "Every point in “{column}” has three digits after it, so it may mark thousands.",
            column=table.headers[index],
        )
        options = [
            Option(mark, doubt, phrase(DECIMALS[mark]), {"decimal": mark})
            for mark, doubt in ((".", 0), (",", CLEAR - 1))
        ]
        return self.ledger.choose(f"decimal of {table.name}", question, options)

    @cached_property
    def reported(self) -> int | None:
        """The column of report dates, if one is asked for and this table has it."""
        return None if self.request.reported is None else self.table.find(self.request.reported)

    @cached_property
    def report_times(self) -> Floats:
        assert self.reported is not None
        column = self.table.headers[self.reported]
        if self.reported in self.time_columns or not self.time_columns:
            raise InputError(
                "reported_is_time",
                "To estimate the delay, the counts need a date of their own, such as that of "
                "onset, besides the date of report in “{column}”.",
                column=column,
            )
        times = self.read_times((self.reported,))
        if times.problem:
            raise times.problem
        if times.calendar != self.times.calendar or np.isnan(times.values).all():
            raise InputError(
                "not_report_dates", "“{column}” does not hold dates of report.", column=column
            )
        return times.values

    @property
    def last_report(self) -> float:
        return float(np.nanmax(self.report_times))

    @cached_property
    def moments(self) -> Ints:
        """For each row, a number that it shares with the rows of the same time, and of report."""
        moments = _ranks(self.times.values)
        if self.reported is None:
            return moments
        return _ranks(moments * float(len(moments)) + _ranks(self.report_times))

    @cached_property
    def not_labels(self) -> set[int | None]:
        """The columns that are known to hold times or counts."""
        chosen = (self.table.find(choice.column) for choice in self.request.columns or ())
        table = self.table
        dates = (
            i
            for i in date_columns(table)
            if table.origins is not None or dates_the_entry(table.sense(i))
        )
        counts = (i for i in count_columns(self.table) if i not in self.table.numeric)
        return {*self.time_columns, self.reported, *chosen, *dates, *counts}

    @cached_property
    def splitting(self) -> list[int]:
        kind_column = self.kind_labels.index if self.kind_labels else None
        taken = {*self.not_labels, kind_column}
        return places.splitting_columns(self.table, self.moments, self.named_parts, taken)

    @cached_property
    def by(self) -> int | None:
        """The column whose labels are kept apart, if one is asked for and this table has it."""
        return None if self.request.by is None else self.table.find(self.request.by)

    @property
    def named_parts(self) -> dict[str, str]:
        """`where`, and all of the column that is kept apart: it holds labels, even as numbers."""
        apart = {} if self.by is None else {self.table.headers[self.by]: EVERY_PLACE}
        return self.request.where | apart

    def open_to_choice(self, table: DataTable, splitting: list[int]) -> list[int]:
        """Not the column that is kept apart, those that follow from it, or its places' parts."""
        if self.by is None:
            return splitting
        count = places.part_numbers(table, [self.by]).max()
        rank = place_rank(table.sense(self.by))
        return [
            index
            for index in splitting
            if places.part_numbers(table, [self.by, index]).max() > count
            and not 0 < place_rank(table.sense(index)) < rank
        ]

    def with_by(self, splitting: list[int]) -> list[int]:
        return splitting if self.by is None or self.by in splitting else [*splitting, self.by]

    @cached_property
    def kind_labels(self) -> KindLabels | None:
        table = self.table
        for index, sample in enumerate(table.samples):
            sense = table.sense(index)
            kind, is_of_rows = kind_of(sense), "part" in key(sense) or "is " in key(sense)
            if kind and is_of_rows and not meaning_of(sense) and table.is_flag(index):
                return KindLabels(index, {"0": "total" if kind == "new" else "new", "1": kind})
            if index in table.textual and all(says_only_a_kind(shown(c)) for c in set(sample)):
                labels = places.labels(table, index)
                if all(map(says_only_a_kind, labels)) and set(map(key, labels)) != {"total"}:
                    return KindLabels(index, {label: label for label in labels})
        return None

    def has_places_without_blank(self, index: int) -> bool:
        """Whether some countries have no row with a blank there, which is then not their total."""
        if self.splitting[:1] in ([], [index]):
            return False
        country = places.name_codes(self.table, self.splitting[0])
        return bool(len(np.unique(country[self.table.missing(index)])) <= country.max())

    @cached_property
    def counts(self) -> list[int]:
        """The columns that may hold counts."""
        table = self.table
        times = (*self.time_columns, self.reported)
        found = [i for i in count_columns(table) if i not in times]
        if len(found) == 1 and not (
            names_a_place(table.sense(found[0])) and found[0] in self.splitting
        ):
            return found
        if len(found) < 2:  # Where nothing is counted, a lone rate stands in.
            rates = [i for i in table.numeric if i not in times and names_a_rate(table.sense(i))]
            return rates if len(rates) == 1 else []
        unnamed = [i for i in found if not meaning_of(table.sense(i))]
        others = {i for i in unnamed if is_index(table, i) or i in self.splitting}
        return [i for i in found if i not in others] or found

    @cached_property
    def odds_of_totals(self) -> dict[tuple[int, str], float]:
        """What all places say of a column with a decimal mark, kept since each asks the same."""
        return {}

    @cached_property
    def population(self) -> int | None:
        return next((i for i in self.table.numeric if is_population(self.table.sense(i))), None)

    @property
    def is_population_list(self) -> bool:
        table = self.table
        if self.population is None or date_columns(table):
            return False
        senses = [table.sense(index) for index in table.numeric]
        is_counted = any(meaning_of(table.sense(i)) for i in count_columns(table))
        return not is_counted and not any(
            time_part(sense) not in (None, "year") for sense in senses
        )

    @cached_property
    def is_line_list(self) -> bool:
        table, request = self.table, self.request
        if request.layout:
            return request.layout == "list"
        if table.origins is not None:
            return False
        if request.time is None and (not self.time_columns or self.times.is_guess):
            self._refuse_undated_people()
        if not self.time_columns:
            return False
        chosen = {table.find(choice.column) for choice in request.columns or ()} - {None}
        if chosen & set(date_columns(table)):
            return True
        # Numbers that the user takes for counts are counts, unless they only mark some people.
        chosen -= {weight_column(table), *self.time_columns}
        if any(i in table.numeric and not table.is_flag(i) for i in chosen if i is not None):
            return False
        times = [i for i in (*self.time_columns, self.reported) if i is not None]
        odds = odds_of_a_list(table, self.moments, times) - 4 * (not self.times.calendar)
        question = message(
            "which_layout",
            "“{name}” may have a row for each person, or counts in its columns.",
            name=table.name,
        )
        options = [
            Option(layout == "list", doubt, phrase(LAYOUTS[layout]), {"layout": layout})
            for layout, doubt in zip(("list", "counts"), doubts_of(odds), strict=True)
        ]
        return self.ledger.choose(f"layout of {table.name}", question, options)

    def _refuse_undated_people(self) -> None:
        if is_of_people(self.table):
            raise InputError(
                "undated_list",
                "“{name}” seems to have a row for each person, but no column of dates was "
                "recognised. Say which column is the time.",
                name=self.table.name,
            )

    @cached_property
    def places_across(self) -> dict[str, list[int]]:
        """Where each place has columns of its own: their names, with the columns."""
        if len(self.counts) < 2 or self.reported is not None or self.is_line_list:
            return {}
        groups = wide.columns_by_place(self.table, self.counts)
        return groups if groups and not self.splitting else {}

    @property
    def needs_a_place_across(self) -> bool:
        """It does not if other columns plainly hold the counts of the whole."""
        own = {index for group in self.places_across.values() for index in group}
        meanings = (meaning_of(self.table.sense(i)) for i in self.counts if i not in own)
        return bool(own) and not any(meaning and not meaning.doubt for meaning in meanings)

    def places(self) -> tuple[str, list[str]] | None:
        """The column to pick a place from, and its places."""
        if self.places_across:
            return PLACE, list(self.places_across)
        if not (columns := self.open_to_choice(self.table, self.splitting)):
            return None
        return self.table.headers[columns[0]], places.labels(self.table, columns[0])

    def at_place(self, where: Mapping[str, str]) -> "Layout":
        """With places across: the columns of the chosen place, or several places' as rows."""
        table = self.table
        for header, place in where.items():
            is_a_column = table.find(header) is not None and key(header) != key(place)
            if is_a_column or not self.places_across:
                continue
            groups = wide.picked(table, self.places_across, place)
            rest = {h: value for h, value in where.items() if h != header}
            if len(groups) > 1:
                narrowed = wide.stacked(table, self.time_columns, groups)
                rest[PLACE] = place
            else:
                chosen = {table.find(choice.column) for choice in self.request.columns or ()}
                narrowed = wide.narrowed(table, self.time_columns, *groups.popitem(), chosen)
            return Layout(narrowed, replace(self.request, where=rest), self.ledger)
        return self


def _ranks(values: Floats) -> Ints:
    return np.searchsorted(np.unique(values), values)
