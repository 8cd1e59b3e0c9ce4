"""Names that the program gave, recognised in whichever language they were saved."""

import re
import tomllib
from functools import cache

from epigui.core.base.direction import undirected
from epigui.core.base.language import FOLDER, languages, speaking
from epigui.core.base.messages import mark, tr

_SCENARIOS = (
    mark("No intervention"),
    mark("Current settings"),
    mark("No vaccination"),
    mark("Everyone alike"),
    mark("Oldest first"),
    mark("Youngest first"),
    mark("As listed"),
    mark("In reverse"),
    mark("Most contacts first"),
    mark("Highest fatality first"),
    mark("Your order"),
    mark("Scenario {number}"),
    # Of the built-in studies.
    mark("Low"),
    mark("True"),
    mark("High"),
    mark("Slow"),
    mark("Fast"),
)


@cache
def _english() -> dict[str, str]:
    """By their translations: the words of names that earlier releases saved, and of scenarios."""
    found = tomllib.loads((FOLDER / "former-names.toml").read_text(encoding="utf-8"))
    for code in languages():
        with speaking(code):
            found |= {undirected(tr(name)): name for name in _SCENARIOS}
    return found


def _pattern(template: str) -> str:
    return re.sub(r"\\\{\w+\\\}", r"(\\d+)", re.escape(template))


def in_english(name: str) -> str:
    """With the program's own words in English, for comparing names."""
    name = " ".join(undirected(name).split())
    if name.isascii():
        return name
    for own in sorted(_english(), key=len, reverse=True):
        english = re.sub(r"\{\w+\}", r"\\1", _english()[own])
        name = re.sub(rf"(?<!\w){_pattern(own)}(?!\w)", english, name)
    return name.replace("، ", ", ")


def scenario_title(name: str) -> str:
    """A name that the user typed stays as it is."""
    english = in_english(name)
    if numbered := re.fullmatch(r"Scenario (\d+)", english):
        return tr("Scenario {number}").format(number=numbered[1])
    return tr(english) if english in _SCENARIOS else name
