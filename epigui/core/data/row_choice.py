"""Which rows of a table of counts are those of the series."""

import difflib

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import Message, listing, message, phrase, tr, verbatim
from epigui.core.data import places
from epigui.core.data.cells import shown
from epigui.core.data.dataset import Finding, time_text
from epigui.core.data.evidence import CLEAR, Option
from epigui.core.data.layout import Layout
from epigui.core.data.numbers import is_number
from epigui.core.data.quality import RIVAL
from epigui.core.data.remedies import KEEP
from epigui.core.data.request import EVERY_PLACE, CleaningStep
from epigui.core.data.vocabulary import kind_of


def timed_rows(layout: Layout, rows: Ints, notes: list[Message]) -> Ints:
    """Rows without a time are empty, or totals at the end; anywhere else they are an error."""
    table = layout.table

    def has_counts(row: int) -> bool:
        return any(is_number(table.cells[code]) for code in table.codes[row, layout.counts])

    if layout.times.problem and layout.times.unread is not None:
        # With days across, the columns for the 30th and 31st are blank in short months.
        unread = np.flatnonzero(layout.times.unread)
        if table.origins is None or table.codes[unread, -1].any():
            raise layout.times.problem
    is_timed = ~np.isnan(layout.times.values[rows])
    untimed = np.array([row for row in rows[~is_timed] if has_counts(row)], dtype=int)
    if not is_timed.any() or (len(untimed) and untimed[0] < rows[is_timed][-1]):
        row = int(untimed[0] if len(untimed) else rows[0])
        raise table.bad_cell(row, layout.time_columns[-1], tr("gives the row no time."))
    if len(untimed):
        notes.append(
            message(
                "untimed_rows",
                "Left out for having no time: row {rows} of “{name}”.",
                rows=listing(table.rows[untimed]),
                name=table.name,
            )
        )
    return rows[is_timed]


def with_other_spellings(layout: Layout) -> Ints:
    """The chosen place's rows may end just where those of a like name begin."""
    table, rows, moments = layout.table, layout.rows, layout.moments
    first, last = moments[rows].min(), moments[rows].max()
    where = layout.request.where
    for header, name in where.items() if (first, last) != (0, moments.max()) else ():
        index = table.index(header)
        if name == EVERY_PLACE or places.SEVERAL in name or index in layout.time_columns:
            continue
        among = places.matching_rows(table, {**where, header: EVERY_PLACE})
        if other := _successor(layout, among, index, name, first, last):
            both = f"{name}{places.SEVERAL}{other}"
            question = message(
                "renamed",
                "The rows of “{name}” and of “{other}” follow on from each other. They may be one "
                "place that changed its name.",
                name=name,
                other=other,
            )
            options = [
                Option(
                    name,
                    0,
                    phrase("Only “{label}”", label=name),
                    {"steps": [CleaningStep(KEEP, RIVAL)]},
                ),
                Option(both, CLEAR - 1, verbatim(both), {"where": {header: both}}),
            ]
            chosen = layout.ledger.choose(f"spelling of {table.name}", question, options)
            return places.matching_rows(table, {**where, header: chosen})
    return rows


def _successor(layout: Layout, among: Ints, index: int, name: str, first: int, last: int) -> str:
    table, moments = layout.table.take(among), layout.moments[among]
    codes = places.name_codes(table, index)
    firsts, lasts = np.full(codes.max() + 1, moments.max()), np.zeros(codes.max() + 1, dtype=int)
    np.minimum.at(firsts, codes, moments)
    np.maximum.at(lasts, codes, moments)
    adjoins = (firsts == last + 1) | (lasts == first - 1)
    rows = np.unique(codes, return_index=True)[1][adjoins]
    names = {places.spelling(cell): shown(cell).strip() for cell in table.take(rows).column(index)}
    # Where no other place comes or goes, the names need not be alike.
    is_lone = (firsts > moments.min()).sum() == (lasts < moments.max()).sum() == 1 < len(firsts) - 1
    alike = difflib.get_close_matches(places.spelling(name), names, 1, 0 if is_lone else 0.7)
    return names[alike[0]] if alike else ""


def rows_of_one_kind(layout: Layout, rows: Ints, wanted: str | None) -> tuple[Ints, str]:
    """Where rows are labelled "daily" or "cumulative": those of one label, and what it says."""
    if layout.kind_labels is None:
        return rows, ""
    index, senses = layout.kind_labels.index, layout.kind_labels.senses
    table = layout.table.take(rows)
    found = {}
    for label in places.labels(table, index):
        found[senses.get(label, "")] = rows[
            places.matching_rows(table, {table.headers[index]: label})
        ]

    def preference(sense: str) -> tuple[bool, int, bool]:
        times = len(np.unique(layout.moments[found[sense]]))
        return wanted is not None and kind_of(sense) == wanted, times, kind_of(sense) == "new"

    best = max(found, key=preference, default="")
    return found.get(best, rows), best


def without_overlaps(layout: Layout, rows: Ints, role: str, found: list[Finding]) -> Ints:
    """Of periods that overlap, such as weeks and their month, the shortest."""
    spans = stated_spans(layout, rows)
    if spans is None:
        return rows
    periods, which = np.unique([spans, layout.times.values[rows]], axis=1, return_inverse=True)
    origin = (periods[1] - periods[0]).min()
    is_taken = np.zeros(int(periods[1].max() - origin) + 1, dtype=bool)
    keep: Bools = np.zeros(periods.shape[1], dtype=bool)
    for i, (span, end) in enumerate(periods.T):
        days = slice(int(end - span - origin) + 1, int(end - origin) + 1)
        # One shared day is a slip in writing the dates.
        keep[i] = is_taken[days].sum() <= (span > 4) and not (keep & (periods[1] == end)).any()
        is_taken[days] |= keep[i]
    if not keep.all():
        text = message(
            "overlap",
            "{count} rows are left out because their periods overlap those of other rows, first "
            "the one to {time}.",
            count=float((~keep[which]).sum()),
            time=time_text(periods[1][~keep].min(), True),
        )
        found.append(Finding(text, role))
    return np.asarray(rows[keep[which]])


def stated_spans(layout: Layout, rows: Ints) -> Floats | None:
    """None also where most periods share their first day with others, as running totals do."""
    if layout.times.spans is None:
        return None
    spans, ends = layout.times.spans[rows], layout.times.values[rows]
    is_cumulative = len(np.unique(ends - spans)) < len(np.unique(ends)) / 2
    return None if is_cumulative else spans
