"""Text that has to fit: how much room it takes, and how it is wrapped or shortened."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from epigui.core.base.direction import first_direction

_OPEN, _CLOSE, _RIGHT_TO_LEFT = "\u2068", "\u2069", "\u200f"
_WORD = re.compile(f"(?:{_OPEN}[ -~]*{_CLOSE}|[^ \n])+")


@dataclass(frozen=True)
class Lettering:
    """A font's measures, in the units of the drawing."""

    em: float
    line_height: float
    width: Callable[[str], float]

    def scaled(self, factor: float) -> "Lettering":
        return Lettering(
            factor * self.em, factor * self.line_height, lambda text: factor * self.width(text)
        )

    def shortened(self, text: str, room: float, end: int = 0) -> str:
        """With an ellipsis before its last `end` letters, if it is too long."""
        if self.width(text) <= room:
            return text
        kept, too_many = 0, len(text)

        def keeping(count: int) -> str:
            last = min(end, count // 2)
            return f"{text[: count - last].rstrip()}…{text[len(text) - last :]}"

        while too_many - kept > 1:
            middle = (kept + too_many) // 2
            if self.width(keeping(middle)) <= room:
                kept = middle
            else:
                too_many = middle
        return keeping(kept)

    def wrapped(self, text: str, room: float, most_lines: int | None = None) -> list[str]:
        """With `most_lines`, what does not fit is cut; without, every letter is kept."""
        lines: list[str] = []
        for word in self._words(text, room):
            if lines and (len(lines) == most_lines or self.width(f"{lines[-1]} {word}") <= room):
                lines[-1] += f" {word}"
            elif most_lines or self.width(word) <= room:
                lines.append(word)
            else:
                lines += self._broken(word, room)
        if most_lines:
            lines = [self.shortened(line, room) for line in lines]
        return _each_directed(lines, bool(first_direction(text)))

    def _words(self, text: str, room: float) -> Iterator[str]:
        """A formula amid Arabic counts as one, if a line can hold it."""
        for word in _WORD.findall(text):
            yield from [word] if self.width(word) <= room else word.split()

    def _broken(self, word: str, room: float) -> list[str]:
        parts = [""]
        for letter in word:
            if parts[-1] and self.width(parts[-1] + letter) > room:
                parts.append("")
            parts[-1] += letter
        return parts


def _each_directed(lines: list[str], is_right_to_left: bool) -> list[str]:
    """Lines are set one by one, so each needs the direction and the isolates that reach it."""
    directed, depth = lines[:1], 0
    for before, line in pairwise(lines):
        depth = max(depth + before.count(_OPEN) - before.count(_CLOSE), 0)
        directed.append(_RIGHT_TO_LEFT * is_right_to_left + _OPEN * depth + line)
    return directed
