"""Layouts, kinds of count, findings and their remedies."""

from datetime import date, timedelta

import numpy as np
import pytest

from epigui import fit, read_data, save_report
from tests.support import codes, outbreak, refused

NAN = np.nan
SUNDAY = date(2021, 1, 3)


@pytest.fixture
def daily(write):
    """Reads columns given as lists; a row whose first value is None is left out of the file."""

    def read(clean=(), **columns):
        rows = enumerate(zip(*columns.values(), strict=True))
        lines = [
            ",".join(map(str, [SUNDAY + timedelta(i), *r])) for i, r in rows if r[0] is not None
        ]
        return read_data(write("\n".join([",".join(["date", *columns]), *lines])), clean=clean)

    return read


def found(data):
    return [(f.code, [int(t - data.times[0]) for t in f.times]) for f in data.findings]


def spans(data):
    return (data.times - data.get("cases").starts)[~np.isnan(data["cases"])].tolist()


def long_table(**places):
    rows = [
        f"{day},Iraq,{p},{c}" for p, counts in places.items() for day, c in enumerate(counts, 1)
    ]
    return "\n".join(
        ["day,country,province,new cases", *rows, "1,Oman,,9", "2,Oman,,9", "3,Oman,,9"]
    )


@pytest.mark.parametrize(
    ("subtotal", "note"),
    [({}, "parts_added"), ({"Total": [11, 22, 33]}, "subtotal"), ({"": [11, 22, 33]}, "subtotal")],
)
def test_parts_are_added_without_counting_a_subtotal_twice(write, subtotal, note):
    path = write(long_table(Basra=[1, 2, 3], Erbil=[10, 20, 30], **subtotal))
    data = read_data(path, where={"Country": "iraq"})
    assert data["cases"].tolist() == [11, 22, 33]
    assert note in codes(data.notes)
    assert read_data(path, where={"province": "Erbil"})["cases"].tolist() == [10, 20, 30]
    with refused("several_places", "Iraq, Oman"):
        read_data(path)
    with refused("unknown_place", "Irak", "Iraq"):
        read_data(path, where={"country": "Irak"})


def test_places_across_take_their_role_from_the_files_name(write):
    path = write("day,Iraq,Oman\n1,1,0\n2,4,2\n3,9,3\n", "total_deaths.csv")
    assert read_data(path, where={"place": "Oman"})["deaths"].tolist() == [0, 2, 1]
    assert read_data(path, columns={"cases": "Iraq:new"})["cases"].tolist() == [1, 4, 9]


def test_a_column_that_names_the_series(write):
    rows = "1,cases,5\n1,deaths,1\n2,cases,9\n2,deaths,0\n3,cases,4\n3,deaths,2\n"
    data = read_data(write("day,type,value\n" + rows))
    assert (data["cases"].tolist(), data["deaths"].tolist()) == ([5, 9, 4], [1, 0, 2])


def test_running_totals_across_a_gap_and_from_the_middle(daily):
    data = daily(confirmed=[500, 520, None, "", 610, 650])
    np.testing.assert_equal(data["cases"], [NAN, 20, NAN, 90, 40])
    assert spans(data) == [1, 3, 1]
    np.testing.assert_equal(data.running_total("cases"), [500, 520, NAN, 610, 650])
    spread = daily(clean="gap=spread", confirmed=[500, 520, None, "", 610, 650])
    np.testing.assert_equal(spread["cases"], [NAN, 20, 30, 30, 30, 40])


def test_a_missing_day_of_new_counts_is_neither_zero_nor_covered(daily):
    data = daily(cases=[30, 42, 35, None, 40, 31, 38, 29])
    assert spans(data) == [1] * 7
    assert found(data) == [("gap", [4])]


def test_counts_that_cover_weekends_are_told_from_missing_days(daily):
    data = daily(cases=[30, 32, 29, 31, 30, None, None, 92] * 4)
    assert set(spans(data)) == {1, 3}
    assert "uneven_rows" in codes(data.notes)


LEVEL = [50, 54, 47, 52, 49, 55, 51, 48, 53, 50, 46, 52, 50, 51]


@pytest.mark.parametrize(
    ("counts", "finding", "rows", "remedy", "expected"),
    [
        ([10, 30, -8, 20], "revision", [2], "spread", [8, 24, 0, 20]),
        ([10, 30, -8, 20], "revision", [2], "missing", [10, 30, NAN, 20]),
        ([40, 0, 0, 121, 38], "dumps", [3], "spread", [40, 40, 41, 40, 38]),
        ([40, 0, 0, 121, 38], "dumps", [3], "pool", [40, NAN, NAN, 121, 38]),
        ([44, 40, 0, 0, 121, 38], "dumps", [4], "cut", [44, 40]),
        ([*LEVEL[:7], 400, *LEVEL[8:]], "outlier", [7], "missing", [*LEVEL[:7], NAN, *LEVEL[8:]]),
        ([*LEVEL, 0, 0, 0, 0], "stopped", [14, 15, 16, 17], "cut", LEVEL),
        ([3, 4.4, 2], "fractions", [1], "round", [3, 4, 2]),
    ],
)
def test_each_finding_is_left_alone_until_a_remedy_is_chosen(
    daily, counts, finding, rows, remedy, expected
):
    original = daily(new_cases=counts)
    assert found(original) == [(finding, rows)]
    assert original["cases"].tolist() == counts and not original.steps
    mended = daily(new_cases=counts, clean=f"{finding}={remedy}")
    np.testing.assert_equal(mended["cases"], expected)
    assert len(mended.steps) == 1 and finding not in [f.code for f in mended.findings]


def test_spreading_an_outlier_keeps_the_total(daily):
    counts = [*LEVEL[:7], 400, *LEVEL[8:]]
    mended = daily(new_cases=counts, clean="outlier=spread")["cases"]
    assert mended.sum() == sum(counts) and mended[7] < 60


@pytest.mark.parametrize("noise", ["poisson", "negbin"])
def test_an_ordinary_outbreak_raises_no_alarm(daily, noise):
    for seed in range(10):
        assert not daily(
            cases=outbreak(["cases"], noise, seed, beta=0.6, gamma=0.25)["cases"]
        ).findings


def test_outcomes_above_cases(daily):
    data = daily(
        total_cases=[5, 9, 12, 13], total_recovered=[0, 4, 11, 11], total_deaths=[0, 1, 2, 2]
    )
    assert found(data) == [("excess", [2])]


@pytest.mark.parametrize(("remedy", "value"), [(None, NAN), ("add", 12), ("first", 5), ("last", 7)])
def test_duplicate_dates(write, remedy, value):
    path = write("day,new cases\n1,3\n2,5\n2,7\n3,4\n")
    data = read_data(path, clean=[f"duplicates={remedy}"] if remedy else [])
    np.testing.assert_equal(data["cases"], [3, value, 4])
    assert ("duplicates" in [f.code for f in data.findings]) == (remedy is None)


def test_only_whole_weeks_are_summed(daily):
    data = daily(clean="weeks", new_cases=[*range(7), *[1] * 6, "", *[2] * 7, 5, 5])
    np.testing.assert_equal(data["cases"], [21, NAN, 14])
    assert data.time_text(data.times[0]) == "2021-01-09"


def test_a_remedy_that_does_not_fit_is_refused(daily):
    with refused("unknown_choice", "spread, missing"):
        daily(clean="revision=round", new_cases=[10, 30, -8, 20])
    with refused("cannot_spread", "2021-01-04"):
        daily(clean="revision=spread", new_cases=[3, -8, 20])


def test_daily_counts_running_totals_and_weekly_sums_agree(daily, tmp_path):
    counts = outbreak(["cases"], "poisson", 3, np.arange(1, 92), beta=0.4, gamma=0.15)["cases"]
    weekly = [counts[i - 6 : i + 1].sum() if i % 7 == 6 else None for i in range(91)]
    forms = (
        daily(cases=counts),
        daily(cases=np.cumsum(counts)),
        daily(cases=weekly),
        daily(cases=counts, clean="weeks"),
    )
    results = [fit(data, noise="poisson", fixed={"N": 1e5, "I": 20}) for data in forms]
    for name in ("beta", "gamma"):
        by_day, by_total, by_week, summed = (result.estimates[name] for result in results)
        assert by_total.value == pytest.approx(by_day.value, rel=1e-6)
        assert summed.value == pytest.approx(by_week.value, rel=1e-6)
        assert by_week.value == pytest.approx(by_day.value, abs=by_day.se)
    save_report(results[-1], tmp_path / "r.html")
    assert "summed to whole weeks" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_fit_repeats_what_would_mislead_it(daily):
    data = daily(new_cases=[*LEVEL, 0, 0, 150, *LEVEL])
    assert "dumps" in codes(fit(data, fixed={"N": 1e5}).warnings)


def rows(header, *lines):
    return "\n".join([header, *lines])


def test_a_column_named_like_its_file_is_kept(write):
    path = write(rows("day,cases,deaths", "1,2,0", "2,9,1", "3,4,0"), "cases.csv")
    assert read_data(path).roles == ("cases", "deaths")


def test_a_part_without_a_row_is_pointed_out(write):
    data = read_data(write(long_table(Basra=[1, 2, 3], Erbil=[10])), where={"country": "Iraq"})
    assert (data["cases"].tolist(), found(data)) == ([11, 2, 3], [("partial", [1, 2])])


def test_tests_and_other_diseases_are_not_added_to_cases(write):
    lines = [f"{day},Iraq,{label},{n}" for day, n in ((1, 2), (2, 9), (3, 4)) for label in "ab"]
    measures = (
        rows("day,country,indicator,value", *lines)
        .replace(",a,", ",cases,")
        .replace(",b,", ",tests,")
    )
    assert read_data(write(measures), where={"country": "Iraq"})["cases"].tolist() == [2, 9, 4]
    with refused("several_places", "disease"):
        read_data(write(rows("day,country,disease,cases", *lines)), where={"country": "Iraq"})
    coded = rows("day,group,cases", "1,1,2", "1,2,3", "2,1,1", "2,2,1")
    assert read_data(write(coded), where={"group": "*"})["cases"].tolist() == [5, 2]


def test_round_thousands(daily):
    assert daily(new_cases=[120, 450, '"1,000"', '"2,000"', 1900])["cases"].tolist() == [
        120,
        450,
        1000,
        2000,
        1900,
    ]


@pytest.mark.parametrize(
    ("header", "role", "kind"),
    [
        ("cumulative_incidence", "cases", "total"),
        ("newly_infected", "cases", "new"),
        ("cases_per_day", "cases", "new"),
    ],
)
def test_headers(daily, header, role, kind):
    assert daily(**{header: [2, 7, 16, 36], "new_deaths": [0] * 4}).get(role).kind == kind


def test_a_kind_or_a_column_in_doubt_is_not_passed_over(daily):
    assert found(daily(cases=[3, 8, 21, 55, 140])) == [("kind", [])]
    assert found(daily(cumulative_cases=[10, 60, 150, 5, 20, 45])) == [("kind", [])]
    assert daily(cases=[2, 9, 20, 7, 3], deaths=[0, 0, 1, 1, 2])["deaths"].sum() == 4
    with refused("repeated_role", "cases_male", "cases_female"):
        daily(cases_male=[1, 2], cases_female=[2, 1])


def test_line_lists_with_numbers_about_each_person(write):
    people = [f"{i},19{50 + i}-01-02,2020-03-{14 + i // 2},{30 + i},{i % 2}" for i in range(1, 7)]
    data = read_data(write(rows("id,date_of_birth,date_of_onset,age,died", *people)))
    assert (data.roles, data["cases"].tolist()) == (("cases",), [1, 2, 2, 1])


def test_blank_weekends_that_monday_makes_up_for(daily):
    assert set(spans(daily(cases=[30, 32, 29, 31, 30, "", "", 92] * 4))) == {1, 3}
    assert set(spans(daily(cases=[30, 32, 29, 31, 30, "", "", 31] * 4))) == {1}


@pytest.mark.parametrize(
    ("header", "times", "expected"),
    [
        ("week_start", ["2020-03-01", "2020-03-08"], ["2020-03-07", "2020-03-14"]),
        ("month", ["2020-01-01", "2020-02-01"], ["2020-01-31", "2020-02-29"]),
        ("month", ["Jan-20", "Feb-20", "Mar-20"], ["2020-01-31", "2020-02-29", "2020-03-31"]),
        ("date", ["20-03-10", "20-03-11", "20-03-12"], ["2020-03-10", "2020-03-11", "2020-03-12"]),
        (
            "as of,date",
            ["2021-01-01,2020-03-01", "2021-01-01,2020-03-02"],
            ["2020-03-01", "2020-03-02"],
        ),
        ("week", ["51", "52", "1"], ["51", "52", "53"]),
        ("month,day", ["1,31", "2,1"], ["31", "32"]),
        ("hour", ["0", "6", "12"], ["0", "0.25", "0.5"]),
    ],
)
def test_times_that_would_mislead(write, header, times, expected):
    data = read_data(write(rows(f"{header},new cases", *(f"{time},5" for time in times))))
    assert [data.time_text(time) for time in data.times] == expected


def test_an_unreadable_time_column_is_not_passed_over(write):
    with refused("bad_cell", "spring 2020"):
        read_data(write(rows("period,cases", "spring 2020,4", "autumn 2020,2")))


def test_a_window_does_not_turn_an_earlier_hole_into_a_zero(write):
    path = write(rows("day,new_cases,new_recovered", "1,2,0", "2,,0", "3,20,1", "4,30,2"))
    assert np.isnan(read_data(path, first=3).running_total("cases")).all()


def test_a_fit_from_mid_outbreak_says_what_r0_then_means(write):
    counts = outbreak(["cases"], "poisson", 3, beta=0.4, gamma=0.2)["cases"]
    data = read_data(
        write(rows("day,cases", *(f"{i},{c}" for i, c in enumerate(counts, 1)))), first=45
    )
    assert "earlier_cases" in codes(fit(data, fixed={"N": 1e5, "gamma": 0.2}).warnings)


def test_deaths_above_cases_matter_only_past_the_start(daily):
    cases = [0, 1, 8, 20, 45, 70, 90, 100]
    assert not found(daily(total_cases=cases, total_deaths=[1, 2, 2, 3, 4, 6, 7, 8]))
    swapped = daily(total_cases=[0, 0, 1, 2, 4, 6, 7, 8], total_deaths=cases)
    assert found(swapped) == [("excess", [1, 2, 3, 4, 5, 6, 7])]
