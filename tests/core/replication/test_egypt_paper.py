"""The paper of Sarhan et al., against the same calculations written out with pandas."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import epigui
from epigui.core.data.examples import examples
from epigui.core.replication.published import is_as_published
from tests.replications import exhibits, replication
from tests.support import codes, refused

N = 102_334_403
SERIES = ["cases", "recovered", "deaths"]
STARTS = ["2020-02-14", "2020-11-22", "2021-04-01", "2021-10-01"]
PERIODS = {
    "1": slice("2020-02-14", "2020-11-21"),
    "2": slice("2020-11-22", "2021-03-31"),
    "3": slice("2021-04-01", "2021-09-30"),
    "4": slice("2021-10-01", None),
    "all": slice(None),
}


@cache
def counts():
    table = pd.read_csv(examples()["egypt"].path, index_col=0, parse_dates=True)
    return table.set_axis(SERIES, axis=1)


def rise(flows):
    return flows.cases - flows.recovered - flows.deaths


def exposures():
    """What the next day's cases, recoveries and deaths are proportional to."""
    active = rise(counts()).cumsum()
    meeting = active * (1 - counts().cases.cumsum() / N)
    return pd.DataFrame(dict(zip(SERIES, (meeting, active, active), strict=True)))


def daily_rates():
    before = exposures().shift()
    return (counts() / before.where(before > 0)).loc[:"2021-08-04"]


@cache
def flows_of(source):
    if source == "actual":
        return counts()
    if source == "sird":
        flows = (daily_rates().ffill().fillna(0) * exposures()).clip(lower=0).shift()
    elif source == "naive":
        flows = counts().shift()
    else:  # The network's own arithmetic is compared with scikit-learn's elsewhere.
        days = replication("egypt").tables["days"].set_index("time")
        flows = days[[f"{role}_mlp" for role in SERIES]].set_axis(SERIES, axis=1)
    return flows.loc[:"2021-08-04"].reindex(counts().index)


def test_the_example_is_the_publishers(real_data):
    for role, name in zip(SERIES, ("confirmed", "recovered", "deaths"), strict=True):
        table = pd.read_csv(real_data / "jhu" / f"time_series_covid19_{name}_global.csv")
        totals = table.set_index("Country/Region").loc["Egypt"].iloc[3:].astype(float)
        totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
        ours = counts()[role].dropna()
        assert ours.cumsum().tolist() == totals[ours.index].tolist()
        assert not totals[: ours.index[0]].iloc[:-1].any()
        assert not totals[ours.index[-1] :].iloc[1:].any()


@pytest.mark.parametrize(("table", "source"), [(2, "actual"), (4, "sird"), (5, "mlp")])
def test_the_summaries(table, source):
    result = replication("egypt")
    for wave, days in PERIODS.items():
        for role in SERIES:
            values = flows_of(source)[role][days]
            expected = values.agg(["mean", "median", "max", "min", "std"]).rename({"std": "sd"})
            is_whole = wave in "12" or (source == "actual" and role != "recovered")
            expected["sum"] = values.sum() if is_whole else np.nan
            ours = [
                result.counterpart(f"table-{table}", f"{wave} {role}", n) for n in expected.index
            ]
            found = np.array([one.value for one in ours], dtype=float)
            assert found == pytest.approx(expected.to_numpy(), nan_ok=True), (wave, role)
            assert all(one.is_partial != is_whole for one in ours)


def test_the_rates():
    result = replication("egypt")
    for wave in ("1", "2", "3", "all"):
        beta, gamma, mu = daily_rates()[PERIODS[wave]].mean()
        r0, growth = beta / (gamma + mu), beta - gamma - mu
        expected = {"beta": beta, "gamma": gamma, "mu": mu, "removal": gamma + mu, "R0": r0}
        expected |= {"growth": growth, "herd_immunity": max(100 - 100 / r0, 0)}
        expected["doubling_time"] = np.log(2) / growth if growth > 0 else None
        assert {n: result.ours("table-3", wave, n) for n in expected} == pytest.approx(expected)
    first = [result.ours("table-3", "1", name) for name in ("beta", "gamma", "mu")]
    assert first == pytest.approx([0.1027, 0.0476, 0.0046], abs=5e-5)
    r0s = [result.ours("averages", "1", kind) for kind in ("mean", "ratio", "slope")]
    assert r0s == pytest.approx([1.97, 1.04, 0.99], abs=0.005)
    active = exposures().deaths
    removal = ((counts().recovered + counts().deaths) / active.where(active > 0))[PERIODS["1"]]
    assert result.ours("averages", "1", "same_day") == pytest.approx(first[0] / removal.mean())
    assert {
        one.value for one in result.counterparts if (one.table, one.row) == ("table-3", "4")
    } == {None}


@pytest.mark.parametrize("source", ["actual", "sird", "mlp"])
def test_the_peaks(source):
    result, rises = replication("egypt"), rise(flows_of(source))
    active = (rise(counts()).cumsum().shift(fill_value=0) + rises).clip(lower=0)
    for wave in ("1", "2", "3", "all"):
        own, level = rises[PERIODS[wave]], active[PERIODS[wave]]
        names = "peak", "date", "active", "active_date"
        assert [result.counterpart("table-6", f"{wave} {source}", n).value for n in names] == [
            pytest.approx(own.max()),
            f"{own.idxmax():%Y-%m-%d}",
            pytest.approx(level.max()),
            f"{level.idxmax():%Y-%m-%d}",
        ]
    assert result.ours("table-6", f"4 {source}", "peak") is None
    assert result.ours("table-6", f"all {source}", "last") == pytest.approx(active["2021-08-04"])


@pytest.mark.parametrize("source", ["sird", "mlp", "naive"])
def test_the_accuracy(source):
    training, test = slice("2020-02-15", "2021-04-19"), slice("2021-04-20", "2021-08-04")
    for role in SERIES:
        actual, estimated = counts()[role], flows_of(source)[role]
        learnt, tested = ((actual[days], estimated[days]) for days in (training, test))
        positive = [values[tested[0] > 0] for values in tested]
        expected = {
            "r2": metrics.r2_score(*learnt),
            "r": learnt[0].corr(learnt[1]),
            "mse": metrics.mean_squared_error(*tested),
            "rmse": metrics.root_mean_squared_error(*tested),
            "mae": metrics.mean_absolute_error(*tested),
            "mape": 100 * metrics.mean_absolute_percentage_error(*positive),
            "test_r2": metrics.r2_score(*tested),
        }
        ours = {n: replication("egypt").ours("table-7", f"{role} {source}", n) for n in expected}
        assert ours == pytest.approx(expected)


def test_the_network_learns_as_much_as_a_regression_and_nothing_from_the_test_days(write):
    days = counts()[:"2021-04-19"].to_numpy()
    lags = np.column_stack([np.ones(len(days) - 1), days[:-1]])
    for column, role in enumerate(SERIES):
        fitted = lags @ np.linalg.lstsq(lags, days[1:, column])[0]
        ours = replication("egypt").ours("table-7", f"{role} mlp", "r2")
        assert ours == pytest.approx(metrics.r2_score(days[1:, column], fitted), abs=0.02)
    changed = counts()[:"2021-08-04"].copy()
    changed.loc["2021-04-20":, "cases"] *= 2
    data = epigui.read_data(write(changed.add_prefix("new ").to_csv()), population=N)
    other = epigui.replicate("egypt", data, waves=STARTS[:3])
    learnt = [one.ours("table-7", "cases mlp", "r2") for one in (other, replication("egypt"))]
    assert learnt[0] == pytest.approx(learnt[1]) and not other.has_printed


def test_the_printed_values_add_up():
    """A check of their copying, by the paper's own totals."""
    printed = replication("egypt").printed
    assert sum(printed("table-2", f"{wave} recovered", "sum") for wave in "1234") == 442_128
    for table, source in ((2, "actual"), (4, "sird"), (5, "mlp")):
        cases, *outcomes = (printed(f"table-{table}", f"all {role}", "sum") for role in SERIES)
        assert cases - sum(outcomes) == pytest.approx(printed("table-6", f"all {source}", "last"))


def test_every_table_and_figure_has_a_counterpart_and_a_reason():
    result = replication("egypt")
    keys = [f"table-{n}" for n in range(1, 8)] + [f"figure-{n}" for n in range(1, 5)]
    assert all(exhibits(result)[key].remark for key in keys)
    assert "recoveries_end" in codes(result.warnings) and "2021-08-04" in result.warnings[0].text


def test_a_total_that_falls_to_zero_is_no_count(write):
    """As in the publisher's own file of recoveries."""
    totals = counts().cumsum().fillna(0).astype(int).add_prefix("total ")
    totals.loc[pd.Timestamp("2020-02-13")] = 0
    data = epigui.read_data(write(totals.sort_index().to_csv()), population=N)
    assert "dropped" in codes(data.findings)
    result = epigui.replicate("egypt", data, waves=STARTS)
    for table, row, column in [
        ("table-2", "3 recovered", "mean"),
        ("table-2", "4 recovered", "max"),
        ("table-3", "3", "R0"),
        ("table-6", "3 actual", "peak"),
    ]:
        expected = replication("egypt").ours(table, row, column)
        assert result.ours(table, row, column) == pytest.approx(expected)


def test_an_estimated_count_of_active_cases_stays_near_the_observed():
    days = replication("egypt").tables["days"]
    for source in ("sird", "mlp"):
        assert days[f"active_{source}"].min() >= 0
        assert (days[f"active_{source}"] - days.active_actual).abs().max() < counts().cases.max()


def test_hardly_any_recoveries_give_no_r0(write):
    few = counts()[:"2021-03-31"].assign(recovered=1).add_prefix("new ")["2020-03-15":]
    data = epigui.read_data(write(few.to_csv()), population=N)
    result = epigui.replicate("egypt", data, waves=["2020-03-15", STARTS[1]])
    assert result.warnings[0].code == "few_recoveries"
    for wave in ("1", "2", "all"):
        assert result.ours("table-3", wave, "gamma") > 0
        assert [result.ours("table-3", wave, n) for n in ("R0", "herd_immunity")] == [None, None]
        assert {result.ours("averages", wave, n) for n in ("mean", "ratio", "same_day")} == {None}
    assert "withheld" in exhibits(result)["table-3"].block.note
    assert "few_recoveries" not in codes(replication("egypt").warnings)


def test_the_printed_medians_that_are_means():
    printed = replication("egypt").printed
    cells = [("table-2", wave, "recovered") for wave in ("2", "3", "all")]
    cells += [("table-5", wave, role) for wave in "23" for role in SERIES]
    for table, wave, role in [*cells, ("table-5", "4", "recovered")]:
        days = {"2": 130, "3": 183, "4": 577, "all": 1171}[wave]
        total, median = (printed(table, f"{wave} {role}", name) for name in ("sum", "median"))
        assert total / days == pytest.approx(median, abs=0.01)


def test_every_row_names_its_wave_and_series():
    assert all(row[0] and row[1] for row in exhibits(replication("egypt"))["table-2"].block.rows)


def test_other_waves_or_another_population_have_nothing_printed():
    assert replication("egypt").has_printed
    spec = replication("egypt").spec
    assert not is_as_published(replace(spec, waves=spec.waves[:2]))
    assert not is_as_published(replace(spec, data=spec.data.about("Egypt", 1e8)))


def test_what_other_data_lack_is_named(write):
    with refused("lacks_series", "Iraq", "ecover", "eaths"):
        epigui.replicate("egypt", epigui.load_example("iraq"))
    new = counts().add_prefix("new ")
    with refused("too_short", "30", "19"):
        epigui.replicate("egypt", epigui.read_data(write(new[:20].to_csv())))
    with refused("no_recoveries", "reports none"):
        none = new[:60].assign(**{"new recovered": 0})
        epigui.replicate("egypt", epigui.read_data(write(none.to_csv())))
    with refused("not_daily"):
        epigui.replicate("egypt", epigui.read_data(write(new[:500].resample("W").sum().to_csv())))
