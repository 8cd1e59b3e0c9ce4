"""Models in groups, against published final sizes, SciPy, and the plain model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

import epigui
from epigui import Change, Threshold, Vaccination
from epigui.core.data.ages import age_groups
from epigui.core.data.group_tables import read_groups
from epigui.core.groups.groups import as_matrix
from epigui.core.laboratory.regrouping import regrouped
from epigui.core.models.expansion import expansion_of
from epigui.core.models.library import built_in_models
from epigui.core.models.settings import complete
from epigui.core.models.splitting import with_groups
from epigui.core.solvers import dormand_prince, kernels, slopes
from epigui.core.solvers.simulation import sketch
from epigui.core.solvers.solver import _lines, address_of
from epigui.core.solvers.spec import SimulationSpec
from tests.grouped import CONTACTS, NAMES, SIZES, groups_table, seird_by_scipy
from tests.support import codes, refused, sir_with

MU = np.array([0.001, 0.004, 0.05])
VALUES = {"beta": 0.025, "I[young]": 40, "mu": 0.004, "mu[young]": 0.001, "mu[65+]": 0.05}
SEEDS = np.array([40.0, 0, 0])


def seird(until=200, **options):
    return epigui.simulate("seird", until, groups=groups_table(), **{"values": VALUES, **options})


def assert_follows(run, expected):
    for name, by_group in zip(run.model.compartment_names, expected, strict=False):
        for group, curve in zip(NAMES, by_group, strict=True):
            assert run[f"{name}[{group}]"] == pytest.approx(curve, abs=0.02)
        assert run[name] == pytest.approx(by_group.sum(axis=0), abs=0.05)


def test_the_final_sizes_of_the_finalsize_package():
    """The United Kingdom at R0 = 1.5, from the vignette of finalsize 0.2.1 for R."""
    contacts = [
        [1.9157895, 1.467205, 3.278803, 1.559611, 0.3658614],
        [0.5191021, 8.858736, 3.421566, 2.616146, 0.6260247],
        [0.6252718, 1.844236, 5.440972, 3.492124, 0.8092367],
        [0.2792593, 1.32401, 3.278895, 4.178218, 1.2380907],
        [0.1306272, 0.631752, 1.515092, 2.468756, 1.7142857],
    ]
    sizes = np.array([3453670, 9761554, 18110368, 19288101, 9673058])
    table = groups_table(["0-4", "5-17", "18-39", "40-64", "65+"], sizes, contacts)
    groups = epigui.simulate("sir", 100, groups=table, r0=1.5).summary.groups
    shares = [group.final_size for group in groups.values()] / sizes
    assert shares == pytest.approx(
        [0.4160682, 0.6888703, 0.5379381, 0.4639496, 0.3042623], abs=1e-6
    )


def test_curves_peaks_deaths_and_r0_agree_with_scipy():
    run, fine = seird(), np.linspace(0, 800, 80_001)
    expected = seird_by_scipy(fine, 0.025, MU, SEEDS)
    assert_follows(run, expected[..., :20_001:100])
    for g, group in enumerate(run.summary.groups.values()):
        assert group.peak == pytest.approx(expected[2, g].max(), rel=1e-6)
        assert group.peak_time == pytest.approx(fine[expected[2, g].argmax()], abs=0.02)
        assert group.deaths == pytest.approx(expected[4, g, -1], rel=1e-5)
        assert group.final_size == pytest.approx(SIZES[g] - expected[0, g, -1], rel=1e-5)
    assert run.summary.r0 == pytest.approx(np.linalg.eigvals(0.025 * CONTACTS / (0.1 + MU)).max())
    left = expected[0, :, 6000] / SIZES
    then = np.linalg.eigvals(0.025 * left[:, None] * CONTACTS / (0.1 + MU)).max()
    assert epigui.analyse(run).effective_r[60] == pytest.approx(then, rel=1e-5)


ODD = [
    sir_with("beta * S * I / (S + I + R) + 0.001 * S"),
    sir_with("beta * S * I / 1000 / (1 + I / 500)"),
]


@pytest.mark.parametrize("model", [*built_in_models().values(), *ODD], ids=lambda model: model.name)
def test_identical_groups_are_the_plain_model(model):
    table = groups_table(sizes=SIZES / 100, contacts=np.tile(SIZES / SIZES.sum(), (3, 1)))
    split = with_groups(model, read_groups(table))
    plain, run = (sketch(SimulationSpec(one, 100, {"I": 5})) for one in (model, split))
    assert run.states == pytest.approx(plain.states, abs=1e-3)
    assert run["I[65+]"] == pytest.approx(0.2 * plain["I"], abs=1e-3)
    assert run.summary.r0 == pytest.approx(plain.summary.r0)


@pytest.mark.parametrize("method", ["ode", "euler", "discrete"])
def test_so_they_are_for_each_compiled_solver(method):
    table = groups_table(contacts=np.eye(3))
    values = {"I": 10, "N": 1e5}
    plain, run = (
        epigui.simulate("seird", 150, values=values, method=method, groups=g) for g in (None, table)
    )
    assert run.states == pytest.approx(plain.states, rel=1e-6, abs=1e-4)
    assert run.summary.peak == pytest.approx(plain.summary.peak)


@pytest.mark.parametrize("method", ["sde", "gillespie", "tau-leap", "step-draw"])
def test_stochastic_runs_centre_on_the_equations(method):
    run = seird(400, values=VALUES | {"I[young]": 400}, method=method, runs=12)
    sizes = [group.final_size for group in run.summary.groups.values()]
    assert run.ensemble.group_sizes.mean(axis=0) == pytest.approx(sizes, rel=0.03)
    assert run.ensemble.group_sizes.sum(axis=1) == pytest.approx(run.ensemble.final_sizes)
    assert np.ptp(run.ensemble.group_sizes, axis=0).min() > 10


def test_one_case_dies_out_as_a_multitype_branching_process_does():
    table, offspring = groups_table(sizes=SIZES / 50), 0.02 * CONTACTS / 0.11
    # Reciprocity makes the infections that a case of j causes in i equal to its contacts with i.
    dying = fsolve(lambda q: q - 1 / (1 + offspring @ (1 - q)), np.zeros(3))
    for values, expected in (({"I[65+]": 1}, dying[2]), ({}, dying[1])):
        options = {"values": values | {"beta": 0.02}, "method": "gillespie", "runs": 1200}
        run = epigui.simulate("seird", 300, groups=table, every=10, **options)
        assert run.ensemble.extinction == pytest.approx(expected, abs=0.045)


def test_the_filters_derivatives_are_those_of_the_rates():
    run = seird()
    expansion = expansion_of(run.model)
    parameters, state = expansion.parameters(run.values), run.by_group[:, 60, :5].T.ravel()
    out = np.zeros((12, 1 + len(state) + len(parameters)))
    given = np.append(parameters, expansion.constants)
    kernels.solve(address_of(run.model, slopes.body), given, state, np.zeros(1), 0.0, 0.0, out)
    point = np.append(state, parameters)[:27]  # The model's own parameters, not the contacts.

    def rates(at):
        return expansion.rates_at(np.append(at[15:], parameters[12:]), at[:15])

    steps = np.diag(1e-4 * point)
    by_differences = np.array(
        [(rates(point + s) - rates(point - s)) / (2 * s.sum()) for s in steps]
    )
    assert out[:, 0] == pytest.approx(rates(point))
    assert out[:, 1:28] == pytest.approx(by_differences.T, rel=1e-6, abs=1e-9)
    assert expansion.slopes_at(parameters, state) == pytest.approx(out[:, 1:16])


def test_the_generated_code_does_not_grow_with_the_groups():
    many = groups_table([f"g{i}" for i in range(100)], np.full(100, 1e3), np.full((100, 100), 0.1))
    models = [
        with_groups(epigui.load_model("seird"), read_groups(t)) for t in (groups_table(), many)
    ]
    assert len({len(_lines(model, dormand_prince.body)) for model in models}) == 1
    assert complete(models[1], {})["beta"] == pytest.approx(0.03)
    with refused("group_count", "200"):
        read_groups(groups_table([f"g{i}" for i in range(201)], np.ones(201), np.ones((201, 201))))


def test_contacts_change_for_all_or_for_one_group():
    shielded = np.minimum.outer([1, 1, 0.2], [1, 1, 0.2])

    def contacts(t):
        return CONTACTS * (shielded if 20 <= t < 50 else 1 - 0.5 * np.clip((t - 60) / 20, 0, 1))

    changes = [Change("contacts[65+]", 20, 0.2, True, until=50), Change("contacts", (60, 80), 0.5)]
    run = seird(120, changes=changes)
    assert_follows(run, seird_by_scipy(run.times, 0.025, MU, SEEDS, contacts))


def test_closing_schools_removes_just_those_contacts():
    options = {"ages": "Egypt", "age_breaks": (5, 18), "values": {"beta": 0.02}}
    closed = epigui.simulate("sir", 100, changes=Change("contacts_school", 0, 0), **options)
    groups = closed.model.groups
    rest = sum(m for s, m in zip(groups.settings, groups.matrices, strict=True) if s != "school")
    shares = fsolve(lambda z: z - 1 + np.exp(-0.2 * rest @ z), np.ones(3))
    found = [group.final_size / group.population for group in closed.summary.groups.values()]
    assert found == pytest.approx(shares, abs=1e-5)


def test_doses_go_down_the_order_at_their_daily_supply():
    def hazard(t):
        """1,000 doses a day: 16 days for the old, 40 for the middle, and none for the young."""
        given = np.clip([0, t - 26, t - 10], 0, [0, 40, 16]) * 1000 / SIZES
        return np.array([0, 26 <= t < 66, 10 <= t < 26]) * 900 / SIZES / (1 - 0.9 * given)

    run = seird(120, vaccination=Vaccination(10, 0.01, 0.8, 0.9, groups=["65+", "middle"]))
    assert_follows(run, seird_by_scipy(run.times, 0.025, MU, SEEDS, doses=hazard))
    quiet = seird(values={"beta": 0}, vaccination=Vaccination(0, 0.01, 0.8, 1, groups=["65+", "*"]))
    assert np.diff(quiet["V"])[:80] == pytest.approx(1000, rel=1e-4)
    assert quiet["V[young]"][-1] == pytest.approx(0.8 * SIZES[0], rel=1e-4)


def test_orders_are_compared_to_the_end_of_the_outbreak():
    campaign = Vaccination(0, 0.004, 0.8, 0.9)
    run = seird(60, values=VALUES | {"beta": 0.04}, vaccination=campaign)
    found = {one.name: one for one in epigui.compare_vaccination_orders(run).scenarios}
    assert list(found) == ["No vaccination", "Everyone alike", "As listed", "In reverse"]
    alone = seird(values=run.spec.values, vaccination=replace(campaign, groups=NAMES[::-1])).summary
    reverse, listed = found["In reverse"].figures, found["As listed"].figures
    assert reverse["infections"].value == pytest.approx(alone.final_size, rel=1e-3)
    assert found["In reverse"].groups["65+"]["deaths"] == pytest.approx(
        alone.groups["65+"].deaths, rel=0.01
    )
    assert reverse["deaths"].value < listed["deaths"].value
    assert reverse["infections"].value > listed["infections"].value


def test_measures_wait_for_thresholds():
    start, stop = Threshold("cases[65+]", 50), Threshold("I", 500, falling=True)
    changes = [Change("beta", 3, 0.1, True, start), Change("beta", 0, 0.6, True, stop)]
    run, free = seird(changes=changes, every=0.5), seird()
    first, second = run.passed
    assert first == np.argmax(free.by_group[2] @ free.model.weights("cases") >= 50)
    assert run["I"][int(2 * second)] < 500 <= run["I"][int(2 * second) - 2]
    timed = seird(
        changes=[Change("beta", first + 3, 0.0025), Change("beta", second, 0.015)], every=0.5
    )
    assert run.states == pytest.approx(timed.states)
    # The key figures are the whole outbreak's, also where the run ends before a threshold.
    assert seird(5, changes=changes).summary.final_size == pytest.approx(run.summary.final_size)
    assert seird(changes=Change("beta", 0, 0, when=Threshold("I", 1e9))).passed == (None,)


def test_each_stochastic_run_passes_at_its_own_time():
    stop = Change("beta", 0, 0, when=Threshold("I", 40))
    options = {"values": {"I": 3}, "method": "gillespie", "runs": 40, "changes": stop}
    runs = epigui.simulate("sir", 120, workers=1, **options).ensemble
    days = set()
    for path in (path for path in runs.samples if path[:, 1].max() >= 40):
        day = int(np.argmax(path[:, 1] >= 40))
        assert path[day, 3] > 0 == path[day + 1 :, 3].sum()
        days.add(day)
    assert len(days) > 3
    assert np.array_equal(
        epigui.simulate("sir", 120, workers=2, **options).ensemble.peaks, runs.peaks
    )


def test_an_endemic_state_is_where_a_long_run_ends():
    run = epigui.simulate(
        "sirs", 6000, groups=groups_table(), every=100, r0=2, values={"gamma[65+]": 0.05}
    )
    free, endemic = epigui.analyse(run).equilibria
    assert free.reproduction == pytest.approx(2) and free.growth > 0 > endemic.growth
    assert list(endemic.state.values()) == pytest.approx(run.states[-1], rel=1e-5)


def test_a_table_is_made_reciprocal_unless_taken_as_given():
    table = groups_table(["a", "b"], [100.0, 300.0], [[1.0, 6.0], [1.0, 2.0]])
    mended, given = (
        epigui.simulate("sir", 9, groups=table, values={"beta": 0.1}, contacts_as_given=as_given)
        for as_given in (False, True)
    )
    assert mended.model.groups.matrices[0].tolist() == [[1, 4.5], [1.5, 2]]
    assert "made_reciprocal" in codes(mended.notes) - codes(given.notes)
    assert given.summary.r0 == pytest.approx(4)


def test_refusals():
    with refused("unknown_choice", "old", "65+"):
        seird(values={"mu[old]": 0.1})
    with refused("exceeds_population", "young"):
        seird(values={"R[young]": 40_000})
    with refused("unknown_parameter", "mu[65+]"):
        epigui.simulate("seird", 9, values={"mu[65+]": 0.1})
    with refused("no_groups"):
        epigui.simulate("sir", 9, vaccination=Vaccination(groups="65+"))
    with refused("r0_out_of_reach"):
        seird(values={"beta": 0}, r0=2)


def test_other_ages_keep_their_values_and_r0_but_edited_contacts_keep_beta():
    coarse = epigui.simulate("sird", 9, ages="Iraq", age_breaks=(18, 65), values={"mu[65+]": 0.2})
    spec = replace(coarse.spec, vaccination=Vaccination(groups=("65+", "*")))
    fine, _ = regrouped(spec, age_groups("Iraq"))
    assert [fine.values[f"mu[{age}]"] for age in ("5-9", "60-64", "75+")] == [0.01, 0.01, 0.2]
    assert fine.vaccination.groups == ("75+", "70-74", "65-69", "*")
    joined, notes = regrouped(spec, None)
    assert "left_behind" in codes(notes) and joined.values["N"] == pytest.approx(coarse.values["N"])
    groups = spec.model.groups
    doubled = replace(groups, contacts=tuple(as_matrix(2 * m) for m in groups.matrices))
    more, _ = regrouped(spec, doubled)
    r0s = [sketch(one).summary.r0 / coarse.summary.r0 for one in (fine, joined, more)]
    assert r0s == pytest.approx([1, 1, 2])


def test_the_overshoot_counts_from_those_immune_at_the_start():
    run = epigui.simulate("sir", 400, values={"R": 400})
    assert epigui.analyse(run).overshoot == pytest.approx(1 / 3 - run["S"][-1] / 1000, abs=1e-4)
