from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import epigui
from epigui.core.models.library import save_model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.stages import expand, latent_compartment
from epigui.core.run import run as run_spec
from epigui.core.study.designs import design_for
from tests.support import refused, sir_with


def test_a_stay_in_stages_is_erlang():
    staged = expand(epigui.load_model("seir"), {"E": 4}, {"E": 6.0})
    run = epigui.simulate(staged.model, 20, values={"beta": 0, "E": 1000, "I": 0})
    waiting = sum(run[name] for name in staged.members["E"])
    assert waiting / 1000 == pytest.approx(stats.gamma.sf(run.times, 4, scale=6 / 4), abs=1e-6)


def test_stages_keep_r0_and_the_share_who_die():
    model = expand(epigui.load_model("seird"), {"E": 3, "I": 3}, {"I": 5.0}).model
    values = {p.name: p.default for p in model.parameters} | {"beta": 0.5, "N": 1e5}
    assert NextGeneration(model, values).reproduction_number() == pytest.approx(2.5)
    run = epigui.simulate(model, 400, values=values)
    assert run["D"][-1] / run["R"][-1] == pytest.approx(0.01 / 0.1)
    infected = 1 - run["S"][-1] / 1e5
    assert infected == pytest.approx(1 - np.exp(-2.5 * infected), abs=1e-4)


def test_the_latent_compartment():
    found = {
        name: latent_compartment(epigui.load_model(name)) for name in ("sir", "seir", "seirvd")
    }
    assert found == {"sir": None, "seir": "E", "seirvd": "E"}


def test_a_stay_that_depends_on_crowding_has_no_stages():
    with refused("no_mean_stay", "I"):
        expand(sir_with(recovery="gamma * I / (1 + I / N)"), {"I": 2}, {})


def in_stages(name, **counts):
    model = epigui.load_model(name)
    own = (replace(c, stages=counts.get(c.name, 1)) for c in model.compartments)
    return replace(model, compartments=tuple(own))


def test_a_models_own_stages_give_an_erlang_stay():
    run = epigui.simulate(in_stages("sird", I=4), 60, values={"beta": 0, "I": 1000})
    assert run["I"] == pytest.approx(
        1000 * stats.gamma.sf(run.times, 4, scale=1 / 0.11 / 4), abs=1e-4
    )
    assert run["D"][-1] == pytest.approx(1000 / 11, rel=1e-5)
    assert run.model.compartment_names == ("S", "I", "R", "D")


def test_a_staged_model_is_saved_fitted_and_studied(tmp_path):
    model = in_stages("seir", E=3, I=2)
    save_model(model, tmp_path / "staged.toml")
    assert epigui.load_model(tmp_path / "staged.toml") == model
    run = epigui.simulate(model, 150, values={"N": 1e5, "I": 20})
    data = epigui.observe(run, ["cases", "I"], noise="exact")
    options = {"method": "ls", "fixed": {"I": 20}, "start": 0}
    assert epigui.fit(data, model, **options).derived["latent_period"].value == pytest.approx(
        5, rel=1e-3
    )
    assert epigui.fit(data, "seir", **options).sse > 1e3
    design = replace(design_for(run.spec), replicates=2, lengths=(40,), workers=1)
    study = run_spec(replace(design, estimators=design.estimators[1:2]))
    assert study.rows[0]["rmse"] < 0.02
