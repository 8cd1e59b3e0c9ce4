"""A dataset, described."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.direction import isolated
from epigui.core.base.language import current
from epigui.core.base.messages import Message, coded, number, titled, tr
from epigui.core.base.units import TIME_UNITS, duration
from epigui.core.data.age_bands import bands_between
from epigui.core.data.dataset import Dataset, Series, role_title
from epigui.core.data.group_labels import ages_among
from epigui.core.data.quality import ENDINGS, is_daily
from epigui.core.data.remedies import to_weeks
from epigui.core.data.request import ACTIVE
from epigui.core.data.statement import statement
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Layer,
    Notices,
    Paragraph,
    Sheet,
    Table,
    Value,
    captioned,
)
from epigui.report.palette import colours_of, nth_colour
from epigui.report.results.compartments import time_label

_MOST_CURVES = 8
_MOST_DAYS = 120
_ROUTINE_NOTES = ("column_read", "columns_kept", "dates_across")
_GROUP_SHEET = "data_by_group"


def series_title(data: Dataset, role: str) -> str:
    series = data.get(role)
    if series.column == ACTIVE:
        return tr("Active cases")
    if series.is_flow or series.column == role:
        return role_title(role)
    return f"{series.column} ({role})"


def time_column(data: Dataset, times: Floats) -> Sequence[Value] | Floats:
    return [data.time_text(time) for time in times] if data.calendar else times


def moment(data: Dataset, time: float | None) -> str | float | None:
    return data.time_text(time) if data.calendar and time is not None else time


def moment_text(data: Dataset, time: float) -> str:
    """For a sentence, where a bare number would not read as a time."""
    if data.calendar:
        return data.time_text(time)
    return tr("time {time}").format(time=data.time_text(round(time, 2)))


def over_time(
    data: Dataset, title: str, y_label: str, layers: Sequence[Layer], tab: str = ""
) -> Figure:
    x_label = time_label(data.time_unit, data.calendar)
    return Figure(title, x_label, y_label, tuple(layers), data.calendar, tab=tab)


def _as_reported(data: Dataset, series: Series) -> list[Layer]:
    """For the rows that are a nowcast, the counts that they were made from."""
    if series.completeness is None:
        return []
    rows = series.completeness != 1
    times, nowcast = data.times[rows], series.values[rows]
    return [
        Layer("rings", times, nowcast, "blue", tr("Nowcast")),
        Layer("points", times, _reported(series)[rows], "ink", tr("Reported so far")),
    ]


def _reported(series: Series) -> Floats:
    counts = series.values * series.shares
    return counts if np.nansum(series.values % 1) else np.round(counts)


def data_figure(data: Dataset) -> Figure:
    layers = [
        Layer(
            "points",
            data.times,
            s.values,
            colours_of(data.roles)[s.role],
            series_title(data, s.role),
        )
        for s in data.series
    ]
    layers += [layer for series in data.series for layer in _as_reported(data, series)]
    return over_time(data, data.title, tr("People"), layers)


def extent_sentence(data: Dataset) -> str:
    text = tr("{count} rows from {first} to {last}.").format(
        count=f"{len(data.times):,}",
        first=data.time_text(data.times[0]),
        last=data.time_text(data.times[-1]),
    )
    return " ".join([text, *spacing_and_population(data)])


def reading_sentence(data: Dataset) -> str:
    """Also says from which columns the counts are, and their totals."""
    return " ".join([statement(data).text, *spacing_and_population(data)])


def spacing_and_population(data: Dataset) -> list[str]:
    sentences = []
    days = data.interval * TIME_UNITS[data.time_unit].days
    if len(data.times) > 1 and days != 1:
        sentences.append(tr("Rows are usually {interval} apart.").format(interval=duration(days)))
    if data.population:
        sentences.append(tr("Population {count}.").format(count=number(data.population)))
    return sentences


def checked_figures(data: Dataset) -> list[Figure]:
    """A figure for each series, with what was found in it marked."""
    figures = []
    for series in data.series:
        name = series_title(data, series.role)
        kind = "bars" if series.is_flow else "points"
        layers = [Layer(kind, data.times, series.values, colours_of(data.roles)[series.role], name)]
        layers += _as_reported(data, series)
        own = [f for f in data.findings if f.role == series.role]
        suspect = [t for f in own for t in (f.times[:1] if f.code in ENDINGS else f.times)]
        if (rows := np.isin(data.times, suspect)).any():
            heights = np.nan_to_num(series.values[rows])
            layers.append(Layer("rings", data.times[rows], heights, "ink", tr("Flagged")))
        figure = over_time(data, titled(data.title, name), name, layers, name)
        caption = tr("{series} over time").format(series=name)
        figures.append(captioned(figure, f"counts-{series.role}", caption))
    return figures


def group_title(label: str) -> str:
    """Among right-to-left text, "65+" would otherwise be turned round."""
    if not label:
        return tr("(blank)")
    return isolated(label) if current().is_right_to_left else label


def _curves(data: Dataset, role: str) -> dict[str, Floats]:
    """Few enough to tell apart: single years go into decades, and small groups into one."""
    parts = {label: part.values for label, part in data.parts_of(role).items()}
    names = {label: group_title(label) for label in parts}
    if len(parts) > _MOST_CURVES:
        decades = bands_between(range(10, 70, 10))
        ages = ages_among(parts, data.account.by if data.account else None)
        within = {x: d.name for x, band in ages.items() for d in decades if d.holds(band)}
        if ages and len(within) == len(ages):
            names = {x: group_title(within[x]) if x in within else tr("Others") for x in parts}
        else:
            by_size = sorted(parts, key=lambda label: -np.nansum(parts[label]))
            names |= dict.fromkeys(by_size[_MOST_CURVES - 1 :], tr("Others"))
    return {
        name: np.sum([parts[label] for label in parts if names[label] == name], axis=0)
        for name in sorted(dict.fromkeys(names.values()), key=tr("Others").__eq__)
    }


def group_figures(data: Dataset) -> list[Figure]:
    """Over many days the curves would hide each other, so flows are then shown by week."""
    figures = []
    for role in filter(data.parts_of, data.roles):
        name = series_title(data, role)
        is_weekly = data.get(role).is_flow and is_daily(data) and len(data.times) > _MOST_DAYS
        shown = to_weeks(data.only([role])) if is_weekly else data
        layers = [
            Layer("line", shown.times, values, nth_colour(place + 1), label)
            for place, (label, values) in enumerate(_curves(shown, role).items())
        ]
        y_label = tr("In a week") if is_weekly else name
        tab = tr("{series} by group").format(series=name)
        figure = over_time(data, titled(data.title, tab), y_label, layers, tab)
        figures.append(captioned(figure, f"groups-{role}", tab))
    return figures


def group_table(data: Dataset) -> Table:
    """A flow's sum and its share of the whole; a compartment's peak."""
    columns: dict[str, list[Value]] = {tr("Group"): [*map(group_title, data.parts)]}
    for role in filter(data.parts_of, data.roles):
        whole, name, parts = data.get(role), series_title(data, role), data.parts_of(role)
        sizes = [_size(parts.get(label)) for label in data.parts]
        if not whole.is_flow:
            columns[tr("{series}: peak").format(series=name)] = [*sizes]
            continue
        columns[name], everyone = [*sizes], _size(whole)
        columns[tr("{series}: share").format(series=name)] = [
            None if size is None or not everyone else f"{size / everyone:.1%}" for size in sizes
        ]
    rows = list(zip(*columns.values(), strict=True))
    return Table(
        tr("Counts by group"),
        tuple(columns),
        rows,
        numeric=(*range(1, len(columns)),),
        key="groups",
    )


def _size(series: Series | None) -> float | None:
    if series is None or np.isnan(series.values).all():
        return None
    return float(np.nansum(series.values) if series.is_flow else np.nanmax(series.values))


def group_sheet(data: Dataset) -> Sheet:
    """A row for each group and time."""
    missing = np.full(len(data.times), np.nan)
    columns: dict[str, Sequence[Value] | Floats] = {
        "time": time_column(data, np.tile(data.times, len(data.parts))),
        "group": [label for label in data.parts for _ in data.times],
    }
    for role in filter(data.parts_of, data.roles):
        parts = data.parts_of(role)
        columns[role] = np.concatenate(
            [parts[label].values if label in parts else missing for label in data.parts]
        )
    return Sheet(_GROUP_SHEET, columns)


def data_sheet(data: Dataset) -> Sheet:
    columns = {series.role: series.values for series in data.series}
    for series in data.series:
        if series.completeness is not None:
            columns[f"{series.role}_reported"] = _reported(series)
            columns[f"{series.role}_completeness"] = series.completeness
    return Sheet("data", {"time": time_column(data, data.times), **columns})


def findings_json(data: Dataset) -> dict[str, Any]:
    findings = [
        {
            **coded([f.message])[0],
            "series": f.role,
            "times": time_column(data, np.array(f.times)),
            "remedies": f.remedies,
        }
        for f in data.findings
    ]
    return {"warnings": findings, "steps": coded(data.steps)}


def notes_block(notes: Sequence[Message], title: str) -> Notices:
    """The short report does without those that only say which column is which."""
    telling = tuple(note for note in notes if note.code not in _ROUTINE_NOTES)
    return Notices(tuple(notes), title, abridged=Notices(telling, title))


def source_text(data: Dataset) -> str:
    is_from_python = re.fullmatch(r"DataFrame( \d+)?", data.source)
    return tr("A table given in Python") if is_from_python else tr(data.source)


def source_paragraph(data: Dataset) -> Paragraph:
    return Paragraph(source_text(data), tr("Source"))


def reading_paragraph(data: Dataset) -> Paragraph:
    """The short report has the source alone, as its method describes the data."""
    source = tr("Source: {source}").format(source=source_text(data))
    text = f"{reading_sentence(data)} {source}"
    return Paragraph(text, tr("Data"), abridged=source_paragraph(data))


def data_notices(data: Dataset) -> tuple[Block, ...]:
    findings = tuple(finding.message for finding in data.findings)
    return (
        Notices(findings, tr("Needs a look"), True, caption=tr("Warnings about the data")),
        Notices(data.steps, tr("Changes to the data")),
        notes_block(data.notes, tr("How the file was read")),
        source_paragraph(data),
    )


def describe_data(data: Dataset) -> Document:
    by_group: list[Block] = [*group_figures(data), group_table(data)] if data.parts else []
    blocks = (
        Paragraph(reading_sentence(data)),
        *checked_figures(data),
        *by_group,
        *data_notices(data),
    )
    sheets = (data_sheet(data), group_sheet(data)) if data.parts else (data_sheet(data),)
    return Document(data.title, blocks, sheets, optional_sheets=(_GROUP_SHEET,))
