"""Tables cut and sized to fit the width of a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.direction import undirected
from epigui.core.base.language import current
from epigui.report.blocks import Table
from epigui.report.composition import cell_texts
from epigui.report.writers.decimals import pads, text_width

# Digits that fit across a page, at each size in points.
_SPACE = {9.0: 100, 8.0: 113}
_PADDING = 2.5
_LONGEST_WORD = 30
_BOLD = 1.08
_ARABIC_FACE = 1.12  # Its digits and Latin letters are so much wider.


@dataclass(frozen=True)
class Fitted:
    """Some of a table's columns. Without a header, `header` is empty."""

    header: list[str]
    rows: list[list[str]]
    pads: list[list[str | None]]  # As in `decimals`; the header's come first.
    numeric: list[bool]
    shares: list[float]  # Of the page's width.
    size: float


def breakable(text: str) -> str:
    """A very long word may break anywhere, rather than leave the page."""
    return re.sub(rf"\S{{{_LONGEST_WORD + 1},}}", lambda word: "\u200b".join(word[0]), text)


def _widths(texts: Sequence[str], padding: Sequence[str | None]) -> tuple[float, float, float]:
    """With nothing wrapped; with only the header wrapped; with all but the numbers wrapped."""

    def longest_word(text: str) -> float:
        return max((text_width(w[:_LONGEST_WORD]) for w in undirected(text).split()), default=0)

    header, *body = texts
    whole = [text_width(text + (pad or "")) for text, pad in zip(body, padding, strict=True)]
    unbroken = (
        longest_word(text) if pad is None else width
        for text, pad, width in zip(body, padding, whole, strict=True)
    )
    least = max([_BOLD * longest_word(header), *unbroken])
    unwrapped = max([least, *whole])
    natural = max(unwrapped, _BOLD * text_width(header))
    face = _ARABIC_FACE if current().is_right_to_left else 1.0
    return face * natural + _PADDING, face * unwrapped + _PADDING, face * least + _PADDING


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
    rows, padding = cell_texts(table), pads(table)
    widths = [
        _widths(texts, [line[i] for line in padding[1:]])
        for i, texts in enumerate(zip(*rows, strict=True))
    ]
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
        own_pads = [[line[i] for i in group] for line in padding]
        parts.append(Fitted(header * any(header), body, own_pads, numeric, shares.tolist(), size))
    return parts
