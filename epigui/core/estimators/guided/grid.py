"""The days of a guided fit, and the intervals within which transmission is constant."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import (
    InputError,
)
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.quality import ENDINGS
from epigui.core.estimators.guided.priors import Priors
from epigui.core.estimators.guided.rows import Selection
from epigui.core.estimators.spec import FitSpec

MAX_INTERVALS, MAX_DAYS = 800, 4000
USUAL_INTERVALS = 100


@dataclass(frozen=True)
class DayGrid:
    """Day 0 begins at `origin`, a time of the data's own."""

    origin: float
    days_in_unit: float
    lead: int  # Days before the first row.
    count: int

    def days(self, times: Floats) -> Floats:
        return np.round((times - self.origin) * self.days_in_unit, 6)

    def times(self, days: Floats | Ints) -> Floats:
        return np.round(self.origin + days / self.days_in_unit, 9)


def interval_edges(
    count: int, generation: float, is_known: bool, wanted: int = USUAL_INTERVALS
) -> Ints:
    """An interval must be shorter than a generation, or the solver's feedback would overshoot."""
    longest = max(int(0.8 * generation), 1) if is_known else 2
    length = min(max(round(count / wanted), 1), longest)
    if count > min(MAX_INTERVALS * length, MAX_DAYS):
        raise InputError(
            "too_long",
            "A guided fit of this disease can cover {limit} days; these data need {count}. Choose "
            "a shorter window.",
            limit=float(min(MAX_INTERVALS * length, MAX_DAYS)),
            count=float(count),
        )
    return np.append(0, np.arange(count, 0, -length)[::-1]).astype(np.int64)


def day_grid(spec: FitSpec, selection: Selection, priors: Priors, generation: float) -> DayGrid:
    """From the infections behind the first counts, and ends with reporting."""
    days, series = TIME_UNITS[spec.data.time_unit].days, selection.series
    first = min(float(rows.starts[0]) for rows in series)
    leads = [
        priors.used[f"delay.{rows.role}"].mean + 2.5 * priors.used[f"spread.{rows.role}"].mean
        for rows in series
        if rows.is_delayed
    ]
    if leads or all(rows.is_flow for rows in series):
        leads.append(1.5 * generation)
    if set(spec.fixed) & set(spec.model.infected):
        before = first if series[0].is_flow else first - spec.data.interval
        leads = [(first - (before if spec.start is None else spec.start)) * days]
    lead = math.ceil(max(leads, default=0.0) - 1e-6)
    origin = first - lead / days
    last = spec.data.times[-1]
    if selection.handled & set(ENDINGS):
        last = max(rows.times[-1] for rows in series)
    return DayGrid(origin, days, lead, math.ceil((last - origin) * days - 1e-6))
