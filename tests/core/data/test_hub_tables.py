"""Tables as the forecast hubs and surveillance systems publish them."""

import numpy as np
import pandas as pd
import pytest

import epigui
from epigui.core.data.numbers import read_number, read_plain_numbers

WEEKS = pd.date_range("2023-10-07", periods=20, freq="7D")
VALUES = np.random.default_rng(1).poisson(40, (3, len(WEEKS)))


def table(header, values=VALUES, **labels):
    places = np.repeat(["01", "02", "04"], len(WEEKS))
    columns = {"date": np.tile(WEEKS, 3), "location": places, **labels, header: values.ravel()}
    return pd.DataFrame(columns)


def test_targets_are_series_and_never_added_up():
    both = [table("value", target="wk inc case"), table("value", VALUES // 7, target="inc death")]
    data = epigui.read_data(pd.concat(both), where={"location": "02"})
    assert np.array_equal(data["cases"], VALUES[1])
    assert np.array_equal(data["deaths"], VALUES[1] // 7)
    both = [table("value", target="wk inc flu hosp"), table("value", target="wk inc rsv hosp")]
    with pytest.raises(epigui.InputError, match="target"):
        epigui.read_data(pd.concat(both), where={"location": "02"})


@pytest.mark.parametrize(
    ("header", "role"),
    [("weekly_rate", "cases"), ("% weighted ILI", "cases"), ("deaths per million", "deaths")],
)
def test_a_lone_rate_is_read_with_a_warning_and_place_codes_are_no_counts(header, role):
    data = epigui.read_data(table(header, VALUES / 16), where={"location": "02"})
    assert data.roles == (role,) and np.array_equal(data[role], VALUES[1] / 16)
    assert "fractions" in {finding.code for finding in data.findings}


def test_admissions_are_events_unless_said_to_be_present():
    for column, is_flow in (("observation", True), ("observation:current", False)):
        options = {"where": {"location": "02"}, "columns": {"admissions": column}}
        assert epigui.read_data(table("observation"), **options).series[0].is_flow == is_flow


def test_the_quick_pass_over_numbers_agrees_with_the_full_one():
    cells = ["0", "007", "-3", "1.234", "0.1", "1,234", "1e3", "1_0", "nan", "", "٣", "9" * 16, 2.0]
    for mark, count in ((".", 5), (",", 3)):
        quick = read_plain_numbers(cells, mark)
        assert quick[:count].tolist() == [read_number(cell, mark) for cell in cells[:count]]
        assert np.isnan(quick[count:]).all()
