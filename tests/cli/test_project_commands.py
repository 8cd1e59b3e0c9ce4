import json
import subprocess
import sys
from dataclasses import replace

import pytest

import epigui
from epigui.core.base.language import set_language
from epigui.core.project.storage import open_project
from tests.support import ROOT


def test_commands_fill_a_project_that_run_reproduces(command, tmp_path):
    path = tmp_path / "thesis.epigui"
    assert (
        command("fit --example boarding-school --method ls --name School --project", path).status
        == 0
    )
    assert command("simulate --until 20 --method gillespie --runs 5 --project", path).status == 0
    assert open_project(path).open_data["I"][5] == 298
    before = path.read_bytes()
    done = command(
        "run --json --strict --title Thesis",
        path,
        "--out",
        tmp_path,
        "--report",
        tmp_path / "r.html",
    )
    first, second = json.loads(done.out)["results"]
    assert (
        done.status == 0
        and first["reproduced"]
        and second["reproduced"]
        and first["name"] == "School"
    )
    assert first["tables"]["estimates"]["value"][0] == pytest.approx(1.669226, abs=1e-5)
    assert (tmp_path / "2-simulation" / "trajectory.csv").exists() and path.read_bytes() == before
    assert "<h1>Thesis</h1>" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_run_says_when_the_numbers_differ(command, tmp_path):
    run, path = epigui.simulate("sir", 10), tmp_path / "old.epigui"
    epigui.save_project({"Run": replace(run, states=run.states * 1.001)}, path)
    assert command("run --strict", path).status == 1
    done = command("run", path)
    assert done.status == 0 and "gave other numbers" in done.err and "0.001" in done.err
    assert "other numbers" not in command("run --saved", path).err
    assert command("run --only Other", path).status == 2


def test_a_damaged_project_is_not_written_over(command, write):
    path = write("notes", "thesis.epigui")
    done = command("simulate --until 2 --project", path)
    assert done.status == 2 and "damaged" in done.err and path.read_text() == "notes"


def test_the_script_runs_by_itself(command, tmp_path):
    command("fit --example boarding-school --method ls --script", tmp_path / "school.py")
    script = (tmp_path / "school.py").read_text(encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-"],
        input=script,
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )
    assert "1.669" in done.stdout, done.stderr


def test_arabic_changes_the_words_and_not_the_numbers_or_keys(command):
    line = "fit --example iraq --set gamma=0.1 --json"
    english, arabic = command(line), command(f"{line} --language ar")
    set_language("en")
    first, second = json.loads(english.out), json.loads(arabic.out)
    assert (
        first["estimates"] == second["estimates"]
        and first["warnings"][0]["code"] == second["warnings"][0]["code"]
    )
    assert "تحذير" in arabic.err and "\u2068" not in arabic.out + arabic.err


def test_lessons_are_listed_printed_and_copied(command, tmp_path):
    assert len(command("lesson").out.splitlines()) == 13
    handout = command("lesson threshold --copy", tmp_path / "mine.lesson").out
    assert "(2) 0.1" in handout and "replaces itself" not in handout
    assert "replaces itself" in " ".join(
        command("lesson --answers", tmp_path / "mine.lesson").out.split()
    )
