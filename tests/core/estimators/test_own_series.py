"""Flows and sums that a model names, each with its own reported fraction and dispersion."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import epigui
from epigui.core.models.library import save_model
from epigui.core.models.model import Parameter
from epigui.core.models.series import SeriesDefinition
from epigui.core.models.validation import validate
from epigui.core.run import run
from epigui.core.study.spec import Estimator, StudySpec
from tests.support import dataset, hospital_model, outbreak, refused, sir_with

MODEL, DAYS = hospital_model(), np.arange(1.0, 81)
KNOWN = {"N": 1e6, "I": 200, "gamma": 0.18, "eta": 0.02}
SHARES = {"cases": 0.3, "admissions": 0.8, "discharges": 1.0, "beds": 0.9}
SIZES = {"cases": 8.0, "admissions": 60.0, "discharges": 30.0, "beds": 400.0}


def reference_means():
    """The equations written out by hand, and solved by SciPy."""

    def change(_, y):
        s, i, h, c = y[:4]
        new = 0.4 * s * i / 1e6
        return [
            -new,
            new - 0.2 * i,
            0.02 * i - 0.15 * h,
            0.05 * h - 0.1 * c,
            new,
            0.02 * i,
            0.1 * (h + c),
        ]

    y = solve_ivp(
        change, (0, 80), [1e6 - 200, 200, 0, 0, 0, 0, 0], "DOP853", DAYS, rtol=1e-11, atol=1e-11
    ).y
    flows = dict(zip(("cases", "admissions", "discharges"), np.diff(y[4:], prepend=0), strict=True))
    return {name: SHARES[name] * mean for name, mean in (flows | {"beds": y[2] + y[3]}).items()}


@pytest.fixture(scope="module")
def table():
    rng, means = np.random.default_rng(4), reference_means()
    counts = {n: rng.negative_binomial(SIZES[n], SIZES[n] / (SIZES[n] + means[n])) for n in means}
    return pd.DataFrame({"day": DAYS, **counts}).rename(columns={"cases": "new cases"})


@pytest.fixture(scope="module")
def data(table):
    return epigui.read_data(table, model=MODEL)


def truth():
    own = {f"rho_{n}": SHARES[n] for n in SHARES} | {f"k_{n}": SIZES[n] for n in SIZES}
    return KNOWN | {"beta": 0.4, "out": 0.1} | own


def test_the_likelihood_is_that_of_each_series_with_its_own_noise(data):
    expected = sum(
        stats.nbinom.logpmf(data[name], SIZES[name], SIZES[name] / (SIZES[name] + mean)).sum()
        for name, mean in reference_means().items()
    )
    assert epigui.fit(data, MODEL, fixed=truth(), start=0).loglik == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    "way", [{}, {"method": "mcmc", "draws": 300, "chains": 2}, {"method": "ekf"}]
)
def test_every_estimator_finds_the_fractions_and_dispersions(data, way):
    free = ["rho", "rho_admissions", "rho_beds"]
    result = epigui.fit(data, MODEL, fixed=KNOWN | {"out": 0.1}, free=free, start=0, **way)
    found = {name: estimate.value for name, estimate in result.estimates.items()}
    assert [found[name] for name in free] == pytest.approx([0.3, 0.8, 0.9], rel=0.1)
    assert found["k"] < found["k_discharges"] < found["k_beds"] and 5 < found["k"] < 13
    assert result.estimates["rho_beds"].label == "ρ(beds)"


def test_particles_add_up_the_compartments_of_a_sum():
    """Everyone is somewhere, so each particle expects the same count whatever chance does."""
    model = replace(sir_with(), series=(SeriesDefinition("all", compartments=("S", "I", "R")),))
    data = dataset([1, 2, 3, 4], 100, all=[52, 47, 55, 49])
    fixed = {"beta": 0.9, "gamma": 0.3, "I": 20, "rho_all": 0.5}
    result = epigui.fit(data, model, likelihood="particle", noise="poisson", fixed=fixed)
    assert result.loglik == pytest.approx(stats.poisson.logpmf(data["all"], 50).sum())


def test_a_forecast_has_every_series_at_its_reported_level(table):
    early = epigui.read_data(table, model=MODEL, last=50)
    forecast = epigui.forecast(epigui.fit(early, MODEL, fixed=truth(), start=0), 5)
    medians = {fan.role: fan.quantiles[3] for fan in forecast.fans}
    for name, mean in reference_means().items():
        assert medians[name] == pytest.approx(mean[50:55], rel=0.12), name


def test_synthetic_data_take_a_fraction_for_each_series():
    made = epigui.observe(
        epigui.simulate(MODEL, 80, values=KNOWN), list(SHARES), noise="exact", rho=SHARES
    )
    for name, mean in reference_means().items():
        assert made[name] == pytest.approx(mean, abs=0.51)


def test_a_flow_that_was_read_before_its_model_was_known(table, data):
    totals = table.assign(admissions=table["admissions"].cumsum())
    columns = {"cases": "new cases", "admissions": "admissions"}
    fixed = KNOWN | {"out": 0.1, "rho": 0.3, "rho_admissions": 0.8}
    result = epigui.fit(epigui.read_data(totals, columns=columns), MODEL, fixed=fixed, start=0)
    assert result.residuals[1].observed.tolist() == data["admissions"].tolist()
    dated = table.assign(day=pd.date_range("2020-01-06", periods=80))
    columns["discharges"] = "discharges"  # Unlike admissions, its name does not tell its kind.
    with refused("flow_as_current", "discharges"):  # Its weeks were not added up.
        epigui.fit(epigui.read_data(dated, columns=columns, clean="weeks"), MODEL, fixed=fixed)


def test_the_standard_series_share_k_and_rho_unless_they_are_given_their_own():
    data = outbreak(["cases", "deaths"], "negbin", 1, beta=0.3, gamma=0.1, mu=0.01)
    shared = epigui.fit(data, "sird", fixed={"I": 20}, start=0)
    assert list(shared.estimates) == ["beta", "gamma", "mu", "k"]
    own = epigui.fit(data, "sird", fixed={"I": 20, "rho_deaths": 0.5}, free="k_deaths", start=0)
    assert list(own.estimates) == ["beta", "gamma", "mu", "k", "k_deaths"]
    assert own.values["mu"] == pytest.approx(2 * shared.values["mu"], rel=0.03)


def test_a_models_own_names_keep_their_meaning_beside_the_spellings():
    model = sir_with(recovery="gamma * rho_cases * beta_h * I", rho_cases=2.0, beta_h=0.5)
    data = outbreak(["cases"], "poisson", 1, beta=0.3, gamma=0.1)
    fixed = {"I": 20, "rho_cases": 2.0, "beta_h": 0.5}
    result = epigui.fit(data, model, noise="poisson", fixed=fixed, start=0, changes={"beta": [40]})
    assert [result.values[n] for n in ("beta", "beta_2", "gamma")] == pytest.approx(
        [0.3, 0.3, 0.1], rel=0.02
    )


def test_a_model_file_keeps_its_series_and_says_which_format_it_needs(tmp_path):
    for model, format in ((MODEL, 2), (sir_with(), 1)):
        save_model(model, tmp_path / "model.toml")
        assert epigui.load_model(tmp_path / "model.toml") == model
        assert (tmp_path / "model.toml").read_text().startswith(f"format = {format}")


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (SeriesDefinition("all", compartments=("H", "X")), "unknown_part"),
        (SeriesDefinition("all", compartments=("H",), transitions=("recovery",)), "mixed_series"),
        (SeriesDefinition("all"), "mixed_series"),
        (SeriesDefinition("H", compartments=("C",)), "repeated_name"),
        (SeriesDefinition("admissions", transitions=("recovery",)), "repeated_name"),
        (SeriesDefinition("deaths", compartments=("C",)), "reserved_name"),
        (SeriesDefinition("ward", compartments=("H",)), "reserved_name"),
    ],
)
def test_a_series_that_makes_no_sense_is_refused(series, code):
    parameters = (*MODEL.parameters, Parameter("k_ward", 1.0))
    with refused(code):
        validate(replace(MODEL, parameters=parameters, series=(series,)))


def test_a_study_estimates_a_series_own_fraction():
    spec = StudySpec(
        "own",
        MODEL,
        scenarios={"one": {"rho_admissions": 0.6, "rho_beds": 0.1}},
        lengths=(50,),
        noises={"negbin": 50.0},
        observed=("cases", "admissions"),
        estimated=("beta", "rho_admissions"),
        estimators=(Estimator("mle"),),
        values={"N": 1e6, "I": 200},
        replicates=8,
        workers=1,
    )
    (row,) = run(spec).rows
    assert row["failed"] == 0 and 0 < row["rmse_rho_admissions"] < 0.04
