"""One reading of a source: at each fork, the way that the ledger takes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, message, phrase
from epigui.core.data.accounting import account_of
from epigui.core.data.counts import usual_interval
from epigui.core.data.dataset import Dataset, Finding
from epigui.core.data.duplicates import DUPLICATES
from epigui.core.data.evidence import Ledger, OpenChoice
from epigui.core.data.extraction import Extract
from epigui.core.data.group_columns import GROUP, groups_down
from epigui.core.data.hemispheres import hemisphere_read
from epigui.core.data.imported import with_imported_among_cases
from epigui.core.data.kept_apart import joined_parts
from epigui.core.data.late_reports import suspicions
from epigui.core.data.layout import Layout
from epigui.core.data.line_list import count_rows
from epigui.core.data.place_rows import extract_counts
from epigui.core.data.places import matching_rows, spelling
from epigui.core.data.populations import with_national_population
from epigui.core.data.proposals import Proposal, role_order
from epigui.core.data.provenance import Provenance, attach
from epigui.core.data.quality import GUESS
from epigui.core.data.report_dates import sum_reports
from epigui.core.data.request import BY_COLUMNS, EVERY_PLACE, ColumnChoice, DataRequest
from epigui.core.data.roles import chosen_columns
from epigui.core.data.source import Source
from epigui.core.data.statement import kind_words, role_words
from epigui.core.data.table import DataTable, unknown_column
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import dates_an_event, names_a_report, names_onset, says_a_case


def count_layouts(source: Source, request: DataRequest, ledger: Ledger) -> list[Layout]:
    """The layouts of the tables that hold counts, not just populations."""
    layouts = [Layout(table, request, ledger) for table in _tables(source, request)]
    if request.by == BY_COLUMNS and all(layout.by is None for layout in layouts):
        layouts = _with_groups_down(source, layouts)
    with_counts = [layout for layout in layouts if not layout.is_population_list]
    if not with_counts and not request.columns:
        raise InputError(
            "only_population",
            "“{name}” lists populations, not counts over time. Open it together with the counts.",
            name=source.name,
        )
    return with_counts or layouts


def _with_groups_down(source: Source, layouts: list[Layout]) -> list[Layout]:
    tables = [groups_down(layout) for layout in layouts]
    if not any(tables):
        raise InputError(
            "no_group_columns",
            "The headers of “{name}” are not groups. Name the column that holds the groups.",
            name=source.name,
        )
    return [
        Layout(table, replace(layout.request, by=GROUP), layout.ledger) if table else layout
        for layout, table in zip(layouts, tables, strict=True)
    ]


def _tables(source: Source, request: DataRequest) -> list[DataTable]:
    """A file is taken as it stands if the user names a column that was rearranged away."""
    named = [choice.column for choice in request.columns or ()]
    named += [request.time] if request.time else []
    lost = [name for name in named if all(t.find(name) is None for t in source.tables)]
    tables = list(source.tables)
    for original in source.originals:
        own = [table for table in tables if table.name == original.name]
        if request.layout == "list" or any(original.find(name) is not None for name in lost):
            tables = [original, *(table for table in tables if table not in own)]
        elif len(own) > 1:
            picked = _picked(original, own, request.where)
            tables = (
                [*picked, *(table for table in tables if table not in own)]
                if picked != own
                else tables
            )
    return tables


def _picked(
    original: DataTable, split: list[DataTable], where: Mapping[str, str]
) -> list[DataTable]:
    """Where the user picks by the very column that a table was split into series by."""
    for header, wanted in where.items():
        index = split[0].find(header)
        if index is None:
            continue
        own = [{spelling(cell) for cell in table.samples[index]} for table in split]
        if all(len(names) == 1 for names in own) and len(set().union(*own)) == len(split):
            chosen = [t for t, names in zip(split, own, strict=True) if spelling(wanted) in names]
            return chosen or ([original] if split[0].origins is None else split)
    return split


def assembled(
    source: Source, whole_layouts: list[Layout], request: DataRequest
) -> tuple[Dataset, tuple[ColumnChoice, ...]]:
    """Before any window or remedy, and with the columns that were chosen."""
    whole = {layout.at_place(request.where): layout for layout in whole_layouts}
    layouts = list(whole)
    if request.reported is not None and all(layout.reported is None for layout in layouts):
        raise unknown_column(request.reported, *(layout.table for layout in layouts))
    if request.by is not None and all(layout.by is None for layout in layouts):
        raise unknown_column(request.by, *(layout.table for layout in layouts))
    chosen = chosen_columns(layouts, request)
    _check_by(chosen)
    extracts = _extracts(chosen)
    data = _joined(source, extracts, request, extracts[0].layout.times.unit)
    data = with_imported_among_cases(data)
    data = with_national_population(data, list({whole[one.layout] for one in chosen}))
    # Before any window: only the file's own last days can be incomplete.
    dated_by = _event_dates(extracts)
    data = replace(
        data,
        findings=(*data.findings, *_guesses(data, chosen), *suspicions(data, dated_by)),
        is_by_onset=names_onset(dated_by.get("cases", "")),
        account=account_of(source, extracts, whole, request.by),
        hemisphere=hemisphere_read(extracts[0], whole[extracts[0].layout]),
    )
    attach(Provenance(source, request, tuple((e, whole[e.layout]) for e in extracts)), data)
    return data, tuple(one.choice for one in chosen)


def _check_by(chosen: list[Proposal]) -> None:
    for one in chosen:
        layout = one.layout
        is_counted = layout.by == layout.table.find(one.choice.column) and not layout.is_line_list
        if layout.by is not None and (is_counted or layout.by in layout.time_columns):
            raise InputError(
                "by_is_no_label",
                "“{column}” holds times or counts, so it cannot keep groups apart.",
                column=layout.table.headers[layout.by],
            )


def _extracts(chosen: list[Proposal]) -> list[Extract]:
    by_role: dict[str, Extract] = {}
    for layout in dict.fromkeys(one.layout for one in chosen):
        choices = [one.choice for one in chosen if one.layout is layout]
        if layout.is_line_list:
            case_column = min(choices, key=lambda choice: role_order(choice.role)).column
            extracts = [count_rows(layout, choice, case_column) for choice in choices]
        elif layout.reported is not None:
            extracts = [sum_reports(layout, choice) for choice in choices]
        else:
            _refuse_unnamed_reports(layout)
            extracts = extract_counts(layout, choices)
        by_role |= {extract.series.role: extract for extract in extracts}
    return [by_role[one.choice.role] for one in chosen]


def _refuse_unnamed_reports(layout: Layout) -> None:
    """A table with rows for several reports of each day cannot be read as one row a day."""
    table = layout.table
    if any(step.finding == DUPLICATES for step in layout.request.steps):
        return
    for index in set(date_columns(table)) - set(layout.time_columns):
        if names_a_report(table.headers[index]):
            rows = layout.rows
            moments, which = layout.moments[rows], table.distinct(index)[1][rows]
            pairs = np.unique(moments * (which.max() + 1) + which)
            if len(pairs) > 1.5 * len(np.unique(moments)):
                raise OpenChoice(
                    "which_reported",
                    "“{name}” has several rows for each time, by “{column}”. Name that column as "
                    "the date of report.",
                    name=table.name,
                    column=table.headers[index],
                ).offering(
                    [
                        (
                            phrase("“{column}”", column=table.headers[index]),
                            {"reported": table.headers[index]},
                        )
                    ]
                )


def _event_dates(extracts: list[Extract]) -> dict[str, str]:
    """For each role that is counted by the date of an event, the header that says so."""
    found = {}
    for extract in extracts:
        own, layout = extract.series.column, extract.layout
        times = [layout.table.headers[index] for index in extract.time_columns]
        dating = [header for header in times if dates_an_event(header, holds_dates=True)]
        is_by_report = layout.is_line_list or any(map(names_a_report, times))
        if dates_an_event(own, holds_dates=False) and not is_by_report:
            dating.append(own)
        if dating:
            found[extract.series.role] = dating[0]
    return found


def _guesses(data: Dataset, chosen: list[Proposal]) -> list[Finding]:
    found = []
    for one in chosen:
        if one.is_guess:
            text = message(
                GUESS,
                "The name “{column}” was not understood, so its numbers are taken as {role} "
                "({kind}). Say what they count.",
                column=one.choice.column,
                role=role_words(one.choice.role),
                kind=kind_words(data.get(one.choice.role).kind),
            )
            found.append(Finding(text, one.choice.role))
    layout = chosen[0].layout
    if layout.times.is_guess:
        text = message(
            "time_guess",
            "The header “{column}” was not understood, so its numbers are taken as days. Say "
            "which column is the time, or its unit.",
            column=layout.table.headers[layout.time_columns[-1]],
        )
        found.append(Finding(text, chosen[0].choice.role))
    return found


def _joined(
    source: Source, extracts: list[Extract], request: DataRequest, unit: str | None
) -> Dataset:
    calendar = extracts[0].calendar
    if any(extract.calendar.is_dated != calendar.is_dated for extract in extracts):
        raise InputError("mixed_times", "Some of the files have dates and others plain numbers.")
    if calendar.is_dated and request.time_unit not in (None, "day"):
        raise InputError(
            "unit_with_dates", "With dates, rates are per day: a time unit is for numeric times."
        )
    times = np.unique(np.concatenate([extract.calendar.times for extract in extracts]))
    notes = {note.text: note for extract in extracts for note in extract.notes}
    populations = [source.population, *(e.population for e in extracts)]
    place = [v for v in request.where.values() if v != EVERY_PLACE and not says_a_case(v)]
    parts = [
        {label: s.on(times, e.calendar.times, e.calendar.interval) for label, s in e.parts.items()}
        for e in extracts
    ]
    return Dataset(
        name=", ".join(place) or source.name,
        times=times,
        series=tuple(e.series.on(times, e.calendar.times, e.calendar.interval) for e in extracts),
        interval=calendar.interval if len(times) == len(calendar.times) else usual_interval(times),
        calendar=calendar.is_dated,
        time_unit="day" if calendar.is_dated else request.time_unit or unit or "day",
        population=next(filter(None, populations), None) or _listed_population(source, request),
        source=source.citation or source.name,
        notes=tuple(notes.values()),
        truth=source.truth,
        incomplete=request.incomplete,
        last_report=max(
            (e.last_report for e in extracts if e.last_report is not None), default=None
        ),
        steps=(*source.steps, *{s.text: s for e in extracts for s in e.steps}.values()),
        findings=tuple(finding for extract in extracts for finding in extract.findings),
        parts=joined_parts(parts),
    )


def _listed_population(source: Source, request: DataRequest) -> float | None:
    """From a separate list of populations: the largest row of the place is the whole of it."""
    for table in source.tables:
        layout = Layout(table, request)
        if layout.is_population_list and layout.population is not None and request.where:
            values = table.take(matching_rows(table, request.where)).numbers(layout.population)
            return float(np.nan_to_num(values).max()) or None
    return None
