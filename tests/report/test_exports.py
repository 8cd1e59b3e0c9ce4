import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

import epigui
from epigui.core.models.library import built_in_models
from epigui.report.blocks import Sheet
from epigui.report.diagram import diagram_svg
from epigui.report.equations import equations
from epigui.report.writers.csv_writer import csv_bytes
from tests.support import refused


@pytest.fixture(scope="module")
def result():
    return epigui.fit(epigui.load_example("boarding-school"), noise="poisson")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_csv_files_hold_the_results_numbers(result, tmp_path):
    epigui.save_csv(result, tmp_path / "new folder")
    beta = rows(tmp_path / "new folder" / "estimates.csv")[0]
    for field in ("value", "se", "lower", "upper"):
        assert float(beta[field]) == pytest.approx(
            getattr(result.estimates["beta"], field), rel=1e-10
        )
    residuals = rows(tmp_path / "new folder" / "residuals.csv")
    assert sum(float(row["residual"]) ** 2 for row in residuals) == pytest.approx(result.sse)
    trajectory = rows(tmp_path / "new folder" / "trajectory.csv")
    assert trajectory[0] == {"time": "1978-01-21", "S": "762", "I": "1", "R": "0"}
    assert [float(r["I"]) for r in trajectory[1:]] == pytest.approx(
        [float(r["fitted"]) for r in residuals]
    )
    assert "overdispersion" in [
        row["code"] for row in rows(tmp_path / "new folder" / "warnings.csv")
    ]


def test_text_never_becomes_a_formula_and_arabic_opens_in_excel():
    content = csv_bytes(Sheet("s", {"=name": ["@sum", "بغداد"], "value": [-1.5, None]}))
    assert content.decode("utf-8") == "\ufeff'=name,value\n'@sum,-1.5\nبغداد,\n"


def test_the_report_is_self_contained_and_keeps_users_text_as_text(result, tmp_path):
    data = result.spec.data
    series = (replace(data.series[0], column="$\\x{$ <u>"),)
    data = replace(data, name="<b>Q&A</b>", series=series)
    epigui.save_report(replace(result, spec=replace(result.spec, data=data)), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Q&amp;A&lt;/b&gt;" in page
    assert "<b>" not in page and "<u>" not in page
    assert f"{result.estimates['beta'].value:.4f}" in page
    assert "as much as Poisson noise allows, so the intervals are too narrow.</li>" in page
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data"] * 2


def test_figures_in_each_format(result, tmp_path):
    for suffix, start in ((".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")):
        epigui.save_figure(result, tmp_path / f"plot{suffix}")
        assert (tmp_path / f"plot{suffix}").read_bytes().startswith(start)
    pixels = (imread(tmp_path / "plot.png")[..., :3] * 255).round()
    assert (pixels == (0xD5, 0x5E, 0)).all(axis=-1).sum() > 5000


def test_a_path_that_cannot_be_written(result, write):
    with refused("unwritable_file", "r.html"):
        epigui.save_report(result, write("a file") / "r.html")
    with refused("unknown_choice", ".bmp"):
        epigui.save_figure(result, "plot.bmp")


def test_equations_follow_the_model():
    assert equations(epigui.load_model("sird"))[:2] == [
        "dS/dt = −β·S·I/N",
        "dI/dt = β·S·I/N − γ·I − μ·I",
    ]


@pytest.mark.parametrize("model", built_in_models().values(), ids=list(built_in_models()))
def test_diagrams_show_every_compartment_in_its_own_place(model):
    drawing = ElementTree.fromstring(diagram_svg(model))
    boxes = {(box.get("x"), box.get("y")) for box in drawing.findall("{*}rect")}
    assert len(boxes) == len(model.compartments)
    assert set(model.compartment_names) <= {text.text for text in drawing.findall("{*}text")}
