"""The countries that ship with the program, by any of their names."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from epigui.core.base.direction import has_right_to_left
from epigui.core.base.language import current
from epigui.core.base.locations import RESOURCES
from epigui.core.data.cells import folded, words

_NAMESAKES = ("georgia", "jersey", "luxembourg", "mexico", "niger")  # Also states or provinces.


@dataclass(frozen=True)
class Country:
    name: str
    population: float
    provinces: int  # How many make up the whole, where files give no national row; else 0.
    names: tuple[str, ...]  # All its codes and names.
    hemisphere: str  # Where most of its people live: "north", "south", or "none" in the tropics.


@lru_cache(maxsize=10_000)
def country_spelling(name: str) -> str:
    """Without spaces, marks, footnote numbers and articles."""
    kept = (w for w in words(name.casefold()) if w != "the" and not w.isdecimal())
    return "".join(word.removeprefix("ال") for word in kept)


@cache
def _countries() -> dict[str, Country]:
    found = {}
    with (RESOURCES / "populations.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            names = (row["iso2"], row["iso3"], row["name"], *row["other names"].split("|"))
            provinces = int(row["provinces"] or 0)
            population = float(row["population"])
            country = Country(row["name"], population, provinces, names, row["hemisphere"])
            for name in names:
                found[country_spelling(name)] = country
    found.pop("", None)
    return found


def country_named(name: str) -> Country | None:
    return _countries().get(country_spelling(name))


def are_countries(names: list[str]) -> bool:
    """Under a header such as "location": Georgia and CA may be states, unless the rest tell."""
    known = [country_spelling(name) for name in names if country_named(name)]
    is_plain = any(len(name) > 3 and name not in _NAMESAKES for name in known)
    return len(known) >= 0.8 * len(names) and (is_plain or len(known) >= 5)


def place_titles(places: Sequence[str]) -> dict[str, str]:
    """As a list shows them: countries in the user's language, and other places as they are."""
    titles = {place: place for place in places}
    if current().is_right_to_left and are_countries(list(places)):
        for place in places:
            if (country := country_named(place)) and not has_right_to_left(place):
                titles[place] = next(filter(has_right_to_left, country.names), place)
    # Two labels for one country must stay apart.
    uses = Counter(titles.values())
    return {place: title if uses[title] == 1 else place for place, title in titles.items()}


def names_of_place(place: str) -> list[str]:
    """Folded: its own, and a country's others, without its codes."""
    country = country_named(place)
    return [folded(name) for name in (place, *(country.names[2:] if country else ()))]


def answers_to(place: str, typed: str) -> bool:
    wanted = folded(typed.strip())
    return any(wanted in name for name in names_of_place(place))
