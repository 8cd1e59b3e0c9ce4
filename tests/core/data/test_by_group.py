"""Counts that are kept apart by age or district, against pandas."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epigui.core.data.ages import age_groups
from epigui.core.data.by_group import age_breaks_of, counts_by_group, group_column
from epigui.core.data.cleaning import as_of
from epigui.core.data.comparing import same_counts
from epigui.core.data.group_tables import read_groups
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, DataRequest
from epigui.core.data.source import open_files, open_text
from epigui.core.data.survey import survey
from epigui.core.outbreak.privacy import without_unused_columns
from epigui.core.outbreak.reading import Reading
from epigui.core.project.codecs import Context
from epigui.core.project.schema.data import READING
from tests.support import codes, refused

BANDS = ["0-4", "5-9", "10-14", "15-64", "65+"]
DAYS = pd.date_range("2023-03-05", periods=28, name="date")
CASES = pd.DataFrame(np.random.default_rng(1).poisson([12, 20, 30, 70, 25], (28, 5)), DAYS, BANDS)
DEATHS = CASES // 9
GROUPS = age_groups("Iraq", (5, 15, 65))
NAMES = [f"cases[{name}]" for name in GROUPS.names]
EXPECTED = CASES.T.groupby([0, 1, 1, 2, 3]).sum().to_numpy()


def long(cases=CASES, **others):
    columns = {name: table.stack() for name, table in {"cases": cases, **others}.items()}
    return pd.DataFrame(columns).rename_axis(["date", "age_group"]).reset_index()


def source_of(table):
    return open_text(table.to_csv(index="date" not in table), "counts.csv")


def grouped(table, groups=GROUPS, **choices):
    source, request = source_of(table), DataRequest(**choices)
    data = read(source, replace(request, by=group_column(source, request, groups)))
    return data, counts_by_group(data, groups)


def note(data, code):
    return next(one.text for one in data.notes if one.code == code)


ALL = CASES.sum(axis=1)
BY_SEX = [long(CASES // 3).assign(sex="F"), long(CASES - CASES // 3).assign(sex="M")]
FORMS = {
    "long": (long(deaths=DEATHS), {}),
    "shuffled": (long().sample(frac=1, random_state=1), {}),
    "with a total": (long(CASES.assign(**{"All ages": ALL})), {}),
    "with a blank total": (long(CASES.assign(**{"": ALL})), {}),
    "with a subtotal": (long(CASES.assign(**{"0-14": CASES[BANDS[:3]].sum(axis=1)})), {}),
    "by sex too": (pd.concat([*BY_SEX, long().assign(sex="both")]), {"where": {"sex": "*"}}),
    "one country": (
        pd.concat([long().assign(country="Iraq"), long(DEATHS).assign(country="Oman")]),
        {"where": {"country": "Iraq"}},
    ),
    "wide": (CASES, {}),
    "wide with a total": (CASES.assign(Total=ALL, tests=900), {}),
    "wide with totals of both": (CASES.assign(cases=ALL, deaths=DEATHS.sum(axis=1)), {}),
    "wide with roles": (CASES.add_prefix("cases_").join(DEATHS.add_prefix("deaths_")), {}),
    "wide with ages": (CASES.rename(columns=lambda b: f"age_{b.replace('-', '_')}"), {}),
    "wide with places": (
        pd.concat([CASES.assign(region="North"), DEATHS.assign(region="South")]),
        {"where": {"region": "North"}},
    ),
    "dates across": (CASES.T.rename_axis("age", axis=0).rename(columns=lambda d: d.date()), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_groups_and_total(form):
    data, counts = grouped(FORMS[form][0], **FORMS[form][1])
    np.testing.assert_array_equal(data["cases"], ALL)
    np.testing.assert_array_equal([counts[name] for name in NAMES], EXPECTED)
    assert age_breaks_of(data) == (5, 10, 15, 65)
    assert "kept apart" in data.reading and "ungrouped" not in codes(counts.notes)
    assert not counts.parts and counts_by_group(counts, GROUPS) is counts


def test_places_are_not_added_up_unasked():
    with refused("several_places", "country"):
        grouped(FORMS["one country"][0])


def test_a_countrys_provinces_are_added_up_within_it():
    table = long().rename(columns={"age_group": "province"})
    table["province"] = table.province.map(dict(zip(BANDS, "ABCDE", strict=True)))
    table["country"] = np.where(table.province < "C", "Iraq", "Oman")
    data = read(source_of(table), DataRequest(by="country"))
    np.testing.assert_array_equal(data.parts["Oman"][0].values, CASES[BANDS[2:]].sum(axis=1))


def test_a_role_without_groups_stays_a_total():
    _, counts = grouped(FORMS["wide with totals of both"][0])
    assert counts.roles == (*NAMES, "deaths")
    np.testing.assert_array_equal(counts["deaths"], DEATHS.sum(axis=1))


def test_headers_that_look_like_dates():
    table = CASES.set_axis(["<1", "1-4", "5-9", "10-14", "15-19"], axis=1).iloc[:, :4]
    _, counts = grouped(table)
    assert counts.roles == tuple(NAMES[:2])
    np.testing.assert_array_equal(counts["cases[0-4]"], table["<1"] + table["1-4"])


@pytest.mark.parametrize("is_wide", [False, True])
def test_counts_by_single_years(is_wide):
    years = pd.DataFrame(np.random.default_rng(3).poisson(6, (28, 20)), DAYS)
    table = (
        years.add_prefix("age_") if is_wide else long(years).rename(columns={"age_group": "age"})
    )
    data, counts = grouped(table)
    np.testing.assert_array_equal(counts["cases[5-14]"], years.loc[:, 5:14].sum(axis=1))
    assert age_breaks_of(data) is None


def test_running_totals_with_a_hole_in_one_band():
    totals = long(CASES.cumsum() + 500).rename(columns={"cases": "cumulative cases"})
    _, counts = grouped(totals.drop(index=5 * 10 + 1))
    expected = EXPECTED[1].astype(float)
    expected[[0, 10, 11]] = np.nan, np.nan, expected[10] + expected[11]
    np.testing.assert_array_equal(counts["cases[5-14]"], expected)
    assert counts.get("cases[5-14]").starts[11] == counts.times[9]
    assert counts.running_total("cases[5-14]")[-1] == EXPECTED[1].sum() + 1000


def test_an_absent_row_is_zero_only_among_small_counts_of_a_table_without_zeros():
    table = long(CASES.assign(**{"0-4": np.arange(28) % 3}))
    data, counts = grouped(table[table.cases > 0].drop(index=5 * 10 + 3))
    np.testing.assert_array_equal(counts["cases[0-4]"], np.arange(28) % 3)
    assert np.flatnonzero(np.isnan(counts["cases[15-64]"])).tolist() == [10]
    assert "omitted_zeros" in codes(data.notes)
    assert np.isnan(grouped(table.drop(index=5))[1]["cases[0-4]"][1])


def test_those_of_no_group_are_counted_in_a_note():
    _, counts = grouped(long(CASES.assign(unknown=2, Total=ALL + 3)))
    assert f"84 ({8400 / (ALL.sum() + 84):.3g}%)" in note(counts, "ungrouped")
    _, counts = grouped(long(CASES.drop(columns="5-9")))
    assert "5-14" in note(counts, "partly_covered")


def test_a_band_is_never_split():
    with refused("straddling_band", "“15-64”", "5, 10, 15, 65"):
        grouped(long(), age_groups("Iraq", (5, 18)))


def test_codes_are_not_taken_for_ages():
    source = source_of(long(CASES.set_axis([1, 2, 3, 4, 5], axis=1)))
    assert group_column(source, DataRequest(), GROUPS) is None
    data = read(source, DataRequest(by="age_group"))
    assert age_breaks_of(data) is None
    with refused("no_group_matches"):
        counts_by_group(data, GROUPS)


def test_districts_are_matched_by_spelling():
    text = "group,population,Al Kut,Érbil\nAl Kut,9,1,1\nÉrbil,9,1,1"
    districts = read_groups(pd.read_csv(io.StringIO(text)))
    table = CASES.iloc[:, :3].set_axis(["al-kut", "ERBIL", "Basra"], axis=1)
    for form in (table, long(table).rename(columns={"age_group": "district"})):
        _, counts = grouped(form, districts)
        assert counts.roles == ("cases[Al Kut]", "cases[Érbil]")
        np.testing.assert_array_equal(counts["cases[Érbil]"], table.ERBIL)
        assert f"{table.Basra.sum()} (" in note(counts, "ungrouped")


def test_windows_weeks_and_saving():
    choices = {"first": "2023-03-12", "steps": (CleaningStep("weeks"),)}
    data, counts = grouped(long(), **choices)
    weekly = EXPECTED[:, 7:].reshape(4, 3, 7).sum(axis=2)
    np.testing.assert_array_equal([counts[name] for name in NAMES], weekly)
    assert counts.running_total(NAMES[0])[-1] == EXPECTED[0].sum()
    earlier = counts_by_group(as_of(data.about("other", 5e6), data.times[1]), GROUPS)
    np.testing.assert_array_equal(earlier[NAMES[1]], weekly[1, :2])
    reading = Reading(source_of(long()), DataRequest(by="age_group", **choices), data)
    again = READING.read(READING.write(reading, Context()), Context())
    assert again.request == reading.request and again.data.reading == data.reading
    assert same_counts(again.data, data) and not same_counts(replace(data, parts={}), data)


@pytest.mark.parametrize("step", ["dumps=pool", "dumps=spread", "revision=spread"])
def test_remedies_keep_each_groups_total(step):
    cases = CASES.copy()
    if step.startswith("dumps"):
        cases.iloc[12], cases.iloc[10:12] = cases.iloc[10:13].sum(), 0
    else:
        cases.iloc[12, 0] = -6  # The total still rises.
    assert step.split("=")[0] in codes(grouped(long(cases))[1].findings)
    data, counts = grouped(long(cases), steps=(CleaningStep.parse(step),))
    first = counts.get(NAMES[0])
    assert np.nansum(first.values) == cases["0-4"].sum() and np.nanmin(first.values[:12]) > 0
    assert np.nanmin(first.values) >= 0
    np.testing.assert_array_equal(first.starts, data.get("cases").starts)


def test_a_list_keeps_its_ages_and_nothing_else():
    rng = np.random.default_rng(2)
    people = pd.DataFrame({"id": range(300), "date": rng.choice(DAYS, 300)})
    people["name"] = [f"person {chr(97 + i % 26)}{chr(97 + i // 26)}" for i in range(300)]
    people["age"], people["age unit"] = rng.integers(0, 80, 300), "years"
    people.loc[:19, "age unit"] = "months"
    years = people.age / np.where(people["age unit"] == "months", 12, 1)
    people.loc[290:, "age"] = 999
    data, counts = grouped(people)
    table = pd.crosstab(people.date[:290], pd.cut(years[:290], [0, 5, 15, 65, 99], right=False))
    np.testing.assert_array_equal([counts[name] for name in NAMES], table.T)
    assert age_breaks_of(data) is None and "10 (3.33%)" in note(counts, "ungrouped")
    source = source_of(people)
    assert survey(source, DataRequest()).by_options == ["age"]
    kept = without_unused_columns(Reading(source, DataRequest(by="Age"), data))
    assert kept.source.tables[0].headers == ("date", "age", "age unit")
    assert same_counts(read(kept.source, kept.request), data)


def test_what_cannot_keep_groups_apart():
    source = source_of(long())
    for by, code in (("cases", "by_is_no_label"), ("x", "unknown_column")):
        with refused(code):
            read(source, DataRequest(by=by))
    with refused("no_group_columns"):
        read(source, DataRequest(by="columns"))


def test_ebola_by_age(real_data):
    path = real_data / "linelist/ebola_sierraleone_2014.csv"
    source, people = open_files([path]), pd.read_csv(path)
    data = read(source, DataRequest(by=group_column(source, DataRequest(), GROUPS)))
    counts = counts_by_group(data, GROUPS)
    sizes = pd.cut(people.age, [0, 5, 15, 65, 125], right=False).value_counts(sort=False)
    assert [counts[name].sum() for name in NAMES] == sizes.tolist()
    assert f"{people.age.isna().sum():,} (" in note(counts, "ungrouped")


def test_german_admissions_as_they_stood(real_data):
    path = real_data / "reference/germany_covid19_hosp.csv.gz"
    source, table = open_files([path]), pd.read_csv(path)
    request = DataRequest(reported="report_date", last="2021-08-01", incomplete="none")
    data = read(source, replace(request, by=group_column(source, request, None)))
    assert age_breaks_of(data) == (5, 15, 35, 60, 80)
    counts = counts_by_group(data, age_groups("Germany", (35, 80)))
    known = table[(table.report_date <= "2021-08-01") & (table.age_group == "80+")]
    np.testing.assert_array_equal(
        counts["cases[80+]"], known.groupby("reference_date")["count"].sum()
    )
