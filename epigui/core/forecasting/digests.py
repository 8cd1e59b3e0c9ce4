"""Totals by week, and the chances of a rise and of passing capacity, from possible paths."""

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.spec import LEVELS, Digest, Period, Range

_PATHS = 401
_ENDS = (0.5, 0.025, 0.975)


def paths_between(quantiles: Floats) -> Floats:
    """Equally likely paths that each keep to one level, as if an error persisted: path, row."""
    levels = np.linspace(0, 1, _PATHS)  # So that their own quantiles are the forecast's.
    return quantiles_at(quantiles, np.clip(levels, 0.25 / _PATHS, 1 - 0.25 / _PATHS))


def quantiles_at(quantiles: Floats, levels: Floats) -> Floats:
    """From those at `LEVELS`; both are by level and row.

    They are interpolated on the log scale against the normal score, and so are the tails.
    """
    wanted = scipy.special.ndtri(levels)
    scores = scipy.special.ndtri(np.array(LEVELS))
    below = np.clip(np.searchsorted(scores, wanted) - 1, 0, len(scores) - 2)
    share = ((wanted - scores[below]) / np.diff(scores)[below])[:, None]
    floor = max(1e-3 * float(quantiles.max()), 1e-12)
    logs = np.log(quantiles + floor)
    found = np.exp(logs[below] * (1 - share) + logs[below + 1] * share) - floor
    return np.where(found > 1e-9 * floor, found, 0.0)  # Zero, without what rounding leaves.


def range_of(values: Floats) -> Range:
    """An infinite value stands for one beyond the horizon."""
    if np.isfinite(values).all():
        ends = np.quantile(values, _ENDS)
    else:
        ends = np.quantile(values, _ENDS, method="nearest")
    return Range(*(float(end) if np.isfinite(end) else None for end in ends))


def digest_of(
    times: Floats, paths: Floats, known: Floats, span: int, is_flow: bool, capacity: float | None
) -> Digest:
    """`paths` are by path and time. `known` ends at the origin, and a week has `span` rows."""
    gather = np.sum if is_flow else np.mean
    weeks = [slice(first, first + span) for first in range(0, len(times), span)]
    values = [gather(paths[:, rows], axis=1) for rows in weeks]
    periods = tuple(
        Period(float(times[rows][0]), float(times[rows][-1]), range_of(own))
        for rows, own in zip(weeks, values, strict=True)
    )
    whole = paths.sum(axis=1) if is_flow else paths.max(axis=1)
    latest = rise = passing = passing_time = None
    last = known[-span:] if is_flow else known[-1:]
    if len(known) >= span and np.isfinite(last).all():
        latest = float(last.sum())
        if len(times) >= span:
            # Counts are whole, so a path that rounds to the latest is no rise.
            tie = 0.5 if latest.is_integer() else 1e-9 * max(latest, 1.0)
            rise = float(np.mean((values[0] if is_flow else paths[:, span - 1]) > latest + tie))
    if capacity is not None:
        is_above = paths > capacity
        passing = float(is_above.any(axis=1).mean())
        firsts = np.where(is_above.any(axis=1), times[is_above.argmax(axis=1)], np.inf)
        passing_time = range_of(firsts)
    horizon = Period(float(times[0]), float(times[-1]), range_of(whole))
    return Digest(latest, periods, horizon, rise, passing, passing_time)
