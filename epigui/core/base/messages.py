"""Everything said to users: a stable code, a translatable template and its values."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from epigui.core.base.direction import has_right_to_left, isolated, undirected
from epigui.core.base.language import current, translate

_FIELD = re.compile(r"\{(\w+)\}")


def tr(text: str) -> str:
    """The text in the user's language."""
    return translate(text)


def mark(text: str) -> str:
    """Mark text in a table for translation; `tr` is applied where it is shown."""
    return text


def number(value: float | None, digits: int = 4) -> str:
    """A number for reading: `digits` significant figures, but never a rounded-off whole part."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


@dataclass(frozen=True)
class Message:
    """Kept untranslated, so that a saved result can be read in any language."""

    code: str
    template: str
    values: dict[str, "str | Message"] = field(default_factory=dict)

    @property
    def text(self) -> str:
        words = {name: str(value) for name, value in self.values.items()}
        # Not str.format: the template may come from a file.
        return _FIELD.sub(lambda name: words.get(name[1], name[0]), translate(self.template, words))

    def __str__(self) -> str:
        return self.text


def message(code: str, template: str, /, **values: object) -> Message:
    shown = {
        name: v if isinstance(v, Message) else number(v) if isinstance(v, float) else str(v)
        for name, v in values.items()
    }
    return Message(code, template, shown)


def phrase(template: str, /, **values: object) -> Message:
    """Words for use inside a message."""
    return message("", template, **values)


def verbatim(text: str) -> Message:
    """A user's own words, where a message is needed."""
    return Message("", "{text}", {"text": text})


def joined(parts: Sequence[Message], separator: str = ", ") -> Message:
    template = separator.join(f"{{p{i}}}" for i in range(len(parts)))
    return Message("", template, {f"p{i}": part for i, part in enumerate(parts)})


class EpiGUIError(Exception):
    """An expected failure whose message names the cause."""

    def __init__(self, code: str, template: str, /, **values: object) -> None:
        self.code = code
        self.message = message(code, template, **values)
        super().__init__(self.message.text)

    @classmethod
    def saying(cls, said: Message) -> Self:
        return cls(said.code, said.template, **said.values)


class InputError(EpiGUIError):
    """The data, model or settings cannot be used."""


class NumericalError(EpiGUIError):
    """A computation failed, so there is no number to show."""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items separated by commas, cut short if there are many."""
    names = [str(item) for item in items]
    rest = f" … (+{len(names) - most})" if len(names) > most else ""
    is_arabic = current().is_right_to_left and any(map(has_right_to_left, names))
    return ("، " if is_arabic else ", ").join(names[:most]) + rest


def titled(subject: str, text: str) -> str:
    """With a colon between, and in that order whichever way each of them runs."""
    if current().is_right_to_left:
        return f"\u200f{isolated(subject)}: {isolated(text)}"
    return f"{subject}: {text}"


def require_one_of(what: str, value: str, known: Iterable[str]) -> None:
    if value not in known:
        raise InputError(
            "unknown_choice",
            "“{value}” is not a known {what}. Choose from: {known}.",
            value=value,
            what=what,
            known=listing(known),
        )


def coded(messages: Iterable[Message]) -> list[dict[str, str]]:
    return [{"code": m.code, "text": undirected(m.text)} for m in messages]
