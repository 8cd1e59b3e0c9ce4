"""What there is to choose from in a source, with the dataset or the reason there is none."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from epigui.core.base.messages import InputError, Message
from epigui.core.data.by_options import by_options
from epigui.core.data.cells import key, shown
from epigui.core.data.dataset import Dataset
from epigui.core.data.dates import is_date
from epigui.core.data.layout import Layout
from epigui.core.data.places import labels
from epigui.core.data.proposals import column_options, proposals
from epigui.core.data.reader import Candidate, on_offer, weigh
from epigui.core.data.request import ACTIVE, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import names_different_things


@dataclass
class Survey:
    data: Dataset | None = None
    problem: Message | None = None
    candidates: tuple[Candidate, ...] = ()
    time_options: list[str] = field(default_factory=list)
    time: str = ""
    place_column: str = ""
    places: list[str] = field(default_factory=list)
    group_column: str = ""  # A second column that needs a choice.
    groups: list[str] = field(default_factory=list)
    is_line_list: bool = False
    columns: list[str] = field(default_factory=list)
    rows: DataTable | None = None  # The first file's, of the chosen place.
    report_options: list[str] = field(default_factory=list)  # Dates other than the counts' own.
    by_options: list[str] = field(default_factory=list)  # What may keep groups apart.


def survey(source: Source, request: DataRequest) -> Survey:
    weighing = weigh(source, request)
    found = Survey(
        weighing.data,
        weighing.problem.message if weighing.problem else None,
        on_offer(source, request, weighing),
    )
    with suppress(InputError):  # It is the weighing's problem too; what was found until then stays.
        if weighing.layouts:
            found.by_options = list(by_options(source, request, weighing.layouts))
            _add_options(found, weighing.layouts, request)
            found.rows = _chosen_rows(source.originals[0], weighing.layouts[0])
    return found


def _chosen_rows(original: DataTable, layout: Layout) -> DataTable:
    if layout.places_across or layout.table.name != original.name:
        return original
    return original.take(np.isin(original.rows, layout.table.rows[layout.rows]))


def _add_options(found: Survey, layouts: list[Layout], request: DataRequest) -> None:
    first, table = layouts[0], layouts[0].table
    found.time_options = [h for i, h in enumerate(table.headers) if i not in table.textual]
    # Names of months are text, but may be the time all the same.
    found.time_options += [table.headers[i] for i in first.time_columns if i in table.textual]
    found.time = table.headers[first.time_columns[-1]] if first.time_columns else ""
    dates = (i for i in date_columns(table) if i not in first.time_columns)
    found.report_options = [
        table.headers[i] for i in dates if any(is_date(shown(cell)) for cell in table.samples[i])
    ]
    found.is_line_list = first.is_line_list
    found.place_column, found.places = first.places() or ("", [])
    different = [
        i
        for i in first.open_to_choice(table, first.splitting)[1:]
        if names_different_things(table.sense(i))
    ]
    if different:
        found.group_column, found.groups = table.headers[different[0]], labels(table, different[0])
    elif others := [
        h for h in request.where if h != found.place_column and table.find(h) is not None
    ]:
        found.group_column, found.groups = others[0], labels(table, table.index(others[0]))
    options = (c for each in layouts for c in column_options(each.at_place(request.where)))
    found.columns = list(dict.fromkeys(options))
    recognised = {one.choice.role for each in layouts for one in proposals(each)}
    if {"cases", "recovered"} <= recognised and ACTIVE not in map(key, found.columns):
        found.columns.append(ACTIVE)
