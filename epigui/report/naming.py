"""A kept result's name. An automatic one is saved in English, and shown in the language in use."""

import re

from epigui.core.base.direction import undirected
from epigui.core.base.language import ENGLISH, languages, speaking
from epigui.core.base.names import free_name
from epigui.core.project.contents import Entry
from epigui.report.automatic_names import in_english
from epigui.report.documents import name_of


def saved_name(result: object) -> str:
    with speaking(ENGLISH):
        return name_of(result)


def _is_automatic(name: str, result: object) -> bool:
    for code in [ENGLISH] if name.isascii() else languages():
        with speaking(code):
            automatic = free_name(name_of(result), ())
        if name == automatic or in_english(name) == in_english(automatic):
            return True
    return False


def title_of(entry: Entry) -> str:
    """The numbers that tell namesakes apart stay, and so does any name that the user typed."""
    stem, suffix = entry.name, ""
    while stem and not _is_automatic(stem, entry.result):
        numbered = re.fullmatch(r"(.*)( \(\d+\))", stem)
        stem, suffix = (numbered[1], numbered[2] + suffix) if numbered else ("", "")
    return name_of(entry.result) + suffix if stem else entry.name


def is_called(entry: Entry, name: str) -> bool:
    """By its saved name, or as it is shown."""
    return undirected(name) in (entry.name, undirected(title_of(entry)))
