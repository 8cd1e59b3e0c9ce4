"""Which of a file's labels make up each group, so that nobody is counted twice or split."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from epigui.core.base.messages import InputError, listing
from epigui.core.data.age_bands import AgeBand, age_bands, bands_between
from epigui.core.data.ages import HIGHEST_BREAK
from epigui.core.data.group_names import same_names
from epigui.core.data.numbers import is_number
from epigui.core.data.request import BY_COLUMNS
from epigui.core.data.vocabulary import names_ages_in_numbers
from epigui.core.groups.groups import Groups

_VERY_OLD = 90  # A last band that ends above this age leaves out next to nobody.


@dataclass
class Matching:
    labels: dict[str, list[str]] = field(default_factory=dict)  # Of each group that has any.
    ungrouped: list[str] = field(default_factory=list)
    overlapping: list[str] = field(default_factory=list)  # Their ages are in other labels too.
    partly_covered: list[str] = field(default_factory=list)  # Groups with ages in no label.


def ages_among(labels: Iterable[str], by: str | None) -> dict[str, AgeBand]:
    """A bare number is an age only under a header that says so; elsewhere it may be a code."""
    bands = age_bands(labels)
    numbers = [label for label in bands if is_number(label)]
    if len(numbers) < len(bands) - 1:  # As the "0" before "1-4" and "5-9".
        return bands
    if not (by in (None, BY_COLUMNS) or names_ages_in_numbers(by or "")):
        return {} if len(numbers) > 1 else bands
    starts = sorted({int(band.start) for band in bands.values()})
    if len(starts) > 3 and starts[0] == 0 and set(np.diff(starts)) in ({5}, {10}):
        # 0, 5, 10 and so on are where bands begin.
        by_start = dict(zip(starts, bands_between(starts[1:]), strict=True))
        return {label: by_start[int(band.start)] for label, band in bands.items()}
    return bands


def ages_of(groups: Groups) -> dict[str, AgeBand]:
    """Groups that are merely numbered are no ages."""
    bands = age_bands(groups.names)
    return {} if all(map(is_number, bands)) else bands


def matched(labels: Sequence[str], by: str | None, groups: Groups, is_list: bool) -> Matching:
    """In a list each person has one label, so bands that overlap hold different people."""
    ages, group_ages = ages_among(labels, by), ages_of(groups)
    named = same_names(labels, groups.names)
    found = Matching()
    for name in groups.names:
        band = group_ages.get(name)
        own = [label for label in labels if named.get(label) == name]
        if band is not None:
            # A label that spells the group's name is that group, whatever its neighbours suggest.
            near = {x: b for x, b in ages.items() if x not in named and b.overlaps(band)}
            near |= dict.fromkeys(own, band)
            own = _making_up(name, band, near, is_list, ages)
            found.overlapping += [label for label in near if label not in own]
            if own and not is_list and _lacks_ages(band, [near[label] for label in own]):
                found.partly_covered.append(name)
        if own:
            found.labels[name] = own
    used = {label for own in found.labels.values() for label in own}
    if sum(map(len, found.labels.values())) > len(used):
        raise InputError(
            "overlapping_groups",
            "The ages of the groups overlap, so the counts cannot be shared among them: {groups}.",
            groups=listing(group_ages),
        )
    found.overlapping = [label for label in labels if label in {*found.overlapping} - used]
    found.ungrouped = [x for x in labels if x not in used and x not in found.overlapping]
    return found


def _making_up(
    name: str, group: AgeBand, near: dict[str, AgeBand], is_list: bool, ages: dict[str, AgeBand]
) -> list[str]:
    """The widest bands within the group. Any that reaches beyond it must add nothing to them."""
    inside = {band for band in near.values() if group.holds(band)}
    widest = {b for b in inside if not any(other != b and other.holds(b) for other in inside)}
    for label, band in near.items():
        shared = AgeBand(max(band.start, group.start), min(band.end, group.end))
        if band not in inside and (is_list or not _cover(widest, shared)):
            raise _straddling(label, name, shared_edges([ages], drops_sums=not is_list))
    for first, second in () if is_list else combinations(sorted(widest), 2):
        if first.overlaps(second):
            raise InputError(
                "overlapping_ages",
                "The bands {first} and {second} overlap, so some people would be counted twice. "
                "Pick the rows of bands that do not.",
                first=first.name,
                second=second.name,
            )
    return [label for label, band in near.items() if band in (inside if is_list else widest)]


def _straddling(label: str, name: str, breaks: Sequence[int]) -> InputError:
    return InputError(
        "straddling_band",
        "The data's band “{label}” lies partly in the group “{group}” and partly outside it. "
        "Choose age breaks from among: {breaks}.",
        label=label,
        group=name,
        breaks=", ".join(map(str, breaks)) or "–",
    )


def _cover(bands: Iterable[AgeBand], ages: AgeBand) -> bool:
    reached = ages.start
    for band in sorted(bands):
        if band.start <= reached:
            reached = max(reached, band.end)
    return reached >= ages.end


def _lacks_ages(group: AgeBand, bands: Collection[AgeBand]) -> bool:
    end = min(group.end, max(_VERY_OLD, group.start + 1))
    return not _cover(bands, AgeBand(group.start, end))


def shared_edges(schemes: Iterable[dict[str, AgeBand]], drops_sums: bool = True) -> tuple[int, ...]:
    """The whole years at which bands meet, and which lie inside none.

    A band that finer ones fill, such as "60+" beside "60-79" and "80+", is only their sum.
    """
    finest: set[AgeBand] = set()
    for scheme in schemes:
        bands = set(scheme.values())
        finest |= {
            band
            for band in bands
            if not (drops_sums and _cover((b for b in bands - {band} if band.holds(b)), band))
        }
    edges = {band.start for band in finest} | {b.end for b in finest if b.end <= _VERY_OLD}
    return tuple(
        int(edge)
        for edge in sorted(edges)
        if 0 < edge <= HIGHEST_BREAK and edge == math.floor(edge)
        if not any(band.start < edge < band.end for band in finest)
    )
