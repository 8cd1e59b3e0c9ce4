"""Choose, of the columns that could hold each series, the one that does."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, listing, message, phrase, verbatim
from epigui.core.data.evidence import CLEAR, OpenChoice, Option, doubts_of
from epigui.core.data.kinds import LIKELY, odds_of_total, only_rises
from epigui.core.data.layout import Layout
from epigui.core.data.places import check_one_place
from epigui.core.data.proposals import (
    UNEXPLAINED_WORD,
    Proposal,
    column_options,
    named_columns,
    proposals,
    role_order,
)
from epigui.core.data.request import (
    EVERY_PLACE,
    IMPORTED,
    ColumnChoice,
    DataRequest,
)
from epigui.core.data.table import unknown_column
from epigui.core.data.vocabulary import (
    meaning_of,
    says_only_infected,
)
from epigui.core.data.wide import PLACE
from epigui.core.models.series import STANDARD_FLOWS

_MANY_ROWS = 5000
# What speaks against a column, where several could have one role.
_OTHER_KIND = 5.0
_ABANDONED = _FRACTIONS = 10.0


def chosen_columns(layouts: list[Layout], request: DataRequest) -> list[Proposal]:
    if request.columns is None:
        chosen = recognised_columns(layouts)
    else:
        chosen = [Proposal(_holder(layouts, choice), choice) for choice in request.columns]
        if [choice.role for choice in request.columns] == [IMPORTED]:
            chosen = _beside_imported(layouts, chosen[0]) + chosen
    if not chosen:
        raise _nothing_chosen(layouts[0], request)
    roles = [one.choice.role for one in chosen]
    for role in roles:
        if roles.count(role) > 1:
            raise _repeated([one for one in chosen if one.choice.role == role])
    return chosen


def recognised_columns(layouts: list[Layout]) -> list[Proposal]:
    """In each file, the best column for each role."""
    chosen = []
    for name in dict.fromkeys(layout.table.name for layout in layouts):
        found = [p for layout in layouts if layout.table.name == name for p in proposals(layout)]
        found = [one for one in found if one.is_named] or found
        if not {one.choice.role for one in found} & {"cases", "S", "R"}:
            found = [_now_or_ever(one) for one in found]
        # New counts are preferred, unless a flow has totals alone: then totals agree best.
        flows = {p.choice.role for p in found if p.choice.role in STANDARD_FLOWS and not p.doubt}
        preferred = "new" if flows <= {p.choice.role for p in found if p.kind == "new"} else "total"
        for role in dict.fromkeys(one.choice.role for one in found):
            chosen.append(_best([one for one in found if one.choice.role == role], preferred))
    return sorted(chosen, key=lambda one: role_order(one.choice.role))


def _now_or_ever(one: Proposal) -> Proposal:
    """A column of "infected" that never falls may count all who ever were."""
    layout = one.layout
    if one.choice.role != "I" or not says_only_infected(layout.table.sense(one.index)):
        return one
    odds = odds_of_total(_sums_by_time(one))
    if odds <= 0:
        return one
    ever = replace(one, choice=ColumnChoice("cases", one.choice.column, "total"))
    doubts = doubts_of(LIKELY if odds > CLEAR else -LIKELY)
    options = [
        Option(ever, doubts[0], phrase("Running total"), {"columns": [ever.choice]}),
        Option(one, doubts[1], phrase("People ill at that time (I)"), {"columns": [one.choice]}),
    ]
    question = message(
        "which_infected",
        "“{column}” only rises. It may count everyone infected so far, or those infected now.",
        column=one.choice.column,
    )
    return layout.ledger.choose(f"infected of {layout.table.name}", question, options)


def _best(rivals: list[Proposal], preferred: str) -> Proposal:
    if len(rivals) == 1:
        return rivals[0]
    layout = rivals[0].layout
    if not layout.request.where and layout.reported is None and len(layout.rows) > _MANY_ROWS:
        # Before the work on all places.
        check_one_place(layout.table, layout.open_to_choice(layout.table, layout.splitting), {})
    least = min(one.doubt for one in rivals)
    rivals = [one for one in rivals if one.doubt <= least + UNEXPLAINED_WORD]
    sums = [_sums_by_time(one) for one in rivals]
    other_kind = CLEAR - 1 if _disagree(rivals, sums) else _OTHER_KIND
    extents = np.array([_extent(s, one.kind) for s, one in zip(sums, rivals, strict=True)])
    first, last = extents[:, 0].min(), extents[:, 1].max()
    doubts = [
        one.doubt
        + other_kind * (one.kind != preferred)
        + _FRACTIONS * (np.nansum(own % 1) > 0)
        + _ABANDONED
        * (
            last - end >= 3
            or _ends_before(own, last)
            or start - first > max(3, (last - first) / 10)
        )
        for one, own, (start, end) in zip(rivals, sums, extents.tolist(), strict=True)
    ]
    options = [
        Option(
            one,
            doubt - min(doubts),
            phrase("“{column}”", column=one.choice.column),
            {"columns": [one.choice]},
        )
        for one, doubt in zip(rivals, doubts, strict=True)
    ]
    role, near = rivals[0].choice.role, [o.value for o in options if o.doubt < CLEAR]
    subject = f"{role} of {layout.table.name}"
    return layout.ledger.choose(subject, _repeated(near).message, options, role)


def _sums_by_time(one: Proposal) -> Floats:
    """Of the chosen place, roughly: enough to compare columns."""
    layout = one.layout
    values = layout.table.take(layout.rows).lenient_numbers(
        one.index, layout.decimal_mark(one.index)
    )
    known = np.isfinite(values)
    times, moment = np.unique(layout.moments[layout.rows], return_inverse=True)
    sums = np.bincount(moment[known], values[known], len(times))
    return np.where(np.bincount(moment[known], minlength=len(times)) > 0, sums, np.nan)


def _ends_before(sums: Floats, time: int) -> bool:
    return bool(np.isnan(sums[time:]).all())


def _extent(sums: Floats, kind: str | None) -> tuple[int, int]:
    """The first and the last time at which a column counts anything."""
    known = np.flatnonzero(~np.isnan(sums))
    is_total = kind == "total" or (kind is None and only_rises(sums))
    counting = known[(np.diff(sums[known], prepend=0) if is_total else sums[known]) > 0]
    return (counting[0], counting[-1]) if len(counting) else (len(sums), 0)


def _disagree(rivals: list[Proposal], sums: list[Floats]) -> bool:
    """Whether a column of new counts adds up to much more or less than the totals beside it."""
    plain = {p.kind: s for p, s in zip(rivals, sums, strict=True) if p.doubt == rivals[0].doubt}
    new, total = plain.get("new", plain.get(None)), plain.get("total")
    if new is None or total is None or len(new) != len(total) or not only_rises(total):
        return False
    known = np.flatnonzero(~np.isnan(total))
    if (np.diff(total[known]) < -0.3 * np.nanmax(total)).any() or only_rises(new):
        return False
    added, rise = np.nansum(new[known[0] + 1 : known[-1] + 1]), total[known[-1]] - total[known[0]]
    return bool(abs(added - rise) > max(0.1 * rise, 5))


def _repeated(rivals: list[Proposal]) -> OpenChoice:
    files = list(dict.fromkeys(one.layout.table.name for one in rivals))
    if len(files) > 1 and len({one.choice.column for one in rivals}) == 1:
        return OpenChoice(
            "repeated_files",
            "Several files hold {role}: {files}. Open one of them, or put their rows in one file.",
            role=rivals[0].choice.role,
            files=listing(files),
        )
    return OpenChoice(
        "repeated_role",
        "More than one column is taken as {role}: {columns}. Choose one.",
        role=rivals[0].choice.role,
        columns=listing(f"{one.choice.column} ({one.layout.table.name})" for one in rivals),
    )


def _beside_imported(layouts: list[Layout], imported: Proposal) -> list[Proposal]:
    """Imported cases mean nothing alone, so naming only them leaves the rest to be recognised."""
    return [
        one
        for one in recognised_columns(layouts)
        if one.choice.role != IMPORTED
        and (one.layout, one.index) != (imported.layout, imported.index)
    ]


def _holder(layouts: list[Layout], choice: ColumnChoice) -> Layout:
    """The table with the column; of several, the one where it was recognised in that role."""
    holders = [layout for layout in layouts if layout.table.find(choice.column) is not None]
    if not holders:
        raise unknown_column(choice.column, *(layout.table for layout in layouts))
    if len(holders) == 1:
        return holders[0]
    return max(holders, key=lambda h: any(p.choice.role == choice.role for p in proposals(h)))


def _nothing_chosen(layout: Layout, request: DataRequest) -> InputError:
    table, options = layout.table, column_options(layout)
    if request.columns is None and layout.places_across:
        answers = [(verbatim(place), {"where": {PLACE: place}}) for place in layout.places_across]
        answers.append((phrase("All, added up"), {"where": {PLACE: EVERY_PLACE}}))
        own = [index for group in layout.places_across.values() for index in group]
        if len(own) == len(layout.places_across) and all(meaning_of(table.sense(i)) for i in own):
            return _repeated(named_columns(layout, own)).offering(answers)
        return OpenChoice(
            "several_columns",
            "“{name}” has a column for each of several places or series. Choose one of: {places}.",
            name=table.name,
            places=listing(layout.places_across, 300),
        ).offering(answers)
    if options:
        likely = [table.headers[index] for index in layout.counts] or options
        as_cases = [
            (phrase("“{column}”", column=header), {"columns": [ColumnChoice("cases", header)]})
            for header in likely
        ]
        return OpenChoice(
            "no_roles",
            "Say which column holds which counts. The columns of numbers are: {columns}.",
            columns=listing(options, 30),
        ).offering(as_cases if request.columns is None else [])
    for index in table.textual:
        if index not in layout.time_columns and len(table.headers) <= 2:
            table.numbers(index)  # Names the first cell that is not a number.
    return InputError("no_counts", "“{name}” has no column of counts.", name=table.name)
