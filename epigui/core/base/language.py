"""The language in use. Each one besides English is a gettext catalogue in `translations`."""

import locale
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, lru_cache

from epigui.core.base.direction import directed
from epigui.core.base.locations import RESOURCES
from epigui.core.base.plurals import has_forms, with_forms_chosen

ENGLISH = "en"
FOLDER = RESOURCES / "translations"


@dataclass(frozen=True)
class Language:
    code: str
    name: str
    is_right_to_left: bool = False


@cache
def languages() -> dict[str, Language]:
    found = {ENGLISH: Language(ENGLISH, "English")}
    for path in sorted(FOLDER.glob("*.po")):
        with path.open(encoding="utf-8") as file:
            header = dict(re.findall(r'^"(X-[\w-]+): (.*)\\n"', file.read(2000), re.MULTILINE))
        name = header.get("X-Language-Name", path.stem)
        found[path.stem] = Language(path.stem, name, header.get("X-Direction") == "rtl")
    return found


def first_known(tags: Iterable[str]) -> str:
    """Of tags such as ar_IQ.UTF-8 or ar-EG."""
    codes = (re.split(r"[-_.@]", tag)[0].lower() for tag in tags)
    return next((code for code in codes if code in languages()), ENGLISH)


def system_tags() -> list[str]:
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    tags = next(filter(None, map(os.environ.get, names)), "").split(":")
    if sys.platform == "win32":
        import ctypes

        tags.append(
            locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
        )
    return tags


def demanded() -> list[str]:
    return [os.environ.get("EPIGUI_LANGUAGE", "")]


_usual = first_known(demanded())
_passing = ContextVar("language", default="")


def set_language(code: str) -> None:
    global _usual
    _usual = first_known([code])


@contextmanager
def speaking(code: str | None) -> Iterator[None]:
    """Another language for this thread alone, as while a report is written."""
    token = _passing.set(first_known([code]) if code else _passing.get())
    try:
        yield
    finally:
        _passing.reset(token)


def current() -> Language:
    return languages()[_passing.get() or _usual]


@cache
def _catalogue(code: str) -> dict[str, str]:
    import polib

    entries = polib.pofile(str(FOLDER / f"{code}.po"), encoding="utf-8").translated_entries()
    return {entry.msgid: entry.msgstr for entry in entries}


_directed = lru_cache(maxsize=4096)(directed)


class _Counting(str):
    """A translation whose `format` chooses the plural forms for its values."""

    english: str

    def format(self, *args: object, **values: object) -> str:
        return str.format(translate(self.english, values), *args, **values)


def translate(text: str, values: Mapping[str, object] | None = None) -> str:
    """With its fields still open. `values` are those that will fill them, if they are known."""
    code = _passing.get() or _usual
    found = None if code == ENGLISH else _catalogue(code).get(text)
    if not found:
        return text
    if not has_forms(found):
        return _directed(found)
    template = _directed(with_forms_chosen(found, code, values or {}))
    if values is not None:
        return template
    counting = _Counting(template)
    counting.english = text
    return counting
