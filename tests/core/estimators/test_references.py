"""Fits from default starting values against independent calculations."""

import numpy as np
import pytest
from scipy import optimize, stats

from epigui import fit, load_example
from tests.support import codes, reference_path

DAYS = np.arange(1.0, 15)


def values(result):
    return {name: estimate.value for name, estimate in result.estimates.items()}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_iraq_with_a_fixed_recovery_rate(seed):
    result = fit(load_example("iraq"), fixed={"gamma": 0.1}, free=["I", "rho"], seed=seed)
    expected = {"beta": 0.139417, "I": 1500.9, "rho": 0.027852, "k": 4.1319}
    assert values(result) == pytest.approx(expected, rel=1e-4)
    assert result.loglik == pytest.approx(-1951.403, abs=1e-3)
    assert result.converged
    assert codes(result.warnings) == {"poor_fit"}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_iraq_from_one_fully_reported_case_is_found_and_called_implausible(seed):
    result = fit(load_example("iraq"), seed=seed)
    found = values(result)
    assert found == pytest.approx({"beta": 5.629, "gamma": 5.590, "k": 3.887}, rel=5e-4)
    assert found["beta"] - found["gamma"] == pytest.approx(0.03914, abs=1e-5)
    assert result.loglik == pytest.approx(-1959.348, abs=1e-3)
    assert result.converged
    assert {"implausible", "trade_off"} <= codes(result.warnings)
    assert "4.3 hours" in result.warnings[0].text


def in_bed(_, beta, gamma):
    return reference_path(DAYS, 763, 1, beta, gamma)["I"]


def test_boarding_school_least_squares():
    data = load_example("boarding-school")
    result = fit(data, method="ls")
    assert values(result) == pytest.approx({"beta": 1.669226, "gamma": 0.443450}, abs=1e-6)
    assert result.sse == pytest.approx(4121.94, abs=0.01)
    assert not result.warnings

    best, covariance = optimize.curve_fit(in_bed, DAYS, data["I"], [1.5, 0.5])
    assert [e.se for e in result.estimates.values()] == pytest.approx(
        np.diag(covariance) ** 0.5, rel=1e-3
    )
    r0, slope = result.derived["R0"], np.array([1, -best[0] / best[1]]) / best[1]
    assert r0.se == pytest.approx((slope @ covariance @ slope) ** 0.5, rel=1e-3)
    assert np.log(r0.upper / r0.value) == pytest.approx(stats.t.ppf(0.975, 12) * r0.se / r0.value)

    (residuals,) = result.residuals
    assert residuals.rmse == pytest.approx((4121.94 / 14) ** 0.5, rel=1e-5)
    assert residuals.r2 == pytest.approx(1 - 4121.94 / (14 * data["I"].var()), rel=1e-6)
    assert result.aic == pytest.approx(14 * (np.log(2 * np.pi * 4121.94 / 14) + 1) + 6, rel=1e-6)
    assert result.bic - result.aic == pytest.approx(3 * (np.log(14) - 2))


@pytest.fixture(scope="module")
def school():
    return fit(load_example("boarding-school"))


def school_covariance(result):
    def cost(p):
        return -stats.nbinom.logpmf(
            result.spec.data["I"], p[2], p[2] / (p[2] + in_bed(0, *p[:2]))
        ).sum()

    best = np.array(list(values(result).values()))
    steps = np.diag(best * 1e-3)
    hessian = [
        [
            (cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b))
            / (4 * a.sum() * b.sum())
            for a in steps
        ]
        for b in steps
    ]
    assert result.loglik == pytest.approx(-cost(best), abs=1e-6)
    return best, np.linalg.inv(hessian)


def test_standard_errors_match_the_observed_information(school):
    _, covariance = school_covariance(school)
    assert [e.se for e in school.estimates.values()] == pytest.approx(
        np.diag(covariance) ** 0.5, rel=2e-3
    )


def test_bands_match_simulation_from_the_estimates(school):
    best, covariance = school_covariance(school)
    rng = np.random.default_rng(1)
    means = np.array([in_bed(0, *p[:2]) for p in rng.multivariate_normal(best, covariance, 400)])
    counts = rng.negative_binomial(best[2], best[2] / (best[2] + np.repeat(means, 50, axis=0)))
    (curve,) = school.curves
    rows = np.isin(curve.times, school.spec.data.times)
    levels = [0.025, 0.975]
    assert curve.confidence[:, rows] == pytest.approx(np.quantile(means, levels, axis=0), rel=0.1)
    assert curve.prediction[:, rows] == pytest.approx(
        np.quantile(counts, levels, axis=0), rel=0.07, abs=1
    )
