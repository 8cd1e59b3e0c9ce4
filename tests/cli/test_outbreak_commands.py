import json
import shutil
from pathlib import Path

import pytest

import epigui
from epigui.core.data.reader import read
from epigui.core.models.library import save_model
from epigui.core.project.storage import open_project
from tests.projects import SAVED, members
from tests.support import LINE_LIST, PLACES, hospital_model


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved_text(name):
    return b"".join(members(name).values()).decode(errors="replace")


def test_a_project_holds_several_outbreaks_and_commands_take_them_by_name(command, write):
    path = write(PLACES)
    command("data --where country=Ashland --project p.epigui", path)
    command(
        "rates --where country=Birchland --outbreak B --set N=9000 "
        "--waves 2020-03-15 --infectious-period 5 --project p.epigui",
        path,
    )
    command("describe --where country=Ashland --project p.epigui", path)
    path.unlink()
    listed = json.loads(command("project p.epigui --json").out)
    assert [(o["name"], o["population"]) for o in listed["outbreaks"]] == [
        ("Ashland", None),
        ("B", 9000),
    ]
    assert [result["outbreak"] for result in listed["results"]] == ["Ashland", "B", "Ashland"]
    assert saved_text("p.epigui").count("2020-03-27") == 1  # They share one table.
    asked = command("fit p.epigui")
    assert asked.status == 2 and "Ashland, B" in asked.err and "--outbreak" in asked.err
    assert command("fit p.epigui --outbreak B --project p.epigui --name fitted").status == 0
    fitted = epigui.open_project("p.epigui")["fitted"]
    assert fitted.values["N"] == 9000 and "fitted to B" in epigui.as_text(fitted)
    waves = json.loads(command("describe p.epigui --outbreak B --json").out)["waves"]
    assert waves[-1]["first"] == "2020-03-15"
    assert command("data p.epigui --outbreak B --to 2020-03-02").out.split()[1:] == [
        "2020-03-01,5",
        "2020-03-02,10",
    ]
    assert {name: data["cases"][0] for name, data in epigui.open_outbreaks("p.epigui").items()} == {
        "Ashland": 2,
        "B": 5,
    }


@pytest.mark.parametrize(
    ("options", "headers", "total"),
    [
        ("", ("onset",), 20),
        ("--where district=South", ("district", "onset"), 7),
        ("--column cases=6", ("onset",), 20),
    ],
)
def test_a_line_list_is_saved_with_only_the_columns_used(command, write, options, headers, total):
    done = command(f"data {options} --project p.epigui", write(LINE_LIST))
    assert "leaves out: national id, name" in done.err
    assert not [word for word in ("ID90", "Person", "died") if word in saved_text("p.epigui")]
    reading = open_project(Path("p.epigui")).outbreaks.current.reading
    assert reading.source.originals[0].headers == headers
    again = read(reading.source, reading.request)
    assert (
        again["cases"].tolist() == reading.data["cases"].tolist() and again["cases"].sum() == total
    )


@pytest.mark.parametrize("is_old", [True, False])
def test_a_project_with_all_columns_says_so_and_can_be_stripped(command, write, is_old):
    if is_old:
        shutil.copy(SAVED / "format-1-line-list.epigui", "p.epigui")
    else:
        command("data --keep-all-columns --project p.epigui", write(LINE_LIST))
    warned = command("simulate --until 5 --project p.epigui")
    assert (
        "national id" in warned.err
        and "--strip" in warned.err
        and "ID9037" in saved_text("p.epigui")
    )
    assert "Removed from the project: national id" in command("project p.epigui --strip").err
    assert "ID90" not in saved_text("p.epigui") and len(epigui.open_project("p.epigui")) == 2
    assert "2023-03-04,5" in command("data p.epigui").out


def test_a_models_own_series_from_synthetic_data_to_a_fit(command, tmp_path):
    save_model(hospital_model(), tmp_path / "own.toml")
    shared = "--model own.toml --set N=100000 --set I=50"
    observed = "--observe cases --observe admissions --observe beds --noise poisson"
    made = command(f"simulate {shared} --until 70 {observed} --rho 0.5 --rho admissions=0.7")
    (tmp_path / "counts.csv").write_text(made.out)
    known = "--set gamma=0.18 --set eta=0.02 --start 0 --noise poisson"
    done = command(
        f"fit counts.csv {shared} {known} --free rho --free rho_admissions --json --report r.html"
    )
    found = json.loads(done.out)
    assert list(found["series"]) == ["cases", "admissions", "beds"]
    estimates = [found["estimates"][name]["value"] for name in ("rho", "rho_admissions", "out")]
    assert estimates == pytest.approx([0.5, 0.7, 0.1], rel=0.04)
    assert "ρ(admissions)" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_other_counts_of_one_place_are_another_outbreak_and_their_result_says_which(command):
    command("describe --example iraq --project p.epigui")
    done = command("describe --example iraq --to 2020-06-01 --project p.epigui --name early")
    first, second = epigui.open_outbreaks("p.epigui")
    assert second == f"{first} (2)" and second in done.err
    assert second in epigui.as_text(epigui.open_project("p.epigui")["early"]).splitlines()[0]


def test_a_list_of_people_that_is_read_as_counts_loses_its_identifiers_too(command, write):
    rows = (f"ID{9000 + day},{20 + day},2023,3,{day},{day % 4}\n" for day in range(1, 21))
    path = write("id,age,year,month,day,cases\n" + "".join(rows))
    printed = command("data --project p.epigui", path).out
    assert "ID90" not in saved_text("p.epigui") and "2023-03-03,3" in printed
    assert command("data p.epigui --to 2023-03-20").out == printed
