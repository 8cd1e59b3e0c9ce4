"""Decimal points line up and greyscale is grey, as measured on what the writers give."""

import io
import re

import docx
import numpy as np
import openpyxl
import pytest
from matplotlib.image import imread

import epigui
from epigui.core.base.language import current, speaking
from epigui.core.base.progress import SILENT
from epigui.core.project.contents import ReportPlan
from epigui.report.blocks import Table
from epigui.report.composition import Numbered, Report, compose, unnamed
from epigui.report.writers import excel_writer, html_writer, pdf_writer, word_writer
from epigui.report.writers.latex_writer import latex_table
from epigui.report.writers.paging import fitted
from epigui.report.writers.text_writer import table_text

CELLS = ("1.5", "1234.125", "0.25 (0.03)", "12.5%", "1.3e-05")
TABLE = Table("", ("",), [(cell,) for cell in CELLS], numeric=(0,))


def report_of(table):
    return Report("", "", (Numbered("", 1, table, ""),), (), current())


def page(report, ppi):
    return imread(io.BytesIO(pdf_writer.page_pictures(report, SILENT, ppi)[0]))[..., :3]


def runs_of(is_set):
    edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False))
    return list(zip(edges[::2], edges[1::2], strict=True))


@pytest.mark.parametrize("language", ["en", "ar"])
def test_the_points_line_up_on_the_printed_page(language):
    with speaking(language):
        ink = page(report_of(TABLE), 200).mean(axis=-1) < 0.6
    bands = [ink[top:bottom] for top, bottom in runs_of(ink.any(axis=1))]
    first, last = (i for i, band in enumerate(bands) if band.sum(axis=1).max() > 600)  # The rules.
    points = []
    for band in bands[first + 1 : last]:
        # A point is the only mark that is under five pixels high and wide.
        marks = runs_of(band.any(axis=0))
        points.append(next(a for a, b in marks if b - a < 6 > band[:, a:b].any(axis=1).sum()))
    assert len(points) == len(CELLS) and np.ptp(points) <= 1


def test_the_points_line_up_in_the_other_formats():
    lines = table_text(TABLE).splitlines()[2:]
    assert [line.strip() for line in lines] == list(CELLS)
    assert len({line.index(".") for line in lines}) == 1

    def after_point(text):
        return "".join(sorted(re.sub(r"\d", "0", text.partition(".")[2])))

    report = report_of(TABLE)
    page = html_writer.report_bytes(report, SILENT).decode()
    cells = re.findall(r'<td class="number"(?: data-pad="(.*?)")?><bdi>(.*?)<', page)
    assert len(cells) == 5 and len({after_point(text + pad) for pad, text in cells}) == 1
    assert latex_table(TABLE).count(r"\hphantom") == len(CELLS)
    word = docx.Document(io.BytesIO(word_writer.report_bytes(report, SILENT)))
    first, second = (row.cells[0].paragraphs[0] for row in word.tables[0].rows[:2])
    indents = first.paragraph_format.right_indent - second.paragraph_format.right_indent
    assert (first.text, indents.real / 12700) == ("1.5", pytest.approx(2 * 0.507 * 9, abs=0.1))
    book = openpyxl.load_workbook(io.BytesIO(excel_writer.report_bytes(report, SILENT)))
    formats = {c.value: c.number_format for row in book.worksheets[0].rows for c in row}
    assert after_point(formats[1.5].replace("_", "")) == after_point(
        formats[1234.125].replace("_", "")
    )


def test_a_column_is_never_narrower_than_its_longest_word_or_number():
    row = ("Training", "Electroencephalographically", *["1,234.5 (1,100.2 to 1,400.8)"] * 6)
    parts = fitted(Table("", ("",) * 8, [row], numeric=tuple(range(2, 8))))
    assert len(parts) > 1
    for part in parts:
        # Measured in Calibri at 8 points, in points; the page is 482 wide, and a cell's margins 7.
        for share, needed in zip(part.shares, (27, 93, 92), strict=False):
            assert share * 482 - 7 >= needed


def test_a_greyscale_report_has_no_colour():
    entries = unnamed(epigui.fit(epigui.load_example("boarding-school"), noise="poisson"))
    for is_greyscale in (True, False):
        report = compose(entries, ReportPlan(is_greyscale=is_greyscale))
        pages = [imread(io.BytesIO(one)) for one in pdf_writer.page_pictures(report, SILENT, 40)]
        chroma = max(np.ptp(one[..., :3], axis=-1).max() for one in pages)
        assert (chroma < 0.01) == is_greyscale
