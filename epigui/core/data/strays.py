"""Dates that lie far from all the others, as a mistyped year does."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import Message, listing, mark, message
from epigui.core.data.dataset import Finding, time_text
from epigui.core.data.layout import Layout

STRAY = "stray"
REMEDIES = {"drop": mark("Leave those rows out")}


def _far_off(days: Floats) -> Bools:
    distinct, counts = np.unique(days, return_counts=True)
    gaps, before = np.diff(distinct), np.cumsum(counts)[:-1]
    few = max(2, len(days) / 100) if len(days) >= 12 else 1
    is_outer = np.minimum(before, len(days) - before) <= few
    if is_outer.all() or len(distinct) < 4:
        return np.zeros(len(days), dtype=bool)
    span, widest = gaps[~is_outer].sum(), gaps[~is_outer].max()
    is_far = is_outer & (gaps > 8 * widest) & ((gaps > 150) | (gaps > max(45, 3 * span)))
    first = distinct[1:][is_far & (before <= few)].max(initial=-np.inf)
    last = distinct[:-1][is_far & (before > few)].min(initial=np.inf)
    return np.asarray((days < first) | (days > last))


def kept_rows(
    layout: Layout, rows: Ints, days: Floats, role: str, found: list[Finding], steps: list[Message]
) -> Bools:
    """Adds the findings on these dates. All rows are kept, unless the user says otherwise."""
    found += _swapped_days(layout, rows, days, role)
    is_stray, table = _far_off(days), layout.table
    if not is_stray.any():
        return ~is_stray
    where = {
        "dates": listing((time_text(day, True) for day in np.unique(days[is_stray])), 3),
        "rows": listing(np.unique(table.rows[rows[is_stray]]), 3),
    }
    remedies = [step.remedy for step in layout.request.steps if step.finding == STRAY]
    if set(remedies) & set(REMEDIES):
        steps.append(message("stray", "Left out for a stray date: {dates} (row {rows}).", **where))
        return ~is_stray
    text = message(
        "stray",
        "{dates} (row {rows}) is far from the other {count} rows, of {first} to {last}. It may be "
        "mistyped: mend it in the file, or leave it out.",
        count=float((~is_stray).sum()),
        first=time_text(days[~is_stray].min(), True),
        last=time_text(days[~is_stray].max(), True),
        **where,
    )
    found.append(Finding(text, role, tuple(np.unique(days[is_stray]).tolist()), tuple(REMEDIES)))
    return np.ones(len(days), dtype=bool)


def _swapped_days(layout: Layout, rows: Ints, days: Floats, role: str) -> list[Finding]:
    """A spreadsheet set to another country swaps day and month wherever both are up to 12."""
    distinct = np.unique(days)
    dates = np.floor(distinct).astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    month, day = (months - years).astype(int), (dates - months).astype(int)  # Counted from 0.
    swapped = (years.astype("datetime64[M]") + day).astype("datetime64[D]") + month
    mended = np.where(day < 12, swapped, dates).astype(float)
    if len(dates) < 10 or np.ptp(mended) > 0.7 * np.ptp(distinct):
        return []
    in_file_order = np.diff(mended[np.searchsorted(distinct, days)])
    if max(np.mean(in_file_order >= 0), np.mean(in_file_order <= 0)) < 0.95 or (day < 12).all():
        return []
    first = int(np.isin(days, distinct[mended != distinct]).argmax())
    text = message(
        "swapped",
        "Day and month seem to be swapped in some dates, first {date} in row {row}. Spreadsheets "
        "do this on opening a file from another country. Mend the dates in the file.",
        date=time_text(days[first], True),
        row=int(layout.table.rows[rows[first]]),
    )
    return [Finding(text, role)]
