"""Read many places of one source, each as if it were read alone.

Most of a reading's work is on the whole file: its times, its layout, the columns that tell places
apart. That is done once here. A place that leaves the reader any doubt goes to the reader itself.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Bools, Ints
from epigui.core.base.messages import InputError, Message
from epigui.core.data.assembly import assembled, count_layouts
from epigui.core.data.cells import Cell
from epigui.core.data.cleaning import cleaned, cut
from epigui.core.data.dataset import Dataset
from epigui.core.data.evidence import CLEAR, Ledger
from epigui.core.data.layout import Layout
from epigui.core.data.places import SEVERAL, spelling
from epigui.core.data.reader import read
from epigui.core.data.request import ACTIVE, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.table import DataTable
from epigui.core.data.times import parse_time
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.places.naming import chosen_places, is_same_column, places_in
from epigui.core.places.spec import PlaceData

# What a layout finds without regard to the place that is asked for.
_OF_THE_WHOLE_FILE = (
    *("time_columns", "times", "moments", "not_labels", "kind_labels", "splitting", "counts"),
    *("is_line_list", "places_across", "odds_of_totals"),
)


class _IndexedTable(DataTable):
    """Remembers what it has found in each column, since every place asks the same."""

    @cached_property
    def _distinct(self) -> dict[int, tuple[list[Cell], Ints]]:
        return {}

    def distinct(self, index: int) -> tuple[list[Cell], Ints]:
        if index not in self._distinct:
            self._distinct[index] = super().distinct(index)
        return self._distinct[index]

    def take(self, rows: Bools | Ints) -> DataTable:
        """A few rows of very many are picked much faster by number."""
        return super().take(np.flatnonzero(rows) if rows.dtype == bool else rows)


@dataclass(frozen=True, eq=False)
class _PlaceLayout(Layout):
    lacks_blanks: dict[int, bool] = field(default_factory=dict)  # Shared by a table's places.

    def has_places_without_blank(self, index: int) -> bool:
        if index not in self.lacks_blanks:
            self.lacks_blanks[index] = super().has_places_without_blank(index)
        return self.lacks_blanks[index]


def _is_beyond_doubt(ledger: Ledger) -> bool:
    """Whether every other way at every fork is too doubtful for the reader to try it."""
    return all(
        option.doubt >= ledger.doubt + CLEAR
        for fork in ledger.forks.values()
        for option in fork.options
        if option is not fork.option
    )


class _PlaceReader:
    def __init__(self, source: Source) -> None:
        tables = (
            _IndexedTable(**{f.name: getattr(table, f.name) for f in fields(table)})
            for table in source.tables
        )
        self._source = replace(source, tables=tuple(tables))
        self._whole: dict[DataTable, _PlaceLayout] = {}

    def _layout(self, table: DataTable, request: DataRequest, ledger: Ledger) -> Layout:
        if table not in self._whole:
            self._whole[table] = _PlaceLayout(table, request)
        whole = self._whole[table]
        layout = replace(whole, request=request, ledger=ledger)
        vars(layout).update({name: getattr(whole, name) for name in _OF_THE_WHOLE_FILE})
        ledger.forks |= whole.ledger.forks
        return layout

    def _plainly(self, request: DataRequest) -> Dataset | None:
        """None unless there is just one way to read it."""
        ledger = Ledger()
        tables = [layout.table for layout in count_layouts(self._source, request, Ledger())]
        layouts = [self._layout(table, request, ledger) for table in tables]
        data, _ = assembled(self._source, layouts, request)
        if not _is_beyond_doubt(ledger):
            return None
        window = (request.first, request.last)
        ends = (None if text is None else parse_time(text, data.calendar) for text in window)
        return cleaned(cut(data, *ends), request.steps)

    def read(self, request: DataRequest, may_share: bool) -> Dataset:
        if may_share:
            with suppress(InputError):  # The reader may find another way, or else says why not.
                if data := self._plainly(request):
                    return data
        return read(self._source, request)


def _where(source: Source, request: DataRequest, column: str) -> dict[str, str]:
    """With the column under this name, however the request names it."""
    pairs = request.where.items()
    return {column if is_same_column(source, h, column) else h: name for h, name in pairs}


def request_for(source: Source, request: DataRequest, column: str, name: str) -> DataRequest:
    """That of one place."""
    return replace(request, where=_where(source, request, column) | {column: name})


def read_in_turn(
    source: Source, request: DataRequest, column: str, names: Sequence[str]
) -> Iterator[tuple[str, Dataset | Message]]:
    """Each place's data, or why there are none."""
    derives_active = any(choice.column == ACTIVE for choice in request.columns or ())
    reader = _PlaceReader(source)
    is_request_checked = False  # By the reader, on the first place that it can read.
    for name in names:
        may_share = is_request_checked and not derives_active and SEVERAL not in name
        try:
            data = reader.read(request_for(source, request, column, name), may_share)
        except InputError as error:
            yield name, error.message
        else:
            is_request_checked = True
            yield name, data


def read_places(
    source: Source, request: DataRequest, column: str, wanted: Sequence[str] = ()
) -> PlaceData:
    """`wanted` has names, or several as "A+B". Without any, every place is read."""
    names = chosen_places(places_in(source, request, column), wanted)
    return PlaceData(column, dict(read_in_turn(source, request, column, names)))


def is_at(outbreak: Outbreak, request: DataRequest, column: str, name: str) -> bool:
    """Whether it is this place of its source, when the request picks by the other columns."""
    source = outbreak.reading.source
    own, wanted = (
        {header: spelling(value) for header, value in _where(source, one, column).items()}
        for one in (outbreak.reading.request, request_for(source, request, column, name))
    )
    return own == wanted
