from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.study.designs import presets
from epigui.core.study.result import Study
from epigui.core.study.spec import Estimator
from epigui.core.study.summary import Measure, average, verdicts
from epigui.report.results.study import describe_study, study_json
from epigui.report.results.study_tables import with_error

NAN = np.nan


@pytest.fixture
def study():
    """True β = 1 and γ = 2. Three fits, the last unconverged; one failure; one not yet run."""
    spec = replace(
        presets()["reported-cases"],
        scenarios={"=1+1": {"beta": 1.0, "gamma": 2.0}},
        noises={"poisson": 1.0},
        lengths=(10,),
        estimators=(Estimator("only"),),
        replicates=5,
    )
    records = [
        [0, 1, 100, 2, 2, 0.5, 1, 2.5, 3, 1, 4, 9],
        [0, 2, 300, 0, 4, 0.0, 3, 0.5, 5, 1, 4, 9],
        [1, 6, 200, 4, 2, NAN, 1, NAN, 4, 1, 4, 36],
        [2, *[NAN] * 11],
        [NAN] * 12,
    ]
    return Study(spec, np.array([[1.0, 2.0]]), np.array(records)[None, :, None])


def test_measures_match_a_case_worked_on_paper(study):
    (row,) = study.performances()
    beta = row.quantities["beta"]  # Its errors are 1, -1 and 3.
    assert (row.fits, row.failed, row.unconverged, row.median_ess) == (4, 1, 1, 200)
    assert beta["bias"] == pytest.approx((1, 2 / 3**0.5))
    assert beta["rmse"] == pytest.approx(((11 / 3) ** 0.5, 8 / 3 / (2 * (11 / 3) ** 0.5)))
    assert beta["coverage"] == pytest.approx((1 / 3, 1 / 3))
    assert beta["width"] == pytest.approx((1.25, 0.75))
    assert beta["no_interval"].value == pytest.approx(1 / 3)
    # The mean squared errors over both are 0.5, 2.5 and 4.5.
    assert row.rmse == pytest.approx((2.5**0.5, 2 / 3**0.5 / (2 * 2.5**0.5)))
    assert row.paths["R"].value == pytest.approx(18**0.5)
    assert row.seconds.value == 3
    assert average([Measure(1, 3), Measure(2, 4)]) == (1.5, 2.5)


def test_the_verdict_uses_paired_differences():
    shared = np.array([1.0, 50, 100, 7])  # Unpaired, this scatter would hide any difference.
    worse, level = shared + np.array([1, 1.1, 0.9, 1]), shared + np.array([3, -2, 2, -2])
    assert verdicts(np.column_stack([worse, shared])) == [("", False), ("best", True)]
    never_fitted = np.full(4, NAN)
    assert verdicts(np.column_stack([shared, level, worse, never_fitted])) == [
        ("tie", True),
        ("tie", False),
        ("", False),
        ("", False),
    ]


def test_an_unfinished_or_troubled_study_says_so(study):
    document = describe_study(study)
    assert [m.code for m in document.blocks[0].messages] == ["unfinished", "troubled_fits"]
    statuses = document.sheets[1].columns["status"]
    assert statuses == ["converged", "converged", "unconverged", "failed"]


def test_numbers_end_at_the_second_digit_of_their_error():
    assert with_error(Measure(0.123456, 0.0042)) == "0.1235 (0.0042)"
    assert with_error(Measure(NAN, NAN)) == "–"


def test_an_estimator_that_is_confidently_wrong_is_warned_of():
    study = epigui.study(
        "seir-paper", replicates=12, scenarios="High", noises="poisson", lengths=[30], workers=1
    )
    warned = [w["text"] for w in study_json(study)["warnings"] if w["code"] == "poor_coverage"]
    assert len(warned) == 1 and "“EKF”" in warned[0]
