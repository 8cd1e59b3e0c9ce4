"""A report as a workbook: words, tables and figures on one sheet, then its numbers in full."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import date
from typing import Any

import xlsxwriter
from PIL import Image

from epigui.core.base.direction import first_direction, undirected, with_marks
from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.models.model import Model
from epigui.report.blocks import Sheet, Table, Value, shown
from epigui.report.composition import Items, Report, Text, printable
from epigui.report.equations import equations
from epigui.report.writers.decimals import pads, text_width
from epigui.report.writers.drawings import diagram_png, drawings

_MOST_ROWS = 1_048_575  # Below the header.
_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,2}(?:,\d{3})*|[1-9]\d*)(?:\.(\d+))?(%?)")
_DATE = re.compile(r"(?:19|20)\d\d-\d\d-\d\d")
_COLUMNS, _COLUMN_WIDTH, _WIDEST_COLUMN = 8, 20, 60
_ROW_HEIGHT = 18  # In points. Stated, since programs differ on the default.


class _WorkbookWriter:
    """Text is only ever written as a string, so that none becomes a formula or a link."""

    def __init__(self, content: io.BytesIO, is_rtl: bool) -> None:
        self.book = xlsxwriter.Workbook(content, {"in_memory": True})
        self._is_rtl, self._row = is_rtl, 0
        self._formats: dict[str, Any] = {}
        self._widths: dict[int, float] = {}
        self._page = self.book.add_worksheet(undirected(tr("Report")))
        self._page.set_column(0, 60, _COLUMN_WIDTH)
        self._page.hide_gridlines(2)
        self._page.set_landscape()
        self._page.fit_to_pages(1, 0)
        if is_rtl:
            self._page.right_to_left()

    def _format(self, **settings: object) -> Any:
        if (key := repr(settings)) not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **settings})
        return self._formats[key]

    def _way(self, text: str) -> dict[str, object]:
        side = "right" if self._is_rtl else "left"
        return {"reading_order": 2 if first_direction(text) else 1, "align": side}

    def say(self, text: str, gap: int = 0, size: int = 11, **style: object) -> None:
        self._row += gap
        look = self._format(text_wrap=True, font_size=size, **(self._way(text) | style))
        self._page.merge_range(self._row, 0, self._row, _COLUMNS - 1, "", look)
        self._page.write_string(self._row, 0, with_marks(printable(text)), look)
        # Excel does not fit the height of merged cells.
        lines = len(undirected(text)) * size // (11 * _COLUMNS * _COLUMN_WIDTH) + 1
        self._page.set_row(self._row, min(1.45 * size * lines, 409))
        self._row += 1

    def _fit_row(self, values: Sequence[Value]) -> None:
        """Not every program makes a row as high as its wrapped text."""
        lines = max(
            len(textwrap.wrap(undirected(shown(value)), int(self._widths.get(i, _COLUMN_WIDTH))))
            for i, value in enumerate(values)
        )
        self._page.set_row(self._row, min(16 * max(lines, 1), 409))

    def _widen(self, column: int, needed: float) -> None:
        """Excel shows a number that does not fit as ###, and breaks a word."""
        width = min(needed + 2, _WIDEST_COLUMN)
        if width > self._widths.get(column, _COLUMN_WIDTH):
            self._widths[column] = width
            self._page.set_column(column, column, width)

    def _cell(
        self, column: int, value: Value, is_number: bool, pad: str | None = None, **style: object
    ) -> None:
        text = shown(value)
        # Each is a blank as wide as its sign. Other signs may mean something in a format.
        room = "".join(f"_{sign}" for sign in re.sub(r"[^.,%() -]", "0", pad or ""))
        unbroken = [text + pad] if pad is not None else text.split()
        self._widen(column, max(map(text_width, unbroken), default=0.0))
        style |= {"align": "right"} if is_number or self._is_rtl else {}
        if is_number and (found := _NUMBER.fullmatch(text)):
            places = "#,##0" + ("." + "0" * len(found[1]) if found[1] else "") + found[2]
            if isinstance(value, str):
                value = float(text.strip("%").replace(",", "")) / (100 if found[2] else 1)
            self._page.write_number(
                self._row, column, value, self._format(num_format=places + room, **style)
            )
        else:
            style |= {"num_format": f"@{room}"} if room else {}
            look = self._format(text_wrap=True, **(self._way(text) | style))
            self._page.write_string(self._row, column, with_marks(printable(text)), look)

    def table(self, caption: str, table: Table) -> None:
        self.say(caption, 1, bold=True)
        header_pads, *row_pads = pads(table)
        self._fit_row(table.columns)
        for i, title in enumerate(table.columns):
            self._cell(i, title, i in table.numeric, header_pads[i], bold=True, top=2, bottom=1)
        for place, (values, padding) in enumerate(zip(table.rows, row_pads, strict=True), 1):
            self._row += 1
            rule = 2 * (place == len(table.rows))
            for i, value in enumerate(values):
                self._cell(i, value, i in table.numeric, padding[i], bottom=rule)
            self._fit_row(values)
        self._row += 1
        if table.note:
            self.say(table.note, size=9, font_color="#566070")

    def picture(self, png: bytes, description: str) -> None:
        """At its own size, on rows that are left empty for it."""
        self._row += 1
        image = Image.open(io.BytesIO(png))
        points = 72 * image.height / image.info["dpi"][1]
        settings = {
            "image_data": io.BytesIO(png),
            "description": printable(undirected(description)),
            "object_position": 2,  # It moves with its cells, and keeps its shape.
        }
        self._page.insert_image(self._row, 0, "figure.png", settings)
        for _ in range(math.ceil(points / _ROW_HEIGHT)):
            self._page.set_row(self._row, _ROW_HEIGHT)
            self._row += 1

    def numbers(self, name: str, sheet: Sheet, progress: Progress) -> None:
        length, day = max(map(len, sheet.columns.values())), self._format(num_format="yyyy-mm-dd")
        for part, first in enumerate(range(0, max(length, 1), _MOST_ROWS), start=1):
            page = self.book.add_worksheet(f"{name} {part}" if part > 1 else name)
            page.freeze_panes(1, 0)
            for i, (title, values) in enumerate(sheet.columns.items()):
                progress.update(0.9)
                page.set_column(i, i, min(max(len(title) + 2, 13), 40))
                page.write_string(0, i, printable(undirected(title)), self._format(bold=True))
                for line, value in enumerate(values[first : first + _MOST_ROWS], start=1):
                    if (
                        isinstance(value, str)
                        and title in ("time", "first", "last")
                        and _DATE.fullmatch(value)
                    ):
                        page.write_datetime(line, i, date.fromisoformat(value), day)
                    elif isinstance(value, str):
                        page.write_string(line, i, printable(undirected(value)))
                    elif value is not None and math.isinf(value):
                        page.write_string(line, i, str(value))
                    elif value is not None and not math.isnan(value):
                        page.write_number(line, i, float(value))


def report_bytes(report: Report, progress: Progress) -> bytes:
    content, pictures = io.BytesIO(), drawings(report, "png", progress)
    book = _WorkbookWriter(content, report.language.is_right_to_left)
    book.say(report.title, size=18, bold=True)
    if report.author:
        book.say(report.author)
    for piece in report.pieces:
        if isinstance(piece, Text) and piece.style in ("section", "heading"):
            book.say(piece.text, 1, 14 if piece.style == "section" else 11, bold=True)
        elif isinstance(piece, Text):
            book.say(piece.text)
        elif isinstance(piece, Items):
            book.say(piece.title, 1, bold=True)
            for text in piece.texts:
                alert = "#F2F2F2" if report.is_greyscale else "#FFF2D6"
                book.say(text, bg_color=alert if piece.are_warnings else "#FFFFFF")
        elif isinstance(piece, Model):
            book.picture(diagram_png(report, piece), piece.title)
            for line in equations(piece):
                book.say(line)
        elif isinstance(piece.block, Table):
            book.table(piece.caption, piece.block)
        else:
            book.picture(pictures[piece.block], piece.caption)
            book.say(piece.caption, bold=True)
    for place, sheets in enumerate(report.sheets, start=1):
        for sheet in sheets:
            book.numbers(
                f"{place} {sheet.name}" if len(report.sheets) > 1 else sheet.name, sheet, progress
            )
    book.book.close()
    return content.getvalue()
