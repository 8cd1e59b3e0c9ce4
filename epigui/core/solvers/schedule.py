"""The parameters in force from each time on, under a simulation's interventions."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.groups.groups import name_and_group
from epigui.core.models.expansion import expansion_of
from epigui.core.models.mixing import slope_parameter
from epigui.core.models.model import Model
from epigui.core.models.settings import check_values
from epigui.core.solvers.interventions import DOSES, SINCE, Change, Vaccination, turns
from epigui.core.solvers.thresholds import Threshold

# From each time on: the value at time 0 of the line then in force, and its slope.
Pieces = list[tuple[float, float, float]]
Passed = Mapping[Threshold, float]  # When each was passed. Those that were not are left out.


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """The wanted times together with the times of changes."""

    times: Floats
    wanted: Ints  # The rows of the wanted times.
    edges: Ints  # The rows at which the parameters change, then the last row.

    def thinned(self, path: Floats, size: int) -> Floats:
        """The wanted rows of a path or of a stack of them, each with all flow since the last."""
        return path if len(self.wanted) == len(self.times) else rows_of(path, self.wanted, size)


def rows_of(path: Floats, rows: Ints, size: int) -> Floats:
    """From row 0 on; `size` compartments come before the flows."""
    kept, flows = path[..., rows, :], path[..., : rows[-1] + 1, size:]
    kept[..., size:] = np.add.reduceat(flows, np.append(0, rows[:-1] + 1), axis=-2)
    return kept


@dataclass(frozen=True, eq=False)
class Schedule:
    breaks: Floats  # The first is 0.
    parameters: Floats  # From each on, as a solver takes them.

    def grid(self, times: Floats, extra: Floats | None = None) -> TimeGrid:
        breaks = self.breaks[self.breaks < max(times[-1], 1e-300)]
        merged = times
        for more in (breaks, np.zeros(0) if extra is None else extra):
            # A change a rounding error away from a row is at that row.
            nearest = merged[
                np.minimum(np.searchsorted(merged, more * (1 - 1e-12)), len(merged) - 1)
            ]
            merged = np.union1d(merged, more[np.abs(nearest - more) > 1e-12 * more])
        edges = np.append(np.searchsorted(merged, breaks * (1 - 1e-12)), len(merged) - 1)
        return TimeGrid(merged, np.searchsorted(merged, times), edges)


def line_at(pieces: Pieces, time: float) -> tuple[float, float]:
    return pieces[bisect_right(pieces, time, key=lambda piece: piece[0]) - 1][1:]


def pieces_of(model: Model, name: str, base: float, changes: Sequence[Change]) -> Pieces:
    """One group's parameter also follows the changes of the shared one."""
    pieces = [(-math.inf, base, 0.0)]
    own = (change for change in changes if change.parameter in (name, name_and_group(name)[0]))
    for change in sorted(own, key=lambda c: c.times[0]):
        start = change.times[0]
        values = [value * base if change.relative else value for value in change.values]
        for value in values:
            check_values(model, {name: value})
        if change.kind == "ramp":
            level, slope = line_at(pieces, start)
            values.insert(0, level + slope * start)
        earlier, pieces = pieces, [piece for piece in pieces if piece[0] < start]
        for (t0, v0), (t1, v1) in pairwise(zip(change.times, values, strict=True)):
            slope = (v1 - v0) / (t1 - t0)
            pieces.append((t0, v0 - slope * t0, slope))
        pieces.append((change.times[-1], values[-1], 0.0))
        if (end := change.until) is not None:
            pieces += [(end, *line_at(earlier, end)), *(p for p in earlier if p[0] > end)]
    return pieces


def timed(
    changes: Sequence[Change], vaccination: Vaccination | None, passed: Passed
) -> tuple[list[Change], Vaccination | None]:
    """The measures at their own times, without those whose threshold has not been passed."""
    changes = [
        replace(c.shifted(passed[c.when]), when=None) if c.when else c
        for c in changes
        if c.when is None or c.when in passed
    ]
    if vaccination is None or (when := vaccination.when) is None:
        return changes, vaccination
    if when not in passed:
        return changes, None
    return changes, replace(vaccination, start=passed[when] + vaccination.start, when=None)


def schedule_of(
    model: Model,
    values: Mapping[str, float],
    changes: Sequence[Change],
    vaccination: Vaccination | None,
) -> Schedule:
    """For the model that `extended` gives, and measures that are `timed`."""
    changed = {change.parameter for change in changes}
    differing = {own for own in model.in_groups(*changed) if own in values}
    pieces = {
        name: pieces_of(model, name, values.get(name, values[name_and_group(name)[0]]), changes)
        for name in changed | differing
    }
    campaign = turns(model, vaccination) if vaccination else []
    times = {0.0, *(time for change in changes for time in change.moments)}
    times |= {time for turn in campaign for time in (turn.start, turn.end)}
    unchanged = dict.fromkeys(model.parameter_names, 0.0) | dict(values)
    expansion, rows = expansion_of(model), []
    for time in sorted(times):
        now = dict(unchanged)
        for name, own in pieces.items():
            now[name], now[slope_parameter(name)] = line_at(own, time)
        for turn in campaign:
            if turn.start <= time < turn.end:
                now |= dict.fromkeys(turn.named(DOSES), turn.protected)
                now |= dict.fromkeys(turn.named(SINCE), turn.start)
        rows.append(expansion.parameters(now))
    return Schedule(np.array(sorted(times), dtype=np.float64), np.array(rows))
