"""A forecast joined to its last counts, where the fit has lately missed them.

The ratio of the counts to the fit is followed by exponential smoothing: the discounted sum of the
counts over that of their fitted means (Harvey and Fernandes 1989, J. Bus. Econ. Stat. 7:407). The
discount, a pattern of weekdays and the scatter are those that best predicted each of the last
eight weeks' rows from the rows before. The fit is left alone unless that clearly beats it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from epigui.core.base.arrays import Floats, Ints
from epigui.core.estimators.guided.rows import Rows

_DAYS, _FEWEST_ROWS, _LEAST_WINDOW = 56, 6, 16
_MEMORIES = np.array([0.02, 0.3, 0.5, 0.65, 0.8, 0.88, 0.94])  # What is kept from row to row.
_SIZES = np.geomspace(0.3, 1e6, 23)  # Of negative binomial scatter.
# The gains in log-likelihood that a ratio, and a pattern of weekdays, must bring.
_RATIO_COST, _WEEKDAY_COST = 4.0, 9.0
_PRIOR_COUNT = 0.5
_LARGE = 1e6  # Rates are scaled to so many, which leaves only the scatter in proportion.
_TINY = 1e-200


@dataclass(frozen=True, eq=False)
class Joining:
    times: Floats
    ratios: Floats  # After each fitted row, for the median draw.
    last: Floats  # After the last, for each draw.
    memory: float  # 1: the ratio is 1 throughout.
    size: float
    weekdays: Floats  # By the day's number modulo 7.
    is_whole: bool  # The values are counts.

    def factors(self, times: Floats, scatter: Floats) -> Floats:
        """Row, draw. Each row's `scatter` moves the ratio ahead, as it would have before."""
        found = np.empty(scatter.shape)
        is_ahead = times > self.times[-1] + 1e-9
        found[~is_ahead] = np.interp(times[~is_ahead], self.times, self.ratios)[:, None]
        steps = 1 + (1 - self.memory) * (scatter[is_ahead] - 1)
        found[is_ahead] = (
            self.last * np.cumprod(np.vstack([np.ones_like(self.last), steps]), 0)[:-1]
        )
        return np.asarray(found * self.weekdays[_weekday(times)][:, None])


def _weekday(times: Floats) -> Ints:
    return np.round(times).astype(np.int64) % 7


def _ratios(counts: Floats, means: Floats, kept: Floats, usual: float) -> Floats:
    """Before the first row and after each. `means` and `kept` have a row each, and broadcast."""
    counted, expected = np.zeros(kept.shape[1:]), np.zeros(means.shape[1:])
    found = []
    for row in range(len(counts)):
        counted, expected = kept[row] * counted + counts[row], kept[row] * expected + means[row]
        found.append((counted + _PRIOR_COUNT) / (expected + _PRIOR_COUNT / usual))
    return np.array([np.ones_like(found[0]), *found])


def _weekday_factors(times: Floats, counts: Floats, means: Floats) -> Floats:
    """Each weekday's counts, over what the weeks around them lead one to expect."""
    is_near = np.abs(times[:, None] - times) <= 3
    expected = means * (is_near @ counts) / (is_near @ means)
    is_whole, days = is_near.sum(axis=1) == 7, _weekday(times)
    counted, wanted = (np.bincount(days, v * is_whole, 7) + 5.0 for v in (counts, expected))
    return np.asarray(counted / wanted / np.mean(counted / wanted))


def _log_likelihoods(counts: Floats, predicted: Floats) -> Floats:
    """For each column of predictions, and each size."""
    y, mean, k = counts[:, None, None], np.maximum(predicted, 1e-9)[..., None], _SIZES
    terms = gammaln(y + k) - gammaln(k) - k * np.log1p(mean / k) - y * np.log1p(k / mean)
    return np.asarray(terms.sum(axis=0))


def joining_of(
    rows: Rows, means: Floats, days_in_row: float, needs_scatter: bool = False
) -> Joining | None:
    """`means` are by row and draw. None if the fit does as well, unless its scatter is wanted."""
    window = max(round(_DAYS / days_in_row), _LEAST_WINDOW)
    if len(rows.times) < (1 if needs_scatter else _FEWEST_ROWS):
        return None
    counts, recent = np.maximum(rows.values, 0.0), slice(-window, None)
    complete = counts[rows.completeness == 1]
    is_whole = bool((np.abs(complete - np.round(complete)) < 1e-6).all())
    scale = 1.0 if is_whole else _LARGE / max(float(counts[recent].mean()), _TINY)
    counts, means = counts * scale, np.maximum(means, _TINY) * rows.completeness[:, None] * scale
    middle = np.median(means, axis=1)
    usual = float((counts[recent].sum() + _PRIOR_COUNT) / middle[recent].sum())
    # A row that is only partly reported displaces only as much of what was known.
    kept = _MEMORIES ** rows.completeness[:, None]
    patterns = [np.ones(7)]
    if rows.is_flow and days_in_row == 1 and len(counts) >= 21:
        patterns.append(_weekday_factors(rows.times[recent], counts[recent], middle[recent]))
    candidates = []
    for pattern, cost in zip(patterns, (0.0, _WEEKDAY_COST), strict=False):
        expected = (middle * pattern[_weekday(rows.times)])[:, None]
        ratios = np.column_stack([_ratios(counts, expected, kept, usual), np.ones(len(counts) + 1)])
        scored = slice(-min(window, max(len(counts) - 1, 1)), None)
        scores = _log_likelihoods(counts[scored], (expected * ratios[:-1])[scored]) - cost
        scores[:-1] -= _RATIO_COST
        memory, size = np.unravel_index(scores.argmax(), scores.shape)
        candidates.append((scores.max(), int(memory), _SIZES[size], pattern, ratios[1:, memory]))
    _, best, size, pattern, ratios = max(candidates, key=lambda candidate: candidate[0])
    if best == len(_MEMORIES):
        if pattern is patterns[0] and not needs_scatter:
            return None
        return Joining(rows.times, ratios, np.ones(means.shape[1]), 1.0, size, pattern, is_whole)
    expected = means * pattern[_weekday(rows.times)][:, None]
    last = _ratios(counts, expected, kept[:, best], usual)[-1]
    return Joining(rows.times, ratios, last, float(_MEMORIES[best]), size, pattern, is_whole)
