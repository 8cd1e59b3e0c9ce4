"""Whether two data sets count the same."""

from epigui.core.base.equality import same
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset


def same_counts(first: Dataset, second: Dataset) -> bool:
    """Names, notes and the population aside."""

    def counts(data: Dataset) -> object:
        series = [(s.role, s.values, s.starts, s.baseline) for s in with_active(data).series]
        parts = [
            (label, s.role, s.values, s.starts, s.baseline)
            for label, own in data.parts.items()
            for s in own
        ]
        return data.times, data.calendar, data.time_unit, series, parts

    return first is second or same(counts(first), counts(second))
