"""The diagram is judged from its SVG alone, with the outlines of the font that reports use."""

import re
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from epigui.core.models.library import built_in_models, load_model
from epigui.core.models.printing import as_text
from epigui.report import diagram_layout
from epigui.report.diagram import diagram_svg
from tests import hand_built
from tests.hand_built import ENDEMIC_HOSPITAL, HOSPITAL, built, random_model

USUAL = [
    *built_in_models().values(),
    HOSPITAL,
    ENDEMIC_HOSPITAL,
    hand_built.TWO_GROUPS,
    hand_built.VECTOR,
    hand_built.RELAPSE,
    hand_built.SEASONAL,
]
RANDOM = [random_model(3 + seed % 10, seed) for seed in range(20)] + [random_model(30, 1)]
STEPS = np.linspace(0, 1, 60)[:, None]


@cache
def text_size(text, size, weight):
    font = FontProperties(family="DejaVu Sans", weight=weight, size=size)
    return TextToPath().get_text_width_height_descent(text, font, ismath=False)


def text_area(text):
    """Left, top, right and bottom."""
    size, weight = float(text.get("font-size")), text.get("font-weight", "normal")
    width, height, descent = text_size(text.text, size, weight)
    left = float(text.get("x")) - width / 2 * (text.get("text-anchor") == "middle")
    bottom = float(text.get("y")) + descent
    return np.array([left, bottom - height, left + width, bottom])


def box_area(box):
    x, y, width, height = (float(box.get(key)) for key in ("x", "y", "width", "height"))
    return np.array([x, y, x + width, y + height])


def points_in(text):
    return np.array(re.findall(r"-?[\d.]+", text), dtype=float).reshape(-1, 2)


def along(path):
    assert set(re.findall("[A-Za-z]", path.get("d"))) == {"M", "C"}
    p, s, t = points_in(path.get("d")), 1 - STEPS, STEPS
    return np.vstack(
        [
            s**3 * p[i] + 3 * s * s * t * p[i + 1] + 3 * s * t * t * p[i + 2] + t**3 * p[i + 3]
            for i in range(0, len(p) - 1, 3)
        ]
    )


def distances(points, area):
    return np.maximum(area[:2] - points, points - area[2:]).max(axis=-1)


def overprinting(svg):
    drawing = ElementTree.fromstring(svg)
    texts = drawing.findall("{*}text")
    names = [text_area(text) for text in texts if text.get("font-weight")]
    labels = [("label", text_area(text)) for text in texts if not text.get("font-weight")]
    boxes = [("box", box_area(box)) for box in drawing.findall("{*}rect")]
    heads = [points_in(head.get("points")) for head in drawing.findall("{*}polygon")]
    lines = np.vstack([*map(along, drawing.findall("{*}path")), *heads])
    left, top, width, height = map(float, drawing.get("viewBox").split())
    page, found = np.array([left, top, left + width, top + height]), set()
    for (kind, a), (other, b) in combinations(labels + boxes, 2):
        if max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]) < 1.5:
            found.add(f"{kind} on {other}")
    for kind, area in labels + boxes:
        if distances(lines, area).min() < 1.5:
            found.add(f"{kind} on arrow")
        if distances(area.reshape(2, 2), page).max() > 0:
            found.add(f"{kind} cut off")
    for name, (_, box) in zip(names, boxes, strict=True):
        if distances(name.reshape(2, 2), box).max() > -2:
            found.add("name out of its box")
    if any(np.hypot(*(a[0] - b[0])) < 7 for a, b in combinations(heads, 2)):
        found.add("head on head")
    return found


def rates_as_read(model):
    """What a reader finds on following each arrow, and the key where it has a number."""
    drawing = ElementTree.fromstring(diagram_svg(model))
    boxes = dict(
        zip(model.compartment_names, map(box_area, drawing.findall("{*}rect")), strict=True)
    )
    paths = list(map(along, drawing.findall("{*}path")))
    labels = [text for text in drawing.findall("{*}text") if not text.get("font-weight")]
    key = re.split(r"(\(\d+\)) ", " ".join(text.text for text in labels[len(paths) :]))
    meanings, found = dict(zip(key[1::2], key[2::2], strict=True)), {}
    for label in labels[: len(paths)]:
        area = text_area(label)
        path = min(paths, key=lambda path: distances(path, area).min())
        ends = tuple(
            next((name for name, box in boxes.items() if distances(end, box) < 9), None)
            for end in path[[0, -1]]
        )
        found[ends] = meanings.get(label.text, label.text).strip().replace("\u200e", "")
    return found


@pytest.mark.parametrize("model", USUAL + RANDOM, ids=lambda model: model.name)
def test_nothing_is_overprinted_and_each_rate_is_nearest_its_own_arrow(model):
    assert overprinting(diagram_svg(model)) == set()
    terms = {}
    for one, rate in zip(model.transitions, model.rates, strict=True):
        terms.setdefault((one.source, one.target), []).append(as_text(rate, model.symbols))
    assert rates_as_read(model) == {ends: " + ".join(texts) for ends, texts in terms.items()}


def test_overprinting_is_noticed():
    svg = diagram_svg(HOSPITAL)
    larger = overprinting(svg.replace('font-size="14"', 'font-size="34"'))
    assert {"label on label", "label on box", "label on arrow", "label cut off"} <= larger
    assert "box on arrow" in overprinting(svg.replace('height="42.0"', 'height="90"'))
    assert overprinting(svg.replace(">S<", ">Susceptible<")) == {"name out of its box"}


def test_usual_models_are_compact_and_need_no_key():
    for model in USUAL:
        drawing = ElementTree.fromstring(diagram_svg(model))
        assert not any(re.fullmatch(r"\(\d+\)", text.text) for text in drawing.findall("{*}text"))
        if model in built_in_models().values():
            assert int(drawing.get("width")) < 470 and int(drawing.get("height")) < 120


def test_a_long_rate_is_given_whole_in_the_key():
    rate = "beta * S * I / N" + " * (1 + a * cos(2 * pi * t / 365))" * 4
    model = built("Long", [f"S > I: {rate}", "I > R: gamma * I"])
    assert overprinting(diagram_svg(model)) == set()
    assert rates_as_read(model)["S", "I"] == as_text(model.rates[0], model.symbols)


def test_frames_share_one_layout(monkeypatch):
    model = load_model("sir")
    diagram_svg(model)
    monkeypatch.delattr(diagram_layout, "arrange")
    frame = ElementTree.fromstring(diagram_svg(model, True, (0.5, 0.25, 0.0)))
    assert [float(box.get("height")) for box in frame.findall("{*}rect")] == [21, 42, 10.5, 42, 42]


def test_a_large_model_is_played_without_its_rates():
    svg = diagram_svg(HOSPITAL, shares=[0.0] * 7)
    frame = ElementTree.fromstring(svg)
    assert tuple(text.text for text in frame.findall("{*}text")) == HOSPITAL.compartment_names
    assert len(frame.findall("{*}path")) == 11 and int(frame.get("width")) < 600
    assert overprinting(svg) == set()
