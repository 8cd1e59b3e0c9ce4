"""Rival readings, what the user says, and the kinds of file beyond the stored cases."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from epigui import InputError, fit, read_data
from epigui.core.data.reader import read, weigh
from epigui.core.data.request import ColumnChoice, DataRequest
from epigui.core.data.source import open_files
from epigui.core.outbreak.privacy import without_unused_columns
from epigui.core.outbreak.reading import Reading
from tests.support import codes, refused

NAN = np.nan
DAYS = [date(2023, 3, 13) + timedelta(i) for i in range(12)]
A = np.array([3, 5, 9, 14, 22, 31, 26, 19, 12, 7, 4, 2])
B = np.array([1, 0, 2, 6, 9, 20, 33, 41, 30, 22, 8, 5])
C = np.array([9, 16, 12, 8, 5, 5, 3, 1, 0, 2, 0, 1])


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def daily(**columns):
    return table(",".join(["date", *columns]), zip(DAYS, *columns.values(), strict=True))


def long(header, blocks):
    rows = [
        [d, *labels, n]
        for labels, counts in blocks.items()
        for d, n in zip(DAYS, counts, strict=True)
    ]
    return table(f"date,{header}", [row for row in rows if row[-1] is not None])


def people(header, cells, dates=None):
    dates = np.repeat(DAYS, A) if dates is None else dates
    rows = ([i + 1, 20 + i % 50, "fm"[i % 2], day, *cells(i, day)] for i, day in enumerate(dates))
    return table(f"id,age,sex,date{header}", rows)


def answers(path, **said):
    """The question or warning, with each answer's cases. Giving the answer must give those."""
    source = open_files([path])
    found = weigh(source, DataRequest(**said))
    for candidate in found.candidates:
        again = weigh(source, candidate.request)
        np.testing.assert_equal(again.data.series[0].values, candidate.data.series[0].values)
        assert not codes(again.data.findings) & {"reading", "kind"}
    code = found.problem.code if found.problem else found.data.findings[0].code
    return code, [np.nansum(candidate.data.series[0].values) for candidate in found.candidates]


def test_the_statement(write):
    rows = [
        [d, place, n, "x"]
        for place, own in (("N", A), ("W", B))
        for d, n in zip(DAYS, own, strict=True)
    ]
    path = write(table("date,region,new cases,remark", rows))
    assert read_data(path, where={"region": "W"}).reading == (
        "12 rows from 2023-03-13 to 2023-03-24, by “date”: cases 177 in all, from “new cases” "
        "(new in each row); unused: 12 of the file's 24 rows, the column “remark”."
    )
    assert "cases 20 in all" in read_data(path, where={"region": "N+W"}, last="2023-03-15").reading


def test_a_table_that_may_be_a_list_or_counts(write):
    rows = [
        [day, "ab"[i % 2], 40 + i * 7 % 23] for i, day in enumerate(np.repeat(DAYS, A // 3 + 1))
    ]
    path = write(table("date,town,xq", rows))
    assert answers(path, where={"town": "*"})[0] == "which_layout"
    assert read_data(path, layout="list")["cases"].tolist() == (A // 3 + 1).tolist()
    as_counts = read_data(
        path, columns={"cases": "xq:new"}, where={"town": "*"}, clean="duplicates=add"
    )
    assert as_counts["cases"].sum() == sum(row[2] for row in rows)


def test_python_is_told_the_arguments_that_answer(write):
    with pytest.raises(InputError) as caught:
        read_data(write(long("cases", {(): A}) + "\n" + long("cases", {(): B}).split("\n", 1)[1]))
    assert "cases 331\n" in caught.value.__notes__[0]
    assert "clean=['duplicates=add']" in caught.value.__notes__[0]


def test_test_results_are_asked_about_and_other_traits_warned_of(write):
    def results(i, _):
        return ["positive" if i % 7 else "negative"]

    assert answers(write(people(",result", results))) == ("which_cases", [132, 154])
    assert answers(write(people(",hiv", results))) == ("reading", [154, 132])
    assert (
        read_data(write(people(",result", results)), columns={"cases": "result"})["cases"].sum()
        == 132
    )


def test_outcomes_of_a_list_survive_the_loss_of_its_other_columns(write):
    path = write(
        people(
            ",outcome,date of outcome",
            lambda i, d: ["died" if i % 11 == 0 else "recovered", d + timedelta(3)],
        )
    )
    for column in ("outcome", "date of outcome"):
        data = read_data(path, columns={"cases": "date", "deaths": column})
        assert (np.nansum(data["cases"]), np.nansum(data["deaths"])) == (154, 14)
    source = open_files([path])
    request = DataRequest().answered(
        {"columns": [ColumnChoice(s.role, s.column) for s in data.series]}
    )
    kept = without_unused_columns(Reading(source, request, data))
    assert "age" not in kept.source.tables[0].headers
    np.testing.assert_equal(read(kept.source, kept.request)["deaths"], data["deaths"])


def test_a_list_of_tests_survives_it_too(write):
    source = open_files([write(people(",positive,negative", lambda i, _: [i % 2, 1 - i % 2]))])
    data = read(source, DataRequest())
    kept = without_unused_columns(Reading(source, DataRequest(), data))
    assert kept.source.tables[0].headers == ("date", "positive")
    assert read(kept.source, kept.request)["cases"].sum() == data["cases"].sum() == 77


def test_a_list_with_weights_unreadable_dates_and_quiet_days(write):
    weighted = read_data(write(people(",number of cases", lambda i, _: [1 + (i % 22 == 0)])))
    assert weighted["cases"].sum() == 161
    mistyped = read_data(write(people("", lambda *_: []).replace("2023-03-14", "2023-13-44", 1)))
    assert (
        mistyped["cases"].sum() == 153 and "row 5 (2023-13-44)" in mistyped.findings[0].message.text
    )
    by_town = write(people(",town", lambda i, _: ["Ash" if i < 8 else "Birch"]))
    assert read_data(by_town, where={"town": "Ash"})["cases"].tolist() == [3, 5] + [0] * 10


@pytest.mark.parametrize("wrong", [5, 0, 530])
def test_a_total_with_a_typing_error(write, wrong):
    totals = A.cumsum()
    totals[4] = wrong
    path = write(daily(cases=totals))
    assert (
        "typing error"
        in next(f for f in read_data(path).findings if f.code == "revision").message.text
    )
    mended = read_data(path, clean="revision=bridge")
    np.testing.assert_equal(mended["cases"], [*A[:4], NAN, 53, *A[6:]])


def test_a_total_for_each_season(write):
    weeks = [date(2021, 4, 4) + timedelta(7 * i) for i in range(24)]
    path = write(
        table("date,cumulative cases", zip(weeks, [*A.cumsum(), *B.cumsum()], strict=True))
    )
    assert read_data(path)["cases"].tolist() == [*A, *B]
    assert answers(path)[0] == "kind"
    assert read_data(path, columns={"cases": "cumulative cases:total"})["cases"].min() == -153


def test_columns_that_disagree_or_are_rates(write):
    assert answers(write(daily(new_cases=A, total_cases=2 * A.cumsum()))) == ("reading", [154, 308])
    assert read_data(write(daily(incidence=A / 8, cases=A))).get("cases").column == "cases"
    assert read_data(write(daily(cases=A, active=A % 2))).roles == ("cases",)


def test_infected_that_only_rise(write):
    assert read_data(write(daily(infected=A))).roles == ("I",)
    assert answers(write(daily(infected=A.cumsum()))) == ("reading", [154, A.cumsum().sum()])


@pytest.mark.parametrize(
    ("header", "blocks"),
    [
        ("region", {("Kingdom",): A + B + C, ("x",): A, ("y",): B, ("z",): C}),
        ("region", {("",): A + B + C, ("x",): A, ("y",): B, ("unknown",): C}),
        ("level,region", {("1", "P"): A + B, ("1", "Q"): C, ("2", "x"): A, ("2", "y"): B + C}),
        ("region,town", {("P", "Total"): A + B, ("P", "x"): A, ("P", "y"): B, ("Q", "z"): C}),
        (
            "by,group",
            {("age", "old"): A, ("age", "young"): B + C, ("sex", "f"): A + B, ("sex", "m"): C},
        ),
        (
            "ages,sex",
            {("all", "f"): A + B, ("all", "m"): C, ("old", "all"): A, ("young", "all"): B + C},
        ),
    ],
)
def test_nobody_is_counted_twice(write, header, blocks):
    data = read_data(write(long(f"{header},cases", blocks)), where={header.split(",")[-1]: "*"})
    assert data["cases"].tolist() == (A + B + C).tolist()


def test_a_blank_province_that_may_be_the_total_or_a_part(write):
    path = write(long("province,cases", {("",): 2 * (A + B), ("x",): A, ("y",): B}))
    assert answers(path, where={"province": "*"}) == ("which_levels", [662, 993])


def test_a_remark_does_not_cut_a_total_in_two(write):
    rows = [
        [d, p, "up" if n % 2 else "down", t]
        for p, own in (("x", A), ("y", B))
        for d, n, t in zip(DAYS, own, own.cumsum(), strict=True)
    ]
    data = read_data(write(table("date,region,trend,total cases", rows)), where={"region": "*"})
    assert data["cases"].tolist() == (A + B).tolist()


def test_a_place_that_goes_on_under_another_name(write):
    totals = A.cumsum().tolist()
    blocks = {
        ("Babil",): totals[:7] + [None] * 5,
        ("Babylon",): [None] * 7 + totals[7:],
        ("Wasit",): B.cumsum(),
    }
    path = write(long("province,total cases", blocks))
    assert answers(path, where={"province": "Babil"}) == ("reading", [110, 154])
    assert read_data(path, where={"province": "*"})["cases"].tolist() == (A + B).tolist()


@pytest.mark.parametrize(
    ("header", "times", "ends", "spans"),
    [
        ("period", ["5-11 Mar 2023", "12-18 Mar 2023"], ["2023-03-11", "2023-03-18"], [7, 7]),
        (
            "week",
            ["26 Dec - 1 Jan 2023", "Jan 2 - Jan 8 2023"],
            ["2023-01-01", "2023-01-08"],
            [7, 7],
        ),
        ("quarter", ["2020-Q1", "Q2 2020"], ["2020-03-31", "2020-06-30"], [91, 91]),
        ("year,biweek", ["2021,26", "2022,1"], ["2021-12-31", "2022-01-14"], [15, 14]),
        # Weeks from Monday, as strftime's %W numbers them. 1 January 2022 was a Saturday.
        (
            "year,week",
            ["2021,52", "2022,0", "2022,1"],
            ["2021-12-31", "2022-01-02", "2022-01-09"],
            [5, 2, 7],
        ),
        (
            "year,week",
            ["2009,52", "2010,53", "2010,1"],
            ["2009-12-27", "2010-01-03", "2010-01-10"],
            [7] * 3,
        ),
        ("year,week", ["2014,53", "2015,1"], ["2015-01-03", "2015-01-10"], [7, 7]),
        ("season,week", ["2018/19,52", "2018/19,1"], ["2018-12-30", "2019-01-06"], [7, 7]),
        (
            "from,to",
            ["2020-01-01,2020-01-08", "2020-01-08,2020-01-22"],
            ["2020-01-08", "2020-01-22"],
            [7, 14],
        ),
        # The Persian year 1399 began on 20 March 2020, and Ramadan 1441 on 24 April.
        ("تاریخ", ["۱۳۹۸/۱۲/۲۹", "۱۳۹۹/۰۱/۰۱"], ["2020-03-19", "2020-03-20"], [1, 1]),
        ("date", ["1 رمضان 1441", "2 رمضان 1441 هـ"], ["2020-04-24", "2020-04-25"], [1, 1]),
        ("year,month", ["1441,8", "1441,9"], ["2020-04-23", "2020-05-23"], [30, 30]),
        ("日付", ["2020年3月1日", "2020年3月2日"], ["2020-03-01", "2020-03-02"], [1, 1]),
    ],
)
def test_times(write, header, times, ends, spans):
    data = read_data(write(table(f"{header},new cases", [[time, 5] for time in times])))
    assert [data.time_text(time) for time in data.times] == ends
    assert (data.times - data.get("cases").starts).tolist() == spans


def test_the_user_names_the_weeks_and_the_calendar(write):
    weeks = write("year,week,cases\n2021,1,5\n2021,2,3\n")
    ends = [read_data(weeks, weeks=system).reading[12:22] for system in ("iso", "mmwr")]
    assert ends == ["2021-01-10", "2021-01-09"]
    plague = write("date,deaths\n1348-06-01,5\n1348-06-02,3\n")
    assert answers(plague)[0] == "reading" and "1348-06-01" in read_data(plague).reading
    assert "from 1929-" in read_data(plague, calendar="hijri").reading


def test_a_month_beside_its_weeks_is_not_added_to_them(write):
    weeks = [[date(2021, 2, 1 + 7 * i), date(2021, 2, 7 + 7 * i), n] for i, n in enumerate(A[5:9])]
    data = read_data(write(table("start,end,cases", [*weeks, ["2021-02-01", "2021-02-28", 88]])))
    assert data["cases"].tolist() == A[5:9].tolist() and "overlap" in codes(data.findings)


def test_days_and_months_that_a_spreadsheet_swapped(write):
    days = [date(2020, 3, 5) + timedelta(i) for i in range(24)]
    swapped = [d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in days]
    data = read_data(write(table("date,new cases", zip(swapped, [*A, *B], strict=True))))
    assert "swapped" in codes(data.findings)


def test_dates_in_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["sex", "age", "date of onset"])
    for day, count in zip(DAYS, A.tolist(), strict=True):
        top = book.active.max_row + 1
        for i in range(count):
            book.active.append(["fm"[i % 2], 20 + i, day])
        book.active.merge_cells(f"C{top}:C{top + count - 1}")
    book.save(tmp_path / "list.xlsx")
    assert read_data(tmp_path / "list.xlsx")["cases"].tolist() == A.tolist()


def test_tags_give_roles_to_unknown_headers(write):
    rows = [
        ["#date", "#affected+infected+new", "#affected+killed+new"],
        *zip(DAYS, A, C, strict=True),
    ]
    data = read_data(write(table("siku,wagonjwa,vifo", rows)))
    assert (data["cases"].sum(), data["deaths"].sum()) == (154, 62)
    assert "guess" not in codes(data.findings)


def test_a_header_that_r_wrote_without_a_cell_for_row_names(write):
    rows = "".join(f'"{i}" {i + 9} {n} {n + 50}\n' for i, n in enumerate(A, 1))
    data = read_data(write('# notes\n"day" "cases" "births"\n' + rows))
    assert (data.times[0], data["cases"].tolist()) == (10, A.tolist())


def test_a_guess_makes_a_fit_doubtful_until_the_user_confirms_it(write):
    path = write(table("päivä,tapaukset", zip(range(1, 13), A, strict=True)))
    assert {"guess", "time_guess"} <= codes(fit(read_data(path), fixed={"N": 500}).warnings)
    assert not read_data(path, time="päivä", columns={"cases": "tapaukset"}).findings
    confirmed = read_data(path, columns={"cases": "tapaukset"}, clean="time_guess=keep")
    assert not confirmed.findings and codes(confirmed.steps) == {"kept"}


def test_people_without_dates_are_not_counts(write):
    rows = [[i + 1, "fm"[i % 2], 9000 + i * 37 % 50, 20 + i * 7 % 40] for i in range(40)]
    with refused("undated_list", "which column is the time"):
        read_data(write(table(",sex,diag,age", rows)))


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("RDT", "+", "-"),
        ("result", "+ve", "-ve"),
        ("result", "P", "N"),
        ("test_result", 1, 0),
        ("Ill", "Yes", "No"),
        ("النتيجة", "موجبة", "سالبة"),
        ("التصنيف", "مؤكدة", "مستبعدة"),
        ("culture", "V. cholerae O1", "No growth"),
    ],
)
def test_negative_results_however_they_are_written(write, header, yes, no):
    path = write(people(f",{header}", lambda i, _: [yes if i % 7 else no]))
    assert answers(path) == ("which_cases", [132, 154])


def test_people_listed_twice(write):
    content = people("", lambda *_: [])
    data = read_data(write(content + "\n" + content.splitlines()[9]))
    assert data.findings[0].code == "repeated" and "row 156" in data.findings[0].message.text


@pytest.mark.parametrize(
    "blocks",
    [
        {"x": A, "y": B, "North total": A + B, "z": C, "w": A, "South total": A + C},
        {"x": A, "y": B, "North": A + B, "z": C, "w": A + 1, "South": A + C + 1},
        {"North": A + B, "South": A + C + 1, "x": A, "z": C, "y": B, "w": A + 1},
    ],
)
def test_regions_among_their_own_states(write, blocks):
    path = write(long("area,cases", {(name,): counts for name, counts in blocks.items()}))
    states = sum(blocks[name] for name in "xyzw")
    assert read_data(path, where={"area": "*"})["cases"].tolist() == states.tolist()


def test_groups_in_columns_are_picked_exactly_or_added(write):
    columns = {"Cases <5": A, "Cases >=5": B, "Deaths <5": A // 9, "Deaths >=5": B // 9}
    path = write(daily(**columns))
    assert answers(path) == ("several_columns", [154, 177, 331])
    assert read_data(path, where={"place": "*"})["deaths"].tolist() == (A // 9 + B // 9).tolist()
    assert answers(write(daily(male_cases=A, female_cases=B))) == ("repeated_role", [154, 177, 331])


def test_a_total_that_is_misspelt_once_or_zero_at_weekends(write):
    totals = A.cumsum().tolist()
    once = [total if day == 4 else None for day, total in enumerate(totals)]
    blocks = {("Taiz",): [*totals[:4], None, *totals[5:]], ("Taizz",): once, ("Aden",): B.cumsum()}
    data = read_data(write(long("province,total cases", blocks)), where={"province": "*"})
    assert data["cases"].tolist() == (A + B).tolist()
    weekdays = np.where([day.weekday() < 5 for day in DAYS], totals, 0)
    mended = read_data(write(daily(confirmed=weekdays)), clean="revision=bridge")
    assert (np.nansum(mended["cases"]), np.nanmin(mended["cases"])) == (154, 2)


def test_the_week_beats_the_date_of_entry_and_this_week_is_no_compartment(write):
    rows = [[2024, i + 1, n, 90, date(2024, 4, 1) + timedelta(i)] for i, n in enumerate(A)]
    header = "Current MMWR Year,MMWR WEEK,Current week,Previous 52 week Max,Date entered"
    data = read_data(write(table(header, rows)))
    assert (data.time_text(data.times[0]), data["cases"].tolist()) == ("2024-01-06", A.tolist())


def test_days_across_and_blocks_side_by_side(write):
    days = ",".join(map(str, range(1, 32)))
    months = [[2023, 2, *A, *B, 1, 0, 0, 1, "", "", ""], [2023, 3, *C, *B, *A[:7]]]
    data = read_data(write(table(f"year,month,{days}", months), "cases.csv"))
    assert data.reading.startswith("59 rows from 2023-02-01 to 2023-03-31")
    blocks = zip(DAYS[:6], A[:6], DAYS[6:], A[6:], strict=True)
    assert read_data(write(table("date,cases,date,cases", blocks)))["cases"].tolist() == A.tolist()


def test_rolling_sums_and_points_that_may_mark_thousands(write):
    assert "overlap" in codes(read_data(write(daily(cases_last_7_days=A))).findings)
    dotted = write(daily(new_cases=[f"1.{n:03}" for n in A]))
    assert answers(dotted) == ("reading", pytest.approx([12.154, 12154]))


def test_yearly_counts_are_no_totals_to_date(write):
    data = read_data(write(table("year,total", enumerate([800, *(9 * A), *B], start=1998))))
    assert data["cases"].tolist() == [800, *(9 * A), *B]


def test_years_with_their_months_across_or_among_them(write):
    rows = [[2022, A.sum(), *A], [2021, B.sum(), *B]]
    data = read_data(write(table("year,total,1,2,3,4,5,6,7,8,9,10,11,12", rows), "deaths.csv"))
    assert (data.time_text(data.times[0]), data["deaths"].tolist()) == ("2021-01-31", [*B, *A])
    months = [["2021", A.sum()], *([f"2021-{i + 1:02}", n] for i, n in enumerate(A))]
    assert read_data(write(table("time,cases", months)))["cases"].tolist() == A.tolist()


def test_a_year_beside_days_without_one(write):
    data = read_data(write("year,date,new cases\n2016,25-Dec,4\n2017,1-Jan,9\n2017,8-Jan,2\n"))
    assert data.reading.startswith("3 rows from 2016-12-25 to 2017-01-08")


def test_a_list_does_not_run_on_to_a_later_outbreak(write):
    dates = [*np.repeat(DAYS, A), *[date(2024, 5, 1)] * 9]
    path = write(people(",outbreak", lambda _, day: [day.year], dates))
    assert read_data(path, where={"outbreak": "2023"})["cases"].tolist() == A.tolist()


def test_a_daily_change_in_active_cases_is_not_their_number(write):
    assert read_data(write(daily(daily_confirmed=A, daily_active=A - C))).roles == ("cases",)


def test_seasonal_counts_that_fall_at_each_new_year_are_no_totals(write):
    counts = np.random.default_rng(1).poisson(np.tile(np.roll(20 * A, 6), 30))
    rows = ([1990 + i // 12, 1 + i % 12, n] for i, n in enumerate(counts))
    assert read_data(write(table("year,month,cases", rows)))["cases"].tolist() == counts.tolist()


def test_dates_without_counts_are_not_one_case_each(write):
    for content in (
        daily(cases=[""] * 12),
        long("town,cases", {("x",): [""] * 12, ("y",): [""] * 12}),
    ):
        with refused("no_counts"):
            read_data(write(content))


def test_years_and_weeks_written_with_a_point(write):
    data = read_data(write("year,week,cases\n2021.0,1.0,5.0\n2021.0,2.0,3.0\n"))
    assert data.reading.startswith("2 rows from 2021-01-10")


def test_a_rival_that_needs_a_place_among_many_is_still_offered(write):
    days = np.repeat(DAYS, A)
    rows = [[day, f"town {i % 9}", 40 + i * 7 % 23] for i, day in enumerate(days)]
    code, totals = answers(write(table("date,town,xq", rows)))
    assert (code, totals) == ("which_layout", [154, sum(row[2] for row in rows)])


@pytest.mark.parametrize(
    ("header", "blocks"),
    [
        ("district", {"Total Oil Field": C, "x": A, "y": B}),
        ("district", {"Sum": C, "x": A, "y": B}),
        ("sex", {"": 2 * B, "f": A, "m": A + C}),
    ],
)
def test_parts_that_only_look_like_totals_are_added(write, header, blocks):
    path = write(long(f"{header},cases", {(name,): counts for name, counts in blocks.items()}))
    assert read_data(path, where={header: "*"})["cases"].tolist() == sum(blocks.values()).tolist()


def test_level_counts_are_new_and_one_large_revision_leaves_a_total(write):
    assert read_data(write(daily(cases=2018 + A % 4))).get("cases").kind == "new"
    totals = np.tile(A, 3).cumsum() - 150 * (np.arange(36) >= 20)
    assert np.nansum(read_data(write(table("day,cases", enumerate(totals))))["cases"]) == 312


def test_a_daily_date_beats_the_bounds_of_its_week_or_study(write):
    mondays = [day - timedelta(day.weekday()) for day in DAYS]
    bounds = {"week_start": mondays, "week_end": [day + timedelta(6) for day in mondays]}
    assert read_data(write(daily(**bounds, cases=A)))["cases"].tolist() == A.tolist()


def test_a_list_numbered_in_french_with_short_names_for_results(write):
    outcomes = people(",issue", lambda i, _: ["décès" if i % 5 == 0 else "guéri"])
    assert read_data(write(outcomes.replace("id,", "N°,", 1)))["cases"].tolist() == A.tolist()
    assert (
        read_data(write(people(",neg,pos", lambda i, _: [1 - i % 2, i % 2])))["cases"].sum() == 77
    )


def test_an_open_question_is_asked_again_once_unused_columns_are_gone(write):
    source = open_files([write(people(",result", lambda i, _: ["pos" if i % 7 else "neg"]))])
    kept = without_unused_columns(Reading(source, DataRequest()))
    assert kept.source.tables[0].headers == ("date", "result")
    with refused("which_cases"):
        read(kept.source, kept.request)
