"""From a fit's draws to the rows of each series: expected, and as they would be counted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import Message, mark, message
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.quality import ENDINGS, INCOMPLETE
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.spec import FitSpec
from epigui.core.forecasting.fitted.courses import Effects
from epigui.core.forecasting.fitted.joining import Joining, joining_of
from epigui.core.forecasting.fitted.noise import Noise, noise_of
from epigui.core.forecasting.fitted.series import INFECTIONS, Counted, Drawn, in_rows, readouts_of
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.monitoring.ledger import days_in_unit

_WORTH_SAYING, _DRIFTING = 0.1, 0.25  # Log ratios: at the last row, and its change in two weeks.


@dataclass(frozen=True, eq=False)
class Path:
    """One series' rows: row, draw."""

    expected: Floats
    counts: Floats
    is_flow: bool
    so_far: Floats | float  # A flow's total before the first row.
    most: float  # That a flow's total can reach.
    has_unreported: bool


@dataclass(frozen=True, eq=False)
class _Reading:
    counted: Counted
    means: Floats  # At every row, without measures.
    factors: Floats | float  # That join them to the counts.
    noise: Noise | None


def counted_series(spec: FitSpec, data: Dataset, role: str) -> list[Series]:
    """The data's own; or the series of each group, if all are counted."""
    roles = [role] if role in data.roles else spec.model.in_groups(role)
    return [data.get(own) for own in roles] if set(roles) <= set(data.roles) else []


def _trusted(rows: Rows, data: Dataset) -> Bools:
    """Rows that are still filling, or that follow the end of reporting, are nothing to join."""
    own = (rows.role, name_and_group(rows.role)[0])
    found = (f for f in data.findings if f.role in own and f.code in (INCOMPLETE, *ENDINGS))
    return rows.times < min((f.times[0] for f in found if f.times), default=math.inf)


class Paths:
    """Its rows are the data's, evenly spaced, from the first that the courses cover."""

    def __init__(
        self,
        drawn: Drawn,
        spec: FitSpec,
        origin: float,
        rows_ahead: int,
        population: float,
        rng: np.random.Generator,
    ) -> None:
        self.drawn, self.spec, self.population = drawn, spec, population
        self.edges, self.data = drawn.courses.edges, spec.data
        behind = math.floor((origin - self.edges[0]) / self.data.interval + 1e-6)
        # Row 0 is only where the first begins, and row `now` is the origin.
        self.times = origin + self.data.interval * np.arange(-behind, rows_ahead + 1)
        self.now = behind
        self.notes: list[Message] = list(drawn.notes)
        self.warnings: list[Message] = []
        self._readings = [
            self._reading(one, read, rng)
            for one, read in zip(drawn.series, drawn.read, strict=True)
        ]

    def _in_rows(self, one: Counted, values: Floats, first_row: int = 0) -> Floats:
        """`values` are at the last so many edges."""
        times = self.times[first_row:]
        starts = times - self.data.interval
        return in_rows(self.edges[-len(values) :], values, starts, times, one.is_flow)

    def _joining(self, one: Counted, values: Floats) -> Joining | None:
        if (rows := one.fitted) is None:
            return None
        if one.smoothed is None:
            means = in_rows(self.edges, values, rows.starts, rows.times, one.is_flow)
        else:
            means = one.smoothed[:, None]
        kept = _trusted(rows, self.data)
        parts = {n: getattr(rows, n)[kept] for n in ("starts", "times", "values", "completeness")}
        days = self.data.interval * days_in_unit(self.data)
        found = joining_of(replace(rows, **parts), means[kept], days, one.is_running_total)
        if found:
            self._tell_of(one, found)
        return found

    def _tell_of(self, one: Counted, joining: Joining) -> None:
        column, ratio = self.data.get(one.role).column, float(joining.ratios[-1])
        earlier = joining.times[-1] - 14 / days_in_unit(self.data)
        change = math.log(ratio / np.interp(earlier, joining.times, joining.ratios))
        if abs(math.log(ratio)) > _WORTH_SAYING:
            text = mark(
                "The last counts of “{column}” are {ratio} times the fit's, so its forecast is "
                "scaled by as much to join them. Series that were not fitted are not."
            )
            self.notes.append(message("joined", text, column=column, ratio=f"{ratio:.3g}"))
        if abs(change) > _DRIFTING and not self.spec.model.groups:
            text = mark(
                "In the last two weeks “{column}” has moved away from the fit's trend, by a factor "
                "of {ratio}. The forecast joins the counts, but follows the fit's trend. Let "
                "transmission change, or fit a shorter period."
            )
            ratio = math.exp(change)
            self.warnings.append(message("off_trend", text, column=column, ratio=f"{ratio:.3g}"))

    def _reading(self, one: Counted, read: Floats, rng: np.random.Generator) -> _Reading:
        values = one.at_edges(read)
        means = self._in_rows(one, values)
        shape = means.shape[0], means.shape[1]
        if joining := self._joining(one, values):
            family = FAMILIES["negbin" if joining.is_whole else "gamma"]
            noise = noise_of(family, joining.size, shape, rng)
            return _Reading(one, means, joining.factors(self.times, noise.factors), noise)
        if one.dispersion is None:
            return _Reading(one, means, 1.0, None)
        return _Reading(one, means, 1.0, noise_of(self.drawn.family, one.dispersion, shape, rng))

    def _so_far(self, reading: _Reading, first_row: int) -> Floats | float:
        """Before that row: as counted where the data tell, and otherwise the model's own."""
        one, time = reading.counted, self.times[first_row - 1] + 1e-9
        modelled = (reading.means * reading.factors)[1:first_row]
        parts = counted_series(self.spec, self.data, one.role)
        if one.is_running_total:
            values = self.data[one.role]
            known = np.flatnonzero(~np.isnan(values) & (self.data.times <= time))
            if not len(known):
                return np.asarray(np.nanmin(values) + modelled.sum(axis=0))
            is_later = self.times[1:first_row] > self.data.times[known[-1]] + 1e-9
            return np.asarray(values[known[-1]] + modelled[is_later].sum(axis=0))
        if parts and parts[0].is_flow and not one.has_unreported:
            is_before = self.data.times <= time
            return sum(s.baseline + float(np.nansum(s.values[is_before])) for s in parts)
        earlier = self.drawn.earlier_infections if one.role == INFECTIONS else 0.0
        return np.asarray((earlier or 0.0) + modelled.sum(axis=0))

    def _most(self, role: str) -> float:
        groups, group = self.spec.model.groups, name_and_group(role)[1]
        share = groups.shares[groups.names.index(group)] if groups and group else 1.0
        return float(self.population * share)

    def _path(self, reading: _Reading, means: Floats, first_row: int) -> Path:
        one, rows, most = reading.counted, slice(first_row, None), self._most(reading.counted.role)
        factors = np.broadcast_to(reading.factors, reading.means.shape)[rows]
        expected = np.minimum(np.maximum(means, 0.0) * factors + one.imported, most)
        counts = np.minimum(
            reading.noise.counts(expected, rows) if reading.noise else expected, most
        )
        if not one.is_flow:
            return Path(expected, counts, False, 0.0, most, one.has_unreported)
        so_far = self._so_far(reading, first_row)
        if one.is_running_total:
            expected, counts = (np.minimum(so_far + v.cumsum(0), most) for v in (expected, counts))
            return Path(expected, counts, False, 0.0, most, False)
        if self.spec.model.can_recur and name_and_group(one.role)[0] != "deaths":
            most = math.inf  # People can be counted again.
        left = np.maximum(most - so_far, 0.0)
        expected, counts = (
            np.minimum(v, np.maximum(left - (v.cumsum(axis=0) - v), 0.0))
            for v in (expected, counts)
        )
        return Path(expected, counts, True, so_far, most, one.has_unreported)

    def under(
        self, effects: Effects | None, first_row: int, first_step: int = 0
    ) -> dict[str, Path]:
        """From that row on; `effects` begin no sooner than the step. The infections come last."""
        means = [reading.means[first_row:] for reading in self._readings]
        if effects:
            drawn = self.drawn
            read = drawn.courses.run(
                first_step, len(self.edges) - 1, readouts_of(drawn.series), effects
            )
            # Counting is linear, so only the change need be delayed and summed.
            changes = np.pad(read - drawn.read[:, first_step + 1 :], ((0, 0), (1, 0), (0, 0)))
            means = [
                own + self._in_rows(one, one.at_edges(change), first_row)
                for own, one, change in zip(means, drawn.series, changes, strict=True)
            ]
        *named, infections = (
            self._path(reading, own, first_row)
            for reading, own in zip(self._readings, means, strict=True)
        )
        found = {r.counted.role: path for r, path in zip(self._readings, named, strict=False)}
        return self._totals(found) | found | {"": infections}

    def _totals(self, found: dict[str, Path]) -> dict[str, Path]:
        """Of the series that were fitted in every group."""
        model, totals = self.spec.model, {}
        for role in model.observables if model.groups else ():
            if role not in found and set(model.in_groups(role)) <= set(found):
                parts = [found[own] for own in model.in_groups(role)]
                totals[role] = replace(
                    parts[0],
                    expected=np.sum([part.expected for part in parts], axis=0),
                    counts=np.sum([part.counts for part in parts], axis=0),
                    so_far=np.asarray(sum(part.so_far for part in parts)),
                    most=sum(part.most for part in parts),
                )
        return totals

    def shown(self, paths: dict[str, Path]) -> dict[str, Path]:
        """With the infections under their name, unless another series says the same."""
        named = {role: path for role, path in paths.items() if role}
        is_said = self.drawn.repeats_infections or INFECTIONS in named
        return named if is_said else named | {INFECTIONS: paths[""]}

    def present(self, role: str) -> Floats:
        """Expected without measures, from the origin itself on."""
        reading = next(one for one in self._readings if one.counted.role == role)
        return np.minimum((reading.means * reading.factors)[self.now :], self.population)
