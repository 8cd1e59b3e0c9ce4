"""Everything said to users: a stable code, a translatable template and its values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from gettext import dgettext


@lru_cache(maxsize=4096)  # gettext looks for its catalogue on every call.
def tr(text: str) -> str:
    """The text in the user's language."""
    return dgettext("epigui", text) if text else text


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
    code: str
    template: str
    values: dict[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return tr(self.template).format(**self.values)


def message(code: str, template: str, /, **values: object) -> Message:
    shown = {k: number(v) if isinstance(v, float) else str(v) for k, v in values.items()}
    return Message(code, template, shown)


class EpiGUIError(Exception):
    """An expected failure whose message names the cause."""

    def __init__(self, code: str, template: str, /, **values: object) -> None:
        self.code = code
        self.message = message(code, template, **values)
        super().__init__(self.message.text)


class InputError(EpiGUIError):
    """The data, model or settings cannot be used."""


class NumericalError(EpiGUIError):
    """A computation failed, so there is no number to show."""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items separated by commas, cut short if there are many."""
    names = [str(item) for item in items]
    rest = tr(" and {count} more").format(count=len(names) - most) if len(names) > most else ""
    return ", ".join(names[:most]) + rest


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
    return [{"code": m.code, "text": m.text} for m in messages]
