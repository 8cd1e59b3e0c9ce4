"""Sheets as CSV."""

import csv
import io
import math

import numpy as np

from epigui.core.base.direction import undirected
from epigui.report.blocks import Sheet, Value


def inert(text: str) -> str:
    """A spreadsheet would run text that starts like this as a formula."""
    return "'" + text if undirected(text).lstrip().startswith(("=", "+", "-", "@")) else text


def _cell(value: Value) -> str:
    if isinstance(value, str):
        return inert(undirected(value))
    return "" if value is None or math.isnan(value) else f"{value + 0.0:.12g}"


def csv_text(sheet: Sheet, header: bool = True) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(map(_cell, sheet.columns))
    columns = (c.tolist() if isinstance(c, np.ndarray) else c for c in sheet.columns.values())
    writer.writerows(map(_cell, row) for row in zip(*columns, strict=True))
    return text.getvalue()


def csv_bytes(sheet: Sheet) -> bytes:
    """Excel needs a byte-order mark to read anything but ASCII, and other programs dislike one."""
    text = csv_text(sheet)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
