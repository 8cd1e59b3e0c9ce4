"""Mohsin's paper, against SciPy and against its printed Table 4."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import epigui
from epigui.core.base.language import speaking
from epigui.core.project.contents import Entry, ReportPlan
from epigui.report.composition import Text, compose
from tests.replications import exhibits, replication
from tests.support import codes, reference_path, refused

N = 40_222_493


def new_cases(beta, gamma):
    return np.diff(reference_path(np.arange(282.0), N, 1, beta, gamma)["cases"])


def test_the_estimates_are_those_of_least_squares():
    result, counts = replication("iraq"), epigui.load_example("iraq")["cases"]
    # By the growth rate and γ, since β and γ lie on a narrow ridge.
    best = least_squares(lambda x: new_cases(x[0] + x[1], x[1]) - counts, (0.04, 5), x_scale="jac")
    growth, gamma = best.x
    ours = {name: result.ours("table-3", name, "value") for name in result.row_names("table-3")}
    assert ours == pytest.approx(
        {
            "beta": growth + gamma,
            "gamma": gamma,
            "R0": 1 + growth / gamma,
            "period": 1 / gamma,
            "peak": new_cases(growth + gamma, gamma).max(),
            "rmse": np.sqrt(np.mean(best.fun**2)),
        },
        rel=1e-3,
    )
    assert result.fit.noise == "normal" and not result.fit.verdict.is_usable
    assert "implausible" in codes(result.warnings)
    assert "unusable" in exhibits(result)["table-3"].block.note


def test_the_printed_estimates_give_no_epidemic():
    result, counts = replication("iraq"), epigui.load_example("iraq")["cases"]
    expected = new_cases(0.001983442, 1.063551)
    assert result.ours("table-3", "peak", "at_printed") == pytest.approx(expected.max(), rel=1e-3)
    assert expected.sum() < 0.01 and counts.sum() == 485_112
    assert result.ours("table-3", "rmse", "at_printed") == pytest.approx(np.mean(counts**2) ** 0.5)


def test_table_4():
    result, path = replication("iraq"), reference_path(np.arange(21.0), N, 1, 3, 0.47778)
    for name in "SIR":
        ours = [result.ours("table-4", str(day), name) for day in range(21)]
        printed = [result.printed("table-4", str(day), name) for day in range(21)]
        assert ours == pytest.approx(path[name], rel=1e-4)
        assert ours == pytest.approx(printed, rel=5e-4, abs=0.005)


def test_every_table_and_figure_has_a_counterpart_and_a_reason():
    found = exhibits(replication("iraq"))
    keys = "table-1", "table-2", "table-3", "table-4", "figure-1", "figure-2", "guided"
    assert all(found[key].remark for key in keys)
    days = [count for row in found["table-1"].block.rows for count in row[1:] if count != ""]
    assert (len(days), sum(days), days[254]) == (281, 485_112, 8481)


def test_other_data_have_their_own_fit_and_nothing_printed():
    school = epigui.load_example("boarding-school")
    result = epigui.replicate("iraq", school)
    rates = [result.ours("table-3", name, "value") for name in ("beta", "gamma")]
    assert rates == pytest.approx([1.669226, 0.443450], rel=1e-4)  # The textbook's least squares.
    last = reference_path(np.array([0.0, 14.0]), 763, 1, *rates)["R"][-1]
    assert result.ours("table-4", "14", "R") == pytest.approx(last, rel=1e-4)
    assert "printed" not in result.tables["replication"] and "rinted" not in epigui.as_text(result)
    assert codes(result.warnings) == {"no_guided_fit", *codes(result.fit.verdict.reasons)}


def test_the_outbreak_starts_at_its_first_case(write):
    cases = np.diff(reference_path(np.arange(48.0), 5000, 1, 0.9, 0.5)["cases"]).round().clip(1)
    days = pd.date_range("2020-01-01", periods=30 + len(cases), name="date")
    text = pd.DataFrame({"new cases": np.append(np.zeros(30), cases)}, days).to_csv()
    result = epigui.replicate("iraq", epigui.read_data(write(text), population=5000))
    rates = [result.ours("table-3", name, "value") for name in ("beta", "gamma")]
    assert rates == pytest.approx([0.9, 0.5], rel=0.02)
    rows = [tuple(row[:2]) for row in exhibits(result)["table-4"].block.rows]
    assert rows[:2] == [("0", "2020-01-30"), ("3", "2020-02-02")]
    assert rows[-2:] == [("45", "2020-03-15"), ("47", "2020-03-17")]


def test_a_report_tells_the_two_fits_apart_and_says_so_once():
    entries = [Entry(n, "", replication(paper)) for n, paper in enumerate(("iraq", "egypt"), 1)]
    texts = [piece for piece in compose(entries, ReportPlan()).pieces if isinstance(piece, Text)]
    (summary,) = (one.text for one in texts if "Table 4 is reproduced" in one.text)
    assert "normal errors fails" in summary and "The guided fit passed" in summary
    assert any("least squares" in one.text and "guided fit" in one.text for one in texts)
    works = [one.text.split()[0] for one in texts if one.style == "reference"]
    assert works.index("Dong") < works.index("Dormand") < works.index("Mohsin")


def test_arabic_warnings_translate_the_examples_header():
    warnings = replication("iraq").warnings
    assert any("New cases" in warning.text for warning in warnings)
    with speaking("ar"):
        assert not any("New cases" in warning.text for warning in warnings)


def test_what_other_data_lack_is_named(write):
    with refused("lacks_series", "cases"):
        epigui.replicate("iraq", epigui.read_data(write("day,new deaths\n1,1\n2,3\n3,2")))
    with refused("needs_population", "counts"):
        epigui.replicate("iraq", epigui.read_data(write("day,new cases\n1,1\n2,3\n3,2")))
    with refused("unknown_choice", "iraq, egypt, estimators"):
        epigui.replicate("jordan")
