"""Days of the Hijri (Umm al-Qura) and Solar Hijri calendars, as Gregorian days."""

from datetime import date

from epigui.core.data.cells import word_set

GREGORIAN, HIJRI, SOLAR_HIJRI = "gregorian", "hijri", "solar-hijri"
YEARS = range(1300, 1501)  # Only these can be of either.

# Names of two words are joined, without the article.
_MONTH_NAMES = {
    HIJRI: (
        *("محرم muharram", "صفر safar", "ربيعأول", "ربيعثاني ربيعآخر", "جمادىأول"),
        *("جمادىثاني جمادىآخر", "رجب rajab", "شعبان shaban", "رمضان ramadan", "شوال shawwal"),
        *("ذوقعدة ذيقعدة", "ذوحجة ذيحجة"),
    ),
    SOLAR_HIJRI: (
        *("فروردین farvardin", "اردیبهشت ordibehesht", "خرداد khordad", "تیر tir", "مرداد mordad"),
        *("شهریور shahrivar", "مهر mehr", "آبان aban", "آذر azar", "دی dey", "بهمن bahman"),
        "اسفند esfand",
    ),
}
MONTHS_OF_CALENDARS = {
    name: (calendar, number)
    for calendar, months in _MONTH_NAMES.items()
    for number, names in enumerate(months, 1)
    for name in word_set(names)
}


def day_of(calendar: str, year: int, month: int, day: int) -> date:
    """Raises ValueError or OverflowError if the calendar has no such day."""
    if calendar == GREGORIAN or year not in YEARS:
        return date(year, month, day)
    if calendar == HIJRI:
        from hijridate import Hijri

        return date(*Hijri(year, month, day).to_gregorian().datetuple())
    from persiantools.jdatetime import JalaliDate

    converted: date = JalaliDate(year, month, day).to_gregorian()  # type: ignore[no-untyped-call]
    return converted
