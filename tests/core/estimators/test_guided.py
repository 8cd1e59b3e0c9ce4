"""The guided fit, on outbreaks made by a renewal equation that shares no code with it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epigui
from epigui.core.base.messages import message
from epigui.core.estimators.verdict import verdict_of
from tests.support import codes, hospital_model, refused

FIRST = pd.Timestamp("2023-03-06")  # A Monday.
KNOWN = {"latent": (3, 0), "infectious": (4, 0), "rho": (0.25, 0), "delay.cases": (8, 0)}
KNOWN["spread.cases"] = 4
PER_DAY = 10


def infections_of(r, population=1e9):
    """By day, for SEIR's generation time. The first 40 days come before the data."""
    r = np.repeat(np.concatenate([np.full(40, r[0]), r]), PER_DAY)
    ages = np.arange(1, 60 * PER_DAY) / PER_DAY
    weights = np.exp(-ages / 4) - np.exp(-ages / 3)
    weights, new, susceptible = weights / weights.sum(), np.ones(len(r)), population
    for i in range(1, len(r)):
        before = new[max(i - len(weights), 0) : i][::-1]
        new[i] = r[i] * susceptible / population * (before @ weights[: len(before)]) + (i < 100)
        susceptible -= new[i]
    return new.reshape(-1, PER_DAY).sum(axis=1)


def counted(infections, share=0.25, delay=8, sd=4):
    probabilities = np.diff(
        stats.gamma.cdf(np.arange(-0.5, 70), (delay / sd) ** 2, scale=sd**2 / delay)
    )
    return share * np.convolve(infections, probabilities)[40 : len(infections)]


def noisy(means, seed=1, k=100):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.gamma(k, means / k)).astype(float)


def table(population=1e9, **columns):
    days = pd.date_range(FIRST, periods=len(next(iter(columns.values()))))
    named = {f"new {name}": values for name, values in columns.items()}
    return epigui.read_data(pd.DataFrame({"date": days, **named}), population=population)


def holds(estimate, truth):
    return estimate.lower < truth < estimate.upper


STEADY = counted(infections_of(np.full(60, 1.5)))
LOCKDOWN_R = np.where(np.arange(100) < 40, 1.8, 0.7)
LOCKDOWN = infections_of(LOCKDOWN_R)


def test_steady_growth_gives_one_r_and_its_doubling_time():
    result = epigui.fit(table(cases=noisy(STEADY)), know=KNOWN)
    growth = max(np.roots([12, 7, -0.5]))  # (1 + 3r)(1 + 4r) = 1.5
    assert result.verdict.level == "sound" and result.guided.probability_constant > 0.7
    assert result.derived["R0"].value == pytest.approx(1.5, abs=0.04)
    assert holds(result.derived["doubling_time"], np.log(2) / growth)
    assert result.guided.crossings == () and set(result.estimates) == {"beta", "k"}


def test_the_uncertainty_of_a_period_is_carried_and_never_shown_as_an_estimate():
    data, growth = table(cases=noisy(STEADY)), max(np.roots([12, 7, -0.5]))
    exact, unsure = (
        epigui.fit(data, know=KNOWN | {"infectious": (4, sd)}, constant=True) for sd in (0, 1.2)
    )
    added = np.sqrt(unsure.derived["R0"].se ** 2 - exact.derived["R0"].se ** 2)
    assert added == pytest.approx((1 + 3 * growth) * growth * 1.2, rel=0.25)
    assert "infectious" in unsure.guided.assumed and "infectious" not in unsure.estimates


def test_a_lockdown_is_dated_by_infection_and_is_not_put_down_to_immunity():
    data = table(cases=noisy(counted(LOCKDOWN)))
    result = epigui.fit(data, know=KNOWN | {"rho": (0.25, 0.2)})
    (crossing,), path = result.guided.crossings, result.paths[0]
    assert crossing.is_fall and abs(crossing.time - data.times[40]) <= 3
    assert path.times.tolist() == data.times.tolist()
    assert np.abs(path.mean - LOCKDOWN_R).mean() < 0.09
    assert holds(result.guided.implied["infections"], LOCKDOWN.sum())
    assert result.guided.implied["infected_share"].upper < 0.01
    late = epigui.fit(data, know=KNOWN | {"delay.cases": (0, 0), "spread.cases": 0})
    assert late.guided.crossings[0].time - data.times[40] > 6


def test_a_closed_outbreak_tells_the_share_reported():
    infections = infections_of(np.full(110, 1.8), 300_000)
    known = {name: value for name, value in KNOWN.items() if name != "rho"}
    result = epigui.fit(table(300_000, cases=noisy(counted(infections))), know=known)
    assert holds(result.estimates["rho"], 0.25) and holds(result.derived["R0"], 1.8)
    assert result.guided.implied["infected_share"].value == pytest.approx(0.73, abs=0.05)


def test_deaths_are_a_delayed_share_and_weekdays_a_pattern():
    pattern = np.array([1.3, 1.2, 1.1, 1.0, 1.0, 0.8, 0.6])
    cases = noisy(counted(LOCKDOWN) * np.resize(pattern, 100))
    data = table(cases=cases, deaths=noisy(counted(LOCKDOWN, 0.02, 20, 7)))
    result = epigui.fit(data, know=KNOWN | {"delay.deaths": (20, 2), "spread.deaths": 7})
    assert result.guided.implied["fatality"].value == pytest.approx(0.02, rel=0.08)
    assert np.array(result.guided.weekdays["cases"]) == pytest.approx(pattern, abs=0.1)
    assert epigui.fit(data, know=KNOWN).guided.implied["fatality"].value is None


def test_fatality_is_the_average_over_infections_when_it_drifts():
    fatal = LOCKDOWN * np.linspace(0.3, 0.02, len(LOCKDOWN))
    data = table(cases=noisy(counted(LOCKDOWN)), deaths=noisy(counted(fatal, 1.0, 12, 4)))
    result = epigui.fit(data, know=KNOWN | {"delay.deaths": (12, 0), "spread.deaths": 4})
    assert result.guided.implied["fatality"].value == pytest.approx(
        fatal.sum() / LOCKDOWN.sum(), rel=0.05
    )
    assert "drift" in codes(result.notes)


def test_an_assumed_share_reported_cannot_infect_a_whole_town_unremarked():
    cases = noisy(14 * np.exp(0.1 * np.arange(38)))
    result = epigui.fit(table(70_000, cases=cases), disease="covid-19")
    share = result.guided.implied["infected_share"]
    assert share.lower < 0.5 and share.value < 0.9
    assert "depletion" in codes(result.warnings) and holds(result.derived["growth_rate"], 0.1)


def test_weekly_rows_give_r_for_every_day():
    weeks = noisy(STEADY)[:56].reshape(8, 7).sum(axis=1)
    frame = pd.DataFrame({"date": pd.date_range(FIRST, periods=8, freq="7D"), "new cases": weeks})
    result = epigui.fit(epigui.read_data(frame), know=KNOWN)
    assert len(result.paths[0].times) == 56 and holds(result.derived["R0"], 1.5)
    assert "no_population" in codes(result.notes)
    assert result.guided.implied["infected_share"].value is None


def test_batches_and_revisions_are_handled_and_that_can_be_undone():
    cases = noisy(counted(LOCKDOWN))
    cases[54], cases[50:54], cases[70] = cases[50:55].sum(), 0, -200
    handled, raw = (
        epigui.fit(table(cases=cases), know=KNOWN, as_reported=a) for a in (False, True)
    )
    assert [note.code for note in handled.notes].count(
        "handled"
    ) == 2 and handled.verdict.level == "sound"
    assert handled.estimates["k"].value > 50 > raw.estimates["k"].value
    assert "handled" not in codes(raw.notes) and raw.verdict.reasons[-1].remedy == "clean"


def test_the_fit_starts_with_sustained_transmission_but_every_row_has_a_band():
    cases = np.concatenate([[1, 0, 2], np.zeros(30), noisy(STEADY)])
    cases[60] = np.nan
    data = table(cases=cases)
    result = epigui.fit(data, know=KNOWN)
    assert "sustained_start" in codes(result.notes) and holds(result.derived["R0"], 1.5)
    lower, upper = result.curves[0].prediction
    assert len(lower) == len(cases) and lower[60] < STEADY[27] < upper[60] and upper[5] < 4
    assert epigui.fit(data, know=KNOWN, start="2023-03-05").observations == len(cases) - 1


def test_incomplete_last_days_are_no_decline():
    shares = stats.gamma.cdf(np.arange(60)[::-1] + 0.5, (3 / 2) ** 2, scale=4 / 3)
    data = table(cases=noisy(STEADY * shares))
    suspected = epigui.fit(data, know=KNOWN)
    assert [reason.code for reason in suspected.verdict.reasons] == ["incomplete"]
    for result in (suspected, epigui.fit(data, know=KNOWN, incomplete="delay=3,2")):
        assert holds(result.derived["R_now"], 1.5) and result.guided.probability_growing > 0.9
    assert epigui.fit(data, know=KNOWN, incomplete="none").derived["R_now"].value < 1


def test_imported_cases_are_no_local_transmission():
    rng = np.random.default_rng(1)
    imported, local = rng.poisson(300, 50), rng.poisson(100, 50)
    data = table(cases=imported + local, imported=imported)
    assert epigui.fit(data, know=KNOWN).derived["R0"].value == pytest.approx(0.25, abs=0.03)


def test_a_handful_of_cases_is_not_sound():
    cases = np.resize([1.0, 0, 1, 1, 0], 40)
    few, enough = (epigui.fit(table(cases=n * cases), know=KNOWN) for n in (1, 3))
    assert few.verdict.level == "doubtful" and codes(few.warnings) == {"few_cases"}
    assert enough.verdict.level == "sound"


def test_a_burst_of_imports_that_dies_away_gives_no_sound_r_at_the_start():
    decline = noisy(40 * np.exp(-0.05 * np.arange(50)))
    burst = epigui.fit(table(cases=np.concatenate([np.zeros(20), decline])), know=KNOWN)
    assert burst.verdict.level == "doubtful" and "no_take_off" in codes(burst.warnings)
    # The same counts, as the end of a wave whose rise is not in the data.
    tail = epigui.fit(table(cases=decline), know=KNOWN)
    assert tail.verdict.level == "sound" and tail.derived["R0"].upper < 1


def test_a_survey_of_antibodies_gives_the_share_reported():
    share, known = LOCKDOWN[: 40 + 76].sum() / 1e7, KNOWN | {"rho": (0.9, 0)}
    survey = f"{FIRST + pd.Timedelta(days=89):%Y-%m-%d}={round(share * 20_000)}/20000"
    result = epigui.fit(table(1e7, cases=noisy(counted(LOCKDOWN))), know=known, survey=survey)
    assert result.values["rho"] == pytest.approx(0.25, rel=0.05)


def test_hospitals_start_from_their_first_count_and_tell_the_stay():
    model = hospital_model()
    run = epigui.simulate(model, 90, values={"N": 1e6, "I": 4000, "H": 2222, "R": 0, "beta": 0.35})
    data = epigui.observe(run, ["cases", "admissions", "H"], noise="poisson")
    result = epigui.fit(data, model, know={"infectious": (5, 0.5), "rho": 1}, weekdays=False)
    beds = next(curve for curve in result.curves if curve.role == "H")
    assert beds.mean[0] == pytest.approx(data["H"][0], rel=0.05) and data["H"][0] > 1800
    assert result.guided.implied["stay_H"].value == pytest.approx(1 / 0.15, rel=0.03)
    assert holds(result.derived["R0"], 0.35 / 0.2)


@pytest.mark.parametrize(("name", "r0"), [("boarding-school", 3.764), ("eyam", 5.116 / 3.2039)])
def test_the_textbook_outbreaks_stay_right(name, r0):
    result = epigui.fit(epigui.load_example(name), guided=True)
    assert result.verdict.level == "sound"
    assert result.derived["R0"].value == pytest.approx(r0, rel=0.06)


def test_the_sampler_confirms_the_approximation():
    data = table(cases=noisy(counted(LOCKDOWN))[15:75])
    quick = epigui.fit(data, know=KNOWN)
    full = epigui.fit(data, know=KNOWN, method="mcmc", chains=2, draws=200)
    assert full.guided.unknowns > 80 and full.guided.sampled.worst_rhat < 1.1
    assert full.guided.sampled.width_ratio == pytest.approx(1, abs=0.15)
    assert np.abs(full.paths[0].mean / quick.paths[0].mean - 1).mean() < 0.03


def test_what_is_known_reaches_the_kalman_likelihood():
    result = epigui.fit(table(cases=noisy(STEADY)), know=KNOWN, likelihood="kalman", constant=True)
    assert result.likelihood == "kalman" and holds(result.derived["R0"], 1.5)


def test_a_forecast_goes_on_from_the_fit():
    later = counted(infections_of(np.full(74, 1.5)))
    forecast = epigui.forecast(epigui.fit(table(cases=noisy(later[:60])), know=KNOWN), 14)
    lower, *_, median, _, _, upper = forecast.fans[0].quantiles
    assert median == pytest.approx(later[60:], rel=0.12)
    assert (lower < later[60:]).all() and (later[60:] < upper).all()


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"guided": True}, "period_unknown"),
        ({"know": KNOWN, "model": "sir"}, "no_latent_stage"),
        ({"know": KNOWN, "noise": "poisson"}, "wrong_noise"),
        ({"know": KNOWN, "constant": True}, "transmission_changed"),
    ],
)
def test_doubts_are_named(options, code):
    result = epigui.fit(table(cases=noisy(counted(LOCKDOWN), k=30)), **options)
    assert result.verdict.level != "sound" and code in codes(result.warnings)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"disease": "plague"}, "unknown_disease"),
        ({"know": {"delay.case": 5}}, "unknown_choice"),
        ({"know": {"latent": "soon"}}, "bad_knowledge"),
        ({"know": KNOWN, "fixed": {"beta": 0.3}}, "cannot_apply"),
        ({"know": KNOWN, "fixed": {"betta": 0.3}}, "unknown_parameter"),
        ({"know": KNOWN, "fixed": {"N": 100}}, "data_exceed_population"),
        ({"know": KNOWN, "survey": "83 of 775"}, "bad_survey"),
        ({"know": KNOWN, "start": "2023-05-02"}, "too_few_points"),
    ],
)
def test_refusals(options, code):
    with refused(code):
        epigui.fit(table(cases=noisy(STEADY)), **options)


def test_too_long_a_series_is_refused_at_once():
    with refused("too_long", "shorter"):
        epigui.fit(table(cases=noisy(np.full(5000, 50.0))), know=KNOWN)


def test_reasons_are_merged_and_ranked():
    said = [message(code, code) for code in ("few_points", "surprise", "implausible", "poor_fit")]
    verdict = verdict_of(said)
    assert verdict.level == "unusable"
    assert [r.text for r in verdict.reasons] == ["implausible", "poor_fit surprise", "few_points"]
    assert verdict_of(said[:2]).level == "doubtful" and verdict_of([]).level == "sound"


def test_an_unusable_fit_has_no_headline_number():
    sound = epigui.fit(table(cases=noisy(STEADY)), know=KNOWN)
    by_immunity = epigui.fit(
        table(cases=noisy(counted(LOCKDOWN))), fixed={"gamma": 0.14}, free=["I", "rho"]
    )
    assert by_immunity.verdict.reasons[0].code == "implausible_share"
    for result in (replace(sound, warnings=by_immunity.warnings), by_immunity):
        headline = epigui.as_text(result).split("\n\n")[1]
        assert "unusable" in headline and not any(map(str.isdigit, headline))
    assert "R was 1.5" in epigui.as_text(sound)
