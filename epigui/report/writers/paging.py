"""Tables cut and sized to fit the width of a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.direction import undirected
from epigui.report.blocks import Table
from epigui.report.composition import cell_texts

# Characters that fit across a page, at each size in points.
_SPACE = {9.0: 100, 8.0: 113}
_PADDING = 2.5
_LONGEST_WORD = 22


@dataclass(frozen=True)
class Fitted:
    """Some of a table's columns. Without a header, `header` is empty."""

    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    shares: list[float]  # Of the page's width.
    size: float


def breakable(text: str) -> str:
    """A very long word may break anywhere, rather than leave the page."""
    return re.sub(rf"\S{{{_LONGEST_WORD + 8},}}", lambda word: "\u200b".join(word[0]), text)


def _widths(texts: Sequence[str]) -> tuple[float, float, float]:
    """With nothing wrapped; with only the header wrapped; with everything wrapped."""
    plain = [undirected(text) for text in texts]
    word = min(max((len(w) for text in plain for w in text.split()), default=0), _LONGEST_WORD)
    body = max(word, *map(len, plain[1:]), 0)
    return max(body, len(plain[0])) + _PADDING, body + _PADDING, word + 1 + _PADDING


def _sized(widths: list[tuple[float, float, float]], numeric: list[bool]) -> tuple[Floats, float]:
    natural, unwrapped, least = (np.array(part) for part in zip(*widths, strict=True))
    size = next((s for s, space in _SPACE.items() if natural.sum() <= space), min(_SPACE))
    if natural.sum() <= _SPACE[size]:
        return natural / natural.sum() * np.clip(1.15 * natural.sum() / _SPACE[size], 0.55, 1), size
    floor = np.where(np.array(numeric), unwrapped, least)  # Words wrap before numbers do.
    floor = floor if floor.sum() <= _SPACE[size] else least
    wishes = np.sqrt(np.maximum(natural - floor, 0)) + 1e-9
    chosen = floor + max(_SPACE[size] - floor.sum(), 0) * wishes / wishes.sum()
    return chosen / chosen.sum(), size


def fitted(table: Table) -> list[Fitted]:
    """A table that is too wide goes on below, with its leading columns repeated."""
    rows = cell_texts(table)
    widths = [_widths(texts) for texts in zip(*rows, strict=True)]
    is_number = [i in table.numeric for i in range(len(widths))]
    keys = list(
        range(max((i + 1 for i in range(min(len(widths), 4)) if not is_number[i]), default=1))
    )
    groups = [list(keys)]
    for i in range(len(keys), len(widths)):
        if (
            sum(widths[j][2] for j in (*groups[-1], i)) > max(_SPACE.values())
            and groups[-1] != keys
        ):
            groups.append(list(keys))
        groups[-1].append(i)
    parts = []
    for group in groups:
        numeric = [is_number[i] for i in group]
        shares, size = _sized([widths[i] for i in group], numeric)
        header, *body = ([line[i] for i in group] for line in rows)
        parts.append(Fitted(header * any(header), body, numeric, shares.tolist(), size))
    return parts
