"""Mistakes in model, disease, design and lesson files."""

import re
import tomllib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epigui import InputError, load_model
from epigui.core.base.handwritten.lines import line_of
from epigui.core.base.locations import RESOURCES
from epigui.core.classroom.lessons import load_lesson
from epigui.core.diseases.library import load_disease
from epigui.core.study.designs import load_design
from tests.support import refused

MODEL = """\
format = 1
name = "SI"
compartments = [
  { name = "S", role = "susceptible" },
  { name = "s", role = "infected" },  # Another name than S.
]

[[parameters]]
name = "beta"
default = 0.3
range = [0, 2]

[[transitions]]
name = "Infection"
source = "S"
target = "s"
rate = "beta * S * s / N"
"""
DESIGN = """\
model = "sir"
process = "ode"
lengths = [25]
observed = ["cases"]
estimated = ["beta"]
scenarios = { Slow = { beta = 0.3, N = 1000 } }
[noises]
poisson = 1
[[estimators]]
name = "A"
method = "mcmc"
knows_spread = false
priors = { beta = "normal(1, 2)" }
"""
LESSON = """\
title = "Mine"
[[steps]]
text = '''Look,
and look again.'''
[[steps]]
text = "Again."
page = "simulate"
view = "play"
[steps.simulation]
method = "ode"
changes = [{ parameter = "beta", times = [3], values = [0.1] }]
"""
DISEASE = """\
name = "Mine"
[values.latent]
mean = 2
sd = 0.5
[values.delay.cases]
mean = 6
"""
KINDS = {
    "model": (MODEL, load_model),
    "design": (DESIGN, load_design),
    "lesson": (LESSON, lambda path: load_lesson(path).content),
    "disease": (DISEASE, load_disease),
}
JARGON = r"column \d|Expected|Invalid|`|\$\."


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('name = "beta"', "name = beta", "needs quotation marks"),
        ('name = "SI"', "name = نموذج بسيط", "needs quotation marks"),
        ('"beta * S * s / N"', "0.5 * S * s", "needs quotation marks"),
        ('role = "infected"', "role = infected", "needs quotation marks"),
        ('"Infection"', "“Infection”", "curly"),
        ('"Infection"', '"Infection”', "curly"),
        ('"Infection"', '"Infection', "never closed"),
        ('"Infection"', "'Infection", "never closed"),
        ('"Infection"', '"""Infection', "never closed"),
        ('"Infection"', '"C:\\data"', "in place of \\"),
        ("[0, 2]", "[0, 2", "never closed"),
        ("[0, 2]", "[0 2]", "commas"),
        ("[0, 2]", "[0,5, 2]", "must list 2 numbers"),
        ("[0, 2]", "2", "list in square brackets"),
        ("0.3", "0,3", "decimal point"),
        ("0.3", "٠٫٣", "Western"),
        ("0.3", ".3", "written out plainly"),
        ("0.3", "1/7", "written out plainly"),
        ("0.3", "30%", "written out plainly"),
        ("0.3", "3 days", "without a unit"),
        ("0.3", "", "is missing"),
        ("0.3", '"0.3"', "“default” must be a number"),
        ("0.3", "true", "“default” must be a number"),
        ('"Infection"', '"The "first" one"', "after its closing quotation mark"),
        ("default = 0.3", "default: 0.3", "key = value"),
        ("default = 0.3", "default value = 0.3", "A key with spaces"),
        ("default = 0.3", 'name = "b"', "given twice"),
        ("default = 0.3", 'Name = "b"', "given twice"),
        ('name = "SI"', "name = 7", "“name” must be text"),
        ("[[parameters]]", "[[parameters]", "A section is headed"),
        ("[[parameters]]", "[parameters]", "[[parameters]]"),
        ('"infected"', '"infectious"', "“infected”? Choose from: susceptible, infected, removed"),
        ("format = 1", 'format = "1"', "whole number"),
    ],
)
def test_a_mistake_is_shown_with_its_line(write, old, new, words):
    text = MODEL.replace(old, new)
    number = MODEL[: MODEL.index(old)].count("\n") + 1
    shown = text.split("\n")[number - 1].strip()
    with refused("bad_model_file", f"“own.toml”, line {number} ({shown})", words):
        load_model(write(text, "own.toml"))


@pytest.mark.parametrize(
    ("kind", "old", "new", "code", "line", "words"),
    [
        ("model", "target", "traget", "unknown_key", 16, "“target”? Choose from: name, rate"),
        ("model", "default = 0.3", "", "bad_model_file", 8, "“default” is missing"),
        ("model", 'source = "S"', 'source = "X"', "unknown_compartment", 15, "S, s"),
        ("model", "beta * S", "bta * S", "bad_expression", 17, "bta"),
        ("design", '"ode"', '"odes"', "unknown_choice", 2, "step-draw, ode, sde"),
        ("design", "poisson", "poison", "unknown_choice", 8, "Did you mean “poisson”"),
        ("design", "[25]", "[2.5]", "bad_design_file", 3, "“lengths” must be a whole number"),
        ("design", "knows_spread = false", "seed = 4", "unknown_choice", 12, "last [section]"),
        ("design", "false", "no", "bad_design_file", 12, "true or false"),
        ("design", "normal", "norml", "bad_prior", 13, "lognormal"),
        ("design", '"sir"', '"sirr"', "unknown_model", 1, "seir"),
        ("lesson", "times", "time", "unknown_choice", 11, "Did you mean “times”"),
        ("lesson", '"ode"', "4", "bad_lesson", 10, "“method” must be text"),
        ("lesson", '"play"', '"table"', "unknown_choice", 5, "curves, play"),
        ("disease", "mean = 6", "men = 6", "unknown_key", 6, "mean, sd, source"),
        ("disease", "mean = 2", "", "bad_disease_file", 2, "“mean” is missing"),
        ("disease", "latent", "latency", "unknown_knowledge", 2, "latent, infectious"),
    ],
)
def test_each_kind_of_file(write, kind, old, new, code, line, words):
    text, load = KINDS[kind]
    with refused(code, f"line {line} (", words):
        load(write(text.replace(old, new), "own.toml"))


@pytest.mark.parametrize("kind", KINDS)
def test_letter_case_is_forgiven_but_not_in_own_names(write, kind):
    text, load = KINDS[kind]
    loud = re.sub(r"(?m)^\[*[\w.]+?(?=\.cases| =|\])|role|times", lambda m: m[0].upper(), text)
    for word in ("infected", '"ode"', "mcmc", "simulate", "play", "false"):
        loud = loud.replace(word, word.title())
    assert loud != text and load(write(loud, "own.toml")) == load(write(text, "own.toml"))
    assert load_model(write(MODEL, "own.toml")).compartment_names == ("S", "s")


def test_invisible_characters_count_only_inside_text(write):
    pasted = MODEL.replace(" = ", "\xa0=\u200f ").replace('"SI"', '"S\xa0I True"')
    plain = load_model(write(MODEL, "own.toml"))
    assert load_model(write(pasted, "own.toml")) == replace(plain, name="S\xa0I True")


def test_the_line_of_every_key_of_the_built_in_files():
    def keys(held, place):
        for key, inner in held.items() if isinstance(held, dict) else enumerate(held):
            if isinstance(inner, dict | list):
                yield from keys(inner, (*place, key))
            elif isinstance(key, str):
                yield (*place, key)

    for pattern in ("lessons/*-estimators.lesson", "studies/*", "diseases/ebola.toml"):
        for path in RESOURCES.glob(pattern):
            text = path.read_text(encoding="utf-8")
            for place in keys(tomllib.loads(text), ()):
                assert place[-1] in text.split("\n")[line_of(text, place) - 1]


@given(
    st.sampled_from(sorted(KINDS)),
    st.integers(0, 300),
    st.integers(0, 8),
    st.text("[]{}=,.\"'#\n 1aé\\-", max_size=3),
)
def test_any_damage_is_explained_without_jargon(tmp_path, kind, place, length, patch):
    text, load = KINDS[kind]
    (path := tmp_path / "own.toml").write_text(
        text[:place] + patch + text[place + length :], "utf-8"
    )
    try:
        load(path)
    except InputError as error:
        assert "own.toml" in str(error) and not re.search(JARGON, str(error))
