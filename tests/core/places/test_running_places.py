"""Each place's result is that of its single run, wherever it was computed."""

import multiprocessing
from dataclasses import replace

import pytest

import epigui
from epigui.core.base import pools
from epigui.core.base.progress import Cancelled, Progress
from epigui.core.batch import single
from epigui.core.places.spec import FitAndForecastSpec, PlacesSpec
from epigui.core.run import run
from epigui.report.results.places_words import shared_warnings
from tests.many_places import EMPTY, TOWNS, three_towns
from tests.projects import leaves
from tests.support import PATIENCE, refused

ANALYSES = {
    "guided": lambda data, **more: epigui.fit(data, disease="influenza", constant=True, **more),
    "fit": lambda data, **more: epigui.fit(data, fixed={"gamma": 0.2}, free=iter(["I"]), **more),
    "rates": lambda data, **more: epigui.monitor(data, infectious_period=5, **more),
    "rt": lambda data, **more: epigui.estimate_rt(data, 5, 3, **more),
    "forecast": lambda data, **more: epigui.forecast(data, 7, "trend", **more),
    "backtest": lambda data, **more: epigui.backtest(data, 3, "trend", **more),
}


@pytest.fixture(scope="module")
def towns():
    return epigui.read_data(three_towns(), each="town")


@pytest.fixture(scope="module")
def alone():
    data = {town: epigui.read_data(three_towns(), where={"town": town}) for town in TOWNS}
    return {(kind, town): one(data[town]) for kind, one in ANALYSES.items() for town in TOWNS}


@pytest.mark.parametrize("kind", ANALYSES)
def test_each_result_is_its_single_runs(towns, alone, kind):
    result = ANALYSES[kind](towns, workers=1)
    assert list(result.outcomes) == [*TOWNS, EMPTY]
    for town in TOWNS:
        assert leaves(result[town]) == leaves(alone[kind, town])


@pytest.mark.parametrize("count", [2, 3])
def test_so_it_is_with_any_number_of_workers(alone, towns, count):
    expected = {f"{kind} {town}": result for (kind, town), result in alone.items()}
    specs = {name: result.spec for name, result in expected.items()}
    fit, forecast = alone["fit", "Cedar"], epigui.forecast(alone["fit", "Cedar"], 5)
    specs["onward"] = FitAndForecastSpec(fit.spec, replace(forecast.spec, fit=None))
    specs[EMPTY] = replace(fit.spec, data=towns[EMPTY])
    result = run(PlacesSpec("town", specs, workers=count))
    assert leaves(dict(result.items())) == leaves(expected | {"onward": forecast})
    with pytest.raises(epigui.EpiGUIError) as caught:
        run(specs[EMPTY])
    assert result.failures == {EMPTY: caught.value.message}


def test_and_on_a_dask_cluster(towns, alone, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(pools, "_CONNECTING", PATIENCE)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **local) as cluster:
        result = ANALYSES["rt"](towns, scheduler=cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 4
    assert all(leaves(result[town]) == leaves(alone["rt", town]) for town in TOWNS)
    assert result.spec.scheduler is None


def test_an_unexpected_error_in_one_place_stops_nothing(towns, monkeypatch):
    def faulty(spec, progress):
        return 1 / 0 if spec.data.name == "Ashby" else run(spec, progress)

    monkeypatch.setattr(single, "run", faulty)
    result = ANALYSES["rt"](towns)
    assert list(result.failures) == ["Ashby"] and len(result.items()) == 3
    with refused("unexpected", "ZeroDivisionError"):
        result["Ashby"]


def test_settings_that_suit_no_place_are_an_error(towns):
    with refused("too_short", "No place gave a result", "Ashby"):
        epigui.estimate_rt(towns, 5, 3, window=400)
    with refused("bad_workers"):
        epigui.estimate_rt(towns, 5, 3, workers=0)
    with refused("usage"):
        epigui.estimate_rt(towns["Ashby"], 5, 3, workers=2)


def test_one_places_facts_are_not_given_to_all(towns):
    with refused("one_population"):
        epigui.fit(towns, fixed={"N": 1e5})
    with refused("one_survey"):
        epigui.fit(towns, disease="influenza", survey="2020-04-01=5/100")
    unknown = epigui.read_data(three_towns().drop(columns="population"), each="town")
    result = epigui.monitor(unknown, population=1e6, infectious_period=5)
    assert "the same population, 1,000,000" in next(shared_warnings(result)).text


@pytest.mark.parametrize("count", [1, 2])
def test_cancel_leaves_no_worker(alone, count):
    class Impatient(Progress):
        def update(self, fraction, preview=None):
            if fraction > 0 or set(multiprocessing.active_children()) - set(before):
                raise Cancelled

    before = multiprocessing.active_children()
    specs = {town: alone["rt", town].spec for town in TOWNS}
    with pytest.raises(Cancelled):
        run(PlacesSpec("town", specs, workers=count), Impatient())
    assert set(multiprocessing.active_children()) <= set(before)


def test_a_forecast_goes_on_from_each_fit(towns, alone):
    result = epigui.forecast(ANALYSES["fit"](towns), 5)
    assert leaves(result["Ashby"]) == leaves(epigui.forecast(alone["fit", "Ashby"], 5))
    assert list(result.failures) == [EMPTY]


def test_a_result_that_is_kept_alone_and_in_a_comparison_is_saved(alone, tmp_path):
    results = {"fit": alone["fit", "Ashby"], "rt": alone["rt", "Cedar"]}
    results["both"] = epigui.compare_outbreaks(results)
    epigui.save_project(results, tmp_path / "all.epigui")
    opened = epigui.open_project(tmp_path / "all.epigui")
    assert leaves(opened) == leaves(results) and opened["both"]["fit"] is opened["fit"]
    assert leaves(epigui.run_again(opened["both"])) == leaves(results["both"])
