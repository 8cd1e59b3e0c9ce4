"""The ways to read a file as lines of text, each with its curve and with how to ask for it."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.data.dataset import Dataset
from epigui.core.data.reader import Candidate
from epigui.core.data.request import DataRequest
from epigui.core.data.statement import totals

_BLOCKS = "▁▂▃▄▅▆▇█"


def outline(data: Dataset, most_bars: int) -> Floats:
    """The first series in even steps of time, each its rows' mean; NaN where there is no row."""
    times, values = data.times, data.series[0].values
    bars = int(min(most_bars, round(np.ptp(times) / data.interval) + 1))
    known = ~np.isnan(values)
    bar = np.round((times[known] - times[0]) / (np.ptp(times) or 1) * (bars - 1)).astype(int)
    rows = np.bincount(bar, minlength=bars)
    return np.where(rows > 0, np.bincount(bar, values[known], bars) / np.maximum(rows, 1), np.nan)


def _curve(data: Dataset) -> str:
    heights = np.maximum(outline(data, 32), 0)
    steps = heights / (np.nanmax(heights, initial=0) or 1) * (len(_BLOCKS) - 1)
    return "".join(" " if np.isnan(step) else _BLOCKS[round(step)] for step in steps)


def changed_fields(asked: DataRequest, answered: DataRequest) -> dict[str, Any]:
    names = (field.name for field in fields(asked))
    return {n: getattr(answered, n) for n in names if getattr(answered, n) != getattr(asked, n)}


def candidate_lines(
    candidates: Sequence[Candidate], asked: DataRequest, spelt: Callable[[dict[str, Any]], str]
) -> list[str]:
    """`spelt` writes the fields of a request as the user would give them."""
    lines = []
    for place, one in enumerate(candidates, start=1):
        lines.append(f"  {place}. {one.words}: {totals(one.data)}")
        lines.append(f"     {_curve(one.data)}")
        lines.append(f"     {spelt(changed_fields(asked, one.request))}")
    return lines
