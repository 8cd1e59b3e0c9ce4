"""The states and territories of the USA, by name, postal code or FIPS code."""

import csv
from collections.abc import Sequence
from functools import cache

from epigui.core.base.locations import RESOURCES
from epigui.core.data.cells import words
from epigui.core.data.countries import country_named, country_spelling

_MANY_NUMBERS, _MANY_CODES = 20, 5


def _spelling(name: str) -> str:
    return name.strip().lstrip("0") if name.strip().isdecimal() else country_spelling(name)


@cache
def _spellings() -> frozenset[str]:
    with (RESOURCES / "us-states.csv").open(encoding="utf-8", newline="") as file:
        return frozenset(_spelling(name) for row in csv.DictReader(file) for name in row.values())


def is_us_state(name: str) -> bool:
    return _spelling(name) in _spellings()


def is_the_usa(name: str) -> bool:
    country = country_named(name)
    return country is not None and "USA" in country.names


def are_us_states(names: Sequence[str], header: str = "") -> bool:
    """Codes alone prove little: 01 may be any first district, and CA is Canada too."""
    parts = [name for name in names if not is_the_usa(name)]
    states = [name for name in parts if is_us_state(name)]
    if not states or len(states) < 0.8 * len(parts):
        return False
    is_said = len(parts) < len(names) or "fips" in words(header)
    if all(name.strip().isdecimal() for name in states):
        # FIPS codes skip 3, 7 and 14, which a plain numbering does not.
        return len(states) == len(parts) and (is_said or len(states) >= _MANY_NUMBERS)
    is_plain = any(len(name) > 2 and not country_named(name) for name in states)
    is_no_country = not all(map(country_named, states))
    is_headed = "state" in words(header) and len(states) == len(parts) > 1
    return is_plain or (is_no_country and (is_said or is_headed or len(states) >= _MANY_CODES))
