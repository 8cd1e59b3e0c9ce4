import numpy as np
import pytest
from filterpy.kalman import KalmanFilter
from scipy import linalg, stats

import epigui
from epigui import Change, fit, load_example
from epigui.core.estimators.building import likelihood_of
from epigui.core.estimators.plan import make_plan
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods import kalman
from tests.support import codes, dataset, reference_path, refused, sir_with

EYAM = {"beta": 5.116, "gamma": 3.2039}


def test_the_filter_and_smoother_equal_the_exact_ones_on_a_linear_model(monkeypatch):
    """People fall ill at 30 a day and recover at the rate γ, so all moments are known."""
    monkeypatch.setattr(kalman, "_STEP", 0.01)  # So that integration error does not show.
    rng = np.random.default_rng(1)
    ill, cases = rng.normal(100, 10, 12), rng.normal(30, 6, 12)
    ill[4] = cases[7] = np.nan
    data = dataset(np.arange(1, 13), 1e6, I=ill, cases=cases)
    model = sir_with("beta")
    spec = FitSpec(
        model,
        data,
        likelihood="kalman",
        noise="normal",
        fixed={"beta": 30, "gamma": 0.3, "I": 100, "sigma": 4},
    )
    found = likelihood_of(make_plan(spec)).smooth(np.zeros(0))

    peer, loglik, filtered = KalmanFilter(2, 1), 0.0, []
    peer.x, peer.P = np.array([100.0, 0.0]), np.zeros((2, 2))
    decay, joint = np.exp(-0.3), (1 - np.exp(-0.3)) / 0.3
    peer.F, peer.B = np.diag([decay, 0.0]), np.eye(2)
    for row in zip(ill, cases, strict=True):
        spread = (
            peer.x[0] * decay * (1 - decay) + 30 * joint
        )  # Binomial survivors and Poisson arrivals.
        peer.predict(
            np.array([30 * joint, 30]), Q=np.array([[spread, 30 * joint], [30 * joint, 30]])
        )
        filtered.append([peer.x.copy(), peer.P.copy()])
        for y, h in zip(row, np.eye(2), strict=True):
            if not np.isnan(y):
                peer.update(y, R=16.0, H=h[None])
                loglik += peer.log_likelihood
        filtered[-1] += [peer.x.copy(), peer.P.copy()]
    assert found.loglik == pytest.approx(loglik, abs=1e-7)
    mean, covariance = filtered[-1][2:]
    for row in range(10, -1, -1):  # Rauch, Tung and Striebel.
        gain = filtered[row][3] @ peer.F.T @ linalg.inv(filtered[row + 1][1])
        mean = filtered[row][2] + gain @ (mean - filtered[row + 1][0])
        covariance = filtered[row][3] + gain @ (covariance - filtered[row + 1][1]) @ gain.T
        assert (found.means[row + 1, 1], found.covariances[row + 1, 1, 1]) == pytest.approx(
            (mean[0], covariance[0, 0]), rel=1e-7
        )


def test_the_one_step_likelihood_by_hand():
    data, expected = load_example("eyam"), 0.0
    for row in range(1, 8):
        s, i = data["S"][row - 1], data["I"][row - 1]
        path = reference_path(
            [data.times[row] - data.times[row - 1]], s + i, i, 5 * (s + i) / 261, 3
        )
        expected += sum(stats.poisson.logpmf(data[name][row], path[name][0]) for name in "SI")
    assert fit(
        data, likelihood="one-step", noise="poisson", fixed={"beta": 5, "gamma": 3}
    ).loglik == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("method", ["mle", "ekf", "mcmc"])
def test_the_step_and_draw_process_is_recovered(method):
    truth = {"alpha": 0.5, "beta": 0.9, "gamma": 0.3}
    values = {"N": 1e5, "E": 2000, "I": 2000, "R": 2000, **truth}
    run = epigui.simulate("seir", 6, every=0.2, values=values, method="step-draw")
    data = dataset(run.times, 1e5, **dict(zip("SEIR", run.ensemble.samples[0].T, strict=False)))
    result = fit(
        data,
        "seir",
        method=method,
        likelihood="one-step",
        noise="poisson",
        solver="euler",
        step=0.02,
    )
    for name, value in truth.items():
        assert (
            abs(result.estimates[name].value - value)
            < 3.5 * result.estimates[name].se
            < 0.2 * value
        )


def test_the_particle_estimate_of_eyams_exact_likelihood():
    result = fit(load_example("eyam"), noise="exact", fixed=EYAM, particles=40_000)
    assert result.loglik_se < 0.08
    assert result.loglik == pytest.approx(-40.518, abs=3 * result.loglik_se)


@pytest.mark.parametrize(
    "settings", [{"method": "mle"}, {"method": "ekf"}, {"method": "mcmc", "draws": 60, "chains": 2}]
)
def test_eyams_rates_from_exact_counts(settings):
    result = fit(load_example("eyam"), noise="exact", **settings)
    for name, value in EYAM.items():
        estimate = result.estimates[name]
        assert estimate.value == pytest.approx(
            value, abs=estimate.se * (1 if result.posterior else 0.3)
        )
        assert 0.04 < estimate.se / value < 0.15


def test_a_collapsed_filter_names_the_time():
    data = dataset([0, 1, 2, 3], 100, S=[95, 90, 93, 80], I=[5, 8, 4, 10])
    with refused("filter_collapsed", "counts of 2"):
        fit(data, noise="exact", fixed={"beta": 1, "gamma": 0.4}, particles=2000)


def test_a_case_after_a_long_run_of_zeros_names_its_time():
    data = dataset(np.arange(1, 82), 1000, cases=[4, 2, 1, *[0] * 76, 40, 0])
    settings = {"noise": "poisson", "fixed": {"beta": 0.2, "gamma": 1, "I": 10}}
    for likelihood, code in (("trajectory", "impossible_counts"), ("kalman", "surprise")):
        warnings = fit(data, likelihood=likelihood, **settings).warnings
        assert " 80" in next(w.text for w in warnings if w.code == code)


@pytest.fixture(scope="module")
def stepped():
    run = epigui.simulate(
        "sir", 90, values={"N": 1e7, "I": 200}, changes=[Change("beta", (30,), (0.13,))]
    )
    return epigui.observe(run, noise="negbin", dispersion=200)


def test_a_step_in_beta_by_the_filter(stepped):
    beta, r = fit(stepped, method="ekf", vary="beta", fixed={"gamma": 0.1, "I": 200}).paths
    truth, away = np.where(beta.times < 30, 0.3, 0.13), np.abs(beta.times - 30) > 5
    assert np.median(np.abs(beta.mean / truth - 1)[away]) < 0.06
    assert ((beta.confidence[0] < truth) & (truth < beta.confidence[1]))[away].mean() > 0.9
    assert r.mean[:20] == pytest.approx(beta.mean[:20] / 0.1, rel=0.01)


@pytest.mark.parametrize(
    ("method", "times"), [("mle", None), ("ls", [30]), ("mcmc", None), ("ekf", [30])]
)
def test_a_step_in_beta_by_change_points(stepped, method, times):
    result = fit(stepped, method=method, changes={"beta": times}, fixed={"gamma": 0.1, "I": 200})
    assert result.changes == {"beta": (30,)}
    assert [result.estimates[n].value for n in ("beta", "beta_2")] == pytest.approx(
        [0.3, 0.13], rel=0.04
    )
    assert result.derived["R0_2"].value == pytest.approx(1.3, rel=0.04)


def test_iraq_with_changing_beta_beats_the_constant_fit():
    settings = {"fixed": {"gamma": 0.1}, "free": ["I", "rho"]}
    constant, changing = (
        fit(load_example("iraq"), changes=c, **settings) for c in ({}, {"beta": None})
    )
    assert changing.bic < constant.bic - 200
    count = len(changing.changes["beta"])
    assert changing.aic == pytest.approx(2 * (4 + 2 * count) - 2 * changing.loglik)
    assert "poor_fit" in codes(constant.warnings) - codes(changing.warnings)


def test_profile_intervals_end_where_the_likelihood_has_fallen_enough():
    data = load_example("boarding-school")
    result = fit(data, intervals="profile")
    for name, estimate in result.estimates.items():
        for end in (estimate.lower, estimate.upper):
            assert result.loglik - fit(data, fixed={name: end}).loglik == pytest.approx(
                1.9207, abs=0.03
            )
    mu = fit(data, "sird", intervals="profile").estimates["mu"]
    assert mu.lower is None and mu.upper == pytest.approx(result.estimates["gamma"].upper, rel=0.02)


def test_the_bootstrap_agrees_with_the_curvature_where_data_are_many(stepped):
    settings = {"changes": {"beta": [30]}, "fixed": {"gamma": 0.1, "I": 200}}
    wald, sampled = (
        fit(stepped, intervals=i, **settings).estimates["beta_2"] for i in ("wald", "bootstrap")
    )
    assert sampled.se == pytest.approx(wald.se, rel=0.15) and sampled.se != wald.se


@pytest.mark.parametrize(
    "settings",
    [
        {"likelihood": "one-step"},
        {"method": "ls", "likelihood": "kalman"},
        {"likelihood": "trajectory", "noise": "exact"},
        {"likelihood": "trajectory", "vary": "beta"},
        {"method": "mcmc", "intervals": "profile"},
        {"priors": {"beta": "normal(2, 1)"}},
    ],
)
def test_what_cannot_apply_says_so_beforehand(settings):
    with refused("cannot_apply"):
        fit(load_example("boarding-school"), **settings)
