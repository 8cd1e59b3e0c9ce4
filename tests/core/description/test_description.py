import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epigui import Description, describe
from epigui.core.base.serialise import from_json, to_json
from epigui.core.description.distributions import fit_distributions
from tests.support import LAW_SAMPLERS, dataset, outbreak, refused

DAYS = np.arange(1.0, 301)
THREE_WAVES = (
    sum(h * np.exp(-(((DAYS - c) / 18) ** 2)) for c, h in ((50, 300), (150, 900), (250, 200))) + 2
)


@pytest.fixture(scope="module")
def result():
    return describe(dataset(DAYS, cases=np.random.default_rng(1).poisson(THREE_WAVES)))


def test_waves_are_split_at_their_troughs(result):
    assert [wave.first for wave in result.waves] == pytest.approx([1, 100, 200], abs=12)
    assert [wave.summaries["cases"].peak_time for wave in result.waves] == pytest.approx(
        [50, 150, 250], abs=6
    )


def test_noise_alone_makes_no_waves():
    for seed in range(10):
        assert (
            len(describe(dataset(DAYS, cases=np.random.default_rng(seed).poisson(2, 300))).waves)
            == 1
        )


def test_summaries_and_the_average_match_pandas(result):
    counts = pd.Series(result.spec.data["cases"])
    summary = result.total.summaries["cases"]
    found = summary.mean, summary.median, summary.sd, summary.sum, summary.skewness
    assert found == pytest.approx(counts.agg(["mean", "median", "std", "sum", "skew"]).tolist())
    assert result.average == pytest.approx(counts.rolling(7, center=True, min_periods=1).mean())
    assert result.total.dispersion.statistic == pytest.approx(counts.var() / counts.mean())


def test_a_trend_inflates_dispersion_but_not_dispersion_around_it(result):
    assert result.total.dispersion.statistic > 100
    assert result.total.dispersion_around_trend.statistic == pytest.approx(1, abs=0.25)
    noisy = np.random.default_rng(1).negative_binomial(10, 10 / (10 + THREE_WAVES))
    assert describe(dataset(DAYS, cases=noisy)).total.dispersion_around_trend.p < 1e-6


@pytest.mark.parametrize("law", LAW_SAMPLERS)
def test_the_true_law_ranks_at_the_top_and_is_not_rejected(law):
    fits = fit_distributions(LAW_SAMPLERS[law](np.random.default_rng(2), 3000).astype(float))
    true = next(fit for fit in fits if fit.law == law)
    assert true.aic < fits[0].aic + 2.5
    assert true.test.p > 0.01 > fits[-1].test.p


def test_continuous_laws_are_scored_as_chances_of_whole_counts():
    y = np.random.default_rng(3).poisson(1.2, 200).astype(float)
    fits = {fit.law: fit for fit in fit_distributions(y)}
    gamma, normal = fits["gamma"].parameters, fits["normal"].parameters
    laws = {
        "gamma": stats.gamma(gamma["shape"], scale=gamma["mean"] / gamma["shape"]),
        "normal": stats.norm(normal["mean"], normal["sd"]),
    }
    for name, law in laws.items():
        assert fits[name].loglik == pytest.approx(np.log(law.cdf(y + 0.5) - law.cdf(y - 0.5)).sum())
    assert fits["poisson"].loglik == pytest.approx(stats.poisson.logpmf(y, y.mean()).sum())


@pytest.mark.parametrize(
    "counts", [[4], [0] * 30, [7] * 30, [1, np.nan, -2, 0.5], [0] * 29 + [1e9]]
)
def test_awkward_series_give_dashes_not_failures(counts):
    found = describe(dataset(DAYS[: len(counts)], cases=counts))
    assert found.total.summaries["cases"].sum == np.nansum(counts)
    assert to_json(from_json(to_json(found), Description)) == to_json(found)


def test_given_waves(result):
    assert [w.first for w in describe(result.spec.data, waves=[200, 100]).waves] == [1, 100, 200]
    with refused("bad_waves", "300"):
        describe(result.spec.data, waves=[400])


def test_the_trend_follows_a_short_sharp_outbreak():
    weeks = np.arange(7, 141, 7)
    indices = [
        describe(
            outbreak(["cases"], "poisson", seed, weeks, i0=5, beta=0.4, gamma=0.2)
        ).total.dispersion_around_trend.statistic
        for seed in range(10)
    ]
    assert np.mean(indices) < 1.6
