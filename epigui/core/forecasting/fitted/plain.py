"""The draws of any fit but a guided one.

A deterministic path is solved from the fit's start. A filter, or a one-step likelihood, knows only
where the outbreak stands at its last row, and goes on from there with its own kind of chance.
"""

import math
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.progress import Progress
from epigui.core.estimators.building import likelihood_of
from epigui.core.estimators.first_cases import with_own_starts
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.plan import make_plan
from epigui.core.estimators.spec import Curve, FitResult
from epigui.core.forecasting.fitted import stepping
from epigui.core.forecasting.fitted.courses import Courses, vaccinable
from epigui.core.forecasting.fitted.noise import Noise, noise_of, wandering
from epigui.core.forecasting.fitted.series import (
    ACTIVE,
    INFECTIONS,
    Counted,
    Drawn,
    as_increments,
    readouts_of,
    worth_showing,
)
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.models.quantities import Aspect, drift


def _log_sd(curve: Curve) -> float:
    """At the curve's end, from the upper half of its band."""
    if curve.confidence is None or not 0 < curve.mean[-1] <= curve.confidence[1, -1]:
        return 0.0
    return min(float(np.log(curve.confidence[1, -1] / curve.mean[-1])) / 1.96, 1.5)


class _WholePeople:
    """Each flow of a step is a Poisson count, short of taking more people than there are."""

    def __init__(self, changes: Floats, normals: Floats) -> None:
        self._changes, self._normals = changes, normals

    def __call__(self, step: int, before: Floats, rows: Floats) -> None:
        size, leaving = before.shape[1], self._changes < 0
        flows = stepping.poisson_counts(rows[:, size:].copy(), self._normals[step])
        after = before + flows @ self._changes.T
        for _ in range(size):  # What one compartment lacks, the next does not get.
            if after.min() > -1e-9:
                break
            lacking = np.maximum(-after, 0.0) / np.maximum(flows @ leaving.T, 1e-300)
            flows *= 1 - lacking @ leaving
            after = before + flows @ self._changes.T
        rows[:, :size], rows[:, size:] = np.maximum(after, 0.0), flows


class _DrawnStates:
    """The counted compartments are drawn at each row, and the next row goes on from them."""

    def __init__(self, noises: dict[int, Noise], steps_in_row: int) -> None:
        self._noises, self._steps_in_row = noises, steps_in_row

    def __call__(self, step: int, before: Floats, rows: Floats) -> None:
        if (step + 1) % self._steps_in_row == 0:
            for column, noise in self._noises.items():
                rows[:, column] = noise.counts(rows[None, :, column], slice(step, step + 1))[0]


class _Builder:
    def __init__(self, fit: FitResult, times: Floats, runs: int, rng: np.random.Generator) -> None:
        spec = replace(fit.spec, changes={**fit.changes})
        has_own_starts = any(note.code == "own_starts" for note in fit.notes)
        self.plan = plan = make_plan(with_own_starts(spec) if has_own_starts else spec)
        self.fit, self.times, self.rng, self.model = fit, times, rng, spec.model
        self.likelihood = likelihood_of(plan)
        self.solver, self.expansion = self.likelihood.solver, self.likelihood.solver.expansion
        self.is_filtered = not isinstance(self.likelihood, TrajectoryLikelihood)
        self.has_past = not (self.is_filtered or plan.anchors)
        self.points = np.tile(plan.space.point(fit.values), (runs, 1))
        for name, draws in fit.draws.items():
            picked = np.linspace(0, len(draws), runs, endpoint=False).astype(int)
            self.points[:, plan.space.free_names.index(name)] = np.log(draws[picked])
        self.values = plan.space.values(self.points)
        day, interval = self.likelihood.inputs.day, spec.data.interval
        step = day if self.solver.method == "ode" else max(day, self.solver.step)
        self.steps_in_row = max(math.ceil(interval / step - 1e-9), 1)
        self.edges = self._edges()

    def _edges(self) -> Floats:
        """Ahead a step is a day at most, so that measures keep their dates. Before, it is a row."""
        times, plan = self.times, self.plan
        ahead = np.linspace(times[0], times[-1], (len(times) - 1) * self.steps_in_row + 1)
        if not self.has_past:
            return ahead
        interval = plan.spec.data.interval
        rows = times[0] - interval * np.arange(math.ceil((times[0] - plan.start) / interval))
        stops = np.concatenate([[plan.start], plan.space.parameter_columns[0], rows, ahead])
        return np.unique(stops[stops >= plan.start].round(9))

    def _first_states(self) -> Floats:
        plan, model, fit, size = self.plan, self.model, self.fit, self.expansion.size
        if self.has_past:
            return np.maximum(self.values @ plan.space.initial.T, 0.0)
        if isinstance(self.likelihood, TrajectoryLikelihood):
            if plan.anchors and plan.anchors[0][-1] == self.times[0]:
                return np.tile(plan.anchors[1][-1], (len(self.points), 1))
            return np.array(
                [self.likelihood.full_states(p, self.times[:1])[0] for p in self.points]
            )
        state = fit.states[-1]
        if model.is_expanded:  # A result has only the totals, so the filter is run again.
            smoothed = KalmanLikelihood(self.likelihood.inputs).smooth(plan.space.point(fit.values))
            state = np.maximum(smoothed.means[-1, :size], 0.0)
        telling = [c for c in fit.curves if name_and_group(c.role)[0] in ("cases", *model.infected)]
        doubt = _log_sd((telling or fit.curves)[0])
        factors = np.exp(doubt * self.rng.standard_normal((len(self.points), 1)))
        is_infected = self.expansion.weights(*model.infected)[:size] > 0
        return np.asarray(np.where(is_infected, factors, 1.0) * state)

    def _parameters(self) -> tuple[Floats, dict[int, Floats]]:
        space, rng, spans = self.plan.space, self.rng, np.diff(self.edges)
        change_times, columns = space.parameter_columns
        in_force = columns[np.searchsorted(change_times, self.edges[:-1] + 1e-9)]
        parameters, runs = self.values[:, in_force[-1]], len(self.values)
        changing = np.flatnonzero(np.ptp(in_force, axis=0)).tolist()
        varying = {i: self.values.T[in_force[:, i]] for i in changing}
        count = self.expansion.group_count
        for curve in (curve for curve in self.fit.paths if curve.role in self.fit.spec.vary):
            sizes = np.full(runs, self.fit.values[drift(curve.role).name])
            moves = wandering(sizes, spans, float(np.log(curve.mean).std()), rng)
            path = curve.mean[-1] * np.exp(_log_sd(curve) * rng.standard_normal(runs) + moves)
            first = self.model.parameter_names.index(curve.role) * count
            varying |= dict.fromkeys(range(first, first + count), path)  # Groups drift together.
        for i, column in space.noises.tolist():
            shape = spans[:, None] / self.likelihood.inputs.day / self.values[:, column] ** 2
            varying[i] = varying.get(i, parameters[:, i]) * rng.gamma(shape, 1 / shape)
        constants = np.tile(self.expansion.constants, (runs, 1))
        return np.ascontiguousarray(np.hstack([parameters, constants])), varying

    def _chance(self) -> _WholePeople | _DrawnStates | None:
        shape = len(self.edges) - 1, len(self.values)
        if self.is_filtered:
            changes = self.expansion.stoichiometry
            return _WholePeople(changes, self.rng.standard_normal((*shape, changes.shape[1])))
        if not self.plan.anchors:
            return None
        noises = {
            self.model.compartment_names.index(one.role): noise_of(
                self.plan.family, self._dispersion(one.role), shape, self.rng
            )
            for one in self.plan.series
        }
        return _DrawnStates(noises, self.steps_in_row)

    def courses(self) -> Courses:
        is_ode = self.solver.method == "ode"
        method = stepping.ERROR_CONTROLLED if is_ode else stepping.euler(self.solver.step)
        return Courses(
            self.model,
            stepping.system_of(self.model, self.model),
            self.edges,
            self.edges - self.plan.start,
            [method] * (len(self.edges) - 1),
            *self._parameters(),
            vaccinable(self.model, self.model.susceptible_hosts),
            self._chance(),
            {0: np.ascontiguousarray(self._first_states(), dtype=np.float64)},
        )

    def _dispersion(self, role: str) -> Floats:
        return self.likelihood.dispersion(role, self.values)[:, 0]

    def _counted(self, role: str) -> Counted:
        names, shares = self.plan.space.names, np.ones(len(self.values))
        if (quantity := self.model.fraction_of(role, names)) and quantity.name in names:
            shares = self.values[:, names.index(quantity.name)]
        is_flow = self.model.observable(role).is_flow
        return Counted(role, is_flow, self.expansion.weights(role), shares)

    def _fitted(self, observed: Observed) -> Counted:
        one, data = self._counted(observed.role), self.plan.spec.data
        if self.plan.anchors:  # The states are the counts.
            return one
        shares = np.interp(observed.times, data.times, data.get(one.role).shares)
        counts = observed.values * shares  # A nowcast is undone.
        rows = Rows(one.role, one.is_flow, False, observed.starts, observed.times, counts, shares)
        one = replace(one, fitted=rows, dispersion=self._dispersion(one.role))
        if self.is_filtered:
            curve = next(curve for curve in self.fit.curves if curve.role == one.role)
            one = replace(one, smoothed=np.interp(rows.times, curve.times, curve.mean))
        return as_increments(one, self.model, self.expansion.stoichiometry)

    def series(self) -> tuple[Counted, ...]:
        model, expansion = self.model, self.expansion
        found = {one.role: self._fitted(one) for one in self.plan.series}
        flows = [name for name, one in model.observables.items() if one.is_flow]
        others = {name: self._counted(name) for name in (*flows, *worth_showing(model))}
        others.setdefault(ACTIVE, Counted(ACTIVE, False, expansion.weights(*model.infected)))
        shares = [v for name, v in self.fit.values.items() if model.is_a(Aspect.FRACTION, name)]
        is_partial = min(shares, default=1.0) < 1
        for name, one in others.items():
            if not (model.groups and set(model.in_groups(name)) <= set(found)):
                is_whole = bool(np.all(one.shares == 1))
                found.setdefault(name, replace(one, has_unreported=is_partial and is_whole))
        transitions = np.arange(expansion.width - expansion.size) // expansion.group_count
        weights = np.append(
            np.zeros(expansion.size), 1.0 * np.isin(transitions, model.host_infections)
        )
        return *found.values(), Counted(INFECTIONS, True, weights, has_unreported=is_partial)

    def earlier_infections(self) -> float | None:
        """Before the courses begin, where the change in the compartments tells them."""
        if self.has_past:
            return 0.0
        changes = self.model.stoichiometry
        counted = np.isin(np.arange(changes.shape[1]), self.model.host_infections) * 1.0
        weights = np.linalg.lstsq(changes.T, counted)[0]
        if not np.allclose(weights @ changes, counted, atol=1e-9):
            return None
        return max(float(weights @ (self.fit.states[-1] - self.fit.states[0])), 0.0)


def plain_draws(
    fit: FitResult, times: Floats, runs: int, rng: np.random.Generator, progress: Progress
) -> Drawn:
    """`times` are the last fitted row and those ahead."""
    builder = _Builder(fit, times, runs, rng)
    courses, series, model = builder.courses(), builder.series(), fit.spec.model
    readouts, first = readouts_of(series), courses.states_at(0)
    now = int(np.searchsorted(courses.edges, times[0] - 1e-9))
    read = [
        (readouts[:, : first.shape[1]] @ first.T)[:, None],
        courses.run(0, now, readouts, progress=progress),
        courses.run(now, len(courses.edges) - 1, readouts),
    ]
    is_same = "cases" in model.observables and np.array_equal(
        builder.expansion.weights("cases"), series[-1].weights
    )
    return Drawn(
        courses,
        series,
        np.concatenate(read, axis=1),
        builder.plan.family,
        builder.has_past,
        is_same and not series[-1].has_unreported,
        builder.earlier_infections(),
    )
