"""The ways in which the weeks of a year are numbered."""

from datetime import date, timedelta

import numpy as np
from epiweeks import Week

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, message

# After the standard two: those with a week 0 before the first Monday or Sunday, and plain sevens.
SYSTEMS = ("iso", "mmwr", "monday", "sunday", "blocks")
_USUAL_SEASON_START = 40


def week_end(new_year: date, week: int, system: str) -> date:
    """Raises ValueError if that year has no such week."""
    if system in ("iso", "mmwr"):
        end: date = Week(new_year.year, week, "cdc" if system == "mmwr" else "iso").enddate()
        return end
    if not (1 if system == "blocks" else 0) <= week <= 53:
        raise ValueError(week)
    if system == "blocks":
        return new_year + timedelta(7 * week - 1)
    first_weekday = 0 if system == "monday" else 6
    return new_year + timedelta((first_weekday - new_year.weekday()) % 7 + 7 * week - 1)


def system_note(system: str) -> Message:
    if system == "iso":
        return message("iso_weeks", "Weeks are read as ISO weeks and dated by their Sunday.")
    if system == "mmwr":
        return message("mmwr_weeks", "Weeks are read as MMWR weeks and dated by their Saturday.")
    return message(
        "other_weeks",
        "The weeks are numbered neither as ISO nor as MMWR weeks. They are counted from the "
        "start of each year, so their dates may be a few days off.",
    )


def uneven_new_years(ends: Floats) -> int:
    """How often a system leaves out a week at a year's end, or gives two weeks one date."""
    ends = np.sort(ends[~np.isnan(ends)])
    steps = np.diff(ends)
    day_of_year = ends[1:] % 365.2425
    is_at_new_year = (day_of_year < 14) | (day_of_year > 360)
    return int((is_at_new_year & (steps != 7) & (steps <= 14)).sum())


def years_of_weeks(years: Floats, weeks: Floats) -> Floats:
    """Mends the calendar year given to a week at the turn: 2009-52, 2010-53, 2010-1."""
    mended, same_year = years.copy(), years[1:] == years[:-1]
    turns = np.flatnonzero(same_year & (weeks[:-1] >= 52) & (weeks[1:] == 1))
    for row in turns.tolist():
        starts_year = row == 0 or years[row - 1] == years[row] - 1
        ends_year = row + 2 < len(years) and years[row + 2] == years[row] + 1
        if starts_year:
            mended[row] -= 1
        elif ends_year and weeks[row + 2] == 2:
            mended[row + 1] += 1
    return mended


def first_of_season(seasons: Floats, parts: Floats, length: int) -> float:
    """The week or month with which a season starts. Earlier ones are of its second year."""
    known = np.unique(parts[~np.isnan(parts)])
    wraps = (seasons[1:] == seasons[:-1]) & (np.diff(parts) < -length / 2)
    turns = (seasons[1:] == seasons[:-1] + 1) & (np.diff(parts) == 1)
    if turns.any():
        return float(np.median(parts[1:][turns]))
    steps = np.diff(known)
    if len(steps) and steps.max() > length / 12:  # The summer is left out.
        return float(known[steps.argmax() + 1])
    if wraps.any() and parts[0] > known[0]:
        return float(parts[0])
    return _USUAL_SEASON_START if length > 12 else 7
