"""Made-up numbers in the layouts of real publishers' files, each once misread."""

from pathlib import Path

import numpy as np
import pytest

from epigui import read_data
from epigui.core.data.reader import weigh
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files
from tests.support import codes, refused

CASES = Path(__file__).parent / "cases"
MARCH, WEEK = ("2023-03-01", "2023-03-12", 12), ("2023-03-01", "2023-03-07", 7)
WEEKS_OF_2023, NUMBERED = ("2023-01-08", "2023-03-26", 12), ("1", "12", 12)


def where(column, value):
    return {"where": {column: value}}


def cases_in(column):
    return {"columns": {"cases": column}}


# The file, what the user says, the first and last time with the number of rows, the sums, and
# the findings other than that of the last days.
READ = [
    ("counts-taken-as-line-list", where("Altersgruppe", "*"), MARCH, 924, ""),
    (
        "counts-as-line-list-column-refused",
        cases_in("Faelle_neu") | where("Altersgruppe", "60+"),
        MARCH,
        462,
        "",
    ),
    ("two-group-columns-as-line-list", where("district", "*"), MARCH, 1540, "guess"),
    ("line-list-split-by-outcome", {}, WEEK, 20, ""),
    ("line-list-loses-rows", cases_in("onset"), WEEK, 20, ""),
    ("test-list-counts-negatives", {}, WEEK, 8, ""),
    ("test-list-counts-negatives", cases_in("Positif"), WEEK, 8, ""),
    ("total-with-revisions-read-as-new", {}, ("2023-03-01", "2023-03-24", 24), 21, "revision"),
    (
        "deaths-total-beside-totals",
        {},
        ("2023-03-01", "2023-03-16", 16),
        {"cases": 825, "deaths": 55},
        "kind revision",
    ),
    ("recovered-drops-to-zero", {}, WEEK, {"cases": 600, "recovered": 200}, "dropped"),
    ("three-levels-added-up", where("country", "Norland"), MARCH, 924, ""),
    ("renamed-place-counted-twice", where("Governorate", "*"), MARCH, 1078, ""),
    ("renamed-place-counted-twice", where("Governorate", "Al-Rawda"), MARCH, 616, ""),
    ("thousands-comma-read-as-decimal", where("Governorate", "*"), MARCH, 4552, ""),
    ("week-ranges-index-as-days", {}, WEEKS_OF_2023, 154, ""),
    ("biweek-as-days", {}, ("14", "168", 12), 154, ""),
    ("start-and-end-columns-ignored", {}, ("2019-08-10", "2023-09-30", 9), 1882, "gap"),
    ("unknown-lone-header-as-cases", {}, MARCH, 1945, "guess"),
    ("day-of-month-named-date", {}, ("2023-03-01", "2023-04-30", 61), {"deaths": 85}, ""),
    ("line-list-mistyped-year", {}, ("2013-03-04", "2023-03-07", 3656), 20, "stray"),
    ("line-list-mistyped-year", {"clean": "stray=drop"}, WEEK, 19, ""),
    ("line-list-nk-date", {}, WEEK, 18, ""),
    ("weekofyear", {}, ("2022-03-13", "2022-05-29", 12), 154, ""),
    ("numeric-district-code", where("district", "3"), ("2022-03-13", "2022-05-29", 12), 462, ""),
    ("multi-line-notes", {}, MARCH, {"cases": 154, "deaths": 10}, ""),
    ("weeks-across-with-total", where("Município", "Beta"), NUMBERED, 308, ""),
    ("weeks-across-with-total", where("Município", "Gama"), NUMBERED, 0, ""),
    ("date-ranges-across", where("Zone", "Birch"), ("2023-03-11", "2023-05-27", 12), 308, ""),
    ("hxl-tags-join-headers", where("State", "Nile"), MARCH, 154, ""),
    ("shift-jis", cases_in("大阪府"), NUMBERED, 308, ""),
    ("malaria-facility-rows", {"clean": "duplicates=add"}, MARCH, 50, None),
    (
        "daily-and-cumulative-rows-added",
        where("City", "Ash"),
        MARCH,
        {"cases": 1540, "recovered": 770, "deaths": 154},
        "",
    ),
    ("tycho-fatalities-flag", {}, ("1950-01-07", "1950-03-25", 12), 154, ""),
    ("merged-place-cells", where("Governorate", "South"), MARCH, 462, ""),
    ("merged-places-header", where("place", "South"), MARCH, {"cases": 462, "deaths": 47}, ""),
    ("hijri-read-as-gregorian", {}, ("2020-03-19", "2020-03-30", 12), 154, ""),
    ("years-across", cases_in("2022"), NUMBERED, 308, ""),
    ("years-across", {}, ("2021-01-10", "2023-03-26", 36), 924, "guess gap"),
    ("year-to-date-totals", {}, ("2022-01-09", "2023-12-31", 104), 1294, None),
    ("fluview-weeks-as-iso", {}, ("2015-11-28", "2016-02-13", 12), 154, ""),
    ("sdate-edate", {}, WEEKS_OF_2023, 154, ""),
    (
        "line-list-no-trailing-zeros",
        {"last": "2023-03-20"},
        ("2023-03-01", "2023-03-20", 20),
        20,
        "",
    ),
    (
        "abandoned-total-column-preferred",
        {},
        ("2023-03-01", "2023-03-20", 20),
        {"cases": 699, "deaths": 68},
        "",
    ),
    ("stata-day-format", {}, ("2020-03-01", "2020-03-12", 12), 277, ""),
    ("stata-weeks", {}, ("2020-01-07", "2020-03-24", 12), 277, ""),
    ("stata-months", {}, ("2020-01-31", "2020-12-31", 12), 277, ""),
    ("stata-clock", {}, ("2020-03-01", "2020-03-12", 12), 277, ""),
    ("spss-weeks", {}, ("2020-03-03", "2020-05-19", 12), 277, ""),
    ("stata-arabic-code-page", where("region", "البصرة"), ("0", "11", 12), 277, ""),
    ("stray-cell", cases_in("cases:new"), ("0", "8", 9), 36, ""),
    ("serials-1904", {}, ("2020-03-01", "2020-03-12", 12), 277, ""),
]


def path(name):
    return next(CASES.glob(f"{name}.*"))


@pytest.mark.parametrize(
    ("name", "said", "extent", "sums", "findings"), READ, ids=[r[0] for r in READ]
)
def test_each_is_read_right(name, said, extent, sums, findings):
    data = read_data(path(name), **said)
    assert (*map(data.time_text, data.times[[0, -1]]), len(data.times)) == extent
    sums = sums if isinstance(sums, dict) else {"cases": sums}
    assert {role: np.nansum(data[role]) for role in data.roles} == sums
    if findings is None:
        assert np.nanmin(data["cases"]) >= 0
    else:
        assert codes(data.findings) - {"incomplete"} == set(findings.split())


def test_no_file_is_left_out():
    assert {file.stem for file in CASES.iterdir()} == {name for name, *_ in READ}


@pytest.mark.parametrize(
    ("name", "code", "cause", "sums"),
    [
        ("counts-taken-as-line-list", "several_places", "Altersgruppe", [924, 154, 308, 462, 924]),
        ("two-group-columns-as-line-list", "several_places", "district", [1078, 462, 1540]),
        (
            "numeric-district-code",
            "several_places",
            "“district”. Choose one of: 3, 15",
            [462, 2310, 2772],
        ),
        ("malaria-facility-rows", "which_rows", "several rows", [50, 0]),
        ("merged-places-header", "several_columns", "North, South", [154, 462, 616]),
    ],
)
def test_the_others_are_asked_about_with_each_answers_total(name, code, cause, sums):
    with refused(code, cause):
        read_data(path(name))
    candidates = weigh(open_files([path(name)]), DataRequest()).candidates
    assert [candidate.data["cases"].sum() for candidate in candidates] == sums


def test_what_sums_do_not_show():
    assert read_data(path("line-list-split-by-outcome"))["cases"].tolist() == [1, 2, 3, 5, 4, 3, 2]
    periods = read_data(path("start-and-end-columns-ignored"))
    assert (periods.times - periods.get("cases").starts).tolist() == [7] * 6 + [31, 31, 30]
    stray = read_data(path("line-list-mistyped-year")).findings[0]
    assert "2013-03-04 (row 10) is far from the other 19" in stray.message.text
    notes = {note.code: note.text for note in read_data(path("line-list-nk-date")).notes}
    assert "2 have no date" in notes["line_list"] and "2023-03-07" in notes["list_ends"]
    assert (
        read_data(path("weeks-across-with-total"), where={"Município": "Beta"}).time_unit == "week"
    )
    assert read_data(path("abandoned-total-column-preferred")).get("deaths").column == "deaths"
