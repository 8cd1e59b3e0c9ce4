import json

import pandas as pd

from epigui.core.data.examples import examples
from epigui.core.project.kinds import kind_of
from epigui.core.project.storage import open_project


def test_a_replication_is_kept_with_what_it_rests_on_and_runs_again(command, tmp_path):
    path = tmp_path / "egypt.epigui"
    done = command("replicate egypt --json --out", tmp_path, "--project", path)
    values = {(v["table"], v["row"], v["column"]): v for v in json.loads(done.out)["values"]}
    peak = values["table-6", "1 actual", "peak"]
    assert (peak["printed"], peak["ours"]) == (1295, 1295) and "2021-08-04" in done.err
    assert len(pd.read_csv(tmp_path / "replication.csv")) == len(values)
    project = open_project(path)
    kinds = [kind_of(entry.result) for entry in project.results]
    assert kinds == ["description", "monitor", "replication"]
    assert [entry.result.has_printed for entry in project.reported()] == [True]
    assert len(project.outbreaks.current.waves) == 4
    assert command("run --strict", path).status == 0


def test_the_example_has_the_papers_waves_and_no_trend_from_its_last_batches(command):
    done = command("rates --example egypt")
    assert "2020-11-22" in done.out and "2021-10-01" in done.out
    assert "No trend can be told" in done.out + done.err


def test_a_users_file_has_no_printed_column_and_hears_what_it_lacks(command):
    own = command("replicate egypt --to 2020-12-31", examples()["egypt"].path)
    assert own.status == 0 and "Printed" not in own.out and "Largest daily rise" in own.out
    for line, hint in [
        ("replicate egypt --example iraq", "--column"),
        ("replicate estimators --example eyam", "--disease"),
        ("replicate estimators --set N=5", "--example"),
    ]:
        done = command(line)
        assert done.status == 2 and hint in done.err
