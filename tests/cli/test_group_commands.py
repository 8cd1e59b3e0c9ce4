"""Groups on the command line."""

import json

import pytest

import epigui
from tests.grouped import NAMES, groups_table


@pytest.fixture
def table(write):
    return write(groups_table().to_csv(index=False), "groups.csv")


def test_interventions_by_group_are_those_of_python(command, table, tmp_path):
    done = command(
        "simulate --model seird --until 200 --r0 2.5 --set 'mu[65+]=0.05' --set I=50 --json "
        "--change 'contacts=x0.5@cases>300+2..30' "
        "--vaccinate 'start=5,doses=500,groups=65++young' --groups",
        table,
        "--out",
        tmp_path,
    )
    waiting = epigui.Change("contacts", 2, 0.5, True, epigui.Threshold("cases", 300), 30)
    campaign = epigui.Vaccination(5, 0.005, groups=("65+", "young"))
    options = {"values": {"mu[65+]": 0.05, "I": 50}, "changes": waiting, "vaccination": campaign}
    run = epigui.simulate("seird", 200, groups=table, r0=2.5, **options)
    summary = json.loads(done.out)["summary"]
    assert summary["R0"] == pytest.approx(2.5) and summary["passed"] == {
        "cases > 300": run.passed[0]
    }
    for name, group in run.summary.groups.items():
        figures = [summary["groups"][name][key] for key in ("final_size", "peak", "peak_time")]
        assert figures == [group.final_size, group.peak, group.peak_time]
    again = command("simulate --model seird --until 9 --json --groups", tmp_path / "contacts.csv")
    assert list(json.loads(again.out)["summary"]["groups"]) == NAMES


@pytest.mark.parametrize(
    "columns", ["", "--column cases[young]=cases[young] --column cases[65+]=cases[65+]"]
)
def test_observed_counts_are_fitted_and_simulated_again(command, table, write, tmp_path, columns):
    truth = "--model seird --set beta=0.025 --set I=100 --until 120"
    made = command(f"simulate {truth} --observe 'cases[*]' --noise poisson --groups", table)
    known = "--model seird --set alpha=0.2 --set gamma=0.1 --set mu=0.01 --noise poisson"
    data, folder = write(made.out), tmp_path / "fit"
    done = command(f"fit {known} {columns} --json --groups", table, data, "--out", folder)
    found = json.loads(done.out)
    assert {"cases[young]", "cases[65+]"} <= set(found["series"]) and "cases" not in found["series"]
    assert found["estimates"]["beta"]["value"] == pytest.approx(0.025, rel=0.01)
    again = command("simulate --model seird --until 9 --json --from-fit", folder)
    assert json.loads(again.out)["summary"]["R0"] == pytest.approx(found["derived"]["R0"]["value"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--ages Irak", "Iraq"),
        ("--age-breaks 18", "country"),
        ("--ages Iraq --age-breaks 18,65 --vaccinate groups=old", "65+"),
        ("--ages Iraq --change 'beta=0@beds>5'", "beds"),
        ("--vaccinate rate=0.1,doses=5", "not both"),
        ("--compare-orders", "groups"),
    ],
)
def test_refusals(command, options, words):
    done = command(f"simulate --until 9 {options}")
    assert done.status == 2 and words in done.err


def test_a_fit_is_not_simulated_with_a_smaller_model(command, tmp_path):
    command("fit --example boarding-school --model seir --method ls --out", tmp_path)
    done = command("simulate --until 9 --from-fit", tmp_path)
    assert done.status == 2 and "alpha" in done.err


def test_a_scenarios_shared_value_replaces_those_of_the_groups(command, table):
    own = " ".join(f"--set beta[{name}]=0.03" for name in NAMES)
    line = f"simulate --model seird --until 400 {own} --json"
    done = command(f"{line} --scenario 'none: --set beta=0' --groups", table)
    assert json.loads(done.out)["none"]["infections"]["value"] == pytest.approx(1)
    assert command(f"{line} --sweep beta=0:1 --groups", table).status == 2
