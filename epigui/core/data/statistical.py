"""SPSS and Stata files to a grid."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pyreadstat

from epigui.core.base.encoding import decode_unmarked, named_encoding
from epigui.core.base.messages import message
from epigui.core.data.cells import Cell
from epigui.core.data.grid import Grid, build_grid, cell_of, check_size
from epigui.core.data.statistical_dates import (
    Conversion,
    converted,
    spss_conversion,
    stata_conversion,
    stata_unit,
)
from epigui.core.data.vocabulary import meaning_of, time_part

Reader = Callable[..., tuple[dict[str, Any], Any]]

_AS_BYTES = "ISO-8859-1"  # Each byte becomes the character of that number, so none is lost.
# SPSS writes these whatever the text is in, where the system's own language is Western.
_DEFAULTS = ("WINDOWS-1252", "ISO-8859-1", "US-ASCII", None)


def _read(
    reader: Reader, content: bytes, name: str, encoding: str | None
) -> tuple[dict[str, list[Cell]], Any]:
    """The user's own missing values, and Stata's .a to .z, come as missing."""
    options = {"output_format": "dict", "disable_datetime_conversion": True, "encoding": encoding}
    _, about = reader(io.BytesIO(content), metadataonly=True, **options)
    check_size(name, about.number_rows or 0, about.number_columns)
    variables, about = reader(io.BytesIO(content), **options)
    return {name: [*map(cell_of, values)] for name, values in variables.items()}, about


def _numbers(cells: list[Cell]) -> set[float]:
    return {cell for cell in set(cells) if isinstance(cell, float)}


def _meant(cells: list[Cell], conversion: Conversion | None, labels: dict[Any, str]) -> list[Cell]:
    """Dates as text; or the labels of a variable whose every value has one."""
    if conversion:
        dates: dict[Cell, Cell] = {n: converted(n, conversion) for n in _numbers(cells)}
        return [dates.get(cell, cell) for cell in cells]
    if labels and set(cells) - {""} <= labels.keys():
        return [labels.get(cell, "") for cell in cells]
    return cells


def _is_understood(header: str) -> bool:
    return meaning_of(header) is not None or time_part(header) == "date"


def _grid(
    name: str, variables: dict[str, list[Cell]], about: Any, dates: dict[str, Conversion | None]
) -> Grid:
    labels = about.variable_value_labels
    columns = (
        [variable, *_meant(cells, dates.get(variable), labels.get(variable, {}))]
        for variable, cells in variables.items()
    )
    # A label speaks for a variable with a name such as v2. Others may be in an unknown code page.
    senses = {
        variable: label
        for variable, label in about.column_names_to_labels.items()
        if label and label.isascii() and _is_understood(label) and not _is_understood(variable)
    }
    return replace(build_grid(name, zip(*columns, strict=True)), senses=senses)


def _decoded(grid: Grid) -> tuple[Grid, str | None]:
    """From a grid that was read as bytes; with its code page."""
    places = [i for i, cell in enumerate(grid.cells) if isinstance(cell, str)]
    texts = (str(grid.cells[place]).replace("\n", " ") for place in places)
    found = decode_unmarked("\n".join(texts).encode(_AS_BYTES), grid.name, has_lines=False)
    cells = list(grid.cells)
    for place, text in zip(places, found.text.split("\n"), strict=True):
        cells[place] = text
    return replace(grid, cells=cells, notes=(*grid.notes, *found.notes)), found.code_page


def read_stata(content: bytes, name: str) -> tuple[Grid, str | None]:
    """With its code page. Files before Stata 14 do not say theirs, and later ones may keep it."""
    variables, about = _read(pyreadstat.read_dta, content, name, _AS_BYTES)
    forms = about.original_variable_types
    dates = {variable: stata_conversion(form or "") for variable, form in forms.items()}
    units = {variable: stata_unit(form or "") for variable, form in forms.items()}
    if any(time_part(v) in ("month", "week", "day") and not dates[v] for v in variables):
        # Beside a month or a week in plain numbers, the year is a part of the date.
        dates = {variable: way for variable, way in dates.items() if units[variable] != "y"}
    notes = tuple(
        message(
            "business_dates",
            "“{column}” counts the days of a Stata business calendar, which is not in the file. "
            "Its numbers are not dates, and skip the days off. Convert it in Stata with dofb().",
            column=variable,
        )
        for variable, unit in units.items()
        if unit == "b"
    )
    return _decoded(replace(_grid(name, variables, about, dates), notes=notes))


def _spss_grid(content: bytes, name: str, encoding: str | None) -> Grid:
    variables, about = _read(pyreadstat.read_sav, content, name, encoding)
    forms = about.original_variable_types
    dates = {v: spss_conversion(forms[v] or "", _numbers(cells)) for v, cells in variables.items()}
    return _grid(name, variables, about, dates)


def read_spss(content: bytes, name: str) -> tuple[Grid, str | None]:
    """With its code page, if that was guessed or named."""
    with suppress(pyreadstat.ReadstatError, UnicodeError):  # The file is not in what it says.
        _, about = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True, output_format="dict")
        is_trusted = about.file_encoding not in _DEFAULTS and not named_encoding.get()
        if is_trusted or about.file_encoding == "UTF-8":
            return _spss_grid(content, name, None), None
    return _decoded(_spss_grid(content, name, _AS_BYTES))
