"""What headers and file names say about their columns."""

import re
from dataclasses import dataclass
from functools import lru_cache

from epigui.core.data import lexicon
from epigui.core.data.cells import key, plain, word_set, words
from epigui.core.data.lexicon import LOCAL
from epigui.core.data.request import IMPORTED


@lru_cache(maxsize=50_000)
def _stems(header: str) -> frozenset[str]:
    """The header's words; Arabic ones without their article."""
    spelt = " ".join(words(header))
    for pattern, word in lexicon.REWORDED.items():
        spelt = re.sub(pattern, f" {word} ", spelt)
    return frozenset(w[2:] if w.startswith("ال") and len(w) > 4 else w for w in spelt.split())


@dataclass(frozen=True)
class Meaning:
    role: str
    doubt: int  # Words of the header left unexplained.


def meaning_of(header: str) -> Meaning | None:
    name = header.strip()
    if len(name) == 1 and name in "SEIRDVseir":
        return Meaning(name.upper(), 0)
    if key(header) in lexicon.PHRASES:
        return Meaning(lexicon.PHRASES[key(header)], 0)
    found = _stems(header)
    if not may_be_count(header):
        return None
    unexplained = found.difference(
        lexicon.FILLERS, *lexicon.ROLES.values(), *lexicon.KINDS.values()
    )
    for role, names in lexicon.ROLES.items():
        if found & names:
            is_incidence = role == "I" and kind_of(header) == "new" and not found & lexicon.PRESENT
            return Meaning("cases" if is_incidence else role, len(unexplained))
    if "infected" in found:
        return Meaning("cases" if kind_of(header) else "I", len(unexplained - {"infected"}))
    return None


def says_only_infected(header: str) -> bool:
    """Which may be those infected now, or ever."""
    return _stems(header) - lexicon.FILLERS == {"infected"}


def role_in_file_name(stem: str) -> str | None:
    """The one role that a file's name speaks of."""
    roles = {m.role for word in _stems(stem) if len(word) > 1 and (m := meaning_of(word))}
    roles = roles - {"cases"} or roles
    return roles.pop() if len(roles) == 1 else None


def says_cumulative(header: str) -> bool:
    starts = ("cum", "acum", "accum", "kumul", "ytd", "تراكم")
    return any(word.startswith(starts) for word in _stems(header))


def says_year_to_date(header: str) -> bool:
    return "ytd" in _stems(header)


def kind_of(header: str) -> str | None:
    if says_cumulative(header):
        return "total"
    return next((kind for kind, names in lexicon.KINDS.items() if _stems(header) & names), None)


def may_be_count(header: str) -> bool:
    found = _stems(header)
    if _counts_by_a_date(header):
        found -= {"date"}
    return not (found & lexicon.NOT_COUNTS or is_population(header))


def _counts_by_a_date(header: str) -> bool:
    """As in newCasesBySpecimenDate."""
    found = _stems(header)
    return {"by", "date"} <= found and any(found & names for names in lexicon.ROLES.values())


def names_a_count(header: str) -> bool:
    """Whether the header is a word like "value" or "count"."""
    is_worded = bool(_stems(header) & lexicon.COUNT_WORDS) and not header.endswith("°")
    return is_worded and may_be_count(header)


def names_a_rate(header: str) -> bool:
    return bool(_stems(header) & lexicon.RATES)


def time_part(header: str) -> str | None:
    """The key of `lexicon.TIME_PARTS` that the header names, if any."""
    found = _stems(header)
    if _counts_by_a_date(header):
        return None
    # German joins its words: Meldewoche.
    found |= {end for end in ("datum", "woche", "monat", "jahr") for w in found if w.endswith(end)}
    found |= {"date"} if found & {"sdate", "edate", "startdate", "enddate"} else set()
    part = next((part for part, names in lexicon.TIME_WORDS.items() if found & names), None)
    return part if part == "date" or not meaning_of(header) else None


def week_system(header: str) -> str | None:
    spelt = "".join(words(header))
    if "iso" in spelt.replace("saison", "").replace("episod", ""):
        return "iso"
    return "mmwr" if any(word in spelt for word in ("mmwr", "epiw", "cdc", "epidemiol")) else None


def names_reporting(header: str) -> bool:
    """Whether a column of yes and no says if a report was made at all."""
    return key(header) in ("reporting", "reported", "observed")


def place_rank(header: str) -> int:
    """2 for a country's name, 1 for another place or a code, 0 for anything else."""
    found = _stems(header)
    if found & lexicon.COUNTRY and not found & lexicon.CODE:
        return 2
    return 1 if found & lexicon.PLACE else 0


def names_a_place(header: str) -> bool:
    """Whether its labels are places of any size, or their codes; not diseases, ages or levels."""
    found = _stems(header)
    is_other = found & (lexicon.NOT_A_PART | lexicon.PERSON | lexicon.LEVEL) or meaning_of(header)
    is_place = found & (lexicon.PLACE | lexicon.LOCALITY | lexicon.OTHER_PLACES)
    return not is_other and bool(is_place or names_countries(header))


def is_population(header: str) -> bool:
    found = {word for word in _stems(header) if not word.isdecimal()} - {"data", "total", "عدد"}
    return header.strip() == "N" or (bool(found) and found <= lexicon.POPULATION)


def describes_a_person(header: str) -> bool:
    return bool(_stems(header) & lexicon.PERSON)


def names_an_age(header: str) -> bool:
    return bool(_stems(header) & lexicon.AGE)


def names_ages_in_numbers(header: str) -> bool:
    """Under "age group", a bare number is more likely a code than an age."""
    return names_an_age(header) and not _stems(header) & lexicon.GROUPING


def is_unnamed(header: str) -> bool:
    return re.fullmatch(r"(column|unnamed) \d+|x|\W*", key(header)) is not None


def names_an_identifier(header: str) -> bool:
    """ "Case no" does, but "number of cases" does not."""
    found = _stems(header)
    is_count = meaning_of(header) is not None and not found & {"case", "caso", "fall"}
    return (bool(found & lexicon.IDENTIFIER) or header.endswith(("#", "°"))) and not is_count


def names_a_code(header: str) -> bool:
    """Whether numbers under it would stand for places or groups of people."""
    return bool(
        _stems(header) & (lexicon.CODE | lexicon.PLACE | lexicon.LOCALITY | lexicon.PERSON)
    ) and not meaning_of(header)


def names_a_level(header: str) -> bool:
    """Whether its labels say which rows are of a nation, which of a province, and so on."""
    found = _stems(header)
    return bool(
        found & lexicon.LEVEL
        or ("type" in found and found & (lexicon.PLACE | {"geo", "geography"}))
    )


def says_only_a_kind(label: str) -> bool:
    """As "Daily" and "Cumulative" do."""
    found = _stems(label) - lexicon.FILLERS
    return kind_of(label) is not None and all(map(kind_of, found))


def names_a_test_result(header: str) -> bool:
    return bool(_stems(header) & lexicon.RESULT) and not _stems(header) & {"date"}


def names_a_class_of_case(header: str) -> bool:
    return bool(_stems(header) & lexicon.CLASS)


def dates_the_entry(header: str) -> bool:
    """Whether it is of when a row was typed or changed."""
    return bool(_stems(header) & lexicon.ENTRY)


def names_one_case(header: str) -> bool:
    return _stems(header) in ({"case"}, {"caso"}, {"cas"}, {"fall"}, {"حاله"})


def days_summed(header: str) -> int:
    """The 7 of "cases in the last 7 days"; otherwise 0."""
    found = re.search(r"\b(\d\d?) (days?|d|tage|jours|dias|ايام)\b", " ".join(words(header)))
    return int(found[1]) if found else 0


def says_a_case(label: str) -> bool | None:
    """Of a test's result or a case's class; None if it says neither."""
    found, sign = _stems(label), plain(label).lower().removesuffix("ve")
    if sign in ("+", "-"):
        return sign == "+"
    is_affirmed = bool(found & lexicon.POSITIVE) or found in ({"confirmed"}, {"case"}, {"موكده"})
    is_denied = found & (lexicon.NEGATIONS | {"no"}) and found & (
        lexicon.POSITIVE | {"case", "growth"}
    )
    if found & lexicon.NEGATIVE or is_denied:
        return False
    return True if is_affirmed else None


def says_yes(label: str) -> bool | None:
    return key(label) in lexicon.YES if key(label) in lexicon.YES | lexicon.NO else None


def without_count_words(header: str) -> str:
    """What is left of "North new cases": the place."""
    header = re.sub(r"(?<=\w)\[(.+)\]$", r" \1", header)  # As "cases[young]" is exported.
    parts = re.split(r"[\s_:./()]+", header)
    counting = lexicon.FILLERS.union(*lexicon.ROLES.values())
    kept = [p for p in parts if p and not (_stems(p) and _stems(p) <= counting) and not kind_of(p)]
    return " ".join(kept).strip("- ")


def names_different_things(header: str) -> bool:
    """Whether a column's labels, such as diseases, must not be added up."""
    return bool(_stems(header) & lexicon.NOT_A_PART) and not names_a_level(header)


def names_onset(header: str) -> bool:
    return bool(_stems(header) & (lexicon.ONSET_OR_SPECIMEN - {"specimen"}))


def names_a_start(header: str) -> bool:
    return bool(_stems(header) & lexicon.STARTS)


def names_an_end(header: str) -> bool:
    return bool(_stems(header) & lexicon.ENDS)


def date_rank(header: str) -> int:
    found = _stems(header)
    rank = sum(rank for rank, names in lexicon.DATE_RANKS if found & word_set(names))
    rank += 2 * dates_the_entry(header)
    return 2 * rank - (time_part(header) == "date")


def origin_of(header: str) -> str | None:
    """Whether a column counts the imported or the local cases."""
    found, meaning = _stems(header), meaning_of(header)
    origins = [origin for origin, names in lexicon.ORIGINS.items() if found & names]
    if len(origins) != 1 or not may_be_count(header):
        return None
    rest = found.difference(
        lexicon.ORIGINS[origins[0]], lexicon.BESIDE_ORIGINS, lexicon.NEGATIONS, lexicon.FILLERS
    )
    if not (
        meaning.role == "cases"
        if meaning
        else rest <= lexicon.KINDS["new"] | lexicon.KINDS["total"]
    ):
        return None
    if found & lexicon.NEGATIONS:
        return LOCAL if origins[0] == IMPORTED else IMPORTED
    return origins[0]


def says_imported(text: str) -> bool | None:
    """Of a line list's cell; None if it is neither yes nor no, imported nor local."""
    if says_yes(text) is not None:
        return says_yes(text)
    origin = origin_of(text)
    return None if origin is None else origin == IMPORTED


def dates_an_event(header: str, holds_dates: bool) -> bool:
    """Whether it says that counts are dated by what happened, not by its report.

    Of a column of counts, "deaths" does not say so, but "deaths by date of death" does.
    """
    found = _stems(header)
    events = (
        lexicon.EVENTS
        if holds_dates or found & lexicon.TIME_WORDS["date"]
        else lexicon.ONSET_OR_SPECIMEN
    )
    return bool(found & events) and not names_a_report(header)


def names_a_report(header: str) -> bool:
    return bool(_stems(header) & lexicon.REPORTS)


def names_countries(header: str) -> bool:
    """Whether a column holds countries or their codes, and nothing else."""
    found = _stems(header)
    is_code = bool(found & {"iso", "countryterritory"}) or found == {"geo", "id"}
    is_of_a_person = bool(found & {"origin", "birth", "travel", "visited", "infection", "from"})
    return (is_code or bool(found & (lexicon.COUNTRY - lexicon.ANY_PLACE))) and not is_of_a_person


def may_name_countries(header: str) -> bool:
    return bool(_stems(header) & lexicon.ANY_PLACE)


def names_part_of_a_country(header: str, is_numeric: bool) -> bool:
    """A column of numbers called "hospital" counts patients; one called "district" holds codes."""
    found = _stems(header)
    if found & {"who", "world"} or (is_numeric and meaning_of(header)):
        return False
    return bool(found & (lexicon.PLACE if is_numeric else lexicon.PLACE | lexicon.LOCALITY))
