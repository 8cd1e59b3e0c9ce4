import numpy as np
import pytest
from scipy import linalg, stats

from epigui import Change, SimulationResult, Vaccination, simulate
from epigui.core.base.progress import Cancelled, Progress
from epigui.core.base.serialise import from_json, to_json
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec
from tests.support import codes, refused, sir_with

CHANCY = ["sde", "gillespie", "tau-leap"]


def recovered_by(until, **settings):
    """With no transmission, the number of the 1,000 infectious who remain."""
    values = {"beta": 0, "N": 1e5, "I": 1000, "R": 5e4}
    result = simulate("sir", until, values=values, runs=4000, **settings)
    return result.ensemble


@pytest.mark.parametrize(("method", "step"), [("gillespie", None), ("tau-leap", 0.005)])
def test_a_small_population_against_the_master_equation(method, step):
    states = [(s, i) for s in range(8) for i in range(9 - s)]
    rates = np.zeros((len(states), len(states)))
    for row, (s, i) in enumerate(states):
        for after, rate in (((s - 1, i + 1), 1.5 * s * i / 8), ((s, i - 1), 0.5 * i)):
            if rate:
                rates[row, [row, states.index(after)]] += -rate, rate
    chances = linalg.expm(3 * rates)[states.index((7, 1))]
    expected = np.bincount([8 - s for s, _ in states], chances)[1:]
    runs = simulate(
        "sir", 3, values={"N": 8, "beta": 1.5, "gamma": 0.5}, method=method, step=step, runs=30_000
    ).ensemble
    observed = np.bincount(runs.final_sizes.astype(int))[1:]
    assert stats.chisquare(observed, expected * 30_000).pvalue > 0.001


@pytest.mark.parametrize(("r0", "seeds"), [(2, 1), (4, 1), (2, 3)])
def test_the_extinction_law(r0, seeds):
    values = {"N": 3000, "beta": r0 / 10, "I": seeds}
    runs = simulate("sir", 400, values=values, method="gillespie", runs=4000).ensemble
    assert runs.extinction == pytest.approx(r0**-seeds, abs=0.025)


@pytest.mark.parametrize(
    "settings",
    [
        {"model": sir_with(recovery="gamma * t * I / 5")},
        {"model": "sir", "changes": [Change("gamma", (0, 10), (0, 0.2))]},
    ],
)
def test_exact_events_under_a_rate_that_changes(settings):
    """Both hazards add up to 1 by time 10."""
    runs = simulate(
        until=10, values={"beta": 0, "I": 3}, method="gillespie", runs=40_000, **settings
    ).ensemble
    assert runs.mean[-1, 1] == pytest.approx(3 / np.e, abs=0.015)


def test_demographic_noise_has_the_mean_and_variance_of_the_death_process():
    runs, share = recovered_by(10, method="sde", step=0.02), np.exp(-1)
    assert runs.mean[-1, 1] == pytest.approx(1000 * share, rel=0.003)
    expected = stats.norm(1000 * share, (1000 * share * (1 - share)) ** 0.5).ppf(
        [0.025, 0.25, 0.5, 0.75, 0.975]
    )
    assert runs.quantiles[:, -1, 1] == pytest.approx(expected, abs=2)


@pytest.mark.parametrize(("sense", "drift"), [("ito", -0.125), ("stratonovich", 0.0)])
def test_environmental_noise_gives_geometric_brownian_motion(sense, drift):
    """log I is normal with variance σ²t = 0.25; in Itô's sense its mean is lower by half that."""
    runs = recovered_by(
        4, method="sde", step=0.01, sense=sense, demographic=False, environment={"gamma": 0.25}
    )
    law = stats.lognorm(0.5, scale=1000 * np.exp(-0.4 + drift))
    assert runs.mean[-1, 1] == pytest.approx(law.mean(), rel=0.025)
    assert runs.quantiles[:, -1, 1] == pytest.approx(
        law.ppf([0.025, 0.25, 0.5, 0.75, 0.975]), rel=0.05
    )


@pytest.mark.parametrize("method", CHANCY)
def test_ensembles_tend_to_the_differential_equations(method):
    widths = []
    for n in (1e3, 1e5):
        result = simulate(
            "seir", 100, values={"N": n, "I": n / 50}, method=method, step=0.02, runs=100
        )
        widths.append(np.abs(result.ensemble.quantiles[[1, 3]] - result.states).max() / n)
    assert widths[1] < 0.01
    assert widths[0] / widths[1] == pytest.approx(10, rel=0.45)


def test_step_and_draw_is_drawn_around_eulers_prediction():
    values = {"N": 216_617, "E": 5000, "I": 5000, "R": 5000}
    settings = {"values": values, "every": 0.1}
    mean = simulate("seir", 0.1, method="euler", step=0.01, **settings).states[-1]
    runs = simulate("seir", 0.1, method="step-draw", law="negbin", runs=20_000, **settings).ensemble
    assert runs.mean[-1] == pytest.approx(mean, rel=0.005)
    assert runs.quantiles[4, -1] == pytest.approx(
        stats.nbinom.ppf(0.975, 25, 25 / (25 + mean)), rel=0.01
    )


@pytest.mark.parametrize("method", [*CHANCY, "step-draw"])
def test_one_seed_gives_the_same_numbers_on_any_number_of_threads(method):
    one, five = (simulate("sir", 40, method=method, runs=50, workers=w) for w in (1, 5))
    assert to_json(one.ensemble) == to_json(five.ensemble)
    assert to_json(from_json(to_json(one), SimulationResult).ensemble) == to_json(one.ensemble)


def random_model(rng):
    """A closed population with transitions at random."""
    names = [*"SIABC"][: rng.integers(3, 6)]
    forms = ["c * {0}", "c * {0} * {1} / N", "c * {0} * (1 + sin(t))"]
    transitions = [Transition("infection", "c * S * I / N", "S", "I")]
    for _ in range(4):
        source, target, other = rng.choice(names, 3, replace=False).tolist()
        transitions.append(Transition("", rng.choice(forms).format(source, other), source, target))
    roles = {"S": "susceptible", "I": "infected"}
    compartments = tuple(Compartment(name, role=roles.get(name, "removed")) for name in names)
    return Model("random", compartments, (Parameter("c", rng.uniform(0.3, 3)),), tuple(transitions))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", CHANCY)
def test_random_models_stay_positive_and_keep_their_population(method, seed):
    noise = (
        {"sense": ["ito", "stratonovich"][seed % 2], "environment": {"c": 2.0}}
        if method == "sde"
        else {}
    )
    result = simulate(
        random_model(np.random.default_rng(seed)),
        20,
        values={"N": 30, "I": 3},
        method=method,
        runs=12,
        **noise,
    )
    for states in (result.states, result.ensemble.samples[..., : result.states.shape[1]]):
        assert states.min() >= 0
        assert states.sum(axis=-1) == pytest.approx(30, rel=1e-9)


@pytest.mark.parametrize("method", ["ode", *CHANCY])
def test_vaccinating_everyone_never_takes_more_than_there_are(method):
    campaign = Vaccination(start=3, rate=0.5, coverage=1, efficacy=1)
    result = simulate("sir", 10, values={"I": 50}, method=method, vaccination=campaign)
    states = result.ensemble.samples[0, :, :4] if result.ensemble else result.states
    assert states.min() >= 0 and states.sum(axis=1) == pytest.approx(1000)
    assert states[3, 3] == 0 and states[5, 0] < 50 and states[5, 3] > 800


def test_hours_of_work_are_refused_beforehand_with_the_method_that_fits():
    with refused("slow_exact", "Tau-leaping"):
        simulate("sir", 300, values={"N": 1e8}, method="gillespie", runs=1000)
    with refused("slow_run"):
        simulate("sir", 300, method="sde", step=1e-5, runs=100_000)


def test_runs_can_be_cancelled_and_fill_in_as_they_go():
    seen = []

    class Watching(Progress):
        def update(self, fraction, preview=None):
            if preview and fraction:
                seen.append(len(preview().ensemble.peaks))
            if len(seen) == 2:
                raise Cancelled

    with pytest.raises(Cancelled):
        run(SimulationSpec(sir_with(), 150, method="sde", runs=100_000), Watching())
    assert 0 < seen[0] < seen[1] < 100_000


def test_doubtful_settings_are_flagged_and_bad_ones_refused():
    assert codes(simulate("sir", 9, values={"beta": 5}, method="sde").warnings) == {
        "coarse_step",
        "few_for_sde",
    }
    with refused("bad_rate"):
        simulate(sir_with(recovery="gamma * (I - 3)"), 1, values={"R": 100}, method="gillespie")
    with refused("runs_need_chance"):
        simulate("sir", 9, runs=5)
    with refused("noise_needs_sde"):
        simulate("sir", 9, environment={"beta": 0.1})
