"""A workbook to a grid: the choice of sheet, and the stray cells far from its table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Bools
from epigui.core.base.messages import Message, listing, message
from epigui.core.base.progress import Progress
from epigui.core.data.cells import Cell
from epigui.core.data.grid import Area, Codes, Grid, build_grid, check_size
from epigui.core.data.workbooks.sheets import Sheet, Workbook, address, too_far

# So many empty rows or columns part a stray cell from the table.
_ROW_GAP, _COLUMN_GAP = 1000, 50
_MOST_STRAYS = 50
_MOST_SPARSE_CELLS = 20_000_000  # In a rectangle that is nine tenths empty.


def _in_main_block(places: Codes, gap: int) -> Bools:
    """Whether each row or column is among the most cells that no such gap divides."""
    used = np.unique(places)
    blocks = np.searchsorted(used[1:][np.diff(used) > gap], places, side="right")
    return np.asarray(blocks == np.bincount(blocks, minlength=1).argmax())


def _in_table(sheet: Sheet) -> Bools:
    is_inside = _in_main_block(sheet.rows, _ROW_GAP)
    is_inside[is_inside] = _in_main_block(sheet.columns[is_inside], _COLUMN_GAP)
    return is_inside


def _kept_cells(sheet: Sheet) -> Bools:
    """All but a few that are far from the rest. Many far cells may be data, and stay."""
    is_inside = _in_table(sheet)
    few = min(max(3, is_inside.sum() / 10), _MOST_STRAYS)
    return is_inside if (~is_inside).sum() <= few else np.ones_like(is_inside)


def _size(sheet: Sheet) -> int:
    is_inside = _in_table(sheet)
    return len(np.unique(sheet.rows[is_inside])) * len(np.unique(sheet.columns[is_inside]))


def _check_extent(sheet: Sheet, is_kept: Bools, name: str) -> None:
    rows, columns = sheet.rows[is_kept], sheet.columns[is_kept] - sheet.columns[is_kept].min()
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    if height * width > max(_MOST_SPARSE_CELLS, 10 * len(rows)):
        farthest = ((rows + 1.0) * (columns + 1.0)).argmax()
        raise too_far(name, sheet.name, int(rows[farthest]), int(sheet.columns[is_kept][farthest]))
    check_size(name, height, width)


def _stray_notes(sheet: Sheet, is_kept: Bools, name: str) -> tuple[Message, ...]:
    if is_kept.all():
        return ()
    cells = map(address, sheet.rows[~is_kept].tolist(), sheet.columns[~is_kept].tolist())
    note = message(
        "stray_cells",
        "Left out as far from the table in “{name}”: cell {cells}.",
        name=name,
        cells=listing(cells),
    )
    return (note,)


def _merged_in(grid: Grid, areas: Sequence[Area], first_column: int) -> tuple[Area, ...]:
    """Those that start in the grid, cut at its edges."""
    height, width = grid.codes.shape
    shifted = ((t, left - first_column, b, right - first_column) for t, left, b, right in areas)
    return tuple(
        (top, left, min(bottom, height - 1), min(right, width - 1))
        for top, left, bottom, right in sorted(shifted)
        if top < height and 0 <= left < width
    )


def _reporting(
    rows: Iterable[Sequence[Cell]], height: int, progress: Progress
) -> Iterator[Sequence[Cell]]:
    for done, row in enumerate(rows):
        if not done % 1000:
            progress.update(done / height)
        yield row


def read_workbook(
    book: Workbook, name: str, wanted: str | None, progress: Progress
) -> tuple[Grid, str]:
    """With the name of the sheet: unless one is wanted, the first that is not a cover page."""
    sheets = []
    for candidate in [wanted] if wanted else book.names:
        progress.update(0.0)
        sheets.append(book.sheet(candidate))
    sizes = [_size(sheet) for sheet in sheets]
    sheet = next(s for s, size in zip(sheets, sizes, strict=True) if size >= max(sizes) / 3)
    if not len(sheet.rows):
        return build_grid(name, []), sheet.name
    is_kept = _kept_cells(sheet)
    _check_extent(sheet, is_kept, name)
    height = int(sheet.rows[is_kept].max()) + 1
    grid = build_grid(name, _reporting(sheet.read(is_kept), height, progress))
    grid = replace(
        grid,
        notes=_stray_notes(sheet, is_kept, name),
        serial_origin=book.serial_origin,
        merged=_merged_in(grid, sheet.merged, int(sheet.columns[is_kept].min())),
    )
    return grid, sheet.name
