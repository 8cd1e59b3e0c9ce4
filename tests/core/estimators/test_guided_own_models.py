"""Guided fits of hand-built models, to counts from a solver that shares no code with them."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epigui
from epigui.core.base.messages import InputError
from epigui.core.models.expression import evaluate
from tests.hand_built import SEASONAL, TWO_GROUPS, VECTOR, built
from tests.support import codes

KNOWN = {"infectious": (5, 0), "rho": (0.5, 0), "stages": 1}


def course(model, days, initial, **values):
    """Each compartment on each day, and the new cases."""
    names = model.compartment_names
    values = {p.name: p.default for p in model.parameters} | values
    values |= {"N": sum(initial.values()), "pi": np.pi}

    def change(t, state):
        at, net = values | dict(zip(names, state, strict=False)) | {"t": t}, np.zeros(len(state))
        for one, rate in zip(model.transitions, model.rates, strict=True):
            signs = [(one.target == name) - (one.source == name) for name in names]
            net += evaluate(rate, at) * np.array([*signs, one.reported_as == "cases"])
        return net

    start = [*(initial.get(name, 0) for name in names), 0]
    states = solve_ivp(change, (0, days), start, t_eval=np.arange(days + 1), rtol=1e-7).y
    return dict(zip(names, states, strict=False)) | {"cases": np.diff(states[-1])}


@pytest.fixture
def fit(write):
    def fitted(model, cases, unit="day", known=KNOWN, **fixed):
        rows = "".join(f"{day},{n / 2:.0f}\n" for day, n in enumerate(cases, 1))
        data = epigui.read_data(write(f"{unit},new cases\n{rows}"))
        return epigui.fit(data, model, know=known, constant=True, as_reported=True, fixed=fixed)

    return fitted


def test_groups_that_recover_alike_share_the_known_period(fit):
    true = course(TWO_GROUPS, 50, {"Sa": 499_900, "Sb": 500_000, "Ia": 100})
    result = fit(TWO_GROUPS, true["cases"], N=1e6, Sb=5e5)
    matrix = 0.75 * np.array([[1, 1], [1, 6]])
    r0, now = result.derived["R0"], np.array([[true["Sa"][-1]], [true["Sb"][-1]]]) / 1e6
    assert r0.value == pytest.approx(np.linalg.eigvals(matrix / 2).max(), rel=0.04)
    assert r0.upper < 1.2 * r0.lower
    assert result.derived["R_now"].value == pytest.approx(
        np.linalg.eigvals(matrix * now).max(), rel=0.06
    )


@pytest.mark.parametrize("start", [{}, {"Ih": 20}])
def test_infections_are_those_of_hosts(fit, start):
    true = course(VECTOR, 70, {"Sh": 9980, "Ih": 20, "Sv": 20_000}, a=0.15)
    known = KNOWN | {"delay.cases": (0.01, 0)}
    result = fit(VECTOR, true["cases"], known=known, N=30_000, Sv=20_000, m=0.1, **start)
    share = result.guided.implied["infected_share"].value
    assert share == pytest.approx(true["cases"].sum() / 10_000, rel=0.06)
    assert result.derived["R0"].value == pytest.approx(1.5, rel=0.06)
    assert "vector_generations" in codes(result.notes)


def test_seasons_keep_their_phase_when_the_first_rows_are_left_out(fit):
    model = built(
        "Seasons",
        ["S > I: (1 + a * cos(2 * pi * t / 100)) * beta * S * I / N: cases", "I > R: gamma * I"],
        a=0.3,
        beta=0.36,
        gamma=0.2,
    )
    result = fit(model, course(model, 110, {"S": 1e8, "I": 0.05})["cases"], N=1e8, a=0.3)
    middle = result.guided.take_off + 2.5
    assert middle > 15 and "seasonal" in codes(result.notes)
    in_season = 1.8 * (1 + 0.3 * np.cos(2 * np.pi * middle / 100))
    assert result.derived["R0"].value == pytest.approx(in_season, rel=0.03)
    assert (result.values["a"], result.values["beta"]) == pytest.approx((0.3, 0.36), rel=0.03)


def test_the_infected_count_in_a_denominator_and_the_immune_are_the_remainder(fit):
    moves = ["S > I: beta * S * I / (S + I + R): cases", "I > R: gamma * I"]
    model = built("Mixing", moves, beta=0.8, gamma=0.2)
    true = course(model, 24, {"S": 799_900, "I": 100, "R": 200_000})
    result = fit(model, true["cases"], N=1e6, S=8e5)
    assert true["I"][-1] > 2e5 and "immune_at_start" in codes(result.notes)
    assert result.derived["R0"].value == pytest.approx(4, rel=0.04)
    assert result.derived["R_now"].value == pytest.approx(4e-6 * true["S"][-2:].mean(), rel=0.08)


VECTORS_FIRST = built(
    "Vectors first",
    ["Sv > Iv: b * Sv * I / N", "Iv > Sv: m * Iv", "S > I: c * S * Iv / N: cases", "I > R: g * I"],
    "S Sv",
    "I Iv",
)
TWO_RATES = built(
    "Two rates",
    [
        "S > I: b * S * (I + J) / N: cases",
        "T > J: c * T * (I + J) / N: cases",
        "I > R: g * I",
        "J > R: g * J",
    ],
    "S T",
    "I J",
)


@pytest.mark.parametrize(
    ("model", "given", "words"),
    [
        (TWO_GROUPS, {"N": 1e6}, "how many start in Sb"),
        (TWO_GROUPS, {"Sb": 5e5}, "depends on the population"),
        (TWO_GROUPS, {"N": 1e6, "Sb": 2e6}, "add up to"),
        (VECTORS_FIRST, {"N": 1e6, "S": 5e5}, "how many start in Sv"),
        (TWO_RATES, {"N": 1e6, "T": 5e5, "c": 0.3}, "c cannot be fixed"),
        (SEASONAL, {"N": 1e6, "unit": "week"}, "t in days"),
    ],
)
def test_what_would_give_a_wrong_r_is_refused(fit, model, given, words):
    with pytest.raises(InputError, match=words):
        fit(model, 100 * 1.1 ** np.arange(20), **given)
