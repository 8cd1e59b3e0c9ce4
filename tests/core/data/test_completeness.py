"""Incomplete last days: the suspicion, leaving them out, and the nowcast."""

import gzip
import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import integrate, stats

from epigui import load_example, read_data
from epigui.cli.main import main
from epigui.core.data.cleaning import as_of
from epigui.core.data.completeness import with_completeness
from epigui.core.data.dataset import to_day
from epigui.core.data.reader import read
from epigui.core.project.storage import open_project
from tests.support import codes, refused

START = date(2023, 3, 1)
# Growing 3.5% a day, and reported after 3 days on average.
SHORT = [35, 31, 20, 32, 37, 35, 46, 36, 43, 42, 51, 53, 50, 47, 42, 58, 44, 53, 50, 66, 60]
SHORT += [59, 62, 68, 76, 77, 67, 64, 83, 91, 83, 85, 95, 105, 105, 99, 105, 83, 70, 55, 27, 6]
# Of each day's cases, so many tenths are reported after 0, 1, 2 and 3 days.
TENTHS = (1, 4, 3, 2)
TRUE = [10 * (5 + day * day // 9) for day in range(30)]


def day(number):
    return START + timedelta(number)


def table(counts, header="date,new cases"):
    return "\n".join([header, *(f"{day(i)},{count}" for i, count in enumerate(counts))])


def reports(tenths=TENTHS, true=TRUE):
    """Day, day of report and count, as known on the last day."""
    cells = ((i, i + d, n * t // 10) for i, n in enumerate(true) for d, t in enumerate(tenths))
    return [cell for cell in cells if cell[1] < len(true)]


def long_table(cells, header="onset,report date,count"):
    return "\n".join([header, *(f"{day(i)},{day(r)},{n}" for i, r, n in cells)])


def line_list(cells):
    rows = [f"{day(r)},{day(i)},Person" for i, r, n in cells for _ in range(n)]
    return "\n".join(["notified,onset,name", *rows])


def snapshots(cells):
    so_far = [(i, r, sum(m for j, s, m in cells if j == i and s <= r)) for i, r, _ in cells]
    return long_table(so_far, "onset,notified,confirm")


def suspected(data):
    found = (f for f in data.findings if f.code == "incomplete")
    return [round(time - to_day(START)) for finding in found for time in finding.times]


def test_a_fall_off_is_suspected_under_a_plain_header_and_cut_for_good(write):
    path = write(table(SHORT))
    assert suspected(read_data(path)) == list(range(35, 42))
    data = read_data(path, clean=["incomplete=cut"])
    assert data["cases"].tolist() == SHORT[:35] and not data.findings
    assert suspected(read_data(path, clean=["weeks"])) == [38]
    assert not read_data(path, incomplete="none").findings
    assert not read_data(path, last=day(30)).findings
    assert not as_of(read_data(path), to_day(day(30))).findings


@pytest.mark.parametrize(
    ("header", "is_suspected"),
    [
        ("onset_date,cases", True),
        ("date,newCasesBySpecimenDate", True),
        ("date of death,new deaths", True),
        ("تاريخ ظهور الأعراض,الحالات الجديدة", True),
        ("date,new deaths", False),
        ("date death reported,new deaths", False),
    ],
)
def test_the_header_alone(write, header, is_suspected):
    assert bool(suspected(read_data(write(table(SHORT[:35], header))))) == is_suspected


def test_an_end_a_peak_and_a_weekend_are_not_suspected(write):
    bell = np.round(400 * np.exp(-(((np.arange(70) - 25) / 9) ** 2))).astype(int)
    assert not suspected(read_data(write(table(bell, "onset,new cases"))))
    assert not suspected(read_data(write(table(bell[:34]))))
    assert not suspected(read_data(write(table([900, 1000, 950, 980, 870, 400, 150] * 6))))
    for name in ("iraq", "boarding-school", "eyam"):
        assert not suspected(load_example(name))


@pytest.mark.parametrize("days", range(19, 25))
def test_the_turn_of_a_fast_wave_is_not_suspected(write, days):
    wave = [40, 62, 97, 150, 233, 361, 559, 864, 1333, 2048, 3130, 4740, 7087, 10392, 14814]
    wave += [20298, 26367, 32012, 35894, 36944, 34983, 30786, 25573, 20395]
    assert not suspected(read_data(write(table(wave[:days]))))


def test_a_long_delay_is_suspected_in_the_later_half_of_a_short_series(write):
    shares = stats.gamma.cdf(np.arange(20)[::-1] + 0.5, (8 / 10) ** 2, scale=100 / 8)
    counts = np.round(2000 * np.exp(0.05 * np.arange(20)) * shares).astype(int)
    assert suspected(read_data(write(table(counts)))) == list(range(10, 20))


def test_days_are_left_out_from_the_last_count(write):
    data = read_data(write(table([*SHORT, "", ""])), incomplete=7)
    assert data["cases"].tolist() == SHORT[:35] and not data.findings
    assert codes(data.steps) == {"incomplete_left_out"}
    assert as_of(data, to_day(day(30)))["cases"].tolist() == SHORT[:31]
    assert with_completeness(data, "2")["cases"].tolist() == SHORT[:40]


def test_a_given_delay_against_numerical_integration(write):
    data = read_data(write(table(SHORT)), incomplete="delay=3,2")
    cdf = stats.gamma(2.25, scale=4 / 3).cdf
    shares = [integrate.quad(cdf, age, age + 1)[0] for age in range(6, 0, -1)]
    series = data.get("cases")
    assert len(data.times) == 41 and series.completeness[-6:] == pytest.approx(shares)
    assert series.values[-6:].tolist() == np.round(np.divide(SHORT[35:41], shares)).tolist()
    assert np.round(series.values * series.completeness).tolist() == SHORT[:41]
    assert not data.findings
    later = with_completeness(read_data(write(table(SHORT))), "delay=3,2")
    assert later["cases"].tolist() == series.values.tolist()


def test_the_shares_stay_with_their_days(write):
    path = write(table(SHORT))
    whole = read_data(path, incomplete="delay=3,2").get("cases")
    windowed = read_data(path, incomplete="delay=3,2", first=day(10), last=day(38)).get("cases")
    assert windowed.completeness.tolist() == whole.completeness[10:39].tolist()
    for data in (read_data(path, incomplete="delay=3,2"), read_data(path, last=day(20))):
        then = as_of(with_completeness(data, "delay=3,2"), to_day(day(20))).get("cases")
        assert then.values.tolist() == SHORT[:21] and then.completeness is None
    weeks = read_data(path, incomplete="delay=3,2", clean=["weeks"]).get("cases")
    assert weeks.values[-1] == whole.values[32:39].sum()
    assert weeks.values[-1] * weeks.completeness[-1] == pytest.approx(sum(SHORT[32:39]), abs=2)


def test_weekly_rows_are_corrected_over_their_whole_week(write):
    text = "week,new cases\n" + "\n".join(f"{week},700" for week in range(1, 9))
    shares = read_data(write(text), incomplete="delay=2,0.5").get("cases").completeness
    assert shares[-2:] == pytest.approx([1, 5 / 7])


@pytest.mark.parametrize(
    ("form", "column"),
    [(long_table, "report date"), (line_list, "notified"), (snapshots, "notified")],
)
def test_report_dates_give_back_the_true_counts(write, form, column):
    path = write(form(reports()))
    data = read_data(path, reported=column)
    assert data["cases"].tolist() == TRUE[:-1] and not data.findings
    assert data.get("cases").completeness[-3:] == pytest.approx([1, 0.8, 0.5])
    raw = read_data(path, reported=column, incomplete="none", last=day(20))
    assert raw["cases"][-4:].tolist() == [TRUE[17], 0.8 * TRUE[18], 0.5 * TRUE[19], TRUE[20] / 10]


def test_later_reports_do_not_leak_into_an_earlier_date(write):
    known = [cell for cell in reports() if cell[1] <= 20]
    later = [(i, r, 5 * n) for i, r, n in reports() if r > 20]
    path = write(long_table(known + later))
    for data in (
        read_data(path, reported="report date", last=day(20)),
        as_of(read_data(path, reported="report date"), to_day(day(20))),
    ):
        assert data["cases"].tolist() == TRUE[:20]


def test_a_blank_count_is_missing_unless_its_report_is_still_to_come(write):
    cells = [(i, r, "" if (i, r) == (4, 5) else n) for i, r, n in reports()]
    data = read_data(write(long_table([*cells, (29, 30, "NA")])), reported="report date")
    np.testing.assert_array_equal(data["cases"], [*TRUE[:4], np.nan, *TRUE[5:-1]])


def test_a_line_list_is_as_old_as_its_window_says(write):
    path = write(line_list(reports()))
    listed, later = (read_data(path, incomplete="delay=1,1", last=day(n)) for n in (29, 31))
    shares = [1 - np.exp(-age) * (1 - np.exp(-1)) for age in (0, 2)]
    assert [d.get("cases").completeness[29] for d in (listed, later)] == pytest.approx(shares)
    assert later["cases"][30:].tolist() == [0, 0]


def test_each_weekday_has_its_own_delay(write):
    cells = [(i, i, 300 if i % 7 == 6 else 800) for i in range(56)]
    cells += [(i, i + 1, 1000 - count) for i, _, count in cells[:-1]]
    data = read_data(write(long_table(cells)), reported="report date")
    assert data["cases"][-1] == pytest.approx(1000, rel=0.02)


def test_delays_as_long_as_the_data_are_warned_of(write):
    data = read_data(write(long_table(reports([1] * 10, [100] * 8))), reported="report date")
    assert "too short a time" in data.findings[0].message.text


def test_groups_of_a_long_table_are_not_counted_twice(write):
    rows = [
        f"{day(i)},{day(r)},{group},{n * size}"
        for i, r, n in reports()
        for group, size in (("00+", 3), ("00-04", 1), ("05-14", 2))
    ]
    text = "\n".join(["reference_date,report_date,age_group,confirm", *rows])
    path = write(gzip.compress(text.encode()), "groups.csv.gz")
    with refused("several_places", "00-04"):
        read_data(path, reported="report_date")
    data = read_data(path, reported="report_date", where={"age_group": "*"})
    assert data["cases"].tolist() == [3 * count for count in TRUE[:-1]]


def test_what_cannot_be_done_is_said(write):
    counts, long = write(table(SHORT)), write(long_table(reports()), "long.csv")
    for text in ("-1", "2.5", "delay=3", "delay=3,0", "delay=nan,1", "delay=1,nan", "soon", ""):
        with refused("bad_incomplete", "MEAN,SD"):
            read_data(counts, incomplete=text)
    with refused("all_incomplete"):
        read_data(counts, incomplete=42)
    with refused("no_flow_to_correct"):
        with_completeness(load_example("boarding-school"), "delay=3,2")
    with refused("unknown_column", "told"):
        read_data(counts, reported="told")
    with refused("reported_is_time"):
        read_data(counts, reported="date")
    with refused("which_reported", "report date"):
        read_data(long)
    assert len(read_data(long, where={"report date": str(day(9))}).times) == 4
    with refused("reported_before"):
        read_data(long, reported="onset")
    with refused("few_reports"):
        read_data(long, reported="report date", last=day(0))


def test_a_nowcast_is_printed_and_saved_without_the_names(write, tmp_path, capsys):
    path, project = write(line_list(reports())), tmp_path / "kept.epigui"
    words = ["data", str(path), "--reported", "notified", "--json", "--project", str(project)]
    assert main(words) == 0
    printed = json.loads(capsys.readouterr().out)["data"]
    assert printed["cases"][-1] == 2 * printed["cases_reported"][-1] == TRUE[-2]
    reading = open_project(project).outbreaks.current.reading
    assert set(reading.source.tables[0].headers) == {"notified", "onset"}
    for data in (reading.data, read(reading.source, reading.request)):
        assert data.get("cases").completeness[-1] == pytest.approx(0.5)
        assert as_of(data, to_day(day(20)))["cases"].tolist() == TRUE[:20]


def test_germanys_admissions_are_nowcast_near_their_later_totals(real_data):
    path = real_data / "reference" / "germany_covid19_hosp.csv.gz"
    choices = {"where": {"age_group": "00+"}, "reported": "report_date"}
    data = read_data(path, last="2021-09-15", **choices)
    later = read_data(path, incomplete="none", **choices)["cases"][: len(data.times)]
    assert data["cases"][-7:].sum() == pytest.approx(later[-7:].sum(), rel=0.15)
