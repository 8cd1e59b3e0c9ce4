import csv
import io
import json

import pytest


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_rt_reads_a_lone_series_as_new_cases(command, write):
    counts = write("day,I\n" + "".join(f"{d},{100 + d % 2}\n" for d in range(1, 21)))
    done = command(
        "rt --window 2", counts, "--si-file", write("day,chance\n1,0.5\n2,0.5\n", "si.csv")
    )
    assert done.out.startswith("time,mean,lower,upper")
    assert float(rows_of(done.out)[-1]["mean"]) == pytest.approx(202 / 201.2)
    assert command("rt --example iraq --si-mean 4").status == 2


def test_rates_offers_an_assumption_and_labels_it(command, tmp_path):
    assert "Assume an infectious period" in command("rates --example iraq").err
    line = "rates --example iraq --infectious-period 10 --si-mean 4.7 --si-sd 2.9 --json --out"
    found = json.loads(command(line, tmp_path, "--report", tmp_path / "rates.html").out)
    assert found["total"]["indicators"]["duration"]["value"] == pytest.approx(10)
    assert found["total"]["is_assumed"] and found["warnings"][0]["code"] == "assumed_period"
    assert {path.stem for path in tmp_path.glob("*.csv")} == {"rates", "indicators", "rt"}


@pytest.mark.parametrize(
    "options", ["--forecaster hybrid", "--fit='--set gamma=0.1 --free I --free rho'"]
)
def test_forecast_prints_a_row_a_day_and_series(command, tmp_path, options):
    done = command(f"forecast --example iraq --horizon 5 {options} --report", tmp_path / "f.html")
    assert done.out.startswith("time,series,median,q0.025,")
    rows = rows_of(done.out)
    unreported = ["infections"] if "rho" in options else []
    assert [row["series"] for row in rows[::5]] == ["cases", "recovered", "active", *unreported]
    assert all(float(r["q0.025"]) < float(r["median"]) < float(r["q0.975"]) for r in rows)
    found = json.loads(command(f"forecast --example iraq --horizon 5 {options} --json").out)
    assert found["forecast"][0]["median"] == pytest.approx(float(rows[0]["median"]))


def test_backtest_scores_a_fit(command):
    line = "backtest --example boarding-school --horizon 2 --forecaster fit --json"
    found = json.loads(command(f"{line} --fit='--set gamma=0.45'").out)
    assert list(found["scores"]) == ["naive", "fit"] and found["scores"]["fit"]["role"] == "I"
    assert found["scores"]["fit"]["relative_wis"] < 0.5


def test_backtest_always_scores_naive(command, tmp_path):
    line = "backtest --example iraq --weekly --horizon 2 --forecaster ensemble --json --report"
    scores = json.loads(command(line, tmp_path / "b.html").out)["scores"]
    assert list(scores) == ["naive", "ensemble"] and scores["naive"]["relative_wis"] == 1
    assert 0 < scores["ensemble"]["coverage95"] <= 1


def test_the_disease_gives_what_is_not_given(command):
    def found(line):
        return json.loads(command(f"{line} --example iraq --json").out)

    known = "--know latent=3:0 --know infectious=4:0 --know delay.cases=9"
    rt, same = found(f"rt {known}"), found("rt --si-mean 7 --si-sd 5")
    assert rt["rt"] == same["rt"] and any("about 9 days" in note["text"] for note in rt["notes"])
    assert found("rt --disease ebola --si-mean 7 --si-sd 5")["rt"] == same["rt"]
    assert found("rt --si-mean 7 --si-sd 5 --noise poisson")["rt"] != same["rt"]
    for more, days in (("", 4), ("--infectious-period 10", 10)):
        rates = found(f"rates {known} {more}")
        indicators = rates["total"]["indicators"]
        assert indicators["duration"]["value"] == pytest.approx(days) and rates["rt"] == rt["rt"]
        assert indicators["R_effective"] == indicators["R0"]
    scored = found(f"backtest --forecaster naive {known}")
    assert "period of 4 days" in scored["warnings"][0]["text"]
    assert command("rt --example iraq").status == 2
    assert "infectious period is known" in command("rt --example iraq --know rho=0.5").err


@pytest.mark.parametrize(
    "line",
    [
        "rt --disease covid-19",
        "rates",
        "forecast --forecaster trend",
        "backtest --forecaster naive",
    ],
)
def test_incomplete_last_days_are_warned_of_once(command, write, line):
    counts = [round(30 * 1.035**day) for day in range(56)]
    counts[-4:] = [140, 100, 50, 10]
    path = write("onset day,cases\n" + "".join(f"{d},{c}\n" for d, c in enumerate(counts, 1)))
    done = command(f"{line} --time", "onset day", path, "--json")
    assert "incomplete" in [warning["code"] for warning in json.loads(done.out)["warnings"]]
    assert done.err.count("That would look like a decline") == 1
    done = command(f"{line} --incomplete 7 --time", "onset day", path, "--json")
    assert "incomplete" not in [warning["code"] for warning in json.loads(done.out)["warnings"]]
