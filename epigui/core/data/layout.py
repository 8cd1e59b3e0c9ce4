"""Recognise, from its structure, how a table holds its counts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Ints
from epigui.core.data.cells import key
from epigui.core.data.numbers import read_number
from epigui.core.data.places import labels, splitting_columns
from epigui.core.data.request import STANDARD_COMPARTMENTS, ColumnChoice, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns, time_columns
from epigui.core.data.times import Times, read_times
from epigui.core.data.unfolding import count_columns, lists_people
from epigui.core.data.vocabulary import (
    is_population,
    kind_of,
    meaning_of,
    names_a_count,
    names_an_identifier,
    role_in_file_name,
)
from epigui.core.models.series import STANDARD_FLOWS

# What `where` may call the place of a table that has a column for each.
PLACE = "place"


@dataclass(frozen=True, eq=False)
class Layout:
    table: DataTable
    request: DataRequest

    @cached_property
    def time_columns(self) -> tuple[int, ...]:
        return time_columns(self.table, self.request)

    @cached_property
    def times(self) -> Times:
        return read_times(self.table, self.time_columns, self.request)

    @cached_property
    def moments(self) -> Ints:
        """For each row, a number that it shares with the rows of the same time."""
        return np.searchsorted(np.unique(self.times.values), self.times.values)

    @cached_property
    def splitting(self) -> list[int]:
        return [
            i
            for i in splitting_columns(self.table, self.moments, self.request.where)
            if i not in self.time_columns
        ]

    @cached_property
    def counts(self) -> list[int]:
        return [i for i in count_columns(self.table) if i not in self.time_columns]

    @cached_property
    def population(self) -> int | None:
        return next((i for i in self.table.numeric if is_population(self.table.headers[i])), None)

    @property
    def is_population_list(self) -> bool:
        named = any(meaning_of(self.table.headers[i]) for i in count_columns(self.table))
        return self.population is not None and not named and not date_columns(self.table)

    @cached_property
    def is_line_list(self) -> bool:
        """One row a case: dates repeat, and no column counts anything."""
        table = self.table
        if table.origins is not None or not date_columns(table):
            return False
        dated = {table.headers[i] for i in date_columns(table)}
        if any(choice.column in dated for choice in self.request.columns or ()):
            return True
        counts = [i for i in self.counts if not self._numbers_the_rows(i)]
        named = [
            i for i in counts if meaning_of(table.headers[i]) or names_a_count(table.headers[i])
        ]
        if lists_people(table):  # There, a column of 0 and 1 called "died" counts nothing.
            return all(len(table.distinct(i)[0]) <= 2 for i in named)
        if named:
            return False
        return self._dates_repeat and not (counts and self._has_a_row_per_place_and_time())

    @property
    def _dates_repeat(self) -> bool:
        return bool(self.moments.max() + 1 < 0.85 * len(self.moments))

    def _numbers_the_rows(self, index: int) -> bool:
        cells, _ = self.table.distinct(index)
        if len(cells) < len(self.table.rows):
            return False
        values = [read_number(cell, ".") or 0.0 for cell in cells]
        is_serial = max(values) - min(values) == len(values) - 1
        return is_serial and (self._dates_repeat or names_an_identifier(self.table.headers[index]))

    def _has_a_row_per_place_and_time(self) -> bool:
        for index in self.splitting:
            cells, which = self.table.distinct(index)
            pairs = len(np.unique(self.moments * len(cells) + which))
            if pairs >= 0.98 * len(which) and len(cells) <= len(which) / 3:
                return True
        return False

    @cached_property
    def has_places_across(self) -> bool:
        named = sum(meaning_of(self.table.headers[i]) is not None for i in self.counts)
        is_headed = not self.table.headers[-1].startswith("column ")
        is_wide = len(self.counts) > 1 and named <= len(self.counts) / 30
        return is_wide and is_headed and not self.is_line_list and not self.splitting

    def places(self) -> tuple[str, list[str]] | None:
        """The column to pick a place from, and its places."""
        if self.has_places_across:
            return PLACE, [self.table.headers[i] for i in self.counts]
        if not self.splitting:
            return None
        return self.table.headers[self.splitting[0]], labels(self.table, self.splitting[0])

    def at_place(self, where: Mapping[str, str]) -> "Layout":
        """With places across: the chosen place alone, its column named as the file."""
        table = self.table
        for header, place in where.items() if self.has_places_across else ():
            if table.find(header) is None or key(header) == key(place):
                kept = [*self.time_columns, table.index(place)]
                headers = (*(table.headers[i] for i in self.time_columns), table.stem)
                rest = {h: value for h, value in where.items() if h != header}
                narrowed = replace(table, headers=headers, codes=table.codes[:, kept])
                return Layout(narrowed, replace(self.request, where=rest))
        return self

    def column_options(self) -> list[str]:
        """The columns that can be given a role."""
        table = self.table
        if self.is_line_list:
            return [table.headers[i] for i in date_columns(table)]
        shown = self.counts if table.origins is not None else table.numeric
        return [table.headers[i] for i in shown if i not in self.time_columns]

    def recognised_columns(self) -> list[ColumnChoice]:
        """The standard roles, and the model's own series that a header names exactly."""
        roles = {key(role): role for role in self.request.own_series}
        own = [ColumnChoice(roles[key(h)], h) for h in self.column_options() if key(h) in roles]
        taken = {choice.column for choice in own}
        return [c for c in self._standard_columns() if c.column not in taken] + own

    def _standard_columns(self) -> list[ColumnChoice]:
        """For each role the column whose header names it most plainly."""
        headers = self.table.headers
        if self.is_line_list:
            return [ColumnChoice("cases", headers[self.time_columns[0]], "new")]
        meanings = {headers[i]: meaning_of(headers[i]) for i in self.counts}
        named = {h: m for h, m in meanings.items() if m}
        # New counts are preferred, unless a flow has totals alone: then totals agree best.
        flows = {m.role for m in named.values() if m.role in STANDARD_FLOWS and not m.doubt}
        with_new = {m.role for h, m in named.items() if kind_of(h) == "new"}
        preferred = "new" if flows <= with_new else "total"
        ranks = {header: (m.doubt, kind_of(header) != preferred) for header, m in named.items()}
        best = {
            m.role: min(ranks[h] for h in named if named[h].role == m.role) for m in named.values()
        }
        if len(self.counts) == 1:
            header, stem = headers[self.counts[0]], self.table.stem
            if header == "I" and "incidence" in stem.lower():
                return [ColumnChoice("cases", header, "new")]
            return [ColumnChoice(next(iter(best), role_in_file_name(stem) or "cases"), header)]
        # Beside plainly named columns, "diabetes prevalence" is not a compartment.
        least = min((rank[0] for rank in best.values()), default=0)
        # Columns that tie are all returned, so that the user is asked.
        return [
            ColumnChoice(m.role, header)
            for header, m in named.items()
            if ranks[header] == best[m.role] and (m.role in STANDARD_FLOWS or m.doubt == least)
        ]


def role_order(role: str) -> int:
    return [*STANDARD_FLOWS, *STANDARD_COMPARTMENTS, role].index(role)
