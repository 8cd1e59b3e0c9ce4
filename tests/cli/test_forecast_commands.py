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
    assert [row["series"] for row in rows[::5]] == ["cases", "recovered", "active"]
    assert all(float(r["q0.025"]) < float(r["median"]) < float(r["q0.975"]) for r in rows)
    found = json.loads(command(f"forecast --example iraq --horizon 5 {options} --json").out)
    assert found["forecast"][0]["median"] == pytest.approx(float(rows[0]["median"]))


def test_backtest_always_scores_naive(command, tmp_path):
    line = "backtest --example iraq --weekly --horizon 2 --forecaster ensemble --json --report"
    scores = json.loads(command(line, tmp_path / "b.html").out)["scores"]
    assert list(scores) == ["naive", "ensemble"] and scores["naive"]["relative_wis"] == 1
    assert 0 < scores["ensemble"]["coverage95"] <= 1
