"""From bytes to a grid of cells. The files are written by other libraries than read them."""

import io
import re
import struct
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from epigui.core.base.encoding import reading_as
from epigui.core.base.progress import SILENT
from epigui.core.data.formats import read_file
from tests.support import ROOT, codes, refused

CASES = ROOT / "tests" / "core" / "data" / "cases"
TABLE = [["day", "cases"], [1, 3], [2, 5], [3, 9]]


def opened(content, sheet=None):
    content = (CASES / content).read_bytes() if isinstance(content, str) else content
    return read_file(content, "own", sheet, SILENT)


def rows_of(grid):
    return [[grid.cells[code] for code in row] for row in grid.codes.tolist()]


def first_column(content):
    return [row[0] for row in rows_of(opened(content).grid)[1:]]


@pytest.fixture
def statistical(tmp_path):
    def written(suffix, columns, **settings):
        path = tmp_path / f"own.{suffix}"
        getattr(pyreadstat, f"write_{suffix}")(pd.DataFrame(columns), str(path), **settings)
        return path.read_bytes()

    return written


def milliseconds(*moment):
    return (datetime(*moment) - datetime(1960, 1, 1)).total_seconds() * 1000


@pytest.mark.parametrize(
    ("form", "values", "texts"),
    [
        *(
            (f, [21975, -1], ["2020-03-01", "1959-12-31"])
            for f in ("%td", "%d", "%-tdD_m_Y", "%dCY")
        ),
        ("%tc", [milliseconds(2020, 3, 1, 23, 59, 59)], ["2020-03-01"]),
        # 27 leap seconds had passed by 2020.
        (
            "%tC",
            [milliseconds(2020, 3, 2, 0, 0, s) for s in (26, 27)],
            ["2020-03-01", "2020-03-02"],
        ),
        ("%tw", [3129, 3171], ["2020-03-04/2020-03-10", "2020-12-23/2020-12-31"]),
        ("%tmMon_CCYY", [722, -1], ["2020-03", "1959-12"]),
        ("%tq", [240, 243], ["2020-Q1", "2020-Q4"]),
        ("%th", [120, 121], ["2020-01-01/2020-06-30", "2020-07-01/2020-12-31"]),
        ("%ty", [2020], ["2020-01-01/2020-12-31"]),
        ("%tg", [5], [5]),
        ("%td", [4e9, np.nan], ["#4000000000", ""]),
    ],
)
def test_stata_dates(statistical, form, values, texts):
    content = statistical("dta", {"t": np.array(values, float)}, variable_format={"t": form})
    assert first_column(content) == texts


def test_a_stata_year_beside_its_weeks_and_a_business_calendar(statistical):
    columns = {"year": [2020.0], "week": [9.0], "open": [40.0]}
    forms = {"year": "%ty", "open": "%tbclinic"}
    grid = opened(statistical("dta", columns, variable_format=forms)).grid
    assert rows_of(grid)[1] == [2020, 9, 40] and codes(grid.notes) == {"business_dates"}


@pytest.mark.parametrize(
    ("form", "days", "texts"),
    [
        *(
            (form, ["2020-03-01 18:00"], ["2020-03-01"])
            for form in (
                "DATE11",
                "ADATE8",
                "EDATE10",
                "JDATE7",
                "SDATE10",
                "DATETIME23.2",
                "YMDHMS19",
            )
        ),
        (
            "WKYR10",
            ["2020-03-04", "2020-12-30"],
            ["2020-03-04/2020-03-10", "2020-12-30/2020-12-31"],
        ),
        ("MOYR8", ["2020-03-01", "2020-04-01"], ["2020-03", "2020-04"]),
        ("MOYR8", ["2020-03-01", "2020-03-02"], ["2020-03-01", "2020-03-02"]),
        ("QYR6", ["2020-10-01"], ["2020-Q4"]),
    ],
)
def test_spss_dates(statistical, form, days, texts):
    seconds = [(datetime.fromisoformat(d) - datetime(1582, 10, 14)).total_seconds() for d in days]
    assert first_column(statistical("sav", {"t": seconds}, variable_format={"t": form})) == texts


@pytest.mark.parametrize(
    ("form", "hours", "cells"),
    [("DTIME11", [0, 12], [0, 0.5]), ("TIME8", [6, 48], [0.25, 2]), ("TIME5", [9.5], ["9:30:00"])],
)
def test_spss_durations_are_days(statistical, form, hours, cells):
    content = statistical("sav", {"t": np.multiply(hours, 3600.0)}, variable_format={"t": form})
    assert first_column(content) == cells


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("stata-day-format.dta", "2020-03-01"),
        ("stata-clock.dta", "2020-03-01"),
        ("stata-weeks.dta", "2020-01-01/2020-01-07"),
        ("stata-months.dta", "2020-01"),
        ("spss-weeks.sav", "2020-02-26/2020-03-03"),
    ],
)
def test_dated_files(name, first):
    assert first_column(name)[0] == first


def test_users_missing_values_are_missing(statistical):
    ranges = {"n": [999, {"lo": -9, "hi": -1}]}
    assert first_column(statistical("sav", {"n": [4, 999, -8]}, missing_ranges=ranges)) == [
        4,
        "",
        "",
    ]
    tagged = statistical("dta", {"n": [4, "a", "z"]}, missing_user_values={"n": ["a", "z"]})
    assert first_column(tagged) == [4, "", ""]


def test_code_pages_of_stata():
    found = opened("stata-arabic-code-page.dta")
    assert rows_of(found.grid)[1][1] == "البصرة"
    assert found.encoding == "cp1256" and codes(found.grid.notes) == {"encoding"}
    with reading_as("windows-1251"):
        assert rows_of(opened("stata-arabic-code-page.dta").grid)[1][1] == "ЗбИХСЙ"
    with reading_as("utf-8"), refused("wrong_encoding", "The text in “own”"):
        opened("stata-arabic-code-page.dta")


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_text_of_statistical_files(statistical, suffix):
    columns = {"المحافظة": ["بغداد"], "sex": [1]}
    content = statistical(suffix, columns, variable_value_labels={"sex": {1: "ذكر"}})
    with reading_as("windows-1256"):
        assert rows_of(opened(content).grid) == [["المحافظة", "sex"], ["بغداد", "ذكر"]]
    # A file that claims to be Unicode, with the text of a code page.
    content = statistical(suffix, {"place": ["x" * 6]}).replace(b"x" * 6, "البصرة".encode("cp1256"))
    assert first_column(content) == ["البصرة"]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in members.items():
            archive.writestr(name, part)
    return content.getvalue()


def cells_of(rows, top=0, left=0):
    return {
        (top + r, left + c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""
    }


def xlsx(sheets, merged=(), is_1904=False):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), value in cells.items():
            sheet.cell(row + 1, column + 1, value)
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(content)
    return content.getvalue()


def xls(sheets, merged=(), is_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = is_1904
    for name, cells in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in merged:
            sheet.merge(top, bottom, left, right)
        for (row, column), value in cells.items():
            form = "dd/mm/yyyy" if isinstance(value, date) else "General"
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=form))
    book.save(content)
    return content.getvalue()


def ods_of(body):
    return zipped({"content.xml": f"<office:spreadsheet>{body}</office:spreadsheet>"})


def ods(sheets, merged=(), is_1904=False):
    spans = {(t, left): (b - t + 1, right - left + 1) for t, left, b, right in merged}
    body = '<table:null-date table:date-value="1904-01-01"/>' * is_1904
    for name, cells in sheets.items():
        body += f'<table:table table:name="{name}">'
        next_row = 0
        for row in sorted({row for row, _ in cells}):
            if row > next_row:
                body += f'<table:table-row table:number-rows-repeated="{row - next_row}"/>'
            body, next_row, next_column = body + "<table:table-row>", row + 1, 0
            for column in sorted(c for r, c in cells if r == row):
                if column > next_column:
                    gap = column - next_column
                    body += f'<table:table-cell table:number-columns-repeated="{gap}"/>'
                value, (height, width) = cells[row, column], spans.get((row, column), (1, 1))
                key = {int: "value", date: "date-value", str: "string-value"}[type(value)]
                body += f'<table:table-cell office:{key}="{value}" table:number-rows-spanned='
                body += f'"{height}" table:number-columns-spanned="{width}"/>'
                next_column = column + 1
            body += "</table:table-row>"
        body += "</table:table>"
    return ods_of(body)


def xlsb(sheets, merged=(), is_1904=False):
    """The fewest records of [MS-XLSB] that make a workbook."""

    def record(kind, data=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(data)])
            + data
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    members, links = {}, ""
    book = record(131) + record(153, struct.pack("<II", is_1904, 0) + wide("")) + record(143)
    for place, (name, cells) in enumerate(sheets.items(), start=1):
        book += record(156, struct.pack("<II", 0, place) + wide(f"rId{place}") + wide(name))
        links += f'<Relationship Id="rId{place}" Target="worksheets/sheet{place}.bin"/>'
        part = record(129) + record(148, bytes(16)) + record(145)
        for (row, column), value in sorted(cells.items()):
            part += record(0, struct.pack("<I", row) + bytes(13))
            start = struct.pack("<II", column, 0)
            is_text = isinstance(value, str)
            part += (
                record(6, start + wide(value))
                if is_text
                else record(5, start + struct.pack("<d", value))
            )
        part += record(146)
        for top, left, bottom, right in merged:
            part += record(176, struct.pack("<4I", top, bottom, left, right))
        members[f"xl/worksheets/sheet{place}.bin"] = part + record(130)
    members["xl/workbook.bin"] = book + record(144) + record(157, bytes(26)) + record(132)
    members["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    link = f'<Relationship Id="r" Type="{kind}" Target="xl/workbook.bin"/>'
    members["_rels/.rels"] = f"<Relationships>{link}</Relationships>"
    return zipped(members)


FAR_CORNERS = {
    xlsx: ((1_048_575, 16_383), "XFD1048576"),
    xlsb: ((1_048_575, 16_383), "XFD1048576"),
    ods: ((1_048_575, 16_383), "XFD1048576"),
    xls: ((65_535, 255), "IV65536"),
}


@pytest.mark.parametrize("book", [xlsx, xls, ods])
@pytest.mark.parametrize("origin", [date(1899, 12, 30), date(1904, 1, 1)])
def test_date_systems(book, origin):
    cells = cells_of([[date(2020, 3, 1), 42_429]])
    grid = opened(book({"s": cells}, is_1904=origin.year == 1904)).grid
    assert rows_of(grid) == [["2020-03-01", 42_429]] and grid.serial_origin == origin


def test_other_1904_workbooks():
    for content in ("serials-1904.xlsx", xlsb({"s": cells_of(TABLE)}, is_1904=True)):
        assert opened(content).grid.serial_origin == date(1904, 1, 1)


@pytest.mark.parametrize("book", FAR_CORNERS)
def test_merged_cells_are_listed_and_not_filled(book):
    rows = [["place", "counts", ""], ["North", 1, 3], ["", 2, 5]]
    grid = opened(book({"s": cells_of(rows, 1, 2)}, [(1, 3, 1, 4), (2, 2, 9, 2)])).grid
    assert rows_of(grid) == [["", "", ""], *rows]
    assert grid.merged == ((1, 1, 1, 2), (2, 0, 3, 0))


@pytest.mark.parametrize("book", FAR_CORNERS)
def test_stray_cells_are_left_out_and_named(book):
    (row, column), address = FAR_CORNERS[book]
    strays = {(row, column): "x", (2, column): 7, (row, 0): 8}
    content = book({"cover": {(0, 0): "About", (row, column): "x"}, "s": cells_of(TABLE) | strays})
    found = opened(content)
    assert found.sheet == "s" and rows_of(found.grid) == TABLE
    (note,) = found.grid.notes
    assert note.code == "stray_cells" and address in note.text and f"A{row + 1}," in note.text


@pytest.mark.parametrize("book", [xlsx, xlsb, ods])
def test_many_far_cells_are_never_dropped(book):
    below = cells_of([[day, 1] for day in range(30)], 5000)
    assert opened(book({"s": cells_of([[0, 2]] * 40) | below})).grid.codes.shape == (5030, 2)
    far = cells_of(TABLE) | cells_of([[1]] * 60, 1_000_000, 701)
    content = book({"good": cells_of(TABLE), "bad": far})
    with refused("table_too_large", "“bad”", "ZZ1000060"):
        opened(content, "bad")
    assert rows_of(opened(content, "good").grid) == TABLE


def test_xlsx_cells_that_do_not_say_where_they_are():
    with zipfile.ZipFile(io.BytesIO(xlsx({"s": cells_of(TABLE) | {(999_999, 0): 1}}))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    members[name] = re.sub(rb'<c r="\w+"', b"<c", members[name])
    grid = opened(zipped(members)).grid
    assert rows_of(grid) == TABLE and "A1000000" in grid.notes[0].text


def test_a_stray_cell_from_libreoffice():
    grid = opened("stray-cell.ods").grid
    assert grid.codes.shape == (10, 2) and rows_of(grid)[-1] == [8, 8]
    assert "CL1048576" in grid.notes[0].text


def test_ods_repeats_text_and_comments():
    def sheet(filling):
        return ods_of(
            '<table:table table:name="s"><table:table-row><table:table-cell>'
            "<office:annotation><text:p>Checked</text:p></office:annotation>"
            "<text:p>new<text:s/><text:span>cases</text:span></text:p></table:table-cell>"
            '</table:table-row><table:table-row table:number-rows-repeated="2">'
            '<table:table-cell office:value="4"><text:p>4,0</text:p></table:table-cell>'
            '</table:table-row><table:table-row table:number-rows-repeated="1048573">'
            f'<table:table-cell table:number-columns-repeated="16384" {filling}/>'
            "</table:table-row></table:table>"
        )

    grid = opened(sheet('table:style-name="ce1"')).grid
    assert rows_of(grid) == [["new cases"], [4], [4]] and not grid.notes
    with refused("table_too_large", "XFD1048576"):
        opened(sheet('office:value="0"'))


def test_notes_of_several_lines():
    rows = rows_of(opened("multi-line-notes.csv").grid)
    assert sum(int(row[1]) for row in rows[1:13]) == 154 and rows[12][0] == "2023-03-12"


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_quoted_line_breaks_do_not_choose_the_separator(separator, ending):
    note = 'Bulletin ""1""' + "\n1; 2, 3\t4 | 5" * 300
    rows = [['"date\nof report"', '"new\ncases"', "note"], *[["2020-03-01", "3", f'"{note}"']] * 3]
    text = "".join(separator.join(row) + "\n" for row in rows).replace("\n", ending)
    grid = opened(text.encode()).grid
    assert grid.separator == separator and np.count_nonzero(grid.codes) == 12
    assert rows_of(grid)[0] == ["date\nof report", "new\ncases", "note"]
