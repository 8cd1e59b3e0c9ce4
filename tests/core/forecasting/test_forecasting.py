import numpy as np
import pytest
from sklearn import metrics
from sklearn.neural_network import MLPRegressor

import epigui
from epigui.core.base.serialise import from_json, to_json
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.outlook import outlook_of
from epigui.core.forecasting.perceptron import Perceptron
from epigui.core.forecasting.scores import accuracy, weighted_interval_score
from epigui.core.forecasting.spec import MEDIAN, Range
from tests.support import (
    codes,
    dataset,
    discrete_sird,
    jhu_egypt,
    outbreak,
    reference_path,
    refused,
)

DAYS = np.arange(1, 121)
WITHIN_A_YEAR = [name for name in FORECASTERS if name != "seasonal"]


def waves(seed=1):
    mean = 200 * np.exp(np.sin(DAYS / 15)) * (1 + 0.4 * (DAYS % 7 == 0))
    return np.random.default_rng(seed).poisson(mean).astype(float)


def test_the_weighted_interval_score_equals_scoringutils():
    quantiles = np.array([[-1, 0, 1, 2, 3], [-2, 1, 2, 2, 4], [-2, 0, 3, 3, 4]])
    found = weighted_interval_score(quantiles, np.array([1, -15, 22]), (0.1, 0.25, 0.5, 0.75, 0.9))
    assert found == pytest.approx([0.36, 15.34, 19.14])


def test_accuracy_equals_scikit_learns():
    actual, estimated = np.array([0.0, 4, 10, 7, 0]), np.array([1.0, 5, 8, 7, 0])
    found = accuracy("naive", "cases", "test", actual, estimated)
    assert found.r2 == pytest.approx(metrics.r2_score(actual, estimated))
    assert found.rmse == pytest.approx(metrics.root_mean_squared_error(actual, estimated))
    assert found.mae == pytest.approx(metrics.mean_absolute_error(actual, estimated))
    assert (found.mape, found.zeros) == (pytest.approx(15), 2)


def test_sird_carries_on_a_discrete_sird():
    whole, result = discrete_sird(90), epigui.forecast(discrete_sird(90), 35, "sird", origin=40)
    assert result.r0 == pytest.approx(2.5)
    for fan in result.fans[:3]:  # Over whole weeks, since some curvature passes for weekdays.
        assert fan.quantiles[MEDIAN].sum() == pytest.approx(whole[fan.role][40:75].sum(), rel=0.01)
    active = epigui.monitor(whole).active
    assert result.fans[3].quantiles[MEDIAN] == pytest.approx(active[40:75])
    assert result.outlook["peak_time"].median == whole.times[active.argmax()]


@pytest.mark.parametrize("name", WITHIN_A_YEAR)
def test_the_future_changes_nothing_even_through_cleaning(name, write):
    found = []
    for future in (waves()[100:], [*[0] * 3, -900, *waves(2)[104:] * 50]):
        rows = "".join(
            f"{d},{c:.0f}\n" for d, c in zip(DAYS, [*waves()[:100], *future], strict=True)
        )
        data = epigui.read_data(write(f"day,new_cases\n{rows}"), clean=["revision=spread"])
        found.append((data["cases"][:100], epigui.forecast(data, 14, name, origin=100)))
    (past, first), (cleaned_past, second) = found
    assert (past != cleaned_past).any() and first.supported == second.supported
    for one, other in zip(first.fans, second.fans, strict=True):
        np.testing.assert_array_equal(one.quantiles, other.quantiles)


@pytest.mark.parametrize("name", WITHIN_A_YEAR)
def test_gaps_dumps_and_revisions_leave_a_possible_forecast(name):
    cases = waves()
    cases[[30, 31, 90]], cases[60], cases[110:119], cases[119] = np.nan, -300, 0, 9000
    data = dataset(DAYS, 60_000, cases=cases, deaths=np.round(cases / 100))
    result = epigui.forecast(data, 180, name)
    assert {"assumed_period", "filled_gaps", "beyond_backtest"} <= codes(result.warnings)
    assert [fan.is_assumed for fan in result.fans] == [False, True, False, True]
    for fan in result.fans:
        assert (fan.quantiles >= 0).all() and (np.diff(fan.quantiles, axis=0) >= 0).all()
        assert fan.totals is None or (np.diff(fan.totals, axis=1) >= 0).all()
    assert result.fans[0].totals.max() <= 60_000 * (1 + 1e-9)


@pytest.mark.parametrize(("design", "networks"), [("joint", 1), ("all", 2), ("own", 2)])
def test_each_design_learns_a_weekly_pattern(design, networks):
    week = np.array([100.0, 110, 300, 90, 100, 20, 10])
    data = dataset(np.arange(1, 141), cases=np.tile(week, 20), deaths=np.tile(week[::-1], 20) / 10)
    result = epigui.forecast(data, 7, "mlp", design=design, lags=7, layers=[12, 6])
    assert len(result.losses) == networks
    assert result.fans[0].quantiles[MEDIAN] == pytest.approx(week, rel=0.2)


def test_a_backtest_scores_the_forecasts_that_would_have_been_made():
    data = dataset(DAYS[:40], cases=waves()[:40])
    result = epigui.backtest(data, 3, ["trend"])
    scores = []
    for origin in result.origins:
        quantiles = epigui.forecast(data, 3, "trend", origin=origin).fans[0].quantiles
        scores.append(weighted_interval_score(quantiles.T, data["cases"][int(origin) :][:3]))
    naive, trend = result.scores[:2]
    assert naive.forecaster == "naive" and trend.wis == pytest.approx(np.mean(scores))
    assert trend.relative_wis == pytest.approx(trend.wis / naive.wis)
    assert from_json(to_json(result), type(result)).scores == result.scores


def test_tomorrow_equals_today_explains_98_percent_in_egypt(real_data):
    result = epigui.backtest(jhu_egypt(last="2021-08-04"), 1, ["naive"])
    whole = accuracy(
        "", "", "", result.estimated["cases"]["actual"], result.estimated["cases"]["naive"]
    )
    assert whole.r2 == pytest.approx(0.98, abs=0.005)
    assert {a.part for a in result.accuracies} == {"training", "test"}


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "mcmc"}, {"changes": {"beta": [15]}}, {"method": "ekf", "vary": ["beta"]}],
)
def test_a_fit_forecasts_the_truth(options):
    data = outbreak(["cases"], "poisson", 1, np.arange(1, 41), beta=0.4, gamma=0.15)
    result = epigui.forecast(
        epigui.fit(data, fixed={"I": 20, "gamma": 0.15}, noise="poisson", **options), 10
    )
    truth = np.diff(reference_path(np.arange(40.0, 51), 100_000, 20, 0.4, 0.15)["cases"])
    low, median, high = result.fans[0].quantiles[[0, MEDIAN, -1]]
    assert ((low < truth) & (truth < high)).all() and median == pytest.approx(truth, rel=0.08)
    assert "not_backtested" in codes(result.warnings)


def test_peak_and_end_are_open_beyond_the_horizon():
    curves = np.array([[5, 3, 0.5, 0.2], [5, 9, 4, 0.1], [5, 9, 12, 15]])
    found = outlook_of(np.arange(4.0), curves, 1.0, (0.5, 0, 1))
    assert found == {
        "peak_time": Range(1, 0, None),
        "peak": Range(9, 5, None),
        "end": Range(3, 2, None),
    }


def test_too_short_a_series_is_told_the_length_needed():
    short = dataset(DAYS[:20], cases=waves()[:20])
    with refused("too_short", "at least 27 observations", "have 20"):
        epigui.forecast(short, 7, "mlp")
    with refused("too_short", "at least 43 observations"):
        epigui.backtest(short, 7)
    with refused("bad_horizon"):
        epigui.forecast(short, 10_000)
    assert "No backtest supports" in epigui.forecast(short, 7).warnings[-1].text


@pytest.mark.parametrize(("layers", "outputs", "rows"), [((16,), 3, 450), ((8, 5), 2, 40)])
def test_the_perceptron_learns_exactly_as_scikit_learns_does(layers, outputs, rows):
    rng = np.random.default_rng(1)
    inputs, targets = rng.normal(size=(rows, 6)), rng.normal(size=(rows, outputs))
    ours = Perceptron((6, *layers, outputs), 0.1, seed=3)
    theirs = MLPRegressor(
        hidden_layer_sizes=layers,
        activation="tanh",
        alpha=0.1,
        learning_rate_init=0.01,
        random_state=np.random.RandomState(3),
    )
    for _ in range(30):
        ours.train_epoch(inputs, targets)
        theirs.partial_fit(inputs, targets)
    assert ours.predict(inputs) == pytest.approx(theirs.predict(inputs), abs=1e-10)
