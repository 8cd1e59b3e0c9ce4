"""Fits to counts by group. The counts come from SciPy, not from the program's own solver."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

import epigui
from tests.grouped import CONTACTS, NAMES, SIZES, groups_table, seird_by_scipy
from tests.support import codes, refused

BETA, MU = np.array([0.02, 0.025, 0.035]), np.array([0.002, 0.01, 0.05])
KNOWN = {"alpha": 0.2, "gamma": 0.1}
DAYS = np.arange(121.0)


def expected_counts(beta=BETA, mu=MU, infectious=SIZES / 2000, **more):
    _, _, ill, recovered, dead, _ = seird_by_scipy(DAYS, beta, mu, infectious, **more)
    return np.diff(ill + recovered + dead), np.diff(dead)


def counts(seed, rho=1.0, first=None, **truth):
    rng, (cases, deaths) = np.random.default_rng(seed), expected_counts(**truth)
    columns = {"new cases": cases * np.reshape(rho, (-1, 1)), "new deaths": deaths}
    drawn = {name: rng.negative_binomial(40, 40 / (40 + m)).ravel() for name, m in columns.items()}
    rows = {"day": np.tile(DAYS[1:], 3), "group": np.repeat(NAMES, 120)}
    return epigui.read_data(pd.DataFrame(rows | drawn), by="group", first=first)


def fit(data, **options):
    return epigui.fit(data, "seird", groups=groups_table(), **{"fixed": KNOWN, **options})


def assert_recovers(result, name, truth):
    for group, value in zip(NAMES, truth, strict=True):
        estimate = result.estimates[f"{name}[{group}]"]
        assert abs(estimate.value - value) < 3.5 * estimate.se < 0.4 * value


@pytest.fixture(scope="module")
def fitted():
    return fit(counts(1), by_group=["beta", "mu"])


def test_the_rates_of_each_group_are_recovered(fitted):
    assert_recovers(fitted, "beta", BETA)
    assert_recovers(fitted, "mu", MU)
    r0 = np.linalg.eigvals(BETA[:, None] * CONTACTS / (0.1 + MU)).max()
    assert fitted.derived["R0"].value == pytest.approx(r0, abs=3.5 * fitted.derived["R0"].se)
    assert fitted.verdict.level == "sound" and "own_starts" not in codes(fitted.notes)


def test_the_likelihood_is_scipys(fitted):
    values, data = fitted.values, fitted.by_group.spec.data
    beta, mu = (
        np.array([values[f"{name}[{group}]"] for group in NAMES]) for name in ("beta", "mu")
    )
    means = np.concatenate(expected_counts(beta, mu, values["I"] * SIZES / SIZES.sum()))
    seen = [data[f"{role}[{group}]"] for role in ("cases", "deaths") for group in NAMES]
    k = values["k"]
    assert fitted.loglik == pytest.approx(nbinom.logpmf(seen, k, k / (k + means)).sum(), abs=1e-3)


def test_a_fit_is_simulated_and_forecast_with_its_groups(fitted):
    cases, deaths = expected_counts()
    run = epigui.simulate(fitted, 120)
    assert run["D[65+]"][-1] == pytest.approx(deaths[2].sum(), rel=0.06)
    fans = {fan.role: fan for fan in epigui.forecast(fitted, 2).fans}
    assert fans["cases"].past[-1] == fitted.spec.data["cases"][-1]
    for role, last in (("cases", cases[:, -1].sum()), ("cases[young]", cases[0, -1])):
        assert fans[role].quantiles[0, 0] < last < fans[role].quantiles[-1, 0]


def test_an_outbreak_that_began_in_one_group_gets_its_own_starts():
    result = fit(counts(2, infectious=np.array([0, 0, 900.0])), by_group=["beta", "mu"])
    assert "own_starts" in codes(result.notes) and result.verdict.level == "sound"
    assert result.estimates["I[65+]"].value == pytest.approx(900, rel=0.25)
    assert_recovers(result, "beta", BETA)
    assert "no_draws" not in codes(epigui.forecast(result, 2).warnings)


def test_an_outbreak_under_way_needs_each_groups_exposed_and_immune():
    late, immune = (
        counts(4, first=55),
        seird_by_scipy(DAYS, BETA, MU, SIZES / 2000)[3:5, :, 54].sum(0),
    )
    known = KNOWN | {f"R[{group}]": count for group, count in zip(NAMES, immune, strict=True)}
    assert_recovers(fit(late, fixed=known, by_group=["beta", "mu"]), "beta", BETA)
    assert "even_immunity" in codes(
        fit(late, fixed=KNOWN | {"R": immune.sum(), "I": 2500}).warnings
    )


def test_reporting_by_group_and_a_change_of_contacts():
    rho = np.array([0.2, 0.5, 0.9])
    data = counts(3, rho, beta=0.03, contacts=lambda t: CONTACTS * (1 if t < 40 else 0.6))
    known = KNOWN | {"mu[65+]": 0.05}
    result = fit(data, fixed=known, by_group=["rho", "mu"], changes={"contacts": [40]})
    assert_recovers(result, "rho", rho)
    assert result.estimates["contacts_2"].value == pytest.approx(0.6, abs=0.03)
    assert result.derived["R0_2"].value == pytest.approx(0.6 * result.derived["R0"].value, rel=0.05)


def test_mcmc_agrees_with_the_curvature():
    known = KNOWN | {f"mu[{group}]": mu for group, mu in zip(NAMES, MU, strict=True)}
    options = {"fixed": known | {"I": 50}, "by_group": "beta"}
    best, sampled = (
        fit(counts(1), method=m, chains=2, draws=300, **options) for m in ("mle", "mcmc")
    )
    for name in ("beta[young]", "beta[65+]"):
        expected = best.estimates[name]
        assert sampled.estimates[name].value == pytest.approx(expected.value, abs=0.5 * expected.se)
        assert sampled.estimates[name].se == pytest.approx(expected.se, rel=0.3)


def test_the_kalman_likelihood_of_identical_groups_total_is_the_plain_one():
    """The sum of groups that mix at random is the same Markov process."""
    data, table = (
        epigui.load_example("boarding-school"),
        groups_table(["a", "b"], [500, 263], [[500 / 763, 263 / 763]] * 2),
    )
    options = {"likelihood": "kalman", "fixed": {"I": 1, "gamma": 0.45, "k": 30}}
    plain, split = (epigui.fit(data, groups=groups, **options) for groups in (None, table))
    assert split.loglik == pytest.approx(plain.loglik, abs=0.01)
    assert split.estimates["beta"].value == pytest.approx(plain.estimates["beta"].value, rel=2e-3)
    assert "only_totals" in codes(split.notes)


def test_refusals():
    data = counts(1)
    with refused("guided_groups"):
        fit(data, fixed={}, disease="covid-19")
    with refused("fixed_and_free", "gamma"):
        fit(data, by_group="gamma")
    with refused("no_groups", "beta"):
        epigui.fit(data, by_group="beta")
    with refused("total_with_fractions"):
        fit(epigui.load_example("iraq"), by_group="rho")
    with refused("r0_needs_rates", "μ"):
        fit(data, r0=2)
    assert fit(data, fixed=KNOWN | {"mu": 0.01}, r0=2).derived["R0"].value == pytest.approx(2)
