"""Rt by the method of Cori, Ferguson, Fraser and Cauchemez (2013), Am. J. Epidemiol. 178:1505."""

import numpy as np
from scipy.special import gammainc, gammaincinv

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, mark, message
from epigui.core.base.progress import SILENT, Progress
from epigui.core.monitoring.ledger import carried, days_in_unit, even_times, on_rows
from epigui.core.monitoring.spec import Rt, RtSpec, SerialInterval
from epigui.core.monitoring.trend import trend_of

_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 0.2  # Mean 5 and standard deviation 5.
FEWEST = 11  # Cases in a window, for a coefficient of variation under 0.3.
_FEW_AT_FIRST = 10
REASONS = (
    mark("missing days"),
    mark("too few cases"),
    mark("too few earlier cases"),
    mark("earlier cases unknown"),
)


def serial_probabilities(serial: SerialInterval, length: int) -> Floats:
    """One day plus a gamma time, shared between the two nearest whole days."""
    if serial.probabilities:
        given = np.array(serial.probabilities)
        if not ((given >= 0).all() and given[0] == 0 and abs(given.sum() - 1) < 0.02):
            raise InputError(
                "bad_serial_interval",
                "The serial interval's probabilities must start with 0 for day 0, never be "
                "negative, and add up to 1.",
            )
        return np.asarray(given / given.sum())
    mean, sd = serial.mean or 0.0, serial.sd or 0.0
    if not (1 < mean <= 365 and 0 < sd <= 365):
        raise InputError(
            "bad_serial_interval",
            "The serial interval needs a mean above 1 day and a standard deviation above 0, both "
            "at most a year.",
        )
    shape, days = ((mean - 1) / sd) ** 2, np.maximum(np.arange(-2.0, length), 0.0)
    scaled = days * (mean - 1) / sd**2
    integral = days * gammainc(shape, scaled) - (mean - 1) * gammainc(shape + 1, scaled)
    return np.asarray(np.maximum(np.diff(integral, 2), 0.0))


def estimate_rt(spec: RtSpec, progress: Progress = SILENT) -> Rt:
    data, window = spec.data, spec.window
    if "cases" not in data.roles and len(data.roles) > 1:
        raise InputError("no_cases", "This needs a series of new cases, or their running total.")
    series = data.get("cases" if "cases" in data.roles else data.roles[0])
    times = even_times(data, series, 1.0)
    if not 1 <= window < len(times):
        raise InputError(
            "too_short",
            "The window must be at least 1 day, and the series needs {needed} days; it has "
            "{count}.",
            needed=max(window, 1) + 1,
            count=len(times),
        )
    counts = on_rows(data, series, times, 1.0)
    cases = np.maximum(carried(counts), 0.0)
    probabilities = serial_probabilities(spec.serial, len(cases))
    pressure = np.convolve(cases, probabilities)[: len(cases)]
    gaps, seen, expected = (
        np.convolve(x[1:], np.ones(window), "valid") for x in (np.isnan(counts), cases, pressure)
    )
    # Data that begin in mid-outbreak lack the cases that caused the first ones, which inflates Rt.
    begins_late = max(series.baseline, cases[0]) > _FEW_AT_FIRST
    is_early = begins_late & (np.arange(1, len(seen) + 1) < (np.cumsum(probabilities) < 0.95).sum())
    reasons = np.select([gaps > 0, seen < FEWEST - 1e-6, expected < 1, is_early], REASONS, "")
    shape, rate = np.where(reasons == "", _PRIOR_SHAPE + seen, np.nan), _PRIOR_RATE + expected
    between = data.interval * days_in_unit(data)
    notes = []
    if series.role != "cases":
        notes.append(message("as_cases", "“{column}” is read as new cases.", column=series.column))
    if between > 1:
        notes.append(message("spread", "Each count is shared evenly over its days."))
    if (counts < 0).any():
        notes.append(message("negative_counts", "For Rt, negative counts are taken as 0."))
    if blanks := int((reasons != "").sum()):
        text = mark(
            "Rt is left blank in {count} windows, which have missing days, fewer than {fewest} "
            "cases, or too few known earlier cases to explain them."
        )
        notes.append(message("rt_blank", text, count=blanks, fewest=FEWEST))
    caution = message(
        "rt_poisson",
        "Rt's intervals take the serial interval as known and the counts as Poisson, so they are "
        "too narrow where reporting is irregular.",
    )
    lower, upper = (gammaincinv(shape, level) / rate for level in (0.025, 0.975))
    trend, said = trend_of(counts, between), (*notes, caution)
    return Rt(
        spec, times[window:], shape / rate, lower, upper, tuple(reasons.tolist()), trend, said
    )
