"""Models with several susceptible classes, with vectors, and with relapse."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import epigui
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import complete
from epigui.core.models.transmission import scaling_parameters
from tests.support import codes, sir_with

CASES = Path(__file__).parent / "cases"
GROUPS, VECTOR, RELAPSE = (CASES / f"{name}.toml" for name in ("two-groups", "vector", "relapse"))
HALVES = {"N": 1e5, "Sb": 5e4, "Ia": 10}
MOSQUITOES = {"N": 3e4, "Sv": 2e4, "Ih": 1}
MIXING = 0.75 * np.array([[0.5, 0.5], [0.5, 3.0]])


def test_two_groups():
    summary = epigui.simulate(GROUPS, 300, values=HALVES).summary
    assert summary.r0 == pytest.approx(np.linalg.eigvals(MIXING).max())
    shares = fsolve(lambda z: z - 1 + np.exp(-MIXING @ z), [0.5, 0.9])
    assert summary.final_size == pytest.approx(5e4 * shares.sum(), rel=1e-3)


def test_vaccination_reaches_both_groups_and_no_vectors():
    campaign = epigui.Vaccination(start=0, rate=0.1, coverage=0.6, efficacy=1)
    run = epigui.simulate(GROUPS, 20, values=HALVES | {"beta": 0}, vaccination=campaign)
    assert [run["Sa"][-1], run["Sb"][-1]] == pytest.approx([0.4 * 49_990, 0.4 * 5e4], rel=1e-5)
    run = epigui.simulate(VECTOR, 20, values=MOSQUITOES | {"a": 0}, vaccination=campaign)
    assert [run["Sh"][-1], run["Sv"][-1]] == pytest.approx([0.4 * 9999, 2e4], rel=1e-5)


def test_hosts_and_vectors():
    run = epigui.simulate(VECTOR, 300, values=MOSQUITOES)
    # Two generations lead from host to host, so the threshold goes by the square of R0.
    assert (run.summary.r0, run.summary.herd_immunity) == pytest.approx((3, 1 - 1 / 9))
    assert run.summary.final_size == pytest.approx(run["Rh"][-1], rel=1e-4)
    assert run.summary.peak == pytest.approx(run["Ih"].max(), rel=0.01)


def test_relapse_is_no_new_infection():
    beta, gamma, phi, m = 0.15, 0.2, 0.1, 0.05
    r0 = beta * (phi + m) / ((gamma + m) * (phi + m) - gamma * phi)
    analysis = epigui.analyse(epigui.simulate(RELAPSE, 100))
    assert analysis.run.summary.r0 == pytest.approx(r0)
    free, endemic = analysis.equilibria
    assert free.growth > 0 > endemic.growth and endemic.state["S"] == pytest.approx(1000 / r0)


def test_effective_r_starts_at_r0_and_a_fit_reports_the_same():
    run = epigui.simulate(GROUPS, 80, values=HALVES)
    assert epigui.analyse(run).effective_r[0] == pytest.approx(run.summary.r0, rel=1e-3)
    counts = epigui.observe(run, ["cases"], noise="poisson")
    result = epigui.fit(counts, GROUPS, noise="poisson", fixed=HALVES | {"gamma": 0.2, "Ib": 0})
    assert result.derived["R0"].value == pytest.approx(run.summary.r0, rel=0.01)


def test_the_reported_fraction_applies_to_each_group():
    model = epigui.load_model(GROUPS)
    assert [model.reported_share(name, {"rho": 0.3}) for name in ("Ia", "Ib")] == [0.3, 0.3]


def random_model(rng):
    """Groups with or without a latent stage, relapse and infectious remains, mixing at random."""
    groups, compartments, transitions = range(rng.randint(1, 3)), [], []

    def move(source, target, rate):
        transitions.append(Transition(f"t{len(transitions)}", rate, source, target))

    sources = [
        f"{stage}{g}" for g in groups for stage in "ID" if stage == "I" or rng.random() < 0.4
    ]
    for g in groups:
        stages = rng.choice(["I", "EI"])
        compartments += [
            Compartment(f"S{g}", role="susceptible"),
            *(Compartment(f"{name}{g}") for name in "RD"),
        ]
        compartments += [Compartment(f"{name}{g}", role="infected") for name in stages]
        force = " + ".join(f"{rng.random():.3f} * {source}" for source in sources)
        move(f"S{g}", f"{stages[0]}{g}", f"beta * S{g} * ({force}) / N")
        steps = [("E", "I")] * (stages == "EI") + [("I", "R"), ("I", "D"), ("D", None), ("R", None)]
        for source, target in steps + [("R", "I")] * (rng.random() < 0.5):
            move(
                f"{source}{g}",
                target and f"{target}{g}",
                f"{rng.uniform(0.1, 0.5):.3f} * {source}{g}",
            )
    return Model("random", tuple(compartments), (Parameter("beta", 1),), tuple(transitions))


def growth_of_a_few_cases(model, values):
    """By SciPy, from the rates as they are written."""
    names, rates = model.compartment_names, compile(f"[{', '.join(model.rate_texts)}]", "", "eval")

    def change(_, state):
        return model.stoichiometry @ eval(rates, values | dict(zip(names, state, strict=True)))

    start = [values[name] for name in names]
    path = solve_ivp(change, (0, 300), start, t_eval=[200, 300], rtol=1e-8, atol=1e-20).y
    earlier, later = path[[names.index(name) for name in model.infected]].sum(axis=0)
    return later / earlier


@pytest.mark.parametrize("seed", range(20))
def test_r0_is_above_1_exactly_when_a_few_cases_grow(seed):
    rng = random.Random(seed)
    model = random_model(rng)
    sizes = {name: rng.uniform(5e4, 3e5) for name in model.with_role("susceptible")[1:]}
    values = complete(model, {"N": 1e6, "I0": 1e-6, **sizes})

    def excess(beta):
        return float(NextGeneration(model, values | {"beta": beta}).reproduction_number()) - 1

    critical = brentq(excess, 0, 100)
    below, above = (
        growth_of_a_few_cases(model, values | {"beta": f * critical}) for f in (0.98, 1.02)
    )
    assert below < 1 < above


def test_a_denominator_makes_nobody_infectious_and_counts_everyone():
    plain = epigui.load_model("seir")
    infection = replace(plain.transitions[0], rate="beta * S * I / (S + E + I + R)")
    spelt_out = replace(plain, transitions=(infection, *plain.transitions[1:]))
    first, second = (epigui.analyse(epigui.simulate(model, 200)) for model in (plain, spelt_out))
    assert second.run.summary.peak == pytest.approx(first.run.summary.peak)
    assert second.effective_r == pytest.approx(first.effective_r)


def test_hosts_are_found_wherever_they_are_listed_and_shares_are_theirs():
    model = epigui.load_model(VECTOR)
    turned = replace(model, compartments=model.compartments[::-1])
    runs = [epigui.simulate(m, 300, values={"N": 3e4, "Sv": 2e4}) for m in (model, turned)]
    assert runs[1]["Ih"] == pytest.approx(runs[0]["Ih"]) and runs[1].hosts == 1e4


def test_an_empty_class_and_a_seasonal_r0_are_said():
    assert codes(epigui.simulate(GROUPS, 9).warnings) == {"empty_class"}
    assert not epigui.simulate(GROUPS, 9, values=HALVES).warnings
    seasonal = sir_with("beta * (1 + size * cos(2 * pi * t / 365)) * S * I / N", size=0.4)
    note = epigui.simulate(seasonal, 365, values={"beta": 0.1}).notes[-1]
    assert (note.code, note.values["low"], note.values["high"]) == ("r0_varies", "0.6", "1.4")
    assert scaling_parameters(seasonal) == ("beta",)


def test_reinfection_gives_two_endemic_states():
    """With r = 3β, the equilibria solve a quadratic in the infectious share."""
    model = epigui.load_model(RELAPSE)
    again = replace(model.transitions[2], rate="3 * beta * R * I / N")
    model = replace(model, transitions=(*model.transitions[:2], again, *model.transitions[3:]))
    beta, gamma, m = 0.18, 0.2, 0.005
    run = epigui.simulate(model, 9, values={"beta": beta, "gamma": gamma, "m": m})
    found = sorted((e.state["I"] / 1000, e.growth < 0) for e in epigui.analyse(run).equilibria[1:])

    def excess(i):
        return m / (m + beta * i) + i + gamma * i / (m + 3 * beta * i) - 1

    roots = brentq(excess, 1e-6, 0.05), brentq(excess, 0.05, 1)
    assert found == [(pytest.approx(roots[0], rel=1e-6), False), (pytest.approx(roots[1]), True)]
