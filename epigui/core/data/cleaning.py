"""Changes to a dataset. Each returns a new one and says what it did."""

from dataclasses import replace

import numpy as np

from epigui.core.data.dataset import Dataset
from epigui.core.messages import InputError, message


def cut(data: Dataset, first: float | None, last: float | None) -> Dataset:
    """The rows from `first` to `last`, both included."""
    if first is None and last is None:
        return data
    before = data.times < (-np.inf if first is None else first)
    keep = ~before & (data.times <= (np.inf if last is None else last))
    if not keep.any():
        raise InputError(
            "empty_window",
            "No row lies in that window. The data run from {first} to {last}.",
            first=data.time_text(data.times[0]),
            last=data.time_text(data.times[-1]),
        )
    times = data.times[keep]
    series = tuple(
        replace(
            s,
            values=s.values[keep],
            starts=s.starts[keep],
            baseline=s.baseline + float(np.nansum(s.values[before])) * s.is_flow,
        )
        for s in data.series
    )
    note = message(
        "window",
        "Only the rows from {first} to {last} are used.",
        first=data.time_text(times[0]),
        last=data.time_text(times[-1]),
    )
    return replace(data, times=times, series=series, notes=(*data.notes, note))
