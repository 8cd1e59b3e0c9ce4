"""The row of tags in the Humanitarian Exchange Language, such as #affected+infected."""

import re
from collections.abc import Sequence

from epigui.core.data.cells import Cell, shown
from epigui.core.data.grid import EMPTY, Codes
from epigui.core.data.vocabulary import kind_of, meaning_of, time_part

_TAG = re.compile(r"\s*#([a-z]\w*)((?:\s*\+[a-z]\w*)*)\s*", re.IGNORECASE)
_SEARCHED_ROWS = 25  # As the standard says.
_PLACES = {"country": "country", "region": "region", "adm1": "province", "loc": "place"}


def find_tags(codes: Codes, cells: list[Cell]) -> int | None:
    for row, own in enumerate(codes[:_SEARCHED_ROWS]):
        texts = [shown(cells[code]) for code in own[own != EMPTY].tolist()]
        if sum(bool(_TAG.fullmatch(text)) for text in texts) > max(1, len(texts) / 2):
            return row
    return None


def senses_of(headers: Sequence[str], tags: Sequence[str]) -> dict[str, str]:
    """Each tag in the words that a header would use, where it says anything that matters here."""
    found = {header: _sense(header, tag) for header, tag in zip(headers, tags, strict=False)}
    if any(time_part(sense) == "date" for sense in found.values()):
        # A date without a tag is taken as that of the row's entry, which gives way to any other.
        found |= {h: "date entered" for h in found if not found[h] and time_part(h) == "date"}
    return {header: sense for header, sense in found.items() if sense}


def _sense(header: str, tag: str) -> str:
    found = _TAG.fullmatch(tag.lower())
    if not found:
        return ""
    name, attributes = found[1], re.findall(r"\w+", found[2])
    if name == "date":
        parts = [word for word in attributes if time_part(word)]
        return (
            " ".join(parts or ["date", *attributes])
            if attributes
            else header
            if time_part(header)
            else "date"
        )
    if name in _PLACES or name.startswith("adm"):
        return _PLACES.get(name, "district") + " code" * ("code" in attributes)
    if name == "population":
        return " ".join([name, *attributes])
    if name not in ("affected", "indicator", "value"):
        return ""
    others = [word for word in attributes if word not in ("infected", "ind", "num")]
    if "infected" in attributes and not meaning_of(" ".join(others)):
        others.append("cases")
    if not meaning_of(" ".join(others)):
        return ""
    return " ".join([*others, "" if kind_of(" ".join(others)) else kind_of(header) or ""]).strip()
