"""Paths as fans, in the data's rows or in weeks, beside the data."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.data.dataset import Dataset
from epigui.core.data.remedies import to_weeks
from epigui.core.forecasting.digests import digest_of
from epigui.core.forecasting.fitted.paths import Path, Paths, counted_series
from epigui.core.forecasting.spec import LEVELS, Capacity, Fan
from epigui.core.monitoring.ledger import days_in_unit


def quantiles_of(values: Floats) -> Floats:
    """Level, row. As `np.quantile` gives them, which is slower than sorting."""
    places = np.array(LEVELS) * (values.shape[1] - 1)
    ranked, below = np.sort(values, axis=1).T, places.astype(int)
    above = np.minimum(below + 1, len(ranked) - 1)
    return np.asarray(ranked[below] + (ranked[above] - ranked[below]) * (places - below)[:, None])


def gathered(values: Floats, is_flow: bool, span: int) -> Floats:
    """Each `span` rows as one: a flow's sum, or those present at the end."""
    if span == 1:
        return values
    weeks = values.reshape(-1, span, values.shape[1])
    return np.asarray(weeks.sum(axis=1) if is_flow else weeks[:, -1])


class Fans:
    def __init__(self, paths: Paths, whole: Dataset, span: int) -> None:
        """`whole` goes on after the origin if the data do. `span` rows make one of a fan's."""
        self.paths, self.span = paths, span
        self.whole = to_weeks(replace(whole, findings=())) if span > 1 else whole
        known = paths.data
        self._known = to_weeks(replace(known, findings=())) if span > 1 else known
        self._week = max(round(7 / (self.whole.interval * days_in_unit(whole))), 1)

    def times(self, first_row: int) -> Floats:
        return self.paths.times[first_row + self.span - 1 :: self.span]

    def _values(self, data: Dataset, role: str, path: Path) -> Floats:
        parts = counted_series(self.paths.spec, data, role)
        if not parts or path.has_unreported or parts[0].is_flow != path.is_flow:
            return np.full(len(data.times), np.nan)
        return np.asarray(np.sum([series.values for series in parts], axis=0))

    def fan(self, role: str, path: Path, first_row: int, capacity: Capacity | None) -> Fan:
        times, known = self.times(first_row), self._values(self._known, role, path)
        counts, totals = gathered(path.counts, path.is_flow, self.span), None
        begins = self.paths.times[first_row - 1]
        is_before = self._known.times <= begins + 1e-9
        if path.is_flow:
            totals = quantiles_of(path.so_far + counts.cumsum(axis=0))
            if first_row > self.paths.now:  # Rows that were left out as incomplete are a floor.
                seen = np.nan_to_num(known) * ~is_before
                floor = (self._known.times <= times[:, None] + 1e-9) @ seen
                totals = np.maximum(totals, np.min(path.so_far) + floor)
            totals = np.minimum(totals, max(path.most, np.max(path.so_far)))
        latest = known[is_before]
        if not is_before.any() or self._known.times[is_before][-1] < begins - 1e-6:
            latest = latest[:0]
        level = capacity.level if capacity and capacity.role == role else None
        digest = digest_of(times, counts.T, latest, self._week, path.is_flow, level)
        past = self._values(self.whole, role, path)
        return Fan(role, quantiles_of(counts), past, totals, False, path.has_unreported, digest)

    def of(
        self, paths: dict[str, Path], first_row: int, capacity: Capacity | None
    ) -> tuple[Fan, ...]:
        shown = self.paths.shown(paths)
        return tuple(self.fan(role, path, first_row, capacity) for role, path in shown.items())
