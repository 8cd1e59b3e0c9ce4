"""How strongly a column's numbers say that it is a running total, and not new counts."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.data.evidence import CLEAR

CERTAIN = 10.0  # The numbers alone never give higher log odds, either way.
LIKELY = CLEAR - 1
_PRIOR = -5.0  # For a column that falls now and then.
_TOO_MANY_TO_END = 20  # New counts seldom go from so many straight to zero.
_REVISION_RATE, _BATCH_RATE = 0.08, 0.03
_DISPERSIONS = np.array([0.5, 2, 8, 30, 120, 1000])[:, None, None]


def only_rises(values: Floats, declared: bool = False) -> bool:
    """Like a running total, which may have a few revisions and a final drop to zero.

    More revisions are tolerated where the file has `declared` it to be one.
    """
    tolerated = 0.3 if declared else 0.1
    known = values[~np.isnan(values)]
    body = np.trim_zeros(known, "b")
    if len(body) < len(known) and (len(body) < 10 or body[-1] < body.max()):
        body = known
    changes = np.diff(body)
    rises, falls = changes[changes > 0], -changes[changes < 0]
    if not len(falls):
        return len(rises) > 0
    # New counts cut just after their peak also fall rarely, but they do so at the end.
    is_turning_down = (changes[-1 if len(changes) < 30 else -2 :] < 0).all()
    return bool(
        len(falls) <= tolerated * (len(rises) + len(falls))
        and falls.sum() <= 2.5 * tolerated * rises.sum()
        and not (is_turning_down and not declared)
    )


def may_be_growth(values: Floats) -> bool:
    """Whether a rising column is too short, or too steep, to be told from a growing outbreak."""
    changes = np.diff(values[~np.isnan(values)])
    changes = changes[changes != 0]
    if len(changes) >= 20:
        return bool((np.diff(changes) >= 0).all())
    return len(changes) > 0 and bool(changes[-3:].max() >= 0.5 * changes.max())


def odds_of_total(values: Floats) -> float:
    """Log odds."""
    known = values[~np.isnan(values)]
    if len(np.unique(known)) < 2:
        return 0.0
    body = np.trim_zeros(known, "b")  # A total that is no longer reported.
    if only_rises(known) and not _has_a_lasting_fall(body):
        highest = LIKELY if may_be_growth(body) else CERTAIN
        if (np.diff(body) >= 0).all():
            return highest
        highest = LIKELY if _is_past_a_peak(body) else highest
        return float(np.clip(_log_likelihood_ratio(known) + LIKELY, 0, highest))
    return max(_odds_with_slips(body), _odds_with_revisions(known, body))


def _odds_with_revisions(known: Floats, body: Floats) -> float:
    if len(body) < len(known) and body[-1:].sum() < _TOO_MANY_TO_END:
        return -CERTAIN
    if len(body) < 4 or (known < 0).mean() > 0.02 or body[-2:].max() < 0.7 * np.sort(body)[-2]:
        return -CERTAIN
    changes = np.diff(body)
    rises, falls = changes[changes > 0], -changes[changes < 0]
    is_level = len(falls) >= max(2, len(rises) / 2) and falls.sum() > rises.sum() / 2
    if is_level or _is_past_a_peak(body):
        return -CERTAIN
    prior = LIKELY if _levels_off(body) else _PRIOR
    if body[-1] < body[0] or _has_a_lasting_fall(body):
        prior = 2 * _PRIOR
    odds = _log_likelihood_ratio(known) + prior
    return float(np.clip(odds, -CERTAIN, CERTAIN))


def _odds_with_slips(values: Floats) -> float:
    """If it rises steadily but for zeros put for blanks, one large revision or one typing error."""
    if len(values) < 4:
        return -CERTAIN
    filled = values[values != 0]
    if (np.diff(filled) >= 0).all() and np.count_nonzero(np.diff(filled)) >= 8 and filled[-1] >= 20:
        return LIKELY
    changes = np.diff(values)
    fall = int((changes < 0).argmax())
    if (changes < 0).sum() == 1 and (changes > 0).sum() >= 12 and (changes[fall:] > 0).sum() >= 2:
        return LIKELY
    for row in (fall, fall + 1):
        rest = np.delete(values, row)
        if row == 0 or (np.diff(rest) < 0).any() or np.count_nonzero(np.diff(rest)) < 3:
            continue
        is_last = row == len(rest)
        is_far_out = values[row] <= rest[row - 1] / (5 if is_last else 3)
        is_far_out |= not is_last and values[row] >= 3 * rest[row]
        if is_far_out and rest[row - 1] >= 10 and (len(rest) >= 8 or not is_last):
            is_steep = may_be_growth(rest) and rest[0] < rest[-1] / 3
            return -LIKELY if is_steep else LIKELY
    return -CERTAIN


def _has_a_lasting_fall(values: Floats) -> bool:
    """By half, and not straight back. A revision is smaller, and a typing error lasts one row."""
    before = np.minimum(values[:-3], values[1:-2])
    fallen, after = values[2:-1], values[3:]
    return bool(((fallen > 0) & (fallen < 0.5 * before) & (after < 0.9 * before)).any())


def _levels_off(values: Floats) -> bool:
    """Whether it rises to a plateau on which its falls are too small for the noise of counts."""
    changes, top = np.diff(values), values.max()
    late_rise = values[-1] - values[-max(len(values) // 4, 3) - 1]
    is_quiet = -changes.min() < 0.5 * np.sqrt(top) and -changes[changes < 0].sum() < top / 6
    return bool(len(values) >= 14 and is_quiet and late_rise < (top - values[0]) / 5)


def _is_past_a_peak(values: Floats) -> bool:
    """Whether it falls only at the end, or three times running there, after a real rise."""
    changes = np.diff(values)
    changes = changes[changes != 0]
    peak = int(values.argmax())
    is_one_hump = (np.diff(values[:peak]) >= 0).all() and (np.diff(values[peak:]) <= 0).all()
    has_risen = values[0] < values[peak] / 2
    return bool(has_risen and changes[-1] < 0 and (is_one_hump or (changes[-3:] < 0).all()))


def _log_likelihood_ratio(values: Floats) -> float:
    """Either the values or their increases are counts that vary about their recent level."""
    values = np.maximum(np.trim_zeros(values, "b"), 0)
    changes = np.diff(values)
    falls = changes < 0
    # A revision is as likely to be of any order of size, up to the whole total.
    revisions = _REVISION_RATE / (np.maximum(-changes[falls], 1) * (1 + np.log1p(values.max())))
    as_total = _log_probability(changes[~falls]) + np.log(revisions).sum()
    return float(
        as_total + (~falls).sum() * np.log1p(-_REVISION_RATE) - _log_probability(values[1:])
    )


def _log_probability(counts: Floats) -> float:
    """Negative binomial about the best of some simple predictions, with a few batches."""
    from scipy.special import gammaln

    if not len(counts):
        return 0.0
    mean = counts.mean() + 0.3
    broad = -np.log1p(mean) - counts * np.log1p(1 / mean)
    rows, sums = np.arange(1, len(counts)), np.append(0, np.cumsum(counts))
    levels = [(sums[rows] - sums[np.maximum(rows - n, 0)]) / np.minimum(rows, n) for n in (1, 3, 7)]
    growth = (counts[rows - 1] + 5) / (counts[np.maximum(rows - 2, 0)] + 5)
    expected = np.array([*levels, levels[0] * np.clip(growth, 0.5, 2)]) + 0.3
    later, k = counts[1:], _DISPERSIONS
    usual = gammaln(later + k) - gammaln(k) - gammaln(later + 1)
    usual = usual - k * np.log1p(expected / k) - later * np.log1p(k / expected)
    mixed = np.logaddexp(usual + np.log1p(-_BATCH_RATE), broad[1:] + np.log(_BATCH_RATE))
    return float(broad[0] + mixed.sum(axis=2).max())


def starts_again_each_year(values: Floats, years: Ints) -> bool:
    """Whether at most new years the total falls to about one row's count. A row is a part."""
    if len(years) < 3 * len(np.unique(years)):  # With a row or two a year, any counts look so.
        return False
    changes = np.diff(values)[:, np.diff(years) == 0]
    if (changes < 0).sum() > 0.2 * (changes > 0).sum():  # Within a year, a total rises.
        return False
    signs = []
    for row in values[np.argsort(-np.nansum(values, axis=1))[:20]]:
        known = ~np.isnan(row)
        totals, rises = row[known], np.diff(row[known])
        for turn in np.flatnonzero((np.diff(years[known]) == 1) & (totals[:-1] > 0)):
            last, first = totals[turn : turn + 2]
            # The next rise is left out: after a typing error it is that of the way back.
            usual = np.append(rises[max(turn - 3, 0) : turn], rises[turn + 2 : turn + 4]).max(
                initial=0
            )
            is_back = turn + 1 < len(rises) and rises[turn + 1] > max(last - first, 3 * usual + 5)
            signs.append(first < last and first <= max(2 * usual + 3, last / 10) and not is_back)
    return bool(signs and np.mean(signs) > 0.3)


def new_years(row: Floats, years: Ints) -> Bools:
    """Each year's first value."""
    known = np.flatnonzero(~np.isnan(row))
    firsts = np.zeros(len(row), dtype=bool)
    firsts[known[1:]] = np.diff(years[known]) > 0
    return firsts


def restarts(row: Floats) -> Bools:
    """Falls to about one row's count, after which the total does not just come back."""
    known = np.flatnonzero(~np.isnan(row))
    values, found = row[known], np.zeros(len(row), dtype=bool)
    largest_rise = np.diff(values).max(initial=0)
    for i in np.flatnonzero((values[1:] < 0.5 * values[:-1]) & (values[1:] <= largest_rise)) + 1:
        later = values[i + 1 :][values[i + 1 :] > values[i]]
        follows_a_spike = i > 1 and values[i] >= values[i - 2] > 0
        goes_on = len(later) > 0 and later[0] < 0.9 * values[i - 1]
        found[known[i]] = not follows_a_spike and (goes_on or (not len(later) and values[i] > 0))
    return found


def unwound(row: Floats, starts_again: Bools) -> Floats:
    """As one running total."""
    known = np.flatnonzero(~np.isnan(row))
    carried = np.zeros(len(row))
    carried[known[1:]] = row[known[:-1]] * starts_again[known[1:]]
    return np.asarray(row + np.cumsum(carried))
