"""Made-up counts by date of onset, as they stand before the late reports have come."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import message
from epigui.core.data.dataset import Dataset
from epigui.core.data.reporting_delay import Incompleteness, gamma_shares


def without_late_reports(data: Dataset, delay: tuple[float, float], seed: int) -> Dataset:
    """Each event is kept if its gamma delay, of this mean and SD, has passed by the last row."""
    Incompleteness.parse(Incompleteness(delay=delay).text)
    rng, now, series = np.random.default_rng([seed, 1]), data.times[-1], []
    for one in data.series:
        if one.is_flow:
            shares = gamma_shares(now - data.times, now - one.starts, *delay)
            counts = np.maximum(np.rint(one.values), 0).astype(np.int64)
            one = replace(one, values=rng.binomial(counts, shares).astype(np.float64))
        series.append(one)
    note = message(
        "late_reports",
        "Cases not yet reported on the last day were left out (delay in days: mean {mean}, "
        "SD {sd}).",
        mean=delay[0],
        sd=delay[1],
    )
    # Without the truth, which would have them taken for complete.
    return replace(data, series=tuple(series), steps=(*data.steps, note), truth=None)
