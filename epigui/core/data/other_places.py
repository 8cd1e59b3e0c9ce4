"""Which rows or columns of a table are those of other places like the chosen one."""

from collections.abc import Mapping, Sequence

import numpy as np

from epigui.core.base.arrays import Bools, Ints
from epigui.core.data import lexicon
from epigui.core.data.age_bands import age_bands
from epigui.core.data.cells import is_missing, is_total, key, names_a_subtotal, shown, words
from epigui.core.data.countries import are_countries, country_named
from epigui.core.data.layout import Layout
from epigui.core.data.places import labels, matching_rows, part_numbers, spelling
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.us_states import are_us_states, is_the_usa, is_us_state
from epigui.core.data.vocabulary import (
    describes_a_person,
    names_a_level,
    names_a_place,
    names_different_things,
)

FEWEST_PLACES = 3
_MANY_COLUMNS = 10


def _are_known_places(names: Sequence[str]) -> bool:
    return are_countries(list(names)) or are_us_states(names)


def are_single_places(names: Sequence[str]) -> Bools:
    """Not the blanks, the totals and regions of the world, nor a nation among its provinces."""
    nations = [name for name in names if len(name) > 3 and country_named(name)]
    nations = [name for name in nations if are_countries([name]) and not is_us_state(name)]
    has_nation = len(nations) == 1 and not are_countries(list(names))
    has_states = are_us_states(names)

    def is_single(name: str) -> bool:
        if is_missing(name) and name != "NA":  # Namibia.
            return False
        if (has_nation and name in nations) or (has_states and is_the_usa(name)):
            return False
        is_of_owid = name.startswith("OWID_") and name not in ("OWID_KOS", "OWID_CYN")
        is_region = key(name) in lexicon.WORLD_REGIONS or {"income", "excl"} & set(words(name))
        return not (is_of_owid or is_region or is_total(name) or names_a_subtotal(name))

    return np.array([is_single(name) for name in names], dtype=bool)


def _holds_places(table: DataTable, index: int) -> bool:
    header = table.sense(index)
    if names_different_things(header) or describes_a_person(header):
        return False
    return names_a_place(header) or _are_known_places(labels(table, index))


def place_column(table: DataTable, where: Mapping[str, str]) -> tuple[int, dict[str, str]] | None:
    """The column that a place was picked by, the finest if several, and the other conditions."""
    picked = {h: table.find(h) for h, name in where.items() if name not in ("", EVERY_PLACE)}
    columns = {h: i for h, i in picked.items() if i is not None and _holds_places(table, i)}
    if not columns:
        return None
    if len(columns) > 1:
        # A place's code beside its name is no further condition.
        counts = {h: part_numbers(table, [index]).max() for h, index in columns.items()}
        finest = max(counts, key=counts.__getitem__)
        columns = {
            header: index
            for header, index in columns.items()
            if part_numbers(table, [columns[finest], index]).max() == counts[header]
        }
    others = {header: name for header, name in where.items() if header not in columns}
    return next(iter(columns.values())), others


def own_labels(table: DataTable, own: Ints) -> tuple[tuple[int, tuple[int, ...]], ...]:
    """The codes of the chosen rows in each column of diseases, measures or levels."""
    senses = {index: table.sense(index) for index in table.textual}
    columns = (i for i, s in senses.items() if names_different_things(s) or names_a_level(s))
    return tuple((i, tuple(np.unique(table.codes[own, i]).tolist())) for i in columns)


def rows_of_places(
    table: DataTable,
    index: int,
    where: Mapping[str, str],
    alike: Sequence[tuple[int, tuple[int, ...]]] = (),
) -> tuple[Ints, Ints]:
    """The rows of all single places, and each row's place. `alike` is from `own_labels`."""
    cells, which = table.distinct(index)
    names = [shown(cell).strip() for cell in cells]
    place = np.unique([spelling(name) for name in names], return_inverse=True)[1][which]
    is_used = np.zeros(len(place), dtype=bool)
    is_used[matching_rows(table, where)] = True
    is_used &= are_single_places(names)[which]
    for column, codes in alike:
        # A label that follows from the place, such as who reported, keeps no place out.
        is_of_the_place = part_numbers(table, [column], place).max() == place.max()
        if names_a_level(table.sense(column)) or not is_of_the_place:
            is_used &= np.isin(table.codes[:, column], codes)
    return np.flatnonzero(is_used), place[is_used]


def columns_of_places(layout: Layout) -> list[list[int]]:
    """Where places are across. Columns that are ages, diseases or measures give none."""
    table, groups = layout.table, layout.places_across
    names = list(groups)
    if len(names) < FEWEST_PLACES:
        return []
    if not _are_known_places(names):
        asked = [header for header in layout.request.where if table.find(header) is None]
        others = sum(bool(lexicon.NO_PLACES & set(words(name))) for name in names)
        if max(others, len(age_bands(names))) >= len(names) / 3:
            return []
        if not (any(map(names_a_place, asked)) or (not asked and len(names) >= _MANY_COLUMNS)):
            return []
    is_single = are_single_places(names)
    return [groups[name] for name, single in zip(names, is_single, strict=True) if single]


def count_places(layout: Layout) -> int:
    """With the chosen one. It reads no counts, so some of them may turn out to have none."""
    if found := place_column(layout.table, layout.request.where):
        return len(np.unique(rows_of_places(layout.table, *found)[1]))
    if EVERY_PLACE in layout.request.where.values():
        return 0
    return len(columns_of_places(layout))
