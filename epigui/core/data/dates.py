"""The spellings of one date, week, month, quarter or range of days."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from epigui.core.data.calendars import (
    GREGORIAN,
    HIJRI,
    MONTHS_OF_CALENDARS,
    SOLAR_HIJRI,
    YEARS,
    day_of,
)
from epigui.core.data.cells import folded, plain, word_set
from epigui.core.data.weeks import week_end

# English, French, German, Spanish, Italian, Portuguese, then Arabic as in Egypt, the Levant
# and the Maghreb. Levantine names of two words are joined, as `_tokens` joins them.
_MONTH_NAMES = (
    "january jan janvier janv januar enero ene gennaio gen janeiro يناير كانونثاني جانفي",
    "february feb fevrier fevr fev februar febrero febbraio fevereiro فبراير شباط فيفري",
    "march mar mars marz mrz marzo marco مارس آذار",
    "april apr avril avr abril abr aprile أبريل نيسان أفريل",
    "may mai mayo maggio mag maio مايو أيار مايس ماي",
    "june jun juin juni junio giugno giu junho يونيو يونيه حزيران جوان",
    "july jul juillet juil juli julio luglio lug julho يوليو يوليه تموز جويلية يوليوز",
    "august aug aout agosto ago أغسطس آب أوت غشت",
    "september sep sept septembre septiembre settembre set setembro سبتمبر أيلول شتنبر",
    "october oct octobre oktober okt octubre ottobre ott outubro out أكتوبر تشرينأول",
    "november nov novembre noviembre novembro نوفمبر تشرينثاني نونبر",
    "december dec decembre dezember dez diciembre dic dicembre dezembro ديسمبر كانونأول دجنبر",
)
MONTHS = {name: i for i, names in enumerate(_MONTH_NAMES, 1) for name in word_set(names)}
_FILLERS = word_set(
    "st nd rd th er de of the م ه ش ah 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat "
    "sun monday tuesday wednesday thursday friday saturday sunday السبت الأحد الاثنين الثلاثاء "
    "الأربعاء الخميس الجمعة"
)
_RANGE_WORDS = word_set("from to until through du au del al bis من إلى حتى تا")
WEEK_WORDS = word_set("w wk week kw ew se sem semaine semana woche 週 周 أسبوع الأسبوع")
_CLOCK = re.compile(
    r"[t\s,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?|[صم])?\s*(z|utc|gmt)?\s*([-+]\d\d:?\d*)?$"
)
_TWO_WORDS = re.compile(
    r"(كانون|تشرين|ربيع|جمادي|ذو|ذي)\s*(?:ال)?(?:(اول|ثاني|اخر)[يه]?|(قعده|حجه))"
)
FIRST_YEAR, LAST_YEAR = 1000, 2500
_LONGEST_RANGE = 366


@dataclass(frozen=True)
class Style:
    """What a single cell cannot tell."""

    day_first: bool = True
    weeks: str = "iso"  # One of `weeks.SYSTEMS`.
    pairs_are_weeks: bool = False  # 2020-05 is a week, not a month.
    calendar: str = GREGORIAN


@dataclass(frozen=True)
class CalendarPeriod:
    """A day, a week, a month or any other "period", known by its last day."""

    end: date
    unit: str = "day"
    days: int | None = None  # Its length, where the text states it or the unit does not tell.


def _tokens(text: str) -> list[str]:
    text = _TWO_WORDS.sub(r"\1\2\3", _CLOCK.sub("", folded(text)))
    return [t for t in re.findall(r"\d+|[^\W\d_]+", text) if t not in _FILLERS]


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        year += 2000 if year < 50 else 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(year)
    return year


def _between(first: date, last: date) -> CalendarPeriod:
    days = (last - first).days + 1
    if not 1 <= days <= _LONGEST_RANGE:
        raise ValueError(days)
    return CalendarPeriod(last, {1: "day", 7: "week"}.get(days, "period"), days)


def _day(year: str, month: int, day: str, calendar: str) -> CalendarPeriod:
    return CalendarPeriod(day_of(calendar, _year(year), month, int(day)))


def _months(year: str, first: int, last: int, calendar: str) -> CalendarPeriod:
    number = _year(year)
    start = day_of(calendar, number, first, 1)
    end = day_of(calendar, number + last // 12, last % 12 + 1, 1) - timedelta(1)
    is_usual = first == last and (calendar == GREGORIAN or number not in YEARS)
    return CalendarPeriod(end, "month") if is_usual else _between(start, end)


def _week(year: str, week: str, style: Style) -> CalendarPeriod:
    if style.calendar != GREGORIAN and _year(year) in YEARS:
        end = week_end(day_of(style.calendar, _year(year), 1, 1), int(week), "blocks")
    else:
        end = week_end(date(_year(year), 1, 1), int(week), style.weeks)
    return CalendarPeriod(end, "week")


def _with_word(word: str, numbers: list[str], style: Style) -> CalendarPeriod | None:
    if len(numbers) == 2 and len(numbers[0]) != 4:
        numbers.reverse()  # The year first.
    calendar, month = MONTHS_OF_CALENDARS.get(word, (GREGORIAN, MONTHS.get(word)))
    if calendar != GREGORIAN and numbers and int(numbers[0]) not in YEARS:
        return None
    match numbers:
        case [year, week] if word in WEEK_WORDS:
            return _week(year, week, style)
        case [year, week] if word == "sunw":  # DHIS2's weeks from Sunday.
            end = _week(year, week, replace(style, weeks="mmwr")).end
            return _between(end - timedelta(6), end)
        case [year, number] if word == "m":
            return _months(year, int(number), int(number), style.calendar)
        case [year, quarter] if word == "q" and len(year) == 4:
            return _months(year, 3 * int(quarter) - 2, 3 * int(quarter), style.calendar)
        case [year] if word == "y" and len(year) == 4:
            return _months(year, 1, 12, style.calendar)
        case [year, day] if month:
            return _day(year, month, day, calendar)
        case [year] if month and len(year) == 4:
            return _months(year, month, month, calendar)
    return None


def _in_digits(numbers: list[str], style: Style) -> CalendarPeriod | None:
    match numbers:
        case [compact] if len(compact) == 8:
            return _in_digits([compact[:4], compact[4:6], compact[6:]], style)
        case [compact] if len(compact) == 6:
            return _in_digits([compact[:4], compact[4:]], style)
        case [year, part] if len(year) == 4 and len(part) <= 2:
            if style.pairs_are_weeks:
                return _week(year, part, style)
            return _months(year, int(part), int(part), style.calendar)
        case [part, year] if len(year) == 4 and len(part) <= 2:
            return _in_digits([year, part], style)
        case [year, month, day] if len(year) == 4:
            return _day(year, int(month), day, style.calendar)
        case [first, second, year]:
            day, month = (first, second) if style.day_first else (second, first)
            return _day(year, int(month), day, style.calendar)
    return None


def _single(tokens: list[str], style: Style) -> CalendarPeriod | None:
    numbers = [t for t in tokens if t.isdecimal()]
    names = [t for t in tokens if not t.isdecimal()]
    if names == ["x"]:  # R puts an X before a header that starts with a digit.
        names = []
    if len(names) == 1:
        return _with_word(names[0], numbers, style)
    return None if names else _in_digits(numbers, style)


def _range_ends(tokens: list[str], text: str) -> tuple[list[str], list[str]] | None:
    """Both ends in full, also of "5-11 Mar 2023" and "Feb 26 - Mar 4, 2023"."""
    has_month = any(token in MONTHS for token in tokens)
    match tokens:
        case [first, last] if len(first) == len(last) == 8:
            return [first], [last]
        case [_, _, _, _, _, _]:
            return tokens[:3], tokens[3:]
        case [a, b, c, d, year] if len(year) == 4 and (has_month or re.search(r"\d\s*-", text)):
            return [a, b, year], [c, d, year]
        case [first, last, month, year] if month in MONTHS:
            return [first, month, year], [last, month, year]
        case [month, first, last, year] if month in MONTHS and len(year) == 4:
            return [first, month, year], [last, month, year]
    return None


def _range(tokens: list[str], text: str, style: Style) -> CalendarPeriod | None:
    ends = _range_ends(tokens, text)
    first, last = (_single(end, style) for end in ends) if ends else (None, None)
    if not (first and last and first.unit == last.unit == "day"):
        return None
    start = first.end
    if len(tokens) == 5 and start > last.end:  # "26 Dec - 1 Jan 2023" starts in the year before.
        start = start.replace(year=start.year - 1)
    return _between(start, last.end)


@lru_cache(maxsize=50_000)
def read_period(text: str, style: Style) -> CalendarPeriod | None:
    """None if the text is no date in this style."""
    if len(text) > 80:
        return None
    tokens = [token for token in _tokens(text) if token not in _RANGE_WORDS]
    if len(tokens) > 4 and tokens[0] in WEEK_WORDS:  # "Week 10 (5-11 March 2023)"
        tokens = tokens[2:]
    if len(tokens) == 4 and tokens[0] in WEEK_WORDS and tokens[2] == tokens[3]:
        return read_period(f"{tokens[2]}SunW{tokens[1]}", style)  # DHIS2's "W36 2019Sun 2019"
    try:
        return _single(tokens, style) or _range(tokens, text, style)
    except (ValueError, OverflowError):
        return None


def may_be_hijri(text: str) -> bool:
    return re.search(r"(?<!\d)1[34]\d\d(\d\d){0,2}(?!\d)", plain(text)) is not None


@lru_cache(maxsize=50_000)
def is_date(text: str) -> bool:
    styles = [Style(), Style(day_first=False, weeks="sunday", pairs_are_weeks=True)]
    if may_be_hijri(text):
        styles += [Style(calendar=HIJRI), Style(calendar=SOLAR_HIJRI)]
    return any(read_period(text, style) for style in styles)


def lacks_year(text: str) -> bool:
    """As in "22 Jan" or "22/1". "Jan-20" may be either a day or a month, and counts too."""
    tokens = _tokens(text)
    if len(tokens) != 2 or not all(t in MONTHS or (t.isdecimal() and len(t) < 3) for t in tokens):
        return False
    numbers = sorted(int(token) for token in tokens if token.isdecimal())
    return len(numbers) < 2 or (1 <= numbers[0] <= 12 and numbers[1] <= 31)


def month_named(text: str) -> int | None:
    """Of any calendar."""
    tokens = _tokens(text)
    name = tokens[0] if len(tokens) == 1 else ""
    return MONTHS_OF_CALENDARS[name][1] if name in MONTHS_OF_CALENDARS else MONTHS.get(name)


def season_start(text: str) -> int | None:
    """The 2015 of "2015/16" or "2015-2016"."""
    found = re.fullmatch(r"(\d{4})\s*[-/_]\s*(\d\d|\d{4})", plain(text))
    follows = found is not None and str(int(found[1]) + 1).endswith(found[2])
    return int(found[1]) if found and follows else None
