"""The chosen columns of a table of counts, as series on the table's own times."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import InputError, Message, listing, message, tr
from epigui.core.data import kept_apart, places, reading_checks, row_choice, strays
from epigui.core.data.adding_up import add_up, with_renamed_joined
from epigui.core.data.column_kinds import Flow, as_one_total, settle_kinds
from epigui.core.data.counts import Calendar, check_kind
from epigui.core.data.dataset import Finding, Series, time_text
from epigui.core.data.duplicates import Slots
from epigui.core.data.extraction import Extract, check_length, no_values, reading_note
from epigui.core.data.grid import check_size
from epigui.core.data.layout import Layout
from epigui.core.data.levels import Parts
from epigui.core.data.request import ColumnChoice
from epigui.core.data.vocabulary import place_rank


def extract_counts(layout: Layout, choices: list[ColumnChoice]) -> list[Extract]:
    table = layout.table
    choices = [replace(c, column=table.headers[table.index(c.column)]) for c in choices]
    place = _PlaceRows(layout, choices[0])
    columns = [_Column(place, choice) for choice in choices]
    flows = [column.flow for column in columns if column.is_flow]
    kinds = settle_kinds(layout, flows, place.calendar.years)
    extracts = [column.extract(kinds.get(column.choice.role, "current")) for column in columns]
    extracts[0].findings += place.findings
    extracts[0].steps += place.steps
    return extracts


class _PlaceRows:
    """The rows of the chosen place, arranged by part and time."""

    def __init__(self, layout: Layout, first: ColumnChoice) -> None:
        self.layout = layout
        times, where = layout.times, layout.request.where
        self.notes = [*layout.table.notes, *times.notes]
        self.findings: list[Finding] = []
        self.steps: list[Message] = []
        rows = row_choice.timed_rows(layout, row_choice.with_other_spellings(layout), self.notes)
        rows, self.said_kind = row_choice.rows_of_one_kind(layout, rows, first.kind)
        rows = row_choice.without_overlaps(layout, rows, first.role, self.findings)
        if times.calendar and times.unit != "period":
            days = times.values[rows]
            rows = rows[strays.kept_rows(layout, rows, days, first.role, self.findings, self.steps)]
        self.rows, self.table = rows, layout.table.take(rows)
        ends, firsts, self.moment = np.unique(
            times.values[rows], return_index=True, return_inverse=True
        )
        check_length(len(ends))
        spans = row_choice.stated_spans(layout, rows)
        self.calendar = Calendar(
            ends, times.calendar, times.unit, None if spans is None else spans[firsts]
        )
        found = places.splitting_columns(
            self.table, self.moment, layout.named_parts, layout.not_labels
        )
        self.splitting = layout.with_by(places.without_remarks(self.table, self.moment, found))
        named = [i for i in found if i in self.splitting or place_rank(self.table.sense(i))]
        places.check_one_place(self.table, layout.open_to_choice(self.table, named), where)
        self.parts = Parts(layout, self.table, self.splitting)
        check_size(self.table.name, len(self.parts) * len(ends), 1)

    def population(self, counted: Bools) -> float | None:
        index = self.layout.population
        if index is None:
            return None
        largest = np.zeros(len(self.parts))
        np.fmax.at(
            largest, self.parts.of_row, self.table.numbers(index, self.layout.decimal_mark(index))
        )
        # Parts that carry the same figure repeat that of the place they belong to.
        figures = largest[counted]
        return float(np.unique(figures).sum()) if figures.all() else None


class _Column:
    def __init__(self, place: _PlaceRows, choice: ColumnChoice) -> None:
        self.place, self.choice = place, choice
        layout, table = place.layout, place.table
        self.is_flow = layout.request.is_flow(choice)
        if choice.kind in ("new", "current"):
            check_kind(choice.role, choice.column, choice.kind == "new", self.is_flow)
        index = table.index(choice.column)
        numbers = table.numbers(index, layout.decimal_mark(index))
        if np.isnan(numbers).all():
            raise no_values(choice)
        if not self.is_flow and (numbers < 0).any():
            problem = tr("is negative, which a number of people present cannot be.")
            raise table.bad_cell(int((numbers < 0).argmax()), index, problem)
        self.notes, self.steps = list(place.notes), list[Message]()
        self.findings = reading_checks.marked_rows(
            table, index, choice, place.calendar, place.moment
        )
        slots = Slots(layout, place.parts.of_row, place.moment, place.calendar)
        arranged = slots.arranged(numbers, choice, self.findings, self.steps)
        if np.isnan(arranged).all():
            raise InputError(
                "all_repeated",
                "Every time in “{name}” has several rows. Pick the rows of one place, or add them.",
                name=table.name,
            )
        self.arranged = arranged
        self.counted = place.parts.counted(arranged, self.notes)
        self.in_a_group = np.zeros_like(self.counted)
        self.flow = Flow(
            choice, index, place.said_kind or table.sense(index), arranged[self.counted]
        )

    def extract(self, kind: str) -> Extract:
        place, choice, calendar = self.place, self.choice, self.place.calendar
        if choice.kind is None:
            self.notes.append(reading_note(choice, kind))
        by_part, restarted = self._without_restarts(self.flow.values, kind)
        self._note_restarts(restarted)
        values, is_partial = add_up(by_part, is_carried=kind != "new")
        self.findings += reading_checks.partial_sums(choice, calendar, is_partial)
        if self.is_flow and kind == "new":
            self.findings += reading_checks.rolling_sums(choice, calendar)
        if self.is_flow:
            series = calendar.flow(choice, kind, values, self.notes)
        else:
            series = Series(choice.role, choice.column, choice.kind or kind, values, calendar.times)
        parts = self._kept_apart(series, kind)
        if parts:  # The rows beside a total are used after all.
            self.notes = [note for note in self.notes if note.code != "subtotal"]
        return Extract(
            calendar,
            series,
            place.layout,
            place.rows[(self.counted | self.in_a_group)[place.parts.of_row]],
            place.layout.time_columns,
            added_over=place.splitting if self.counted.sum() > 1 else [],
            population=place.population(self.counted),
            notes=self.notes,
            findings=self.findings,
            steps=self.steps,
            parts=parts,
        )

    def _without_restarts(self, by_part: Floats, kind: str) -> tuple[Floats, Floats]:
        """With what had to be added to make each running total go on."""
        if not self.is_flow or kind == "new":
            return by_part, np.zeros_like(by_part)
        totals = with_renamed_joined(by_part)
        unwound = as_one_total(replace(self.flow, values=totals), kind, self.place.calendar.years)
        return unwound, unwound - totals

    def _kept_apart(self, whole: Series, kind: str) -> dict[str, Series]:
        place, by = self.place, self.place.layout.by
        if by is None:
            return {}
        has_row = np.zeros(self.arranged.shape, dtype=bool)
        has_row[place.parts.of_row, place.moment] = True
        is_blank_for_all = np.isnan(self.arranged).all(axis=0)
        omits_zeros = not (self.arranged == 0).any()
        found = {}
        own = kept_apart.parts_by_label(place.parts, place.table, by, self.arranged, self.counted)
        for label, parts in own.items():
            self.in_a_group |= parts
            by_part, _ = self._without_restarts(self.arranged[parts], kind)
            values, _ = add_up(by_part, is_carried=kind != "new")
            if omits_zeros:
                is_given = np.asarray(has_row[parts].any(axis=0) | is_blank_for_all)
                is_running = self.is_flow and kind != "new"
                values = kept_apart.with_omitted_zeros(values, is_given, is_running)
                if (values == 0).any():
                    header = place.table.headers[by]
                    self.notes.append(kept_apart.omitted_zeros_note(self.choice.column, header))
            found[label] = kept_apart.part_like(whole, place.calendar, values)
        return found

    def _note_restarts(self, added: Floats) -> None:
        calendar = self.place.calendar
        carried = np.fmax.accumulate(np.nan_to_num(added), axis=1).sum(axis=0)
        if len(times := calendar.times[np.diff(carried, prepend=0) > 0]):
            self.notes.append(
                message(
                    "restarts",
                    "The total in “{column}” starts again from zero on {times}.",
                    column=self.choice.column,
                    times=listing((time_text(time, calendar.is_dated) for time in times), 3),
                )
            )
