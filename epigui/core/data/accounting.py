"""Which rows and columns of its files a reading used."""

import numpy as np

from epigui.core.base.arrays import Ints
from epigui.core.data.cells import shown
from epigui.core.data.dataset import Account
from epigui.core.data.extraction import Extract
from epigui.core.data.grid import renumbered
from epigui.core.data.kept_apart import age_unit_column
from epigui.core.data.layout import Layout
from epigui.core.data.request import BY_COLUMNS
from epigui.core.data.source import Source
from epigui.core.data.wide import PLACE, picked


def account_of(
    source: Source, extracts: list[Extract], whole: dict[Layout, Layout], by: str | None
) -> Account:
    """As in the files, whichever tables were made of them.

    `whole` gives, for the layout of a chosen place, that of its whole table.
    """
    times = [e.layout.table.headers[index] for e in extracts for index in e.time_columns]
    added = [e.layout.table.headers[index] for e in extracts for index in e.added_over]
    used = {*times, *added, *(extract.series.column for extract in extracts)}
    for layout in {extract.layout for extract in extracts}:
        used |= _picking_columns(layout) | _columns_of_the_place(whole[layout], layout)
    apart = [e.layout.table.headers[e.layout.by] for e in extracts if e.layout.by is not None]
    tables = [layout.table for layout in whole.values()]
    headers = (header for table in tables for header in table.headers)
    return Account(
        time_columns=tuple(dict.fromkeys(times)),
        rows_used=_file_rows(
            [(e.layout.table.name, e.layout.table.rows[e.rows]) for e in extracts]
        ),
        rows_read=_file_rows([(table.name, table.rows) for table in tables]),
        added_over=tuple(dict.fromkeys(header for header in added if header not in apart)),
        unused_columns=tuple(dict.fromkeys(header for header in headers if header not in used)),
        listed=tuple(extract.series.role for extract in extracts if extract.counts_rows),
        unused_sheets=tuple(sheet for sheet in source.sheets if sheet != source.sheet),
        by=apart[0] if apart and by != BY_COLUMNS else by,
    )


def _file_rows(pieces: list[tuple[str, Ints]]) -> int:
    """From files' names with row numbers, which may repeat."""
    files = {name: [rows for own, rows in pieces if own == name] for name, _ in pieces}
    return sum(len(renumbered(np.concatenate(rows))[0]) for rows in files.values())


def _picking_columns(layout: Layout) -> set[str]:
    """Those that say which rows are of the place, of a series or of a kind, and the like."""
    table = layout.table
    naming = [i for i in table.textual if shown(table.samples[i][0]).strip() in table.headers]
    kinds = layout.kind_labels.index if layout.kind_labels else None
    columns = (
        *map(table.find, layout.request.where),
        *naming,
        kinds,
        layout.reported,
        layout.population,
        layout.by,
        None if layout.by is None else age_unit_column(table, layout.by),
    )
    return {table.headers[index] for index in columns if index is not None}


def _columns_of_the_place(whole: Layout, narrowed: Layout) -> set[str]:
    """Where places are across, and their columns were renamed or stacked."""
    if narrowed is whole:
        return set()
    table, where = whole.table, whole.request.where
    wanted = next(where[h] for h in where if h == PLACE or h not in narrowed.request.where)
    groups = picked(table, whole.places_across, wanted)
    return {table.headers[index] for own in groups.values() for index in own}
