"""One known epidemic, written in a random combination of the forms that publishers use."""

import csv
import io
import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import openpyxl
from hijridate import Gregorian
from persiantools.jdatetime import JalaliDate

from epigui.core.base.progress import SILENT
from epigui.core.data.dataset import to_day
from epigui.core.data.formats import read_file
from epigui.core.data.reader import weigh
from epigui.core.data.request import DataRequest
from epigui.core.data.source import from_grids

LANGUAGES = {
    "utf-8": ("date", "province", "cases", "new cases", "cumulative cases", "Ash Birch Cedar"),
    "cp1252": ("Datum", "Bundesland", "Fälle", "neue Fälle", "Fälle kumuliert", "Köln Süd Jülich"),
    "cp1256": (
        *("التاريخ", "المحافظة", "الإصابات", "الإصابات الجديدة", "الإصابات التراكمية"),
        "البصرة نينوى كربلاء",
    ),
    "cp1251": ("дата", "регион", "случаи", "новые случаи", "всего случаев", "Москва Казань Самара"),
    "cp932": ("日付", "地域", "感染者数", "新規感染者数", "累計感染者数", "東京都 大阪府 北海道"),
}


def mmwr(saturday):
    """A week is of the year that has its Wednesday."""
    wednesday = saturday - timedelta(3)
    return wednesday.year, (wednesday.timetuple().tm_yday - 1) // 7 + 1


def season_and_week(sunday):
    year, week, _ = sunday.isocalendar()
    first = year if week >= 36 else year - 1
    return f"{first}/{str(first + 1)[2:]}", week


def hijri(day):
    return "{2:02}/{1:02}/{0}".format(*Gregorian.fromdate(day).to_hijri().datetuple())


def monday(day):
    return day - timedelta(6)


# The headers, where "" is the language's word for date, and the cells for a row's last day.
DAYS = {
    "iso": ([""], lambda d: [d.isoformat()]),
    "day first": ([""], lambda d: [f"{d:%d/%m/%Y}"]),
    "month first": ([""], lambda d: [f"{d.month}/{d.day}/{d:%y}"]),
    "month name": ([""], lambda d: [f"{d:%d %b %Y}"]),
    "serial": ([""], lambda d: [(d - date(1899, 12, 30)).days]),
    "parts": (["year", "month", "date"], lambda d: [d.year, d.month, d.day]),
    "hijri": ([""], lambda d: [hijri(d)]),
    "solar": ([""], lambda d: [JalaliDate(d).strftime("%Y/%m/%d")]),
}
WEEKS = {
    "week ending": ([""], lambda d: [d.isoformat()]),
    "iso week": (["week"], lambda d: [f"{d:%G-W%V}"]),
    "weekofyear": (["year", "weekofyear"], lambda d: list(d.isocalendar()[:2])),
    "mmwr": (["MMWR year", "MMWR week"], lambda d: list(mmwr(d))),
    "season": (["season", "week"], lambda d: list(season_and_week(d))),
    "range": (["period"], lambda d: [f"{monday(d)}/{d}"]),
    "worded range": (["period"], lambda d: [f"{monday(d):%d %b %Y} - {d:%d %b %Y}"]),
    "start and end": (["SDATE", "EDATE"], lambda d: [str(monday(d)), str(d)]),
}


@dataclass
class Written:
    content: bytes
    forms: list[str]
    where: dict[str, str]
    days: list[date]
    cases: np.ndarray


@dataclass
class _Writer:
    seed: int
    forms: list[str] = field(default_factory=list)

    def pick(self, *names):
        self.forms.append(self.random.choice(names))
        return self.forms[-1]

    def maybe(self, name, probability=0.25):
        if self.random.random() < probability:
            self.forms.append(name)
        return name in self.forms

    def __post_init__(self):
        self.random, self.numbers = random.Random(self.seed), np.random.default_rng(self.seed)
        self.encoding = self.pick(*LANGUAGES, "utf-8", "utf-8")
        self.date, self.place, *self.count_words, names = LANGUAGES[self.encoding]
        self.names = names.split()
        form = self.pick(*DAYS, *WEEKS)
        headers, self.time_cells = (DAYS | WEEKS)[form]
        self.time_headers = [header or self.date for header in headers]
        step, length = (1 if form in DAYS else 7), self.random.randint(14, 40)
        start = date(self.random.randint(2015, 2023), self.random.randint(1, 12), 10)
        if form == "season":
            start = start.replace(month=10)
        if step == 7:
            start += timedelta((5 if form == "mmwr" else 6) - start.weekday())
        self.days = [start + timedelta(step * i) for i in range(length)]
        self.where = {}

    def epidemics(self, peak):
        """Two cities in each of three provinces."""
        time = np.linspace(0, 1, len(self.days))
        centres, sizes = self.numbers.uniform([0.3, 0.3], [0.6, 1], (6, 2)).T[:, :, None]
        counts = self.numbers.poisson(peak * sizes * np.exp(-(((time - centres) / 0.2) ** 2)))
        counts[:, [0, -1]] = 1
        return counts.reshape(3, 2, -1)

    def count_columns(self, kind):
        """Headers, and a function from new counts to the columns."""
        plain, new, total = self.count_words
        years = np.array([(d - timedelta(3 * (self.step == 7))).year for d in self.days])

        def to_date(counts):
            return np.concatenate([counts[years == year].cumsum() for year in np.unique(years)])

        def abandoned(counts):
            return [*counts.cumsum()[: len(counts) // 2], *[""] * len(counts)][: len(counts)]

        return {
            "new": ([self.random.choice([plain, new])], lambda c: [c]),
            "total": ([self.random.choice([plain, total])], lambda c: [c.cumsum()]),
            # While an outbreak grows, the new year brings no fall, and only a header can tell.
            "year to date": (
                ["cases YTD" if np.mean(years == years[0]) < 0.4 else total],
                lambda c: [to_date(c)],
            ),
            "both": ([total, new], lambda c: [c.cumsum(), c]),
            "abandoned total": ([plain, total], lambda c: [c, abandoned(c)]),
        }[kind]

    @property
    def step(self):
        return (self.days[1] - self.days[0]).days

    def timed(self, labels, columns):
        rows = zip(self.days, *columns, strict=True)
        return [[*labels, *self.time_cells(day), *counts] for day, *counts in rows]

    def one_series(self, counts):
        kind = self.pick("new", "total", "year to date", "both", "abandoned total", "revised")
        self.cases = counts.sum(axis=(0, 1))
        if kind == "revised":
            for row in self.random.sample(range(len(self.days) // 2, len(self.days) - 2), 3):
                self.cases[row] = -self.random.randint(1, 4)
        headers, columns = self.count_columns("total" if kind == "revised" else kind)
        rows = self.timed([], columns(self.cases))
        if self.maybe("flag"):
            headers = [*headers, "lockdown"]
            rows = [[*row, int(i > 8)] for i, row in enumerate(rows)]
        if self.maybe("notes"):
            headers = [*headers, "notes"]
            rows = [[*row, f"Bulletin {i}\n{i} went home, stay safe"] for i, row in enumerate(rows)]
        return [[*self.time_headers, *headers]], rows[:: self.random.choice([1, -1])]

    def long_table(self, counts):
        kind = self.pick("new", "total", "year to date", "both")
        headers, columns = self.count_columns(kind)
        provinces = counts.sum(axis=1)
        names = [11, 12, 15] if self.maybe("numeric codes", 0.15) else self.names
        shape = self.pick(
            "flat", "total row", "levels", "renamed", "merged", "kind rows", "facilities"
        )
        is_all = self.maybe("all places", 0.5)
        self.where = {self.place: "*" if is_all else str(names[1])}
        self.cases = provinces.sum(axis=0) if is_all else provinces[1]
        blocks = [
            self.timed([name], columns(own)) for name, own in zip(names, provinces, strict=True)
        ]
        labels = [self.place]
        if shape == "total row":
            name = self.random.choice(["Total", "Kingdom", ""] if names is self.names else [99])
            blocks.append(self.timed([name], columns(provinces.sum(axis=0))))
        elif shape == "levels":
            labels = [self.place, "city"]
            blocks = [self.timed(["", ""], columns(provinces.sum(axis=0)))]
            for name, cities in zip(names, counts, strict=True):
                blocks.append(self.timed([name, ""], columns(cities.sum(axis=0))))
                blocks += [
                    self.timed([name, f"{name} {c}"], columns(own))
                    for c, own in zip("AB", cities, strict=True)
                ]
        elif shape == "renamed":
            for row in blocks[0][len(self.days) // 2 :]:
                row[0] = f"New {names[0]}" if names is self.names else 19
        elif shape == "merged":
            for row in (row for block in blocks for row in block[1:]):
                row[0] = ""
        elif shape == "kind rows":
            labels, headers = [self.place, "series"], self.count_words[:1]
            blocks = [
                self.timed([name, label], [values])
                for name, own in zip(names, provinces, strict=True)
                for label, values in (("Cumulative", own.cumsum()), ("New", own))
            ]
        elif shape == "facilities":
            blocks = [
                self.timed([n], columns(own))
                for n, cities in zip(names, counts, strict=True)
                for own in cities
            ]
        if shape != "merged" and self.maybe("by time", 0.5):
            blocks = zip(*blocks, strict=True)
        return [[*labels, *self.time_headers, *headers]], [row for block in blocks for row in block]

    def places_across(self, counts):
        provinces = counts.sum(axis=1)
        self.where, self.cases = {"place": self.names[1]}, provinces[1]
        _, columns = self.count_columns(self.pick("new", "total"))
        if not self.maybe("two header rows", 0.5):
            return [[*self.time_headers, *self.names]], self.timed(
                [], [columns(p)[0] for p in provinces]
            )
        upper = [*self.time_headers, *(cell for name in self.names for cell in (name, ""))]
        lower = [""] * len(self.time_headers) + ["cases", "deaths"] * 3
        return [upper, lower], self.timed(
            [], [columns(c)[0] for p in provinces for c in (p, p // 9)]
        )

    def times_across(self, counts):
        if len(self.time_headers) > 1 or "serial" in self.forms:
            return self.long_table(counts)
        provinces = counts.sum(axis=1)
        self.where, self.cases = {self.place: self.names[1]}, provinces[1]
        _, columns = self.count_columns(self.pick("new", "total"))
        has_sums = self.maybe("column of sums")
        header = [
            self.place,
            *(self.time_cells(day)[0] for day in self.days),
            *["Total"] * has_sums,
        ]
        rows = zip(self.names, provinces, strict=True)
        return [header], [[name, *columns(own)[0], *[own.sum()] * has_sums] for name, own in rows]

    def line_list(self, _):
        self.cases = self.epidemics(3).sum(axis=(0, 1))
        extra = self.pick("no more", "outcome", "died", "positive", "result")
        added = {
            "no more": ([], lambda is_case: []),
            "outcome": (["outcome"], lambda _: [self.random.choice(["died", "recovered"])]),
            "died": (["died"], lambda _: [self.random.randint(0, 1)]),
            "positive": (
                ["positive", "negative"],
                lambda is_case: [int(is_case), int(not is_case)],
            ),
            "result": (["result"], lambda is_case: ["positive" if is_case else "negative"]),
        }[extra]
        people = [(day, True) for day in np.repeat(self.days, self.cases)]
        if extra in ("positive", "result"):
            people += [(self.random.choice(self.days), False) for _ in range(60)]
        self.random.shuffle(people)
        rows = [
            [
                number,
                self.random.choice("fm"),
                self.random.randint(1, 90),
                *self.time_cells(day),
                *added[1](is_case),
            ]
            for number, (day, is_case) in enumerate(people, start=1)
        ]
        if len(self.time_headers) == 1 and self.maybe("unknown dates"):
            rows += [[len(rows) + 1, "f", 30, "NK", *added[1](True)]]
        skipped = self.random.choice([0, 0, 1])
        header = [
            self.random.choice(["id", "case no", "number"]),
            "sex",
            "age",
            *self.time_headers,
            *added[0],
        ]
        return [header[skipped:]], [row[skipped:] for row in rows]

    def write(self):
        layout = self.pick(
            "one_series", "long_table", "long_table", "places_across", "times_across", "line_list"
        )
        header, rows = getattr(self, layout)(self.epidemics(self.random.choice([12, 150, 2500])))
        if len(header) == 1 and layout != "times_across":
            self.decorate(header, rows)
        if self.maybe("title", 0.15):
            header = [["Ministry of Health"], [], *header]
        table = [
            [c.item() if isinstance(c, np.generic) else c for c in row] for row in header + rows
        ]
        content = self.workbook(table) if self.maybe("xlsx", 0.1) else self.text(table, rows)
        return Written(content, self.forms, self.where, self.days, self.cases)

    def decorate(self, header, rows):
        if self.maybe("index column"):
            header[0].insert(0, "")
            for number, row in enumerate(rows):
                row.insert(0, number)
        if self.date in header[0] and self.maybe("hxl"):
            tags = {
                self.date: "#date",
                self.place: "#adm1+name",
                self.count_words[0]: "#affected+infected",
            }
            row = [tags.get(name, "") for name in header[0]]
            header += [row] * (sum(map(bool, row)) > 1)

    def text(self, table, rows):
        separator = self.pick(",", ";", "\t")
        mark = "." if separator == ";" else ","
        if self.maybe("thousands marks"):
            counts = [[isinstance(cell, np.generic) for cell in row] for row in rows]
            for row, is_count in zip(table[-len(rows) :], counts, strict=True):
                row[:] = [
                    f"{c:,}".replace(",", mark) if n else c
                    for c, n in zip(row, is_count, strict=True)
                ]
        content = io.StringIO()
        csv.writer(content, delimiter=separator).writerows(table)
        return content.getvalue().encode(self.encoding)

    def workbook(self, table):
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in table:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(content)
        return content.getvalue()


def written(seed):
    return _Writer(seed).write()


def _is_the_epidemic(data, file):
    is_on_time = data.calendar and data.times.tolist() == [to_day(day) for day in file.days]
    return is_on_time and "cases" in data.roles and np.array_equal(data["cases"], file.cases)


def outcome(file):
    """ "read", "asked" (and an answer gives the epidemic), or else what went wrong."""
    source = from_grids([read_file(file.content, "outbreak", None, SILENT).grid])
    found = weigh(source, DataRequest(where=file.where))
    if found.data:
        return "read" if _is_the_epidemic(found.data, file) else f"misread: {found.data.reading}"
    answers = (weigh(source, candidate.request).data for candidate in found.candidates)
    is_offered = any(data and _is_the_epidemic(data, file) for data in answers)
    return "asked" if is_offered else f"refused: {found.problem}"
