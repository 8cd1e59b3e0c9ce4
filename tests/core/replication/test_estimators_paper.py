"""Al-Shamarti and Alaa's tables, against the study's single estimates."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.replication import estimators
from epigui.core.study.spec import FIRST_ESTIMATE
from tests.replications import exhibits, replication
from tests.support import refused

METHODS, LENGTHS = ["mle", "ekf", "mcmc"], [30, 50, 100, 150]
NOISES = ["poisson", "negbin", "gamma", "uniform"]
RATES = {"Low": (1.886, 0.529, 1.49), "True": (3.772, 1.058, 2.981), "High": (5.659, 1.588, 4.472)}


def as_array(value_of):
    """Scenario, noise, length, method."""
    return np.array(
        [
            [
                [[value_of(f"cells-{n}", f"{s} {d}", m) for m in METHODS] for n in LENGTHS]
                for d in NOISES
            ]
            for s in RATES
        ],
        dtype=float,
    )


def check_the_averages(value_of, tolerance):
    cells = as_array(value_of)
    means = [[value_of("means", str(n), m) for m in METHODS] for n in LENGTHS]
    by_noise = [[[value_of(f"noises-{n}", d, m) for m in METHODS] for n in LENGTHS] for d in NOISES]
    assert np.array(means) == pytest.approx(cells.mean(axis=(0, 1)), abs=tolerance)
    assert np.array(by_noise) == pytest.approx(cells.mean(axis=0), abs=tolerance)


def test_our_tables_follow_from_the_estimates():
    result = replication("estimators")
    estimates = result.study.records[..., FIRST_ESTIMATE : FIRST_ESTIMATE + 3]
    truths = np.array(list(RATES.values()))[:, None, None, None, None]
    squares = ((estimates.reshape(3, 4, 4, 2, 3, 3) - truths) ** 2).mean(axis=-1)
    rmse = np.sqrt(np.nanmean(squares, axis=3))
    assert as_array(result.ours) == pytest.approx(rmse)
    errors = as_array(lambda *place: result.counterpart(*place).mcse)
    by_delta_method = squares.std(axis=3, ddof=1) / np.sqrt(2) / (2 * rmse)
    assert errors == pytest.approx(by_delta_method, nan_ok=True)
    check_the_averages(result.ours, 1e-9)
    lowest = np.bincount(rmse.argmin(axis=-1).ravel(), minlength=3)
    assert [result.ours("wins", "lowest", method) for method in METHODS] == lowest.tolist()


def test_the_printed_values_add_up():
    """A check of their copying by the paper's own averages, and of what we say about them."""
    printed = replication("estimators").printed
    check_the_averages(printed, 1e-4)
    rows = [(f"cells-{n}", f"{s} {d}") for n in LENGTHS for s in RATES for d in NOISES]
    assert Counter(printed(*row, "best") for row in rows) == {"mcmc": 45, "ekf": 3}
    cells = as_array(printed).reshape(48, 3)
    winners = Counter("tie" if np.ptp(cell) == 0 else METHODS[cell.argmin()] for cell in cells)
    assert winners == {"mcmc": 34, "ekf": 2, "tie": 12}


def test_every_table_and_figure_has_a_counterpart_and_a_reason():
    found = exhibits(replication("estimators"))
    keys = [f"{kind}-{n}" for kind in ("table", "figure", "noises") for n in LENGTHS]
    assert all(found[key].remark for key in [*keys, "noises", "wins", "means"])
    assert "From 2 replicates" in found["table-30"].block.note


def test_on_other_data_the_series_are_simulated_at_their_rates(monkeypatch):
    run_study = estimators.run_study
    small = {"lengths": (30,), "noises": {"poisson": 1.0}}
    monkeypatch.setattr(estimators, "run_study", lambda s, p: run_study(replace(s, **small), p))
    iraq = epigui.load_example("iraq")
    result = epigui.replicate("estimators", iraq, disease="covid-19", replicates=2, workers=1)
    design, known = result.study.spec, result.spec.knowledge
    true, r0 = design.scenarios["True"], replication("iraq").guided_fit.derived["R0"].value
    assert [1 / true["alpha"], 1 / true["gamma"], true["beta"] / true["gamma"]] == pytest.approx(
        [known.mean("latent"), known.mean("infectious"), r0], rel=1e-3
    )
    assert design.scenarios["High"]["beta"] == pytest.approx(1.5 * true["beta"], rel=1e-3)
    assert design.values["N"] == iraq.population and not result.has_printed
    assert result.ours("cells-30", "True poisson", "mle") < 0.1 * true["gamma"]


def test_what_the_study_lacks_is_named():
    with refused("needs_disease", "latent"):
        epigui.replicate("estimators", epigui.load_example("iraq"))
    with refused("bad_count", "2"):
        epigui.replicate("estimators", replicates=1)
    with refused("bad_count", "replicates"):
        epigui.replicate("estimators", replicates=10**9)
