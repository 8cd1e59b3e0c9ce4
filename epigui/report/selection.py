"""Which of a result's blocks a report has, in what order, and under which captions."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from epigui.core.base.direction import directed, first_direction, isolated
from epigui.core.base.language import current
from epigui.core.base.messages import InputError, listing
from epigui.core.project.arrangement import Arrangement
from epigui.core.project.contents import Entry
from epigui.report.blocks import Block, Exhibit, Figure, ModelSketch, Notices, Paragraph, Table
from epigui.report.documents import document_of
from epigui.report.results.subjects import subject_of
from epigui.report.results.summary import is_unusable

_KINDS = {Table: "table", Figure: "figure", ModelSketch: "model"}


@dataclass(frozen=True, eq=False)
class Choice:
    """A table, figure or model that a report may have."""

    key: str
    block: Exhibit
    automatic_caption: str
    caption: str
    is_included: bool


def as_typed(text: str) -> str:
    """Dates and formulas in the user's own Arabic keep their order, as they do in ours."""
    return directed(text) if first_direction(text) else text


def apart(text: str) -> str:
    """In its own direction, whatever that of the line."""
    return isolated(text) if first_direction(text) is not current().is_right_to_left else text


def _blocks(entry: Entry, is_full: bool) -> list[Block]:
    blocks = document_of(entry.result).blocks
    return [block if is_full else block.abridged or block for block in blocks]


def _keys(exhibits: Sequence[Exhibit]) -> list[str]:
    """One without a key of its own goes by its kind. Repeats are numbered."""
    seen, keys = Counter[str](), []
    for exhibit in exhibits:
        key = exhibit.key or _KINDS[type(exhibit)]
        seen[key] += 1
        keys.append(key if seen[key] == 1 else f"{key}-{seen[key]}")
    return keys


def _caption(exhibit: Exhibit, subject: str) -> str:
    what = exhibit.caption or exhibit.title
    if isinstance(exhibit, ModelSketch) or not subject:
        return what
    start = "\u200f" if current().is_right_to_left else ""  # Whatever letter comes first.
    return f"{start}{apart(what)}. {subject}."


def is_set_aside(entry: Entry, is_full: bool, has_others: bool) -> bool:
    """An unusable fit is left out of the short report, unless that is about it alone."""
    return has_others and not is_full and is_unusable(entry.result)


def choices(entry: Entry, is_full: bool, has_others: bool = False) -> list[Choice]:
    """In the report's order. What the user chose holds in the short report and in the full one."""
    exhibits = [block for block in _blocks(entry, is_full) if isinstance(block, Exhibit)]
    chosen, subject, found = entry.arrangement, subject_of(entry.result), []
    is_wanted = not is_set_aside(entry, is_full, has_others)
    for key, exhibit in zip(_keys(exhibits), exhibits, strict=True):
        automatic = _caption(exhibit, subject)
        caption = as_typed(chosen.captions.get(key, "")) or automatic
        by_default = is_full or (is_wanted and not exhibit.is_detail)
        found.append(Choice(key, exhibit, automatic, caption, chosen.included.get(key, by_default)))
    places = {key: place for place, key in enumerate(chosen.order)}
    return sorted(found, key=lambda choice: places.get(choice.key, len(places)))


def selected(entry: Entry, is_full: bool, has_others: bool) -> list[Paragraph | Notices | Choice]:
    """The words keep their places, and the exhibits fill the places between in their new order."""
    included = [choice for choice in choices(entry, is_full, has_others) if choice.is_included]
    has_place, in_order = {id(choice.block) for choice in included}, iter(included)
    parts: list[Paragraph | Notices | Choice] = []
    for block in _blocks(entry, is_full):
        if id(block) in has_place:
            parts.append(next(in_order))
        elif isinstance(block, Paragraph | Notices) and (is_full or not block.is_detail):
            parts.append(block)
    return parts


def rearranged(
    entries: Sequence[Entry],
    include: Sequence[str],
    exclude: Sequence[str],
    captions: Mapping[str, str],
) -> list[Entry]:
    """With choices that hold for every result that has such a key. Those included come first."""
    if not (include or exclude or captions):
        return list(entries)
    known = dict.fromkeys(choice.key for entry in entries for choice in choices(entry, True))
    for key in (*include, *exclude, *captions):
        if key not in known:
            raise InputError(
                "unknown_choice",
                "No table or figure has the key “{key}”. The keys are: {known}.",
                key=key,
                known=listing(known, 60),
            )
        if key in include and key in exclude:
            raise InputError("usage", "“{key}” is both included and excluded.", key=key)

    def changed(arrangement: Arrangement) -> Arrangement:
        for key in (*include, *exclude):
            arrangement = arrangement.including(key, key in include)
        for key, caption in captions.items():
            arrangement = arrangement.captioning(key, caption)
        return arrangement.leading_with(include)

    return [replace(entry, arrangement=changed(entry.arrangement)) for entry in entries]
