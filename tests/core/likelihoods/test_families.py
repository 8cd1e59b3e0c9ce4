import numpy as np
import pytest
from scipy import stats

from epigui.core.likelihoods.families import FAMILIES

Y = np.array([0.0, 1, 3, 40, 2500, 0, 900_000])
MEAN = np.array([0.3, 2.5, 3, 11, 2600, 80, 901_000])
LAWS = {
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "poisson": lambda mean, _: stats.poisson(mean),
    "negbin": lambda mean, k: stats.nbinom(k, k / (k + mean)),
    "gamma": lambda mean, shape: stats.gamma(shape, scale=mean / shape),
}
pytestmark = [
    pytest.mark.parametrize("name", LAWS),
    pytest.mark.parametrize("size", [0.4, 7.0]),
]


def test_density_matches_scipy(name, size):
    law = LAWS[name](MEAN, size)
    expected = law.logpmf(Y) if FAMILIES[name].whole_numbers else law.logpdf(Y)
    if name == "gamma":
        expected = np.where(Y == 0, law.logcdf(0.5), expected)
    assert FAMILIES[name].log_density(Y, MEAN, size) == pytest.approx(expected, rel=1e-8)


def test_residuals_carry_all_dependence_on_the_mean(name, size):
    family = FAMILIES[name]
    constants = [
        family.log_density(Y, mean, size) + family.residuals(Y, mean, size) ** 2 / 2
        for mean in (MEAN, 1.1 * MEAN)
    ]
    assert constants[0] == pytest.approx(constants[1], abs=1e-5)
    assert np.isfinite(family.residuals(Y, np.full(7, 1e-12), size)).all()


@pytest.mark.parametrize("level", [0.025, 0.975])
def test_variance_and_quantiles_match_scipy(name, size, level):
    family, law = FAMILIES[name], LAWS[name](MEAN, size)
    assert family.variance(MEAN, size) == pytest.approx(law.var())
    assert family.quantile(level, MEAN, law.var()) == pytest.approx(law.ppf(level), rel=2e-6)
