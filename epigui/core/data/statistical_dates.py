"""Stata's and SPSS's dates as text. They are stored as numbers, whose unit is in the format."""

import calendar
import math
import re
from bisect import bisect_right
from collections.abc import Callable, Collection
from datetime import date, timedelta
from functools import partial

from epigui.core.data.cells import Cell

Conversion = Callable[[float], Cell]

_DAY = 86_400
_STATA_ORIGIN, _SPSS_ORIGIN = date(1960, 1, 1), date(1582, 10, 14)
# The days that began after a leap second, which Stata's %tC counts and %tc does not.
_AFTER_LEAPS = sorted(
    [date(year, 1, 1) for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999)]
    + [date(year, 1, 1) for year in (2006, 2009, 2017)]
    + [date(year, 7, 1) for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997)]
    + [date(year, 7, 1) for year in (2012, 2015)]
)
_LEAP_SECONDS = [(day - _STATA_ORIGIN).days * _DAY + n for n, day in enumerate(_AFTER_LEAPS)]
_SPSS_DAYS = ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "DATETIME", "YMDHMS")


def _month(day: date) -> str:
    return day.isoformat()[:7]


def _quarter(day: date) -> str:
    return f"{day.year:04}-Q{(day.month + 2) // 3}"


def _months(first: date, count: int) -> str:
    month = first.month + count - 1
    return f"{first}/{date(first.year, month, calendar.monthrange(first.year, month)[1])}"


def _week(year: int, week: int, weeks_a_year: int) -> str:
    """Weeks are counted from 0 on 1 January, and the last ends with the year."""
    first = date(year, 1, 1) + timedelta(weeks=week)
    return f"{first}/{date(year, 12, 31) if week == weeks_a_year - 1 else first + timedelta(6)}"


def _stata_day(days: float) -> str:
    return str(_STATA_ORIGIN + timedelta(math.floor(days)))


def _stata_leap_clock(milliseconds: float) -> str:
    seconds = milliseconds / 1000
    return _stata_day((seconds - bisect_right(_LEAP_SECONDS, seconds)) / _DAY)


def _stata_week(value: float) -> str:
    years, week = divmod(math.floor(value), 52)
    return _week(_STATA_ORIGIN.year + years, week, 52)


def _stata_start(value: float, months: int) -> date:
    years, month = divmod(math.floor(value) * months, 12)
    return date(_STATA_ORIGIN.year + years, month + 1, 1)


_STATA: dict[str, Conversion] = {
    "d": _stata_day,
    "c": lambda milliseconds: _stata_day(milliseconds / 1000 / _DAY),
    "C": _stata_leap_clock,
    "w": _stata_week,
    "m": lambda value: _month(_stata_start(value, 1)),
    "q": lambda value: _quarter(_stata_start(value, 3)),
    "h": lambda value: _months(_stata_start(value, 6), 6),
    "y": lambda value: _months(date(math.floor(value), 1, 1), 12),
}


def stata_unit(form: str) -> str:
    """The letter after %t, such as "w" for weeks; empty for any other format. %d is an old %td."""
    found = re.match(r"%-?(?:t([a-zA-Z])|d)", form)
    return (found[1] or "d") if found else ""


def stata_conversion(form: str) -> Conversion | None:
    return _STATA.get(stata_unit(form))


def _spss_day(seconds: float) -> date:
    return _SPSS_ORIGIN + timedelta(seconds // _DAY)


def _spss_text(written: Callable[[date], str], seconds: float) -> str:
    return written(_spss_day(seconds))


def _spss_week(day: date) -> str:
    return _week(day.year, (day.timetuple().tm_yday - 1) // 7, 53)


_SPSS_PERIODS = {"WKYR": _spss_week, "MOYR": _month, "QYR": _quarter}


def spss_conversion(form: str, values: Collection[float]) -> Conversion | None:
    """`values` are the variable's own, each once."""
    kind = form.upper().rstrip("0123456789.")
    as_day = partial(_spss_text, date.isoformat)
    if kind in _SPSS_PERIODS:
        # The format only says how a date is shown: several days of one month are still days.
        as_period = partial(_spss_text, _SPSS_PERIODS[kind])
        days, periods = ({converted(v, way) for v in values} for way in (as_day, as_period))
        return as_period if len(periods) == len(days) else as_day
    if kind in ("TIME", "MTIME") and all(0 <= value < _DAY for value in values):
        return lambda seconds: str(timedelta(seconds=round(seconds)))  # A time of day.
    if kind in ("TIME", "MTIME", "DTIME"):
        return lambda seconds: seconds / _DAY
    return as_day if kind in _SPSS_DAYS else None


def converted(value: float, conversion: Conversion) -> Cell:
    try:
        return conversion(value)
    except (OverflowError, ValueError):  # Beyond the calendar. As a number it might pass for a day.
        return f"#{value:.15g}"
