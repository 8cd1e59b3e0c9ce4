"""The populations that ship with the program, for counts that are of whole countries."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import listing, message
from epigui.core.data.cells import is_missing, is_total, shown
from epigui.core.data.countries import Country, are_countries, country_named
from epigui.core.data.dataset import NATIONAL_POPULATION, Dataset, to_date
from epigui.core.data.layout import Layout
from epigui.core.data.places import labels, matching_rows
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import (
    describes_a_person,
    may_name_countries,
    names_countries,
    names_different_things,
    names_part_of_a_country,
)

YEAR = 2020
_MOST_YEARS_AWAY = 20  # Beyond that, the figure may be wrong by half.


def with_national_population(data: Dataset, layouts: Sequence[Layout]) -> Dataset:
    """If no file gives a population, and all of them count the same whole countries."""
    if data.population is not None:
        return data
    if data.calendar and abs(to_date(data.times[-1]).year - YEAR) > _MOST_YEARS_AWAY:
        return data
    countries, *others = (_countries_counted(layout) for layout in layouts)
    if not countries or any(other != countries for other in others):
        return data
    population = sum(country.population for country in countries)
    note = message(
        NATIONAL_POPULATION,
        "The population is taken as {count}: that of {place} in about {year}, from the look-up "
        "table of Johns Hopkins University's COVID-19 data (CC BY 4.0). Give your own if the "
        "counts are of another time, or of only a part of it.",
        count=population,
        place=listing(sorted(country.name for country in countries), 6),
        year=YEAR,
    )
    return replace(data, population=population, notes=(*data.notes, note))


def _countries_counted(layout: Layout) -> set[Country]:
    """Empty unless every row in use belongs to a known country, and each of those is whole."""
    table, where = layout.table, layout.request.where
    if any(note.code == "columns_kept" for note in table.notes):
        return set()  # The columns that would show it to be a part may be gone.
    if layout.places_across:
        names = list(layout.places_across)
        country = country_named(next(iter(where.values()))) if len(where) == 1 else None
        return {country} if country and are_countries(names) else set()
    columns = [
        i
        for i in table.textual
        if names_countries(table.sense(i))
        or (may_name_countries(table.sense(i)) and are_countries(labels(table, i)))
    ]
    if not columns:
        return set()
    for header, value in where.items():
        is_all = value == EVERY_PLACE or is_total(value) or not value
        if not (is_all or table.index(header) in columns or names_different_things(header)):
            return set()
    rows = table.take(matching_rows(table, where))
    column = max(columns, key=lambda i: all(map(country_named, labels(rows, i))))
    cells, which = rows.distinct(column)
    countries = [country_named(shown(cell)) for cell in cells]
    dividing = [i for i in range(len(table.headers)) if i not in columns]
    dividing = [i for i in dividing if _divides_countries(table, i, column)]
    found = set()
    for country in set(countries):
        own = rows.take(np.array([other == country for other in countries])[which])
        if country is None or not all(
            _is_whole(own, i, country, layout.is_line_list) for i in dividing
        ):
            return set()
        found.add(country)
    return found


def _divides_countries(table: DataTable, index: int, country_column: int) -> bool:
    """Whether a column names provinces or groups of people, rather than regions of the world."""
    header = table.sense(index)
    if describes_a_person(header):
        return index not in table.numeric
    if not names_part_of_a_country(header, index in table.numeric):
        return False
    (places, place), (countries, country) = table.distinct(index), table.distinct(country_column)
    # A region of the world: each country is in one, and some share it.
    last_place = np.zeros(len(countries), dtype=place.dtype)
    last_place[country] = place
    is_each_in_one = (last_place[country] == place).all()
    return not (is_each_in_one and len(countries) > len(places) and may_name_countries(header))


def _is_whole(rows: DataTable, index: int, country: Country, is_line_list: bool) -> bool:
    cells, _ = rows.distinct(index)
    if describes_a_person(rows.headers[index]):
        return len(cells) > 1 or is_missing(cells[0]) or is_total(cells[0])
    is_national = [cell == "" or is_total(cell) for cell in cells]
    # In a line list a blank is a case of unknown address, not the nation's row.
    has_national_row = all(is_national) if is_line_list else any(is_national)
    return has_national_row or 0 < country.provinces <= len(cells)
