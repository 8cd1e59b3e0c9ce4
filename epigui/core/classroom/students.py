"""Who a student is, and the numbers that are theirs alone."""

import hashlib
import math
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError

MAX_NAME = 100
# Letters that Arabic and Persian keyboards, and their users, put for one another.
_ALIKE = str.maketrans("ىیکةٱ", "ييكها", "ـ")


def plain_name(text: str) -> str:
    """Without spaces, case, accents or vowel signs. A change here changes students' numbers."""
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_ALIKE)
    return "".join(str(unicodedata.decimal(c, c)) for c in letters if c.isalnum())


@dataclass(frozen=True)
class Student:
    name: str = ""  # Nobody's, while a teacher tries a lesson.
    id: str = ""

    @cached_property
    def key(self) -> str:
        """The same however the name was typed."""
        return f"{plain_name(self.name)}/{plain_name(self.id)}"


def student_named(name: str, id: str = "") -> Student:
    name, id = (" ".join(undirected(text).split()) for text in (name, id))
    if not plain_name(name):
        raise InputError("no_name", "Type your name.")
    if max(len(name), len(id)) > MAX_NAME:
        raise InputError(
            "long_name", "A name or an ID has {limit} characters at most.", limit=MAX_NAME
        )
    return Student(name, id)


def own_values(
    ranges: Mapping[str, tuple[float, float]], lesson: str, student: Student, whole: Collection[str]
) -> dict[str, float]:
    """A round value in each range, from the student's ID or else their name."""
    values, who = {}, plain_name(student.id) or plain_name(student.name)
    for name, (low, high) in ranges.items():
        digest = hashlib.sha256(f"{lesson}/{who}/{name}".encode(errors="replace")).digest()
        share = int.from_bytes(digest[:6]) / 2**48
        decimals = 2 - math.floor(math.log10(high - low) + 1e-9)  # 100 to 1,000 different values.
        value = round(low + share * (high - low), min(decimals, 0) if name in whole else decimals)
        values[name] = min(max(value, low), high)
    return values
