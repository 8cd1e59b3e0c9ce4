"""Publishers' files, unedited, against the check values recorded with them."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from epigui import describe, fit, read_data
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import to_day
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, ColumnChoice, DataRequest
from epigui.core.data.source import open_files
from epigui.core.data.survey import survey
from tests.support import codes

JHU, WHO, WEEKLY = "jhu/*", "who/*daily*", "who/*weekly*"


@pytest.fixture(scope="module")
def opened(real_data):
    @cache
    def source(pattern):
        return open_files(sorted(real_data.glob(pattern)))

    def dataset(pattern, place=None, **choices):
        where = {survey(source(pattern), DataRequest()).place_column: place} if place else {}
        return read(source(pattern), DataRequest(where=where, **choices))

    dataset.source = source
    return dataset


def on(data, values, day):
    return values[data.times == to_day(date.fromisoformat(day))].item()


def times(data, code, role):
    return [
        data.time_text(t)
        for f in data.findings
        if (f.code, f.role) == (code, role)
        for t in f.times
    ]


@pytest.mark.parametrize(
    ("pattern", "place", "last", "totals"),
    [
        ("iraq/daily*", None, None, {"cases": 485_112}),
        ("classic/ebola*", None, None, {"cases": 292, "deaths": 236}),
        ("classic/flu2009_inc*", None, None, {"cases": 129}),
        ("classic/boarding*", None, None, {"I": 1559}),
        ("linelist/*", None, None, {"cases": 11_903}),
        (JHU, "Egypt", "2020-06-30", {"cases": 68_311, "recovered": 18_460, "deaths": 2_953}),
        (JHU, "Iraq", "2020-06-30", {"cases": 49_109, "recovered": 24_760, "deaths": 1_943}),
        (JHU, "Egypt", None, {"cases": 515_759, "deaths": 24_812}),
        (JHU, "Iraq", None, {"cases": 2_465_545, "deaths": 25_375}),
        ("national/ecdc*.csv", "Egypt", None, {"cases": 3_659}),
        ("national/ecdc*.csv", "Iraq", None, {"cases": 1_677}),
        ("national/*.xlsx", "Egypt", "2020-06-30", {"cases": 66_754}),
        ("national/*.xlsx", "Iraq", "2020-06-30", {"cases": 47_151}),
        ("owid/owid*", "Egypt", "2020-06-30", {"cases": 68_311}),
        ("owid/owid*", "Iraq", "2020-06-30", {"cases": 49_109}),
        ("owid/total*", "Egypt", "2020-06-30", {"cases": 66_754}),
        ("owid/total*", "Egypt", "2023-04-30", {"cases": 516_023}),
        (WHO, "Egypt", "2020-06-30", {"cases": 66_754, "deaths": 2_872}),
        (WHO, "Iraq", "2023-04-30", {"cases": 2_465_545, "deaths": 25_375}),
        ("who/*.zip", "Egypt", "2023-04-30", {"cases": 516_023, "deaths": 24_830}),
    ],
)
def test_totals(opened, pattern, place, last, totals):
    data = opened(pattern, place, last=last)
    assert {role: np.nansum(data[role]) for role in totals} == totals


def test_italy(opened):
    data = opened("national/dpc*")
    totals = [
        on(data, data.running_total(r), "2020-06-30") for r in ("cases", "recovered", "deaths")
    ]
    assert totals == [240_578, 190_248, 34_767]
    assert on(data, data["I"], "2020-06-30") == 15_563
    assert on(data, data["cases"], "2020-06-19") == -148
    assert times(data, "revision", "cases") == ["2020-06-19"]


def test_weekly_rows_under_a_daily_files_header(opened):
    egypt, iraq = opened(WEEKLY, "Egypt"), opened(WEEKLY, "Iraq")
    assert (egypt.interval, len(egypt.times)) == (7, 216)
    assert on(egypt, egypt["cases"], "2022-02-06") == np.nanmax(egypt["cases"]) == 15_872
    assert on(iraq, iraq["cases"], "2021-08-01") == 83_098
    assert np.isnan(egypt["cases"][0])


def test_eyam_and_a_line_list_by_another_date(opened):
    eyam = opened("classic/eyam*")
    assert (eyam["S"][[0, -1]].tolist(), eyam["I"].max(), eyam["R"][-1]) == ([254, 83], 29, 178)
    onsets = opened("linelist/*")
    assert [onsets.time_text(t) for t in onsets.times[[0, -1]]] == ["2014-05-18", "2015-09-12"]
    request = DataRequest(time="date_of_sample", where={"status": "confirmed"})
    confirmed = read(opened.source("linelist/*"), request)
    assert (confirmed["cases"].sum(), confirmed.time_text(confirmed.times[0])) == (
        8_358,
        "2014-05-23",
    )


def test_populations_provinces_and_namibia(opened):
    assert opened(JHU, "Iraq").population == 40_222_503
    assert opened("owid/owid*", "Egypt").population == 102_334_403
    assert opened("owid/owid*", "Egypt").roles == ("cases", "deaths")
    assert "parts_added" in [note.code for note in opened(JHU, "China").notes]
    by_code = read(opened.source(WHO), DataRequest(where={"Country_code": "NA"}))
    assert by_code["cases"].tolist() == opened(WHO, "Namibia")["cases"].tolist()
    assert len(opened(WHO, "Cote d'Ivoire").times) == 1252


def test_even_erratic_jhu_places_are_read_as_running_totals(opened):
    for role in ("confirmed", "recovered", "deaths"):
        source = opened.source(f"jhu/*{role}*")
        table = source.tables[0]
        for place in (
            "US",
            "France",
            "Diamond Princess",
            "MS Zaandam",
            "Holy See",
            "Serbia",
            "Belgium",
            "Korea, North",
        ):
            data = read(source, DataRequest(where={table.headers[1]: place}))
            assert data.series[0].kind == "total", (role, place)


def test_known_quirks_are_found(opened):
    jhu = opened(JHU, "Egypt")
    assert times(jhu, "dropped", "recovered")[0] == "2021-08-05"
    assert times(jhu, "revision", "recovered") == ["2020-03-15"]
    assert times(opened(WHO, "Egypt"), "dumps", "cases")[:2] == ["2022-03-19", "2022-03-26"]
    assert times(opened("iraq/daily*"), "outlier", "cases") == ["2020-11-04"]
    assert times(opened("national/*.xlsx", "Egypt"), "gap", "cases") == ["2020-03-06", "2020-03-09"]
    assert (
        np.isnan(
            opened("classic/ebola*", steps=(CleaningStep("missing", "unreported"),))["cases"]
        ).sum()
        == 53
    )


def test_active_cases_end_where_recoveries_do(opened):
    data = with_active(opened(JHU, "Egypt"))
    assert on(data, data["I"], "2020-07-22") == np.nanmax(data["I"][:300]) == 55_230
    assert np.isnan(on(data, data["I"], "2021-08-05"))
    alone = opened(JHU, "Egypt", columns=(ColumnChoice("I", "active"),), first="2020-07-22")
    assert (alone.roles, alone["I"][0]) == (("I",), 55_230)


def test_egypts_fourth_wave(opened):
    starts = ["2020-02-14", "2020-11-22", "2021-04-01", "2021-10-01"]
    wave = (
        describe(opened(WHO, "Egypt", last="2023-04-29"), waves=starts).waves[3].summaries["cases"]
    )
    assert (wave.rows, wave.sum, wave.median, wave.max) == (576, 212_240, 0, 5_516)
    assert (wave.mean, wave.sd) == pytest.approx((368.47, 673.73), abs=0.005)


@pytest.mark.parametrize("country", ["Italy", "Germany"])
def test_a_search_that_ends_on_a_bound_gives_a_flagged_result(real_data, country):
    files = sorted((real_data / "jhu").glob("*.csv"))
    result = fit(read_data(*files, where={"Country/Region": country}, last="2020-06-30"), "seir")
    assert "at_bound" in codes(result.warnings)
