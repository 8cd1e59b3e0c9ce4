"""Each fault of a fit is named, and bad input is refused with its cause."""

import numpy as np
import pytest

import epigui
from epigui import fit, load_example
from epigui.core.estimators import multistart
from epigui.core.estimators.search import Effort
from tests.support import codes, dataset, outbreak, refused

SIR = {"beta": 0.4, "gamma": 0.15}


def warning(result, code):
    return next(w.text for w in result.warnings if w.code == code)


def test_a_search_cut_short_is_not_called_converged(monkeypatch):
    for name in ("EXPLORE", "FINISH"):
        monkeypatch.setattr(multistart, name, Effort(1, 2, 1e-6))
    result = fit(load_example("iraq"))
    assert not result.converged
    assert "not reliable" in warning(result, "not_converged")


def test_at_a_bound():
    result = fit(load_example("boarding-school"), bounds={"beta": (0.5, 1.5)})
    assert result.estimates["beta"].value == pytest.approx(1.5)
    assert result.estimates["beta"].se is None
    assert "β" in warning(result, "at_bound")


def test_parameters_that_only_act_together_have_no_interval_but_r0_keeps_its_own():
    data = load_example("boarding-school")
    result = fit(data, "sird")
    assert "γ, μ" in warning(result, "not_identifiable")
    assert result.estimates["gamma"].lower is result.estimates["mu"].lower is None
    assert result.derived["R0"].se == pytest.approx(fit(data).derived["R0"].se, rel=1e-3)


def test_population_and_reported_fraction_trade_off():
    result = fit(load_example("iraq"), fixed={"gamma": 0.1}, free=["I", "rho", "N"])
    assert "N, I(0), ρ" in warning(result, "not_identifiable")
    assert result.estimates["beta"].se == pytest.approx(0.00068, rel=0.02)


def test_overdispersion_under_poisson():
    result = fit(outbreak(["cases"], "negbin", 1, **SIR), noise="poisson", fixed={"I": 20})
    assert "negative binomial" in warning(result, "overdispersion")


def test_two_waves_fit_poorly():
    wave = outbreak(["cases"], "poisson", 1, **SIR)["cases"]
    result = fit(dataset(np.arange(1, 181), 1e6, cases=np.tile(wave, 2)))
    assert "one wave at a time" in warning(result, "poor_fit")


def test_running_totals_offered_as_current_cases():
    data = outbreak(["cases"], "poisson", 1, **SIR)
    result = fit(dataset(data.times, 100_000, I=np.cumsum(data["cases"])))
    assert "give it as cases" in warning(result, "running_total")


def test_a_default_start_that_the_data_reject():
    result = fit(outbreak(["I"], "poisson", 1, i0=4, **SIR), noise="poisson")
    assert "I(0)" in warning(result, "assumed_start")


def test_series_that_repeat_each_other():
    eyam = load_example("eyam")
    data = dataset(eyam.times, S=eyam["S"], I=eyam["I"], R=261 - eyam["S"] - eyam["I"])
    assert "redundant_series" in codes(fit(data, noise="normal").warnings)


def test_negative_counts_are_left_out_aloud():
    cases = outbreak(["cases"], "poisson", 1, **SIR)["cases"].copy()
    cases[40] = -5
    result = fit(dataset(np.arange(1, 91), 100_000, cases=cases), free=["I"])
    assert " 41," in warning(result, "negative_counts")
    assert result.observations == 89


@pytest.mark.parametrize(
    ("settings", "code", "cause"),
    [
        ({"fixed": {"gamma": -1}}, "negative_value", "gamma"),
        ({"fixed": {"I": 800}}, "exceeds_population", "763"),
        ({"fixed": {"N": 100}}, "data_exceed_population", "298"),
        ({"fixed": {"rho": 2}}, "not_a_fraction", "rho"),
        ({"fixed": {"k": 0}}, "not_positive", "k"),
        ({"fixed": {"I": 0}}, "nobody_infected", "I(0)"),
        ({"fixed": {"I": 1}, "free": ["I"]}, "fixed_and_free", "I"),
        ({"free": ["mu"]}, "unknown_parameter", "mu"),
        ({"bounds": {"beta": (2, 1)}}, "bad_bounds", "beta"),
        ({"method": "ls", "noise": "poisson"}, "cannot_apply", "normal"),
        ({"start": "1979-01-01"}, "bad_start", "1978-02-04"),
        ({"starts": 0}, "bad_search", "starts"),
    ],
)
def test_bad_settings(settings, code, cause):
    with refused(code, cause):
        fit(load_example("boarding-school"), **settings)


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (dataset([1, 2], 763, I=[3, 8]), "too_few_points", "2 data points"),
        (dataset(range(1, 9), 763, I=[0] * 8), "nothing_to_fit", "above zero"),
        (dataset(range(1, 9), I=range(8)), "no_population", "N"),
        (dataset(range(1, 9), 763, deaths=range(8)), "unknown_role", "deaths"),
    ],
)
def test_bad_data(data, code, cause):
    with refused(code, cause):
        fit(data)


def test_least_squares_on_counts_says_that_its_intervals_are_too_narrow():
    result = fit(outbreak(["cases"], "negbin", 1, **SIR), method="ls", fixed={"I": 20})
    assert "negative binomial" in warning(result, "uneven_scatter")


def test_a_small_reported_fraction_does_not_conflict_with_its_flat_prior():
    run = epigui.simulate("sir", 90, values={"N": 1e7, "I": 100})
    data = epigui.observe(run, rho=0.002)
    fit = epigui.fit(data, method="mcmc", fixed={"gamma": 0.1, "I": 100}, free="rho", start=0)
    assert fit.estimates["rho"].value == pytest.approx(0.002, rel=0.15)
    assert "prior_conflict" not in codes(fit.warnings)
