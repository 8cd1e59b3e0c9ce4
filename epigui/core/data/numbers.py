"""Columns of numbers, whichever marks they use for decimals and thousands."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.data.cells import Cell, is_missing, plain

LARGEST = 1e15


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the Indian way: 1,23,456.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} '٬_](?:\d\d[{thousands}])*\d{{3}})+"
    fraction = rf"[{decimal}٫]"
    return re.compile(rf"([-+]?)({whole}|(?={fraction}\d))(?:{fraction}(\d*))?([eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}

_PLAIN = {".": re.compile(r"-?[0-9]{1,14}(\.[0-9]{1,20})?"), ",": re.compile(r"-?[0-9]{1,14}")}


def read_number(cell: Cell, decimal: str) -> float | None:
    """The number, or None if the cell is not one with this decimal mark."""
    if isinstance(cell, float):
        return cell if abs(cell) < LARGEST else None
    text = plain(cell).removeprefix("'")
    if text.isdecimal() and len(text) <= 15:
        return float(text)
    found = _PATTERNS[decimal].fullmatch(text) if len(text) < 60 else None
    if not found:
        return None
    sign, whole, fraction, exponent = found.groups("")
    value = float(f"{sign}0{''.join(filter(str.isdecimal, whole))}.{fraction}{exponent}")
    return value if abs(value) < LARGEST else None


def is_number(cell: Cell) -> bool:
    return any(read_number(cell, decimal) is not None for decimal in _PATTERNS)


def has_a_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and ("," in cell or "." in cell or "،" in cell)


def evident_decimal(cells: Iterable[Cell]) -> str | None:
    """The decimal mark, if some cells can be read in one way only."""
    votes = 0
    for cell in cells:
        if has_a_mark(cell):
            votes += (read_number(cell, ".") is not None) - (read_number(cell, ",") is not None)
    return None if votes == 0 else "." if votes > 0 else ","


def read_plain_numbers(cells: Sequence[Cell], decimal: str) -> Floats:
    """A quick first pass over many cells: NaN for all but digits, with a decimal point at most."""
    is_plain = _PLAIN[decimal].fullmatch
    return np.array([float(c) if type(c) is str and is_plain(c) else math.nan for c in cells])


def read_numbers(cells: Sequence[Cell], decimal: str) -> Floats:
    """NaN for a missing value, infinity for a cell that is no number."""
    found = {}
    for cell in set(cells):
        value = read_number(cell, decimal)
        found[cell] = value if value is not None else math.nan if is_missing(cell) else math.inf
    return np.array([found[cell] for cell in cells], dtype=np.float64)


def likely_decimal(with_point: Floats, with_comma: Floats, separator: str) -> str | None:
    """Settle cells like 1.234 or 1,234 from the rest of the column; None if nothing does."""
    known = np.isfinite(with_point) & np.isfinite(with_comma)
    with_point, with_comma = with_point[known], with_comma[known]
    unclear = with_point != with_comma
    comma_is_used = bool((np.abs(with_point) > np.abs(with_comma)).any())
    as_decimal = "," if comma_is_used else "."
    small = with_comma if comma_is_used else with_point
    plain_numbers = small[~unclear & (small != 0)]
    # Numbers with three decimals are hardly ever whole, so many whole ones show these to be counts.
    is_counts = min(len(plain_numbers), unclear.sum()) >= max(3, len(small) / 50)
    is_counts &= len(plain_numbers) >= len(small) / 10
    # Nor would so many all have exactly three, if the whole ones have lost their zeros.
    is_counts |= len(plain_numbers) >= 2 and unclear.sum() >= 12
    if is_counts and plain_numbers.max() < 1000:
        return "." if comma_is_used else ","
    if len(plain_numbers):  # The reading that joins these more smoothly.
        jumps = [np.abs(np.diff(np.log1p(np.abs(v)))).sum() for v in (with_point, with_comma)]
        smoother = "." if jumps[0] <= jumps[1] else ","
        is_slight = len(plain_numbers) < 3 and unclear.sum() >= 8
        is_usual = smoother != as_decimal or (separator, smoother) == (",", ".")
        return smoother if is_usual or not is_slight else None
    if (
        unclear.sum() > 2
        and (small == np.round(small)).all()
        and not (comma_is_used and separator == ",")
    ):
        return as_decimal  # 3.000, 8.000, 26.000
    if separator == "," or (comma_is_used and separator != ";"):
        return "."
    return None
