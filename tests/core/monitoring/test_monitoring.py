import numpy as np
import pytest
from scipy import integrate, stats

import epigui
from epigui.core.data.columns import read_probabilities
from epigui.core.monitoring.indicators import indicators
from epigui.core.monitoring.serial import serial_probabilities
from epigui.core.monitoring.spec import SerialInterval
from tests.support import codes, dataset, discrete_sird, jhu_egypt, refused


@pytest.mark.parametrize(
    ("rates", "r0", "threshold", "doubling"),
    [
        ((0.105, 0.078, 0.005), 1.27, 0.21, 31.5),
        ((0.258, 0.107, 0.058), 1.56, 0.36, 7.5),
        ((0.077, 0.055, 0.05), 0.73, 0.0, np.nan),
    ],
)
def test_table_3_of_the_egypt_paper(rates, r0, threshold, doubling):
    found = indicators(np.array(rates), 0.5, 0.3)
    assert found["R0"] == pytest.approx(r0, abs=0.005)
    assert found["herd_immunity"] == pytest.approx(threshold, abs=0.005)
    assert found["doubling_time"] == pytest.approx(doubling, abs=0.05, nan_ok=True)
    assert found["coverage"] == pytest.approx(2 * threshold, abs=0.01)
    assert found["overshoot"] == pytest.approx(max(0.3 - threshold, 0) if r0 > 1 else 0, abs=0.005)
    size = found["final_size"]
    assert size == pytest.approx(1 - np.exp(-found["R0"] * size)) and (size > 0) == (r0 > 1)


def test_exact_rates_come_back_from_a_discrete_sird():
    result = epigui.monitor(discrete_sird(80), waves=[1])
    assert np.isnan(result.rates[0]).all()  # Nobody was ill the day before.
    np.testing.assert_allclose(result.rates[1:], np.tile([0.3, 0.1, 0.02], (79, 1)), rtol=1e-8)
    for average in result.total.averages.values():
        assert average == pytest.approx({"beta": 0.3, "gamma": 0.1, "mu": 0.02, "R0": 2.5})
    assert not result.warnings
    same_day = epigui.monitor(discrete_sird(80), same_day=True)
    assert same_day.rates[1, 1] == pytest.approx(0.1 / 1.18, rel=1e-3)


def test_egypts_first_wave(real_data):
    data = jhu_egypt(first="2020-02-15", last="2020-11-21")
    result = epigui.monitor(data, waves=["2020-02-15"])
    wave = result.waves[0]
    rates = [wave.indicators[name].value for name in ("beta", "gamma", "mu")]
    assert rates == pytest.approx([0.1027, 0.0476, 0.0046], abs=5e-5)
    assert [a["R0"] for a in wave.averages.values()] == pytest.approx([1.97, 1.04, 0.99], abs=0.005)
    peaks = [(p.value, data.time_text(p.time)) for p in (wave.peak_change, wave.peak_active)]
    assert peaks == [(1295, "2020-06-19"), (55_230, "2020-07-22")]
    assert "averages_part" in codes(result.warnings)


def test_recoveries_that_stop_are_said_and_may_be_assumed(real_data):
    plain, assumed = (epigui.monitor(jhu_egypt(), infectious_period=p) for p in (None, 10))
    assert "no_recoveries" in codes(plain.warnings) and "2021-08-05" in plain.warnings[0].text
    later = plain.times >= assumed.assumed_from
    assert np.isnan(plain.rates[later][1:]).all() and not np.isinf(assumed.rates).any()
    np.testing.assert_array_equal(plain.rates[~later], assumed.rates[~later])
    assert assumed.rates[later][:100, 1:].sum(axis=1) == pytest.approx(0.1)
    assert assumed.total.is_assumed and not assumed.waves[0].is_assumed


def test_days_without_active_cases_give_no_rate():
    data = dataset(range(1, 7), 1000, cases=[2, 0, 0, 3, 1, 0], recovered=[0, 2, 0, 0, 1, 1])
    gammas = epigui.monitor(data).rates[:, 1]
    np.testing.assert_allclose(gammas, [np.nan, 1, np.nan, np.nan, 1 / 3, 1 / 3])


def test_rt_equals_epiestims_on_the_2009_flu(real_data):
    data = epigui.read_data(real_data / "classic" / "flu2009_incidence.csv")
    rt = epigui.estimate_rt(
        data, chances=read_probabilities(real_data / "classic" / "flu2009_serial_interval.csv")
    )
    assert rt.mean[:3] == pytest.approx([1.7356089, 1.7490494, 1.5370427], abs=1e-6)
    assert np.isnan(rt.mean[-1]) and rt.reasons[-1] == "too few cases"


def test_rt_equals_epiestims_on_iraq():
    data = epigui.load_example("iraq")
    rt = epigui.estimate_rt(data, 4.7, 2.9, noise="poisson")
    row = [data.time_text(time) for time in rt.times].index("2020-06-03")
    found = rt.mean[row], rt.lower[row], rt.upper[row]
    assert found == pytest.approx((2.351742, 2.217306, 2.490079), abs=1e-6)
    wide = epigui.estimate_rt(data, 4.7, 2.9)
    np.testing.assert_array_equal(wide.mean, rt.mean)
    assert wide.lower[row] < 2.15 and wide.upper[row] > 2.55


def test_the_serial_interval_is_shared_between_neighbouring_days():
    law = stats.gamma((3.7 / 2.9) ** 2, loc=1, scale=2.9**2 / 3.7)
    third = integrate.quad(lambda x: law.pdf(x) * (1 - abs(x - 3)), 2, 4, points=[3])[0]
    assert serial_probabilities(SerialInterval(4.7, 2.9), 10)[[0, 3]] == pytest.approx([0, third])


@pytest.mark.parametrize(
    ("level", "growth", "code"),
    [
        (300, 0.05, "growing"),
        (300, -0.05, "declining"),
        (3000, 0, "stable"),
        (3, 0, "no_clear_trend"),
        (0.1, 0, "trend_unknown"),
    ],
)
def test_the_sentence_on_the_trend(level, growth, code):
    days = np.arange(1, 61)
    cases = np.random.default_rng(3).poisson(level * np.exp(growth * days))
    assert epigui.estimate_rt(dataset(days, cases=cases), 4.7, 2.9).trend.code == code


def test_refusals():
    with refused("too_short", "needs 8 days"):
        epigui.estimate_rt(dataset([1, 2, 3], cases=[1, 2, 3]), 4.7, 2.9)
    with refused("bad_serial_interval"):
        epigui.estimate_rt(discrete_sird(20), chances=[0.5, 0.5])
    with refused("no_cases"):
        epigui.monitor(epigui.load_example("boarding-school"))
    with refused("data_exceed_population"):
        epigui.monitor(discrete_sird(80), population=100)


def test_rt_waits_for_earlier_cases_where_data_begin_in_mid_outbreak():
    rt = epigui.estimate_rt(dataset(range(1, 41), cases=[500] * 40), 4.7, 2.9)
    assert rt.reasons[0] == "earlier cases unknown"
    assert rt.mean[np.isfinite(rt.mean)] == pytest.approx(1, abs=0.03)


def test_too_few_recoveries_give_no_r(write):
    text = "day,new cases,new recovered\n" + "".join(f"{day},{2 * day},1\n" for day in range(1, 61))
    result = epigui.monitor(epigui.read_data(write(text)), waves=[1])
    assert result.warnings[0].code == "few_recoveries"
    found = result.total.indicators
    assert found["R0"].value is None and found["coverage"].value is None
    assert found["gamma"].value == pytest.approx(np.mean(1 / np.arange(1, 60) ** 2))


def test_one_day_of_negative_active_cases_is_singular(write):
    text = "day,new cases,new recovered\n1,5,0\n2,5,11\n3,9,2\n4,9,2\n5,9,2"
    warnings = epigui.monitor(epigui.read_data(write(text)), waves=[1]).warnings
    assert "That day" in next(w.text for w in warnings if w.code == "negative_active")


def test_counts_without_a_header_are_called_by_their_title(write):
    days, counts = range(1, 29), [900 if day == 14 else 20 + day % 3 for day in range(1, 29)]
    text = "place," + ",".join(f"2020-03-{day:02}" for day in days)
    data = epigui.read_data(write(f"{text}\nA,{','.join(map(str, counts))}", "ts_cases_v2.csv"))
    assert data.findings[0].message.text.startswith("“New cases” is far above")
