"""Files opened and parsed once, ready to be read under any request."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from epigui.core.data.delimited import read_delimited
from epigui.core.data.examples import Example
from epigui.core.data.framing import frame
from epigui.core.data.grid import MAX_BYTES, Grid
from epigui.core.data.table import Table
from epigui.core.data.unfolding import unfold
from epigui.core.encoding import decode
from epigui.core.files import read_bytes
from epigui.core.messages import InputError
from epigui.core.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    originals: tuple[Table, ...]  # One a file, laid out as in the file.
    tables: tuple[Table, ...] = field(repr=False)
    citation: str = ""
    population: float | None = None


def from_grids(grids: Sequence[Grid]) -> Source:
    originals = tuple(frame(grid) for grid in grids)
    tables = tuple(table for original in originals for table in unfold(original))
    return Source(", ".join(grid.name for grid in grids), originals, tables)


def open_files(paths: Sequence[str | Path], progress: Progress = SILENT) -> Source:
    if not paths:
        raise InputError("no_files", "No data file was given.")
    grids = []
    for path in map(Path, paths):
        text = decode(read_bytes(path, MAX_BYTES), path.name)
        grids.append(read_delimited(text, path.name, progress))
    return from_grids(grids)


def open_example(example: Example) -> Source:
    source = open_files([example.path])
    return replace(
        source, name=example.title, citation=example.citation, population=example.population
    )
