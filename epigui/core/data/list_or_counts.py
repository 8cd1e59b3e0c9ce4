"""The evidence on whether each row of a table is a person, or holds counts."""

import numpy as np

from epigui.core.base.arrays import Ints
from epigui.core.data import places
from epigui.core.data.age_bands import age_bands, are_age_headers
from epigui.core.data.numbers import read_number
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns, is_index
from epigui.core.data.vocabulary import (
    describes_a_person,
    is_population,
    meaning_of,
    names_a_code,
    names_a_count,
    names_an_age,
    names_an_identifier,
    names_one_case,
    time_part,
)

_SURE = 12.0


def identifies_rows(table: DataTable, index: int) -> bool:
    is_named = names_an_identifier(table.sense(index))
    return is_named and len(table.distinct(index)[0]) >= 0.9 * len(table.rows)


def lists_people(table: DataTable) -> bool:
    """Whether it has a column that identifies each row, and one that only a person has."""
    columns = range(len(table.headers))
    is_of_people = any(describes_a_person(table.sense(index)) for index in columns)
    return is_of_people and any(identifies_rows(table, index) for index in columns)


def odds_of_a_list(table: DataTable, moments: Ints, times: list[int]) -> float:
    """Log odds. `moments` is the same for rows of one time, which the columns `times` give."""
    if _has_counts_by_age(table):
        return -_SURE
    dates_repeat = moments.max() + 1 < 0.85 * len(moments)
    others = [i for i in range(len(table.headers)) if i not in (*times, *date_columns(table))]
    serials = [index for index in others if _numbers_people(table, index, dates_repeat)]
    measures = [i for i in others if i not in serials and _may_measure(table, i)]
    flags = [i for i in measures if table.is_flag(i)]
    personal = _signs_of_people(table, others, serials)
    named = [i for i in measures if i not in flags and _names_counts(table, i)]
    # In a list of people, "died" may be coded 1, 2 and 9.
    named = [
        i for i in named if personal < 6 or len(table.distinct(i)[0]) > 4 or _is_weight(table, i)
    ]
    is_plain = any(not (m := meaning_of(table.sense(i))) or not m.doubt for i in named)
    if personal and dates_repeat and weight_column(table) is not None:
        odds = personal + 2
    elif is_plain and personal < 6:
        return -_SURE
    else:
        odds = personal - (7 if is_plain else 4 if named else 0)
        odds += -2 if set(measures) - set(flags) else 2
    if len(moments) < 2:
        return -_SURE
    if not dates_repeat:  # Counts are then in order, and people need not be.
        if personal >= 3 and not measures:
            return _SURE
        steps = np.diff(moments)
        is_in_order = max(np.mean(steps > 0), np.mean(steps < 0)) > 0.75
        # Dates alone, each once: more likely counts whose column is lost, than one case a row.
        return -_SURE if is_in_order and not personal else odds - 6 * is_in_order
    return odds + _signs_in_the_rows(table, moments, [*times, *serials, *measures], bool(measures))


def _has_counts_by_age(table: DataTable) -> bool:
    """Columns such as "age_0_4" and "age_5_17" are no person's age."""
    ages = {table.headers[i]: i for i in table.numeric if names_an_age(table.headers[i])}
    bands = age_bands(ages)
    return are_age_headers(bands) and not all(table.is_flag(ages[header]) for header in bands)


def _numbers_people(table: DataTable, index: int, dates_repeat: bool) -> bool:
    if identifies_rows(table, index):
        return True
    has_ages = any(names_an_age(table.sense(other)) for other in table.numeric)
    if has_ages and names_one_case(table.sense(index)):
        return len(table.distinct(index)[0]) == len(table.rows)
    # Counts may happen to be 1, 2, 3, but not through several rows a day.
    may_be_serial = index in table.numeric and (dates_repeat or is_index(table, index))
    return may_be_serial and table.numbers_the_rows(index)


def weight_column(table: DataTable) -> int | None:
    """A list may give like people one row, with their number, which is then mostly 1."""
    for index in table.numeric:
        meaning = meaning_of(table.sense(index))
        is_named = meaning.role == "cases" if meaning else names_a_count(table.sense(index))
        ones = [read_number(cell, ".") == 1 for cell in table.samples[index]]
        if is_named and np.mean(ones) >= 0.7 and not table.is_flag(index):
            return index
    return None


def is_of_people(table: DataTable) -> bool:
    """Whatever its times."""
    columns = list(range(len(table.headers)))
    return _signs_of_people(table, columns, [i for i in table.numeric if is_index(table, i)]) >= 7


def _may_measure(table: DataTable, index: int) -> bool:
    sense = table.sense(index)
    if index not in table.numeric:  # A column headed "cases" is one even if it is mostly text.
        meaning = meaning_of(sense)
        has_digits = any(str(cell)[:1].isdecimal() for cell in table.samples[index])
        return meaning is not None and not meaning.doubt and has_digits
    is_label = names_an_age(sense) or is_population(sense) or time_part(sense)
    return _names_counts(table, index) or not (is_label or _is_a_code(table, index))


def _is_a_code(table: DataTable, index: int) -> bool:
    sense = table.sense(index)
    is_position = sense.lower() in ("lat", "lon", "long", "latitude", "longitude")
    return is_position or (names_a_code(sense) and "hospital" not in sense.lower())


def _names_counts(table: DataTable, index: int) -> bool:
    return bool(meaning_of(table.sense(index)) or names_a_count(table.sense(index)))


def _is_weight(table: DataTable, index: int) -> bool:
    meaning = meaning_of(table.sense(index))
    return meaning is None or meaning.role == "cases"


def _signs_of_people(table: DataTable, columns: list[int], serials: list[int]) -> float:
    has_ages = any(names_an_age(table.sense(i)) for i in (*table.numeric, *date_columns(table)))
    traits = [i for i in columns if describes_a_person(table.sense(i))]
    has_traits = any(not names_an_age(table.sense(i)) or i not in table.numeric for i in traits)
    # A form's answers: many columns with a few labels or codes each.
    answers = sum(1 < len(set(table.samples[i])) <= 5 for i in columns)
    is_a_form = has_traits and answers >= 8 and len(table.rows) >= 15
    return 3.0 * (bool(serials) + has_ages + is_a_form) + has_traits


def _signs_in_the_rows(
    table: DataTable, moments: Ints, taken: list[int], has_numbers: bool
) -> float:
    """Counts have one row for each group at each time. People come in any number."""
    rows_a_time = np.bincount(moments)
    is_even = len(rows_a_time) > 3 and np.mean(rows_a_time == np.median(rows_a_time)) >= 0.8
    if is_even and np.median(rows_a_time) > 1:
        return -10.0
    labels = places.splitting_columns(table, moments, {}, taken)
    recurring = [i for i in labels if len(table.distinct(i)[0]) <= len(moments) / 3]
    slots = places.part_numbers(table, recurring, moments).max() + 1
    if slots < 0.98 * len(moments) or not has_numbers:
        return 3.0
    grid = (places.part_numbers(table, recurring).max() + 1) * len(rows_a_time)
    return -8.0 if slots >= 0.6 * grid else -2.0 if slots >= 0.1 * grid else 0.0
