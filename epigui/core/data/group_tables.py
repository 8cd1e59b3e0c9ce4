"""A user's own table of groups: their populations, and a column of contacts for each."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.direction import undirected
from epigui.core.base.files import read_bytes
from epigui.core.base.messages import InputError, listing, tr
from epigui.core.base.progress import SILENT
from epigui.core.data import numbers
from epigui.core.data.age_bands import age_bands
from epigui.core.data.cells import Cell, folded, is_total, key, shown, word_set, words
from epigui.core.data.data_frames import grid_of, is_data_frame
from epigui.core.data.formats import read_file
from epigui.core.data.grid import Grid
from epigui.core.data.group_names import same_names
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import is_population, is_unnamed, names_an_age, place_rank
from epigui.core.groups.groups import EVERYWHERE, MAX_GROUPS, SETTINGS, Groups, as_matrix

MAX_BYTES = 10_000_000  # The largest table, of 200 groups in 4 settings, takes about 3 MB.
_MAX_TITLE_ROWS = 60
_GROUP_WORDS = word_set("group groups name participant groupe grupo gruppe فئة الفئة المجموعة")
_OTHERWISE_POPULATION = ("population size", "size", "people", "n")
_SETTING_HEADERS = word_set("setting settings location السياق المكان")
_SETTING_WORDS = {
    EVERYWHERE: word_set("all total الكل"),
    "home": word_set("home household المنزل البيت"),
    "school": word_set("school المدرسة"),
    "work": word_set("work workplace العمل"),
    "other": word_set("other others elsewhere أخرى"),
}


def groups_table(groups: Groups) -> dict[str, list[Any]]:
    """The columns of a file that `read_groups` reads back, with the contacts that are in use."""
    repeats = len(groups.settings)
    columns: dict[str, list[Any]] = {
        "group": list(groups.names) * repeats,
        "population": list(groups.populations) * repeats,
    }
    if groups.settings != (EVERYWHERE,):
        columns["setting"] = [setting for setting in groups.settings for _ in groups.names]
    for name, contacts in zip(groups.names, np.vstack(list(groups.matrices)).T, strict=True):
        # A group may be called "population"; the space is dropped again in reading.
        columns[f"{name} " if name in columns else name] = contacts.tolist()
    return columns


def read_groups(source: Any) -> Groups:
    """From a file's path or a pandas table. A row is a participant."""
    table, population = _framed(_grid(source))
    setting = _setting_column(table)
    group = _group_column(table, {population, setting})
    table = _without_totals(table, group)
    rows = _rows_by_setting(table, group, setting)
    names = list(next(iter(rows.values())))
    columns = _contact_columns(table, names, {group, population, setting})
    decimal = _decimal_mark(table, columns, population)
    contacts = np.column_stack([_numbers(table, index, decimal) for index in columns])
    order = np.array([[own[name] for name in names] for own in rows.values()])
    return Groups(
        names=tuple(names),
        populations=tuple(_populations(table, population, decimal, order).tolist()),
        settings=tuple(rows),
        contacts=tuple(map(as_matrix, contacts[order])),
        source=table.name,
    )


def _grid(source: Any) -> Grid:
    if is_data_frame(source) and source.ndim == 2:
        return grid_of(source.rename(columns=str), "DataFrame")
    if not isinstance(source, str | os.PathLike):
        raise InputError("bad_groups", "Groups are read from a file's path or a pandas table.")
    path = Path(source)
    return read_file(read_bytes(path, MAX_BYTES), path.name, None, SILENT).grid


def _text(cell: Cell) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    return re.sub(r"^'(?=[=+@-])", "", " ".join(undirected(shown(cell)).split()))


def _framed(grid: Grid) -> tuple[DataTable, int]:
    """The table under the first row that names the population, and that column.

    The reader's own framing would take names such as "01" or "5-9" for numbers and dates.
    """
    rows = np.flatnonzero(grid.codes.any(axis=1))
    if len(rows) > MAX_GROUPS * len(SETTINGS) + _MAX_TITLE_ROWS:
        raise _too_many(grid.name)
    for place, row in enumerate(rows[:_MAX_TITLE_ROWS].tolist()):
        headers = tuple(_text(grid.cells[code]) for code in grid.codes[row].tolist())
        population = _population_column(headers)
        if population is None or np.count_nonzero(grid.codes[row]) < 3:
            continue
        body = rows[place + 1 :]
        body = body[(grid.codes[body] != grid.codes[row]).any(axis=1)]  # The header again.
        table = DataTable(
            grid.name, headers, grid.codes[body], grid.cells, body + 1, grid.separator
        )
        is_data = np.array([not _is_note(table, row) for row in range(len(body))], dtype=bool)
        if is_data.any():
            return table.take(is_data), population
    raise _not_a_table_of_groups(grid.name)


def _not_a_table_of_groups(name: str) -> InputError:
    return InputError(
        "bad_groups",
        "“{name}” must have the columns “group” and “population”, then a column of contacts for "
        "each group, and a row for each group.",
        name=name,
    )


def _row(table: DataTable, row: int) -> list[Cell]:
    return [table.cells[code] for code in table.codes[row].tolist()]


def _is_note(table: DataTable, row: int) -> bool:
    """A row that names a group is none, even if its numbers are missing."""
    first, *rest = _row(table, row)
    if first != "" and _text(first) in table.headers:
        return False
    return _text(first).startswith("#") or not any(map(numbers.is_number, rest))


def _population_column(headers: tuple[str, ...]) -> int | None:
    found = [i for i, header in enumerate(headers) if is_population(header) and header != "N"]
    found += [i for i, header in enumerate(headers) if key(header) in _OTHERWISE_POPULATION]
    return found[0] if found else None


def _too_many(name: str) -> InputError:
    return InputError(
        "group_count",
        "“{name}” has more than the limit of {limit} groups.",
        name=name,
        limit=MAX_GROUPS,
    )


def _setting_named(cell: Cell) -> str | None:
    return next((s for s, names in _SETTING_WORDS.items() if folded(_text(cell)) in names), None)


def _setting_column(table: DataTable) -> int | None:
    for index, header in enumerate(table.headers):
        is_named = folded(header) in _SETTING_HEADERS
        if is_named and any(map(_setting_named, table.distinct(index)[0])):
            return index
    return None


def _group_column(table: DataTable, taken: set[int | None]) -> int:
    """That whose cells head the other columns; else the one called so; else the first."""

    def likelihood(index: int) -> tuple[int, bool, bool]:
        header, cells = table.headers[index], set(map(_text, table.distinct(index)[0]))
        is_named = bool(set(words(header)) & _GROUP_WORDS) or names_an_age(header)
        heading = len(cells & set(table.headers) - {""})
        return (
            heading * (heading > 1),
            is_named or place_rank(header) > 0,
            index in table.textual or not is_unnamed(header),
        )

    def may_hold_names(index: int) -> bool:
        values = numbers.read_numbers(table.column(index), ".")
        return bool(table.codes[:, index].any() and not (values[np.isfinite(values)] % 1).any())

    free = [i for i in range(len(table.headers)) if i not in taken]
    free = [i for i in free if likelihood(i)[0] or may_hold_names(i)]
    if not free:
        raise _not_a_table_of_groups(table.name)
    return max(free, key=likelihood)


def _without_totals(table: DataTable, group: int) -> DataTable:
    """A last row called "Total" is a group only if a column has its name, and it has contacts."""
    last = _text(table.column(group)[-1])
    has_column = last in table.headers and table.codes[-1].all() and not is_total(table.headers[-1])
    if is_total(last) and not has_column and len(table.rows) > 2:
        return table.take(np.arange(len(table.rows) - 1))
    return table


def _rows_by_setting(
    table: DataTable, group: int, setting: int | None
) -> dict[str, dict[str, int]]:
    """For each setting, each group's row."""
    found: dict[str, dict[str, int]] = {}
    names = [_text(cell) for cell in table.column(group)]
    if len(set(names)) > MAX_GROUPS:
        raise _too_many(table.name)
    for row, name in enumerate(names):
        own = EVERYWHERE if setting is None else _setting_named(_row(table, row)[setting])
        if own is None:
            problem = tr("is not a setting. Use home, school, work or other.")
            raise table.bad_cell(row, setting or 0, problem)
        if not name:
            raise table.bad_cell(row, group, tr("gives the group no name."))
        if found.setdefault(own, {}).setdefault(name, row) != row:
            raise table.bad_cell(row, group, tr("has a row already."))
    if len(found) > 1:
        found.pop(EVERYWHERE, None)  # It is the sum of the others.
    for own, rows in found.items():
        if lacking := [name for name in names if name not in rows]:
            raise InputError(
                "bad_groups",
                "“{name}” has no row for “{group}” in the setting “{setting}”.",
                name=table.name,
                group=lacking[0],
                setting=own,
            )
    return found


def _contact_columns(table: DataTable, names: list[str], taken: set[int | None]) -> list[int]:
    """In the order of the groups."""
    free = {i: header for i, header in enumerate(table.headers) if i not in taken}
    named = max(
        (_named_columns(headers, names) for headers in (free, _without_shared_words(free))), key=len
    )
    if not named:
        filled = [i for i in free if i in table.numeric and not is_total(free[i])]
        if len(filled) == len(names):
            return filled
    for name in names:
        if len(named.get(name, ())) > 1:
            raise InputError(
                "bad_groups",
                "“{name}” has more than one column of contacts with “{group}”.",
                name=table.name,
                group=name,
            )
    if lacking := [name for name in names if name not in named]:
        raise InputError(
            "bad_groups",
            "“{name}” has no column of contacts with: {groups}. Its columns are: {known}.",
            name=table.name,
            groups=listing(lacking, 6),
            known=listing(filter(None, table.headers), 20),
        )
    columns = [named[name][0] for name in names]
    _refuse_ages_without_rows(table, names, [free[i] for i in free if i not in columns])
    return columns


def _refuse_ages_without_rows(table: DataTable, names: list[str], unused: list[str]) -> None:
    """Beside "0-4" and "5-64", a column "65+" is a group that lost its row."""
    bands = age_bands(names)
    for header, band in age_bands(unused).items() if len(bands) == len(names) else ():
        if not band.is_single and not any(map(band.overlaps, bands.values())):
            raise InputError(
                "bad_groups",
                "“{name}” has a column for “{group}”, but no row.",
                name=table.name,
                group=header,
            )


def _named_columns(headers: dict[int, str], names: list[str]) -> dict[str, list[int]]:
    name_of = same_names(list(headers.values()), names, is_header=True)
    by_band = {band: name for name, band in age_bands(names).items()}
    for header, band in age_bands(headers.values()).items():
        if band in by_band and by_band[band] not in name_of.values():
            name_of.setdefault(header, by_band[band])
    found: dict[str, list[int]] = {}
    for index, header in headers.items():
        if header in name_of:
            found.setdefault(name_of[header], []).append(index)
    return found


def _without_shared_words(headers: dict[int, str]) -> dict[int, str]:
    """The "North" of "contacts with North"."""
    word = r"(contacts?|with|to|c|مخالطات|المخالطات|مع)"
    pattern = rf"(?i)^({word}[\s_.:]+)+|[\s_.]+contacts?$"
    return {index: re.sub(pattern, "", header) for index, header in headers.items()}


def _decimal_mark(table: DataTable, columns: list[int], population: int) -> str:
    """One for the whole table. Nobody has a thousand contacts, so a mark in them is decimal."""
    cells = [table.cells[code] for code in np.unique(table.codes[:, columns]).tolist()]
    marked = [shown(cell) for cell in cells if numbers.has_a_mark(cell)]
    if marked:
        usual = "." if any("." in cell for cell in marked) else ","
        return numbers.evident_decimal(marked) or usual
    people = [cell for cell in table.column(population) if numbers.has_a_mark(cell)]
    # Nor is a population given to three decimals.
    return numbers.evident_decimal(people) or ("," if any("." in shown(c) for c in people) else ".")


def _numbers(table: DataTable, index: int, decimal: str) -> Floats:
    values = numbers.read_numbers(table.column(index), decimal)
    if not (is_valid := (values >= 0) & np.isfinite(values)).all():
        raise table.bad_cell(int(is_valid.argmin()), index, tr("must be a number, 0 or more."))
    return values


def _populations(table: DataTable, index: int, decimal: str, order: Ints) -> Floats:
    """`order` has a row a setting, which holds each group's row. One setting may give them all."""
    cells = table.column(index)
    values = numbers.read_numbers(cells, numbers.evident_decimal(cells) or decimal)
    sizes = values[order]
    first = sizes[np.isnan(sizes).argmin(axis=0), np.arange(order.shape[1])]
    is_bad = np.isinf(sizes) | (sizes <= 0) | np.isnan(first)
    if is_bad.any():
        raise table.bad_cell(int(order[is_bad][0]), index, tr("must be a number above 0."))
    if (differs := (sizes != first) & ~np.isnan(sizes)).any():
        problem = tr("differs from the group's population in another setting.")
        raise table.bad_cell(int(order[differs][0]), index, problem)
    return np.asarray(first)
