"""From a point to the expected counts, with their derivatives."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from epigui.core.base.arrays import Floats, Ints
from epigui.core.estimators.guided import kernels
from epigui.core.estimators.guided.delays import delay_probabilities
from epigui.core.estimators.guided.grid import DayGrid
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.guided.unknowns import Unknowns
from epigui.core.models.model import POPULATION
from epigui.core.solvers import slopes
from epigui.core.solvers.solver import address_of

# Stands in for an unknown population: so large that nobody's infection changes the rest's risk.
BOUNDLESS = 1e15
_LEAST_MEAN = 1e-12
_NUDGE = 1e-5
_MONDAY = 4  # 1970-01-05, in days since 1970-01-01.


def row_weights(grid: DayGrid, rows: Rows) -> Any:
    """Sparse: how much of each day a flow's row covers, or a compartment's place between two."""
    ends = np.minimum(grid.days(rows.times), grid.count)
    if rows.is_flow:
        starts = np.maximum(grid.days(rows.starts), 0.0)
        spans = np.maximum(np.ceil(ends) - np.floor(starts), 0).astype(np.int64)
        row = np.repeat(np.arange(len(ends)), spans)
        day = np.floor(starts)[row] + np.arange(len(row)) - (np.cumsum(spans) - spans)[row]
        weights = np.minimum(ends[row], day + 1) - np.maximum(starts[row], day)
    else:
        before = np.clip(np.floor(ends), 0, grid.count - 1)
        row, day = np.tile(np.arange(len(ends)), 2), np.concatenate([before, before + 1])
        weights = np.concatenate([before + 1 - ends, ends - before])
    shape = len(ends), grid.count + (not rows.is_flow)
    return sparse.csr_array((weights * rows.completeness[row], (row, day.astype(np.int64))), shape)


def _ramps(plan: GuidedPlan, fitted: Rows, count: int) -> Floats:
    """Each step of a drift, by day. They average 0 over the counts, so the share is a mean."""
    days = plan.grid.days(fitted.times)
    knots = np.linspace(days[0], days[-1], count + 1)

    def at(when: Floats) -> Floats:
        return np.asarray(np.clip((when[:, None] - knots[:-1]) / np.diff(knots), 0.0, 1.0))

    return np.asarray(
        at(np.arange(plan.grid.count, dtype=np.float64) + 1)
        - np.average(at(days), 0, fitted.values)
    )


@dataclass(frozen=True, eq=False)
class Expectation:
    """One series at one point."""

    daily: Floats  # Before the fraction, its drift and the weekdays.
    factors: Floats  # Those, for each day.
    weekdays: Floats
    delay: Floats | None
    means: Floats


@dataclass(frozen=True, eq=False)
class Evaluation:
    point: Floats
    logs: Floats
    solution: kernels.Solution
    series: tuple[Expectation, ...]


@dataclass(frozen=True, eq=False)
class Jacobians:
    """By the point's coordinates, in the last axis."""

    log_means: tuple[Floats, ...]
    log_transmission: Floats
    infections: Floats
    compartments: Floats  # Compartment, day. Only the counted ones, unless all were asked for.


class _Series:
    def __init__(self, plan: GuidedPlan, rows: Rows, number: int, place: int) -> None:
        counting = plan.countings[number]
        self.rows, self.counting, self.place = rows, counting, place
        self.weights = row_weights(plan.grid, rows)
        self.transposed = self.weights.T.tocsr()
        index = plan.unknowns.index
        self.fraction = index[counting.fraction] if counting.fraction else None
        self.delay = [index[name] for name in counting.delay or ()]
        self.weekdays = [index[name] for name in counting.weekdays]
        days = np.floor(plan.grid.origin * plan.grid.days_in_unit) + 1 + np.arange(plan.grid.count)
        self.weekday: Ints = ((days - _MONDAY * plan.spec.data.calendar) % 7).astype(np.int64)
        self.drift = [index[name] for name in counting.drift]
        self.ramps = _ramps(plan, plan.series[number], len(self.drift))

    def probabilities(self, logs: Floats, nudged: int = -1) -> Floats:
        mean, sd = (math.exp(logs[i] + _NUDGE * (i == nudged)) for i in self.delay)
        is_spread = min(mean, sd) > 1e-9
        return delay_probabilities(mean, sd if is_spread else 0.0, self.counting.delay_days)

    def expectation(self, logs: Floats, source: Floats) -> Expectation:
        delay = self.probabilities(logs) if self.delay else None
        daily = source if delay is None else np.convolve(source, delay)[: len(source)]
        share = 1.0 if self.fraction is None else math.exp(logs[self.fraction])
        weekdays, factors = np.ones(7), np.full(len(daily), share)
        if self.weekdays:
            weekdays = np.exp(logs[self.weekdays])
            weekdays /= weekdays.mean()
            factors *= weekdays[self.weekday]
        if self.drift:
            factors *= np.exp(self.ramps @ logs[self.drift])
        means = self.weights @ (daily * factors) + _LEAST_MEAN
        return Expectation(daily, factors, weekdays, delay, means)

    def own_slopes(
        self, at: Evaluation, expected: Expectation, free: int
    ) -> tuple[list[int], Floats]:
        """The series' own free unknowns, and the derivatives of each day's count by their logs."""
        counts, columns = expected.daily * expected.factors, {}
        if self.fraction is not None and self.fraction < free:
            columns[self.fraction] = counts
        for i in (i for i in self.delay if i < free):
            change = (self.probabilities(at.logs, i) - np.asarray(expected.delay)) / _NUDGE
            infections = at.solution.flows[:, 0]
            columns[i] = np.convolve(infections, change)[: len(counts)] * expected.factors
        for day, i in enumerate(self.weekdays):
            columns[i] = counts * ((self.weekday == day) - expected.weekdays[day] / 7)
        columns |= dict(zip(self.drift, self.ramps.T * counts, strict=True)) if self.drift else {}
        return list(columns), np.array(list(columns.values())).reshape(-1, len(counts)).T


class Forward:
    def __init__(self, plan: GuidedPlan, steps: int, series: list[Rows] | None = None) -> None:
        """By default for the rows that are fitted."""
        self.plan, self.unknowns = plan, plan.unknowns
        structure, model = plan.structure, plan.spec.model
        solved, size = structure.solved, len(model.compartments)
        self.compartments = np.array(
            [
                [stage in structure.staged.members[name] for stage in solved.compartment_names]
                for name in model.compartment_names
            ],
            dtype=np.float64,
        )
        flows = [np.isin(np.arange(len(solved.transitions)), model.host_infections) * 1.0]
        levels: list[Floats] = []
        self.series: list[_Series] = []
        for number, rows in enumerate(series or plan.series):
            place = 0
            if not rows.is_flow:
                place = len(levels)
                levels.append(model.weights(rows.role)[:size] @ self.compartments)
            elif not rows.is_delayed:
                place, own = len(flows), model.weights(rows.role)[size:]
                flows.append(np.append(own, np.zeros(len(solved.transitions) - len(own))))
            self.series.append(_Series(plan, rows, number, place))
        self.levels = np.array(levels).reshape(-1, len(solved.compartments))
        self.controls = len(plan.edges) - 1
        names = solved.parameter_names
        self.dynamics = kernels.Dynamics(
            address_of(solved, slopes.body),
            np.vstack([solved.stoichiometry, *flows]),
            len(solved.compartments),
            plan.edges,
            _daily_imports(plan),
            plan.first_time,
            True,
            steps,
            names.index(structure.transmission),
            names.index(structure.imports),
        )
        self.population = plan.population or BOUNDLESS
        self._powers, self._patterns = _input_maps(plan, self.unknowns)
        self._everyone = self.population * (np.array(solved.compartment_names) == model.susceptible)

    def for_rows(self, series: list[Rows]) -> "Forward":
        return Forward(self.plan, self.dynamics.steps, series)

    def parameters(self, logs: Floats) -> Floats:
        """Of the solved model, in the last axis."""
        values = np.exp(logs @ self._powers.T)
        values[..., -1] = self.population
        return np.asarray(values)

    def initial_state(self, logs: Floats) -> Floats:
        """Of the solved model, in the last axis."""
        return np.asarray(self._everyone + (self._patterns @ np.exp(np.minimum(logs, 100.0)).T).T)

    def at(self, point: Floats, wants_slopes: bool = False) -> Evaluation:
        logs, free = self.unknowns.logs(point), self.unknowns.size
        initial = self.initial_state(logs)
        controls = np.ascontiguousarray(logs[free - self.controls : free])
        found = kernels.solve(self.dynamics, self.parameters(logs), initial, controls, wants_slopes)
        return Evaluation(point, logs, found, self.expected(logs, found))

    def expected(self, logs: Floats, found: kernels.Solution) -> tuple[Expectation, ...]:
        return tuple(
            one.expectation(
                logs,
                found.flows[:, one.place]
                if one.rows.is_flow
                else found.states @ self.levels[one.place],
            )
            for one in self.series
        )

    def _seeds(self, logs: Floats) -> Floats:
        """The derivatives of the initial state and the parameters, by the free logs."""
        free = self.unknowns.size
        initial = self._patterns[:, :free] * np.exp(np.minimum(logs[:free], 100.0))
        return np.vstack([initial, self.parameters(logs)[:, None] * self._powers[:, :free]])

    def jacobians(self, at: Evaluation, of_all_compartments: bool = False) -> Jacobians:
        levels = np.vstack([self.levels, self.compartments]) if of_all_compartments else self.levels
        flows, sums, transmission = kernels.push_forward(
            self.dynamics, at.solution, self._seeds(at.logs), levels
        )
        log_means = []
        for one, expected in zip(self.series, at.series, strict=True):
            daily = (flows if one.rows.is_flow else sums)[one.place]
            if expected.delay is not None:
                daily = kernels.delayed(expected.delay, daily)
            daily = daily * expected.factors[:, None]
            columns, own = one.own_slopes(at, expected, self.unknowns.size)
            daily[:, columns] += own
            by_logs = one.weights @ daily / expected.means[:, None]
            log_means.append(self.unknowns.by_point(by_logs, at.point))
        if not of_all_compartments:
            flows, sums = flows[:, :0], sums[:0]
        return Jacobians(
            tuple(log_means),
            *(
                self.unknowns.by_point(by_logs, at.point)
                for by_logs in (transmission, flows[0], sums[len(self.levels) :])
            ),
        )

    def gradient(self, at: Evaluation, scores: list[Floats], by_transmission: Floats) -> Floats:
        """Of anything with these slopes by the log means and by log transmission."""
        found, free = at.solution, self.unknowns.size
        by_states, by_flows = np.zeros(found.states.shape), np.zeros(found.flows.shape)
        by_logs = np.zeros(free)
        for one, expected, score in zip(self.series, at.series, scores, strict=True):
            by_day = one.transposed @ (score / expected.means)
            columns, own = one.own_slopes(at, expected, free)
            by_logs[columns] += by_day @ own
            by_day *= expected.factors
            if expected.delay is not None:
                by_day = np.convolve(by_day[::-1], expected.delay)[: len(by_day)][::-1]
            if one.rows.is_flow:
                by_flows[:, one.place] += by_day
            else:
                by_states += np.outer(by_day, self.levels[one.place])
        by_inputs, by_controls = kernels.pull_back(
            self.dynamics, found, by_states, by_flows, by_transmission
        )
        by_logs += by_inputs @ self._seeds(at.logs)
        by_logs[free - self.controls :] += by_controls
        return self.unknowns.by_point(by_logs, at.point)


def _input_maps(plan: GuidedPlan, unknowns: Unknowns) -> tuple[Floats, Floats]:
    """Log parameters from the unknowns' logs, and the initial state from their values."""
    solved = plan.structure.solved
    powers = np.zeros((len(solved.parameter_names), len(unknowns.items)))
    for name, key in plan.parameter_keys.items():
        powers[solved.parameter_names.index(name), unknowns.index[key]] = 1.0
    if plan.anchor:
        row = solved.parameter_names.index(plan.structure.import_scale)
        powers[row, unknowns.index[plan.anchor]] = -1.0
    assert solved.parameter_names[-1] == POPULATION
    patterns = np.zeros((len(solved.compartments), len(unknowns.items)))
    for key, pattern in plan.initial.items():
        patterns[:, unknowns.index[key]] = pattern
        patterns[solved.compartment_names.index(solved.susceptible), unknowns.index[key]] = -1.0
    return powers, patterns


def _daily_imports(plan: GuidedPlan) -> Floats:
    """By the day of infection. Those who are not counted yet are taken to come as before."""
    grid, data, imported = plan.grid, plan.spec.data, plan.selection.imported
    if imported is None:
        return np.zeros(grid.count)
    rates = imported / (data.interval * grid.days_in_unit)
    middles = grid.days(data.times - data.interval / 2) - plan.lag
    before, after = rates[:7].mean(), rates[-7:].mean()
    return np.asarray(np.interp(np.arange(grid.count) + 0.5, middles, rates, before, after))
