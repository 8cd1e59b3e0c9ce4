"""What the table, the plots and the sheets of many places show, and what they hold back."""

from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.base.messages import message
from epigui.core.data.dataset import Finding
from epigui.core.estimators.spec import Estimate
from epigui.core.places.verdicts import verdict_for
from epigui.report.blocks import Figure, Table
from epigui.report.documents import document_of
from epigui.report.results.places_rows import Measure
from tests.many_places import EMPTY, three_towns
from tests.support import refused


@pytest.fixture(scope="module")
def towns():
    return epigui.read_data(three_towns(), each="town")


@pytest.fixture(scope="module")
def fit(towns):
    return epigui.fit(towns["Ashby"], fixed={"gamma": 0.2}, free="I")


def with_r0(fit, value, *codes):
    warnings = tuple(message(code, "A warning.") for code in codes)
    derived = fit.derived | {"R0": Estimate(value, 0.1, value - 0.2, value + 0.2)}
    return replace(fit, derived=derived, warnings=warnings)


def blocks(result, kind):
    return [block for block in document_of(result).blocks if isinstance(block, kind)]


def test_a_number_that_failed_its_checks_is_no_headline_and_no_plain_point(fit):
    result = epigui.compare_outbreaks(
        {
            "low": with_r0(fit, 1.5),
            "high": with_r0(fit, 2.5),
            "doubted": with_r0(fit, 7.5, "poor_fit"),
            "wrong": with_r0(fit, 88.5, "implausible"),
        }
    )
    headline = document_of(result).blocks[0].text
    assert "1.5 (1.3 to 1.7) in low" in headline and "2.5 (2.3 to 2.7) in high" in headline
    assert "7.5" not in headline and "88" not in epigui.as_text(result)
    forest = blocks(result, Figure)[0]
    marks = {
        forest.y_ticks[int(y)]: (layer.kind, x)
        for layer in forest.layers
        if layer.kind in ("points", "rings")
        for x, y in zip(layer.x, layer.y, strict=True)
    }
    assert marks == {"low": ("points", 1.5), "high": ("points", 2.5), "doubted": ("rings", 7.5)}
    table = result.tables["places"]
    assert table["verdict"].tolist() == ["sound", "sound", "doubtful", "unusable"]
    np.testing.assert_array_equal(table["R0_upper"], [1.7, 2.7, 7.7, np.nan])


def test_an_old_rt_is_not_passed_off_as_the_latest(towns):
    ended = three_towns().query("town == 'Ashby'").copy()
    ended.loc[ended["date"] > "2020-04-01", "new cases"] = 0
    rt = epigui.estimate_rt(epigui.read_data(ended, incomplete="none"), 5, 3)
    assert np.isfinite(rt.mean).any() and verdict_for(rt).reasons[0].code == "no_latest_rt"
    result = epigui.estimate_rt(towns, 5, 3)
    row = result.tables["places"].set_index("place").loc["Cedar"]
    assert row["Rt"] == result["Cedar"].mean[-1] and row["Rt_lower"] == result["Cedar"].lower[-1]
    assert verdict_for(result[EMPTY]).level == "unusable"


@pytest.mark.parametrize(("row", "level"), [(3, "sound"), (-5, "doubtful")])
def test_only_a_recent_fault_in_the_counts_casts_doubt_on_rt(towns, row, level):
    rt = epigui.estimate_rt(towns["Birch <b>"], 5, 3)
    finding = Finding(message("revision", "Revised."), "cases", (rt.spec.data.times[row],))
    spec = replace(rt.spec, data=replace(rt.spec.data, findings=(finding,)))
    assert verdict_for(replace(rt, spec=spec)).level == level


def test_a_forecast_is_per_head_of_each_places_own_population(towns):
    result = epigui.forecast(towns, 7, "trend")
    table = result.tables["places"].set_index("place")
    for town, forecast in result.items():
        median = forecast.fans[0].quantiles[3, -1]
        assert table.loc[town, "cases"] == median
        expected = 1e5 * median / towns[town].population
        assert table.loc[town, "cases_per_100000"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((2, 2), "2"),
        ((None, None), "2"),
        ((None, 3), "2 (below 3)"),
        ((1, None), "2.0 (above 1.0)"),
    ],
)
def test_intervals_without_width_or_without_an_end(ends, text):
    assert Measure("R0", "").text(Estimate(2.0, None, *ends)) == text


def test_two_hundred_places_are_all_there_on_pages_that_can_be_read(fit):
    names = [f"place {i}" for i in range(200)]
    result = epigui.compare_outbreaks({n: with_r0(fit, 1 + i / 100) for i, n in enumerate(names)})
    forests = [one for one in blocks(result, Figure) if one.x_label == "R₀"]
    assert [name for one in forests for name in one.y_ticks[::-1]] == names[::-1]
    assert max(len(one.y_ticks) for one in forests) <= 48 and len(blocks(result, Figure)) < 25
    assert len({one.x_limits for one in forests}) == 1
    assert len(blocks(result, Table)[0].rows) == 200


def test_a_comparison_says_when_methods_differ_and_keeps_users_text_as_text(towns, fit, tmp_path):
    rt = epigui.estimate_rt(towns, 5, 3)
    result = epigui.compare_outbreaks({"=fit": fit, "Cedar": fit, "rt": rt})
    assert list(result) == ["=fit", "Cedar", "Ashby", "Birch <b>", "Cedar (rt)", EMPTY]
    epigui.save_report(result, tmp_path / "all.html")
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert "2 different analyses" in page and "Birch &lt;b&gt;" in page and "Birch <b>" not in page
    assert "\n'=fit," in epigui.save_csv(result, tmp_path)[0].read_text(encoding="utf-8")
    with refused("not_comparable", "counts"):
        epigui.compare_outbreaks({"fit": fit, "counts": towns["Ashby"]})
