"""Suspect that the last days are incomplete, from what dates the counts or from their shape."""

from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, joined, message, phrase
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.quality import INCOMPLETE
from epigui.core.data.reporting_delay import gamma_shares
from epigui.core.data.request import IMPORTED

_SUSPECT_DAYS = 7  # At least: the shape shows only the worst of the shortfall.
# The delays that a fall-off is compared with: mean and standard deviation, in days.
_DELAYS = [(mean, mean * spread) for mean in (0.7, 1.2, 2, 3, 5, 8) for spread in (0.6, 1.3)]
_DISPERSIONS = np.geomspace(1e-4, 3, 16)  # 1/k of the negative binomial.
_DAILY_ROWS, _WEEKLY_ROWS, _FEWEST_ROWS = 42, 10, 10
_EVIDENCE = 10.0  # Twice the log-likelihood ratio; bench_completeness.py measures its errors.
_BETTER_BEND = 4.0  # The same ratio, by which a bend in the trend must beat the delay.


def suspicions(data: Dataset, event_dates: dict[str, str]) -> Iterator[Finding]:
    """`event_dates` has, for each series that is dated by the event, the header saying so."""
    if data.truth:  # Made up here, so complete.
        return
    unit = TIME_UNITS[data.time_unit].days
    for series in data.series:
        known = ~np.isnan(series.values)
        if not series.is_flow or series.role in (IMPORTED, "recovered") or known.sum() < 2:
            continue
        times, values = data.times[known], series.values[known]
        ages, spans = (times[-1] - times) * unit, (times - series.starts[known]) * unit
        reasons, short_days = [], _fall_off(ages, spans, values, data.interval * unit)
        if series.role in event_dates and not _has_ended(ages, spans, values):
            reasons.append(
                phrase(
                    "it is counted by the date of the event (“{header}”), and reports come later",
                    header=event_dates[series.role],
                )
            )
        if short_days:
            reasons.append(phrase("its last rows fall far below the trend before them"))
        if reasons:
            suspect = times[1:][ages[1:] < max(short_days, _SUSPECT_DAYS)]
            yield _finding(data, series, suspect, joined(reasons, "; "))


def _finding(data: Dataset, series: Series, times: Floats, reason: Message) -> Finding:
    text = message(
        INCOMPLETE,
        "“{column}” may be incomplete from {time} on: {reason}. That would look like a decline. "
        "Leave out the last days, correct them for the delay to report, or say that they are "
        "complete.",
        column=series.column,
        time=data.time_text(times[0]),
        reason=reason,
    )
    return Finding(text, series.role, tuple(times.tolist()), ("cut",))


def _has_ended(ages: Floats, spans: Floats, values: Floats) -> bool:
    """Whether the last two weeks hold only a trickle, far below the busiest week."""
    is_last = ages < max(14, 1.5 * spans[-1])
    rate = values[is_last].sum() / spans[is_last].sum()
    week = np.ones(max(round(7 / np.median(spans)), 1))
    peak = np.convolve(values / spans, week / len(week)).max()
    return bool(rate <= min(0.15 * peak, 2.0))


def _fall_off(ages: Floats, spans: Floats, values: Floats, row_days: float) -> float:
    """For how many last days the counts are short, if a delay explains them far better than none.

    Both explanations have a curved trend and a weekday pattern, so that neither a peak nor a
    weekend is taken for a fall-off. A long delay can also mimic the turn of a wave that grew
    exponentially, so it must stand up to a cubic trend as well.
    """
    if not 1 <= row_days <= 7:
        return 0.0
    is_daily = row_days == 1
    used = (ages < (_DAILY_ROWS if is_daily else _WEEKLY_ROWS) * row_days) & (values >= 0)
    ages, spans, values = ages[used], spans[used], values[used]
    if len(values) < _FEWEST_ROWS or values.sum() < 30:
        return 0.0
    position = 2 * ages / ages.max() - 1
    columns = [position**power for power in range(3)]
    if is_daily and len(values) >= 21:
        columns += [np.round(ages) % 7 == day for day in range(1, 7)]
    shares = np.array(
        [np.ones(len(ages)), *(gamma_shares(ages, ages + spans, *delay) for delay in _DELAYS)]
    )
    logliks = _logliks(np.column_stack(columns), values, np.maximum(shares, 1e-4) * spans)
    best = int(logliks.argmax())
    # With few rows to spare, the noise is underestimated and the ratio inflated.
    scale = 2 * (1 - (len(columns) + 1) / len(values))
    if scale * (logliks[best] - logliks[0]) < _EVIDENCE or shares[best, -1] > 0.75:
        return 0.0
    (bent,) = _logliks(np.column_stack([*columns, position**3]), values, spans[None])
    if scale * (bent - logliks[best]) > _BETTER_BEND:
        return 0.0
    # The shortfall is measured against the earlier rows, so it cannot be told in those.
    return float(ages[(shares[best] < 0.9) & (ages <= ages.max() / 2)].max() + 1)


def _logliks(design: Floats, counts: Floats, exposures: Floats) -> Floats:
    """Of a negative binomial regression for each row of `exposures`, by Fisher scoring."""
    from scipy.special import gammaln

    offsets, sizes = np.log(exposures), 1 / _DISPERSIONS[:, None, None]
    constants = (gammaln(counts + sizes) - gammaln(sizes) + sizes * np.log(sizes)).sum(axis=2)
    means = np.tile((counts + counts.mean()) / 2, (len(exposures), 1))
    dispersions = np.full((len(exposures), 1), 0.1)
    ridge = 1e-6 * np.eye(design.shape[1])  # A weekday may have no rows, or only zeros.
    for _ in range(10):
        weighted = design.T * (means / (1 + dispersions * means))[:, None, :]
        working = np.log(means) - offsets + np.minimum(counts / means - 1, 5.0)
        slopes = np.linalg.solve(weighted @ design + ridge, weighted @ working[..., None])
        means = np.exp(np.clip(slopes[..., 0] @ design.T + offsets, -12, 40))
        logliks = constants + (
            counts * np.log(means) - (counts + sizes) * np.log(sizes + means)
        ).sum(axis=2)
        dispersions = _DISPERSIONS[logliks.argmax(axis=0), None]
    return np.asarray(logliks.max(axis=0))
