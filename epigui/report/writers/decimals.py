"""Decimal points lined up, for every format alike.

Numbers are set flush right, each followed by blank space as wide as the characters that it lacks
after its point, against the others of its column. The text of a cell is never changed.
"""

import re
from collections import Counter
from collections.abc import Sequence

from epigui.core.base.direction import has_right_to_left, undirected
from epigui.report.blocks import Table
from epigui.report.composition import cell_texts

# In Arabic an interval opens with a word.
_WHOLE_PART = re.compile(
    r"(?P<word>[\u0621-\u0652]+ )?(?!\d{4}-\d\d)(?:[<>] ?)?[-−+]?\d+(?:,\d{3})*|–$"
)
_FRACTION = re.compile(r"(?:\.\d+)?(?:e[-+]\d+)?%?")
_LONGEST_TAIL = 28  # A longer cell is a phrase, which may wrap.


def _tail(text: str) -> str | None:
    """What stands to the right of the first number's units; None if no number leads."""
    plain = undirected(text)
    whole = _WHOLE_PART.match(plain)
    if whole is None or len(plain) - whole.end() > _LONGEST_TAIL:
        return None
    tail = plain[whole.end() :]
    if has_right_to_left(text) and (fraction := _FRACTION.match(tail)):
        tail = fraction[0] + (whole["word"] or "")  # What follows runs off to the left.
    return re.sub(r"\d", "0", tail)


def _column_pads(texts: Sequence[str]) -> list[str | None]:
    """The header, and any cell that is no number, is centred on the numbers."""
    tails = {
        i: Counter(tail) for i, text in enumerate(texts) if i and (tail := _tail(text)) is not None
    }
    widest = Counter[str]()
    for counts in tails.values():
        widest |= counts
    room = {i: "".join((widest - own).elements()) for i, own in tails.items()}
    span = max((text_width(texts[i] + pad) for i, pad in room.items()), default=0.0)
    return [
        room[i] if i in room else "0" * int((span - text_width(text)) / 2 if text else 0) or None
        for i, text in enumerate(texts)
    ]


def pads(table: Table) -> list[list[str | None]]:
    """As `cell_texts`, the characters to leave room for. None where a cell is free to wrap."""
    columns = [
        _column_pads(texts) if i in table.numeric else [None] * len(texts)
        for i, texts in enumerate(zip(*cell_texts(table), strict=True))
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def text_width(text: str) -> float:
    """Roughly, in digits. The figures are Calibri's, and other text faces are close to them."""
    return sum(_WIDTHS.get(c, 1.2 if c.isupper() else 1.0) for c in undirected(text))


_WIDTHS = {
    **dict.fromkeys(" ijl'", 0.45),
    **dict.fromkeys(".,:;I", 0.5),
    **dict.fromkeys("()-", 0.6),
    **dict.fromkeys("ftr", 0.66),
    **dict.fromkeys("%w", 1.41),
    **dict.fromkeys("mMW@—…", 1.7),
}
