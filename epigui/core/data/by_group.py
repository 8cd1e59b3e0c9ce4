"""Counts that were kept apart by a file's labels, as counts of a model's groups."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, joined, listing, message, phrase
from epigui.core.data.by_options import by_options
from epigui.core.data.cells import is_missing, is_total
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.group_labels import Matching, ages_among, ages_of, matched, shared_edges
from epigui.core.data.group_names import same_names
from epigui.core.data.request import BY_COLUMNS, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.statement import role_words
from epigui.core.data.vocabulary import names_an_age
from epigui.core.groups.groups import Groups, in_group

_ROUNDING = 0.01  # Groups may exceed their total by this share, since nowcasts are rounded.


def group_column(source: Source, request: DataRequest, groups: Groups | None) -> str | None:
    """The `by` under which the file's labels match these groups; without groups, are ages."""
    if request.by is not None:
        return request.by
    fits = {by: _fit(by, labels, groups) for by, labels in by_options(source, request).items()}
    best = [by for by, fit in fits.items() if fit[0] > 1 and fit == max(fits.values())]
    if len(best) > 1 and groups is not None and not ages_of(groups):
        return None  # Only the user can choose, as between the districts of home and of hospital.
    return min(best, key=len, default=None)  # "age" before "age of mother".


def _fit(by: str, labels: list[str], groups: Groups | None) -> tuple[int, bool]:
    """How many groups the labels reach; then single years for given groups, or else bands."""
    ages = ages_among(labels, by) if _are_ages(labels, by) else {}
    are_bands = not _are_single_years(labels, by)
    if groups is None:
        return min(len(ages), 2), are_bands
    reached = set(same_names(labels, groups.names).values())
    for name, band in ages_of(groups).items():
        if any(map(band.overlaps, ages.values())):
            reached.add(name)
    return len(reached), not are_bands


def _are_ages(labels: Iterable[str], by: str | None) -> bool:
    known = [label for label in labels if not (is_total(label) or is_missing(label))]
    ages = ages_among(labels, by)
    # Under another header, ranges such as "0-2" and "3-5" may be of days or of doses.
    is_named = by is None or by == BY_COLUMNS or names_an_age(by)
    spans_a_life = any(band.start >= 15 for band in ages.values())
    return len(ages) > max(len(known) / 2, 1) and (is_named or spans_a_life)


def _are_single_years(labels: Iterable[str], by: str | None) -> bool:
    bands = ages_among(labels, by).values()
    return sum(band.is_single for band in bands) > len(bands) / 2


def age_breaks_of(data: Dataset) -> tuple[int, ...] | None:
    """The breaks of the data's own age bands. None for single years, or labels that are no ages."""
    by = data.account.by if data.account else None
    if not _are_ages(data.parts, by) or _are_single_years(data.parts, by):
        return None
    # Each series must fit, and deaths may come in coarser bands than cases.
    return shared_edges([ages_among(data.parts_of(role), by) for role in data.roles]) or None


def counts_by_group(data: Dataset, groups: Groups) -> Dataset:
    """A series for each role and group, such as "cases[0-4]". A role without parts stays a total.

    The result cannot be cleaned anew, so take `as_of` and the like first.
    """
    if not data.parts:
        return data
    by, listed = (data.account.by, data.account.listed) if data.account else (None, ())
    series: dict[str, list[Series]] = {}
    notes: list[Message] = []
    findings: list[Finding] = []
    for whole in data.series:
        parts = data.parts_of(whole.role)
        matching = matched(list(parts), by, groups, whole.role in listed)
        series[whole.role] = [
            replace(
                _added([parts[label] for label in labels], data.times),
                role=in_group(whole.role, name),
                column=in_group(whole.column, name),
                reports=None,
            )
            for name, labels in matching.labels.items()
        ] or [whole]
        if matching.labels:
            notes += _left_out(whole, parts, matching)
            findings += _beyond_the_total(whole, series[whole.role])
    if all(series[whole.role] == [whole] for whole in data.series):
        raise InputError(
            "no_group_matches",
            "No label in the data ({labels}) matches a group ({groups}).",
            labels=listing(filter(None, data.parts), 8),
            groups=listing(groups.names, 8),
        )
    account = data.account and replace(
        data.account, listed=tuple(s.role for role in listed for s in series.get(role, ()))
    )
    return replace(
        data,
        series=tuple(one for own in series.values() for one in own),
        parts={},
        notes=(*data.notes, *{note.text: note for note in notes}.values()),
        findings=(*_carried_over(data, series), *findings),
        uncleaned=None,
        account=account,
    )


def _added(parts: Sequence[Series], times: Floats) -> Series:
    """A sum is known where all its parts are. One's count over a gap pools the others' too."""
    if len(parts) == 1:
        return parts[0]
    values, starts = np.array([s.values for s in parts]), np.array([s.starts for s in parts])
    total, begins = values.sum(axis=0), starts.min(axis=0)
    counted = np.sum([s.values * s.shares for s in parts], axis=0)
    for row in np.flatnonzero((np.ptp(starts, axis=0) > 1e-9) & ~np.isnan(total)):
        rows = slice(int(np.searchsorted(times, begins[row] + 1e-9)), row + 1)
        # Go back until no part's count reaches further.
        while (earliest := starts[:, rows][~np.isnan(values[:, rows])].min()) < begins[row]:
            begins[row] = earliest
            rows = slice(int(np.searchsorted(times, earliest + 1e-9)), row + 1)
        covered = ((times[rows] - starts[:, rows]) * ~np.isnan(values[:, rows])).sum(axis=1)
        is_whole = np.allclose(covered, times[row] - begins[row])
        total[row] = np.nansum(values[:, rows]) if is_whole else np.nan
        counted[row] = sum(np.nansum((s.values * s.shares)[rows]) for s in parts)
    first = begins[~np.isnan(total)].min(initial=math.inf)
    before = float(np.nansum(values[:, times <= first])) * parts[0].is_flow
    shares = np.divide(
        counted, total, out=np.max([s.shares for s in parts], axis=0), where=total > 0
    )
    return replace(
        parts[0],
        values=total,
        starts=begins,
        baseline=sum(part.baseline for part in parts) + before,
        has_baseline=all(part.has_baseline for part in parts),
    ).with_shares(np.where(np.isclose(shares, 1), 1.0, shares))


def _left_out(whole: Series, parts: dict[str, Series], matching: Matching) -> Iterator[Message]:
    sizes = {label: float(np.nansum(part.values)) for label, part in parts.items()}
    names: list[Message] = [
        phrase("“{column}”", column=label) if label else phrase("(blank)")
        for label in matching.ungrouped
        if sizes[label]
    ]
    count = sum(sizes[label] for label in matching.ungrouped)
    # A file's own total may also hold people who are in none of its rows.
    used = [part for label, part in parts.items() if label not in matching.overlapping]
    if (unlabelled := round(_surplus(whole, used))) > 0:
        names.append(phrase("the rest of the total"))
        count += unlabelled
    if names:
        everyone = max(float(np.nansum(whole.values)), abs(count), 1.0)
        yield message(
            "ungrouped",
            "Left out of {role} for being in no group: {count} ({share}%), of {labels}.",
            role=role_words(whole.role),
            count=float(count),
            share=f"{100 * count / everyone:.3g}",
            labels=joined([*names[:5], phrase("…")] if len(names) > 6 else names),
        )
    if matching.overlapping:
        yield message(
            "overlapping_ages",
            "The bands {labels} are not used, since other bands hold the same ages.",
            labels=listing(matching.overlapping, 6),
        )
    if matching.partly_covered:
        yield message(
            "partly_covered",
            "The data have only some of the ages in {groups}, so those counts may be too low.",
            groups=listing(matching.partly_covered, 6),
        )


def _surplus(whole: Series, parts: Sequence[Series]) -> float:
    """Of the whole over its parts, as they were reported, in the rows that all of them have."""
    rest = _reported(whole) - np.sum([_reported(part) for part in parts], axis=0)
    is_alike = np.all([part.starts == whole.starts for part in parts], axis=0)
    return float(np.nansum(rest[is_alike]))


def _reported(series: Series) -> Floats:
    return series.values if series.completeness is None else np.round(series.values * series.shares)


def _beyond_the_total(whole: Series, own: list[Series]) -> list[Finding]:
    excess = -_surplus(whole, own)
    if excess <= max(_ROUNDING * np.nansum(whole.values), len(own)):
        return []
    text = message(
        "excess",
        "The groups of “{column}” add up to {count} more than its total, so some people may be "
        "counted twice.",
        column=whole.column,
        count=excess,
    )
    return [Finding(text, series.role) for series in own]


def _carried_over(data: Dataset, series: dict[str, list[Series]]) -> Iterator[Finding]:
    """A finding holds for each group of its role; a revision only for those that fall."""
    for finding in data.findings:
        for one in series.get(finding.role, ()):
            times = finding.times
            if finding.code == "revision":
                times = tuple(data.times[np.isin(data.times, times) & (one.values < 0)].tolist())
            if times or not finding.times:
                yield replace(finding, role=one.role, times=times)
