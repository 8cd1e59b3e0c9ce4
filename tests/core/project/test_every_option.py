"""Whatever can be computed can be saved. Seeded analyses use every option of every spec."""

import dataclasses
import json
import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.base.equality import same
from epigui.core.base.messages import message
from epigui.core.data.remedies import window
from epigui.core.description.spec import DescriptionSpec
from epigui.core.diseases.knowledge import Known
from epigui.core.diseases.library import load_disease
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import ChainRun, ComparisonSpec, FitSpec, Guidance, Serosurvey
from epigui.core.forecasting.general.peers import growth_across
from epigui.core.forecasting.spec import (
    BacktestSpec,
    Capacity,
    Elsewhere,
    ForecastSettings,
    ForecastSpec,
    Measure,
)
from epigui.core.laboratory import spec as lab
from epigui.core.monitoring.spec import MonitorSpec, RtSpec, SerialInterval
from epigui.core.places.spec import PlacesSpec
from epigui.core.project.formats import FORMAT, spec_as_json, spec_from_json
from epigui.core.project.kinds import kind_of
from epigui.core.replication.spec import ReplicationSpec
from epigui.core.run import _RUNNERS, run
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS, METHODS
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.designs import narrowed, presets
from epigui.core.study.spec import Estimator, StudySpec
from tests.projects import leaves
from tests.support import EXAMPLES, hospital_model

Change, Vaccination = epigui.Change, epigui.Vaccination
# The cluster is never saved, and has tests of its own.
NOT_VARIED = {StudySpec: {"scheduler"}, PlacesSpec: {"scheduler"}}


class Specs:
    """Each method makes one kind of spec."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.school = epigui.load_example("boarding-school")
        self.iraq = epigui.read_data(
            EXAMPLES / "iraq-2020.csv", last="2020-07-01", clean="gap=missing", population=4e7
        )

    def some(self, **options):
        """Each option is given half of the time."""
        return {name: self.pick(values) for name, values in options.items() if self.pick([0, 1])}

    def simulation(self):
        method = self.pick([*METHODS, "ode", "sde"])
        options = self.some(
            values=[{"beta": 0.5, "I": 20}, {"N": 1e4, "S": 9000.5}],
            every=[0.5, 2],
            time_unit=["week", "month"],
            seed=[0, 2**62],
            changes=[
                (Change("beta", (5,), (0.5,), True),),
                (Change("beta", (2, 9), (0.1,)), Change("gamma", (0, 4, 8), (0.1, 0.2, 0.1))),
            ],
            vaccination=[Vaccination(3), Vaccination(0, 0.05, 0.2, 1.0)],
            factors=[{"beta": (0.9, 1.1)}],
            force=[True],
            workers=[1],
            sense=["stratonovich"],
            demographic=[False],
            law=list(DRAW_DISTRIBUTIONS),
            spread=[0.2],
        )
        if method != "discrete":
            options |= self.some(step=[0.05])
        if METHODS[method].is_stochastic:
            options |= self.some(runs=[3])
        if method == "sde":
            options |= self.some(environment=[{"beta": 0.05}])
        return SimulationSpec(
            epigui.load_model("sir"), self.pick([12, 15.5]), method=method, **options
        )

    def analysis(self):
        return lab.AnalysisSpec(self.simulation(), **self.some(efficacy=[0.8]))

    def sweep(self):
        axes = lab.SweepAxis("beta", 0.1, 0.5, 2), lab.SweepAxis("gamma", 0, 0.2, 2)
        return lab.SweepSpec(self.simulation(), axes[: self.pick([1, 2])])

    def scenarios(self):
        first = self.simulation()
        second = replace(self.simulation(), time_unit=first.time_unit)
        return lab.ScenariosSpec({"أ <b>": first, "=2": second}, **self.some(capacity=[10]))

    def synthetic(self):
        options = self.some(
            noise=["poisson", "normal"],
            dispersion=[5],
            rho=[0.5],
            fractions=[{"cases": 0.3}],
            dispersions=[{"cases": 2}],
        )
        if self.pick([0, 1]):
            roles = ("cases", "admissions", "beds")
            return lab.SyntheticSpec(SimulationSpec(hospital_model(), 20), roles, **options)
        return lab.SyntheticSpec(self.simulation(), **options)

    def description(self):
        return DescriptionSpec(self.iraq, **self.some(waves=[(18400.0,)], role=["cases"]))

    def guided(self):
        knowledge = load_disease("covid-19").knowing({"latent": Known(2.0, 0.3)})
        options = self.some(
            is_constant=[True],
            has_weekdays=[False],
            as_reported=[True],
            survey=[Serosurvey(18380.0, 5, 9000)],
            series=[("cases",)],
        )
        data, sampled = window(self.iraq, None, 18385), self.some(method=["mcmc"])
        guidance = Guidance(knowledge, **options)
        return FitSpec(
            epigui.load_model("seir"), data, guidance=guidance, chains=1, draws=20, **sampled
        )

    def fit(self):
        if self.pick([True, False, False, False]):
            return self.guided()
        chains = {
            "method": "mcmc",
            "chains": 2,
            "draws": 20,
            "priors": {"k": Prior("gamma", (2, 1), True)},
        }
        way = self.pick(
            [
                {"noise": "poisson", "changes": {"beta": (2950.0,)}},
                {"method": "ls", "intervals": "profile"},
                {"method": "ls", "intervals": "bootstrap", "replicates": 40},
                {"method": "ekf", "vary": ("beta",)},
                {
                    "likelihood": "particle",
                    "particles": 100,
                    "fixed": {"beta": 1.7, "gamma": 0.5, "k": 5},
                },
                chains,
                chains | {"earlier": (ChainRun(20, 2),)},
                chains | {"lean": True},
            ]
        )
        options = self.some(start=[2941.5], starts=[1, 2], seed=[3], step=[0.05], solver=["euler"])
        if "fixed" not in way:
            options |= self.some(
                free=[("I",)], bounds=[{"gamma": (0.1, None)}], guesses=[{"beta": 2}]
            )
        spec = FitSpec(epigui.load_model("sir"), self.school, **way, **options)
        return replace(spec, resume=run(spec).posterior) if way is chains else spec

    def comparison(self):
        return ComparisonSpec((self.fit(), replace(self.fit(), noise="uniform")))

    def serial(self):
        return self.pick([SerialInterval(4.7, 2.9), SerialInterval(probabilities=(0, 0.5, 0.5))])

    def known(self):
        return self.some(noise=["poisson"], knowledge=[load_disease("covid-19")])

    def rt(self):
        return RtSpec(self.iraq, self.serial(), **self.some(window=[3]), **self.known())

    def monitor(self):
        options = self.some(
            waves=[(18400.0,)],
            population=[1e6],
            efficacy=[0.7],
            average=["ratio", "slope"],
            same_day=[True],
            serial=[self.serial()],
            window=[5],
            seed=[2],
        )
        return MonitorSpec(self.iraq, period=self.pick([7, 10.5]), **options, **self.known())

    def settings(self):
        return ForecastSettings(
            **self.some(
                weekly=[True],
                population=[1e6],
                period=[7],
                design=["own"],
                lags=[3],
                hemisphere=["south"],
                layers=[(4, 2)],
                seed=[2],
            )
        )

    def context(self):
        growth = growth_across(np.arange(1.0, 4)[:, None] * self.iraq["cases"], 7)
        elsewhere = Elsewhere(3, self.iraq.times, {"cases": growth})
        return self.some(knowledge=[load_disease("covid-19")], elsewhere=[elsewhere])

    def forecast(self):
        if self.pick([0, 0, 1]):
            fit = run(FitSpec(epigui.load_model("sir"), self.school))
            last = float(self.school.times[-1])
            measures = Measure(end=last + 1), Measure("vaccination", 0.5, last - 4)
            options = {"measures": measures, "capacity": Capacity("I", 20.0)}
            return ForecastSpec(self.school, 2, "fit", fit=fit, **options)
        options = self.some(origin=[18430.0], threshold=[5]) | self.context()
        name = self.pick(["naive", "trend", "sird", "mlp", "general"])
        return ForecastSpec(
            self.iraq, 2, name, self.settings(), is_checked=name == "naive", **options
        )

    def backtest(self):
        if self.pick([0, 0, 1]):
            fit = FitSpec(epigui.load_model("sir"), self.school)
            return BacktestSpec(self.school, 1, ("fit",), fit=fit)
        options = self.some(waves=[(18400.0,)]) | self.context()
        return BacktestSpec(self.iraq, 1, ("trend",), self.settings(), **options)

    def places(self):
        failure = message("no_counts", "None in {name}.", name="C")
        return PlacesSpec("place", {"A": self.rt(), "B": self.rt(), "C": failure}, workers=1)

    def replication(self):
        knowledge, waves = load_disease("covid-19"), (self.iraq.times[0], self.iraq.times[30])
        return ReplicationSpec("iraq", self.iraq, waves, knowledge, 3, seed=2, workers=1)

    def study(self):
        spec = narrowed(presets()["seir-paper"], ["True"], [self.pick(["poisson", "gamma"])], [12])
        wrong = Estimator(
            "own", "mcmc", "one-step", "normal", False, {"beta": Prior("normal", (1, 1))}, 50
        )
        return replace(
            spec, replicates=1, seed=2, workers=1, estimators=(*spec.estimators[:1], wrong)
        )


KINDS = {
    "simulation": 40,
    "fit": 40,
    "synthetic": 12,
    "monitor": 10,
    "forecast": 14,
    "backtest": 12,
    "comparison": 2,
    "study": 2,
    "places": 3,
    "replication": 1,
}
KINDS |= dict.fromkeys(("analysis", "sweep", "scenarios", "description", "rt"), 6)


def options_used(spec):
    defaults = {
        f.name: f.default_factory() if callable(f.default_factory) else f.default
        for f in dataclasses.fields(spec)
    }
    return {
        name
        for name, default in defaults.items()
        if default is dataclasses.MISSING or not same(getattr(spec, name), default)
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_with_any_options_comes_back_bit_for_bit(kind, tmp_path):
    specs, results, used = Specs(seed=1), {}, defaultdict(set)
    for number in range(KINDS[kind]):
        spec = getattr(specs, kind)()
        results[str(number)] = result = run(spec)
        for part in filter(
            None, (spec, getattr(spec, "settings", None), getattr(spec, "guidance", None))
        ):
            used[type(part)] |= options_used(part)
        if kind != "synthetic":  # As an exported script holds it.
            text = json.dumps(spec_as_json(result), allow_nan=False)
            assert leaves(spec_from_json(kind_of(result), json.loads(text), FORMAT)) == leaves(
                result.spec
            )
    epigui.save_project(results, tmp_path / "all.epigui")
    assert leaves(epigui.open_project(tmp_path / "all.epigui")) == leaves(results)
    for spec_class, names in used.items():
        unused = {field.name for field in dataclasses.fields(spec_class)} - names
        assert unused == NOT_VARIED.get(spec_class, set()), spec_class


def test_every_spec_is_among_them():
    assert {type(getattr(Specs(seed=1), kind)()) for kind in KINDS} == set(_RUNNERS)
