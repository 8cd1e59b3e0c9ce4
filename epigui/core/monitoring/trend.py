"""One sentence on where the epidemic is heading."""

import numpy as np
from scipy.special import stdtr, stdtrit

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, mark, message, phrase

_WEEKS = 10
_FEWEST = 12  # Cases in the two weeks compared.


def trend_of(daily_cases: Floats, days_between_reports: float) -> Message:
    """Compares the last week with the one before, against the scatter of the weeks before."""
    span = max(7, round(days_between_reports))
    count = min(len(daily_cases) // span, _WEEKS)
    weeks = np.maximum(
        daily_cases[len(daily_cases) - count * span :].reshape(-1, span).sum(axis=1), 0
    )
    if count < 4 or np.isnan(weeks[-4:]).any():
        text = mark("The last {days} days must all have counts before a trend can be told.")
        return message("trend_unknown", text, days=4 * span)
    if weeks[-2:].sum() < _FEWEST:
        text = mark("There are too few cases to tell a trend: {count} in the last {days} days.")
        return message("trend_unknown", text, count=f"{weeks[-2:].sum():.0f}", days=2 * span)
    logs = np.log(weeks + 0.5)
    bends = np.diff(logs, 2)[~np.isnan(np.diff(logs, 2))]
    # Noise gives a second difference three times the variance of a first one.
    error = max(np.mean(bends**2) / 3, (1 / (weeks[-2:] + 0.5)).sum()) ** 0.5
    growth, freedom = logs[-1] - logs[-2], len(bends) / 2 + 1
    sureness = stdtr(freedom, abs(growth) / error)
    change, low, high = np.expm1(growth + stdtrit(freedom, 0.975) * error * np.array([0, -1, 1]))
    facts = {
        "days": span,
        "change": f"{change:+,.0%}",
        "low": f"{low:+,.0%}",
        "high": f"{high:+,.0%}",
        "sure": phrase("very likely") if sureness > 0.975 else phrase("probably"),
    }
    if sureness < 0.9:
        return message(
            "stable",
            "The epidemic is stable as far as can be told: cases changed by {change} between the "
            "last two spans of {days} days (95% interval {low} to {high}).",
            **facts,
        )
    return message(
        "growing" if growth > 0 else "declining",
        "The epidemic is {sure} {way}: cases changed by {change} between the last two spans of "
        "{days} days (95% interval {low} to {high}).",
        way=phrase("growing") if growth > 0 else phrase("declining"),
        **facts,
    )
