"""A class's marks as CSV, or as a workbook that has the answers too."""

import io
from pathlib import Path

from epigui.core.base.direction import undirected
from epigui.core.base.language import current
from epigui.core.base.messages import mark, require_one_of, tr
from epigui.core.base.outputs import write_output
from epigui.core.classroom.marking import Marking
from epigui.report.blocks import Sheet
from epigui.report.results.marks import marks_sheets
from epigui.report.writers.csv_writer import csv_bytes

MARKS_FORMATS = {".xlsx": mark("Excel workbook"), ".csv": mark("CSV table")}
_WIDEST = 60


def _workbook_bytes(sheets: tuple[Sheet, ...]) -> bytes:
    """Text is only ever written as a string: no formula, no link, and an ID keeps its zeros."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    bold, top = book.add_format({"bold": True}), book.add_format({"valign": "top"})
    words = book.add_format({"valign": "top", "text_wrap": True, "num_format": "@"})
    for sheet in sheets:
        page = book.add_worksheet(sheet.name)
        page.freeze_panes(1, 1)
        if current().is_right_to_left:
            page.right_to_left()
        for column, (title, values) in enumerate(sheet.columns.items()):
            longest = max(len(text) for text in (title, *values) if isinstance(text, str))
            page.set_column(column, column, min(longest + 3, _WIDEST))
            page.write_string(0, column, title, bold)
            for line, value in enumerate(values, start=1):
                if isinstance(value, str):
                    text = undirected(value).encode(errors="replace").decode()
                    page.write_string(line, column, text, words)
                elif value is not None:
                    page.write_number(line, column, value, top)
    book.close()
    return content.getvalue()


def check_marks_name(path: Path) -> None:
    require_one_of(tr("kind of table"), path.suffix.lower(), MARKS_FORMATS)


def write_marks(marking: Marking, path: Path) -> None:
    check_marks_name(path)
    sheets = marks_sheets(marking)
    is_csv = path.suffix.lower() == ".csv"
    write_output(path, csv_bytes(sheets[0]) if is_csv else _workbook_bytes(sheets))
