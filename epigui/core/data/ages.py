"""Age groups of a country, from the contact matrices that ship with the program."""

import csv
import difflib
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.direction import has_right_to_left
from epigui.core.base.language import current
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.data.age_bands import age_bands, bands_between
from epigui.core.data.cells import plain
from epigui.core.data.countries import country_named, country_spelling
from epigui.core.groups.groups import Groups, as_matrix

DEFAULT_BREAKS = (5, 18, 40, 65)
SOURCE_BREAKS = tuple(range(5, 80, 5))
HIGHEST_BREAK = 100
CITATION = "Prem et al. 2021, PLoS Computational Biology 17:e1009098"
_FOLDER = RESOURCES / "contacts"
_SETTINGS = ("home", "school", "work", "other")
_BAND_YEARS = 5
_OPEN_AGE = SOURCE_BREAKS[-1]
_YEARS = 111  # Single years of age, from 0.
_AGEING = 0.1  # Gompertz's slope: adults' mortality doubles about every seven years.


@dataclass(frozen=True)
class _Country:
    code: str
    name: str
    names: tuple[str, ...]
    people: tuple[float, ...]  # In each of the source's bands.


@cache
def _countries() -> dict[str, _Country]:
    """By each spelling of each name and code."""
    with (_FOLDER / "countries.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    found: dict[str, _Country] = {}
    for code, name, others, *people in rows:
        known = country_named(code)
        names = (name, code, *(known.names if known else ()), *others.split("|"))
        names = tuple(dict.fromkeys(filter(None, names)))
        country = _Country(code, name, names, tuple(map(float, people)))
        found |= dict.fromkeys(map(country_spelling, names), country)
    return found


def countries_with_contacts() -> list[str]:
    return sorted({country.name for country in _countries().values()})


def names_of_country(country: str) -> tuple[str, ...]:
    """All its names and codes, the one of `countries_with_contacts` first."""
    return _country(country).names


def country_title(country: str) -> str:
    """Its name for the user's language."""
    if not current().is_right_to_left:
        return country
    return next(filter(has_right_to_left, names_of_country(country)), country)


def _country(name: str) -> _Country:
    spelt = country_spelling(name[:200])
    if spelt in _countries():
        return _countries()[spelt]
    if known := country_named(name):
        raise InputError(
            "no_contacts_for_country",
            "There are no contact matrices for {country}. Take those of a similar country, or "
            "give a table of your own.",
            country=name.strip() if has_right_to_left(name) else known.name,
        )
    spellings = {
        country_spelling(one): one if has_right_to_left(one) else country.name
        for country in _countries().values()
        for one in country.names
        if not one.isupper()
    }
    near = difflib.get_close_matches(spelt, spellings, 3)
    near += [one for one in spellings if len(spelt) > 3 and spelt in one]
    if near:
        raise InputError(
            "unknown_country",
            "“{name}” is not a known country. The nearest are: {known}.",
            name=name[:80],
            known=listing(dict.fromkeys(spellings[one] for one in near), 5),
        )
    raise InputError(
        "unknown_country",
        "“{name}” is not a known country. Give its English or Arabic name, or its ISO code.",
        name=name[:80],
    )


def parse_breaks(text: str) -> tuple[int, ...]:
    """From "5, 18, 40, 65"."""
    parts = re.split(r"[\s,;؛]+", plain(text).strip(",;؛ ").removesuffix("+"))
    if not all(part.isdecimal() and len(part) < 5 for part in parts):
        raise _bad_breaks(text)
    return _checked([int(part) for part in parts])


def _checked(breaks: Sequence[int]) -> tuple[int, ...]:
    ages = list(breaks)
    if ages[:1] == [0]:  # The first group starts there in any case.
        del ages[0]
    are_whole = all(age in range(1, HIGHEST_BREAK + 1) for age in ages)
    if not (ages and are_whole and all(young < old for young, old in pairwise(ages))):
        raise _bad_breaks(listing(breaks))
    return tuple(map(int, ages))


def _bad_breaks(given: str) -> InputError:
    return InputError(
        "bad_age_breaks",
        "“{given}” cannot be age breaks. Give the ages at which groups begin, as rising whole "
        "numbers from 1 to {limit}, such as 5, 18, 40, 65.",
        given=given[:80],
        limit=HIGHEST_BREAK,
    )


def age_groups(country: str, breaks: Sequence[int] | None = None) -> Groups:
    """Groups that begin at 0 and at each of the breaks; by default, the source's sixteen.

    `contacts` are the source's, regrouped, and `matrices` are those made reciprocal. Both steps
    act on the total contacts between two groups, so their order makes no difference.
    """
    found = _country(country)
    breaks = SOURCE_BREAKS if breaks is None else _checked(breaks)
    people = np.array(found.people)
    # A row a group: the share of each of the source's bands that falls into it.
    shares = np.add.reduceat(_shares_by_year(people), (0, *breaks))
    populations = shares @ people
    totals = shares @ (people[:, None] * _matrices(found.code)) @ shares.T
    return Groups(
        names=tuple(band.name for band in bands_between(breaks)),
        populations=tuple(populations.tolist()),
        settings=_SETTINGS,
        contacts=tuple(map(as_matrix, totals / populations[:, None])),
        source=found.name,
        is_shipped=True,
    )


def _matrices(code: str) -> Floats:
    with zipfile.ZipFile(_FOLDER / "matrices.zip") as archive:
        rows = np.loadtxt(archive.read(f"{code}.csv").decode().splitlines(), delimiter=",")
    return rows.reshape(len(_SETTINGS), -1, rows.shape[1])


def _shares_by_year(people: Floats) -> Floats:
    """A row a year of age: the share of each band that is of that age."""
    shares = np.zeros((_YEARS, len(people)))
    years = np.arange(_OPEN_AGE)
    shares[years, years // _BAND_YEARS] = 1 / _BAND_YEARS
    shares[_OPEN_AGE:, -1] = _shares_of_the_oldest(people[-1] / people[-2])
    return shares


def _shares_of_the_oldest(ratio: float) -> Floats:
    """The open band by year, on the Gompertz curve that has this ratio of it to the band below."""
    years = np.arange(_YEARS - _OPEN_AGE + _BAND_YEARS) + 0.5
    low, high = 1e-3, 1.0
    for _ in range(50):
        mortality = math.sqrt(low * high)
        alive = np.exp(-mortality / _AGEING * np.expm1(_AGEING * years))
        below, oldest = alive[:_BAND_YEARS], alive[_BAND_YEARS:]
        low, high = (mortality, high) if oldest.sum() > ratio * below.sum() else (low, mortality)
    return np.asarray(oldest / oldest.sum())


def breaks_of(groups: Groups) -> tuple[int, ...]:
    """The ages at which shipped groups begin, without the 0."""
    return tuple(int(band.start) for band in age_bands(groups.names).values())[1:]


def source_notes(groups: Groups) -> list[Message]:
    """What must be said wherever results rest on the shipped matrices."""
    if not groups.is_shipped:
        return []
    notes = [
        message(
            "synthetic_contacts",
            "The contacts are synthetic estimates for the time before the COVID-19 pandemic, not "
            "a survey of the country ({source}). The populations come with them, and may differ "
            "from official figures.",
            source=CITATION,
        )
    ]
    if any(age > _OPEN_AGE for age in breaks_of(groups)):
        notes.append(
            message(
                "oldest_split",
                "The source has one band for everyone aged 75 and over. They are all given its "
                "contacts, and their split by age is a rough estimate.",
            )
        )
    return notes
