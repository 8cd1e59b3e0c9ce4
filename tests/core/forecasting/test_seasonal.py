from datetime import date

import numpy as np
import pytest

import epigui
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.seasonal import Seasonal
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import MEDIAN, ForecastSettings
from tests.support import dataset, refused

SETTINGS = ForecastSettings()


def season(days, level=1000.0):
    return level * np.exp(np.sin(2 * np.pi * days / 365.25))


def endemic(weeks, level, seed=1):
    """Poisson counts about the season, with a departure that fades."""
    rng, departure, days = np.random.default_rng(seed), [0.0], 7 * np.arange(1, weeks + 1)
    while len(departure) < weeks:
        departure.append(0.85 * departure[-1] + 0.12 * rng.normal())
    return days, rng.poisson(season(days, level) * np.exp(departure)).astype(float)


def made_for(data, origin=None):
    history = History(data, SETTINGS, origin)
    return Bench(history, SETTINGS, print).get(Seasonal), history


@pytest.mark.parametrize(("step", "years", "horizon"), [(1, 3, 90), (7, 3, 364), (7, 25, 91)])
def test_it_carries_on_a_season(step, years, horizon):
    days = np.arange(step, 365 * years, step)
    result = epigui.forecast(dataset(days, cases=np.round(season(days))), horizon, "seasonal")
    assert result.fans[0].quantiles[MEDIAN] == pytest.approx(season(result.times), rel=0.08)


def test_months_need_little_over_a_year(write):
    months = [date(2015 + i // 12, 1 + i % 12, 1) for i in range(42)]
    counts = np.round(season(30.4375 * np.arange(42)))
    rows = [f"{month:%Y-%m},{count:.0f}\n" for month, count in zip(months, counts, strict=True)]

    def forecast(count):
        data = epigui.read_data(write("month,new_cases\n" + "".join(rows[:count])))
        return epigui.forecast(data, 180, "seasonal").fans[0].quantiles[MEDIAN]

    assert forecast(36)[:6] == pytest.approx(counts[36:], rel=0.12)
    assert forecast(14)[:3] == pytest.approx(counts[14:17], rel=0.35)
    with refused("too_short", "392 days"):
        forecast(11)


def test_a_departure_fades():
    days = 7 * np.arange(1, 261)
    cases = np.round(season(days) * np.where(days > days[-4], 2, 1))
    result = epigui.forecast(dataset(days, cases=cases), 280, "seasonal")
    ratios = result.fans[0].quantiles[MEDIAN] / season(result.times)
    assert ratios[0] > 1.4 > ratios[12] and ratios[-1] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("horizon", [4, 53])
def test_each_origin_knows_no_later_row(horizon):
    days, cases = endemic(200, 30)
    cases[[70, 71, 140]] = np.nan
    data, origins = dataset(days, cases=cases, deaths=np.round(cases / 9)), np.array([55, 90, 170])
    forecaster, history = made_for(data)
    for origin, found in zip(origins, forecaster.medians(history, origins, horizon), strict=True):
        then = History(data, SETTINGS, days[origin])
        assert found == pytest.approx(forecaster.medians(then, np.array([origin]), horizon)[0])


@pytest.mark.parametrize("level", [0.5, 500])
def test_intervals_cover(level):
    days, cases = endemic(500, level)
    data, inside = dataset(days, cases=cases), []
    for origin in range(60, 495, 5):
        forecaster, history = made_for(data, days[origin])
        low, high = forecaster.quantiles(history, 4)[[0, -1], :, 0]
        seen = cases[origin + 1 : origin + 5]
        inside.append((low - 0.5 <= seen) & (seen <= high + 0.5))
    assert 0.91 <= np.mean(inside) <= 0.995


@pytest.mark.parametrize("level", [1, 200])
def test_the_unit_of_a_rate_changes_nothing(level):
    days, cases = endemic(150, level)
    small, large = (
        epigui.forecast(dataset(days, cases=cases * unit), 28, "seasonal").fans[0].quantiles / unit
        for unit in (1.37e-5, 1.37)
    )
    assert small == pytest.approx(large, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("is_empty", [False, True])
def test_gaps_dumps_and_silence_leave_a_possible_forecast(is_empty):
    days = np.arange(1, 401)
    cases = np.zeros(400) if is_empty else np.round(season(days, 20))
    if not is_empty:
        cases[20:110], cases[200], cases[390:399], cases[399] = np.nan, -300, 0, 9000
    for fan in epigui.forecast(dataset(days, 60_000, cases=cases), 366, "seasonal").fans:
        assert np.isfinite(fan.quantiles).all() and (fan.quantiles >= 0).all()
        assert (np.diff(fan.quantiles, axis=0) >= 0).all()
