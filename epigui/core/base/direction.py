"""Keeps numbers, dates and formulas in their own order inside right-to-left text."""

import re
import unicodedata

_OPEN, _CLOSE = "\u2068", "\u2069"  # An isolate, whose first letter gives its direction.
_LEFT, _RIGHT = "\u200e", "\u200f"
_LETTER = r"[0-9A-Za-zͰ-Ͽ₀-₉²%_]"
_FIELD = r"\{[^{}]*\}"
_INSIDE = r"[ -'*-~Ͱ-Ͽ₀-₉²−]"
_BRACKETS = rf"(?:\((?:{_INSIDE}|\({_INSIDE}*\))*\)|'{_INSIDE}*'|\[\w*\])"
_PART = rf"(?:{_LETTER}|{_FIELD})"
_SIGNS = r"[-./:,=|*+–@]"
_FIRST = rf"(?:(?:(?<!\w)[-−.]{{1,2}})?{_PART}|'{_INSIDE}*')"
_WORD = rf"{_FIRST}(?:{_PART}|{_SIGNS}*{_BRACKETS}|{_SIGNS}+(?={_PART}))*"
# A field may hold words of either direction, so only an operator joins it to its neighbour.
_JOINT = r"(?: [=−+×*/~<>≤≥±] |(?<!\});? (?!\{))"
_RUN = re.compile(rf"{_WORD}(?: [*/+−] {_BRACKETS}|{_JOINT}{_WORD})*")
_ISOLATE = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
_CONTROLS = dict.fromkeys(map(ord, (_OPEN, _CLOSE, _LEFT, _RIGHT)))


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)


def isolated(text: str) -> str:
    return f"{_OPEN}{text}{_CLOSE}" if text else text


def directed(translation: str) -> str:
    """With every field and formula isolated, so that translators type no invisible marks."""
    if not has_right_to_left(translation):
        return translation
    return _RIGHT + _RUN.sub(lambda run: isolated(run[0]), translation)


def undirected(text: str) -> str:
    return text if text.isascii() else text.translate(_CONTROLS)


def with_marks(text: str) -> str:
    """For Word and Excel, which know the older direction marks but not isolates."""

    def marked(found: re.Match[str]) -> str:
        inner = found[1]
        return inner if has_right_to_left(inner) else f"{_LEFT}{undirected(inner)}{_LEFT}{_RIGHT}"

    while _ISOLATE.search(text):
        text = _ISOLATE.sub(marked, text)
    return text.replace(_OPEN, "").replace(_CLOSE, "")


def runs(text: str) -> list[tuple[str, bool]]:
    """Stretches of text with marks, and whether each runs from right to left."""
    text = with_marks(text)
    if not has_right_to_left(text):
        return [(text, False)]
    pieces = re.split(f"({_LEFT}[^{_LEFT}]*{_LEFT}|{_LETTER}(?:[ -~Ͱ-Ͽ]*{_LETTER})?)", text)
    return [(piece, i % 2 == 0) for i, piece in enumerate(pieces) if piece]


def first_direction(text: str) -> bool | None:
    """Whether its first letter, or the mark that a translation starts with, runs right to left."""
    kinds = (unicodedata.bidirectional(c) for c in text)
    return next((kind != "L" for kind in kinds if kind in ("L", "R", "AL")), None)
