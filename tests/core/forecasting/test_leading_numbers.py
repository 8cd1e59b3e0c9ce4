"""Totals by week and the chances of a rise and of passing capacity; and series of any name."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import lognorm, norm

import epigui
from epigui.core.forecasting.digests import digest_of, paths_between
from epigui.core.forecasting.spec import (
    LEVELS,
    MEDIAN,
    BacktestSpec,
    Capacity,
    ForecastSpec,
    Measure,
    Range,
)
from epigui.core.run import run
from tests.support import codes, dataset, refused

DAYS = np.arange(1.0, 141)


def test_chances_are_those_of_the_log_normal_distribution():
    times, medians = np.arange(1.0, 5), np.array([100.0, 120, 140, 160])
    quantiles = medians * np.exp(0.3 * norm.ppf(LEVELS))[:, None]
    digest = digest_of(times, paths_between(quantiles), np.array([90.5]), 1, True, 130.0)
    assert digest.rise == pytest.approx(lognorm.sf(90.5, 0.3, scale=100), abs=0.005)
    assert digest.passing == pytest.approx(lognorm.sf(130, 0.3, scale=160), abs=0.005)
    assert digest.passing_time == Range(3, 1, None)
    assert digest.whole.value.upper == pytest.approx(520 * np.exp(0.3 * 1.96), rel=0.01)


def test_weeks_add_up_a_flow_and_average_those_present():
    paths, times, known = np.arange(1.0, 11)[None], np.arange(1.0, 11), np.full(9, 5.0)
    flow, stock = (digest_of(times, paths, known, 7, is_flow, None) for is_flow in (True, False))
    assert [(w.first, w.last, w.value.median) for w in flow.weeks] == [(1, 7, 28), (8, 10, 27)]
    assert (flow.latest, flow.rise, flow.whole.value.median) == (35, 0, 55)
    assert stock.rise == 1  # From 5 to 7, though the week's mean is lower.
    assert (stock.latest, stock.weeks[0].value.median, stock.whole.value.median) == (5, 4, 10)


def test_a_weeks_total_is_surer_than_its_days():
    cases = np.random.default_rng(1).negative_binomial(5, 5 / 1005, len(DAYS))
    fan = epigui.forecast(dataset(DAYS, cases=cases), 7).fans[0]
    week = fan.digest.weeks[0].value
    assert week.median == pytest.approx(fan.quantiles[MEDIAN].sum(), rel=1e-3)
    assert week.lower < 7000 < week.upper < 0.8 * fan.quantiles[-1].sum()
    assert fan.totals[-1, -1] - cases.sum() == pytest.approx(week.upper, rel=0.02)


def test_one_noisy_day_passes_capacity():
    cases = np.round(1000 * np.random.default_rng(1).lognormal(0, 0.4, len(DAYS)))
    digest = epigui.forecast(dataset(DAYS, cases=cases), 7, capacity=1700).fans[0].digest
    truth = 1 - lognorm.cdf(1700, 0.4, scale=1000) ** 7
    assert digest.passing == pytest.approx(truth, abs=0.25) and truth > 0.45


@pytest.fixture(scope="module")
def with_beds():
    wave = np.exp(-(((DAYS - 160) / 60) ** 2))
    cases = np.random.default_rng(1).poisson(3000 * wave)
    return dataset(DAYS, 1e6, cases=cases, beds=np.round(9000 * wave))


@pytest.mark.parametrize("name", ["ensemble", "general", "trend", "naive"])
def test_beds_join_their_last_count(with_beds, name):
    result = run(ForecastSpec(with_beds, 14, name, capacity=Capacity("beds", 7000)))
    beds = result.fans[-1]
    assert beds.role == "beds" and beds.totals is None and beds.digest.passing > 0.9
    assert beds.quantiles[MEDIAN, 0] == pytest.approx(with_beds["beds"][-1], rel=0.03)
    assert result.fans[0].digest.passing is None


def test_what_a_forecaster_cannot_tell_is_said(with_beds):
    assert "not_forecast" in codes(epigui.forecast(with_beds, 7, "sird").notes)
    with refused("unknown_choice", "beds"):
        run(ForecastSpec(with_beds, 7, capacity=Capacity("wards", 5)))
    with refused("no_cases"):
        epigui.forecast(with_beds.only(["beds"]), 7, "sird")


def test_beds_alone_are_forecast_and_backtested(with_beds):
    beds = with_beds.only(["beds"])
    assert [fan.role for fan in epigui.forecast(beds, 7).fans] == ["beds"]
    scores = run(BacktestSpec(beds, 7, ("trend",))).scores
    assert scores[1].role == "beds" and scores[1].relative_wis < 0.8


@pytest.mark.parametrize("name", ["ensemble", "general", "turning"])
def test_a_rates_unit_does_not_matter(name):
    weeks = 7.0 * np.arange(1, 41)
    rates = (1.3 + np.sin(weeks / 40)) * np.random.default_rng(1).lognormal(0, 0.05, 40)
    per_cent, share = (
        epigui.forecast(dataset(weeks, cases=rates * unit), 28, name).fans[0].quantiles
        for unit in (1, 0.01)
    )
    assert share == pytest.approx(per_cent / 100, rel=1e-4)
    assert 0.4 * rates[-1] < per_cent[0, 0] < per_cent[-1, 0] < 2.2 * rates[-1]


def test_one_case_makes_no_more_certain_and_none_no_rise():
    cases = np.append(np.zeros(59), 1)
    fan = epigui.forecast(dataset(DAYS[:60], cases=cases), 7).fans[0]
    assert fan.quantiles[0, 0] == 0 and fan.digest.weeks[0].value.lower < 0.5
    assert fan.digest.rise < 0.7
    for fan in epigui.forecast(dataset(DAYS[:60], cases=0 * cases), 7).fans:
        assert fan.digest.rise < 0.5


def test_weekly_batches_go_on():
    cases = 700.0 * (DAYS % 7 == 3)
    week = epigui.forecast(dataset(DAYS, cases=cases), 7, "general").fans[0].digest.weeks[0].value
    assert week.lower < 700 < week.upper and week.median == pytest.approx(700, rel=0.1)


def test_a_forecast_slows_before_the_population_is_spent():
    cases = np.round(np.exp(DAYS[:42] / 7))
    result = epigui.forecast(dataset(DAYS[:42], 10_000, cases=cases), 28)
    fan = result.fans[0]
    assert "near_population" in codes(result.warnings)
    assert fan.digest.whole.value.upper <= 10_000 - cases.sum()
    assert fan.digest.weeks[-1].value.upper > fan.digest.weeks[-1].value.median > 0
    later = dataset(DAYS[:70], 10_000, cases=np.append(cases, np.full(28, 900)))
    assert epigui.forecast(later, 28, origin=42).fans[0].quantiles == pytest.approx(fan.quantiles)


def test_a_fit_says_what_it_lacks(with_beds):
    fit = epigui.fit(with_beds.only(["cases"]), fixed={"gamma": 0.1})
    spec = ForecastSpec(with_beds, 7, "fit", fit=fit, measures=(Measure(),))
    result = run(spec)
    assert "not_in_fit" in codes(result.notes) and "no_delays" in codes(result.warnings)
    with refused("not_in_fit", "beds"):
        run(replace(spec, capacity=Capacity("beds", 5)))
