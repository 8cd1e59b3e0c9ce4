"""Exported figures: their size, what they show, and that they can be read."""

import io
import re
from dataclasses import replace
from datetime import date
from itertools import combinations, pairwise

import numpy as np
import openpyxl
import pypdf
import pytest
import typst
from PIL import Image

import epigui
from epigui.core.base.language import speaking
from epigui.core.project.figure_style import PRESETS, FigureStyle
from epigui.report.blocks import Figure, Layer
from epigui.report.figure_edits import FigureEdits, edited
from epigui.report.frame import Placed
from epigui.report.palette import hex_colour, key_opacity, nth_colour
from epigui.report.results.compartments import compartment_lines
from epigui.report.scales import plots_of
from epigui.report.writers.figure.pens import Pens
from epigui.report.writers.figure_writer import drawn_page, figure_bytes, preview_of
from tests.every_result import every_result
from tests.figures import every_figure, faults, figures_of, page_faults
from tests.hand_built import built
from tests.support import ROOT, dataset, outbreak, refused
from tests.test_docs import blocks

COLUMN = PRESETS["journal"]
VERMILLION = (0xD5, 0x5E, 0)


@pytest.fixture(scope="module")
def run():
    return epigui.simulate("sir", 160)


def lines(count):
    x = np.linspace(0, 1, 30)
    layers = (Layer("line", x, x + i, nth_colour(i), f"Series {i}") for i in range(count))
    return Figure("Lines", "x", "y", tuple(layers))


def pdf_text(path):
    return pypdf.PdfReader(path).pages[0].extract_text()


def test_every_format_has_the_size_that_was_asked_for(run, tmp_path):
    for suffix in ("png", "tif", "pdf", "svg"):
        epigui.save_figure(
            run, tmp_path / f"a.{suffix}", width=8.3, height=6.1, dpi=150, font_size=7
        )
    for name, kind in (("a.png", "PNG"), ("a.tif", "TIFF")):
        with Image.open(tmp_path / name) as image:
            assert (image.format, image.mode, image.size) == (kind, "RGB", (490, 360))
            assert image.info["dpi"] == pytest.approx((150, 150), abs=0.02)
    points = pytest.approx([8.3 / 2.54 * 72, 6.1 / 2.54 * 72], abs=1e-3)
    page, sizes = pypdf.PdfReader(tmp_path / "a.pdf").pages[0], {}
    assert [page.mediabox.width, page.mediabox.height] == points
    page.extract_text(visitor_text=lambda text, *about: sizes.update({text.strip(): about[-1]}))
    assert sizes["People"] == 7
    found = re.search(r'width="(.*?)pt" height="(.*?)pt"', (tmp_path / "a.svg").read_text())
    assert list(map(float, found.groups())) == points


def test_the_preview_is_the_png(run):
    figure, style = figures_of(run)[0], replace(COLUMN, dpi=120)
    saved = Image.open(io.BytesIO(figure_bytes(figure, "png", style)))
    preview = preview_of(figure, style)
    assert np.array_equal(preview.image, saved) and preview.pixels == saved.size


def test_arabic_in_a_pdf_stands_where_it_does_in_the_preview(run, tmp_path):
    title = "الحالات من 2020-03-01 إلى 2020-06-01 وفق نموذج SIR"
    for name in ("a.pdf", "a.png"):
        epigui.save_figure(run, tmp_path / name, width=10.16, height=7.62, dpi=200, title=title)
    (tmp_path / "a.typ").write_text(
        '#set page(width: auto, height: auto, margin: 0pt)\n#image("a.pdf")'
    )
    printed = io.BytesIO(typst.compile(str(tmp_path / "a.typ"), format="png", ppi=200))
    ink = [
        (255 - np.asarray(Image.open(one).convert("L"))[:55]).sum(axis=0)
        for one in (printed, tmp_path / "a.png")
    ]
    assert np.corrcoef(*ink)[0, 1] > 0.9


@pytest.mark.parametrize("log_y", [False, True])
def test_a_point_lies_where_the_numbers_on_the_axes_say(log_y):
    day = float((date(2020, 4, 1) - date(1970, 1, 1)).days)
    point = Layer("points", np.array([day]), np.array([100.0]), "vermillion")
    ranges = {"x_range": ("2020-02-10", "2020-06-20"), "y_range": ("2", "3000" if log_y else "270")}
    figure = edited(Figure("", "", "", (point,), True), FigureEdits(**ranges, log_y=log_y))
    style = FigureStyle(12, 8, dpi=144)
    with drawn_page(figure, style) as page:
        places = {text.get_text(): text.get_position() for text in page.canvas.texts}
    pixels = np.asarray(preview_of(figure, style).image).astype(int)
    rows, columns = np.nonzero(pixels[..., 0] - pixels[..., 2] > 100)
    assert columns.mean() == pytest.approx(places["2020-04"][0] * pixels.shape[1], abs=1.5)
    baseline = (1 - places["100"][1]) * pixels.shape[0]
    assert rows.mean() == pytest.approx(baseline - 0.35 * 2 * style.font_size, abs=2)
    assert "2020-02" not in places and "2020-06" in places


def test_titles_hidden_series_and_the_legend(run, tmp_path):
    path = tmp_path / "a.pdf"
    epigui.save_figure(
        run, path, preset="journal", title="$5 <b>", y_title="Pupils", hide="Infectious (I)"
    )
    text = pdf_text(path)
    assert all(words in text for words in ("$5 <b>", "Pupils", "Susceptible", "Time"))
    assert "Infectious" not in text and "People" not in text
    epigui.save_figure(run, path, preset="thesis", legend="none")
    assert "Susceptible" not in pdf_text(path) and "over time" not in pdf_text(path)
    assert b"STIXGeneral" in path.read_bytes()
    epigui.save_figure(run, path, "diagram", width=8)
    assert "β·S·I/N" in pdf_text(path)


@pytest.mark.parametrize(
    ("code", "settings"),
    [
        ("figure_style", {"width": 0}),
        ("figure_style", {"height": float("nan")}),
        ("figure_style", {"dpi": 100_000}),
        ("too_many_pixels", {"width": 100, "dpi": 2400}),
        ("figure_too_small", {"width": 4, "height": 2, "font_size": 20}),
        ("legend_too_large", {"width": 6, "height": 3, "legend": "inside"}),
        ("unknown_font", {"font": "No Such Type"}),
        ("unknown_choice", {"legend": "left"}),
        ("unknown_choice", {"hide": "Nobody"}),
        ("empty_range", {"x_range": (200, None)}),
        ("bad_time", {"x_range": ("2020-03-01", None)}),
        ("log_from_zero", {"log": True, "y_range": (0, 10)}),
        ("no_axes", {"number": "diagram", "log": True}),
    ],
)
def test_what_cannot_be_drawn_is_refused_and_replaces_nothing(run, write, code, settings):
    path = write("kept", "a.png")
    with refused(code):
        epigui.save_figure(run, path, **settings)
    assert path.read_text() == "kept"


def test_no_text_is_clipped_or_overprinted_in_a_column():
    """The benchmark `figures` takes every figure, preset and language."""
    shapes = {
        (
            len(one.panels),
            one.calendar,
            bool(one.y_ticks),
            one.layers[:1] and one.layers[0].kind,
        ): one
        for one in every_figure().values()
    }
    assert len(shapes) > 10
    assert [fault for one in shapes.values() for fault in faults(one, COLUMN)] == []
    with speaking("ar"):
        figure = figures_of(every_result()["fit"])[0]
        for place in ("below", "above", "right", "upper-left"):
            style = replace(COLUMN, width=11, legend=place, has_title=True)
            assert faults(replace(figure, title=figure.title * 3), style) == []
        with drawn_page(figure, COLUMN) as page:
            page.write([Placed("stray", 0, 20, 8), Placed("on top", 120, 60, 8)])
            assert {"stray is clipped", "on top lies on a plot"} <= set(page_faults(page))


def test_very_long_names_do_not_stop_a_reports_figure():
    name = "A name that goes on " * 30
    plot = replace(lines(2), y_label=name, x_label=name)
    assert faults(Figure("", "", "", (), panels=((plot, plot, plot),)), FigureStyle()) == []


def test_greyscale_has_no_colour_left():
    figures = every_figure()
    for name in ("simulation 1", "sweep 1", "forecast 1"):
        drawn = figure_bytes(figures[name], "svg", replace(COLUMN, dpi=50, is_greyscale=True))
        colours = set(re.findall(r": #([0-9a-f]{6})", drawn.decode()))
        assert len(colours) > 1 and all(code == code[:2] * 3 for code in colours)


def keys_alike(figure, look):
    """Pairs of names in the legend whose marks are of one kind, and look the same."""
    layers = {(a.label, a.kind, a.colour): a for plot in plots_of(figure) for a in plot.layers}
    own = [a for a in layers.values() if a.label and a.kind not in ("map", "band", "faint band")]
    return [
        (figure.title, a.label, b.label)
        for a, b in combinations(own, 2)
        if a.label != b.label and a.kind == b.kind and look(a) == look(b)
    ]


def crowded_figures():
    names = ["S", "I", "R", "D", *(f"C{i}" for i in range(26))]
    moves = [f"{a} > {b}: k * {a}" for a, b in pairwise(names[1:])]
    many = built("Many", ["S > I: beta * S * I / N: cases", *moves], infected="I")
    runs = {f"β = {i}": epigui.simulate("sir", 30, values={"beta": i / 10}) for i in range(1, 9)}
    roles = ["cases", "I", "recovered", "R", "deaths", "D", *"abcdefgh"]
    data = dataset(range(1, 9), 1000, **{role: np.arange(8) + i for i, role in enumerate(roles)})
    fit = every_result()["fit"]
    results = (
        epigui.fit(outbreak(["cases", "I"], "poisson", 1, beta=0.3, gamma=0.1)),
        epigui.compare_scenarios(runs),
        data,
        epigui.compare_fits(*[fit] * 10),
    )
    curves = Figure("", "", "", compartment_lines(many, np.arange(3.0), np.ones((3, 30))))
    return [curves, *(figure for result in results for figure in figures_of(result))]


def test_no_two_series_of_a_figure_look_alike():
    figures = [*every_figure().values(), *crowded_figures(), lines(60)]
    assert sorted(len(one.legend()) for one in figures)[-2] >= 30
    for figure in figures:
        for dark in (False, True):
            assert keys_alike(figure, lambda a, dark=dark: hex_colour(a.colour, dark)) == []
        assert keys_alike(figure, Pens(figure, is_greyscale=True).pen) == []
        bands = [key for key in figure.legend() if "band" in key.kind]
        assert len({(key.colour, key_opacity(figure, key)) for key in bands}) == len(bands)
    twins = replace(lines(2), layers=tuple(replace(a, colour="blue") for a in lines(2).layers))
    assert keys_alike(twins, lambda a: a.colour)


@pytest.mark.parametrize(("dark", "ground"), [(False, "FFFFFF"), (True, "1D232D")])
def test_thirty_colours_stand_apart_and_out(dark, ground):
    rgb = [np.array(list(bytes.fromhex(hex_colour(nth_colour(i), dark)[1:]))) for i in range(30)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(rgb, 2)) > 25
    assert min(np.linalg.norm(one - list(bytes.fromhex(ground))) for one in rgb) > 100


def test_a_workbook_has_its_figures_clear_of_its_words(run, tmp_path):
    epigui.save_report(run, tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[0]
    assert len(sheet._images) >= 2  # The curves and the diagram.
    for picture in sheet._images:
        rows = sheet.iter_rows(picture.anchor._from.row + 1, picture.anchor.to.row + 1)
        assert not any(cell.value for row in rows for cell in row)
    pictures = (np.asarray(Image.open(one.ref)) for one in sheet._images)
    assert max((pixels == VERMILLION).all(axis=-1).sum() for pixels in pictures) > 5000


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*blocks(ROOT / "docs" / "figures.md", "python"), {})
    assert Image.open(tmp_path / "cases.tif").width == round(15 / 2.54 * 300)
