"""Measures on the command line."""

import io
import json

import pandas as pd
import pytest

from tests.support import PLACES

IRAQ = "forecast --example iraq --disease covid-19 --horizon 14"


def test_a_cut_adds_a_scenario(command):
    bare = pd.read_csv(io.StringIO(command(f"{IRAQ} --forecaster fit").out))
    table = pd.read_csv(io.StringIO(command(f"{IRAQ} --cut 30").out))
    baseline, cut = (
        table[table.scenario == name].drop(columns="scenario").reset_index(drop=True)
        for name in ("baseline", "cut")
    )
    assert baseline.equals(bare) and cut.time.equals(bare.time)
    assert (cut["median"] <= bare["median"]).all() and cut["median"].sum() < bare["median"].sum()


def test_measures_with_dates_and_a_capacity(command, tmp_path):
    line = f"{IRAQ} --cut 20%@2020-12-03:2020-12-09 --vaccinate 10 --efficacy 0.5 --capacity 2500"
    done = command(f"{line} --close school=50@:2020-12-31 --json --out", tmp_path)
    found = json.loads(done.out)["what_if"]
    assert [tuple(one.values()) for one in found["measures"]] == [
        ("cut", 0.2, "2020-12-03", "2020-12-09"),
        ("vaccination", 0.1, "2020-12-01", "2020-12-30", 0.5),
        ("closure", 0.5, "2020-12-01", "2020-12-31", "school"),
    ]
    averted = pd.read_csv(tmp_path / "averted.csv")
    assert averted["median"].tolist() == pytest.approx([a["median"] for a in found["averted"]])
    assert 0 < found["passing"] < 1 and not found["is_past"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--cut 30 --forecaster trend", "Only a fitted model"),
        ("--cut 130", "0% to 100%"),
        ("--cut lots", "not a number"),
        ("--cut 30@40", "not a clear date"),
        ("--cut 30 --efficacy 0.5", "belongs to --vaccinate"),
    ],
)
def test_bad_options(command, options, words):
    done = command(f"{IRAQ} {options}")
    assert done.status == 2 and words in done.err


def test_each_place_has_its_scenarios(command, write):
    line = "forecast --each country --workers 1 --set N=1e5 --fit='--set gamma=0.2' --cut 50"
    table = pd.read_csv(io.StringIO(command(line, write(PLACES)).out))
    sums = table[table.series == "cases"].groupby(["scenario", "place"])["median"].sum()
    assert len(sums) == 4 and (sums["cut"] < 0.6 * sums["baseline"]).all()


def test_a_simulation_says_when_it_is_not_the_fit(command, tmp_path):
    assert command("fit --example boarding-school --solver discrete --out", tmp_path).status == 0
    line = "simulate --until 20 --from-fit"
    assert "does not follow the fitted course" in command(line, tmp_path).err
    line = "simulate --until 20 --method discrete --from-fit"
    assert "fitted course" not in command(line, tmp_path).err
    for option in ("--change beta=x0.5@3", "--scenario 'a: --change beta=x0.5@3'"):
        done = command(f"simulate {option} --until 20 --method discrete --from-fit", tmp_path)
        assert "what would have happened" in done.err
