"""The seasons of a place, from what its file says."""

import csv

import pytest

import epigui
from epigui.core.data.countries import country_named
from epigui.core.data.hemispheres import hemisphere_of
from epigui.core.data.reader import read
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files, open_text
from epigui.core.project.codecs import Context
from epigui.core.project.schema.data import DATASET

FIPS = [f"{n:02}" for n in range(1, 30) if n not in (3, 7, 14)]


def long_table(header, labels):
    rows = (
        f"2021-03-{day:02},{label},{(7 * day + 3 * i) % 11 + i}"
        for i, label in enumerate(labels)
        for day in range(1, 15)
    )
    return "\n".join([f"date,{header},new cases", *rows])


def found(text, name="counts.csv", **where):
    return hemisphere_of(read(open_text(text, name), DataRequest(where=where)))


@pytest.mark.parametrize(
    ("header", "labels", "wanted", "expected"),
    [
        ("country", ["Egypt", "Chile", "Kenya"], "Egypt", "north"),
        ("country", ["Egypt", "Chile", "Kenya"], "Chile", "south"),
        ("country", ["Egypt", "Chile", "Kenya"], "Kenya", "none"),
        ("country", ["Egypt", "Chile", "Kenya"], "Egypt+Chile", "north"),
        ("country", ["Egypt", "Chile", "Kenya"], "*", "none"),
        ("country", ["Brazil", "Paraguay"], "Brazil", "none"),
        ("country", ["Brazil", "Paraguay"], "Paraguay", "south"),
        ("location", ["AR", "CO", "ID", "IN", "PA", "CA"], "AR", "south"),
        ("location", ["AR", "CO", "ID", "IN", "TX", "CA"], "AR", "north"),
        ("region", ["Georgia", "Texas"], "Georgia", "north"),
        ("location", FIPS, "01", "north"),
        ("location", ["01", "02", "US"], "02", "north"),
        ("location", [f"{n:02}" for n in range(1, 30)], "01", None),
        ("location", ["01", "02"], "01", None),
        ("uf", ["AC", "AL", "AM", "BA", "MA", "PA", "SP"], "PA", None),
        ("district", ["Hill", "Vale"], "Hill", None),
    ],
)
def test_places_by_name_or_code(header, labels, wanted, expected):
    assert found(long_table(header, labels), **{header: wanted}) == expected


def test_a_latitude_tells_of_a_province_but_not_of_a_country():
    rows = ["Australia,Darwin,-12.5", "Australia,Hobart,-42.9", "Mexico,,23.6", "Atlantis,,31.2"]
    text = long_table("country,province,lat", rows)
    assert found(text, province="Darwin") == "none"
    assert found(text, province="Hobart") == "south"
    assert found(text, country="Mexico") == "none"
    assert found(text, country="Atlantis") == "north"


def test_places_across():
    rows = (f"2021-03-{day:02},{day % 5},{day % 7},{day % 3}" for day in range(1, 15))
    text = "\n".join(["date,Norway,Uruguay,Ghana", *rows])
    places = ("Norway", "Uruguay", "Ghana")
    assert [found(text, "cases.csv", place=name) for name in places] == ["north", "south", "none"]


def test_names_of_files_and_examples():
    text = long_table("note", ["x"])
    assert found(text, "new-zealand.csv") == found(text, "chile_flu.csv") == "south"
    assert found(text, "new_mexico.csv") is None
    assert hemisphere_of(epigui.load_example("iraq")) == "north"


def test_it_outlasts_a_new_name_and_saving():
    source = open_text(long_table("country", ["Egypt", "Chile"]), "counts.csv")
    data = read(source, DataRequest(where={"country": "Chile"})).about("Mine", None)
    assert hemisphere_of(DATASET.read(DATASET.write(data, Context()), Context())) == "south"


def test_countries_follow_the_latitudes_of_jhu(real_data):
    with (real_data / "jhu" / "UID_ISO_FIPS_LookUp_Table.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["Lat"] and not row["Province_State"]]
    for row in rows:
        latitude, country = float(row["Lat"]), country_named(row["Country_Region"])
        if country and abs(abs(latitude) - 23.44) > 2:
            expected = "none" if abs(latitude) < 23.44 else "north" if latitude > 0 else "south"
            assert country.hemisphere == expected, country.name
    source = open_files([real_data / "jhu" / "time_series_covid19_confirmed_global.csv"])
    for header, name, expected in (
        ("Country/Region", "France", "north"),
        ("Country/Region", "Australia", "south"),
        ("Province/State", "Reunion", "none"),
    ):
        assert hemisphere_of(read(source, DataRequest(where={header: name}))) == expected
