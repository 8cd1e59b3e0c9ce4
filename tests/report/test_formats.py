"""Each format is read back by another library, and its numbers compared with the result's."""

import csv
import html
import re
import shutil
import subprocess
from collections import defaultdict
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pypdf
import pytest

import epigui
from epigui.core.base.direction import undirected
from epigui.core.base.language import speaking
from epigui.report.blocks import Figure, Layer, ModelSketch, Notices, Paragraph, Table
from epigui.report.documents import document_of
from epigui.report.writers import excel_writer
from epigui.report.writers.clipboard import table_html, table_with_tabs
from epigui.report.writers.figure_writer import figure_bytes
from epigui.report.writers.latex_writer import latex_table
from epigui.report.writers.paging import fitted
from tests.support import ROOT, refused

HOSTILE = r'=1+1 <b>&amp; #panic("x") $x_1$ \input{a} 100%'


@pytest.fixture(scope="module")
def results():
    return epigui.open_project(ROOT / "tests" / "saved" / "format-1.epigui")


def rows_of(path):
    """The text of each row of each table."""
    if path.suffix == ".docx":
        return [
            [cell.text for cell in row.cells]
            for table in docx.Document(path).tables
            for row in table.rows
        ]
    if path.suffix == ".xlsx":
        return [
            [str(v) for v in row if v is not None]
            for row in openpyxl.load_workbook(path).worksheets[0].values
        ]
    if path.suffix == ".pdf":
        return [
            line.split()
            for page in pypdf.PdfReader(path).pages
            for line in page.extract_text().splitlines()
        ]
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".tex":
        return [
            line.replace("$-$", "-").removesuffix(r"\\").split("&") for line in text.splitlines()
        ]
    cells = (re.findall(r"<bdi>(.*?)</bdi>", row) for row in re.findall(r"<tr>.*?</tr>", text))
    return [[html.unescape(cell) for cell in row] for row in cells]


def numbers_in(row):
    return [
        float(n.replace(",", ""))
        for n in re.findall(r"-?\d[\d,]*\.?\d*", undirected(" ".join(row)))
    ]


def text_of(path):
    if path.suffix == ".docx":
        return " ".join(paragraph.text for paragraph in docx.Document(path).paragraphs)
    if path.suffix == ".html":
        return html.unescape(re.sub("<[^>]*>", "", path.read_text(encoding="utf-8")))
    return " ".join(word for row in rows_of(path) for word in row)


FORMATS = [(s, language) for s in (".docx", ".html", ".xlsx", ".tex") for language in ("en", "ar")]


@pytest.mark.parametrize(("suffix", "language"), [(".pdf", "en"), *FORMATS])
def test_the_estimates_read_back(results, tmp_path, suffix, language):
    fit, path = results["fit"], tmp_path / f"report{suffix}"
    epigui.save_report(fit, path, language=language)
    rows = [numbers_in(row) for row in rows_of(path)]
    for e in (*fit.estimates.values(), fit.derived["R0"]):
        wanted = [(e.value, 0.005), (e.se, 0.05), (e.lower, 0.005), (e.upper, 0.005)]
        assert any(
            all(np.isclose(row, v, rtol=r, atol=0).any() for v, r in wanted) for row in rows
        ), e
    assert any(round(fit.loglik, 3) in row for row in rows)


def test_the_arabic_pdf_has_the_numbers_and_dates_in_their_own_order(results, tmp_path):
    epigui.save_report(results["fit"], tmp_path / "r.pdf", language="ar")
    text, beta = text_of(tmp_path / "r.pdf"), results["fit"].estimates["beta"]
    assert all(f"{n:.3f}" in text for n in (beta.value, beta.se, beta.lower, beta.upper))
    assert "1978-01-22" in text and "انتقال" in text


def test_the_workbook_and_the_csv_files_hold_every_number_of_every_result(
    results, tmp_path, monkeypatch
):
    # One picture stands for them all, which would take long to draw.
    picture = figure_bytes(Figure("", "", "", ()), "png")
    monkeypatch.setattr(excel_writer, "drawings", lambda *_: defaultdict(lambda: picture))
    monkeypatch.setattr(excel_writer, "diagram_png", lambda *_: picture)
    epigui.save_report(results, tmp_path / "all.xlsx")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    for place, result in enumerate(results.values(), start=1):
        for sheet, path in zip(
            document_of(result).sheets, epigui.save_csv(result, tmp_path / str(place)), strict=True
        ):
            with path.open(encoding="utf-8-sig", newline="") as file:
                sources = list(csv.reader(file)), list(book[f"{place} {sheet.name}"].values)
            for header, *rows in sources:
                assert list(header) == list(sheet.columns)
                for i, values in enumerate(sheet.columns.values()):
                    for value, row in zip(values, rows, strict=True):
                        if not isinstance(value, str) and value is not None and np.isfinite(value):
                            assert float(row[i]) == pytest.approx(float(value), rel=1e-11)
    beta = next(row for row in book["7 estimates"].values if row[0] == "beta")
    assert beta[1] == pytest.approx(results["fit"].estimates["beta"].value, rel=1e-14)


@pytest.mark.parametrize("suffix", [".pdf", ".docx", ".html", ".xlsx"])
def test_a_report_has_what_a_reader_needs_and_users_text_stays_text(results, tmp_path, suffix):
    path, chosen = (
        tmp_path / f"report{suffix}",
        {HOSTILE: results["posterior"], "Rates": results["rt"]},
    )
    epigui.save_report(
        chosen, path, title="On influenza", author="Its author", notes=HOSTILE + "\x07", full=True
    )
    text = " ".join(undirected(text_of(path)).split())
    assert text.count(HOSTILE) == 3 and text.index("On influenza") < text.index("2. Rates")
    for words in (
        "Its author",
        "British Medical Journal",
        "have not converged",
        "2 Metropolis",
        "Hastings WK (1970)",
        "Cori A",
        "Random seed: 1",
        "Computed by EpiGUI 0.",
        "Simulated from the SIRD model",
    ):
        assert words in text, words
    assert "Gillespie" not in text
    if suffix == ".xlsx":
        cells = (
            cell for sheet in openpyxl.load_workbook(path) for row in sheet.rows for cell in row
        )
        assert not [cell for cell in cells if cell.data_type == "f"]
    if suffix == ".docx":
        document = docx.Document(path)
        assert len(document.element.xpath("//m:oMath")) == 3 and len(document.inline_shapes) == 8
    if suffix == ".html":
        assert not re.search(r'(src|href)="(?!data:)', path.read_text(encoding="utf-8"))


def test_every_kind_has_an_interpretation_a_method_and_its_warnings(results):
    for name, result in results.items():
        blocks = document_of(result).blocks
        assert isinstance(blocks[0], Paragraph) and not blocks[0].title, name
        titles = [block.title for block in blocks if isinstance(block, Paragraph)]
        assert name == "data" or any(
            t in ("Method", "Rt") or t.startswith("Fit 1") for t in titles
        ), name
        has_model = name not in ("data", "description", "rt", "forecast", "backtest")
        assert any(isinstance(block, ModelSketch) for block in blocks) == has_model, name
        notices = [block for block in blocks if isinstance(block, Notices)]
        shown = " ".join(message.text for block in notices for message in block.messages)
        assert all(warning.text in shown for warning in getattr(result, "warnings", ())), name


WIDE = Table(
    HOSTILE,
    ("name", *(f"estimator {i}" for i in range(30))),
    [("w" * 90, *(1000.0 * row + i + 0.5 for i in range(30))) for row in range(50)],
    HOSTILE,
    tuple(range(1, 31)),
)


def test_a_wide_table_is_continued_and_loses_no_column():
    parts = fitted(WIDE)
    assert len(parts) > 1 and all(sum(part.shares) <= 1 + 1e-9 for part in parts)
    assert [title for part in parts for title in part.header[1:]] == list(WIDE.columns[1:])
    assert all(part.header[0] == "name" for part in parts)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_and_fits_the_page(results, tmp_path):
    epigui.save_report(results, tmp_path / "tables.tex")
    wide = latex_table(replace(WIDE, rows=[("[a]*", *row[1:]) for row in WIDE.rows]))
    start = r"\documentclass{article}\usepackage[a4paper,margin=2cm]{geometry}"
    start += r"\usepackage{array,booktabs,longtable}"
    (tmp_path / "main.tex").write_text(
        rf"{start}\begin{{document}}\input{{tables}}\clearpage" + f"\n{wide}" + r"\end{document}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "main"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout[-800:]
    assert not re.findall(r"Overfull .hbox \(\d\d", done.stdout)


def test_a_copied_table_holds_no_markup_and_no_formula():
    table = Table("t", ("a", "b"), [(HOSTILE, -2.5), ("@x\ty", 1.0)], numeric=(1,))
    assert [line.split("\t")[1] for line in table_with_tabs(table).splitlines()] == [
        "b",
        "-2.5",
        "1",
    ]
    assert [line[:2] for line in table_with_tabs(table).splitlines()[1:]] == ["'=", "'@"]
    assert "&#x27;=1+1 &lt;b&gt;" in table_html(table)
    assert r"\textbackslash{}input\{a\} 100\%" in latex_table(table)


def test_arabic_word_documents_and_workbooks_run_from_the_right(results, tmp_path):
    for suffix in (".docx", ".xlsx"):
        epigui.save_report(results["fit"], tmp_path / f"r{suffix}", language="ar")
    document = docx.Document(tmp_path / "r.docx")
    assert len(document.element.xpath("//w:bidiVisual")) == len(document.tables) == 2
    dates = [run for p in document.paragraphs for run in p.runs if "1978-01-22" in run.text]
    assert dates and not any(run.font.rtl for run in dates) and "\u2068" not in document.element.xml
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0].sheet_view.rightToLeft
    with refused("unknown_choice", "ar"):
        epigui.save_report(results["fit"], tmp_path / "r.html", language="xx")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("values", [(0.0, 0.0), (0.0, 500.0)])
def test_a_log_axis_takes_zeros(values):
    line = Layer("line", np.arange(2.0), np.array(values), "blue")
    drawn = figure_bytes(Figure("", "", "", (line,), log_y=True), "svg").decode()
    assert drawn.count('id="ytick_') >= 2


def test_arabic_letters_in_a_figure_are_joined(recwarn):
    def shapes(label):
        figure = Figure("", label, "", (Layer("line", np.arange(2.0), np.arange(2.0), "blue"),))
        with speaking("ar"):
            return set(re.findall(r'id="(IBMPlex[^"]*)"', figure_bytes(figure, "svg").decode()))

    # One letter thrice has three shapes when joined, and one when apart.
    assert len(shapes("\u2068ببب\u2069") - shapes("\u2068ب\u2069")) == 3
    assert not [w for w in recwarn if "missing from font" in str(w.message)]
