"""OpenDocument spreadsheets.

The libraries make a full rectangle of every sheet as they open the file, which one far cell
turns into gigabytes. Here the XML is streamed, and empty cells are only counted.
"""

from array import array
from dataclasses import dataclass, field
from datetime import date
from typing import IO
from xml.parsers import expat

import numpy as np

from epigui.core.base.progress import Progress
from epigui.core.data.cells import Cell
from epigui.core.data.grid import SERIAL_ORIGIN, Area
from epigui.core.data.workbooks.sheets import Sheet, Workbook, sheet_of, too_far

_MOST_CELLS = 10_000_000  # A few bytes can repeat a value all over a sheet.
_CELLS = ("table:table-cell", "table:covered-table-cell")
# Their text and their tables are not the sheet's.
_ASIDES = ("office:annotation", "table:dde-links", "table:tracked-changes", "table:shapes", "draw:")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


@dataclass
class _Table:
    rows: "array[int]" = field(default_factory=lambda: array("i"))
    columns: "array[int]" = field(default_factory=lambda: array("i"))
    cells: list[Cell] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    overflow: tuple[int, int] | None = None  # The cell at which it grew too large.


def _value(attributes: dict[str, str], paragraphs: list[str]) -> Cell:
    if "office:value" in attributes and attributes.get("office:value-type") != "string":
        return float(attributes["office:value"])
    if "office:date-value" in attributes:
        return attributes["office:date-value"].removesuffix("T00:00:00").replace("T", " ")
    if "office:boolean-value" in attributes:
        return attributes["office:boolean-value"].capitalize()
    return attributes.get("office:string-value", "\n".join(paragraphs))


class _Content:
    """Collects the tables from the parser's events."""

    def __init__(self) -> None:
        self.tables: dict[str, _Table] = {}
        self.serial_origin = SERIAL_ORIGIN
        self._table = _Table()
        self._row = self._column = self._repeats = self._aside_depth = 0
        self._runs: list[tuple[range, Cell]] = []  # The row's values, each with its columns.
        self._attributes: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._aside_depth or tag.startswith(_ASIDES):
            self._aside_depth += 1
        elif tag in _CELLS:
            self._attributes, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self.text(_SPACES[tag])
        elif tag == "table:table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._column, self._runs = 0, []
        elif tag == "table:table":
            self._table, self._row = _Table(), 0
            self.tables[attributes.get("table:name", str(len(self.tables) + 1))] = self._table
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self.serial_origin = date.fromisoformat(attributes["table:date-value"][:10])

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._aside_depth:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._aside_depth:
            self._aside_depth -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()

    def _end_cell(self) -> None:
        attributes, row, column = self._attributes, self._row, self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        if (value := _value(attributes, self._paragraphs)) != "":
            self._runs.append((range(column, self._column), value))
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height * width > 1:
            self._table.merged.append((row, column, row + height - 1, column + width - 1))

    def _end_row(self) -> None:
        table, rows = self._table, range(self._row, self._row + self._repeats)
        self._row = rows.stop
        filled = sum(len(columns) for columns, _ in self._runs)
        if not filled or table.overflow:
            return
        if len(table.cells) + filled * len(rows) > _MOST_CELLS:
            table.overflow = rows[-1], self._runs[-1][0].stop - 1
            return
        for row in rows:
            table.rows.extend([row] * filled)
            for columns, value in self._runs:
                table.columns.extend(columns)
                table.cells.extend([value] * len(columns))


def open_ods(xml: IO[bytes], name: str, progress: Progress) -> Workbook:
    content, parser = _Content(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    while chunk := xml.read(1_000_000):
        progress.update(0.0)
        parser.Parse(chunk)
    parser.Parse(b"", True)

    def sheet(wanted: str) -> Sheet:
        table = content.tables[wanted]
        if table.overflow:
            raise too_far(name, wanted, *table.overflow)
        rows, columns = np.asarray(table.rows, np.int32), np.asarray(table.columns, np.int32)
        return sheet_of(wanted, rows, columns, table.cells, table.merged)

    return Workbook(tuple(content.tables), content.serial_origin, sheet)
