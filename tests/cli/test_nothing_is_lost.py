"""The commands' outputs never cost the user a file or a result."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import epigui
from epigui.core.base.locations import RESOURCES
from epigui.core.base.log import log_path
from epigui.core.project import storage
from tests.support import PATIENCE, ROOT, refused

COUNTS = "date,new cases\n" + "".join(f"2020-03-{day:02},{day}\n" for day in range(1, 15))
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, links and devices")


def started(line, **settings):
    return subprocess.Popen(
        [sys.executable, "-m", "epigui", *line.split()],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        text=True,
        **settings,
    )


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("o").mkdir()
    for name in ("data.csv", "paths.csv"):
        Path("o", name).write_bytes(COUNTS.encode())
    shutil.copy(RESOURCES / "samples" / "counts.xlsx", "a.xlsx")
    shutil.copy(RESOURCES / "models" / "sir.toml", "own.toml")
    Path("steps.csv").write_text("0,0.3\n5,0.1\n")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("data o/data.csv --out o", "reads"),
        ("data o/data.csv --out o/../o", "reads"),
        ("data a.xlsx --report a.xlsx", "reads"),
        ("simulate --until 9 --model own.toml --script own.toml", "reads"),
        ("simulate --until 9 --schedule beta=steps.csv --script steps.csv", "reads"),
        ("simulate --until 9 --report r.pdf --plot r.pdf", "Two outputs"),
        ("simulate --until 9 --script o", "folder"),
    ],
)
def test_no_output_replaces_an_input_or_another_output(command, line, cause):
    before, done = contents(), command(line)
    assert done.status == 2 and cause in done.err and contents() == before


def test_a_fit_removes_only_what_an_earlier_fit_wrote_and_never_its_input(command):
    assert command("fit --example boarding-school --out o").status == 0
    before = contents()
    assert before[Path("o/paths.csv")].decode() == COUNTS
    for line in ("fit o/paths.csv --set N=1000 --out o", "simulate --from-fit o --until 9 --out o"):
        assert command(line).status == 2 and contents() == before


def test_python_does_not_save_a_result_over_its_data():
    before = contents()
    with refused("output_is_input"):
        epigui.save_csv(epigui.read_data("o/data.csv"), "o")
    with refused("output_is_input"):
        epigui.save_report(epigui.describe(epigui.read_data("a.xlsx")), "a.xlsx")
    assert contents() == before


@posix
def test_an_input_is_known_under_any_link(command):
    Path("soft.xlsx").symlink_to("a.xlsx")
    Path("hard.xlsx").hardlink_to("a.xlsx")
    assert [command(f"data a.xlsx --report {n}.xlsx").status for n in ("soft", "hard")] == [2, 2]


@pytest.mark.parametrize(
    "option", ["--report r.html", "--project p.epigui", "--script s.py", "--plot f.svg", "--out r"]
)
def test_a_read_only_file_is_not_replaced(command, option):
    assert command(f"simulate --until 5 {option}").status == 0
    written = Path(option.split()[1])
    (written / "summary.csv" if written.is_dir() else written).chmod(0o444)
    before, done = contents(), command(f"simulate --until 9 {option}")
    assert done.status == 2 and "read-only" in done.err and contents() == before


def test_one_output_that_fails_costs_no_other(command):
    done = command("data o/data.csv --out o --report r.html --project p.epigui")
    assert done.status == 2 and "2020-03-14,14" in done.out
    assert Path("r.html").exists() and len(epigui.open_project("p.epigui")) == 1


def test_a_reader_that_leaves_early_costs_no_file():
    line = "simulate --until 2000 --every 0.1 --report r.html --out r --project p.epigui"
    with started(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert process.returncode == 0 and "</html>" in Path("r.html").read_text(encoding="utf-8")
    assert Path("r/trajectory.csv").exists() and len(epigui.open_project("p.epigui")) == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_on_standard_output_is_one_line():
    with Path("/dev/full").open("w") as full:
        process = started("data o/data.csv --out r", stdout=full, stderr=subprocess.PIPE)
    said = process.communicate()[1]
    assert process.returncode == 2 and said.splitlines()[-1].endswith("No space left on device.")
    assert "Traceback" not in said and Path("r/data.csv").exists()


def test_an_unexpected_error_is_one_line_and_is_logged(command, monkeypatch):
    monkeypatch.setattr("epigui.core.solvers.simulation.simulate", lambda *_: [][0])
    done = command("simulate --until 5")
    assert done.status == 1 and len(done.err.splitlines()) == 1 and "IndexError" in done.err
    assert str(log_path()) in done.err and "Traceback" in log_path().read_text(encoding="utf-8")


def test_a_command_waits_for_another_that_is_saving_the_project(command):
    """The second starts while the first is between reading the file and writing it."""
    second = threading.Thread(
        target=command, args=("simulate --until 5 --project p.epigui --name second",)
    )
    first = epigui.simulate("sir", 5)

    def slowly(project):
        second.start()
        second.join(1.0)  # Without a lock it would end meanwhile, and be overwritten.
        return project.adding("first", first)

    storage.update_project(Path("p.epigui"), slowly)
    second.join()
    assert list(epigui.open_project("p.epigui")) == ["first", "second"]
    assert not list(Path().glob(".*"))


def test_commands_side_by_side_all_keep_their_results():
    lines = [f"data o/data.csv --project p.epigui --name {name}" for name in "abcd"]
    processes = [
        started(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for line in lines
    ]
    assert [process.wait() for process in processes] == [0] * 4
    assert sorted(epigui.open_project("p.epigui")) == list("abcd")


@pytest.mark.parametrize("measure", ["--vaccinate start=10", "--change beta=0.1@5:20"])
def test_a_project_with_an_intervention_opens_again(command, measure):
    assert command(f"simulate --until 50 {measure} --project p.epigui").status == 0
    assert json.loads(command("run p.epigui --json").out)["results"][0]["reproduced"]


# Trillions of events: a run that is not stopped takes days.
ENDLESS = {"N": 1e9, "I": 5e8, "beta": 200.0, "gamma": 100.0}


@posix
def test_ctrl_c_stops_a_long_exact_run():
    script = """
import epigui.core.solvers.gillespie as gillespie, signal, sys
from epigui.cli import main, output
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits none.
gillespie.MAX_EVENTS = 2**62
output.TerminalProgress.update = lambda *_: print(flush=True)
sys.exit(main.main(sys.argv[1:]))
"""
    values = [word for name, value in ENDLESS.items() for word in ("--set", f"{name}={value}")]
    options = ["simulate", "--model", "sis", "--until", "99", "--method", "gillespie", "--force"]
    with subprocess.Popen(
        [sys.executable, "-c", script, *options, *values], cwd=ROOT, stdout=subprocess.PIPE
    ) as process:
        for _ in range(10):
            process.stdout.readline()
        process.send_signal(signal.SIGINT)
        try:
            process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert process.returncode == 130
