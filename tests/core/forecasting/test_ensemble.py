"""The ensemble's weights, and a fit in the backtest."""

import numpy as np
import pytest

import epigui
from epigui.core.forecasting.scores import weighted_interval_score
from tests.support import dataset, outbreak

WEEKS = 7.0 * np.arange(1, 301)


def test_a_good_record_earns_weight():
    rng = np.random.default_rng(1)
    yearly = 500 * np.exp(1.5 * np.sin(2 * np.pi * WEEKS / 365.25)) * rng.lognormal(0, 0.25, 300)
    data = dataset(WEEKS, cases=rng.poisson(yearly))
    first, last = (epigui.forecast(data, 28, origin=time).weights for time in WEEKS[[3, -1]])
    assert first["general"] == pytest.approx(0.8 / 0.88, abs=0.1) and sum(
        last.values()
    ) == pytest.approx(1)
    assert last["seasonal"] > 0.12 and last["turning"] < 0.04  # Both begin with 0.08.


def test_it_is_the_weighted_mean_of_its_members_on_the_log_scale():
    data = dataset(
        WEEKS[:90], cases=np.random.default_rng(2).poisson(300 + 200 * np.sin(WEEKS[:90]))
    )
    result = epigui.forecast(data, 21)
    logs = [
        weight * np.log1p(epigui.forecast(data, 21, name).fans[0].quantiles)
        for name, weight in result.weights.items()
    ]
    assert len(logs) == 3 and result.fans[0].quantiles == pytest.approx(np.expm1(sum(logs)))


def test_the_guided_fit_joins_where_the_disease_is_known_and_sees_no_future():
    iraq, origin = epigui.load_example("iraq"), "2020-07-01"
    assert "guided" not in epigui.forecast(iraq, 7, origin=origin).weights
    early = epigui.read_data(iraq.tables["data"], last=origin, population=iraq.population)
    then, now = (
        epigui.forecast(data, 7, origin=origin, disease="covid-19", hemisphere="north")
        for data in (early, iraq)
    )
    assert 0 < now.weights["guided"] < 1
    assert now.fans[0].quantiles == pytest.approx(then.fans[0].quantiles, rel=1e-6)


def test_a_fit_is_backtested_as_it_would_have_forecast():
    data = outbreak(["cases"], "poisson", 1, np.arange(1, 27), beta=0.4, gamma=0.15)
    fit = epigui.fit(data, fixed={"I": 20, "gamma": 0.15}, noise="poisson")
    result = epigui.backtest(fit, 7, "fit")
    own = []
    for origin in result.origins:
        quantiles = epigui.forecast(fit, 7, origin=origin).fans[0].quantiles
        own.append(weighted_interval_score(quantiles.T, data["cases"][int(origin) :][:7]))
    score = result.scores[1]
    assert score.forecaster == "fit" and score.relative_wis < 0.2
    assert score.wis == pytest.approx(np.mean(own), rel=0.1)
