"""A file's tables as records. Every fault is named by its line, with what is allowed there."""

import dataclasses
import difflib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from epigui.core.base.encoding import decode
from epigui.core.base.files import read_bytes
from epigui.core.base.handwritten.lines import Place, line_of
from epigui.core.base.handwritten.syntax import Unparsable, parse
from epigui.core.base.messages import InputError, Message, joined, listing, mark, phrase

T = TypeVar("T")
Key = tuple[type, str]  # A record's field.

_SHOWN = 100  # Characters of a line.
_KINDS = {
    str: mark("“{key}” must be text in quotation marks."),
    float: mark("“{key}” must be a number, without quotation marks."),
    int: mark("“{key}” must be a whole number, without quotation marks."),
    bool: mark("“{key}” must be true or false, without quotation marks."),
}


@dataclass(frozen=True)
class Rules:
    """What a kind of file needs beyond the types of its records' fields."""

    code: str  # Of its errors, but for the next two.
    unknown_key_code: str
    unknown_choice_code: str = "unknown_choice"
    # The values that a field can have; for a table, its keys.
    choices: Mapping[Key, Collection[str]] = field(default_factory=dict)
    # For fields that are not written as they are held.
    readers: Mapping[Key, Callable[["TomlFile", Any, Place], Any]] = field(default_factory=dict)
    left_out: Collection[Key] = ()


def matching(word: str, known: Collection[str]) -> str | None:
    """Whatever its letter case."""
    return word if word in known else next((k for k in known if k.lower() == word.lower()), None)


def _allowed(word: str, known: Collection[str]) -> Message:
    nearest = difflib.get_close_matches(word.lower(), list(known), n=1)
    choose = phrase("Choose from: {known}.", known=listing(known, most=30))
    if not nearest:
        return choose
    return joined([phrase("Did you mean “{nearest}”?", nearest=nearest[0]), choose], " ")


def _key_at(place: Place) -> str:
    return next((part for part in reversed(place) if isinstance(part, str)), "")


def _fault(code: str, name: str, text: str, line: int | None, problem: Message) -> InputError:
    if line is None:
        return InputError(code, "In “{name}”: {problem}", name=name, problem=problem)
    shown = "".join(c if c.isprintable() else " " for c in text.split("\n")[line - 1]).strip()
    return InputError(
        code,
        "In “{name}”, line {line} ({text}): {problem}",
        name=name,
        line=line,
        text=shown if len(shown) <= _SHOWN else shown[:_SHOWN] + "…",
        problem=problem,
    )


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str
    content: dict[str, Any]  # Without its `format`.
    version: int
    rules: Rules

    def fault(self, place: Place, problem: Message, code: str | None = None) -> InputError:
        line = line_of(self.text, place)
        return _fault(code or self.rules.code, self.path.name, self.text, line, problem)

    def record(self, kind: type[T], table: Any, place: Place = (), **defaults: Any) -> T:
        """A misspelt key is refused: its value would otherwise quietly be the default."""
        every = dataclasses.fields(kind)  # type: ignore[arg-type]
        fields = {f.name: f for f in every if (kind, f.name) not in self.rules.left_out}
        if not isinstance(table, dict):
            problem = phrase(
                "“{key}” must be a table with these keys: {known}.",
                key=_key_at(place),
                known=listing(fields, most=30),
            )
            raise self.fault(place, problem)
        types, values = get_type_hints(kind), dict[str, Any]()
        for key, value in table.items():
            name, at = matching(key, fields), (*place, key)
            if name is None:
                raise self._unknown_key(key, fields, place)
            if name in values:
                raise self.fault(at, phrase("“{key}” is given twice.", key=name))
            if reader := self.rules.readers.get((kind, name)):
                values[name] = reader(self, value, at)
            else:
                values[name] = self.value(types[name], value, at)
            if choices := self.rules.choices.get((kind, name)):
                values[name] = self._among(choices, values[name], at, fields[name].default)
        values = defaults | values
        needed = [n for n, f in fields.items() if f.default is f.default_factory]  # Both missing.
        if missing := [name for name in needed if name not in values]:
            problem = phrase(
                "The key “{key}” is missing. These are needed here: {needed}.",
                key=missing[0],
                needed=listing(name for name in needed if name not in defaults),
            )
            raise self.fault(place, problem)
        return kind(**values)

    def value(self, kind: Any, value: Any, place: Place) -> Any:
        origin, parts = get_origin(kind), get_args(kind)
        if origin in (UnionType, Union):  # TOML has no None.
            return self.value(next(p for p in parts if p is not NoneType), value, place)
        if origin is Literal:
            return self._choice(parts, value, place)
        if origin is tuple:
            return self._list(parts, value, place)
        if origin is dict:
            if not isinstance(value, dict):
                problem = phrase(
                    "“{key}” must be a table of names, each with = and its value.",
                    key=_key_at(place),
                )
                raise self.fault(place, problem)
            return {key: self.value(parts[1], held, (*place, key)) for key, held in value.items()}
        if kind is Any:
            return value
        if kind not in _KINDS:
            return self.record(kind, value, place)
        if type(value) is kind or (type(value), kind) == (int, float):
            with suppress(OverflowError):
                return kind(value)
        raise self.fault(place, phrase(_KINDS[kind], key=_key_at(place)))

    def _list(self, parts: tuple[Any, ...], value: Any, place: Place) -> tuple[Any, ...]:
        key = _key_at(place)
        if not isinstance(value, list):
            if dataclasses.is_dataclass(parts[0]):
                section = ".".join(part for part in place if isinstance(part, str))
                problem = phrase(
                    "“{key}” is a list: head each of its entries with {heading}.",
                    key=key,
                    heading=f"[[{section}]]",
                )
            else:
                problem = phrase("“{key}” must be a list in square brackets.", key=key)
            raise self.fault(place, problem)
        if parts[-1] is not ... and len(value) != len(parts):
            problem = phrase(
                "“{key}” must list {count} numbers, and a number takes a decimal point.",
                key=key,
                count=len(parts),
            )
            raise self.fault(place, problem)
        return tuple(self.value(parts[0], item, (*place, i)) for i, item in enumerate(value))

    def _among(self, choices: Collection[str], value: Any, place: Place, default: object) -> Any:
        if not isinstance(value, dict):
            is_unset = value == "" and not default
            return value if is_unset else self._choice(choices, value, place)
        chosen: dict[str, Any] = {}
        for key, held in value.items():
            name = self._choice(choices, key, (*place, key), _key_at(place))
            if name in chosen:
                raise self.fault((*place, key), phrase("“{key}” is given twice.", key=name))
            chosen[name] = held
        return chosen

    def _choice(self, choices: Collection[str], value: Any, place: Place, key: str = "") -> str:
        if isinstance(value, str) and (found := matching(value, choices)):
            return found
        problem = phrase(
            "“{value}” is not possible for “{key}”. {allowed}",
            value=value,
            key=key or _key_at(place),
            allowed=_allowed(str(value), choices),
        )
        raise self.fault(place, problem, self.rules.unknown_choice_code)

    def _unknown_key(self, key: str, known: Collection[str], place: Place) -> InputError:
        problem = phrase(
            "“{key}” is not a known key here. {allowed}", key=key, allowed=_allowed(key, known)
        )
        if place and not difflib.get_close_matches(key.lower(), list(known)):
            hint = phrase("A key belongs to the last [section] above it.")
            problem = joined([problem, hint], " ")
        return self.fault((*place, key), problem, self.rules.unknown_key_code)


def read_toml(path: Path, limit: int, newest: int, rules: Rules) -> TomlFile:
    """`newest` is the latest format that can be read, and that of a file which names none."""
    text = decode(read_bytes(path, limit), path.name).text
    try:
        content, text = parse(text)
    except Unparsable as error:
        raise _fault(rules.code, path.name, text, error.line, error.problem) from None
    key = matching("format", content) or "format"
    file = TomlFile(path, text, content, content.pop(key, newest), rules)
    if not isinstance(file.version, int) or file.version < 1:
        problem = phrase(
            "“format” must be a whole number, without quotation marks. The latest is {newest}.",
            newest=newest,
        )
        raise file.fault((key,), problem)
    if file.version > newest:
        raise InputError("newer_file", "“{name}” needs a newer version of EpiGUI.", name=path.name)
    return file
