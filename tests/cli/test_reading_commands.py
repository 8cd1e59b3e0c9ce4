"""Commands state their reading first, and their advice leads to the reading that it shows."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

CASES = Path(__file__).parents[1] / "core" / "data" / "cases"


@pytest.mark.parametrize(
    "name",
    [
        "counts-taken-as-line-list.csv",
        "malaria-facility-rows.csv",
        "merged-places-header.xlsx",
        "deaths-total-beside-totals.csv",
    ],
)
def test_following_each_piece_of_advice(command, name):
    said = command("data", CASES / name).err
    offers = re.findall(r"cases ([\d,]*\d).*\n +[▁-█ ]+\n +(--.*)", said)
    assert len(offers) > 1
    for total, options in offers:
        done = command(f"data --json {options}", CASES / name)
        cases = np.array(json.loads(done.out)["data"]["cases"], dtype=float)
        assert (done.status, f"{np.nansum(cases):,.0f}") == (0, total)
        assert "To choose a reading" not in done.err


def test_a_place_stays_text_in_the_advice(command, write):
    name = "$(x); it's"
    rows = [f"{day},{place},{n}" for place in (name, "b") for day, n in enumerate([3, 9, 4])]
    said = command("data", write("\n".join(["day,region,cases", *rows]))).err
    assert shlex.split(said.splitlines()[4]) == ["--where", f"region={name}"]


def test_an_analysis_starts_with_the_reading(command):
    said = command("describe", CASES / "sdate-edate.csv").err
    assert said.startswith(
        "note: 12 rows from 2023-01-08 to 2023-03-26, by “SDATE”, “EDATE”: cases 154"
    )
