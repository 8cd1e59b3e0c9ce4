"""Whether each chosen column holds new counts or a running total, from all the evidence."""

from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import Message, joined, message, phrase
from epigui.core.data import kinds, places
from epigui.core.data.evidence import CLEAR, Option, doubts_of
from epigui.core.data.kinds import CERTAIN, LIKELY
from epigui.core.data.layout import Layout
from epigui.core.data.request import COLUMN_KINDS, ColumnChoice
from epigui.core.data.vocabulary import kind_of, says_cumulative, says_year_to_date

_LARGEST_PARTS = 5
_OTHER_PLACES = 20


@dataclass(frozen=True, eq=False)
class Flow:
    choice: ColumnChoice
    index: int
    sense: str  # What its header, or a label beside it, says.
    values: Floats  # A row a part.


@dataclass(frozen=True)
class _Evidence:
    flow: Flow
    odds: float
    total: str  # The kind of total that it would be.


def as_one_total(flow: Flow, kind: str, years: Ints) -> Floats:
    """Any total may be of the year to date; a restarting one starts again at other times too."""
    values = flow.values
    is_yearly = says_year_to_date(flow.sense) or kinds.starts_again_each_year(values, years)
    if not is_yearly and kind != "restarting":
        return values
    rows = []
    for row in values:
        starts_again = kinds.new_years(row, years) & is_yearly
        if kind == "restarting":
            starts_again |= kinds.restarts(row)
        rows.append(kinds.unwound(row, starts_again))
    return np.array(rows)


def settle_kinds(layout: Layout, flows: list[Flow], years: Ints) -> dict[str, str]:
    """For each role. Columns with plain headers in one table are taken to be of one kind."""
    settled = {flow.choice.role: flow.choice.kind for flow in flows if flow.choice.kind}
    found = [_evidence(layout, flow, years) for flow in flows if not flow.choice.kind]
    plain = [one for one in found if not kind_of(one.flow.sense)]
    clear = [one.odds for one in plain if abs(one.odds) >= 1.5 * CLEAR]
    unclear = [one for one in plain if abs(one.odds) < 1.5 * CLEAR]
    groups = [([one], one.odds) for one in found if one not in unclear]
    if unclear:
        odds = sum(one.odds for one in unclear)
        if all(one.odds in (0, LIKELY) for one in unclear):  # Growth lifts every column alike.
            odds = min(odds, LIKELY)
        odds += 2 * CLEAR * float(np.sign(sum(clear)))
        if odds == 0 and _are_level(unclear):
            odds = -CLEAR
        groups.append((unclear, odds))
    for group, odds in groups:
        is_total = _choose(layout, group, odds)
        settled |= {one.flow.choice.role: one.total if is_total else "new" for one in group}
    return settled


def _are_level(group: list[_Evidence]) -> bool:
    return all(not np.nansum(np.abs(np.diff(one.flow.values))) for one in group)


def _choose(layout: Layout, group: list[_Evidence], odds: float) -> bool:
    options = []
    for is_total, doubt in zip((True, False), doubts_of(odds), strict=True):
        choices = [replace(e.flow.choice, kind=e.total if is_total else "new") for e in group]
        words = joined([phrase(COLUMN_KINDS[k]) for k in {c.kind or "": 0 for c in choices}])
        options.append(Option(is_total, doubt, words, {"columns": choices}))
    roles = [one.flow.choice.role for one in group]
    return layout.ledger.choose(f"kind of {roles}", _question(group, odds), options, roles[0])


def _question(group: list[_Evidence], odds: float) -> Message:
    first = group[0]
    column = first.flow.choice.column
    if first.total == "restarting":
        return message(
            "kind",
            "“{column}” rises and then starts again from near zero, like a total for each season. "
            "Confirm what it is.",
            column=column,
        )
    if kind_of(first.flow.sense) == "total" and odds < 0:
        return message(
            "kind",
            "“{column}” is named as a total but falls too much for one, so it is read as new "
            "counts. Confirm which it is.",
            column=column,
        )
    if odds > 0 and not (np.diff(first.flow.values) < 0).any():
        return message(
            "kind",
            "“{column}” only rises, so it is read as a running total; but new counts in a growing "
            "outbreak do so too. Confirm which it is.",
            column=column,
        )
    return message(
        "kind",
        "“{column}” mostly rises. It may be a running total with revisions, or new counts. "
        "Confirm which it is.",
        column=column,
    )


def _evidence(layout: Layout, flow: Flow, years: Ints) -> _Evidence:
    said = kind_of(flow.sense)
    rows = _telling_rows(as_one_total(flow, "total", years))
    if said == "new":
        changes = np.diff(rows[0][~np.isnan(rows[0])])
        levels_off = (changes > 0).sum() >= 10 and changes[-3:].max() < changes.max() / 4
        is_suspect = levels_off and (changes >= 0).all()
        return _Evidence(flow, -LIKELY if is_suspect else -2 * CERTAIN, "total")
    is_steady = not kinds.restarts(rows[0]).any() and kinds.only_rises(rows[0], declared=True)
    if said == "total" and is_steady:
        is_sure = says_cumulative(flow.sense) or kinds.odds_of_total(rows[0]) == CERTAIN
        if is_sure or _odds_elsewhere(layout, flow.index) >= 0:
            return _Evidence(flow, CERTAIN, "total")
        return _Evidence(flow, -CLEAR, "total")
    each = [kinds.odds_of_total(row) for row in rows]
    odds = float(np.clip(sum(each), -CERTAIN, CERTAIN))
    if (again := _odds_of_restarts(rows[0])) and (again >= odds or said == "total"):
        return _Evidence(flow, again, "restarting")
    if odds < CERTAIN:
        odds += _odds_elsewhere(layout, flow.index)
    if said == "total":
        # "Total" is also said of the sum of a week's or a day's cases; "cumulative" is not.
        odds += CLEAR + 2
        if says_cumulative(flow.sense):
            odds = max(odds, -LIKELY)
    return _Evidence(flow, odds, "total")


def _telling_rows(values: Floats) -> list[Floats]:
    """The largest parts; or their sum, if each has too few changes to show anything."""
    largest = values[np.argsort(-np.nansum(values, axis=1))[:_LARGEST_PARTS]]
    rows = [row for row in largest if np.count_nonzero(np.diff(row[~np.isnan(row)])) >= 4]
    is_known = ~np.isnan(values).all(axis=0)
    return rows or [np.where(is_known, np.nansum(values, axis=0), np.nan)]


def _odds_of_restarts(row: Floats) -> float:
    """0 unless it rises steadily between falls that are far apart. Regular ones leave no doubt."""
    starts_again = kinds.restarts(row)
    known = ~np.isnan(row)
    lengths = np.diff([0, *np.flatnonzero(starts_again[known]), known.sum()])
    changes = np.diff(kinds.unwound(row, starts_again)[known])
    if len(lengths) < 2 or lengths.mean() < 8 or (changes < 0).sum() > 0.05 * (changes > 0).sum():
        return 0.0
    if (changes > 0).sum() < 5 * len(lengths):
        return 0.0
    return CERTAIN if len(lengths) > 3 and np.ptp(lengths[1:-1]) <= 3 else LIKELY


def _odds_elsewhere(layout: Layout, index: int) -> float:
    """One place's few counts may not show it, but a column means the same for all places."""
    if layout.kind_labels or not layout.splitting:
        return 0.0
    key = index, layout.decimal_mark(index)
    if key not in layout.odds_of_totals:
        layout.odds_of_totals[key] = _odds_in_all_places(layout, index)
    return layout.odds_of_totals[key]


def _odds_in_all_places(layout: Layout, index: int) -> float:
    part_of, others = places.part_numbers(layout.table, layout.splitting), []
    for part in np.unique(np.linspace(0, part_of.max(), _OTHER_PLACES).astype(int)):
        rows = np.flatnonzero(part_of == part)
        rows = rows[np.argsort(layout.moments[rows])]
        if not np.diff(layout.moments[rows]).all():  # Several series are mixed in these.
            return 0.0
        values = layout.table.take(rows).lenient_numbers(index, layout.decimal_mark(index))
        others.append(values[np.isfinite(values)])
    verdicts = [kinds.only_rises(v) for v in others if np.count_nonzero(np.diff(v)) >= 10]
    if len(verdicts) >= 3:
        share = float(np.mean(verdicts))
        return CERTAIN + 2 * CLEAR if share >= 0.7 else -2 * CLEAR if share <= 0.1 else 0.0
    # Each is short, so their changes are pooled.
    changes = np.concatenate([np.diff(values) for values in others])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    is_slow = np.mean([values[0] > values[-1] / 2 for values in others if len(values)]) > 0.5
    if rises >= 30 and not falls and is_slow:
        return 2 * CLEAR
    return -2 * CLEAR if falls >= 6 and falls >= rises / 5 and len(others) > 5 else 0.0
