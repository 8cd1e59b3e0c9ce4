"""Text with any separator to a grid."""

import contextlib
import csv
import re
from collections.abc import Iterator
from itertools import chain

from epigui.core.base.messages import InputError
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.grid import Grid, build_grid, check_size

# In order of preference: a comma or a space may also be part of a number or a date.
_SEPARATORS = ("\t", ";", "؛", "|", ",", "،", " ")
_END = "\ue000end"
_SLICE = 200_000
_SAMPLE_LINES = 200
_COMMENT = re.compile(r"\s*(#|//|%)")
_BORDER = f"[{''.join(_SEPARATORS)}\n]"
_QUOTED_CELL = re.compile(rf'(?:^|(?<={_BORDER}))"(?:[^"]++|"")*+"(?={_BORDER}|$)')


def _lines(text: str, progress: Progress) -> Iterator[str]:
    """Slice by slice, so that a large file is never held twice."""
    start = 0
    while start < len(text):
        progress.update(start / len(text))
        end = text.find("\n", start + _SLICE)
        end = len(text) if end < 0 else end
        yield from (line + "\n" for line in text[start:end].split("\n"))
        start = end + 1


def _split(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.lstrip("#").replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _stand_in(cell: re.Match[str]) -> str:
    return '"0"' if re.search(r"\d", cell[0]) else '"x"'


def _separator(text: str) -> str:
    """The first separator that splits nearly as many lines as any other does."""
    # The lines of a quoted cell are not rows, and what is in them separates nothing.
    masked = _QUOTED_CELL.sub(_stand_in, text[: 10 * _SLICE])
    sample = masked.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    lines = [line for line in sample if line.strip() and not _COMMENT.match(line)]
    with_digits = [line for line in lines if re.search(r"\d", line)] or lines
    split_lines = {}
    for separator in _SEPARATORS:
        unquoted = (re.sub(r'"[^"]*"', "x", line).strip(" ") for line in with_digits)
        split_lines[separator] = sum(separator in line for line in unquoted)
    best = max(split_lines.values())
    if best <= len(with_digits) / 3:
        return "\t"  # One column.
    found = next(s for s in _SEPARATORS if split_lines[s] >= 0.6 * best)
    if found == "," and found not in lines[0] and _commas_are_in_numbers(with_digits):
        return " " if split_lines[" "] >= 0.6 * best else found
    return found


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """As in "2020-03-01 12,5", where spaces separate the columns."""
    return all(re.fullmatch(r"\s*[\d./-]+(\s+-?\d[\d.,]*)+\s*", line) for line in lines[-5:])


def read_delimited(text: str, name: str, progress: Progress = SILENT) -> Grid:
    check_size(name, text.count("\n"), 1)
    declared = re.match(r'"?sep=(.)"?\n', text)  # Excel's way to name the separator.
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared and declared[1] != '"' else _separator(text)
    return build_grid(name, _rows(text, name, separator, progress), separator)


def _rows(text: str, name: str, separator: str, progress: Progress) -> Iterator[list[str]]:
    # A quote that is never closed takes all later rows into one cell, this last line too.
    rows = _split(chain(_lines(text, progress), [_END + "\n"]), separator)
    number = 0
    with contextlib.suppress(csv.Error):  # An overlong cell: reported below.
        for row in rows:
            if row == [_END]:
                return
            if row and _END in row[-1]:
                break
            number += 1
            yield row
    raise InputError(
        "open_quote",
        "In “{name}”, row {row} has a quotation mark that is never closed, "
        "or a cell too long to be data.",
        name=name,
        row=number + 1,
    )
