"""Read a table's times: dates in one column or in several, or plain numbers."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError, message, tr
from epigui.core.data.calendars import YEARS
from epigui.core.data.cells import Cell, folded, is_missing, plain, shown
from epigui.core.data.dataset import time_text, to_date, to_day
from epigui.core.data.date_styles import DateColumn, Times, with_full_years
from epigui.core.data.dates import (
    Style,
    is_date,
    lacks_year,
    month_named,
    read_period,
    season_start,
)
from epigui.core.data.evidence import Ledger
from epigui.core.data.numbers import is_number, read_number
from epigui.core.data.request import DataRequest
from epigui.core.data.table import DataTable, numbered, numbered_unit
from epigui.core.data.vocabulary import names_a_start, time_part
from epigui.core.data.weeks import first_of_season, years_of_weeks

SERIALS = (10_000, 80_000)  # Spreadsheet day numbers from 1927 to 2119.
_IN_A_YEAR = {"week": 52, "fortnight": 26, "month": 12}


def read_times(
    table: DataTable,
    columns: tuple[int, ...],
    request: DataRequest,
    ledger: Ledger,
    as_written: bool = False,
) -> Times:
    """Unless `as_written`, a period that is given by its first day is dated by its last."""
    if not columns:
        return _row_numbers(table)
    if len(columns) > 1:
        return _combined(table, columns, request, ledger)
    index, header = columns[0], table.headers[columns[0]]
    cells, which = table.distinct(index)
    filled = [cell for cell in cells if not is_missing(cell)]
    is_written = index not in table.numeric and all(is_date(shown(c)) for c in table.samples[index])
    numeric = [] if is_written else [c for c in filled if _number(c) is not None or is_number(c)]
    if _unit(table, index) == "week" and numeric and all(map(_as_year_and_week, filled)):
        return DateColumn(
            table, columns, [*map(_as_year_and_week, cells)], which, request, ledger
        ).read()
    serials = [cell for cell in numeric if _is_serial(cell)]
    is_serial = bool(numeric) and len(serials) == len(numeric)
    if not (is_serial or len(numeric) < len(filled) / 2 or _are_compact(numeric)):
        if _unit(table, index) == "year" and all(is_date(f"{shown(c)}-12") for c in filled):
            years = ["" if is_missing(cell) else f"{shown(cell)}-Y" for cell in cells]
            return DateColumn(table, columns, years, which, request, ledger).read()
        return _in_numbers(table, index, request)
    texts = with_full_years([_serial_as_date(cell, table) for cell in cells])
    if not is_serial:  # Years among their months.
        texts = [f"{text}-Y" if re.fullmatch(r"(19|20)\d\d", text) else text for text in texts]
    times = DateColumn(table, columns, texts, which, request, ledger).read()
    if is_serial and len(numeric) == len(filled):
        note = message(
            "serial_dates",
            "The numbers in “{column}” are read as spreadsheet dates, from {first}.",
            column=header,
            first=time_text(np.nanmin(times.values), True),
        )
        times = replace(times, notes=(note,))
    return times if as_written else _at_period_ends(times, table.sense(index), header)


def _number(cell: Cell) -> float | None:
    """Also of "Week 3" and "March"."""
    number = read_number(numbered(cell), ".")
    return month_named(shown(cell)) if number is None else number


def _as_year_and_week(cell: Cell) -> str:
    """From 2024.05; empty for any other cell."""
    year, week = divmod(round((read_number(cell, ".") or 0) * 100), 100)
    return f"{year}-W{week}" if 1900 < year < 2100 and 1 <= week <= 53 else ""


def _unit(table: DataTable, index: int) -> str | None:
    cell = next(iter(table.samples[index]), "")
    if month_named(shown(cell)):
        return "month"
    return numbered_unit(cell) or time_part(table.sense(index))


def _in_numbers(table: DataTable, index: int, request: DataRequest) -> Times:
    header, unit, columns = table.headers[index], _unit(table, index), (index,)
    if index in table.textual and unit == "month":
        values = _numbers(table, index)
    else:
        values = table.numbers(index, request.decimal)
    known = values[~np.isnan(values)]
    if "hour" in folded(header):
        note = message("hours", "The hours in “{column}” are turned into days.", column=header)
        return Times(values / 24, columns, notes=(note,))
    if len(known) and 1500 < known.min() < known.max() < 2200 and (known % 1).any():
        note = message("decimal_years", "“{column}” is read as years with decimals.", column=header)
        return Times((values - known.min()) * 365.25, columns, notes=(note,))
    notes = []
    if unit in _IN_A_YEAR and (counted_on := _past_new_year(values, _IN_A_YEAR[unit])) is not None:
        values = counted_on
        notes.append(
            message("wrapped", "“{column}” is counted on past the new year.", column=header)
        )
    if unit in ("fortnight", "quarter") and request.time_unit is None:
        length, unit = (14, "day") if unit == "fortnight" else (3, "month")
        values = values * length
        notes.append(
            message(
                "fortnights", "The fortnights in “{column}” are turned into days.", column=header
            )
            if unit == "day"
            else message(
                "quarters", "The quarters in “{column}” are turned into months.", column=header
            )
        )
    is_unknown = unit is None or (unit == "time" and table.origins is not None)
    is_guess = is_unknown and request.time is None and request.time_unit is None
    unit = unit if unit in ("week", "month") else None
    return Times(values, columns, unit=unit, notes=tuple(notes), is_guess=is_guess)


def _past_new_year(values: Floats, length: int) -> Floats | None:
    """51, 52, 1 as 51, 52, 53: in one run of rows, or in each place's rows of one season."""
    steps = np.diff(values)
    wraps = (values[:-1] >= length) & (values[1:] <= 1)
    if not wraps.any() or not values[0] > 1:
        return None
    if (wraps | (steps == 1) | (steps == 0)).all():
        return np.asarray(values[0] + np.append(0, np.cumsum(steps != 0)))
    is_one_season = not ((values[:-1] == values[0] - 1) & (steps == 1)).any()
    later = np.nanmax(values) * (values < values[0])
    return np.asarray(values + later) if is_one_season else None


def _numbers(table: DataTable, index: int) -> Floats:
    """Of a year, a season or a part of one."""
    cells, which = table.distinct(index)
    texts = [plain(shown(cell)) for cell in cells]
    found = [season_start(text) or _number(text.lstrip("Qq") or text) for text in texts]
    unread = np.array([n is None and not is_missing(t) for n, t in zip(found, texts, strict=True)])
    if unread.any():
        raise table.bad_cell(int(unread[which].argmax()), index, tr("is not a number."))
    return np.array(found, dtype=float)[which]


def _combined(
    table: DataTable, columns: tuple[int, ...], request: DataRequest, ledger: Ledger
) -> Times:
    first = shown(table.samples[columns[0]][0])
    is_season = season_start(first) is not None
    if not is_season and (
        _is_serial(first) or is_compact_date(first) or (is_date(first) and not is_number(first))
    ):
        return _periods(table, columns, request, ledger)
    if lacks_year(shown(table.samples[columns[-1]][0])):
        written = [
            f"{shown(day)} {shown(year)}".strip()
            for year, day in zip(*map(table.column, columns), strict=True)
        ]
        dates, which = np.unique(written, return_inverse=True)
        return DateColumn(table, columns, dates.tolist(), which, request, ledger).read()
    if all(is_compact_date(cell) for cell in table.samples[columns[-1]]):  # 202005 has its year.
        return read_times(table, columns[-1:], request, ledger)
    unit = "day" if len(columns) == 3 else _unit(table, columns[-1])
    years, *parts = (_numbers(table, index) for index in columns)
    if len(columns) == 2 and _unit(table, columns[0]) == "month":
        return _days_of_year(table, columns, years, parts[0])
    notes = []
    if is_season:
        start = first_of_season(years, parts[0], _IN_A_YEAR.get(unit or "", 52))
        years = years + (parts[0] < start)
        notes.append(
            message(
                "seasons",
                "Each season in “{season}” is taken to start where “{column}” is {start}.",
                season=table.headers[columns[0]],
                column=table.headers[columns[1]],
                start=start,
            )
        )
    elif unit == "week":
        years = years_of_weeks(years, parts[0])
    distinct, which = _distinct_rows(np.column_stack([years, *parts]))
    texts = [_written(unit, *row) for row in distinct.tolist()]
    times = DateColumn(table, columns, texts, which, request, ledger).read()
    return replace(times, notes=(*notes, *times.notes))


def _distinct_rows(numbers: Floats) -> tuple[Floats, Ints]:
    keys = np.nan_to_num(numbers, nan=-1.0) @ 1e4 ** np.arange(numbers.shape[1])[::-1]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return numbers[first], which


def _written(unit: str | None, year: float, *parts: float) -> str:
    """A year and its parts, as one cell would give them."""
    if np.isnan([year, *parts]).any():
        return ""
    year += 0 if year >= 100 else 2000 if year < 50 else 1900
    text = "-".join(f"{number:g}" for number in (year, *parts))
    if len(parts) == 2 or unit not in ("fortnight", "day"):
        letter = {"week": "W", "quarter": "Q", "month": "M"}.get(unit or "", "")
        return text.replace("-", f"-{letter}", 1)
    length = 14 if unit == "fortnight" else 1
    if not (YEARS.stop < year < 2500 and 1 <= parts[0] <= 366 / length):
        return f"{text}?"
    first = date(int(year), 1, 1) + timedelta(length * (parts[0] - 1))
    is_last = (length, parts[0]) == (14, 26)  # It takes the year's odd days too.
    return f"{first}/{date(int(year), 12, 31) if is_last else first + timedelta(length - 1)}"


def _periods(
    table: DataTable, columns: tuple[int, ...], request: DataRequest, ledger: Ledger
) -> Times:
    """From a column of first days and one of last days."""
    starts, ends = (read_times(table, (i,), request, ledger, as_written=True) for i in columns)
    first, last = np.unique(np.nan_to_num([starts.values, ends.values]), axis=1)
    ends_are_next_starts = len(first) > 1 and np.mean(first[1:] == last[:-1]) > 0.5
    spans = ends.values - starts.values + (0 if ends_are_next_starts else 1)
    spans = np.where(spans >= 1, spans, np.nanmedian(spans))
    unit = "week" if (spans == 7).all() else "period"
    return replace(ends, columns=columns, spans=spans, unit=unit)


def _days_of_year(
    table: DataTable, columns: tuple[int, ...], months: Floats, days: Floats
) -> Times:
    """A month and a day but no year."""
    year = 2020 if ((months == 2) & (days == 29)).any() else 2021
    periods = (
        read_period(f"{year}-{month:g}-{day:g}", Style())
        for month, day in zip(months, days, strict=True)
    )
    days = np.array([p.end.timetuple().tm_yday if p else np.nan for p in periods])
    if np.isnan(days).any():
        raise table.bad_cell(
            int(np.isnan(days).argmax()), columns[-1], tr("is not a day of that month.")
        )
    days += 365 * np.append(0, np.cumsum(np.diff(days) < -300))
    note = message("no_year", "There is no year, so the times are days of the year.")
    return Times(days, columns, notes=(note,))


def _at_period_ends(times: Times, sense: str, header: str) -> Times:
    """A row is dated by its last day, also where the file gives its first."""
    days = np.unique(times.values[~np.isnan(times.values)])
    if len(days) < 2 or times.unit != "day":
        return times
    if all(to_date(day).day == 1 for day in days) and np.diff(days).min() <= 31:
        ends = [t if np.isnan(t) else t + 31 - to_date(t + 31).day for t in times.values]
        times = replace(times, values=np.array(ends), unit="month")
    elif names_a_start(sense) and np.median(np.diff(days)) == 7 == np.diff(days).min():
        times = replace(times, values=times.values + 6)
    else:
        return times
    note = message(
        "period_ends",
        "“{column}” gives each period's first day; rows are dated by the last.",
        column=header,
    )
    return replace(times, notes=(*times.notes, note))


def is_compact_date(cell: Cell) -> bool:
    """As in 20200331."""
    return plain(shown(cell)).isdecimal() and is_date(shown(cell))


def _are_compact(cells: list[Cell]) -> bool:
    return bool(cells) and sum(map(is_compact_date, cells)) >= 0.9 * len(cells)


def _row_numbers(table: DataTable) -> Times:
    """An empty row between counts stays a gap, unless the whole file is double-spaced."""
    spacing = max(int(np.diff(table.rows).min()), 1) if len(table.rows) > 1 else 1
    note = message("no_time_column", "There is no time column, so the rows are numbered from 1.")
    return Times((table.rows - table.rows[0]) // spacing + 1.0, (), notes=(note,))


def _is_serial(cell: Cell) -> bool:
    return SERIALS[0] <= (read_number(cell, ".") or read_number(cell, ",") or 0) <= SERIALS[1]


def _serial_as_date(cell: Cell, table: DataTable) -> str:
    if "-" in shown(cell) or not _is_serial(cell):
        return shown(cell)
    serial = read_number(cell, ".") or read_number(cell, ",") or 0
    return time_text(serial + table.serial_origin, True)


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
