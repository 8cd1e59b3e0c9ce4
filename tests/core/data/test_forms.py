"""However a table was saved or typed, it reads like the clean one."""

import csv
import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from epigui import InputError, read_data
from epigui.core.base.progress import SILENT
from epigui.core.data import formats, grid
from epigui.core.data.dataset import to_day
from epigui.core.data.request import DataRequest
from epigui.core.data.source import from_grids
from epigui.core.data.survey import survey
from tests.support import codes, refused

DAYS = [date(2020, 12, 20) + timedelta(i) for i in range(16)]
CASES = [3, 40, 380, 950, 1250, 2400, 3100, 2950, 2500, 1700, 1300, 990, 450, 0, 21, 12]
EASTERN = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def text(header="date,cases", day=str, count=str, separator=",", days=DAYS):
    rows = [f"{day(d)}{separator}{count(c)}" for d, c in zip(days, CASES, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def spelt(pattern):
    return text("date;cases", lambda d: d.strftime(pattern), separator=";")


def named_months(december, january):
    return text(day=lambda d: f"{d.day} {december if d.month == 12 else january} {d.year}")


def grouped(mark, separator):
    return text(
        f"date{separator}cases", count=lambda c: f"{c:,}".replace(",", mark), separator=separator
    )


CLEAN = text()
LINES = CLEAN.splitlines()
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1256": text("التاريخ,الإصابات الجديدة").encode("cp1256"),
    "windows-1252": text("Datum;Fälle", separator=";").encode("cp1252"),
    "bilingual": text("Date التاريخ,الحالات Cases"),
    "two header rows": text("التاريخ,الحالات\nDate,Cases"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "pipes": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "arabic comma": CLEAN.replace(",", "،"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "no header": text(""),
    "comments": "# Ministry, 2020\n# second line\n"
    + CLEAN.replace(LINES[5], LINES[5] + "\n# checked"),
    "commented header": "# " + CLEAN.replace(",", " "),
    "decimal comma": text("date;cases", count=lambda c: f"{c},0", separator=";"),
    "thousands comma": text(count=lambda c: f'"{c:,}"'),
    "thousands point": grouped(".", ";"),
    "thousands space": grouped("\u202f", ";"),
    "thousands arabic": grouped("٬", ",").translate(EASTERN),
    "persian digits": CLEAN.translate(PERSIAN),
    "direction marks": text(day=lambda d: f"\u200f{d}\u200e"),
    "title": "Daily report, 2020\nPopulation,5000\n\n"
    + CLEAN.replace("\n", ",x\n").replace(",x", ",place", 1),
    "plain title": "Cases by day\n" + CLEAN,
    "totals and notes": CLEAN
    + f"Total,{sum(CASES)}\n\nSource: Ministry of Health, 2021\n* provisional\n",
    "arabic total": CLEAN + f"المجموع,{sum(CASES)}\n",
    "unlabelled total": CLEAN + f",{sum(CASES)}\n",
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "shuffled": "\n".join([LINES[0], *LINES[1::2], *LINES[:1:-2]]),
    "repeated header": "\n".join([*LINES[:8], LINES[0], *LINES[8:]]),
    "egyptian months": named_months("ديسمبر", "يناير").translate(EASTERN),
    "levantine months": named_months("كانون الأول", "كانون الثاني"),
    "french months": named_months("déc.", "janv."),
    "serial dates": text(day=lambda d: (d - date(1899, 12, 30)).days),
    "year month day": text("year,month,day,cases", lambda d: f"{d.year},{d.month},{d.day}"),
    "running total": "date,confirmed\n"
    + "".join(f"{d},{t}\n" for d, t in zip(DAYS, np.cumsum(CASES), strict=True)),
    "dates across": f"Place,{','.join(map(str, DAYS))}\nBasra,{','.join(map(str, CASES))}\n",
    "line list": "id,sex,onset\n"
    + "".join(f"{i},F,{d}\n" for i, d in enumerate(np.repeat(DAYS, CASES))),
    **{
        pattern: spelt(pattern)
        for pattern in (
            *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%d%b%Y"),
            *("%B %d, %Y", "%A %d %B %Y", "%Y-%m-%dT18:00:00+03:00", "%m/%d/%Y 11:30 PM"),
        )
    },
}


def assert_is_clean(data):
    assert data.calendar and data.roles == ("cases",)
    assert data.times.tolist() == [to_day(day) for day in DAYS]
    assert data["cases"].tolist() == CASES
    assert (data.times - data.get("cases").starts == 1).all()


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(write, form):
    assert_is_clean(read_data(write(FORMS[form])))


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("counts"), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for i, (day, count) in enumerate([frame.columns, *frame.values.tolist()]):
        sheet.write(i, 0, day, dated)
        sheet.write(i, 1, count)
    book.save(path)


def write_zip(frame, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/counts.csv", frame.to_csv(index=False))
        archive.writestr("__MACOSX/._counts.csv", b"\0\1")


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, startcol=1),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "xls": write_xls,
    "sav": pyreadstat.write_sav,
    "dta": pyreadstat.write_dta,
    "zip": write_zip,
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_binary_formats_whole_misnamed_and_damaged(tmp_path, write, suffix):
    path = tmp_path / f"counts.{suffix}"
    WRITERS[suffix](pd.DataFrame({"date": DAYS, "cases": CASES}), str(path))
    assert_is_clean(read_data(path))
    assert_is_clean(read_data(write(path.read_bytes(), "misnamed.csv")))
    with refused("damaged_file", "cut"):
        read_data(write(path.read_bytes()[:150], "cut"))


def test_choice_of_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"About": ["Counts"]}).to_excel(book, sheet_name="cover", index=False)
        for name, scale in (("بصرة", 1), ("scaled", 1.001)):
            frame = pd.DataFrame({"date": DAYS, "cases": np.multiply(CASES, scale)})
            frame.to_excel(book, sheet_name=name, index=False)
    assert_is_clean(read_data(tmp_path / "book.xlsx"))
    assert read_data(tmp_path / "book.xlsx", sheet="scaled")["cases"][0] == pytest.approx(3.003)
    with refused("unknown_sheet", "cover, بصرة, scaled"):
        read_data(tmp_path / "book.xlsx", sheet="other")


@pytest.mark.parametrize(
    "word", ["", " ", "NA", "n/a", "NaN", "-", ".", "#N/A", "null", "غير متوفر"]
)
def test_missing_is_not_zero(write, word):
    data = read_data(write(CLEAN.replace(",950", f",{word}")))
    assert np.isnan(data["cases"]).tolist() == [count == 950 for count in CASES]


@pytest.mark.parametrize(
    ("header", "times", "ends", "spans"),
    [
        (
            "week",
            ["2020-W52", "2020W53", "2021-W01"],
            ["2020-12-27", "2021-01-03", "2021-01-10"],
            [7] * 3,
        ),
        (
            "year,week",
            ["2020,52", "2020,53", "2021,1"],
            ["2020-12-27", "2021-01-03", "2021-01-10"],
            [7] * 3,
        ),
        ("year_week", ["2021-01", "2021-02"], ["2021-01-10", "2021-01-17"], [7] * 2),
        ("MMWR year,MMWR week", ["2020,53", "2021,1"], ["2021-01-02", "2021-01-09"], [7] * 2),
        ("epiweek", ["201453", "201501"], ["2015-01-03", "2015-01-10"], [7] * 2),
        (
            "month",
            ["2020-01", "2020-02", "2020-04"],
            ["2020-01-31", "2020-02-29", "2020-04-30"],
            [31, 29, 30],
        ),
        ("month", ["Jan 2021", "شباط 2021"], ["2021-01-31", "2021-02-28"], [31, 28]),
        ("date", ["18/06/1666", "19/06/1666"], ["1666-06-18", "1666-06-19"], [1] * 2),
        ("day", ["Day 1", "Day 2", "Day 3"], ["1", "2", "3"], [1] * 3),
        (
            "date",
            ["01/03/2020", "02/03/2020", "03/03/2020"],
            ["2020-03-01", "2020-03-02", "2020-03-03"],
            [1] * 3,
        ),
        (
            "date",
            ["03/01/2020", "03/02/2020", "03/03/2020"],
            ["2020-03-01", "2020-03-02", "2020-03-03"],
            [1] * 3,
        ),
    ],
)
def test_kinds_of_time(write, header, times, ends, spans):
    data = read_data(write(f"{header},new cases\n" + "".join(f"{t},5\n" for t in times)))
    assert [data.time_text(time) for time in data.times] == ends
    assert (data.times - data.get("cases").starts).tolist() == spans


def test_what_is_really_ambiguous_is_asked(write):
    dates = write("date,cases\n01/01/2020,4\n01/02/2020,9\n01/03/2020,2\n")
    with refused("ambiguous_dates", "2020-02-01", "2020-01-02"):
        read_data(dates)
    assert read_data(dates, date_order="mdy").interval == 1
    assert read_data(dates, date_order="dmy").interval == pytest.approx(30.44, abs=0.01)
    numbers = write("day;cases\n1;1.234\n2;2.345\n3;1.111\n")
    with refused("ambiguous_decimal", "1.234", "1234"):
        read_data(numbers)
    assert read_data(numbers, decimal=",")["cases"][0] == 1234


@pytest.mark.parametrize(
    ("content", "code", "cause"),
    [
        (CLEAN.replace("950", "9S0", 1), "bad_cell", "row 5, column “cases”: “9S0”"),
        (
            CLEAN.replace("2020-12-23", "2020-12-43"),
            "bad_cell",
            "row 5, column “date”: “2020-12-43”",
        ),
        (CLEAN.replace("2020-12-23", ""), "bad_cell", "row 5"),
        (CLEAN.replace("1250", "1,250"), "ragged_row", "row 6"),
        (CLEAN.replace("1250", '"1250'), "open_quote", "row 6"),
        (spelt("%d %b"), "bad_cell", "no year"),
        ("day,I\n1,4\n2,-3\n", "bad_cell", "negative"),
        (
            FORMS["dates across"].replace(",2400", ",x"),
            "bad_cell",
            "row 2, column “2020-12-25”: “x”",
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not_text", "counts.csv"),
        ("a," * 30_000, "table_too_large", "20,000 columns"),
        ("\n" * 5_000_001 + "1", "table_too_large", "5,000,000 rows"),
    ],
    ids=range(11),
)
def test_errors_name_the_place_and_the_value(write, content, code, cause):
    with refused(code, cause):
        read_data(write(content))


def test_limits_on_size_hold_before_anything_is_unpacked(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with refused("file_too_large", "300 MB"):
        read_data(tmp_path / "huge.csv")
    with pd.ExcelWriter(tmp_path / "far.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"cases": [1]}).to_excel(book, sheet_name="s")
        book.sheets["s"]["XFD1000000"] = 1
    monkeypatch.setattr(formats, "MAX_BYTES", 1000)
    with refused("file_too_large", "unpacks"):
        read_data(tmp_path / "far.xlsx")


def dataset_or_clear_error(content):
    try:
        found = survey(
            from_grids([formats.read_file(content, "any", None, SILENT).grid]), DataRequest()
        )
    except InputError as error:
        assert error.message.text.endswith(".")
        return
    if found.data is None:
        assert found.problem.text.endswith(".")
    else:
        assert (np.diff(found.data.times) > 0).all()
        assert all(len(s.values) == len(found.data.times) for s in found.data.series)
        assert not any(np.isinf(s.values).any() for s in found.data.series)


STARTS = [b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"$FL2", b"<stata_dta>"]
CELLS = [
    "",
    "0",
    "7",
    "-3",
    "1,5",
    "1.234",
    "1e9",
    "NA",
    "x",
    "Total",
    "#",
    "2020-01-05",
    "2020-01-06",
]
CELLS += [
    "1/2/20",
    "2020-W07",
    "2020",
    "44000",
    "date",
    "cases",
    "deaths",
    "I",
    "country",
    "year",
    "week",
]


@given(st.sampled_from(STARTS), st.binary(max_size=300))
def test_any_bytes(start, rest):
    dataset_or_clear_error(start + rest)


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=6), max_size=9), st.sampled_from(",;\t "))
def test_any_table(rows, separator):
    content = io.StringIO()
    csv.writer(content, delimiter=separator).writerows(rows)
    dataset_or_clear_error(content.getvalue().encode())


@given(
    st.sampled_from(sorted(set(FORMS) - {"line list"})),
    st.integers(0, 400),
    st.integers(0, 30),
    st.binary(max_size=4),
)
def test_any_damage_to_a_good_file(form, place, length, patch):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    dataset_or_clear_error(content[:place] + patch + content[place + length :])


def test_a_guess_is_noted(write):
    assert {"column_read", "totals_row"} <= codes(read_data(write(FORMS["arabic total"])).notes)
