"""Tables in which each place or group has columns of its own."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, listing
from epigui.core.data.cells import words
from epigui.core.data.places import matches
from epigui.core.data.request import EVERY_PLACE
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import meaning_of, names_a_count, origin_of, without_count_words

PLACE = "place"  # What `where` may call the place of such a table.
Groups = dict[str, list[int]]


def columns_by_place(table: DataTable, counts: list[int]) -> Groups:
    """From "North cases", "North deaths", "South cases", or from headers that are names alone."""
    named = {index: meaning for index in counts if (meaning := meaning_of(table.sense(index)))}
    groups: Groups = {}
    for index in named:
        groups.setdefault(without_count_words(table.headers[index]), []).append(index)
    several = {
        n: group for n, group in groups.items() if n and len({named[i].role for i in group}) > 1
    }
    if len(several) > 1:
        return several
    senses = [table.sense(index) for index in counts]
    if any(map(origin_of, senses)):
        return {}
    if "" not in groups and len(groups) == len(named) > 1 and len(set(named.values())) == 1:
        return groups
    is_headed = not table.headers[-1].startswith("column ")
    is_wide = is_headed and not any(map(names_a_count, senses)) and len(named) <= len(counts) / 30
    return {table.headers[index]: [index] for index in counts if is_wide}


def picked(table: DataTable, groups: Groups, wanted: str) -> Groups:
    if wanted == EVERY_PLACE:
        return dict(groups)
    is_chosen = matches(list(groups), wanted)
    if is_chosen.any():
        return {
            name: groups[name] for name, chosen in zip(groups, is_chosen, strict=True) if chosen
        }
    if (index := table.find(wanted)) is not None:
        return {wanted: [index]}
    raise InputError(
        "unknown_column",
        "There is no column “{column}”. The columns are: {known}.",
        column=wanted,
        known=listing(groups, 30),
    )


def _series(table: DataTable, index: int, place: str) -> str:
    """What a column's header says beside the place; else the file's name must say it."""
    rest = " ".join(word for word in words(table.headers[index]) if word not in words(place))
    return rest if meaning_of(rest) else table.stem


def narrowed(
    table: DataTable,
    times: Sequence[int],
    place: str,
    own: list[int],
    chosen: Collection[int | None],
) -> DataTable:
    """One place's columns. One that is headed by the place alone is named as the file."""
    headers, senses = [table.headers[index] for index in times], dict(table.senses)
    for index in own:
        header, series = table.headers[index], _series(table, index, place)
        if series == table.stem and index not in chosen:
            header = table.stem
        elif series != table.stem:
            senses[header] = series
        headers.append(header)
    codes = table.codes[:, [*times, *own]]
    return replace(table, headers=tuple(headers), codes=codes, senses=senses)


def stacked(table: DataTable, times: Sequence[int], groups: Groups) -> DataTable:
    """A row for each place and time, with the series that all the places have."""
    columns = [{_series(table, i, place): i for i in own} for place, own in groups.items()]
    shared = [series for series in columns[0] if all(series in own for own in columns)]
    blocks = [
        np.insert(
            table.codes[:, [*times, *(own[s] for s in shared)]], 0, len(table.cells) + i, axis=1
        )
        for i, own in enumerate(columns)
    ]
    return replace(
        table,
        headers=(PLACE, *(table.headers[index] for index in times), *shared),
        codes=np.vstack(blocks),
        cells=[*table.cells, *groups],
        rows=np.tile(table.rows, len(blocks)),
    )
