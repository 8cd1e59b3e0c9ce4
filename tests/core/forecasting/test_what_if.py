"""Forecasts from a fit under measures. The outbreaks, and the true effects, come from SciPy."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import epigui
from epigui import Measure
from epigui.api.knowing import as_knowledge
from epigui.core.base.progress import SILENT
from epigui.core.data.ages import age_groups
from epigui.core.estimators.guided.fitting import approximation_of
from epigui.core.forecasting.fitted.measures import closure_settings
from epigui.core.forecasting.fitted.members import fit_quantiles, guided_quantiles
from epigui.core.forecasting.fitted.preparing import paths_of
from epigui.core.forecasting.fitted.stepping import poisson_counts
from epigui.core.forecasting.spec import MEDIAN, Range
from epigui.core.run import run
from tests.support import codes, dataset, hospital_model, outbreak, refused, sir_with

N, ORIGIN, END = 2e6, 60, 88
RATES = {"alpha": 1 / 3, "gamma": 0.25}
KNOWN = {"latent": (3, 0), "infectious": (4, 0), "stages": 1, "rho": (0.5, 0)}
KNOWN |= {"delay.cases": (6, 0), "spread.cases": (3, 0)}
NOTHING = [Measure("cut", 0), Measure("vaccination", 0), Measure("cut", 0.5, start=500)]


def seir(cut=0.0, days=(61, END), protected=0.0):
    """Daily infections and onsets. Transmission falls after day 30; a measure has whole days."""

    def change(t, y, beta, doses):
        s, e, i = y[:3]
        infections = beta * s * i / N
        vaccinated = doses * s / (1 - doses * (t - days[0] + 1))
        return [-infections - vaccinated, infections - e / 3, e / 3 - i / 4, infections, e / 3]

    state, flows = np.array([N - 60, 0, 60, 0, 0]), []
    for day in range(1, END + 1):
        is_on = days[0] <= day <= days[1]
        beta = (0.6 if day <= 30 else 0.36) * (1 - cut * is_on)
        doses = protected * is_on / (days[1] - days[0] + 1)
        after = solve_ivp(change, (day - 1, day), state, args=(beta, doses), rtol=1e-8).y[:, -1]
        flows.append(after[3:] - state[3:])
        state = after
    return np.transpose(flows)


def reported(infections):
    """Half of them, a gamma delay later."""
    delay = np.diff(stats.gamma.cdf(np.arange(-0.5, 40), 4, scale=1.5))
    return 0.5 * np.convolve(infections, delay)[:END]


def counted(means, last=ORIGIN):
    cases = np.random.default_rng(3).poisson(means)[:last]
    return dataset(np.arange(1, last + 1), N, cases=cases)


def plain_fit(data):
    return epigui.fit(data, "seir", fixed=RATES | {"I": 60, "E": 0}, changes={"beta": [30]})


@pytest.fixture(scope="module")
def plain():
    return plain_fit(counted(seir()[1]))


@pytest.fixture(scope="module")
def guided():
    return epigui.fit(counted(reported(seir()[0])), "seir", know=KNOWN, changes={"beta": [30]})


@pytest.fixture(scope="module")
def iraq():
    return epigui.fit(epigui.load_example("iraq"), disease="covid-19")


def by_role(fans):
    return {fan.role: fan for fan in fans}


@pytest.mark.parametrize("kind", ["plain", "guided"])
@pytest.mark.parametrize(
    ("measure", "truth"),
    [
        (Measure("cut", 0.3), {"cut": 0.3}),
        (Measure("cut", 0.6, 65, 71), {"cut": 0.6, "days": (65, 71)}),
        (Measure("cut", 0.2, 41, 50), {"cut": 0.2, "days": (41, 50)}),
        (Measure("vaccination", 0.5, 63, 76, efficacy=0.8), {"protected": 0.4, "days": (63, 76)}),
    ],
)
def test_an_effect_is_the_simulators(kind, measure, truth, request):
    what_if = epigui.forecast(request.getfixturevalue(kind), 28, measures=measure).what_if
    infections, onsets = seir() - seir(**truth)
    cases = onsets if kind == "plain" else reported(infections)
    assert what_if.is_past == (truth.get("days", (61,))[0] <= ORIGIN)
    for role, averted in (("infections", infections.sum()), ("cases", cases.sum())):
        found = what_if.averted[role]
        assert found.lower < averted < found.upper
        assert found.median == pytest.approx(averted, rel=0.03 if kind == "plain" else 0.08)


def test_a_guided_filters_reporting_delay_follows_the_measure():
    data = counted(reported(seir()[0]))
    fit = epigui.fit(data, "seir", know=KNOWN | {"stages": 2}, method="ekf", starts=1)
    found = epigui.forecast(fit, 28, measures=Measure("cut", 0.3)).what_if.averted
    truth = reported(seir()[0] - seir(0.3)[0]).sum()
    assert found["cases"].lower < truth < found["cases"].upper and found["cases"].lower > 0
    assert set(found) == {"cases", "recovered", "active", "infections"}


def test_a_measure_holds_from_its_first_day_to_its_last(plain):
    result = epigui.forecast(plain, 10, measures=Measure("cut", 1, 63, 65))
    infections = by_role(result.what_if.fans)["infections"].quantiles[-1]
    assert result.times[infections < 1e-6].tolist() == [63, 64, 65]
    cases = (by_role(fans)["cases"].quantiles[:, :2] for fans in (result.fans, result.what_if.fans))
    assert np.array_equal(*cases)
    assert {"postponed", "no_delays"} <= codes(result.warnings)


def test_weekly_rows_in_weeks_give_the_same_effect():
    weeks = np.random.default_rng(1).poisson(seir()[1][4:ORIGIN].reshape(-1, 7).sum(axis=1))
    data = replace(dataset(np.arange(1, 9), N, cases=weeks), time_unit="week")
    fixed = {name: 7 * rate for name, rate in RATES.items()} | {"I": 60, "E": 0}
    fit = epigui.fit(data, "seir", fixed=fixed, start=-4 / 7, changes={"beta": [26 / 7]})
    found = epigui.forecast(fit, 28, measures=Measure("cut", 0.4, 10, 11)).what_if.averted
    truth = (seir() - seir(0.4, (68, 81)))[1].sum()
    assert found["cases"].median == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "ls"},
        {"method": "mcmc", "draws": 100},
        {"method": "ekf", "vary": ["beta"]},
        {"solver": "discrete"},
    ],
)
def test_no_measure_averts_nothing_and_a_cut_never_adds(options):
    data = outbreak(["cases"], "poisson", 1, np.arange(1, 21), beta=0.4, gamma=0.15)
    fit = epigui.fit(data, fixed={"I": 20, "gamma": 0.15}, **options)
    bare, idle = epigui.forecast(fit, 14), epigui.forecast(fit, 14, measures=NOTHING)
    assert bare.what_if is None and set(idle.what_if.averted.values()) == {Range(0, 0, 0)}
    for fans in zip(bare.fans, idle.fans, idle.what_if.fans, strict=True):
        assert all(np.array_equal(fans[0].quantiles, fan.quantiles) for fan in fans)
    cuts = [epigui.forecast(fit, 14, measures=Measure("cut", s)).what_if for s in (0.02, 0.3, 1)]
    lower, median = np.transpose(
        [(c.averted["cases"].lower, c.averted["cases"].median) for c in cuts]
    )
    assert (lower > 0).all() and (np.diff(median) > 0).all()
    assert cuts[2].fans[0].digest.whole.value.median < 0.002 * median[2]
    assert median[2] == pytest.approx(bare.fans[0].digest.whole.value.median, rel=0.03)
    if "vary" in options:
        with refused("past_measure", "row by row"):
            epigui.forecast(fit, 14, measures=Measure(start=20))


def test_a_cut_and_a_vaccine_need_no_parameter_of_the_models():
    model = sir_with("(beta + extra) * S * I / (S + I + R)", extra=0.1)
    data = outbreak(["cases"], "poisson", 1, np.arange(1, 21), beta=0.4, gamma=0.15)
    fixed, measures = {"I": 20, "gamma": 0.15}, [Measure(), Measure("vaccination", 0.6)]
    fits = epigui.fit(data, fixed=fixed), epigui.fit(data, model, fixed=fixed | {"extra": 0.1})
    usual, own = (epigui.forecast(fit, 28, measures=measures).what_if.averted for fit in fits)
    assert own["active"].median == pytest.approx(usual["active"].median, rel=0.01)


def test_a_closure_in_age_groups_is_the_simulators():
    groups = age_groups("Iraq", (18, 65))
    sizes, school = np.array(groups.populations), groups.matrices[groups.settings.index("school")]

    def cases(closed):
        def change(t, y):
            contacts = groups.matrices.sum(axis=0) - closed * school * (t > 30)
            infections = 0.02 * y[:3] * (contacts @ (y[3:] / sizes))
            return [*-infections, *(infections - 0.2 * y[3:])]

        start = [*(sizes - sizes * 1e-5), *(sizes * 1e-5)]
        path = solve_ivp(change, (0, 51), start, t_eval=np.arange(52), rtol=1e-9, max_step=0.5)
        return -np.diff(path.y[:3].sum(axis=0))

    data = dataset(np.arange(1, 31), cases=np.random.default_rng(1).poisson(cases(0)[:30]))
    fit = epigui.fit(data, ages="Iraq", age_breaks=(18, 65), fixed={"gamma": 0.2})
    found = epigui.forecast(fit, 21, measures=Measure("closure", 0.8)).what_if.averted
    assert found["cases"].median == pytest.approx((cases(0) - cases(0.8)).sum(), rel=0.05)
    assert closure_settings(fit) == ("home", "school", "work", "other")


def test_a_closure_without_groups_is_the_fall_of_the_eigenvalue(iraq, plain):
    matrices = age_groups("Iraq").matrices
    before, after = (
        np.linalg.eigvals(m.sum(axis=0)).real.max() for m in (matrices, matrices[[0, 2, 3]])
    )
    closed, cut = (
        epigui.forecast(iraq, 28, measures=measure)
        for measure in (Measure("closure", 1), Measure("cut", 1 - after / before))
    )
    assert closed.what_if.averted["cases"].median == pytest.approx(
        cut.what_if.averted["cases"].median
    )
    assert any(f"{1 - after / before:.1%}" in note.text for note in closed.notes)
    assert closure_settings(plain) == ()
    with refused("no_settings"):
        epigui.forecast(plain, 28, measures=Measure("closure"))


def test_iraq_with_changing_transmission(iraq):
    result = epigui.forecast(iraq, 28, measures=Measure("cut", 0.3))
    before, after = by_role(result.fans), by_role(result.what_if.fans)
    for role in ("cases", "infections"):
        assert (after[role].totals <= before[role].totals).all()
    assert 0 < result.what_if.averted["cases"].median < before["cases"].digest.whole.value.median
    assert after["infections"].has_unreported and not after["cases"].has_unreported
    week = before["cases"].digest
    assert week.weeks[0].value.median == pytest.approx(week.latest, rel=0.15)
    idle = epigui.forecast(iraq, 28, measures=Measure("cut", 0, "2020-06-01"))
    assert set(idle.what_if.averted.values()) == {Range(0, 0, 0)}
    assert "what_would_have_happened" in codes(idle.warnings)
    course = idle.what_if.baseline[0].quantiles
    assert iraq.spec.data.time_text(idle.what_if.times[0]) == "2020-06-01"
    assert np.array_equal(course[:, -28:], before["cases"].quantiles)
    seen = iraq.spec.data["cases"][28 - course.shape[1] :]
    assert course[MEDIAN, :-28].sum() == pytest.approx(seen.sum(), rel=0.03)


def test_the_draws_follow_the_guided_fits_own_solver(guided):
    paths, inferred = paths_of(guided, ORIGIN, 1, 1, SILENT), approximation_of(guided, SILENT)
    first = np.random.default_rng(1).permutation(len(inferred.draws.walks))[0]
    own = inferred.density.forward.at(inferred.draws.points[:, first]).solution.flows[:, 0]
    assert paths.drawn.read[-1, 1 : len(own) + 1, 0] == pytest.approx(own, rel=1e-9)


def test_egypt_never_ends_with_fewer_deaths_than_it_has(real_data):
    files = sorted((real_data / "jhu").glob("*.csv"))
    data = epigui.read_data(
        *files, where={"Country/Region": "Egypt"}, first="2020-07-01", last="2020-09-30"
    )
    result = epigui.forecast(epigui.fit(data, "sird", starts=1), 28, measures=Measure("cut", 0.9))
    for fans in (result.fans, result.what_if.fans):
        assert by_role(fans)["deaths"].totals.min() >= data.running_total("deaths")[-1] > 5000


def test_a_count_of_the_dead_goes_on_from_its_last_value():
    data = outbreak(["I", "D"], None, 1, np.arange(1, 41), beta=0.3, gamma=0.1, mu=0.02)
    dead = np.round(data["D"] * np.linspace(0.8, 1.3, 40))
    fit = epigui.fit(dataset(data.times, 1e5, I=np.round(data["I"]), D=dead), "sird")
    result = epigui.forecast(fit, 14, measures=Measure("cut", 1))
    for fans in (result.fans, result.what_if.fans):
        fan = by_role(fans)["D"].quantiles
        assert (np.diff(fan, prepend=dead[-1]) >= 0).all()
        assert fan[MEDIAN, 0] - dead[-1] == pytest.approx(dead[-1] - dead[-2], rel=0.25)


def test_a_forecast_joins_counts_that_the_fit_misses():
    """The wards are fuller at the end than the model can have them, and Sundays report half."""
    model, days = hospital_model(), np.arange(1, 50)
    simulated = epigui.simulate(model, 49, values={"N": 1e8, "I": 2000, "beta": 0.3})
    beds = np.round(simulated["H"][1:] * np.exp(0.3 * np.cos((days - 49) / 5)))
    cases = np.round(simulated.flows[1:, 0] * np.where(days % 7, 1, 0.5))
    fixed = {"gamma": 0.18, "out": 0.1, "I": 2000, "H": 0}
    fit = epigui.fit(dataset(days, 1e8, cases=cases, H=beds), model, fixed=fixed)
    result = epigui.forecast(fit, 7, capacity=1.4 * beds[-1])
    fans = by_role(result.fans)
    assert fit.residuals[1].fitted[-1] < 0.85 * beds[-1] and "joined" in codes(result.notes)
    assert fans["H"].quantiles[MEDIAN, 0] == pytest.approx(beds[-1] ** 2 / beds[-2], rel=0.04)
    assert fans["cases"].quantiles[MEDIAN] == pytest.approx(
        cases[-7:] ** 2 / cases[-14:-7], rel=0.1
    )
    assert fans["H"].digest.passing > 0.9 and fans["H"].digest.passing_time.median == 53
    assert {"C", "beds", "admissions"} < set(fans) and fans["beds"].digest.passing is None
    with refused("unknown_choice", "beds"):
        epigui.forecast(fit, 7, capacity=("cots", 5))


def test_nobody_is_counted_twice():
    cases = np.round(5 * 1.3 ** np.arange(20))
    fit = epigui.fit(dataset(np.arange(1, 21), 5000, cases=cases), fixed={"gamma": 0.1, "N": 5000})
    for fan in epigui.forecast(fit, 200).fans:
        assert fan.quantiles.max() <= 5000 and (not fan.is_flow or fan.totals.max() <= 5000)
        assert fan.digest.whole.value.upper <= 5000


@pytest.mark.parametrize("kind", ["plain", "guided"])
def test_changing_the_future_changes_no_forecast(kind):
    def fitted(cases):
        data = dataset(np.arange(1, 61), N, cases=cases)
        options = {"know": KNOWN} if kind == "guided" else {"fixed": RATES}
        return epigui.fit(data, "seir", changes={"beta": [30, 52]}, **options)

    cases = counted(seir()[1])["cases"]
    other = np.round(cases * np.where(np.arange(60) < 49, 1, 0.7))
    first, second = (
        epigui.forecast(fitted(own), 7, origin=49, measures=Measure()) for own in (cases, other)
    )
    assert first.origin == 49 and first.what_if.averted == second.what_if.averted
    assert np.array_equal(first.fans[0].quantiles, second.fans[0].quantiles)
    assert first.fans[0].digest == second.fans[0].digest
    assert np.array_equal(second.fans[0].past, other) and "refitted" in codes(first.notes)
    alone = fit_quantiles(first.spec.fit.spec, 49, 7, False, 1, runs=400)
    assert np.array_equal(alone["cases"], first.fans[0].quantiles)


def test_weeks_are_sums_of_days(plain):
    weekly = epigui.forecast(plain, 3, weekly=True, measures=Measure())
    daily = epigui.forecast(plain, 21, origin=56, measures=Measure())
    assert weekly.times.tolist() == [63, 70, 77] and weekly.past_times[-1] == weekly.origin == 56
    assert weekly.fans[0].past[-1] == plain.spec.data["cases"][49:56].sum()
    medians = [week.value.median for week in daily.fans[0].digest.weeks]
    assert weekly.fans[0].quantiles[MEDIAN] == pytest.approx(medians)
    assert weekly.what_if.averted["cases"] == daily.what_if.averted["cases"]


def test_a_nowcast_is_used():
    means, shares = seir()[1][:ORIGIN], np.append(np.ones(ORIGIN - 3), [0.8, 0.5, 0.2])
    data = dataset(np.arange(1, 61), N, cases=np.round(means * shares) / shares)
    data = data.with_each(lambda series: series.with_shares(shares))
    fan = epigui.forecast(plain_fit(data), 1).fans[0]
    assert fan.quantiles[MEDIAN, 0] == pytest.approx(seir()[1][ORIGIN], rel=0.02)


def test_the_ensembles_member(iraq):
    data, knowledge = iraq.spec.data, as_knowledge("covid-19", None)
    found = guided_quantiles(data, knowledge, data.times[-15], 2, True, 1)["cases"]
    weeks = data["cases"][-14:].reshape(2, 7).sum(axis=1)
    assert ((found[0] < weeks) & (weeks < found[-1])).all()
    assert guided_quantiles(data, knowledge, data.times[2], 2, True, 1) is None


def test_it_is_saved_and_reopened(guided, tmp_path):
    measures = [Measure("cut", 0.2, 50), Measure("vaccination")]
    result = epigui.forecast(guided, 7, measures=measures, capacity=900)
    epigui.save_project({"What if": result}, tmp_path / "a.epigui")
    (opened,) = epigui.open_project(tmp_path / "a.epigui").values()
    for again in (opened, run(opened.spec)):
        assert again.what_if.averted == result.what_if.averted and again.what_if.is_past
        assert again.what_if.baseline[0].digest == result.what_if.baseline[0].digest
    assert set(pd.unique(result.tables["forecast"]["scenario"])) == {"baseline", "cut"}


def test_a_forecast_keeps_no_fit_alive():
    fit = plain_fit(counted(seir()[1]))
    epigui.forecast(fit, 7, origin=55, measures=Measure())
    alive = weakref.ref(fit)
    del fit
    gc.collect()
    assert alive() is None


def test_bad_measures_are_refused(plain):
    for measure in (Measure(share=30), Measure(start=70, end=65), Measure(efficacy=np.nan)):
        with refused("bad_measure"):
            epigui.forecast(plain, 7, measures=measure)
    with refused("past_measure", "The earliest is 1"):
        epigui.forecast(plain, 7, measures=Measure(start=-5))
    with refused("measures_need_fit"):
        epigui.forecast(plain.spec.data, 7, "trend", measures=Measure())
    with refused("fit_origin"):
        epigui.forecast(plain, 7, origin=99)


def test_counts_by_inversion_are_poissons():
    means, levels = np.meshgrid([0.01, 0.7, 8, 29, 31, 500, 1e7], np.linspace(0.001, 0.999, 400))
    off = poisson_counts(means, stats.norm.ppf(levels)) - stats.poisson.ppf(levels, means)
    assert np.abs(off).max() <= 1 and np.mean(off != 0) < 0.005


def test_a_simulation_of_a_changing_fit_is_the_fit_or_is_refused(plain):
    simulated = epigui.simulate(plain, END)
    assert simulated.flows[1:, 1] == pytest.approx(seir()[1], rel=0.05) and not simulated.warnings
    both = epigui.compare_scenarios({"a": simulated, "b": epigui.simulate(plain, END)})
    assert both.scenarios[1].figures["infections_averted"].value == 0
    with refused("changing_fit", "forecast --cut"):
        epigui.simulate(plain, END, changes=epigui.Change("beta", 60, 0.7, True))
    early, late = (epigui.simulate(plain, END, vaccination=epigui.Vaccination(t)) for t in (9, 60))
    assert "what_would_have_happened" in codes(early.warnings) - codes(late.warnings)


def test_a_simulation_keeps_the_fits_solver():
    data = outbreak(["I"], "poisson", 1, np.arange(1, 31), beta=0.5, gamma=0.15)
    fit = epigui.fit(data, solver="discrete")
    assert epigui.simulate(fit, 30 - fit.start)["I"][-1] == pytest.approx(
        fit.residuals[0].fitted[-1]
    )
