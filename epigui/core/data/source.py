"""Files opened and parsed once, ready to be read under any request."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from epigui.core.base.encoding import decode, reading_as
from epigui.core.base.files import digest_of, read_bytes
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.cells import Cell
from epigui.core.data.data_frames import grid_of, is_data_frame
from epigui.core.data.dataset import Dataset, Truth
from epigui.core.data.delimited import read_delimited
from epigui.core.data.examples import Example
from epigui.core.data.formats import Opened, read_file
from epigui.core.data.framing import frame
from epigui.core.data.grid import MAX_BYTES, Grid, build_grid
from epigui.core.data.request import ColumnChoice, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.unfolding import unfold


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    originals: tuple[DataTable, ...]  # One a file, laid out as in the file.
    tables: tuple[DataTable, ...] = field(repr=False)
    citation: str = ""
    population: float | None = None
    paths: tuple[str, ...] = ()  # A saved project has none.
    sheets: tuple[str, ...] = ()  # The first file's other tables, where it holds several.
    sheet: str | None = None
    steps: tuple[Message, ...] = ()
    truth: Truth | None = None
    digests: tuple[str, ...] = ()  # Of the files, by which no export replaces them.
    encoding: str | None = None  # The code page that was guessed or named; None for Unicode.


def from_grids(grids: Sequence[Grid]) -> Source:
    originals = tuple(frame(grid) for grid in grids)
    tables = tuple(table for original in originals for table in unfold(original))
    return Source(", ".join(grid.name for grid in grids), originals, tables)


def _opened(path: Path, sheet: str | None, progress: Progress) -> tuple[Opened, str]:
    """With the file's digest."""
    content = read_bytes(path, MAX_BYTES)
    return read_file(content, path.name, sheet, progress), digest_of(content)


def open_files(
    paths: Sequence[str | Path],
    sheet: str | None = None,
    progress: Progress = SILENT,
    encoding: str | None = None,
) -> Source:
    """`encoding` is that of the files that are not Unicode; by default it is guessed."""
    if not paths:
        raise InputError("no_files", "No data file was given.")
    files = tuple(map(Path, paths))
    with reading_as(encoding):
        opened, digests = zip(*(_opened(path, sheet, progress) for path in files), strict=True)
    progress.update(1.0)
    source = from_grids([one.grid for one in opened])
    first = opened[0]
    if len(first.sheets) > 1:
        note = message(
            "sheet",
            "“{sheet}” is read. The file holds: {sheets}.",
            sheet=first.sheet,
            sheets=listing(first.sheets),
        )
        tables = tuple(replace(table, notes=(note, *table.notes)) for table in source.tables)
        source = replace(source, tables=tables, sheets=first.sheets, sheet=first.sheet)
    return replace(
        source,
        paths=tuple(str(path.absolute()) for path in files),
        digests=digests,
        encoding=next((one.encoding for one in opened if one.encoding), None),
    )


def open_tables(given: Sequence[Any], sheet: str | None = None) -> Source:
    """Files and pandas tables, in any mixture."""
    if not any(map(is_data_frame, given)):
        return open_files(given, sheet)
    grids = []
    for place, one in enumerate(given, start=1):
        if is_data_frame(one):
            grids.append(grid_of(one, "DataFrame" if len(given) == 1 else f"DataFrame {place}"))
        else:
            grids.append(_opened(Path(one), sheet, SILENT)[0].grid)
    return from_grids(grids)


def open_text(text: str, name: str) -> Source:
    """Text pasted from a spreadsheet."""
    return from_grids([read_delimited(decode(text.encode(errors="replace"), name).text, name)])


def open_rows(rows: Sequence[Sequence[Cell]], name: str, original: Source | None = None) -> Source:
    """Rows typed in, perhaps as changes to an original."""
    source = from_grids([build_grid(original.originals[0].name if original else name, rows)])
    if original is None:
        return source
    step = message("edited", "The table of “{name}” was edited by hand.", name=original.name)
    steps = (
        original.steps
        if any(s.code == "edited" for s in original.steps)
        else (*original.steps, step)
    )
    return replace(original, originals=source.originals, tables=source.tables, steps=steps)


def open_example(example: Example) -> Source:
    source = open_files([example.path])
    return replace(
        source, name=example.title, citation=example.citation, population=example.population
    )


def open_synthetic(data: Dataset) -> tuple[Source, DataRequest]:
    """Made-up data as a table like any other, and the request that reads it back."""
    columns = [data.times.tolist(), *(series.values.tolist() for series in data.series)]
    source = open_rows([["time", *data.roles], *zip(*columns, strict=True)], data.name)
    choices = tuple(ColumnChoice(s.role, s.role, s.kind) for s in data.series)
    source = replace(
        source, citation=data.source, population=data.population, truth=data.truth, steps=data.steps
    )
    return source, DataRequest(time="time", columns=choices, time_unit=data.time_unit)
