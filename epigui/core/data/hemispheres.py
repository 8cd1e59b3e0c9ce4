"""Which seasons a place has: "north", "south", or "none" between the tropics."""

import re
from collections.abc import Iterable
from itertools import compress

import numpy as np

from epigui.core.base.arrays import Ints
from epigui.core.data.cells import is_total, words
from epigui.core.data.countries import are_countries, country_named
from epigui.core.data.dataset import Dataset
from epigui.core.data.extraction import Extract
from epigui.core.data.layout import Layout
from epigui.core.data.places import labels, matches
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.us_states import are_us_states
from epigui.core.data.vocabulary import may_name_countries, names_a_place, names_countries

_TROPIC = 23.44
_MOST_PEOPLE = 2 / 3


def hemisphere_of(data: Dataset) -> str | None:
    """As the file tells, or else the name of the data. None if neither does."""
    return data.hemisphere or _in_name(data.name)


def hemisphere_read(extract: Extract, whole: Layout) -> str | None:
    """`whole` is the layout of the table with all its places."""
    if whole.places_across:
        found = _of_columns(whole, extract.series.column)
    else:
        found = _of_rows(whole, extract.rows)
    return found or _in_name(whole.table.stem)


def _in_name(name: str) -> str | None:
    """As in "COVID-19, Iraq 2020" or "peru_dengue"."""
    pieces = (name, *re.split(r"[,_.()-]", name))
    return _of_countries(piece for piece in pieces if are_countries([piece]))


def _of_countries(names: Iterable[str]) -> str | None:
    """Of several, where most of their people live."""
    people: dict[str, float] = {}
    for country in set(filter(None, map(country_named, names))):
        people[country.hemisphere] = people.get(country.hemisphere, 0.0) + country.population
    if not people:
        return None
    most = max(people, key=people.__getitem__)
    return most if people[most] >= _MOST_PEOPLE * sum(people.values()) else "none"


def _of_columns(whole: Layout, column: str) -> str | None:
    table, groups = whole.table, whole.places_across
    if are_us_states(list(groups)):
        return "north"
    if not are_countries(list(groups)):
        return None
    own = [name for name, columns in groups.items() if table.find(column) in columns]
    for wanted in whole.request.where.values():
        is_chosen = matches(list(groups), wanted) | (wanted == EVERY_PLACE)
        own += compress(groups, is_chosen)
    return _of_countries(own)


def _of_rows(whole: Layout, rows: Ints) -> str | None:
    table, where = whole.table, whole.request.where
    own, picking = table.take(rows), {table.find(header): name for header, name in where.items()}
    by_country, is_a_part = None, False
    for index in range(len(table.headers)):
        header = table.sense(index)
        if not (names_a_place(header) or index in picking):
            continue
        names = [] if names_countries(header) else labels(table, index)
        if are_us_states(names, header):
            return "north"
        may_be_countries = may_name_countries(header) or index in picking
        if names_countries(header) or (may_be_countries and are_countries(names)):
            by_country = by_country or _of_countries(labels(own, index))
        elif names_a_place(header) and (name := picking.get(index)):
            is_a_part |= name != EVERY_PLACE and not is_total(name)
    # A country's latitude is that of its land, but a province's says more than its country does.
    return (by_country if not is_a_part else None) or _of_latitudes(own) or by_country


def _of_latitudes(rows: DataTable) -> str | None:
    for index, header in enumerate(rows.headers):
        if {"lat", "latitude"} & set(words(header)):
            # A decimal comma is the only comma that a latitude can have.
            with_point, with_comma = (rows.lenient_numbers(index, mark) for mark in ".,")
            degrees = np.where(np.abs(with_point) <= 90, with_point, with_comma)
            known = degrees[(np.abs(degrees) <= 90) & (degrees != 0)]  # 0 stands for unknown.
            if len(known):
                middle = np.median(known)
                return "north" if middle > _TROPIC else "south" if middle < -_TROPIC else "none"
    return None
