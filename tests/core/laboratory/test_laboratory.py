import numpy as np
import pytest
from scipy.special import lambertw

import epigui
from epigui import Change, Vaccination, analyse, compare_scenarios, simulate
from epigui.core.base.serialise import from_json, to_json
from epigui.core.solvers.simulation import sketch
from tests.support import reference_path, refused, sir_with

DECAY = {"beta": 0, "I": 100}


def final_share(r0):
    return 1 + lambertw(-r0 * np.exp(-r0)).real / r0


@pytest.mark.parametrize(
    ("changes", "hazard"),
    [
        ([Change("gamma", (2.37,), (0.5,))], 0.237 + 0.5 * 7.63),
        ([Change("gamma", (2, 6), (3,), relative=True)], 0.2 + 0.8 + 1.2),
        ([Change("gamma", (0, 4, 8), (0, 0.4, 0))], 1.6),
        ([Change("gamma", (5,), (0,)), Change("gamma", (0, 10), (0.3,))], 0.75),
        ([Change("gamma", (4.0001,), (1000,)), Change("gamma", (4.0011,), (0,))], 1.40001),
    ],
)
def test_the_solver_stops_exactly_at_each_change(changes, hazard):
    result = simulate("sir", 10, every=5, values=DECAY, changes=changes)
    assert result["I"][-1] == pytest.approx(100 * np.exp(-hazard), rel=1e-7)
    assert result.flows[:, 1].sum() == pytest.approx(100 - result["I"][-1])


def test_a_second_wave_after_the_run_counts_towards_the_final_size():
    lockdown = [Change("beta", (10,), (0.05,)), Change("beta", (200,), (0.3,))]
    summary = simulate("sir", 100, values={"N": 1e9}, changes=lockdown).summary
    assert summary.final_size / 1e9 == pytest.approx(final_share(3), rel=1e-5)
    assert summary.peak_time > 200


def test_vaccination_protects_coverage_times_efficacy_at_a_steady_pace():
    campaign = Vaccination(start=2.5, rate=0.1, coverage=0.6, efficacy=0.8)
    result = simulate("sir", 12, values={"I": 0}, vaccination=campaign)
    assert result["V"] == pytest.approx(80 * np.clip(result.times - 2.5, 0, 6), abs=1e-5)
    assert simulate("seir-births", 500, vaccination=campaign).states.sum(axis=1) == pytest.approx(
        1000
    )


def test_thresholds_effective_r_and_elasticities_of_sir():
    run = simulate("sir", 300, values={"N": 1e9})
    found, z = analyse(run, efficacy=0.9), final_share(3)
    assert found.effective_r == pytest.approx(3 * run["S"] / 1e9)
    assert found.critical_coverage == pytest.approx(2 / 3 / 0.9)
    assert found.overshoot == pytest.approx(z - 2 / 3, rel=1e-5)
    expected = {
        "r0": 1,
        "peak": np.log(3) / (2 - np.log(3)),
        "final_size": 3 * (1 - z) / (1 - 3 * (1 - z)),
    }
    assert found.elasticities["beta"] == pytest.approx(expected, abs=2e-4)
    assert found.elasticities["gamma"] == pytest.approx(
        {k: -v for k, v in expected.items()}, abs=2e-4
    )
    assert [(e.is_endemic, e.growth) for e in found.equilibria] == [(False, pytest.approx(0.2))]
    halved = analyse(simulate("sir", 20, changes=[Change("beta", (10,), (0.5,), True)])).effective_r
    assert halved[10] / halved[9] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("name", "s", "i"),
    [
        ("sis", 1 / 3, 2 / 3),
        ("sirs", 1 / 3, 2 / 3 / 11),
        ("seir-births", 0.202 * 0.102 / 0.06, None),
    ],
)
def test_endemic_equilibria(name, s, i):
    free, endemic = analyse(simulate(name, 10)).equilibria
    assert free.growth > 0 > endemic.growth
    assert endemic.state["S"] == pytest.approx(1000 * s)
    assert endemic.state["I"] == pytest.approx(1000 * (i or 0.002 * (1 / s - 1) / 0.3))
    (only,) = analyse(simulate(name, 10, values={"beta": 0.05})).equilibria
    assert not only.is_endemic and only.growth < 0


def test_sweeps_follow_the_final_size_relation():
    found = epigui.sweep(
        simulate("sir", 50, values={"N": 1e9}), {"beta": (0.3, 0.9, 4), "gamma": (0.1, 0.2, 3)}
    )
    r0 = np.divide.outer(*found.values)
    assert found.outcomes["r0"] == pytest.approx(r0)
    assert found.outcomes["final_size"] / 1e9 == pytest.approx(final_share(r0), rel=1e-5)
    with refused("bad_sweep"):
        epigui.sweep(simulate("sir", 50), {"beta": (0.3, 0.1, 4)})


def test_infections_and_deaths_averted():
    runs = {
        "none": simulate("sird", 200),
        "half": simulate("sird", 200, changes=[Change("beta", (0,), (0.2,))]),
    }
    found = compare_scenarios(runs, capacity=100)
    figures = {key: amount.value for key, amount in found.scenarios[1].figures.items()}
    times = np.linspace(0, 200, 20_001)
    none, half = (reference_path(times, 1000, 1, beta, 0.1, mu=0.01) for beta in (0.3, 0.2))
    assert figures["infections_averted"] == pytest.approx(half["S"][-1] - none["S"][-1])
    assert figures["deaths_averted"] == pytest.approx(none["D"][-1] - half["D"][-1])
    assert figures["time_over_capacity"] == pytest.approx((half["I"] > 100).sum() / 100, abs=0.1)
    assert to_json(from_json(to_json(found), epigui.Scenarios).scenarios) == to_json(
        found.scenarios
    )


def test_a_fit_is_a_baseline_with_its_uncertainty():
    result = epigui.fit(epigui.load_example("boarding-school"))
    run, (curve,) = simulate(result, 14), result.curves
    rows = np.isin(curve.times, result.spec.data.times)
    assert run["I"][1:] == pytest.approx(curve.mean[rows])
    assert run.uncertainty[[0, 4], 1:, 1] == pytest.approx(curve.confidence[:, rows], rel=0.12)
    closed = simulate(result, 14, changes=[Change("beta", (3,), (0.5,), True)])
    averted = (
        compare_scenarios({"open": run, "closed": closed})
        .scenarios[1]
        .figures["infections_averted"]
    )
    assert 0 < averted.lower < averted.value < averted.upper


def test_synthetic_data_are_under_reported_and_remember_the_truth():
    run = simulate("sir", 150, values={"N": 1e6})
    data = epigui.observe(run, ["cases", "recovered"], noise="poisson", rho=0.25)
    assert data["cases"].sum() == pytest.approx(0.25 * run.flows[:, 0].sum(), rel=0.01)
    assert data["recovered"].sum() == pytest.approx(run["R"][-1], rel=0.01)
    assert data.truth.derived == pytest.approx({"R0": 3, "infectious_period": 10})


def test_the_uncompiled_sketch_agrees_with_the_result():
    result = simulate(sir_with(), 100, changes=[Change("beta", (20,), (0.2,))])
    assert sketch(result.spec).states == pytest.approx(result.states, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"changes": [Change("beta", (5, 2), (0.1,))]}, "bad_change"),
        ({"changes": [Change("beta", (5,), (-1,))]}, "negative_value"),
        ({"changes": [Change("N", (5,), (1,))]}, "unknown_parameter"),
        ({"vaccination": Vaccination(coverage=70)}, "bad_vaccination"),
    ],
)
def test_bad_interventions(settings, code):
    with refused(code):
        simulate("sir", 10, **settings)
