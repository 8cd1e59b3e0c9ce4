"""Settle from a whole column of dates what one cell cannot: order, weeks and calendar."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import InputError, Message, message, phrase, tr
from epigui.core.data import weeks
from epigui.core.data.calendars import GREGORIAN, HIJRI, SOLAR_HIJRI
from epigui.core.data.cells import is_missing, plain
from epigui.core.data.dataset import time_text, to_date, to_day
from epigui.core.data.dates import Style, lacks_year, may_be_hijri, read_period
from epigui.core.data.evidence import CLEAR, Ledger, Option
from epigui.core.data.request import CALENDARS, DATE_ORDERS, WEEKS, DataRequest
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import time_part, week_system


@dataclass(frozen=True, eq=False)
class Times:
    values: Floats  # One a row; NaN where the row has none.
    columns: tuple[int, ...]
    calendar: bool = False
    unit: str | None = None  # With dates, what one row spans; with numbers, their unit.
    notes: tuple[Message, ...] = ()
    spans: Floats | None = None  # Each row's days, where the file states them.
    is_guess: bool = False  # Numbers under a header that names no time.
    # Cells that are no dates. A table of counts cannot do without them, but a list can.
    unread: Bools | None = None
    problem: InputError | None = None


def with_full_years(texts: list[str]) -> list[str]:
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


def _cut_at_new_year(ends: Floats, texts: list[str]) -> tuple[Floats, Floats]:
    """Where a year's last week and the next one's first share days, each keeps its own."""
    years = [int(found[0]) if (found := re.search(r"\d{4}", t)) else 0 for t in map(plain, texts)]
    cut, spans = ends.copy(), np.full(len(ends), 7.0)
    for last in np.flatnonzero(~np.isnan(ends)):
        is_next = (np.array(years) == years[last] + 1) & (ends < ends[last] + 7)
        if is_next.any():
            cut[last] = min(ends[last], to_day(date(years[last], 12, 31)))
            spans[last] -= ends[last] - cut[last]
            spans[is_next] = np.maximum(ends[is_next] - cut[last], 1)
    return cut, spans


class DateColumn:
    """`texts` are the distinct dates, and `which` says which of them each row has."""

    def __init__(
        self,
        table: DataTable,
        columns: tuple[int, ...],
        texts: list[str],
        which: Ints,
        request: DataRequest,
        ledger: Ledger,
    ) -> None:
        self.table, self.columns, self.texts, self.which = table, columns, texts, which
        self.request, self.ledger = request, ledger
        self.senses = [table.sense(index) for index in columns]
        self.header = table.headers[columns[-1]]
        self.notes: list[Message] = []
        self.days: Callable[[Style], Floats] = cache(self._days)

    def read(self) -> Times:
        style = self._settled()
        periods = [read_period(text, style) for text in self.texts]
        units = {period.unit for period in periods if period}
        ends, spans = self.days(style), None
        if any(period and period.days for period in periods) or len(units) > 1:
            usual = {"day": 1, "week": 7}
            spans = np.array(
                [(p.days or usual.get(p.unit, p.end.day)) if p else 1.0 for p in periods]
            )
        elif units == {"week"} and style.weeks not in WEEKS:
            ends, spans = _cut_at_new_year(ends, self.texts)
        unread = np.isnan(ends) & ~np.array([is_missing(text) for text in self.texts])
        problem = None
        if unread.any():
            row = int(unread[self.which].argmax())
            why = (
                tr("has no year. Write the year in full.")
                if lacks_year(self.texts[self.which[row]])
                else tr("is not a date, or not written like the others.")
            )
            problem = self.table.bad_cell(row, self.columns[-1], why)
        return Times(
            ends[self.which],
            self.columns,
            calendar=True,
            unit="period" if len(units) > 1 else next(iter(units), "day"),
            notes=tuple(self.notes),
            spans=None if spans is None else spans[self.which],
            unread=unread[self.which],
            problem=problem,
        )

    def _days(self, style: Style) -> Floats:
        periods = (read_period(text, style) for text in self.texts)
        return np.array([to_day(period.end) if period else np.nan for period in periods])

    def _unread(self, style: Style) -> int:
        return int(np.isnan(self.days(style))[self.which].sum())

    def _best_order(self, style: Style) -> Style:
        if self.request.date_order:
            return replace(style, day_first=self.request.date_order == "dmy")
        return min(style, replace(style, day_first=False), key=self._unread)

    def _settled(self) -> Style:
        is_weekly = time_part(self.senses[-1]) == "week"
        style = Style(weeks="sunday", pairs_are_weeks=is_weekly)  # Its weeks are all valid.
        style = min(style, replace(style, pairs_are_weeks=True), key=self._unread)
        style = self._with_calendar(style)
        style = self._with_order(self._best_order(style))
        periods = (read_period(text, style) for text in self.texts)
        if any(period and period.unit == "week" and not period.days for period in periods):
            return self._with_weeks(style)
        return style

    def _with_calendar(self, style: Style) -> Style:
        old = [text for text in self.texts if may_be_hijri(text)]
        if len(old) < len(self.texts) / 2:  # One such year among others is a typing error.
            return style
        styles = {c: self._best_order(replace(style, calendar=c)) for c in CALENDARS}
        calendar = self.request.calendar
        if calendar is None and self._names_its_months(styles):
            calendar = GREGORIAN
        calendar = calendar or self.ledger.choose(
            f"calendar of {self.table.name}",
            message(
                "which_calendar",
                "“{example}” in “{column}” may be a Hijri, a Solar Hijri or a Gregorian date.",
                example=old[0].removesuffix("-Y"),
                column=self.header,
            ),
            [
                Option(c, self._calendar_doubt(styles[c]), phrase(CALENDARS[c]), {"calendar": c})
                for c in (HIJRI, SOLAR_HIJRI, GREGORIAN)
            ],
        )
        period = read_period(old[0], styles[calendar])
        if period and period.end.year > 1500:
            note = message(
                "converted_dates",
                "The dates are converted to the Gregorian calendar: “{example}” is {date}.",
                example=old[0].removesuffix("-Y"),
                date=period.end.isoformat(),
            )
            self.notes.append(
                note if calendar == GREGORIAN else replace(note, code=f"{calendar}_dates")
            )
        return styles[calendar]

    def _names_its_months(self, styles: dict[str, Style]) -> bool:
        """Then every style reads it alike."""
        one, other = (self.days(styles[calendar]) for calendar in (GREGORIAN, SOLAR_HIJRI))
        return np.array_equal(one, other, equal_nan=True)

    def _calendar_doubt(self, style: Style) -> float:
        """Recent data are likelier than old, and none are of the future."""
        days = self.days(style)
        if np.isnan(days).all():
            return 30.0
        age = (to_day(date.today()) - np.nanmax(days)) / 365.25
        by_age = 20.0 if age < -1 else 0.0 if age < 30 else 7.5
        if style.calendar == GREGORIAN:
            by_age = 5.0  # The Black Death is more often taught than an old Hijri record.
        is_blank = np.array([is_missing(text) for text in self.texts])
        steps = np.diff(np.unique(days[~np.isnan(days)]))
        # Months of the wrong length leave small gaps in daily or weekly rows.
        misfits = (np.abs(steps - np.median(steps)) % 7 > 0).sum() if len(steps) else 0
        is_even = len(steps) > 0 and np.median(steps) <= 7 and misfits < 0.3 * len(steps)
        return float(by_age + 8 * np.isnan(days[~is_blank]).any() + min(misfits, 3) * is_even)

    def _with_order(self, style: Style) -> Style:
        other = replace(style, day_first=not style.day_first)
        both = self.days(replace(style, day_first=True)), self.days(replace(style, day_first=False))
        differing = np.flatnonzero((both[0] != both[1]) & ~np.isnan(both[0] + both[1]))
        if (
            self.request.date_order
            or not len(differing)
            or self._unread(other) > self._unread(style)
        ):
            return style
        example, likelier = differing[0], _likelier(both, self.which)
        question = message(
            "ambiguous_dates",
            "In “{name}”, “{example}” can be {first} or {second}, and the other rows do not "
            "settle it. Say whether the day or the month comes first.",
            name=self.table.name,
            example=self.texts[example],
            first=time_text(both[0][example], True),
            second=time_text(both[1][example], True),
        )
        options = [
            Option(
                i, 0.0 if likelier in (None, i) else 2 * CLEAR, phrase(title), {"date_order": order}
            )
            for i, (order, title) in enumerate(DATE_ORDERS.items())
        ]
        chosen = self.ledger.choose(f"order of {self.table.name}", question, options)
        self.notes.append(
            message(
                "date_order",
                "From the spacing of the rows, “{example}” is read as {date}.",
                example=self.texts[example],
                date=time_text(both[chosen][example], True),
            )
        )
        return replace(style, day_first=chosen == 0)

    def _with_weeks(self, style: Style) -> Style:
        """The system in which every week exists and the years join up; then the header's."""
        named = next(filter(None, map(week_system, reversed(self.senses))), "iso")

        def misfit(system: str) -> tuple[int, bool, int, bool]:
            tried = replace(style, weeks=system)
            ends = self.days(tried)
            uneven = weeks.uneven_new_years(np.unique(ends) if system not in WEEKS else ends)
            return self._unread(tried), system not in WEEKS, uneven, system != named

        system = self.request.weeks or min(weeks.SYSTEMS, key=misfit)
        system = system if style.calendar == GREGORIAN else "blocks"
        self.notes.append(weeks.system_note(system))
        return replace(style, weeks=system)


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
