"""Excel's zipped workbooks: xlsx, and its binary twin xlsb.

calamine reads the values, but makes a full rectangle of a sheet. So the places of the cells are
found first, and stray ones are taken out of the copy that it gets.
"""

import io
import posixpath
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, compress
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from epigui.core.base.arrays import Bools
from epigui.core.data.cells import Cell
from epigui.core.data.grid import SERIAL_ORIGIN, Area, cell_of
from epigui.core.data.workbooks.sheets import ORIGIN_1904, Sheet, Workbook

# A filled cell's row and column, where its value starts, and whence its end is sought.
Place = tuple[int, int, int, int]

_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:(row)|c)(?=[\s>/])(?:[^>]*?\sr=[\"']([A-Za-z]*)(\d+))?[^>]*>(?=(\s*<(?!/))?)"
)
_CELL_END = re.compile(rb"</(?:\w+:)?c\s*>")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+)(\d+):([A-Z]+)(\d+)")
# The types of xlsb's records.
_ROW, _VALUES, _PROPERTIES, _SHEET, _MERGED_AREA = 0, range(2, 12), 153, 156, 176


@cache
def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _xml_places(xml: bytes) -> Iterator[Place]:
    """A row or a cell that does not say where it is follows the one before."""
    row = column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        is_row, letters, digits, inside = found.groups()
        if is_row:
            row, column = int(digits) - 1 if digits else row + 1, -1
            continue
        row, column = (int(digits) - 1, _column(letters)) if letters else (row, column + 1)
        if inside and not found[0].endswith(b"/>"):
            yield row, column, found.end(), found.end()


def _records(content: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's type, its start, the start of its data, and its end."""
    at = 0
    while at < len(content):
        start, numbers = at, []
        for _ in ("type", "size"):  # Each in seven bits a byte, the lowest first.
            number = shift = 0
            while content[at] & 0x80:
                number, shift, at = number | (content[at] & 0x7F) << shift, shift + 7, at + 1
            numbers.append(number | content[at] << shift)
            at += 1
        yield numbers[0], start, at, at + numbers[1]
        at += numbers[1]


def _binary_places(content: bytes) -> Iterator[Place]:
    row = 0
    for kind, start, data, end in _records(content):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", content, data)
        elif kind in _VALUES:
            yield row, struct.unpack_from("<I", content, data)[0], start, end


def _xml_merged(xml: bytes) -> list[Area]:
    return [
        (int(top) - 1, _column(left), int(bottom) - 1, _column(right))
        for left, top, right, bottom in _MERGED.findall(xml)
    ]


def _binary_merged(content: bytes) -> list[Area]:
    starts = (data for kind, _, data, _ in _records(content) if kind == _MERGED_AREA)
    areas = (struct.unpack_from("<4I", content, start) for start in starts)
    return [(top, left, bottom, right) for top, bottom, left, right in areas]


def _xml_index(xml: bytes) -> tuple[dict[str, str], bool]:
    """The id of each sheet's part, and whether dates count from 1904."""
    book = ElementTree.fromstring(xml)
    ids = {
        sheet.attrib["name"]: next(v for key, v in sheet.attrib.items() if key.endswith("}id"))
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    }
    return ids, any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))


def _binary_index(content: bytes) -> tuple[dict[str, str], bool]:
    ids, is_1904 = {}, False
    for kind, _, data, end in _records(content):
        if kind == _PROPERTIES:
            is_1904 = bool(content[data] & 1)
        elif kind == _SHEET:  # Two numbers, then the id and the name, each after its length.
            id_end = data + 12 + 2 * struct.unpack_from("<I", content, data + 8)[0]
            name = content[id_end + 4 : end].decode("utf-16-le")
            ids[name] = content[data + 12 : id_end].decode("utf-16-le")
    return ids, is_1904


def _xml_value_end(xml: bytes, after: int) -> int:
    found = _CELL_END.search(xml, after)
    return found.start() if found else len(xml)


@dataclass(frozen=True)
class _Format:
    index: Callable[[bytes], tuple[dict[str, str], bool]]
    places: Callable[[bytes], Iterator[Place]]
    merged: Callable[[bytes], list[Area]]
    value_end: Callable[[bytes, int], int]


_FORMATS = {
    ".xml": _Format(_xml_index, _xml_places, _xml_merged, _xml_value_end),
    ".bin": _Format(_binary_index, _binary_places, _binary_merged, lambda _, end: end),
}


def _without(part: bytes, form: _Format, is_stray: Bools) -> bytes:
    pieces, position = [], 0
    for _, _, start, end in compress(form.places(part), is_stray.tolist()):
        pieces.append(part[position:start])
        position = form.value_end(part, end)
    return b"".join([*pieces, part[position:]])


def _with_part(archive: ZipFile, member: str, part: bytes) -> bytes:
    copy = io.BytesIO()
    with ZipFile(copy, "w") as written:
        for name in dict.fromkeys(archive.namelist()):
            written.writestr(name, part if name == member else archive.read(name))
    return copy.getvalue()


def _values(content: bytes, name: str, first_column: int) -> Iterator[Sequence[Cell]]:
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
    if sheet.start:
        # A formula that has no value yet is a filled cell, but not to calamine.
        margin: list[Cell] = [""] * (sheet.start[1] - first_column)
        for row in sheet.iter_rows():
            yield margin + [cell_of(value) for value in row]


def open_xlsx(archive: ZipFile, content: bytes) -> Workbook:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    # Some exporters number it, as in workbook2.xml.
    index = min(m[3:] for m in members if re.fullmatch(r"xl/workbook\d*\.(xml|bin)", m))
    form = _FORMATS[posixpath.splitext(index)[1]]
    ids, is_1904 = form.index(archive.read(members[f"xl/{index}"]))
    links = ElementTree.fromstring(archive.read(members[f"xl/_rels/{index}.rels"]))
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}

    def sheet(name: str) -> Sheet:
        target = targets[ids[name]].lstrip("/").removeprefix("xl/")
        member = members[posixpath.normpath(f"xl/{target}")]
        part = archive.read(member)
        places = np.fromiter(chain.from_iterable(p[:2] for p in form.places(part)), np.int32)
        rows, columns = places[0::2], places[1::2]

        def read(is_kept: Bools) -> Iterator[Sequence[Cell]]:
            book = content
            if not is_kept.all():
                book = _with_part(archive, member, _without(archive.read(member), form, ~is_kept))
            return _values(book, name, int(columns[is_kept].min()))

        return Sheet(name, rows, columns, form.merged(part), read)

    return Workbook(tuple(ids), ORIGIN_1904 if is_1904 else SERIAL_ORIGIN, sheet)
