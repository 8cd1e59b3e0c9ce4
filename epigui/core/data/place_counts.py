"""One series for every place of its table at once, as the last week's count at each time.

It is read as the chosen place's was: the same column, kind and times. No value uses a later row
or report, so the remedies that move counts back in time are not applied.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.data import line_list, other_places, places, report_dates, row_choice
from epigui.core.data.cells import is_total
from epigui.core.data.duplicates import DUPLICATES
from epigui.core.data.extraction import Extract
from epigui.core.data.grid import check_size, renumbered
from epigui.core.data.layout import Layout
from epigui.core.data.request import EVERY_PLACE, ColumnChoice, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import kind_of, meaning_of

_FARTHEST = 4000  # Rows from the chosen place's. A time beyond that is mistyped, or of no use.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class PlaceCounts:
    times: Floats  # Evenly spaced.
    span: int  # Times in a week.
    weekly: Floats  # Place, time: the last week's sum, or its mean number present. NaN if unknown.
    new: Floats | None = None  # Each row's own count, where a delay to report may be corrected.

    def nowcast(self, shares: Floats) -> Floats:
        """`weekly`, with each row divided by its share reported."""
        if self.new is None or (shares == 1).all():
            return self.weekly
        to_come = np.fmax(self.new, 0.0) * (1 / shares - 1)
        return self.weekly + _trailing_sums(to_come, self.span)


def _trailing_sums(values: Floats, span: int) -> Floats:
    """NaN where a row of the week is."""
    sums = np.full_like(values, np.nan)
    if span <= values.shape[1]:
        last = values.shape[1] - span + 1
        sums[:, span - 1 :] = sum(values[:, lag : last + lag] for lag in range(span))
    return sums


def _rises(totals: Floats, span: int) -> Floats:
    rises = np.full_like(totals, np.nan)
    rises[:, span:] = totals[:, span:] - totals[:, :-span]
    return rises


def _carried(totals: Floats) -> Floats:
    latest = np.where(np.isnan(totals), 0, np.arange(totals.shape[1]))
    return np.take_along_axis(totals, np.maximum.accumulate(latest, axis=1), axis=1)


def _without_their_sum(weekly: Floats) -> Floats:
    """Blanks a row for as long as it has been the sum of the others, whatever it is called."""
    counts = np.nan_to_num(weekly)
    so_far = counts.cumsum(axis=1)
    is_sum = np.abs(2 * counts - counts.sum(axis=0)).cumsum(axis=1) < 0.02 * so_far
    is_sum &= (so_far > 0).sum(axis=0) > other_places.FEWEST_PLACES
    return np.where(is_sum, np.nan, weekly)


@dataclass(frozen=True)
class _Parts:
    """The provinces or groups that the places are made of."""

    of_row: Ints
    place: Ints
    generality: Ints  # In how many columns each is labelled as a total.

    def added_up(self, values: Floats, is_carried: bool = False) -> Floats:
        """From part, time to place, time. Where a place has a total, its parts are left out."""
        if len(self.place) == self.place.max() + 1:
            return values[np.argsort(self.place)]
        sums = np.full((self.place.max() + 1, values.shape[1]), np.nan)
        filled = np.nan_to_num(_carried(values) if is_carried else values)
        for level in np.unique(self.generality):
            parts = np.flatnonzero(self.generality == level)
            parts = parts[np.argsort(self.place[parts], kind="stable")]
            own, firsts = np.unique(self.place[parts], return_index=True)
            is_known = np.logical_or.reduceat(~np.isnan(values[parts]), firsts)
            sums[own] = np.where(is_known, np.add.reduceat(filled[parts], firsts), sums[own])
        return sums


class AllPlaces:
    """How one series of the chosen place is to be read for all places."""

    def __init__(self, extract: Extract, whole: Layout, span: int, case_column: str) -> None:
        series, request = extract.series, whole.request
        self._extract, self._whole, self._span = extract, whole, span
        self._choice = ColumnChoice(series.role, series.column, series.kind)
        self._case_column = case_column
        self._step = extract.calendar.interval
        self._column = other_places.place_column(whole.table, request.where)
        self._alike = other_places.own_labels(whole.table, extract.rows) if self._column else ()
        noted = {note.code for note in extract.notes}
        self._is_total = series.is_flow and series.kind != "new"
        self._catches_up = bool(noted & {"blanks_covered", "uneven_rows"})
        self._is_so_far = "reports_so_far" in noted
        self._blank_is_total = "subtotal" in noted or request.levels == "top"
        own = extract.calendar.times
        self._phase = round(float(own[-1] % self._step), 9)
        # In whole blocks, so that places which begin and end at about the same time share them.
        block = _FARTHEST * self._step
        self._limits = (own[0] // block - 1) * block, (own[-1] // block + 2) * block

    @property
    def key(self) -> Hashable:
        """Equal for the places of a table that give the same counts."""
        request = self._whole.request
        index, where = self._column or (None, dict.fromkeys(request.where, ""))
        # For one place of several across, the header may be the place's name.
        column = self._choice.column if self._column else self._sense_across()
        cases = self._case_column if self._whole.is_line_list else None
        asked = replace(request, where=where, first=None, last=None, incomplete=None)
        return (
            (repr(asked), index, self._alike, self._extract.time_columns, cases),
            (self._choice.role, column, self._choice.kind, self._span, self._step, self._phase),
            (self._limits, self._catches_up, self._is_so_far, self._blank_is_total),
        )

    def counts(self) -> PlaceCounts | None:
        """None if there are too few places."""
        if self._column is None:
            found = self._across()
        else:
            rows, place = other_places.rows_of_places(self._whole.table, *self._column, self._alike)
            if np.count_nonzero(np.bincount(place)) < other_places.FEWEST_PLACES:
                return None
            place_of = np.full(len(self._whole.table.rows), -1)
            place_of[rows] = place
            read = self._listed if self._whole.is_line_list else self._down
            found = read(rows, place_of)
        if found is None:
            return None
        weekly = _without_their_sum(found.weekly)
        has_counts = ~np.isnan(weekly).all(axis=1)
        if has_counts.sum() < other_places.FEWEST_PLACES:
            return None
        new = None if found.new is None else found.new[has_counts]
        return replace(found, weekly=weekly[has_counts], new=new)

    def _is_near(self, times: Floats) -> Bools:
        return np.asarray((times >= self._limits[0]) & (times <= self._limits[1]))

    def _grid(self, times: Floats, series: int) -> tuple[Floats, Ints]:
        """Even times in step with the chosen place's, and the first at or after each given."""
        steps = np.ceil((times - self._phase) / self._step - _ROUNDING).astype(np.int64)
        first, last = steps.min(), steps.max()
        if self._whole.is_line_list or self._whole.reported is not None:
            # Such tables leave out their zeros, so the chosen place may go on beyond the last row.
            last += 6 * self._span
        check_size(self._whole.table.name, series * int(last - first + 1), 1)
        return self._phase + self._step * np.arange(first, last + 1), steps - first

    def _numbers(self, table: DataTable, index: int) -> Floats:
        """A cell that is no number costs its place that week only."""
        values = table.lenient_numbers(index, self._whole.decimal_mark(index))
        return np.where(np.isinf(values), np.nan, values)

    def _sense_across(self) -> tuple[str | None, str | None]:
        table = self._extract.layout.table
        sense = table.sense(table.index(self._choice.column))
        meaning = meaning_of(sense)
        return meaning.role if meaning else None, kind_of(sense)

    def _across(self) -> PlaceCounts | None:
        whole, table = self._whole, self._whole.table
        role, kind = self._sense_across()
        if EVERY_PLACE in whole.request.where.values():
            return None
        columns = []
        for group in other_places.columns_of_places(whole):
            named = [i for i in group if (m := meaning_of(table.sense(i))) and m.role == role]
            named.sort(key=lambda index: kind_of(table.sense(index)) != kind)
            columns += group if len(group) == 1 else named[:1]
        rows = np.flatnonzero(self._is_near(whole.times.values))
        if len(columns) < other_places.FEWEST_PLACES:
            return None
        # As one long column, so that each distinct cell is read once.
        codes = table.codes[rows][:, columns].T.reshape(-1, 1)
        own = self._extract.layout
        mark = own.decimal_mark(own.table.index(self._choice.column))
        values = replace(table, codes=codes).lenient_numbers(0, mark)
        values[np.isinf(values)] = np.nan
        each = np.arange(len(columns))
        parts = _Parts(each.repeat(len(rows)), each, np.zeros_like(each))
        return self._of_rows(parts, np.tile(whole.times.values[rows], len(columns)), values)

    def _down(self, rows: Ints, place_of: Ints) -> PlaceCounts | None:
        whole, index = self._whole, self._whole.table.index(self._choice.column)
        rows = rows[self._is_near(whole.times.values[rows])]
        rows, _ = row_choice.rows_of_one_kind(whole, rows, self._choice.kind)
        if (spans := row_choice.stated_spans(whole, rows)) is not None:
            rows = rows[spans < 1.5 * self._step]  # Not a month beside its weeks.
        values = self._numbers(whole.table.take(rows), index)
        rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
        if not len(rows):
            return None
        parts, times = self._parts(rows, place_of[rows], index), whole.times.values[rows]
        if whole.reported is None:
            return self._of_rows(parts, times, values)
        reported = whole.report_times[rows]
        if self._is_so_far:
            cell = parts.of_row * len(times) + np.unique(times, return_inverse=True)[1]
            values = report_dates.added_by_each_report(cell, reported, values)
        return self._of_reports(parts, times, reported, values)

    def _parts(self, rows: Ints, place: Ints, counted: int) -> _Parts:
        whole, place = self._whole, renumbered(place)[1]
        moments, each = whole.moments[rows], np.arange(place.max() + 1)
        slots = renumbered(place * (moments.max() + 1) + moments)[1]
        has_parts = np.bincount(place, np.bincount(slots)[slots] > 1) > 0
        if not has_parts.any():
            return _Parts(place, each, np.zeros_like(each))
        table = whole.table.take(rows)
        divided, slots = table.take(has_parts[place]), slots[has_parts[place]]
        if whole.reported is None:
            found = places.splitting_columns(divided, slots, whole.named_parts, whole.not_labels)
            splitting = places.without_remarks(divided, slots, found)
        else:
            splitting = report_dates.splitting_reports(whole, divided, slots, counted)
        of_row = places.part_numbers(table, splitting, place)
        first = np.zeros(of_row.max() + 1, dtype=np.int64)
        first[of_row] = np.arange(len(rows))
        generality = np.zeros_like(first)
        for index in splitting:
            cells = table.take(first).column(index)
            generality += [is_total(c) or (self._blank_is_total and c == "") for c in cells]
        return _Parts(of_row, place[first], generality)

    def _listed(self, rows: Ints, place_of: Ints) -> PlaceCounts | None:
        assert self._column
        whole = self._whole
        everywhere = Layout(
            whole.table, replace(whole.request, where=self._column[1]), whole.ledger
        )
        vars(everywhere).update(time_columns=whole.time_columns, times=whole.times, rows=rows)
        dating, rows, weights = line_list.people(everywhere, self._choice, self._case_column)
        is_dated = self._is_near(dating.values[rows])
        rows, weights = rows[is_dated], weights[is_dated]
        if not len(rows):
            return None
        place, times = renumbered(place_of[rows])[1], dating.values[rows]
        each = np.arange(place.max() + 1)
        if self._extract.series.reports is not None:
            parts = _Parts(place, each, np.zeros_like(each))
            return self._of_reports(parts, times, whole.report_times[rows], weights)
        grid, moment = self._grid(times, len(each))
        new = _tally(place, moment, weights, (len(each), len(grid)))
        return PlaceCounts(grid, self._span, _trailing_sums(new, self._span), new)

    def _of_rows(self, parts: _Parts, times: Floats, values: Floats) -> PlaceCounts:
        span, is_flow = self._span, self._extract.series.is_flow
        grid, moment = self._grid(times, len(parts.place))
        by_part = np.full((len(parts.place), len(grid)), np.nan)
        cell = parts.of_row * len(grid) + moment
        if np.bincount(cell).max() > 1:
            cell, values = self._once_each(cell, times, values)
        by_part.flat[cell] = values
        counts = parts.added_up(by_part, is_carried=self._is_total or not is_flow)
        if not is_flow:
            known = _trailing_sums(1.0 * ~np.isnan(counts), span)
            sums = _trailing_sums(np.nan_to_num(counts), span)
            return PlaceCounts(grid, span, sums / np.where(known > 0, known, np.nan))
        if self._is_total:
            return PlaceCounts(grid, span, _rises(counts, span), _rises(counts, 1))
        if self._catches_up:  # A count covers the blank rows before it.
            totals = np.where(np.isnan(counts), np.nan, np.nancumsum(counts, axis=1))
            return PlaceCounts(grid, span, _rises(totals, span), counts)
        return PlaceCounts(grid, span, _trailing_sums(counts, span), counts)

    def _once_each(self, cell: Ints, times: Floats, values: Floats) -> tuple[Ints, Floats]:
        """Of rows that repeat a time, as the user said. Shorter rows make up a longer one."""
        remedy = _remedy_for_duplicates(self._whole.request, self._choice.role)
        order = np.lexsort((times, cell))
        cell, times, values = cell[order], times[order], values[order]
        firsts = np.flatnonzero(np.append(True, (np.diff(cell) != 0) | (np.diff(times) != 0)))
        if remedy == "add":
            values = np.add.reduceat(values, firsts)
        elif remedy:
            values = values[firsts if remedy == "first" else np.append(firsts[1:], 0) - 1]
        else:
            low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
            values = np.where(low == high, low, np.nan)
        cells, firsts = np.unique(cell[firsts], return_index=True)
        if self._choice.kind == "new":
            return cells, np.add.reduceat(values, firsts)
        return cells, values[np.append(firsts[1:], 0) - 1]

    def _of_reports(
        self, parts: _Parts, events: Floats, reported: Floats, counts: Floats
    ) -> PlaceCounts:
        """Each week as it stood at its end, or as soon after as reports come.

        It is then as incomplete as the week before was, so their ratio needs no nowcast.
        """
        grid, moment = self._grid(events, len(parts.place))
        order = np.argsort(reported)[: np.count_nonzero(~np.isnan(reported))]
        delays = np.maximum(reported - grid[moment], 0.0)[order]
        shortest = np.append(np.nan, np.minimum.accumulate(delays))
        # NaN until the first report, when nothing was known.
        taken = grid + shortest[np.searchsorted(reported[order], grid + _ROUNDING)]
        weekly = np.zeros((len(parts.place), len(grid)))
        for lag in range(self._span):
            end = np.minimum(moment + lag, len(grid) - 1)
            is_known = (moment + lag < len(grid)) & (reported <= taken[end] + _ROUNDING)
            weekly += _tally(parts.of_row, end, counts * is_known, weekly.shape)
        weekly[:, np.isnan(taken)] = weekly[:, : self._span - 1] = np.nan
        return PlaceCounts(grid, self._span, parts.added_up(weekly))


def _tally(row: Ints, column: Ints, weights: Floats, shape: tuple[int, ...]) -> Floats:
    sums = np.bincount(row * shape[1] + column, weights, shape[0] * shape[1])
    return sums.astype(np.float64).reshape(shape)


def _remedy_for_duplicates(request: DataRequest, role: str) -> str | None:
    steps = (s for s in reversed(request.steps) if s.finding == DUPLICATES)
    return next((step.remedy for step in steps if step.role in (None, role)), None)
