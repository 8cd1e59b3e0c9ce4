"""The general forecaster's network, its inputs, and what its training leaves out."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from epigui.core.diseases.library import built_in_diseases
from epigui.core.forecasting.general.features import DISEASES
from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.network import (
    WEEKS_AHEAD,
    WEIGHTS,
    forecast_quantiles,
    log_growth,
)
from epigui.core.forecasting.general.peers import growth_across
from epigui.core.forecasting.spec import LEVELS
from tests.benchmarks import hubs
from tests.benchmarks.bench_forecasts import REPORTED
from tests.support import REAL_DATA, ROOT

needs_data = pytest.mark.skipif(
    not (REAL_DATA / "hubs").is_dir(), reason="EPIGUI_TEST_DATA names no folder of public data"
)


def at_end(values, **more):
    weeks = Weeks(np.array(values, float), **more)
    return forecast_quantiles(weeks, np.array([len(values) - 1]))[0]


def seasonal_places(seed=1):
    means = np.exp(5 + 2 * np.cos(2 * np.pi * np.arange(180) / 52.18))
    return np.random.default_rng(seed).poisson(means * np.arange(1, 7)[:, None]).astype(float)


def with_every_input(places):
    season = np.arange(places.shape[1]) / 52.18 % 1
    return Weeks(places[0], places[1], growth_across(places, 1), season, "Influenza")


def test_numpy_gives_pytorchs_outputs():
    with np.load(Path(__file__).with_name("general_reference.npz")) as saved:
        assert log_growth(saved["features"]) == pytest.approx(saved["growth"], abs=1e-4)
    assert WEIGHTS.stat().st_size < 2e6


def test_its_diseases_are_the_librarys():
    assert set(DISEASES) <= {disease.name for disease in built_in_diseases().values()}


@pytest.mark.parametrize("origin", [1, 30, 120])
def test_nothing_after_the_origin_is_used(origin):
    places = seasonal_places()
    changed = places.copy()
    changed[:, origin + 1 :] *= 1234.567
    origins = np.arange(origin + 1)
    first, *others = (
        forecast_quantiles(with_every_input(each), origins)
        for each in (places, changed, places[:, : origin + 1])
    )
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("unit", [1e-6, 0.01, 1e3])
def test_rates_do_not_depend_on_their_unit(unit):
    rates, origins = seasonal_places() / 700.1, np.arange(1, 180, 9)
    rates[0, 50:53] = 0
    expected = unit * forecast_quantiles(with_every_input(rates), origins)
    found = forecast_quantiles(with_every_input(unit * rates), origins)
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-6 * unit)


def test_untidy_series_give_ordered_quantiles():
    rng = np.random.default_rng(2)
    for length in (2, 3, 9, 60, 400):
        places = rng.choice([0, 1, 0.3, 50, 1e9, -20, np.nan], (3, length))
        places[0, 0] = 4
        found = forecast_quantiles(with_every_input(places), np.arange(length))
        assert found.shape == (length, WEEKS_AHEAD, len(LEVELS))
        assert np.isfinite(found).all() and (np.diff(found, prepend=0) >= 0).all()


def test_nothing_known_gives_no_number():
    assert np.isnan(at_end([np.nan, -3])).all()


def test_inputs_that_tell_nothing_count_as_absent():
    values = seasonal_places()[0]
    unknown, alone = np.full(len(values), np.nan), growth_across(values[None], 1)
    found = at_end(values, leading=unknown, season=unknown, elsewhere=alone, disease="Cholera")
    assert np.array_equal(found, at_end(values))


def test_other_places_and_leading_series_move_the_forecast_their_way():
    rng = np.random.default_rng(3)
    cases = rng.poisson(5000, (20, 30)) * rng.lognormal(0, 0.08, (20, 30)) // 1
    deaths = rng.poisson(100, 30)
    medians = []
    for growth in (0.7, 1.4):
        moved = np.rint(cases * growth ** np.maximum(np.arange(30) - 27, 0))
        by_peers = at_end(cases[0], elsewhere=growth_across(moved, 1))
        medians.append([by_peers[1, 3], at_end(deaths, leading=moved[0], is_deaths=True)[1, 3]])
    assert (np.divide(medians[1], medians[0]) > 1.2).all()


@pytest.mark.parametrize("factor", [0.6, 1.2, 1.5, 2.0])
def test_steady_exponential_change_goes_on(factor):
    values = np.rint(3000 * factor ** np.arange(-9, 3))
    assert at_end(values[:-2])[:2, 3] == pytest.approx(values[-2:], rel=0.12)


def test_a_smooth_sir_wave_is_followed_to_its_end():
    def sir(_, state):
        infections = 2.1 * state[0] * state[1] / 1e6
        return -infections, infections - 1.4 * state[1]

    solved = solve_ivp(sir, (0, 50), [1e6, 10], t_eval=np.arange(51), rtol=1e-10, atol=1e-8)
    cases, origins = np.rint(-np.diff(solved.y[0])), np.arange(5, 47)
    medians = forecast_quantiles(Weeks(cases), origins)[:, 1, 3]
    error, naive = (np.abs(each - cases[origins + 2]).sum() for each in (medians, cases[origins]))
    assert error < 0.25 * naive and medians[-1] == 0


def test_zeros_stay_zeros():
    assert not at_end(np.zeros(30))[:4, :5].any()


@pytest.mark.parametrize("mean", [0.5, 4, 40])
def test_steady_poisson_counts_are_covered(mean):
    values = np.random.default_rng(4).poisson(mean, 600).astype(float)
    lower, *_, upper = forecast_quantiles(Weeks(values), np.arange(60, 600))[:, 0].T
    assert (poisson.cdf(upper, mean) - poisson.cdf(lower - 1, mean)).mean() > 0.93
    assert upper.mean() < 1.3 * poisson.ppf(0.975, mean) + 1


def test_growth_across_places():
    weekly = np.array([[10, 20, 0], [40, 20, 0], [np.nan, 5, -1]])
    mean, pooled, places, spread = growth_across(weekly, 1)
    share = 200**0.2 / (200**0.2 + 800**0.2)
    assert mean == pytest.approx([0, (2 * share - 1) * np.log(2), 0])
    assert pooled == pytest.approx(np.log([1, 40 / 50, 1 / 4]))
    assert spread[1] == pytest.approx(2 * np.log(2) * (share * (1 - share)) ** 0.5)
    assert places.tolist() == [0, 2, 2]


@pytest.fixture
def sources(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging" / "training")
    return import_module("sources")


def test_the_filter_hides_scored_weeks(sources):
    places = ["Italy", "Belgium", "Kenya", "Egypt", "Iraq", "Peru"]
    ends = np.array(["2020-05-31", "2020-06-01", "2021-03-06", "2021-03-07"], "datetime64[D]")
    ones = np.ones((6, 4))
    panel = sources.Panel("any", "COVID-19", places, ends, ones, np.zeros(6), leading=ones)
    kept = sources.permitted(panel)
    assert np.nansum(kept.values, axis=1).tolist() == [3, 1, 1, 0, 0, 4]
    assert np.array_equal(kept.leading, kept.values, equal_nan=True)
    assert sources.permitted(replace(panel, disease="Dengue")).values.all()
    assert sources.TWENTY_COUNTRIES == REPORTED


@needs_data
def test_no_scored_week_is_trained_on(sources):
    panels = sources.training_panels(REAL_DATA)
    codes = sources.pd.read_csv(REAL_DATA / "jhu" / "UID_ISO_FIPS_LookUp_Table.csv")
    europe = set(codes.Country_Region[codes.iso2.isin(hubs.EUROPE_CASES.known("2021-03-08"))])
    assert len(europe) == 32
    for panel in panels:
        if panel.source in ("covid cases", "covid deaths"):
            for names, last in ((europe, "2021-03-06"), (REPORTED.split(","), "2020-05-31")):
                rows = [panel.places.index(name) for name in names]
                assert np.isnan(panel.values[rows][:, panel.week_ends > np.datetime64(last)]).all()
        assert panel.week_ends[-1] < np.datetime64(hubs.FLUSIGHT.origins[0])
    (admissions,) = (panel for panel in panels if panel.source == "influenza admissions")
    first = hubs.FLUSIGHT.known(hubs.FLUSIGHT.origins[0])
    assert np.array_equal(admissions.values, first.to_numpy().T, equal_nan=True)


@needs_data
def test_the_hubs_ensembles_get_their_known_scores():
    scores = [hub.score(hub.forecasts("ensemble"))[0] for hub in hubs.HUBS]
    assert scores == pytest.approx([0.715, 0.716, 0.578], abs=0.001)
