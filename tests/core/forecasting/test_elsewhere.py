"""The growth in a file's other places, against matrices that are made here with pandas."""

import json
import pickle
import runpy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epigui
from epigui.cli.main import main
from epigui.core.base.equality import same
from epigui.core.base.serialise import to_json
from epigui.core.data import grid
from epigui.core.data.cleaning import cleaned, cut
from epigui.core.data.completeness import with_completeness
from epigui.core.data.place_counts import AllPlaces
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, DataRequest
from epigui.core.data.source import open_files
from epigui.core.forecasting.elsewhere import elsewhere_of, has_other_places
from epigui.core.forecasting.general.peers import growth_across
from epigui.core.project.storage import open_project

PLACES = ["Egypt", "Iraq", "Jordan", "Oman", "Sudan"]
DAYS = pd.date_range("2021-03-07", periods=63)
IRAQ = {"country": "Iraq"}


def counts(seed=1, times=DAYS):
    rng, days = np.random.default_rng(seed), np.arange(len(times))
    means = {p: 30 * (i + 1) * np.exp(np.sin(days / 9 + i)) for i, p in enumerate(PLACES)}
    return pd.DataFrame({p: rng.poisson(mean) for p, mean in means.items()}, times.rename("date"))


def long(table, name="new cases", place="country"):
    return table.reset_index().melt("date", var_name=place, value_name=name)


def expected(daily):
    return growth_across(daily.rolling(7).sum().to_numpy(float).T, 7)


def growth(*tables, role="cases", **options):
    return elsewhere_of(epigui.read_data(*tables, **options)).growth[role]


def assert_close(found, wanted):
    np.testing.assert_allclose(found, wanted, atol=1e-9)


def test_new_counts_totals_and_numbers_present():
    new, deaths, ill = counts(), counts(2) // 9, counts(3)
    table = long(new).merge(long(deaths.cumsum(), "total deaths")).merge(long(ill, "active"))
    found = elsewhere_of(epigui.read_data(table.sample(frac=1, random_state=1), where=IRAQ))
    assert found.places == 5 and len(found.times) == len(DAYS)
    assert_close(found.growth["cases"], expected(new))
    assert_close(found.growth["deaths"], expected(deaths.cumsum().diff()))
    assert_close(found.growth["I"], growth_across(ill.rolling(7).mean().to_numpy().T, 7))


def test_weekly_rows_with_codes_blanks_and_the_nation():
    weekly = counts(times=pd.date_range("2023-10-07", periods=30, freq="7D")).astype(float)
    weekly.columns = ["01", "02", "04", "05", "06"]
    weekly.iloc[:3, 0] = weekly.iloc[-1, 2] = np.nan
    table = long(weekly.assign(US=weekly.sum(axis=1) + 500), "value", "location")
    for name in ("02", "US"):
        found = growth(table, where={"location": name})
        assert_close(found, growth_across(weekly.to_numpy().T, 1))


@pytest.mark.parametrize("name", ["World", "Total", "Asia", "High income", "Everywhere"])
def test_aggregates_are_left_out(name):
    table = counts()
    # Under a name that says nothing, it shows by its numbers.
    whole = table.sum(axis=1) * (1 if name == "Everywhere" else 3)
    assert_close(growth(long(table.assign(**{name: whole})), where=IRAQ), expected(table))


def test_places_across_and_dates_across(tmp_path):
    table = counts()
    table.assign(World=3 * table.sum(axis=1)).to_csv(path := tmp_path / "new_cases.csv")
    assert_close(growth(path, where={"place": "Iraq"}), expected(table))
    assert_close(growth(path, columns={"cases": "Iraq"}), expected(table))
    totals = table.cumsum().T.rename_axis("Country").rename(columns=lambda day: f"{day:%m/%d/%y}")
    parts = [(totals.loc[["Oman"]] // 3, "North"), (totals.drop("Oman"), "")]
    parts.append((totals.loc[["Oman"]] - parts[0][0], "South"))
    rows = pd.concat(part.assign(Province=name) for part, name in parts).reset_index()
    rows.set_index("Province").to_csv(path := tmp_path / "confirmed.csv")
    assert_close(growth(path, where={"Country": "Iraq"}), expected(table.cumsum().diff()))


def test_other_conditions_stay_in_force_and_parts_count_once():
    flu, young, old = counts(), counts(2), counts(3)
    pieces = {("flu", "all"): flu, ("rsv", "0-4"): young, ("rsv", "5+"): old}
    pieces["rsv", "all"] = young + old
    table = pd.concat(long(one).assign(disease=d, age=a) for (d, a), one in pieces.items())
    assert_close(growth(table, where=IRAQ | {"disease": "flu"}), expected(flu))
    assert_close(growth(table, where=IRAQ | {"disease": "rsv"}), expected(young + old))
    assert_close(growth(table, where={"age": "0-4", "disease": "rsv"} | IRAQ), expected(young))


def test_districts_of_the_chosen_country_and_a_code_beside_a_name():
    here, there = counts(), counts(2)
    here.columns, there.columns = list("ABCDE"), list("FGHIJ")
    both = {"Iraq": here, "Oman": there}
    table = pd.concat(long(one, place="district").assign(country=c) for c, one in both.items())
    table["district code"] = "D" + table["district"]
    for where in ({"district": "B"}, {"district": "B", "district code": "DB"}):
        assert_close(growth(table, where=IRAQ | where), expected(here))


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("disease", ["flu", "rsv", "mumps", "polio", "zika"]),
        ("target", ["alpha", "beta", "gamma", "delta", "omicron"]),
        ("age group", ["0-4", "5-17", "18-49", "50-64", "65+"]),
    ],
)
def test_diseases_and_ages_are_no_places(header, labels):
    table = counts().set_axis(labels, axis=1)
    for shaped in (long(table, place=header), table.reset_index()):
        data = epigui.read_data(shaped, where={header: labels[1]})
        assert not has_other_places(data) and elsewhere_of(data) is None


def test_it_takes_three_places():
    for number in (2, 3):
        data = epigui.read_data(long(counts().iloc[:, :number]), where=IRAQ)
        assert has_other_places(data) == (elsewhere_of(data) is not None) == (number == 3)
    assert not has_other_places(epigui.load_example("iraq"))


def people(seed=1):
    rows = long(counts(seed) // 10, "n")
    rows = rows.loc[rows.index.repeat(rows["n"])].reset_index(drop=True)
    delays = pd.to_timedelta(np.random.default_rng(seed).poisson(2, len(rows)), "D")
    listed = {"id": rows.index + 1, "onset date": rows["date"], "country": rows["country"]}
    return pd.DataFrame(listed | {"report date": rows["date"] + delays})


def test_a_line_list():
    found = growth(people().drop(columns="report date"), where=IRAQ)
    assert_close(found, expected(counts() // 10))


def as_it_stood(rows):
    onset, weeks = rows["onset date"], {}
    for day in DAYS[6:]:
        is_known = (onset > day - pd.Timedelta(days=7)) & (rows["report date"] <= day)
        weeks[day] = rows[is_known]["country"].value_counts().reindex(PLACES, fill_value=0)
    return growth_across(pd.DataFrame(weeks).reindex(columns=DAYS).to_numpy(float), 7)


def test_with_report_dates_each_week_is_taken_as_it_stood():
    rows = people()
    rows = rows[rows["report date"] <= DAYS[-1]]
    added = rows.groupby(["country", "onset date", "report date"]).size().rename("cases")
    so_far = added.groupby(level=[0, 1]).cumsum()
    for table in (rows, added.reset_index(), so_far.reset_index()):
        found = growth(table, where=IRAQ, reported="report date")
        assert found.shape[1] > 55
        assert_close(found, as_it_stood(rows)[:, : found.shape[1]])


def test_later_rows_and_reports_change_nothing_up_to_the_origin():
    table, origin = counts(), 40
    changed = table.copy()
    changed.iloc[origin + 1 :, [0, 2, 3]] *= 5
    changed.iloc[origin + 5, 0] = -2000  # A revision, which the remedy would spread back.
    for shape in (long, lambda one: long(one.cumsum(), "total cases")):
        first, second = (
            growth(shape(one), where=IRAQ, clean=["revision=spread"]) for one in (table, changed)
        )
        assert np.array_equal(first[:, : origin + 1], second[:, : origin + 1])
        assert not np.array_equal(first[:, origin + 1], second[:, origin + 1])
    rows = people()
    fewer = rows[(rows["report date"] <= DAYS[origin]) | (rows["country"] == "Iraq")]
    first, second = (growth(one, where=IRAQ, reported="report date") for one in (rows, fewer))
    assert np.array_equal(first[:, : origin + 1], second[:, : origin + 1])


def test_the_last_days_are_treated_as_those_of_the_place():
    table = counts()
    data = epigui.read_data(long(table), where=IRAQ)
    shorter = elsewhere_of(with_completeness(data, "5"))
    assert_close(shorter.growth["cases"], expected(table)[:, :-5])
    corrected = with_completeness(data, "delay=3,2")
    shares = corrected.get("cases").shares
    assert shares[-1] < stats.gamma.cdf(4, 2.25, scale=4 / 3)
    wanted = expected(table[: len(shares)].div(shares, axis=0))
    assert_close(elsewhere_of(corrected).growth["cases"], wanted)


def test_it_outlasts_a_window_weeks_a_name_and_pickling():
    table = counts()
    data = epigui.read_data(long(table), where=IRAQ)
    window = cut(data, data.times[20], data.times[50]).about("Mine", 1e6)
    assert_close(elsewhere_of(pickle.loads(pickle.dumps(window))).growth["cases"],
                 expected(table)[:, 20:51])  # fmt: skip
    weekly = table.resample("W-SAT").sum().to_numpy(float).T
    found = elsewhere_of(cleaned(data, [CleaningStep("weeks")]))
    assert_close(found.growth["cases"], growth_across(weekly, 1))
    assert len(to_json(data)) < 10_000 and json.loads(to_json(data))["name"] == "Iraq"


def test_all_places_and_threads_share_one_computation(monkeypatch):
    calls, compute = [], AllPlaces.counts
    monkeypatch.setattr(AllPlaces, "counts", lambda self: calls.append(1) or compute(self))
    places = epigui.read_data(long(counts()), each="country")
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(elsewhere_of, [data for _, data in places.items()]))
    assert len(calls) == 1 and len(found) == 5 and all(same(one, found[0]) for one in found)


def test_a_forecast_goes_on_without_places_that_cannot_be_read(monkeypatch):
    data = epigui.read_data(long(counts()), where=IRAQ)
    monkeypatch.setattr(grid, "MAX_ROWS", 100)
    elsewhere = epigui.forecast(data, 7, "naive").spec.elsewhere
    assert not elsewhere.growth and "limit of 100 rows" in elsewhere.notes[0].text


def test_a_bad_cell_of_another_place_costs_only_its_week():
    table = counts().astype(object)
    table.iloc[30, 0] = "see note"
    wanted = expected(table.apply(pd.to_numeric, errors="coerce"))
    assert_close(growth(long(table), where=IRAQ), wanted)


def test_the_functions_pass_on_places_season_and_disease():
    data = epigui.read_data(long(counts()), where=IRAQ)
    for analyse in (epigui.forecast, epigui.backtest):
        spec = analyse(data, 7, "naive", disease="influenza", hemisphere="south").spec
        assert_close(spec.elsewhere.growth["cases"], expected(counts()))
        assert spec.knowledge and spec.settings.hemisphere == "south"
    assert epigui.forecast(data, 7, "naive", alone=True).spec.elsewhere is None


def test_commands_projects_and_scripts(tmp_path, capsys):
    long(counts()).to_csv(path := tmp_path / "counts.csv", index=False)
    project, script = tmp_path / "all.epigui", tmp_path / "again.py"
    command = ["forecast", "--forecaster=naive", "--horizon=7", f"--project={project}"]
    picked = [str(path), "--where=country=Iraq", "--incomplete=2"]
    assert not main([*command, *picked, "--name=first", f"--script={script}"])
    assert not main([*command, str(project), "--name=reopened"])
    assert not main([*command, str(project), "--name=alone", "--alone", "--hemisphere=none"])
    results = epigui.open_project(project)
    first = results["first"]
    assert_close(first.spec.elsewhere.growth["cases"], expected(counts())[:, :-2])
    assert same(results["reopened"].spec.elsewhere, first.spec.elsewhere)
    assert same(runpy.run_path(str(script))["result"], first)
    assert same(epigui.run_again(first), first)
    alone = results["alone"].spec
    assert alone.elsewhere is None and alone.settings.hemisphere == "none"
    saved = open_project(project).outbreaks.items[0].data
    assert has_other_places(saved) and same(saved, first.spec.data)
    assert elsewhere_of(with_completeness(saved, "none")).growth["cases"].shape[1] == len(DAYS)


def test_jhu_against_pandas(real_data):
    path = real_data / "jhu" / "time_series_covid19_deaths_global.csv"
    totals = pd.read_csv(path).drop(columns=["Province/State", "Lat", "Long"])
    weekly = totals.groupby("Country/Region").sum().T.diff(7).to_numpy(float).T
    data = read(open_files([path]), DataRequest(where={"Country/Region": "Egypt"}))
    assert_close(elsewhere_of(data).growth["deaths"], growth_across(weekly, 7))
