"""Data that were read before their model was known."""

from dataclasses import replace

from epigui.core.data.counts import Calendar
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.evidence import CLEAR
from epigui.core.data.extraction import reading_note
from epigui.core.data.kept_apart import part_like
from epigui.core.data.kinds import odds_of_total
from epigui.core.data.request import ColumnChoice
from epigui.core.data.vocabulary import kind_of
from epigui.core.models.model import Model


def _is_total(series: Series) -> bool:
    said = kind_of(series.column)
    if series.kind == "total" or said == "new":
        return series.kind == "total"
    return odds_of_total(series.values) > (-CLEAR if said else 0)


def with_flows_of(model: Model, data: Dataset) -> Dataset:
    """With each column that the model takes for a flow read as one.

    Cleaning treats people present and flows differently, so cleaned data are left as they are,
    and a fit then asks for them to be read again.
    """
    is_cleaned = any(step.code != "window" for step in data.steps)
    has_holes = {finding.role for finding in data.findings if finding.code == "partial"}
    misread = {s.role for s in data.series if s.role in model.flows and not s.is_flow} - has_holes
    if is_cleaned or not misread:
        return data
    calendar, series = Calendar(data.times, data.calendar, None), []
    columns = {data.get(role).column for role in misread}
    notes = [n for n in data.notes if n.code != "column_read" or n.values["column"] not in columns]
    parts = {label: list(own) for label, own in data.parts.items()}
    for one in data.series:
        if one.role not in misread:
            series.append(one)
            continue
        choice = ColumnChoice(one.role, one.column)
        kind = "total" if _is_total(one) else "new"
        notes.append(reading_note(choice, kind))
        series.append(calendar.flow(choice, kind, one.values, notes))
        for label, part in data.parts_of(one.role).items():
            parts[label][parts[label].index(part)] = part_like(series[-1], calendar, part.values)
    return replace(
        data,
        series=tuple(series),
        parts={label: tuple(own) for label, own in parts.items()},
        notes=tuple(notes),
        uncleaned=None,
    )
