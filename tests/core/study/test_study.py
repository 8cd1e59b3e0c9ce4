from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import epigui
from epigui.core.base.progress import SILENT
from epigui.core.estimators.priors import Prior
from epigui.core.likelihoods import densities
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.run import run
from epigui.core.study.checks import checked_cells, first_look
from epigui.core.study.designs import load_design, narrowed, presets, save_design
from epigui.core.study.spec import Estimator

PAPER, CASES = presets()["seir-paper"], presets()["reported-cases"]


def one_cell(noise="poisson", **changes):
    return replace(narrowed(PAPER, ["true"], [noise], [30]), **{"workers": 1, **changes})


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        ("poisson", {"": 0.096, "_beta": 0.078, "_alpha": 0.132, "_gamma": 0.064}),
        ("negbin", {"": 0.83}),
    ],
)
def test_the_papers_design_gives_the_recomputed_errors(noise, expected):
    (row,) = run(one_cell(noise, replicates=600, estimators=PAPER.estimators[:1])).rows
    for name, value in expected.items():
        # The reference is itself an estimate from 600 replicates.
        assert abs(row[f"rmse{name}"] - value) < 2.5 * 2**0.5 * row[f"rmse{name}_mcse"]
    assert row["failed"] == 0
    if noise == "poisson":  # Only there do 30 rows say enough for Wald intervals to be exact.
        assert 0.92 < row["coverage_gamma"] < 0.98


@pytest.mark.parametrize(
    ("noise", "variance"),
    [
        ("poisson", lambda m: m),
        ("negbin", lambda m: m + m * m / 25),
        ("gamma", lambda m: m * m / 25),
        ("uniform", lambda m: (m / 4) ** 2 / 3 + 1 / 6),
    ],
)
def test_draws_have_the_laws_mean_and_variance(noise, variance):
    (work,) = checked_cells(one_cell(noise, lengths=(2,)))
    s, e, i = 201_617.0, 5000.0, 5000.0
    for _ in range(10):
        new, ill = 1.058 * s * i / 216_617, 3.772 * e
        s, e, i = s - 0.01 * new, e + 0.01 * (new - ill), i + 0.01 * (ill - 2.981 * i)
    drawn = np.array([work.data(r)["I"][1] for r in range(4000)])
    assert abs(drawn.mean() - i) < 3.5 * (variance(i) / 4000) ** 0.5
    assert drawn.var() == pytest.approx(variance(i), rel=0.08)


def test_uniform_noise_is_scored_as_normal_with_its_variance():
    family, y, mean = FAMILIES["uniform"], np.array([9.0, 50, 1200]), np.array([11.0, 50, 1000])
    expected = stats.norm(mean, stats.uniform(0.75 * mean, 0.5 * mean).std()).logpdf(y)
    assert family.log_density(y, mean, 0.25) == pytest.approx(expected)
    compiled = densities.constant_part(5, y[2], 0.25) + densities.mean_part(5, y[2], mean[2], 0.25)
    assert compiled == pytest.approx(expected[2])
    rest = [
        family.log_density(y, m, 0.25) + family.residuals(y, m, 0.25) ** 2 / 2 for m in (mean, y)
    ]
    assert rest[0] == pytest.approx(rest[1])


@pytest.mark.parametrize("spec", [one_cell("negbin"), narrowed(CASES, ["Fast"], ["negbin"], [40])])
def test_a_replicate_opens_as_the_very_fit_that_was_recorded(spec):
    spec = replace(spec, replicates=2, workers=1)
    records, (work,), size = run(spec).records[0, 1], checked_cells(spec), len(spec.estimated)
    for estimator, record in zip(spec.estimators, records, strict=True):
        fit_spec = work.replicate_spec(estimator, 1)
        estimates = [run(fit_spec).estimates[name] for name in spec.estimated]
        assert [e.value for e in estimates] == pytest.approx(record[3 : 3 + size], rel=1e-9)
        assert not fit_spec.guesses and not set(fit_spec.fixed) & set(spec.estimated)


def test_the_lean_chain_finds_the_posterior_of_a_grid():
    spec = one_cell(
        "negbin", estimated=("beta",), estimators=(Estimator("b", "mcmc", draws=20_000),)
    )
    (work,) = checked_cells(spec)
    fit_spec = work.replicate_spec(spec.estimators[0], 0)
    states = np.column_stack([fit_spec.data[name] for name in "SEIR"])
    beta = np.exp(np.linspace(-7, 3, 2000))[:, None]
    s, e, i, _ = states[:-1].T
    for _ in range(10):
        new, ill = beta * s * i / 216_617, 3.772 * e
        s, e, i = s - 0.01 * new, e + 0.01 * (new - ill), i + 0.01 * (ill - 2.981 * i)
    means = s, e, i, states[:-1].sum(axis=1) - s - e - i
    logs = stats.norm(0, 1.5).logpdf(np.log(beta[:, 0]))
    for y, mean in zip(states[1:].T, means, strict=True):
        logs += stats.nbinom(25, 25 / (25 + mean)).logpmf(y).sum(axis=1)
    weights = np.exp(logs - logs.max())
    found = run(fit_spec).estimates["beta"]
    assert found.value == pytest.approx(weights @ beta[:, 0] / weights.sum(), abs=0.04 * found.se)


@pytest.mark.parametrize("process", ["sde", "gillespie", "tau-leap"])
def test_random_outbreaks_with_noisy_counts_are_recovered(process):
    estimators = (Estimator("mle"), Estimator("ekf", "ekf"), Estimator("ls", "ls"))
    spec = narrowed(CASES, ["Fast"], ["poisson"], [50])
    rows = run(replace(spec, process=process, estimators=estimators, replicates=3, workers=1)).rows
    assert [row["rmse"] < 0.05 for row in rows] == [True] * 3


def test_series_with_nothing_to_fit_are_counted_as_failed():
    spec = narrowed(CASES, ["Slow"], ["poisson"], [20])
    values = {"N": 1000.0, "I": 1.0, "rho": 0.3}
    spec = replace(spec, process="gillespie", values=values, replicates=12, workers=1)
    study = run(replace(spec, estimators=(Estimator("ls", "ls"),)))
    empty = [r for r in range(12) if not checked_cells(study.spec)[0].data(r)["cases"].any()]
    assert (
        empty
        and [f.replicate for f in study.failures if f.reason.code == "nothing_to_fit"] == empty
    )
    assert study.rows[0]["failed"] == len(study.failures) and study.rows[0]["fits"] == 12


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({}, []),
        ({"every": 0.2, "step": 0.2}, ["coarse_step"]),
        ({"every": 2.0}, ["over_early"]),
        (
            {
                "estimators": (
                    Estimator("b", "mcmc", priors={"beta": Prior("normal", (1.058, 0.1))}),
                )
            },
            ["prior_on_truth"],
        ),
    ],
)
def test_a_design_that_cannot_inform_is_warned_of(changes, codes):
    look = first_look(one_cell(**changes), SILENT)
    assert [warning.code for warning in look.warnings] == codes
    assert look.seconds > 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"every": 1.0, "step": 1.0}, "step"),
        ({"replicates": 10**9}, "replicates"),
        ({"lengths": (30, 30)}, "twice"),
        ({"estimated": ("delta",)}, "delta"),
        ({"observed": ("deaths",)}, "deaths"),
        ({"noises": {"normal": 1.0}}, "normal"),
        ({"estimators": (Estimator("mine", "ls", "kalman"),)}, "mine: Least squares"),
    ],
)
def test_a_design_that_cannot_run_is_refused(changes, words):
    with pytest.raises(epigui.EpiGUIError, match=words):
        run(one_cell(**changes))


def test_a_design_with_its_own_model_survives_a_file(tmp_path):
    spec = replace(PAPER, name="دراسة", model=replace(PAPER.model, name="Mine"), scheduler="x")
    save_design(spec, path := tmp_path / "design.toml")
    assert load_design(path) == replace(spec, scheduler=None)
    for line in ("replicate = 3", 'scheduler = "somewhere"'):
        (other := tmp_path / "other.toml").write_bytes(f"{line}\n".encode() + path.read_bytes())
        with pytest.raises(epigui.InputError, match="not a known key"):
            load_design(other)
