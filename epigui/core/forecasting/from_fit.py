"""A fitted model carried on from its last row, draw by draw."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, message
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Series
from epigui.core.estimators.building import likelihood_of
from epigui.core.estimators.first_cases import with_own_starts
from epigui.core.estimators.guided.plan import make_guided_plan
from epigui.core.estimators.guided.projection import project
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.spec import Curve, FitResult
from epigui.core.forecasting.outlook import outlook_of
from epigui.core.forecasting.rolling import rows_ahead
from epigui.core.forecasting.spec import LEVELS, Fan, Forecast, ForecastSpec
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.models.quantities import Aspect, drift
from epigui.core.monitoring.ledger import days_in_unit

_RUNS = 400


def _log_sd(curve: Curve) -> float:
    """At the curve's end, from the upper half of its band."""
    if curve.confidence is None or not 0 < curve.mean[-1] <= curve.confidence[1, -1]:
        return 0.0
    return min(float(np.log(curve.confidence[1, -1] / curve.mean[-1])) / 1.96, 1.5)


class _Runner:
    def __init__(self, fit: FitResult, plan: Plan, times: Floats, seed: int) -> None:
        self.fit, self.plan, self.times = fit, plan, times
        self.likelihood, self.rng = likelihood_of(plan), np.random.default_rng(seed)
        self.is_filtered = not isinstance(self.likelihood, TrajectoryLikelihood)
        self.expansion = self.likelihood.solver.expansion

    @cached_property
    def _filtered_state(self) -> Floats:
        """A result has only the totals over stages and groups, so the filter is run again."""
        if not self.plan.spec.model.is_expanded:
            return np.asarray(self.fit.states[-1])
        smoothed = KalmanLikelihood(self.likelihood.inputs).smooth(
            self.plan.space.point(self.fit.values)
        )
        return np.maximum(smoothed.means[-1, : self.expansion.size], 0.0)

    def _state(self, point: Floats) -> Floats:
        if isinstance(self.likelihood, TrajectoryLikelihood):
            anchors = self.plan.anchors
            if anchors and anchors[0][-1] == self.times[0]:
                return np.array(anchors[1][-1])
            return np.array(self.likelihood.full_states(point, self.times[:1])[0])
        model, state = self.plan.spec.model, np.array(self._filtered_state)
        telling = [
            c for c in self.fit.curves if name_and_group(c.role)[0] in ("cases", *model.infected)
        ]
        doubt = _log_sd((telling or self.fit.curves)[0])
        infected = self.expansion.weights(*model.infected)[: len(state)] > 0
        state[infected] *= np.exp(doubt * self.rng.normal())
        return state

    def _noisy(self, role: str, mean: Floats, values: dict[str, float]) -> Floats:
        dispersion = self.likelihood.dispersion(role, np.array([[*values.values()]]))[0, 0]
        drawn = self.plan.family.sample(self.rng, np.maximum(mean, 1e-12), dispersion)
        return np.maximum(drawn, 0.0)

    def run(self, number: int) -> dict[str, Floats]:
        """Each series from the origin on."""
        fit, space, model, rng = self.fit, self.plan.space, self.plan.spec.model, self.rng
        drawn = {name: float(draws[number % len(draws)]) for name, draws in fit.draws.items()}
        point = space.point(fit.values | drawn)
        values, state = space.at(point), self._state(point)
        parameters = space.values(point)[0, space.parameter_columns[1][-1]]
        expansion, size = self.expansion, len(state)
        walks = np.zeros(len(model.parameter_names))
        by_name = parameters.reshape(len(walks), -1)  # A view: groups drift together.
        for curve in (curve for curve in fit.paths if curve.role in fit.spec.vary):
            i = model.parameter_names.index(curve.role)
            by_name[i] = curve.mean[-1] * np.exp(_log_sd(curve) * rng.normal())
            walks[i] = values[drift(curve.role).name]
        path, fitted = (
            np.zeros((len(self.times), expansion.width)),
            [s.role for s in self.plan.series],
        )
        path[0, :size] = state
        for row in range(1, len(self.times)):
            times, before = self.times[row - 1 : row + 1] - fit.start, path[row - 1, :size]
            steps = walks * np.diff(times) ** 0.5 * rng.standard_normal(len(walks))
            by_name *= np.exp(steps)[:, None]
            in_row = parameters.copy()
            for i, column in space.noises:
                days = (times[1] - times[0]) / self.likelihood.inputs.day
                shape = days / values[space.names[column]] ** 2
                in_row[i] *= rng.gamma(shape, 1 / shape)
            path[row] = self.likelihood.solver.solve(in_row, before, times)[1]
            if self.is_filtered:
                path[row, size:] = rng.poisson(np.maximum(path[row, size:], 0.0))
                path[row, :size] = np.maximum(
                    before + expansion.stoichiometry @ path[row, size:], 0.0
                )
            for role in fitted if self.plan.anchors else ():
                i = model.compartment_names.index(role)
                path[row, [i]] = self._noisy(role, path[row, [i]], values)
        found = {}
        for role in fitted:
            mean = path @ expansion.weights(role) * model.reported_share(role, values)
            found[role] = (
                np.maximum(mean, 0.0) if self.plan.anchors else self._noisy(role, mean, values)
            )
        totals = {}
        for role, observable in model.observables.items():
            parts = [found[own] for own in model.in_groups(role) if own in found]
            if parts and len(parts) == len(model.in_groups(role)):
                totals[role] = np.sum(parts, axis=0)
            elif observable.is_flow and role not in found:
                mean = path @ expansion.weights(role) * model.reported_share(role, values)
                found[role] = np.maximum(mean, 0.0)
        return (
            totals | found | {"active": np.maximum(path @ expansion.weights(*model.infected), 0.0)}
        )


def _runs(fit: FitResult, times: Floats, seed: int, progress: Progress) -> dict[str, Floats]:
    """For each series: run, time."""
    if fit.guided:
        return project(make_guided_plan(fit.spec), times, seed, progress)
    spec = replace(fit.spec, changes={**fit.changes})
    has_own_starts = any(note.code == "own_starts" for note in fit.notes)
    plan = make_plan(with_own_starts(spec) if has_own_starts else spec)
    runner, runs = _Runner(fit, plan, times, seed), []
    for number in range(_RUNS):
        progress.update(number / _RUNS)
        runs.append(runner.run(number))
    return {role: np.array([run[role] for run in runs]) for role in runs[0]}


def _all_groups(fit: FitResult, role: str) -> list[Series]:
    """A series in each group; none unless all are counted."""
    data, roles = fit.spec.data, fit.spec.model.in_groups(role)
    return [data.get(own) for own in roles] if set(roles) <= set(data.roles) else []


def forecast_from_fit(spec: ForecastSpec, progress: Progress) -> Forecast:
    if (fit := spec.fit) is None:
        raise InputError("no_fit", "Fit a model first, to forecast from it.")
    fit = fit.by_group
    data = fit.spec.data
    origin = float(max(residuals.times[-1] for residuals in fit.residuals))
    if spec.origin not in (None, origin) or spec.settings.weekly:
        raise InputError(
            "fit_origin",
            "A fit has seen all its data, so its forecast origin is the last observation, and its "
            "steps are those of the data.",
        )
    rows = rows_ahead(spec.horizon, spec.settings, data.interval * days_in_unit(data))
    times = origin + data.interval * np.arange(rows + 1)
    runs = _runs(fit, times, spec.settings.seed, progress)
    shares = [v for name, v in fit.values.items() if fit.spec.model.is_a(Aspect.FRACTION, name)]
    fans, some_are_missed = [], min(shares, default=0.0) < 1
    for role, from_origin in runs.items():
        curves = from_origin[:, 1:]
        parts = [s for s in data.series if s.role == role] or _all_groups(fit, role)
        past = np.sum([s.values for s in parts] or [np.full(len(data.times), np.nan)], axis=0)
        totals = None
        if parts and parts[0].is_flow:
            so_far = sum(s.baseline + np.nansum(s.values) for s in parts)
            totals = so_far + np.quantile(curves.cumsum(axis=1), LEVELS, axis=0)
        is_whole = not parts and some_are_missed
        fans.append(Fan(role, np.quantile(curves, LEVELS, axis=0), past, totals, False, is_whole))
    unchecked = message(
        "not_backtested",
        "No backtest supports this forecast. Its intervals hold only if the model is right and "
        "nothing changes. Series that were not fitted count everyone, reported or not.",
    )
    certain = message(
        "no_draws",
        "The fit gives no usable uncertainty, so the intervals leave out that of its estimates.",
    )
    own: tuple[Message, ...] = (unchecked,) if fit.draws or fit.guided else (unchecked, certain)
    if not fit.verdict.is_usable:
        own = (message("unusable_fit", "The fit is unusable, so this forecast is too."), *own)
    warnings = (*own, *fit.warnings)
    outlook = outlook_of(times, runs["active"], spec.threshold, (0.5, 0.025, 0.975))
    return Forecast(
        spec, origin, times[1:], data.times, tuple(fans), outlook, None, (), None, (), warnings
    )
