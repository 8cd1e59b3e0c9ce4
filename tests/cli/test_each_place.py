"""`--each`."""

import json

import pytest

from tests.many_places import EMPTY, TOWNS, towns_file

COMMANDS = (
    "fit --set gamma=0.2 --free I",
    "rates --infectious-period 5 --waves 2020-03-01,2020-03-20",
    "rt --disease influenza",
    "forecast --forecaster trend --horizon 5 --origin 2020-04-10",
    "forecast --fit='--set gamma=0.2' --horizon 5",
    "backtest --forecaster trend --horizon 2",
)


@pytest.fixture
def towns(tmp_path):
    return towns_file(tmp_path)


@pytest.mark.parametrize("line", COMMANDS)
def test_the_json_has_each_single_runs_or_its_failure(command, towns, line):
    done = command(f"{line} --json --each town --where town=cedar+Atlantis", towns)
    cedar, atlantis = json.loads(done.out)
    alone = json.loads(command(f"{line} --json --where town=Cedar", towns).out)
    assert done.status == 0 and (cedar["place"], cedar["failure"]) == ("Cedar", None)
    assert cedar["result"] == alone
    assert atlantis["result"] is None and atlantis["failure"]["code"] == "unknown_place"
    assert "Atlantis (Failed)" in done.err


@pytest.mark.parametrize("line", COMMANDS[2:4])
def test_the_csv_gains_a_first_column(command, towns, line):
    header, *rows = command(
        f"{line} --each town --where town=Cedar --where town=Ashby", towns
    ).out.splitlines()
    expected = []
    for town in ("Cedar", "Ashby"):
        own_header, *own = command(f"{line} --where town={town}", towns).out.splitlines()
        expected += [f"{town},{row}" for row in own]
    assert header == f"place,{own_header}" and rows == expected


def test_it_is_one_result_of_a_project_and_runs_again(command, towns, tmp_path):
    project, folder = tmp_path / "towns.epigui", tmp_path / "out"
    done = command(f"{COMMANDS[0]} --each town --project", project, "--out", folder, towns)
    assert all(town in done.out for town in (*TOWNS, EMPTY))
    assert all(p.read_text(encoding="utf-8-sig").startswith("place,") for p in folder.iterdir())
    towns.unlink()
    (entry,) = json.loads(command("run --strict --json", project).out)["results"]
    assert (entry["kind"], entry["reproduced"]) == ("places", True)


def test_a_population_given_to_a_projects_outbreak_stays_with_it(command, write, tmp_path):
    rows = (f"2020-03-{d:02},{town},{d * 7 % 11}\n" for d in range(1, 29) for town in ("A", "B"))
    project, line = tmp_path / "one.epigui", "rates --infectious-period 5"
    file = write("date,town,new cases\n" + "".join(rows))
    command(f"{line} --where town=A --set N=5000 --project", project, file)
    table = command(f"{line} --each town", project).out.splitlines()
    assert [row.split()[-1] for row in table if row[:2] in ("A ", "B ")] == ["5,000", "–"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit --each town --set N=1000", "populations of their own"),
        ("fit --each town --compare='--model seir'", "not for --each"),
        ("fit --where town=Ashby --workers 2", "belong to --each"),
        ("rt --each town", "--si-mean"),
        ("rt --each village --disease influenza", "no column “village”"),
    ],
)
def test_refusals(command, towns, line, words):
    done = command(line, towns)
    assert (done.status, done.out) == (2, "") and words in done.err
