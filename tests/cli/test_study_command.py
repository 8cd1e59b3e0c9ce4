import csv
import io
import json

import pytest

CELL = "study --preset seir-paper --scenario True --noise poisson --length 30 --replicates 4"


def test_the_summary_the_replicates_and_one_fit_agree(command, tmp_path):
    done = command(f"{CELL} --report", tmp_path / "study.html", "--out", tmp_path)
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert done.out.startswith("scenario,noise,length,method,rmse,rmse_mcse,failed,")
    assert [row["method"] for row in rows] == ["mle", "ekf", "mcmc"]
    with (tmp_path / "replicates.csv").open() as file:
        betas = [float(r["estimate_beta"]) for r in csv.DictReader(file) if r["method"] == "mle"]
    assert sum(betas) / 4 - 1.058 == pytest.approx(float(rows[0]["bias_beta"]))
    third = json.loads(command(f"{CELL} --show mle:3 --json").out)
    assert third["estimates"]["beta"]["value"] == pytest.approx(betas[2])
    assert "Mean RMSE of each estimator by sample size" in (tmp_path / "study.html").read_text(
        encoding="utf-8"
    )


def test_a_saved_design_runs_like_its_preset(command, tmp_path):
    path = tmp_path / "mine.toml"
    assert command(f"{CELL} --seed 5 --save-design", path).status == 0
    runs = (
        command("study --json", path),
        command(f"{CELL} --seed 5 --json"),
        command(f"{CELL} --json"),
    )
    saved, preset, other = (json.loads(done.out)["rows"][2]["rmse"] for done in runs)
    assert saved == preset != other
    assert command("study --check", path).out.startswith("12 fits: about")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("study", "--preset"),
        ("study --preset nothing", "seir-paper"),
        ("study --preset seir-paper --scenario Middle", "Low, True, High"),
        (f"{CELL} --workers 0", "workers"),
        (f"{CELL} --scheduler nonsense://", "tcp://HOST:8786"),
        (f"{CELL} --show mle:5", "1 to 4"),
    ],
)
def test_refusals(command, line, words):
    done = command(line)
    assert done.status == 2 and words in done.err
