"""Ranges of age, in the spellings that files and people give them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from epigui.core.data.cells import folded, word_set

OLDEST = 125  # A larger number is a code for an unknown age, or no age at all.
_NUMBER = r"(\d{1,3}(?:[.,٫]\d+)?)"
PER_YEAR = {
    **dict.fromkeys(word_set("m mo mos month months mois mes meses monate شهر أشهر شهور شهرا"), 12),
    **dict.fromkeys(word_set("w wk wks week weeks أسبوع أسابيع"), 52),
    **dict.fromkeys(word_set("d day days jours dias tage يوم أيام يوما"), 365),
    **dict.fromkeys(word_set("y yr yrs yo year years an ans ano anos anni jahr jahre"), 1),
    **dict.fromkeys(word_set("سنة سنوات سنين عام عاما أعوام"), 1),
}
_SIGNS = {
    "<": "under below less lt younger moins menos menor menores unter أقل دون تحت",
    "≤": "le",
    ">": "over above more gt older greater uber ueber mas mayor mayores mais أكثر أكبر فوق",
    "+": "plus ge up فأكثر فأكبر وأكثر",
    "-": "to bis hasta ate إلى حتى",
    "": "age ages aged group old than of from de and or et und y o ou من فما وما أو و عمر العمر",
}
_SIGN_OF = {word: sign for sign, words in _SIGNS.items() for word in word_set(words)}


@dataclass(frozen=True, order=True)
class AgeBand:
    """From one birthday up to, but not including, another: "5-17" is from 5 to 18."""

    start: float
    end: float  # Infinite for "65+".

    @property
    def name(self) -> str:
        if self.end == math.inf:
            return f"{self.start:g}+"
        return f"{self.start:g}" if self.is_single else f"{self.start:g}-{self.end - 1:g}"

    @property
    def is_single(self) -> bool:
        return self.end - self.start <= 1

    def holds(self, other: "AgeBand") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "AgeBand") -> bool:
        return self.start < other.end and other.start < self.end


@dataclass(frozen=True)
class _Written:
    """A label taken at its word, and the limit that the labels beside it may move."""

    band: AgeBand
    last: float | None = None  # The 10 of "5-10", which "10-15" would claim.
    above: float | None = None  # The 65 of ">65", which "40-64" would leave to it.


def bands_between(breaks: Sequence[int]) -> list[AgeBand]:
    return [AgeBand(start, end) for start, end in pairwise((0, *breaks, math.inf))]


def age_bands(labels: Iterable[str]) -> dict[str, AgeBand]:
    """Those of the labels that are ages. They are read together, since they share their limits."""
    written = {label: found for label in labels if (found := _read(label))}
    starts = {w.band.start for w in written.values() if w.last or not w.band.is_single}
    starts |= {w.above for w in written.values() if w.above is not None}
    lasts = [w.last for w in written.values() if w.last is not None]
    ends_are_shared = sum(last in starts for last in lasts) > len(lasts) / 2
    open_starts = {w.above for w in written.values()}
    bands = {}
    for label, one in written.items():
        bands[label] = one.band
        if one.last is None or one.last + 1 in starts:
            continue
        # "40-64" and ">64" are exact, whereas "5-10", "10-15" and ">15" share their limits.
        is_claimed = one.last in starts and one.last not in open_starts
        if is_claimed or (ends_are_shared and len(lasts) > 1):
            bands[label] = replace(one.band, end=one.last)
    ends = {band.end for band in bands.values()}
    for label, one in written.items():
        if one.above in ends and one.band.start not in ends:
            bands[label] = replace(one.band, start=one.above)
    return bands


def are_age_headers(bands: dict[str, AgeBand]) -> bool:
    """Two ranges, or many single years from birth: "age 1" and "age 2" may be of two people."""
    is_from_birth = len(bands) > 4 and min(bands.values()).start == 0
    return is_from_birth or sum(not band.is_single for band in bands.values()) > 1


@lru_cache(maxsize=10_000)
def _read(label: str) -> _Written | None:
    found = _interval(label.strip()) or _worded(label)
    return found if found and found.band.start < min(found.band.end, OLDEST) else None


def _interval(text: str) -> _Written | None:
    """As R and pandas cut whole years: [5,18) or (4, 17]."""
    found = re.fullmatch(r"(?i)([\[(])(-?\d+)(?:\.0)?, ?(\d+|inf)(?:\.0)?([\])])", text)
    if not found:
        return None
    start = max(int(found[2]) + (found[1] == "("), 0)
    return _Written(AgeBand(start, float(found[3]) + (found[4] == "]")))


def _worded(label: str) -> _Written | None:
    text = folded(label).replace(">=", "+").replace("≥", "+").replace("<=", "≤")
    text = re.sub(r"^x(\d+)\.(\d+)$", r"\1-\2", text)  # R's header for "0-4".
    text = re.sub(r"(?<=\d)\s*(_|\ba\b)\s*(?=\d)", "-", text)
    text = re.sub(r"(?<![^\W_])[ay](?=[\d_])", "", text)  # "A05-A14", "Y_GE65".
    shape, numbers, units = "", list[float](), list[int]()
    for number, word, sign in re.findall(rf"{_NUMBER}|([^\W\d_]+)|([^\s_()])", text):
        if number:
            shape += "n"
            numbers.append(float(re.sub("[,٫]", ".", number)))
        elif word in PER_YEAR and numbers:
            units += [PER_YEAR[word]] * (len(numbers) - len(units))
        else:
            shape += _SIGN_OF.get(word, "?") if word else sign
    if not numbers:
        return None
    units += [1] * (len(numbers) - len(units))
    ages = [number / unit for number, unit in zip(numbers, units, strict=True)]
    ends = [(math.floor(number) + 1) / unit for number, unit in zip(numbers, units, strict=True)]
    match shape:
        case "n":
            return _Written(AgeBand(ages[0], ends[0]))
        case "n-n" | "nn" if ages[0] == ages[1]:
            return _Written(AgeBand(ages[0], ends[0]))
        case "n-n" | "nn":  # Typed from right to left, the older age comes first.
            return _Written(AgeBand(min(ages), max(ends)), last=max(ages))
        case "n-<n":
            return _Written(AgeBand(*ages))
        case "<n":
            return _Written(AgeBand(0, ages[0]))
        case "≤n" | "n<" | "+-n":
            return _Written(AgeBand(0, ends[0]))
        case "n+" | "+n" | "n>" | "n-":
            return _Written(AgeBand(ages[0], math.inf))
        case ">n":
            return _Written(AgeBand(ends[0], math.inf), above=ages[0])
    return None
