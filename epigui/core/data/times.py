"""Read a table's times, settling from the whole column what one cell cannot."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, Message, message, tr
from epigui.core.data.cells import Cell, folded, is_missing, plain, shown
from epigui.core.data.dataset import time_text, to_date, to_day
from epigui.core.data.dates import MONTHS, CalendarPeriod, Style, is_date, lacks_year, read_period
from epigui.core.data.numbers import is_number, read_number
from epigui.core.data.request import DataRequest
from epigui.core.data.table import DataTable, numbered
from epigui.core.data.vocabulary import names_a_start, names_mmwr_weeks, time_part

_SERIAL_ORIGIN = to_day(date(1899, 12, 30))
_SERIALS = (10_000, 80_000)  # Spreadsheet day numbers from 1927 to 2119.


@dataclass(frozen=True, eq=False)
class Times:
    values: Floats  # One a row; NaN where the row has none.
    columns: tuple[int, ...]
    calendar: bool = False
    unit: str | None = None  # With dates, what one row spans; with numbers, their unit.
    notes: tuple[Message, ...] = ()


def read_times(table: DataTable, columns: tuple[int, ...], request: DataRequest) -> Times:
    if not columns:
        return _row_numbers(table)
    index = columns[-1]
    header = table.headers[index]
    part = time_part(header)
    if len(columns) == 2 and part == "day":
        return _days_of_year(table, columns)
    if len(columns) > 1:
        joined = list(map(_joined, zip(*map(table.column, columns), strict=True)))
        distinct, which = np.unique(joined, return_inverse=True)
        return _dates(table, columns, distinct.tolist(), which, request)
    cells, which = table.distinct(index)
    filled = [cell for cell in cells if not is_missing(cell)]
    numeric = [cell for cell in filled if is_number(numbered(cell))]
    if len(numeric) < len(filled) / 2 or (numeric and all(map(_is_compact_date, numeric))):
        texts = _with_full_years([_serial_as_date(cell) for cell in cells])
        return _at_period_ends(_dates(table, columns, texts, which, request), header)
    values = table.numbers(index, request.decimal)
    known = values[~np.isnan(values)]
    if len(known) and _SERIALS[0] <= known.min() and known.max() <= _SERIALS[1]:
        note = message(
            "serial_dates",
            "The numbers in “{column}” are read as spreadsheet dates, from {first}.",
            column=header,
            first=time_text(known.min() + _SERIAL_ORIGIN, True),
        )
        times = Times(np.floor(values) + _SERIAL_ORIGIN, columns, True, "day", (note,))
        return _at_period_ends(times, header)
    if part == "year" and all(is_date(f"{shown(cell)}-12") for cell in filled):
        ends = ["" if is_missing(cell) else f"{shown(cell)}-12-31" for cell in cells]
        return _dates(table, columns, ends, which, request)
    return _in_numbers(values, columns, header)


def _in_numbers(values: Floats, columns: tuple[int, ...], header: str) -> Times:
    part, known = time_part(header), values[~np.isnan(values)]
    if "hour" in folded(header):
        note = message("hours", "The hours in “{column}” are turned into days.", column=header)
        return Times(values / 24, columns, notes=(note,))
    if len(known) and 1500 < known.min() < known.max() < 2200 and (known % 1).any():
        note = message("decimal_years", "“{column}” is read as years with decimals.", column=header)
        return Times((values - known.min()) * 365.25, columns, notes=(note,))
    steps, length = np.diff(values), {"week": 52, "month": 12}.get(part or "", np.inf)
    wraps = (values[:-1] >= length) & (values[1:] <= 1)
    notes = []
    if wraps.any() and (wraps | (steps == 1)).all() and values[0] > 1:
        values = values[0] + np.arange(len(values))
        notes.append(
            message("wrapped", "“{column}” is counted on past the new year.", column=header)
        )
    return Times(
        values, columns, unit=part if part in ("week", "month") else None, notes=tuple(notes)
    )


def _days_of_year(table: DataTable, columns: tuple[int, ...]) -> Times:
    """A month and a day but no year."""
    texts = list(map(_joined, zip(*map(table.column, columns), strict=True)))
    year = 2020 if "2-29" in texts else 2021
    days = (
        _days([read_period(f"{year}-{text}", Style()) for text in texts])
        - to_day(date(year, 1, 1))
        + 1
    )
    if np.isnan(days).any():
        raise table.bad_cell(
            int(np.isnan(days).argmax()), columns[-1], tr("is not a day of that month.")
        )
    days += 365 * np.append(0, np.cumsum(np.diff(days) < -300))
    note = message("no_year", "There is no year, so the times are days of the year.")
    return Times(days, columns, notes=(note,))


def _with_full_years(texts: list[str]) -> list[str]:
    """Two-digit years that would be taken for days: Jan-20, Feb-20; 20-03-10, 20-03-11."""
    filled = [plain(text) for text in texts if not is_missing(text)]
    for pattern, years_at in ((r"([^\W\d]+)[-' ](\d\d)", 2), (r"(\d\d)[-/.]\d\d?[-/.](\d\d)", 1)):
        found = [re.fullmatch(pattern, text) for text in filled]
        years, others = ({m[i] for m in found if m} for i in (years_at, 3 - years_at))
        if all(found) and len(others) >= 3 and len(others) > 2 * len(years):
            place = 0 if years_at == 1 else -2
            return [
                t if is_missing(t) else f"{plain(t)[:place]}20{plain(t)[place:]}" for t in texts
            ]
    return texts


def _at_period_ends(times: Times, header: str) -> Times:
    """A row is dated by its last day, also where the file gives its first."""
    days = np.unique(times.values[~np.isnan(times.values)])
    if len(days) < 2 or times.unit != "day":
        return times
    if all(to_date(day).day == 1 for day in days) and np.diff(days).min() <= 31:
        ends = [t if np.isnan(t) else t + 31 - to_date(t + 31).day for t in times.values]
        times = replace(times, values=np.array(ends), unit="month")
    elif names_a_start(header) and np.diff(days).min() == 7:
        times = replace(times, values=times.values + 6)
    else:
        return times
    note = message(
        "period_ends",
        "“{column}” gives each period's first day; rows are dated by the last.",
        column=header,
    )
    return replace(times, notes=(*times.notes, note))


def _is_compact_date(cell: Cell) -> bool:
    """As in 20200331."""
    return plain(shown(cell)).isdecimal() and is_date(shown(cell))


def _row_numbers(table: DataTable) -> Times:
    """An empty row between counts stays a gap, unless the whole file is double-spaced."""
    spacing = max(int(np.diff(table.rows).min()), 1) if len(table.rows) > 1 else 1
    note = message("no_time_column", "There is no time column, so the rows are numbered from 1.")
    return Times((table.rows - table.rows[0]) // spacing + 1.0, (), notes=(note,))


def _joined(parts: tuple[Cell, ...]) -> str:
    if all(map(is_missing, parts)):
        return ""
    texts = [plain(shown(part)).removesuffix(".0") for part in parts]
    return "-".join(str(MONTHS.get(folded(text), text)) for text in texts)


def _serial_as_date(cell: Cell) -> str:
    """A spreadsheet's day number among written dates."""
    value = read_number(cell, ".")
    if value is not None and _SERIALS[0] <= value <= _SERIALS[1]:
        return time_text(value + _SERIAL_ORIGIN, True)
    return shown(cell)


def _days(periods: list[CalendarPeriod | None]) -> Floats:
    return np.array([to_day(p.end) if p else np.nan for p in periods])


def _dates(
    table: DataTable, columns: tuple[int, ...], texts: list[str], which: Ints, request: DataRequest
) -> Times:
    header = table.headers[columns[-1]]
    weekly = time_part(header) == "week"
    mmwr = any(names_mmwr_weeks(table.headers[i]) for i in columns)
    styles = [
        Style(day_first, is_mmwr, pairs_are_weeks)
        for pairs_are_weeks in ((True,) if weekly else (False, True))
        for is_mmwr in ((True,) if mmwr else (False, True))
        for day_first in (True, False)
        if request.date_order in (None, "dmy" if day_first else "mdy")
    ]
    readings = {style: [read_period(text, style) for text in texts] for style in styles}
    style = min(styles, key=lambda s: readings[s].count(None))
    notes = []
    other = readings.get(replace(style, day_first=not style.day_first), readings[style])
    if other != readings[style] and [*map(bool, other)] == [*map(bool, readings[style])]:
        example = next(i for i, period in enumerate(other) if period != readings[style][i])
        both = _days(readings[style]), _days(other)
        chosen = _likelier(both, which)
        if chosen is None:
            raise InputError(
                "ambiguous_dates",
                "In “{name}”, “{example}” can be {first} or {second}, and the other rows do not "
                "settle it. Say whether the day or the month comes first.",
                name=table.name,
                example=texts[example],
                first=time_text(both[0][example], True),
                second=time_text(both[1][example], True),
            )
        style = replace(style, day_first=chosen == 0)
        notes.append(
            message(
                "date_order",
                "From the spacing of the rows, “{example}” is read as {date}.",
                example=texts[example],
                date=time_text(both[chosen][example], True),
            )
        )
    periods = readings[style]
    unreadable = np.array(
        [p is None and not is_missing(t) for p, t in zip(periods, texts, strict=True)]
    )
    if unreadable.any():
        row = int(unreadable[which].argmax())
        problem = (
            tr("has no year. Write the year in full.")
            if lacks_year(texts[which[row]])
            else tr("is not a date, or not written like the others.")
        )
        raise table.bad_cell(row, columns[-1], problem)
    unit = next((p.unit for p in periods if p), "day")
    if unit == "week":
        notes.append(
            message("mmwr_weeks", "Weeks are read as MMWR weeks and dated by their Saturday.")
            if style.mmwr
            else message("iso_weeks", "Weeks are read as ISO weeks and dated by their Sunday.")
        )
    return Times(_days(periods)[which], columns, True, unit, tuple(notes))


def _regularity(days: Floats) -> float:
    """The share of rows that are a day, a week or (dated by its first day) a month apart."""
    days = np.unique(days[~np.isnan(days)])
    steps = np.diff(days)
    if not len(steps):
        return 0.0
    monthly = (steps >= 28) & (steps <= 31) & all(to_date(day).day == 1 for day in days)
    return float(max(np.mean(steps == 1), np.mean(steps == 7), np.mean(monthly)))


def _likelier(readings: tuple[Floats, Floats], which: Ints) -> int | None:
    """Which reading of the column is evenly spaced, or else in order; None if both or neither."""
    regularity = [_regularity(days) for days in readings]
    if max(regularity) >= 0.5 and abs(regularity[0] - regularity[1]) >= 0.3:
        return int(np.argmax(regularity))
    steps = [np.diff(days[which][~np.isnan(days[which])]) for days in readings]
    in_order = [bool((s >= 0).all() or (s <= 0).all()) for s in steps]
    return in_order.index(True) if sum(in_order) == 1 and len(readings[0]) > 4 else None


def parse_time(text: str, calendar: bool) -> float:
    """A time that the user typed, on the scale of the data."""
    if calendar:
        readings = {read_period(text, Style(day_first)) for day_first in (True, False)} - {None}
        if len(readings) == 1 and (period := readings.pop()) and period.unit == "day":
            return to_day(period.end)
        raise InputError(
            "bad_time", "“{text}” is not a clear date. Write it as 2020-03-31.", text=text
        )
    value = read_number(text, ".")
    if value is None:
        raise InputError(
            "bad_time", "“{text}” is not a number, as the data's times are.", text=text
        )
    return value


def parse_times(text: str, calendar: bool) -> tuple[float, ...] | None:
    """A list with commas; None for "auto" or nothing."""
    parts = [part.strip() for part in plain(text).split(",") if part.strip()]
    return None if parts in ([], ["auto"]) else tuple(parse_time(p, calendar) for p in parts)
