"""Measures that wait until a series passes a threshold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.groups.groups import name_and_group
from epigui.core.models.expansion import Expansion
from epigui.core.models.model import Model

MAX_LOOKS = 100_000


@dataclass(frozen=True)
class Threshold:
    """When a series first passes a level. It is looked at once in each unit of time.

    Parameters
    ----------
    series : str
        A compartment, a flow such as "cases" (its count in the last unit of time), or a series
        that the model names; or one group's, as "I[65+]". Everyone counts, reported or not.
    level : float
        In people.
    falling : bool
        Whether it waits for the series to be below the level, after it was at or above it.

    Examples
    --------
    >>> cut = epigui.Change("beta", (0,), (0.05,), when=epigui.Threshold("I", 100))
    >>> epigui.simulate("sir", 160, changes=[cut]).passed
    (25.0,)
    """

    series: str
    level: float
    falling: bool = False

    def __str__(self) -> str:
        return f"{self.series} {'<' if self.falling else '>'} {self.level:.10g}"


def check_threshold(model: Model, threshold: Threshold) -> None:
    total, group = name_and_group(threshold.series) if model.groups else (threshold.series, None)
    require_one_of(tr("series"), total, model.observables)
    if model.groups and group is not None:
        require_one_of(tr("group"), group, model.groups.names)
    if not 0 < threshold.level < math.inf:
        raise InputError(
            "bad_threshold", "The threshold of {name} must be above 0.", name=threshold.series
        )


def looks_until(end: float) -> Floats:
    """The times at which series are looked at."""
    if end > MAX_LOOKS:
        raise InputError(
            "too_many_looks",
            "A run with thresholds can last {limit} units of time at most.",
            limit=float(MAX_LOOKS),
        )
    return np.arange(math.floor(end + 1e-9) + 1.0)


def next_passed(
    expansion: Expansion, waiting: Iterable[Threshold], path: Floats
) -> dict[Threshold, float]:
    """Those that pass first, and when; the path has a row for each look.

    What follows is no guide to the others, since the measures change it.
    """
    times = {}
    for threshold in waiting:
        has_passed = path @ expansion.weights(threshold.series) >= threshold.level
        if threshold.falling:
            has_passed = ~has_passed & np.logical_or.accumulate(has_passed)
        if has_passed.any():
            times[threshold] = float(has_passed.argmax())
    first = min(times.values(), default=None)
    return {threshold: time for threshold, time in times.items() if time == first}
