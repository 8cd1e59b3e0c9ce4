import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import stats

from epigui import FitResult, continue_chains, fit, load_example
from epigui.core.base.serialise import from_json, to_json
from epigui.core.estimators.mcmc import diagnostics, sampling
from epigui.core.estimators.priors import Prior
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.families import FAMILIES
from tests.support import STAN_PRIORS, codes, dataset, refused, sir_with


def test_the_posterior_of_stans_case_study():
    result = fit(load_example("boarding-school"), method="mcmc", priors=STAN_PRIORS, draws=10_000)
    found = result.estimates | result.derived
    for name, (mean, sd) in {
        "beta": (1.7349, 0.0528),
        "gamma": (0.5420, 0.0454),
        "R0": (3.222, 0.276),
    }.items():
        assert found[name].value == pytest.approx(mean, abs=4 * sd / found[name].ess ** 0.5)
        assert found[name].se == pytest.approx(sd, rel=0.04)
    assert result.converged and not result.warnings
    assert 2 < (result.waic + 2 * result.loglik) / 2 < 4  # About one a parameter.


def test_a_conjugate_posterior():
    """Cases that arrive at a steady unknown rate, with a gamma prior."""
    data = dataset([1, 2, 3, 4], 1e6, cases=[3, 0, 5, 2])
    result = fit(
        data,
        sir_with("beta"),
        method="mcmc",
        noise="poisson",
        fixed={"gamma": 0.1},
        priors={"beta": "gamma(2, 1)"},
        draws=5000,
    )
    law, beta = stats.gamma(12, scale=1 / 5), result.estimates["beta"]
    assert (beta.value, beta.se, beta.lower, beta.upper) == pytest.approx(
        (law.mean(), law.std(), *law.interval(0.95)), rel=0.035
    )


@pytest.mark.parametrize(
    ("name", "text", "law"),
    [
        ("x", "normal(0.4, 0.5)", stats.truncnorm(-0.8, np.inf, 0.4, 0.5)),
        ("x", "log-normal(-1, 0.5)", stats.lognorm(0.5, scale=np.exp(-1))),
        ("x", "beta(2, 5)", stats.beta(2, 5)),
        ("x", "exponential(5)", stats.expon(scale=0.2)),
        ("x", "uniform(1, 3)", stats.uniform(1, 2)),
        ("1/x", "gamma(3, 2)", stats.invgamma(3, scale=2)),
    ],
)
def test_priors_match_scipy(name, text, law):
    logs, chances = Prior.parse(name, text)[1].on_grid(1e-9, 1e9)
    assert np.cumsum(chances) - chances / 2 == pytest.approx(law.cdf(np.exp(logs)), abs=1e-3)


@pytest.mark.parametrize(("text", "median"), [("normal(1e12, 1)", 50), ("normal(2, 1e-12)", 2)])
def test_a_prior_too_steep_for_floats_still_has_a_median(text, median):
    found = Prior.parse("x", text)[1].log_quantiles(0.5, 1e-9, 50)
    assert np.exp(found) == pytest.approx(median)


@pytest.mark.parametrize(
    "text", ["normal(1)", "normal(1, 0)", "cauchy(0, 1)", "uniform(3, 1)", "gamma(a, b)"]
)
def test_bad_priors(text):
    with refused("bad_prior"):
        Prior.parse("beta", text)


@pytest.mark.parametrize("name", ["normal", "poisson", "negbin", "gamma"])
def test_compiled_densities_match_the_families(name):
    family = FAMILIES[name]
    for y, mean in ((0.0, 0.01), (0.0, 7.0), (3.0, 0.4), (2500.0, 2600.0)):
        found = densities.constant_part(family.code, y, 4.5) + densities.mean_part(
            family.code, y, mean, 4.5
        )
        assert found == pytest.approx(
            family.log_density(np.array([y]), np.array([mean]), 4.5)[0], abs=1e-9
        )
        assert densities.variance(family.code, mean, 4.5) == pytest.approx(
            family.variance(np.array([mean]), 4.5)[0]
        )


@pytest.mark.parametrize(
    ("memory", "apart", "length"), [(0, 0, 500), (0.9, 0, 1001), (0.5, 1, 200), (-0.4, 0, 300)]
)
def test_rhat_and_ess_match_arviz(memory, apart, length):
    draws = np.random.default_rng(1).standard_t(4, (4, length))
    for i in range(1, length):
        draws[:, i] += memory * draws[:, i - 1]
    draws = (draws + apart * np.arange(4)[:, None]).round(1)  # Ties, as Metropolis has.
    assert diagnostics.rhat(draws) == pytest.approx(array_stats.rhat(draws), rel=1e-9)
    assert diagnostics.bulk_ess(draws) == pytest.approx(
        array_stats.ess(draws, method="bulk"), rel=1e-9
    )
    expected = array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    assert diagnostics.tail_ess(draws) == pytest.approx(expected, rel=1e-9)


def test_the_curved_ridge_of_real_data():
    result = fit(load_example("iraq"), method="mcmc", free=["I", "rho"])
    beta, gamma = result.posterior.chains.reshape(-1, 5).T[:2]
    assert result.converged
    assert gamma.std() > 0.02 and (beta - gamma).std() < 0.001


def test_draws_do_not_depend_on_threads_and_continue_after_saving(monkeypatch):
    data = load_example("boarding-school")
    short = fit(data, method="mcmc", draws=50)
    assert not short.converged and "not_converged" in codes(short.warnings)
    monkeypatch.setattr(sampling, "cores", lambda: 1)
    assert to_json(fit(data, method="mcmc", draws=50)) == to_json(short)
    longer = continue_chains(from_json(to_json(short), FitResult), 950)
    assert longer.converged and (longer.posterior.chains[:, :50] == short.posterior.chains).all()


def test_a_default_prior_that_decides_is_pointed_out():
    assert "prior_decides" in codes(
        fit(load_example("boarding-school"), "sird", method="mcmc").warnings
    )
