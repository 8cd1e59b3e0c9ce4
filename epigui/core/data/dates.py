"""The spellings of one date, week or month."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from epiweeks import Week

from epigui.core.data.cells import folded, word_set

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
    "st nd rd th er de of the م mon tue tues wed thu thur thurs fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday السبت الأحد الاثنين الثلاثاء الأربعاء الخميس الجمعة"
)
_WEEK_WORDS = word_set("w wk week kw ew semaine أسبوع الأسبوع")
_CLOCK = re.compile(
    r"[t\s,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?|[صم])?\s*(z|utc|gmt)?\s*([-+]\d\d:?\d*)?$"
)
_TWO_WORDS = re.compile(r"(كانون|تشرين)\s*(?:ال)?(اول|ثاني)")
FIRST_YEAR, LAST_YEAR = 1000, 2500


@dataclass(frozen=True)
class Style:
    """What a single cell cannot tell."""

    day_first: bool = True
    mmwr: bool = False  # Weeks end on Saturday, not on Sunday as ISO weeks do.
    pairs_are_weeks: bool = False  # 2020-05 is a week, not a month.


@dataclass(frozen=True)
class CalendarPeriod:
    """A day, week or month, known by its last day."""

    end: date
    unit: str = "day"


def _tokens(text: str) -> list[str]:
    text = _TWO_WORDS.sub(r"\1\2", _CLOCK.sub("", folded(text)))
    return [t for t in re.findall(r"\d+|[^\W\d_]+", text) if t not in _FILLERS]


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        year += 2000 if year < 50 else 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(year)
    return year


def _month(year: str, month: int) -> CalendarPeriod:
    number = _year(year)
    return CalendarPeriod(date(number, month, calendar.monthrange(number, month)[1]), "month")


def _week(year: str, week: str, style: Style) -> CalendarPeriod:
    system = "cdc" if style.mmwr else "iso"
    return CalendarPeriod(Week(_year(year), int(week), system).enddate(), "week")


def _with_word(word: str, numbers: list[str], style: Style) -> CalendarPeriod | None:
    if len(numbers) == 2 and len(numbers[0]) != 4:
        numbers.reverse()  # The year first.
    match numbers:
        case [year, week] if word in _WEEK_WORDS:
            return _week(year, week, style)
        case [year, month] if word == "m":
            return _month(year, int(month))
        case [year, day] if word in MONTHS:
            return CalendarPeriod(date(_year(year), MONTHS[word], int(day)))
        case [year] if word in MONTHS and len(year) == 4:
            return _month(year, MONTHS[word])
    return None


def _in_digits(numbers: list[str], style: Style) -> CalendarPeriod | None:
    match numbers:
        case [compact] if len(compact) == 8:
            return _in_digits([compact[:4], compact[4:6], compact[6:]], style)
        case [compact] if len(compact) == 6:
            return _in_digits([compact[:4], compact[4:]], style)
        case [year, part] if len(year) == 4 and len(part) <= 2:
            return _week(year, part, style) if style.pairs_are_weeks else _month(year, int(part))
        case [part, year] if len(year) == 4 and len(part) <= 2:
            return _in_digits([year, part], style)
        case [year, month, day] if len(year) == 4:
            return CalendarPeriod(date(_year(year), int(month), int(day)))
        case [first, second, year]:
            day, month = (first, second) if style.day_first else (second, first)
            return CalendarPeriod(date(_year(year), int(month), int(day)))
    return None


@lru_cache(maxsize=20_000)
def read_period(text: str, style: Style) -> CalendarPeriod | None:
    """None if the text is no date in this style."""
    if len(text) > 60:
        return None
    tokens = _tokens(text)
    numbers = [t for t in tokens if t.isdecimal()]
    names = [t for t in tokens if not t.isdecimal()]
    if names == ["x"]:  # R puts an X before a header that starts with a digit.
        names = []
    try:
        if len(names) == 1:
            return _with_word(names[0], numbers, style)
        return None if names else _in_digits(numbers, style)
    except (ValueError, OverflowError):
        return None


_EVERY_STYLE = (Style(), Style(day_first=False, mmwr=True, pairs_are_weeks=True))


def is_date(text: str) -> bool:
    return any(read_period(text, style) for style in _EVERY_STYLE)


def lacks_year(text: str) -> bool:
    """As in "22 Jan" or "22/1". "Jan-20" may be either a day or a month, and counts too."""
    tokens = _tokens(text)
    return len(tokens) == 2 and all(t in MONTHS or (t.isdecimal() and len(t) < 3) for t in tokens)
