import re
from dataclasses import replace

import numpy as np
import pytest

from epigui import load_model, simulate
from epigui.core.base.locations import RESOURCES
from epigui.core.models.library import built_in_models, save_model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import complete
from epigui.core.solvers.code_writer import CodeWriter
from epigui.core.solvers.methods import METHODS
from tests.support import refused, sir_with

SIR = (RESOURCES / "models" / "sir.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "r0", "periods"),
    [("sir", 4, [5]), ("sird", 0.8 / 0.25, [4]), ("seir", 4, [2, 5])],
)
def test_r0_and_periods_match_their_formulas(name, r0, periods):
    values = {"beta": 0.8, "gamma": 0.2, "mu": 0.05, "alpha": 0.5, "N": 1e6}
    generation = NextGeneration(load_model(name), values)
    assert generation.reproduction_number() == pytest.approx(r0)
    assert generation.periods() == pytest.approx(periods)


def test_r0_of_mass_action_grows_with_the_population():
    values = {"beta": 0.001, "gamma": 0.2, "N": np.array([100.0, 1000.0])}
    found = NextGeneration(sir_with("beta * S * I"), values).reproduction_number()
    assert found == pytest.approx([0.5, 5])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_file_behaves_like_the_built_in_model(write, encoding):
    path = write(SIR.replace("beta", "سرعة").replace("\n", "\r\n").encode(encoding), "own.toml")
    own = simulate(path, 50, values={"سرعة": 0.5})
    assert own["I"] == pytest.approx(simulate("sir", 50, values={"beta": 0.5})["I"])


@pytest.mark.parametrize(
    ("old", "new", "code", "cause"),
    [
        ('target = "R"', 'traget = "R"', "unknown_key", "traget"),
        ('target = "R"', 'target = "X"', "unknown_compartment", "X"),
        ('"gamma * I"', '"gama * I"', "bad_expression", "gama"),
        ('name = "R"', 'name = "I"', "repeated_name", "I"),
        ('name = "gamma"', 'name = "rho"', "reserved_name", "rho"),
        ('name = "R"', 'name = "a b"', "bad_name", "a b"),
        ("default = 0.1", "default = -1", "negative_value", "gamma"),
        ("default = 0.1", 'default = "x"', "bad_model_file", "default"),
        ('role = "infected"', "", "no_infection", "infected"),
        ("format = 1", "format = 3", "newer_file", "newer"),
        ("format = 1", "x = " + "[" * 5000, "bad_model_file", "own.toml"),
        ("format = 1", "#" * 200_000, "file_too_large", "0.1 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_model_file_names_its_fault(write, old, new, code, cause):
    with refused(code, cause):
        load_model(write(SIR.replace(old, new), "own.toml"))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"N": 100}, (100, 99, 1, 0)),
        ({"S": 40, "I": 2, "R": 8}, (50, 40, 2, 8)),
        ({"N": 100, "S": 70}, (100, 70, 1, 29)),
    ],
)
def test_compartments_add_up_to_the_population(given, expected):
    values = complete(load_model("sir"), given)
    assert tuple(values[name] for name in "NSIR") == expected


BIRTHS = {"seir-births": 0.8 * 0.5 / (0.51 * 0.21)}
WITH_DEATHS = dict.fromkeys(("sird", "seird", "seirvd"), 0.8 / 0.25)


@pytest.mark.parametrize("name", built_in_models())
def test_r0_of_every_built_in_model_and_its_file_round_trip(name, tmp_path):
    values = {
        "beta": 0.8,
        "gamma": 0.2,
        "mu": 0.05,
        "alpha": 0.5,
        "m": 0.01,
        "nu": 0.1,
        "omega": 0.1,
        "N": 1e6,
    }
    model = load_model(name)
    assert NextGeneration(model, values).reproduction_number() == pytest.approx(
        (BIRTHS | WITH_DEATHS).get(name, 4)
    )
    save_model(model, tmp_path / "copy.toml")
    assert load_model(tmp_path / "copy.toml") == model


def test_no_text_of_a_model_reaches_generated_code():
    model = sir_with("os * S * I / N", os=0.3)
    model = replace(
        model,
        name="MARKER",
        transitions=tuple(replace(t, name="MARKER") for t in model.transitions),
    )
    for method in METHODS.values():
        assert not re.search(r"MARKER|\bos\b|gamma", "".join(method.body(CodeWriter(model))))
