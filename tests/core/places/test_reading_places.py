"""Each place is read exactly as it would be alone."""

import numpy as np
import pandas as pd
import pytest

import epigui
from epigui.core.base.equality import same
from epigui.core.data import layout
from epigui.core.data.reader import read
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files, open_tables
from epigui.core.places.naming import chosen_places
from epigui.core.places.reading import read_places
from tests.many_places import EMPTY, TOWNS, three_towns
from tests.support import LINE_LIST, refused

LONG = three_towns()
WIDE = LONG.pivot(index="date", columns="town", values="new cases").reset_index()
ACROSS = LONG.pivot(index="town", columns="date", values="new cases").cumsum(axis=1).reset_index()
DAYS = pd.date_range("2020-03-01", periods=12)
AWKWARD = pd.DataFrame(
    [
        (f"{day:%d/%m/%Y}", name, count)
        for name, days, counts in (
            ("Falling", DAYS, [9, 30, 2, 14, 5, 21, 1, 8, 3, 17, 4, 2]),
            ("Total or not", DAYS, [1, 2, 2, 3, 5, 5, 6, 8, 8, 9, 12, 12]),
            ("Swaziland", DAYS[:6], [4, 1, 6, 2, 7, 3]),
            ("Swaziland, Kingdom", DAYS[6:], [5, 2, 8, 1, 6, 2]),
            ("Spoilt", DAYS, [4, 1, "many", 2, 7, 3, 1, 5, 2, 6, 1, 2]),
            ("60+", DAYS, [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 1]),
        )
        for day, count in zip(days, counts, strict=True)
    ],
    columns=["date", "region", "cases"],
)


def assert_as_alone(source, column, wanted=(), **choices):
    places = read_places(source, DataRequest(**choices), column, wanted)
    for name, outcome in places.outcomes.items():
        try:
            alone = read(source, DataRequest(where={column: name}, **choices))
        except epigui.InputError as error:
            alone = error.message
        assert same(outcome, alone), name
    return places


@pytest.mark.parametrize(("table", "column"), [(LONG, "town"), (ACROSS, "town"), (WIDE, "place")])
def test_every_layout(table, column):
    places = assert_as_alone(open_tables([table]), column, last="2020-04-10")
    assert list(places.outcomes) == [*TOWNS, EMPTY] and set(TOWNS) <= set(places)


@pytest.mark.parametrize("choices", [{}, {"date_order": "dmy"}])
def test_doubts_and_faults_stay_with_their_own_place(choices):
    places = assert_as_alone(open_tables([AWKWARD]), "region", **choices)
    assert "Spoilt" in places.failures and "Falling" in places
    assert "reading" in {finding.code for finding in places["Swaziland"].findings}


def test_a_line_list(write):
    places = assert_as_alone(open_files([write(LINE_LIST)]), "district")
    assert [np.nansum(data["cases"]) for _, data in places.items()] == [13, 7]


def test_the_files_times_are_not_read_again_for_each_place(monkeypatch):
    calls, read_times = [], layout.read_times
    monkeypatch.setattr(layout, "read_times", lambda *given: calls.append(1) or read_times(*given))
    many = pd.concat([LONG.assign(town=LONG["town"] + letter) for letter in "abcde"])
    assert len(epigui.read_data(many, each="town").items()) == 20 and len(calls) < 8


def test_each_has_its_own_population():
    places = epigui.read_data(LONG, each="town", population={"cedar": 123})
    assert [data.population for _, data in places.items()] == [50_000, 200_000, 123, 700]
    with refused("one_population"):
        epigui.read_data(LONG, each="town", population=1000)
    with refused("unknown_choice", "Atlantis"):
        epigui.read_data(LONG, each="town", population={"Atlantis": 5})


def test_which_places_are_meant():
    known = ["0-59", "60+", "Côte d'Ivoire"]
    assert chosen_places(known, ["cote d'ivoire+60++Mars", "60+"]) == [known[2], "60+", "Mars"]
    assert chosen_places(known, ["*"]) == chosen_places(known, []) == known
    table = LONG.assign(county=np.where(LONG["town"] < "C", "West", "East"))
    assert list(epigui.read_data(table, each="TOWN", where={"county": "East"})) == ["Cedar", EMPTY]
    assert list(epigui.read_data(LONG, each="2", where={"town": ["Cedar", "Ashby"]})) == [
        "Cedar",
        "Ashby",
    ]
    with refused("unknown_column", "town"):
        epigui.read_data(LONG, each="village")
    with refused("each_time"):
        epigui.read_data(LONG, each="date")


def test_whos_countries(real_data):
    source = open_files([real_data / "who" / "WHO-COVID-19-global-data_daily_subset.csv"])
    places = assert_as_alone(source, "Country", ["Brazil+Iraq+Egypt"])
    assert [round(data.population / 1e6) for _, data in places.items()] == [213, 40, 102]
