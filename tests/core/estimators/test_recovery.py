"""Known parameters come back from data made by independent code."""

import numpy as np
import pytest

from epigui import FitResult, SimulationResult, fit, load_example, simulate
from epigui.core.base.serialise import from_json, to_json
from epigui.core.estimators.spec import FitSpec
from epigui.core.run import run
from tests.support import codes, dataset, outbreak

SIR = {"beta": 0.4, "gamma": 0.15}
CASES = {
    "sir": (SIR, ["cases", "I"]),
    "sird": (SIR | {"mu": 0.02}, ["cases", "recovered", "deaths"]),
    "seir": (SIR | {"beta": 0.7, "alpha": 0.3}, ["E", "I"]),
}


def assert_recovers(result, truth):
    assert result.converged
    for name, value in truth.items():
        estimate = result.estimates[name]
        assert abs(estimate.value - value) < 3.5 * estimate.se, name
        assert estimate.se < 0.2 * value, name


@pytest.mark.parametrize("noise", ["normal", "poisson", "negbin", "gamma", "ls"])
@pytest.mark.parametrize("model", CASES)
def test_every_model_and_noise_family(model, noise):
    truth, roles = CASES[model]
    method, noise = ("ls", "normal") if noise == "ls" else ("mle", noise)
    data = outbreak(roles[:1] if (method, model) == ("ls", "sir") else roles, noise, 5, **truth)
    result = fit(data, model, method=method, noise=noise, fixed={"I": 20})
    assert_recovers(result, truth | {"negbin": {"k": 30}, "gamma": {"shape": 30}}.get(noise, {}))
    assert not result.warnings


def test_each_series_has_its_own_normal_variance():
    clean = outbreak(["cases", "I"], None, 0, **SIR)
    result = fit(outbreak(["cases", "I"], "normal", 1, **SIR), noise="normal", fixed={"I": 20})
    assert_recovers(result, {f"sigma_{role}": clean[role].max() / 30 for role in ("cases", "I")})


def test_uneven_times_and_missing_values():
    times = np.cumsum(np.random.default_rng(2).choice([0.5, 1, 3, 7], 35))
    data = outbreak(["cases", "I"], "poisson", 3, times, **SIR)
    holed = {
        role: np.where(np.arange(35) % 4 == i, np.nan, data[role])
        for i, role in enumerate(data.roles, 1)
    }
    result = fit(dataset(times, 100_000, **holed), noise="poisson", fixed={"I": 20}, start=0)
    assert_recovers(result, SIR)
    assert result.observations == 70 - 18


@pytest.mark.parametrize(("free", "scale", "truth"), [("rho", 0.3, 0.3), ("N", 1, 100_000)])
def test_reported_fraction_or_population_with_the_initial_cases(free, scale, truth):
    clean = outbreak(["cases"], None, 0, **SIR)
    data = dataset(
        clean.times, 100_000, cases=np.random.default_rng(4).poisson(scale * clean["cases"])
    )
    result = fit(data, noise="poisson", fixed={"gamma": 0.15}, free=[free, "I"])
    assert_recovers(result, {"beta": 0.4, "I": 20, free: truth})


def test_data_that_begin_mid_outbreak_free_the_initial_cases():
    result = fit(outbreak(["I"], "poisson", 6, i0=800, **SIR), noise="poisson")
    assert "initial_estimated" in codes(result.notes)
    assert_recovers(result, SIR | {"I": 800})


def test_a_first_row_with_the_whole_state_is_the_start():
    result = fit(load_example("eyam"), noise="normal")
    assert (result.start, result.observations) == (0, 14)
    assert [result.values[name] for name in "SIR"] == [254, 7, 0]


def test_the_discrete_form_is_fitted_exactly():
    made = simulate("sir", 60, method="discrete", values=SIR)
    result = fit(dataset(made.times[1:], 1000, I=made["I"][1:]), method="ls", solver="discrete")
    assert {name: result.values[name] for name in SIR} == pytest.approx(SIR, rel=1e-7)
    assert result.converged


def test_specs_and_results_survive_json():
    result = fit(outbreak(["cases"], "negbin", 1, **SIR), bounds={"beta": (None, 2.0)})
    text = to_json(result)
    assert to_json(from_json(text, FitResult)) == text
    assert to_json(run(from_json(to_json(result.spec), FitSpec))) == text
    simulated = to_json(simulate("seir", 20))
    assert to_json(run(from_json(simulated, SimulationResult).spec)) == simulated
