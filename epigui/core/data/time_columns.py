"""Which of a table's columns give its times."""

import re
from collections import Counter
from itertools import permutations
from weakref import WeakKeyDictionary

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import message, phrase
from epigui.core.data.cells import Cell, plain, shown
from epigui.core.data.dates import is_date, lacks_year, month_named, season_start
from epigui.core.data.evidence import CLEAR, Ledger, Option
from epigui.core.data.numbers import is_number, read_number
from epigui.core.data.request import DataRequest
from epigui.core.data.table import DataTable, numbered_unit
from epigui.core.data.times import SERIALS, is_compact_date, read_times
from epigui.core.data.vocabulary import (
    date_rank,
    dates_the_entry,
    describes_a_person,
    is_unnamed,
    meaning_of,
    names_a_start,
    names_an_end,
    names_an_identifier,
    names_onset,
    time_part,
)

# The parts that together give a time, the most exact first.
_COMBINATIONS = (
    *(("year", "month", "day"), ("date",), ("year", "week"), ("season", "week")),
    *(("year", "fortnight"), ("year", "month"), ("season", "month"), ("year", "quarter")),
    *(("month", "day"), ("time",), ("year", "day"), ("day",), ("week",), ("fortnight",)),
    *(("month",), ("quarter",), ("year",)),
)
_date_columns: "WeakKeyDictionary[DataTable, list[int]]" = WeakKeyDictionary()


def date_columns(table: DataTable) -> list[int]:
    """Those in which one cell is a whole date, a week of a year, or the like."""
    if table not in _date_columns:
        found = [i for i in range(len(table.headers)) if _holds_dates(table, i)]
        yearless = [i for i in found if lacks_year(shown(table.samples[i][0]))]
        _date_columns[table] = [i for i in found if i not in yearless] or found
    return _date_columns[table]


def _holds_dates(table: DataTable, index: int) -> bool:
    cells, sense = table.samples[index][:20], table.sense(index)
    is_named = time_part(sense) == "date" or names_onset(sense)

    def is_one(cell: Cell) -> bool:
        if not is_number(cell):  # Ages such as 5-14 look like days of a month.
            return is_date(shown(cell)) or (lacks_year(shown(cell)) and not is_of_people)
        is_serial = 2 * SERIALS[0] <= (read_number(cell, ".") or 0) <= SERIALS[1]
        return is_named and (is_serial or is_compact_date(cell))

    is_of_people = describes_a_person(sense)
    if not cells or _holds_seasons(table, index):
        return False
    dates = sum(map(is_one, cells))
    # Counts of onsets may pass through the range of serial dates, but do not stay in it.
    return dates == len(cells) if index in table.numeric else dates >= len(cells) / 2


def _holds_seasons(table: DataTable, index: int) -> bool:
    cells = table.samples[index]
    return bool(cells) and all(season_start(shown(cell)) for cell in cells)


def _part_of(table: DataTable, index: int) -> str | None:
    cells, part = table.samples[index], time_part(table.sense(index))
    if not cells:
        return None
    if _holds_seasons(table, index):
        return "season"
    if all(month_named(shown(cell)) for cell in cells):
        return "month"
    if len(units := {numbered_unit(cell) for cell in cells}) == 1 and None not in units:
        return units.pop()
    if part == "date" and all((read_number(cell, ".") or 0) in range(1, 32) for cell in cells):
        return "day"
    is_readable = index not in table.textual or part in ("month", "quarter")
    return part if is_readable and part != "season" else None


def _named_parts(table: DataTable, reported: int | None) -> tuple[int, ...]:
    named: dict[str | None, int] = {}
    # The first column of each part wins, and one whose header says so wins over ward "W1".
    for index in sorted(
        range(len(table.headers)), key=lambda i: (bool(time_part(table.sense(i))), -i)
    ):
        if index != reported and not (
            index in date_columns(table) and dates_the_entry(table.sense(index))
        ):
            named[_part_of(table, index)] = index
    for parts in _COMBINATIONS:
        if all(part in named for part in parts):
            if parts == ("year", "day") and not _stays_in_a_year(table, named["day"]):
                continue
            return tuple(named[part] for part in parts)
    return ()


def _stays_in_a_year(table: DataTable, index: int) -> bool:
    days = table.lenient_numbers(index)
    return bool(((days >= 1) & (days <= 366)).all() and (np.diff(days) < -300).any())


def _unreadable(table: DataTable) -> tuple[int, ...]:
    """A column that is meant as the time but cannot be read must not be passed over."""
    for index in table.textual:
        texts = [plain(shown(cell)) for cell in table.samples[index]]
        is_named = bool(time_part(table.sense(index)) and re.search(r"\d", texts[0]))
        has_years = all(re.search(r"(?<!\d)(19|20|25)\d\d(?!\d)", text) for text in texts)
        if is_named or (has_years and len(set(texts)) > 2 and max(map(len, texts)) < 40):
            return (index,)
    return ()


def _unnamed(table: DataTable) -> tuple[int, ...]:
    """The first column of numbers, if they are in order or evenly spaced."""
    columns = list(table.numeric)
    if len(columns) > 2 and is_index(table, columns[0]) and _looks_like_times(table, columns[1]):
        values = table.lenient_numbers(columns[1])
        if _is_regular(values) and np.mean(np.diff(values) > 0) > 0.8:
            return (columns[1],)
    return (columns[0],) if len(columns) > 1 and _looks_like_times(table, columns[0]) else ()


def is_index(table: DataTable, index: int) -> bool:
    header = table.sense(index)
    if index == 0 and is_unnamed(header) and not is_unnamed(table.headers[-1]):
        return len(table.distinct(0)[0]) == len(table.rows)  # It may be that of a larger table.
    return (is_unnamed(header) or names_an_identifier(header)) and table.numbers_the_rows(index)


def _is_regular(values: Floats) -> bool:
    steps = np.round(np.diff(np.unique(values[np.isfinite(values)])), 9)
    return len(steps) > 1 and Counter(steps).most_common(1)[0][1] >= 0.8 * len(steps)


def _looks_like_times(table: DataTable, index: int) -> bool:
    if meaning_of(table.sense(index)):
        return False
    values = table.numbers(index)
    return bool((np.diff(values) > 0).all() or (np.diff(values) < 0).all() or _is_regular(values))


def _start_and_end(table: DataTable, dates: list[int], request: DataRequest) -> tuple[int, ...]:
    """Two columns that give each row's period, by their headers or as the periods join up."""
    for pair in permutations(dates[:5], 2):
        periods = np.unique(
            table.codes[:, pair[0]] * np.int64(len(table.cells)) + table.codes[:, pair[1]]
        )
        if len(periods) > 1.5 * min(len(table.distinct(index)[0]) for index in pair):
            continue
        if 2 * len(periods) < max(len(table.distinct(index)[0]) for index in dates):
            continue  # Another column dates the rows more finely.
        starts, ends = (read_times(table, (i,), request, Ledger(), as_written=True) for i in pair)
        known = ~np.isnan(starts.values + ends.values)
        if known.mean() < 0.9 or (starts.unit, ends.unit) != ("day", "day"):
            continue
        first, last = np.unique([starts.values[known], ends.values[known]], axis=1)
        is_named = names_a_start(table.sense(pair[0])) and names_an_end(table.sense(pair[1]))
        joins_up = len(first) > 2 and np.mean(first[1:] == last[:-1] + 1) >= 0.6
        if (last >= first).all() and (last > first).any() and (is_named or joins_up):
            return pair
    return ()


def _likeliest(table: DataTable, dates: list[int], ledger: Ledger) -> int:
    """By its header, unless it hardly varies or is blank where another is not."""
    ranked = sorted(dates, key=lambda i: date_rank(table.sense(i)))
    start = next((i for i in ranked if names_a_start(table.sense(i))), None)
    if start is not None and _is_a_stay(table, start, ranked[0]):
        ranked.insert(0, ranked.pop(ranked.index(start)))
    filled = {index: float(np.mean(~table.missing(index))) for index in ranked}
    distinct = {index: len(table.distinct(index)[0]) for index in ranked}
    options = []
    for place, index in enumerate(ranked):
        header, blank = table.headers[index], max(filled.values()) - filled[index]
        doubt = (CLEAR + 1) * min(place, 1) + place / 10 + 6 * blank + 5 * (blank > 0.8)
        doubt += 20 * (len(set(table.samples[index])) < 2) + 6 * dates_the_entry(table.sense(index))
        is_a_bound = names_a_start(table.sense(index)) or names_an_end(table.sense(index))
        doubt += 10 * (is_a_bound and 2 * distinct[index] < max(distinct.values()))
        options.append(
            Option(index, doubt, phrase("by “{column}”", column=header), {"time": header})
        )
    question = message(
        "which_time",
        "“{name}” has several columns of dates, and “{column}” is blank in many rows.",
        name=table.name,
        column=table.headers[ranked[0]],
    )
    return ledger.choose(f"time of {table.name}", question, options)


def _is_a_stay(table: DataTable, start: int, end: int) -> bool:
    """A start and an end that are no period of the row; unlike running totals, the start varies."""
    varies = len(table.distinct(start)[0]) > len(table.distinct(end)[0]) / 2
    return varies and names_an_end(table.sense(end))


def _find(table: DataTable, request: DataRequest, ledger: Ledger) -> tuple[int, ...]:
    """One column, a start and an end, or a year and its parts; none if rows are just in order."""
    reported = None if request.reported is None else table.find(request.reported)
    dates = [index for index in date_columns(table) if index != reported]
    parts = _named_parts(table, reported)
    if table.origins is not None:  # Its times were across the columns.
        across = len(table.headers) - 2
        return parts if across in parts and across not in dates else (across,)
    if dates and lacks_year(shown(table.samples[dates[0]][0])):
        years = [i for i in range(len(table.headers)) if _part_of(table, i) == "year"]
        if years:
            return years[0], dates[0]
    # The date of the file or of its rows' entry, or one without a year, gives way to the parts.
    is_weak = all(
        len(set(table.samples[i])) < 2
        or lacks_year(shown(table.samples[i][0]))
        or dates_the_entry(table.sense(i))
        for i in dates
    )
    do_parts_vary = any(len(set(table.samples[i])) > 1 for i in parts)
    if is_weak and do_parts_vary and not set(parts) & set(dates):
        return parts
    if len(dates) > 1:
        return _start_and_end(table, dates, request) or (_likeliest(table, dates, ledger),)
    return tuple(dates) or parts or _unreadable(table) or _unnamed(table)


def time_columns(table: DataTable, request: DataRequest, ledger: Ledger) -> tuple[int, ...]:
    """The last of them is the one that a user would name."""
    if request.time is None:
        return _find(table, request, ledger)
    chosen = table.index(request.time)
    if chosen in date_columns(table):
        found = _start_and_end(table, date_columns(table), request)
    else:
        found = _named_parts(table, None)
    return found if found[-1:] == (chosen,) else (chosen,)
