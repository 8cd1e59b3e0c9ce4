import json
import sys

import pytest


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


def test_simulate_prints_csv(command):
    done = command(
        "simulate --model seir --set N=500 --set I=5 --until 2.5 --method euler --step 0.5"
    )
    lines = done.out.splitlines()
    assert (done.status, lines[:2]) == (0, ["time,S,E,I,R", "0,495,0,5,0"])
    assert [line.split(",")[0] for line in lines[2:]] == ["1", "2", "2.5"]


def test_simulate_json_has_null_where_there_is_no_number(command):
    assert (
        strict_json(command("simulate --until 5 --set gamma=0 --json").out)["summary"]["R0"] is None
    )


def test_fit_of_a_real_file(command, real_data):
    line = "fit --method ls --set N=763 --set I=1 --column I=in_bed --json"
    found = strict_json(
        command(line, real_data / "classic" / "boarding_school_1978_outbreaks.csv").out
    )
    assert found["estimates"]["beta"]["value"] == pytest.approx(1.669226, abs=1e-6)
    assert found["derived"]["R0"]["lower"] < 1.669226 / 0.44345 < found["derived"]["R0"]["upper"]
    assert (found["converged"], found["warnings"]) == (True, [])


def test_a_flagged_fit_exits_0_and_warns_on_standard_error(command, tmp_path):
    done = command("fit --example iraq --out", tmp_path, "--report", tmp_path / "r.html")
    assert done.status == 0
    assert "-1,959.348" in done.out
    assert "warning: A mean infectious period of 4.3 hours" in done.err
    assert {"r.html", "estimates.csv", "residuals.csv"} <= {p.name for p in tmp_path.iterdir()}


def test_the_same_seed_gives_the_same_output(command):
    assert command("fit --example eyam --json").out == command("fit --example eyam --json").out


@pytest.mark.parametrize(
    ("line", "content", "cause"),
    [
        ("simulate --until 9 --set beta=-1", None, "beta cannot be negative"),
        ("simulate --until 9 --set I=5000", None, "I = 5,000"),
        ("simulate --until 9 --set beta=fast", None, "“fast” is not a number"),
        ("simulate --until 9 --set beta=1 --set beta=2", None, "given twice"),
        ("simulate --until 9 --model nope", None, "nope"),
        ("simulate --until 9 --report r.xyz", None, ".xyz"),
        ("simulate", None, "--until"),
        ("simulat", None, "neither a file nor a command"),
        ("fit absent.csv", None, "absent.csv"),
        ("fit --set N=99", "", "is empty"),
        ("fit --set N=99", "day,cases\n", "no rows"),
        ("fit --set N=99", "day,cases\n1,3\n2,many\n3,9\n", "row 3, column “cases”: “many”"),
        ("fit --set N=99", "day,new_cases\n1,3\n2,4\n", "too few"),
        ("fit", "day,cases\n1,3\n2,9\n3,4\n4,2\n5,1\n", "--set N=SIZE"),
        ("fit --column I=sick", "day,cases\n1,3\n", "no column “sick”"),
        ("fit --column X=cases", "day,cases\n1,3\n", "no “X”"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, write, line, content, cause):
    done = command(line, *([] if content is None else [write(content)]))
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert len(done.err.splitlines()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_window_points_to_the_commands(command, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    done = command("")
    assert done.status == 2
    assert "no display" in done.err and "simulate, fit" in done.err


def test_data_prints_new_counts_oldest_first_with_blanks_for_missing(command, write):
    path = write("Date;Total cases\n16/3/2020;140\n15/3/2020;\n14/3/2020;110\n13/3/2020;100\n")
    done = command("data", path)
    assert done.out == "time,cases\n2020-03-13,\n2020-03-14,10\n2020-03-15,\n2020-03-16,30\n"
    assert "running total" in done.err and "gap before 2020-03-16" in done.err
    assert command("data --clean gap=spread --from 2020-03-14", path).out.endswith(
        "15,15\n2020-03-16,15\n"
    )


def test_describe_prints_and_exports(command, tmp_path):
    line = "describe --example iraq --waves 2020-02-24,2020-06-01 --json --out"
    found = strict_json(command(line, tmp_path, "--report", tmp_path / "r.html").out)
    total = found["total"]["summaries"]["cases"]
    assert (total["sum"], total["max"], total["peak_time"]) == (485_112, 8_481, "2020-11-04")
    assert found["waves"][0]["last"] == "2020-05-31"
    assert "total,2020-02-24,2020-11-30,cases,281" in (tmp_path / "summaries.csv").read_text()
    assert "A trend inflates" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_runs_are_numbered_and_do_not_depend_on_the_threads(command):
    line = "simulate --until 20 --every 10 --method gillespie --runs 30 --set I=5 --workers "
    lines = command(line + "1").out.splitlines()
    assert (lines[:2], len(lines), lines[-1][:6]) == (
        ["run,time,S,I,R", "1,0,995,5,0"],
        91,
        "30,20,",
    )
    assert command(line + "3").out.splitlines() == lines
    assert command(line + "1 --seed 2").out.splitlines() != lines


def test_questions_about_a_simulation(command, write):
    base = "simulate --until 200 "
    assert strict_json(command(base + "--analyse --efficacy 0.8 --json").out)[
        "critical_coverage"
    ] == pytest.approx(5 / 6)
    assert command(base + "--sweep beta=0.2:0.4:3").out.splitlines()[2].startswith("0.3,3,")
    table = write("time,beta\n10,0.3\n20,0.15\n")
    line = "--json --scenario 'ramp: --change beta=x0.5@10:20' "
    line += f"--scenario 'table: --schedule \"beta={table}\"'"
    found = strict_json(command(base + line).out)
    assert found["ramp"]["infections_averted"]["value"] == pytest.approx(
        found["table"]["infections_averted"]["value"]
    )
    assert found["ramp"]["infections_averted"]["value"] > 100


def test_from_synthetic_data_to_a_fit_to_its_baseline(command, write, tmp_path):
    made = write(command("simulate --until 100 --set N=1e5 --observe cases --noise poisson").out)
    assert command("fit --noise poisson --set N=1e5 --out", tmp_path / "fit", made).status == 0
    found = strict_json(command("simulate --until 60 --json --from-fit", tmp_path / "fit").out)
    assert found["summary"]["R0"] == pytest.approx(3, rel=0.1)
    assert (
        found["bands"]["I_0.025"][-1] < found["trajectory"]["I"][-1] < found["bands"]["I_0.975"][-1]
    )


def test_chains_are_kept_in_a_file_and_continued(command, tmp_path):
    line = "fit --example boarding-school --method mcmc --draws 40 --json"
    line += " --prior 1/k=exponential(5) --state"
    first, second = (
        strict_json(command(line, tmp_path / "chains", "--out", tmp_path).out) for _ in range(2)
    )
    assert first["converged"] is False and first["estimates"]["beta"]["rhat"] > 0.9
    assert second["estimates"]["beta"]["value"] != first["estimates"]["beta"]["value"]
    assert len((tmp_path / "posterior.csv").read_text().splitlines()) == 1 + 4 * 80
    assert "another fit" in command(line, tmp_path / "chains", "--set", "N=800").err


def test_only_comparable_fits_are_ranked(command, tmp_path):
    others = ["--model seir", "--noise poisson", "--method ls", "--likelihood one-step"]
    arguments = (f"--compare={options}" for options in others)
    fits = strict_json(
        command(
            "fit --example boarding-school --json --report", tmp_path / "r.html", *arguments
        ).out
    )["fits"]
    assert [fit["group"] for fit in fits] == [1, 1, 1, None, None]
    assert fits[0]["behind"]["aic"] == pytest.approx(fits[0]["aic"] - fits[1]["aic"])
    assert fits[4]["error"]["code"] == "cannot_apply"
