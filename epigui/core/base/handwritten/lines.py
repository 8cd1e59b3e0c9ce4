"""The line on which each key of a valid TOML text stands. The parser does not keep it."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator

# From the top of a file: keys, and positions in lists.
Place = tuple[str | int, ...]

STRING = "|".join(
    (r'"""(?:[^\\]|\\[\s\S])*?"{3,5}', r"'''[\s\S]*?'{3,5}", r'"(?:[^"\\\n]|\\.)*"', r"'[^'\n]*'")
)
_TOKEN = re.compile(rf"""#.*|{STRING}|[\[\]{{}}=,\n]|[^\s\[\]{{}}=,#"']+""")


def _dotted(place: Place) -> str:
    return ".".join(map(str, place))


def _keys(written: list[str]) -> Place:
    table, keys = tomllib.loads("".join(written) + " = 0"), []
    while isinstance(table, dict):
        ((key, table),) = table.items()
        keys.append(key)
    return tuple(keys)


class _Walk:
    def __init__(self, text: str) -> None:
        self.lines: dict[str, int] = {}
        self._line = 1
        self._tokens = self._tokenise(text)
        self._entries: Counter[Place] = Counter()  # In each [[list]] so far.
        section: Place = ()
        for token in self._tokens:
            if token == "[":
                section = self._section()
            else:
                self._pair(section, token)

    def _tokenise(self, text: str) -> Iterator[str]:
        for token in _TOKEN.findall(text):
            if token[0] not in "#\n":
                yield token
            self._line += token.count("\n")

    def _until(self, end: str) -> list[str]:
        return list(iter(self._tokens.__next__, end))

    def _note(self, place: Place) -> None:
        for depth in range(1, len(place) + 1):
            self.lines.setdefault(_dotted(place[:depth]), self._line)

    def _section(self) -> Place:
        written = self._until("]")
        is_entry = written[0] == "["
        *parents, last = _keys(written[is_entry:])
        place: Place = ()
        for key in parents:
            place = (*place, key)
            if self._entries[place]:
                place = (*place, self._entries[place] - 1)
        place = (*place, last)
        if is_entry:
            next(self._tokens)
            self._entries[place] += 1
            place = (*place, self._entries[place] - 1)
        self._note(place)
        return place

    def _pair(self, table: Place, first: str) -> None:
        place = (*table, *_keys([first, *self._until("=")]))
        self._value(place, next(self._tokens))

    def _value(self, place: Place, first: str) -> None:
        self._note(place)
        if first in ("[", "{"):
            items = (
                t for t in iter(self._tokens.__next__, "]" if first == "[" else "}") if t != ","
            )
            for position, token in enumerate(items):
                if first == "[":
                    self._value((*place, position), token)
                else:
                    self._pair(place, token)


def line_of(text: str, place: Place) -> int | None:
    """For what the file leaves out, the line of the nearest table around it."""
    # A date and its time may have a space between them, and are still one value.
    lines = _Walk(re.sub(r"(?<=\d-\d\d) (?=\d\d:)", "T", text)).lines
    folded = {key.lower(): line for key, line in lines.items()}
    for depth in range(len(place), 0, -1):
        key = _dotted(place[:depth])
        if line := lines.get(key) or folded.get(key.lower()):
            return line
    return None
