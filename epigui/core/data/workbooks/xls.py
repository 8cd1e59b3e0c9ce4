"""Excel's workbooks from before 2007."""

import io
import re
from datetime import time, timedelta
from typing import Any

import numpy as np
import xlrd

from epigui.core.base.encoding import named_encoding
from epigui.core.data.cells import Cell
from epigui.core.data.grid import SERIAL_ORIGIN
from epigui.core.data.workbooks.sheets import ORIGIN_1904, Sheet, Workbook, sheet_of

_FILLED = (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN)


def _dated(book: Any, cell: Any) -> Cell:
    pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    try:
        if re.search(r"(?i)\[(h+|m+|s+)\]", pattern):
            return str(timedelta(days=cell.value))
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    except (OverflowError, ValueError):
        return float(cell.value)
    if 0 <= cell.value < 1:
        return str(moment.time())
    return str(moment.date() if moment.time() == time() else moment)


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _dated(book, cell)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return str(cell.value) if cell.ctype == xlrd.XL_CELL_TEXT else float(cell.value)


def open_xls(content: bytes) -> Workbook:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),  # It would print among a command's results.
        encoding_override=named_encoding.get(),  # Only Excel 95 and earlier use a code page.
        formatting_info=True,  # For the merged cells.
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # A harmless fault of some exporters.
    )

    def sheet(name: str) -> Sheet:
        found = book.sheet_by_name(name)
        rows, columns, cells = [], [], []
        for row in range(found.nrows):
            for column, kind in enumerate(found.row_types(row)):
                if kind in _FILLED:
                    rows.append(row)
                    columns.append(column)
                    cells.append(_cell(book, found.cell(row, column)))
        merged = [(top, left, end - 1, stop - 1) for top, end, left, stop in found.merged_cells]
        book.unload_sheet(name)
        return sheet_of(name, np.array(rows, np.int32), np.array(columns, np.int32), cells, merged)

    origin = ORIGIN_1904 if book.datemode else SERIAL_ORIGIN
    return Workbook(tuple(book.sheet_names()), origin, sheet)
