"""Add up a place's parts without counting anyone twice."""

import re
from collections.abc import Callable

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import Message, listing, message, phrase, tr
from epigui.core.data.adding_up import sums_of_others
from epigui.core.data.cells import is_total, names_a_subtotal, shown
from epigui.core.data.countries import country_named
from epigui.core.data.evidence import CLEAR, Option, doubts_of
from epigui.core.data.layout import Layout
from epigui.core.data.places import SEVERAL, name_codes, part_numbers
from epigui.core.data.request import LEVELS
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import describes_a_person, names_a_level

_SURE = 2 * CLEAR
_MOST_SEARCHED = 300
_AGE_BAND = re.compile(r"\d\s*([-+–]|to|a\b)|[<>≥≤]\s*\d")


class Parts:
    """The rows of one place, sorted into its parts (provinces, age groups)."""

    def __init__(self, layout: Layout, table: DataTable, splitting: list[int]) -> None:
        self._layout, self._splitting = layout, splitting
        self.of_row = part_numbers(table, splitting)
        self._first_rows = np.unique(self.of_row, return_index=True)[1]
        first = table.take(self._first_rows)
        # Each of these has a row for a splitting column, and an entry for a part.
        self._names = [[shown(cell).strip() for cell in first.column(i)] for i in splitting]
        self._codes = [name_codes(first, i) for i in splitting]
        self._is_blank = [np.array([_is_blank(n) for n in names]) for names in self._names]
        self._is_total = [np.array([is_total(n) for n in names]) for names in self._names]

    def __len__(self) -> int:
        return len(self._first_rows)

    def names(self, parts: Bools) -> list[str]:
        rows = zip(*self._names, strict=True)
        return [
            " / ".join(filter(None, n)) or tr("(blank)")
            for n, k in zip(rows, parts, strict=True)
            if k
        ]

    def counted(self, values: Floats, notes: list[Message], subject: str = "levels") -> Bools:
        """Which parts to add. `values` has a row a part; `subject` names the ledger's fork."""
        keep: Bools = np.asarray(~np.isnan(values).all(axis=1))
        if len(self) == 1:
            return np.ones(1, dtype=bool)
        everything = keep.copy()
        keep = self._one_level(
            values, self._labelled_subtotals(values, self._labelled_totals(values, keep))
        )
        searches = [self._blank_totals, self._named_total, self._regions, self._other_breakdowns]
        where = self._layout.request.where
        picked = (self._layout.table.find(h) for h, name in where.items() if SEVERAL in name)
        for search in () if set(self._splitting) <= set(picked) else searches:
            without, odds = search(values, keep)
            if (without != keep).any() and self._is_counted_twice(keep, without, odds, subject):
                keep = without
        names = self.names(keep)
        if (keep != everything).any():
            notes.append(
                message(
                    "subtotal",
                    "The rows of “{names}” already add up the others, "
                    "which are left out so that nobody is counted twice.",
                    names=listing(names),
                )
            )
        if len(names) > 1:
            notes.append(
                message(
                    "parts_added",
                    "{count} parts are added up: {names}.",
                    count=len(names),
                    names=listing(names, 6),
                )
            )
        return keep

    def _is_counted_twice(self, keep: Bools, without: Bools, odds: float, subject: str) -> bool:
        layout = self._layout
        if layout.request.levels:
            return layout.request.levels == "top" and odds > -_SURE
        if abs(odds) >= _SURE:
            return odds > 0
        question = message(
            "which_levels",
            "The rows of “{names}” may be a total that includes “{others}”, or a part beside them.",
            names=listing(self.names(without), 3),
            others=listing(self.names(keep & ~without), 3),
        )
        options = [
            Option(levels == "top", doubt, phrase(LEVELS[levels]), {"levels": levels})
            for levels, doubt in zip(LEVELS, doubts_of(odds), strict=True)
        ]
        return layout.ledger.choose(f"{subject} of {layout.table.name}", question, options)

    def _scopes(self, column: int, above: Bools, below: Bools) -> list[int]:
        """The other columns in which totals share labels with parts, as a province's does."""
        return [
            other
            for other, codes in enumerate(self._codes)
            if other != column
            and np.intersect1d(codes[above & ~self._is_general(other)], codes[below]).size
        ]

    def _is_general(self, column: int) -> Bools:
        return np.asarray(self._is_blank[column] | self._is_total[column])

    def _labelled_totals(self, values: Floats, keep: Bools) -> Bools:
        for column, is_total_here in enumerate(self._is_total):
            totals, others = is_total_here & keep, ~is_total_here & keep
            covered = others & totals.any()
            for scope in self._scopes(column, totals, others):
                if not self._is_general(scope)[totals].any():
                    codes = self._codes[scope]
                    covered &= np.isin(codes, codes[totals]) | self._is_general(scope)
            # A place may be called "Sum", but is then far less than the others.
            if not 0 < _ratio(values[totals], values[covered]) * (1 + len(self._codes)) < 0.9:
                keep = keep & ~covered
        return keep

    def _labelled_subtotals(self, values: Floats, keep: Bools) -> Bools:
        """If rows such as "North total" about match the others: whichever hold more."""
        for names, is_whole in zip(self._names, self._is_total, strict=True):
            subtotals = keep & ~is_whole & np.array([names_a_subtotal(name) for name in names])
            others = keep & ~subtotals
            if 0.8 < _ratio(values[subtotals], values[others]) < 1.25:
                keep = max(subtotals, others, key=lambda parts: float(np.nansum(values[parts])))
        return keep

    def _regions(self, values: Floats, keep: Bools) -> tuple[Bools, float]:
        """Parts that are exactly the sum of some others, as a region is of its states."""
        parts = np.flatnonzero(keep)[np.argsort(self._first_rows[keep])]
        if not 4 < len(parts) <= _MOST_SEARCHED or not _are_unlike(values[keep]):
            return keep, 0.0
        without = keep.copy()
        without[parts[sums_of_others(np.nan_to_num(values[parts]))]] = False
        return without, _SURE

    def _groups(self, column: int, keep: Bools) -> list[Bools]:
        codes = self._codes[column]
        return [keep & (codes == code) for code in np.unique(codes[keep])]

    def _one_level(self, values: Floats, keep: Bools) -> Bools:
        """Where a column says which level each row is of: the highest that is about complete."""
        layout = self._layout
        for column, index in enumerate(self._splitting):
            if layout.request.levels == "all" or not names_a_level(layout.table.sense(index)):
                continue
            groups = self._groups(column, keep)
            sums = np.array([np.nansum(values[group]) for group in groups])
            # Levels of risk or of care are parts like any other: they differ more.
            if len(groups) > 1 and np.sort(sums)[-2] >= 0.8 * sums.max():
                whole = [g for g, s in zip(groups, sums, strict=True) if s >= 0.9 * sums.max()]
                keep = min(whole or groups, key=np.count_nonzero)
        return keep

    def _blank_totals(self, values: Floats, keep: Bools) -> tuple[Bools, float]:
        """A blank province is the whole country, or its mainland, or cases of no known province."""
        without, found = keep.copy(), []
        for column in sorted(range(len(self._codes)), key=lambda c: -self._is_blank[c].sum()):
            blank, named = self._is_blank[column] & without, ~self._is_blank[column] & without
            scopes = self._scopes(column, blank, named)
            for above, below in self._families(blank, named, scopes):
                ratio = _ratio(values[above], values[below])
                if ratio >= 0.5:
                    without &= ~below
                    is_total_of = _includes(values[above], values[below]) and ratio <= 1.2
                    found.append(
                        (not is_total_of, abs(np.log(ratio)), ratio, self._splitting[column])
                    )
        if not found:
            return keep, 0.0
        is_in_doubt, _, ratio, index = min(found)
        if not is_in_doubt:
            return without, _SURE
        is_of_people = describes_a_person(self._layout.table.sense(index))  # Blank is unknown.
        if is_of_people or (ratio > 1 and self._layout.has_places_without_blank(index)):
            return without, -1.5 * CLEAR
        return without, 1 - CLEAR if ratio > 8 else 0.0

    def _families(self, blank: Bools, named: Bools, scopes: list[int]) -> list[tuple[Bools, Bools]]:
        """The blank parts of each scope, with the named parts that they may add up."""
        scope, depth = np.zeros(len(self), dtype=np.int64), np.sum(self._is_blank, axis=0)
        for column in scopes:
            scope = np.unique(scope * len(self) + self._codes[column], return_inverse=True)[1]
        families = []
        for code in np.intersect1d(scope[blank], scope[named]):
            above = blank & (scope == code)
            families.append((above & (depth == depth[above].min()), named & (scope == code)))
        return families

    def _named_total(self, values: Floats, keep: Bools) -> tuple[Bools, float]:
        """The largest part, if the others add up to it once, or once for each lower level."""
        sums = np.nansum(values, axis=1) * keep
        top = np.arange(len(self)) == sums.argmax()
        others = keep & ~top
        if others.sum() < 2 or sums[others].max() >= 0.98 * sums.max():
            return keep, 0.0
        levels = max(round(sums[others].sum() / sums.max()), 1)
        mismatch = _mismatch(levels * values[top], values[others])
        is_nation = self._are(country_named, top) and not self._are(country_named, others, 0.2)
        if is_nation and mismatch < 0.5:
            return top, _SURE if mismatch < 0.2 else 0.0
        if levels > 3 or mismatch > (0.1 if levels == 1 and others.sum() > 3 else 0.02):
            return keep, 0.0
        if self._are(_AGE_BAND.search, top):
            return keep, 0.0
        # One of three parts may well be about half of the whole, but hardly exactly.
        is_exact = mismatch < (0.02 if others.sum() > 3 else 0.001) and sums.max() >= 20
        return top, _SURE if is_exact and _are_unlike(values[others]) else 0.0

    def _are(self, test: Callable[[str], object], parts: Bools, share: float = 1.0) -> bool:
        """Whether in some column of names, not codes, this share of them passes the test."""
        chosen = np.flatnonzero(parts)
        return any(
            np.mean([len(names[i]) > 2 and bool(test(names[i])) for i in chosen]) >= share
            for names in self._names
        )

    def _other_breakdowns(self, values: Floats, keep: Bools) -> tuple[Bools, float]:
        """The same people by age and again by sex, or by region and again by district."""
        for column in range(len(self._codes)):
            groups = self._groups(column, keep) if len(set(self._codes[column][keep])) < 9 else []
            if not 1 < len(groups) < keep.sum():
                continue
            if max(_mismatch(values[groups[0]], values[group]) for group in groups) < 0.02:
                is_exact = _mismatch(values[groups[0]], values[groups[-1]]) < 0.002
                odds = _SURE if is_exact and _are_unlike(values[keep]) else 0.0
                return min(groups, key=np.count_nonzero), odds
        return keep, 0.0


def _is_blank(name: str) -> bool:
    return name.upper() in ("", "NA", "N/A", "-", "NULL", "NAN", "NONE")


def _where_both(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    both = ~np.isnan(first).all(axis=0) & ~np.isnan(second).all(axis=0)
    return np.nansum(first, axis=0)[both], np.nansum(second, axis=0)[both]


def _ratio(above: Floats, below: Floats) -> float:
    whole, parts = (float(sums.sum()) for sums in _where_both(above, below))
    return whole / parts if parts > 0 else 0.0


def _includes(above: Floats, below: Floats) -> bool:
    """Whether it hardly ever falls short of their sum."""
    whole, parts = _where_both(above, below)
    return bool(np.maximum(parts - whole, 0).sum() <= 0.025 * parts.sum())


def _mismatch(first: Floats, second: Floats) -> float:
    """In all, or at a usual time if that is worse."""
    one, other = _where_both(first, second)
    if one.sum() <= 0:
        return np.inf
    apart = np.abs(one - other)
    return float(max(apart.sum() / one.sum(), np.median(apart[one > 0] / one[one > 0])))


def _are_unlike(values: Floats) -> bool:
    """If parts are in fixed proportion, sums that agree in every row are a single coincidence."""
    values = np.nan_to_num(values)
    whole = values.sum(axis=0)
    if np.count_nonzero(whole) < 3 or whole.sum() <= 0:
        return False
    return bool(np.abs(values - np.outer(values.sum(axis=1), whole) / whole.sum()).max() > 0.5)
