"""Which label of a file stands for which group."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from epigui.core.data.cells import key
from epigui.core.data.numbers import read_number
from epigui.core.data.places import spelling


def _as_r_header(text: str) -> str:
    """R writes "0-4" as "X0.4", and "65+" as "X65."."""
    return key(re.sub(r"^X(?=\d)", "", text))


def _as_number(text: str) -> Hashable:
    """A spreadsheet makes 1 of "01"."""
    number = read_number(text, ".")
    return text if number is None else number


def same_names(
    labels: Sequence[str], names: Sequence[str], is_header: bool = False
) -> dict[str, str]:
    """For each label that spells one of the names, that name. The strictest likeness decides."""
    found: dict[str, str] = {}
    likenesses: list[Callable[[str], Hashable]] = [str.strip, spelling, _as_number]
    for like in [*likenesses, _as_r_header] if is_header else likenesses:
        counts = Counter(map(like, names))
        taken = set(found.values()) if is_header else set()  # A group has only one column.
        name_of = {like(n): n for n in names if counts[like(n)] == 1 and n not in taken}
        for label in labels:
            if label not in found and like(label) in name_of:
                found[label] = name_of[like(label)]
    return found
