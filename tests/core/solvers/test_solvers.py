import numpy as np
import pytest
from scipy.special import lambertw

from epigui import load_model, simulate
from epigui.core.solvers import solver
from epigui.core.solvers.solver import Solver
from tests.support import codes, reference_path, refused, sir_with

IRAQ = {"beta": 3, "gamma": 0.47778, "N": 40_222_493}


@pytest.mark.parametrize(
    ("name", "rates"), [("sir", {}), ("sird", {"mu": 0.03}), ("seir", {"alpha": 0.25})]
)
def test_paths_and_flows_match_scipy(name, rates):
    rates = {"beta": 0.5, "gamma": 0.1, **rates}
    result = simulate(name, 150, values={"N": 1e6, "I": 10, **rates})
    expected = reference_path(result.times, 1e6, 10, **rates)
    for compartment in result.spec.model.compartment_names:
        assert result[compartment] == pytest.approx(expected[compartment], rel=2e-6, abs=1e-6)
    cases = result.flows[:, [t.reported_as for t in result.spec.model.transitions].index("cases")]
    assert cases[1:] == pytest.approx(np.diff(expected["cases"]), rel=1e-5)
    assert result.states.sum(axis=1) == pytest.approx(1e6, rel=1e-13)


def test_rows_of_the_iraq_papers_table_4():
    printed = {
        1: (40222478.37, 12.46, 2.17),
        5: (39869240.91, 296745.10, 56507.02),
        8: (3785587.82, 21298540.00, 15138360.00),
        20: (77434.76, 91250.37, 40053810.00),
    }
    states = simulate("sir", 20, values=IRAQ).states
    for day, row in printed.items():
        assert states[day] == pytest.approx(row, rel=5e-4, abs=0.005)


def test_the_whole_of_table_4(real_data):
    table = np.loadtxt(real_data / "iraq" / "table4_trajectory.csv", delimiter=",", skiprows=1)
    assert simulate("sir", 20, values=IRAQ).states == pytest.approx(
        table[:, 1:], rel=5e-4, abs=0.005
    )


@pytest.mark.parametrize("name", ["sir", "seir"])
@pytest.mark.parametrize("r0", [1.1, 2, 12])
def test_final_size_relation_even_if_the_run_is_short(name, r0):
    summary = simulate(name, 10, values={"beta": r0 / 10, "gamma": 0.1, "N": 1e9}).summary
    assert summary.final_size / 1e9 == pytest.approx(
        1 + lambertw(-r0 * np.exp(-r0)).real / r0, rel=1e-6
    )
    assert summary.herd_immunity == pytest.approx(1 - 1 / r0)


def test_peak_matches_its_closed_form_whatever_the_rows():
    summary = simulate("sir", 300, every=100, values={"beta": 0.9, "gamma": 0.3}).summary
    assert summary.peak == pytest.approx(1000 - 1000 / 3 * (1 + np.log(3 * 0.999)), rel=1e-7)
    at_peak = reference_path([summary.peak_time], 1000, 1, 0.9, 0.3)
    assert at_peak["S"][0] == pytest.approx(1000 / 3, rel=1e-4)


def test_an_outbreak_without_end_has_no_final_size():
    result = simulate("sir", 100, values={"gamma": 0})
    assert (result.summary.r0, result.summary.final_size) == (None, None)
    assert "no_end" in codes(result.notes)


@pytest.mark.parametrize(
    ("method", "steps", "order"), [("euler", (0.02, 0.01), 1), ("ode", (0.25, 0.125), 5)]
)
def test_order_of_convergence(method, steps, order):
    """With a vast tolerance the largest step allowed is the step taken."""
    times, model = np.array([0.0, 16.0]), load_model("sir")
    exact = reference_path(times, 1000, 10, 0.9, 0.3)["I"][-1]
    arguments = np.array([0.9, 0.3, 1000]), np.array([990.0, 10, 0]), times
    errors = [
        Solver(model, method, h, tolerance=1e3).solve(*arguments)[-1, 1] - exact for h in steps
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1 * order)


def test_error_follows_the_tolerance_in_both_ode_solvers():
    times, model = np.arange(40.0), load_model("sir")
    exact = reference_path(times, 1000, 10, 0.9, 0.3)["I"]
    arguments = np.array([0.9, 0.3, 1000]), np.array([990.0, 10, 0]), times
    stiff = np.empty((40, 5))
    for tolerance in (1e-4, 1e-6, 1e-8):
        solver.solve_stiff(model, *arguments, tolerance, stiff)
        for path in (Solver(model, tolerance=tolerance).solve(*arguments), stiff):
            assert tolerance / 100 < np.abs(path[:, 1] / exact - 1).max() < tolerance * 100


def test_discrete_time_is_the_papers_recursion():
    s, i, expected = 999.0, 1.0, [1.0]
    for _ in range(60):
        s, i = s - 0.4 * s * i / 1000, i + 0.4 * s * i / 1000 - 0.1 * i
        expected.append(i)
    result = simulate("sir", 60, method="discrete", values={"beta": 0.4})
    assert result["I"] == pytest.approx(expected, rel=1e-12)
    assert (result.summary.peak, result.summary.peak_time) == pytest.approx(
        (max(expected), np.argmax(expected))
    )


def test_a_stiff_seir_falls_back_and_tends_to_sir(monkeypatch):
    calls, fallback = [], solver.solve_stiff
    monkeypatch.setattr(solver, "solve_stiff", lambda *a: calls.append(a) or fallback(*a))
    stiff = simulate("seir", 150, values={"alpha": 1e7})
    assert calls
    assert stiff["I"] == pytest.approx(simulate("sir", 150)["I"], rel=1e-5)


def test_flows_keep_their_precision_in_the_tail():
    result = simulate("sir", 30, values={"beta": 0, "gamma": 1, "N": 1e9, "I": 1e8})
    assert result.flows[-1, 1] == pytest.approx(1e8 * (np.exp(-29) - np.exp(-30)), rel=1e-5)


def test_time_in_a_rate():
    result = simulate(sir_with(recovery="gamma * t * I"), 5, values={"beta": 0, "I": 100})
    assert result["I"] == pytest.approx(100 * np.exp(-0.05 * result.times**2), rel=1e-7)


@pytest.mark.parametrize(
    ("settings", "code", "cause"),
    [
        ({"values": {"beta": -0.1}}, "negative_value", "beta"),
        ({"values": {"beta": float("nan")}}, "not_finite", "beta"),
        ({"values": {"I": 2000}}, "exceeds_population", "I = 2,000"),
        ({"values": {"N": 0}}, "bad_population", "N"),
        ({"values": {"delta": 1}}, "unknown_parameter", "delta"),
        ({"every": 1e-9}, "too_many_rows", "1,000,000"),
        ({"every": 0}, "not_positive", "between rows"),
        ({"method": "euler", "step": 1e-12}, "too_many_steps", "larger step"),
        ({"method": "discrete", "values": IRAQ}, "step_too_large", "too large"),
        ({"method": "magic"}, "unknown_choice", "magic"),
    ],
)
def test_bad_settings_name_their_cause(settings, code, cause):
    with refused(code, cause):
        simulate("sir", 30, **settings)


@pytest.mark.parametrize(
    ("recovery", "code"), [("gamma * 50", "negative_state"), ("gamma * I / R", "solver_failed")]
)
def test_numerical_failures_are_reported(recovery, code):
    with refused(code):
        simulate(sir_with(recovery=recovery), 30)
