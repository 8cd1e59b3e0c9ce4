"""What any forecaster's quantiles must respect. They are by level, row ahead and role."""

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import LEVELS, MEDIAN
from epigui.core.monitoring.ledger import ACTIVE, CASES, RECOVERED


def allowing_for_nowcast(quantiles: Floats, history: History) -> Floats:
    """Widens those of the cases, where the last week was scaled up from fewer reports."""
    week, shares = history.values[-history.span :, CASES], history.reported[-history.span :]
    if (shares == 1).all():
        return quantiles
    level_error = np.sqrt((week.mean() + 1) * (1 / shares - 1).sum()) / (week.sum() + 1)
    # An error in the level is one in its growth too, which forecasters carry on for two weeks.
    errors = level_error * (1 + 0.55 * np.minimum(history.weeks_ahead(quantiles.shape[1]), 2))
    logs, sides = np.log1p(quantiles[..., CASES]), scipy.special.ndtri(np.array(LEVELS))[:, None]
    reach = np.sign(sides) * np.hypot(logs - logs[MEDIAN], sides * errors)
    widened = quantiles.copy()
    widened[..., CASES] = np.maximum(np.expm1(logs[MEDIAN] + reach), 0.0)
    return widened


def slowed_by_immunity(quantiles: Floats, history: History) -> Floats:
    """For a forecaster that knows no population: cases slow down as those not yet counted run out.

    A total of a tenth of them loses 0.5%, and one of all of them 29%.
    """
    ledger = history.ledger
    if not ledger.population:
        return quantiles
    left = max(ledger.population - float(ledger.total_cases[-1]), 1e-9)
    totals = np.cumsum(quantiles[..., CASES], axis=1)
    slowed = np.diff(totals / np.hypot(1, totals / left), axis=1, prepend=0.0)
    # A high count may still come late, after low ones.
    share = np.maximum(slowed[MEDIAN], 0.0) / np.maximum(quantiles[MEDIAN, :, CASES], 1e-12)
    found = quantiles.copy()
    found[..., CASES] *= np.where(quantiles[MEDIAN, :, CASES] > 0, share, 1.0)
    found[:MEDIAN, :, CASES] = np.minimum(
        found[:MEDIAN, :, CASES], np.maximum(slowed[:MEDIAN], 0.0)
    )
    found[..., CASES] = np.sort(found[..., CASES], axis=0)
    # The recoveries and the active cases lose what the cases lose.
    last = np.full(len(LEVELS), len(history) - 1)
    after, before = (history.with_active(last, one[..., :ACTIVE]) for one in (found, quantiles))
    for role in (RECOVERED, ACTIVE):
        kept = (after[MEDIAN, :, role] + 1) / (before[MEDIAN, :, role] + 1)
        found[..., role] *= np.minimum(kept, 1.0)
    return found


def is_near_population(quantiles: Floats, history: History) -> bool:
    """Whether the median, in the data's unit, takes over half of those not yet counted."""
    ledger = history.ledger
    total = history.scale * quantiles[MEDIAN, :, CASES].sum()
    return bool(ledger.population and total > 0.5 * (ledger.population - ledger.total_cases[-1]))


def _until_spent(paths: Floats, left: float) -> Floats:
    earlier = np.cumsum(paths, axis=1) - paths
    return np.minimum(paths, np.maximum(left - earlier, 0.0))


def _in_order(paths: Floats, left: float) -> Floats:
    """The median stops once it has added up to what is left; the others stay on their side of it.

    A high count may still come late, after low ones.
    """
    capped = _until_spent(paths, left)
    room = np.maximum(left - (np.cumsum(capped[0]) - capped[0]), 0.0)
    lower = np.minimum.accumulate(capped[MEDIAN::-1])[::-1]
    return np.vstack([lower, np.maximum(np.minimum(paths[MEDIAN + 1 :], room), capped[MEDIAN])])


def within_population(quantiles: Floats, history: History) -> Floats:
    """Nobody is counted twice: each flow's running total ends at the population."""
    ledger = history.ledger
    if not ledger.population:
        return quantiles
    found = np.minimum(quantiles, ledger.population)
    left = np.maximum(ledger.population - ledger.before - ledger.values.sum(axis=0), 0.0)
    is_spent = np.cumsum(found[..., CASES], axis=1) > left[CASES]
    if is_spent[MEDIAN].any():  # Cases that cannot occur are never active, and never recover.
        flows = found[..., :ACTIVE].copy()
        flows[..., CASES] = _until_spent(flows[..., CASES], left[CASES])
        books = history.with_active(np.full(len(LEVELS), len(history) - 1), flows)
        for role in (RECOVERED, ACTIVE):
            own = np.where(is_spent, books[..., role], found[..., role])
            # A path that is spent sooner falls sooner, so the levels may have changed places.
            ranked, median = np.sort(np.delete(own, MEDIAN, axis=0), axis=0), own[MEDIAN]
            lower, upper = np.minimum(ranked[:MEDIAN], median), np.maximum(ranked[MEDIAN:], median)
            found[..., role] = np.vstack([lower, median, upper])
    for role in range(ACTIVE):
        if found[-1, :, role].sum() > left[role]:
            found[..., role] = _in_order(found[..., role], left[role])
    return found
