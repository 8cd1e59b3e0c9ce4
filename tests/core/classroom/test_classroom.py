"""Each lesson's answer is checked against what its pages really compute."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma as gamma_distribution
from scipy.stats import nbinom

import epigui
from epigui.core.classroom.answers import Settings
from epigui.core.classroom.by_hand import Landscape
from epigui.core.classroom.judging import judge_goal, with_settings
from epigui.core.classroom.lessons import built_in_lessons, load_lesson
from epigui.core.classroom.population import film_of
from epigui.core.drafts.pages import Monitoring
from epigui.core.estimators.spec import FitSpec
from epigui.core.laboratory.priorities import vaccination_orders
from epigui.core.run import run
from tests.support import reference_path, refused


def step(name, number, answer):
    lesson = built_in_lessons()[name]
    given = lesson.content.steps[number - 1]
    assert given.choices[given.answer - 1] == answer
    return lesson.project_at(number - 1)


def simulated(project, **values):
    spec = project.simulating.spec
    return run(replace(spec, values=spec.values | values))


def grows(project, **values):
    return bool((np.diff(simulated(project, **values)["I"]) > 1e-6).any())


def test_the_threshold():
    slowed, isolated = step("threshold", 2, "0.1"), step("threshold", 3, "γ = 0.35")
    assert [grows(slowed, beta=beta) for beta in (0.105, 0.099)] == [True, False]
    assert [grows(isolated, gamma=gamma) for gamma in (0.15, 0.25, 0.35)] == [True, True, False]


def test_flattening():
    project = step("flattening", 1, "It is lower and later")
    eased, alone = simulated(project).summary, project.simulating.pinned.summary
    assert eased.peak < alone.peak / 2 and eased.peak_time > alone.peak_time
    paused = simulated(step("flattening", 2, "Most people are still susceptible"))
    assert paused["S"][80] > 8000 and paused.summary.peak_time > 80


def test_herd_immunity():
    found = simulated(step("herd-immunity", 1, "About 3,300"))
    assert np.interp(found.summary.peak_time, found.times, found["S"]) == pytest.approx(
        3333, abs=10
    )
    assert round(found.summary.final_size / 100) == 94
    assert [grows(step("herd-immunity", 3, "7,000"), R=r) for r in (5000, 7000)] == [True, False]


def test_latency():
    project = step("latency", 1, "R₀ and the final size")
    latent, direct = simulated(project).summary, project.simulating.pinned.summary
    assert (latent.r0, latent.final_size) == pytest.approx((direct.r0, direct.final_size), rel=1e-4)
    assert latent.peak < 0.8 * direct.peak and latent.peak_time > 1.5 * direct.peak_time
    quick = simulated(step("latency", 2, "They approach those of SIR"), alpha=20)
    assert quick.summary.peak == pytest.approx(direct.peak, rel=0.01)


def test_extinction():
    assert simulated(step("extinction", 1, "About a half")).ensemble.extinction == pytest.approx(
        0.5, abs=0.04
    )
    three = simulated(step("extinction", 2, "About an eighth"), I=3)
    assert three.ensemble.extinction == pytest.approx(0.125, abs=0.03)


def test_prior_to_posterior():
    (vague,) = step("posterior", 1, "much narrower").views
    assert vague.estimates["beta"].se < 0.1 and vague.estimates["gamma"].value == pytest.approx(
        0.54, abs=0.01
    )
    (confident,) = step("posterior", 2, "Near 0.3").views
    assert confident.estimates["gamma"].value == pytest.approx(0.3, abs=0.02)


def test_the_naive_forecast():
    scored = epigui.backtest(step("naive", 2, "Above 0.9").open_data, 28, ["naive"])
    training = next(
        a
        for a in scored.accuracies
        if (a.forecaster, a.role, a.part) == ("naive", "cases", "training")
    )
    assert training.r2 > 0.9


def test_reporting_delays():
    late = step("delays", 1, "Their reports have not all arrived")
    truth = -np.diff(reference_path(np.arange(0.5, 51.0, 0.5), 1e6, 20, 0.2, 0.1)["S"][1::2])
    cases = late.open_data["cases"]
    assert len(cases) == 50 and truth[-1] / truth[-8] == pytest.approx(2, abs=0.03)
    assert (np.diff(cases[-6:]) < 0).all() and cases[-1] < 0.02 * truth[-1]
    # The reports still on their way in exponential growth, by the Laplace transform of the delay.
    missing = truth.sum() - cases[1:].sum()
    rate, shape, scale = 0.1, (5 / 3) ** 2, 9 / 5
    waiting = truth[-1] * np.exp(rate / 2) * (1 - (1 + rate * scale) ** -shape) / rate
    assert missing == pytest.approx(waiting, rel=0.08)
    rt = run(Monitoring().spec(step("delays", 2, "Below 1").open_data, None, None)).rt
    assert rt.mean[-20:-10] == pytest.approx(1.5, abs=0.07) and rt.mean[-1] < 0.8
    corrected = step("delays", 3, "They keep rising").open_data["cases"]
    assert len(corrected) == 48 and corrected[-4:] == pytest.approx(truth[43:47], rel=0.15)
    assert gamma_distribution.ppf(0.2, shape, scale=scale) == pytest.approx(2.4, abs=0.1)
    lesson = built_in_lessons()["delays"]
    waited = lesson.project_at(3)
    peaks = waited.simulating.pinned.summary.peak, simulated(waited).summary.peak
    assert peaks == pytest.approx(
        reference_path(np.array([50.0, 57.0]), 1e6, 20, 0.2, 0.1)["I"], rel=1e-4
    )
    assert peaks[1] / peaks[0] == pytest.approx(lesson.content.steps[3].value, abs=0.02)


def by_order(project):
    compared = run(vaccination_orders(project.simulating.spec))
    return [
        {one.name: one.figures[key].value for one in compared.scenarios}
        for key in ("deaths", "infections")
    ]


def test_whom_to_vaccinate_first():
    found = simulated(step("vaccination", 1, "5 to 17"))
    groups, ages = found.summary.groups, found.model.groups
    assert found.summary.r0 == pytest.approx(2.5, abs=1e-4)
    fatalities = [100 * one.deaths / one.final_size for one in groups.values()]
    assert fatalities == pytest.approx([0.1, 0.1, 0.1, 1, 9], rel=0.015)
    assert max(groups, key=lambda age: groups[age].final_size / groups[age].population) == "5-17"
    assert ages.names[ages.matrices.sum(axis=(0, 2)).argmax()] == "5-17"
    assert round(100 * ages.shares[-1]) == 3
    assert groups["65+"].deaths > sum(one.deaths for one in groups.values()) / 2
    deaths, infections = by_order(step("vaccination", 2, "Oldest first"))
    assert min(deaths, key=deaths.get) == "Oldest first"
    assert min(infections, key=infections.get) == "Most contacts first"
    assert deaths["Most contacts first"] / deaths["Oldest first"] == pytest.approx(2, abs=0.05)
    held = step("vaccination", 3, "Most contacts first")
    slow, infections = by_order(held)
    assert simulated(held).summary.r0 == pytest.approx(1.5, abs=1e-4)
    assert min(slow, key=slow.get) == "Most contacts first"
    assert infections["Most contacts first"] < 0.02 * infections["No vaccination"]
    lesson = built_in_lessons()["vaccination"]
    goal, given = lesson.content.steps[3], lesson.simulation_at(3)

    def campaign(start, order):
        return Settings(given.values, (), replace(given.vaccination, start=start, groups=order))

    tried = [campaign(start, order) for order in (ages.names[::-1], ()) for start in (0, 30)]
    assert [judge_goal(goal, given, one).is_right for one in tried] == [True, False, False, False]
    early, late = (run(with_settings(given, one))["D"][-1] for one in tried[:2])
    assert round(late - early, -3) == 9000


def test_the_studys_outbreak_dies_out():
    assert not grows(step("estimators", 1, "It dies out"), E=0)


def test_the_landscape_is_the_likelihood_and_the_optimiser_climbs_it():
    data = step("likelihood", 2, "1.7").open_data
    landscape = Landscape(FitSpec(epigui.load_model("sir"), data, noise="negbin"))
    (beta, gamma), k = (landscape.axes[0][20], landscape.axes[1][9]), landscape.best.values["k"]
    mean = reference_path(np.arange(1.0, 15), 763, 1, beta, gamma)["I"]
    assert landscape.logliks[20, 9] == pytest.approx(
        nbinom.logpmf(data["I"], k, k / (k + mean)).sum(), rel=1e-5
    )
    assert landscape.attempt(beta, gamma).rmse == pytest.approx(
        np.sqrt(np.mean((mean - data["I"]) ** 2)), rel=1e-5
    )
    for corner in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        path = landscape.climb(
            [axis[end] for axis, end in zip(landscape.axes, corner, strict=True)]
        )
        assert (np.diff([attempt.preview.loglik for attempt in path]) > 0).all()
        assert path[-1].point == pytest.approx((1.727, 0.541), abs=2e-3)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("sird", {}),
        ("seirs", {"vaccination": epigui.Vaccination(5)}),
        ("seir-births", {}),
        ("sir", {"method": "gillespie", "runs": 3}),
    ],
)
def test_dots_follow_the_compartments_along_the_arrows(model, settings):
    film = film_of(epigui.simulate(model, 200, values={"N": 5000, "I": 20}, **settings))
    counts = np.array([(film.dots == i).sum(axis=1) for i in range(film.states.shape[1])]).T
    assert np.abs(counts - film.states / film.people_per_dot).max() <= 3
    if model == "sird":  # Nobody leaves R or D.
        assert (film.dots[1:] == film.dots[:-1])[film.dots[:-1] >= 2].all()


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ('simulaton = { model = "sir" }', "unknown_choice", "simulaton"),
        ("simulation = { values = { delta = 1 } }", "unknown_parameter", "Step 1"),
        ('question = "Why?"\nchoices = ["a", "b"]\nanswer = 3', "bad_question", "Step 1"),
        ('page = "report"', "unknown_choice", "simulate"),
        ('simulation = { model = "/models/own.toml" }', "not_beside", "own.toml"),
        ("text = 3", "bad_lesson", "own.lesson"),
    ],
)
def test_a_teachers_mistake_is_named(write, line, code, words):
    with refused(code, words):
        load_lesson(write(f'title = "Mine"\n[[steps]]\ntext = "Look."\n{line}', "own.lesson"))


def test_a_teachers_lesson_uses_the_files_beside_it(write):
    write("day,new cases\n1,3\n2,9\n3,4", "ward.csv")
    text = 'title = "درسي"\r\n[[steps]]\r\ntext = "انظر"\r\npage = "data"\r\nfile = "ward.csv"'
    lesson = load_lesson(write(text.encode("utf-16"), "own.lesson"))
    assert lesson.content.title == "درسي" and lesson.project_at(0).open_data["cases"].tolist() == [
        3,
        9,
        4,
    ]
