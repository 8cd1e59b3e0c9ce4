"""One cell of a study: its series, and their fits by the estimators that every fit uses."""

import hashlib
import time
from dataclasses import replace
from functools import cached_property
from importlib import import_module

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import EpiGUIError, InputError, Message, mark, message, tr
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Dataset, Series
from epigui.core.estimators import intervals, maximum_likelihood
from epigui.core.estimators.building import explain_failure, likelihood_of
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import FitSpec
from epigui.core.laboratory.synthetic import dispersion_values, observed_series, truth_of
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import Aspect, fraction
from epigui.core.solvers.simulation import prepare, stochastic_runs
from epigui.core.solvers.solver import Solver
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study import spec as fields
from epigui.core.study.spec import Cell, Estimator, StudySpec

# A fit's usual prior is centred on the model's default, which is often a study's truth.
RATE_PRIOR = Prior("lognormal", (0.0, 1.5))
_STARTS = 3  # One is enough where each row is predicted from the one before.
_Maxima = dict[object, tuple[Likelihood, Estimation, float]]


def _fractions(spec: StudySpec, values: dict[str, float]) -> dict[str, float]:
    """The reported fractions that the observed series have; 1 where the design gives none."""
    named = [*values, *spec.estimated]
    found = [fraction(), *(spec.model.fraction_of(series, named) for series in spec.observed)]
    return {quantity.name: values.get(quantity.name, 1.0) for quantity in found if quantity}


class CellWork:
    def __init__(self, spec: StudySpec, cell: Cell) -> None:
        self.spec, self.cell, self.spread = spec, cell, spec.noises[cell.noise]
        self.is_drawn = spec.process == "step-draw"
        # By name, so that a cell has the same series in any selection of cells.
        digest = hashlib.sha256(repr((spec.seed, *vars(cell).values())).encode()).digest()
        self.seed = int.from_bytes(digest[:5], "big")
        values = spec.values | spec.scenarios[cell.scenario]
        fractions = _fractions(spec, values)
        values = {n: v for n, v in values.items() if not spec.model.is_a(Aspect.FRACTION, n)}
        simulation = SimulationSpec(
            spec.model,
            cell.length * spec.every,
            values,
            spec.every,
            spec.process,
            None if spec.process == "ode" else spec.step,
            seed=self.seed,
            law=cell.noise if self.is_drawn else "poisson",
            spread=self.spread if self.is_drawn else None,
        )
        self.prepared, self.times = prepare(simulation)
        self.values = self.prepared.values | fractions
        self.dispersions = dispersion_values(spec.model, cell.noise, spec.observed, self.spread, {})
        self.runs = None if spec.process == "ode" else stochastic_runs(self.prepared, self.times)
        self.solver = Solver(spec.model)
        if self.runs and self.is_drawn:
            self.solver = Solver(spec.model, "euler", self.runs.step)

    def path(self, values: dict[str, float]) -> Floats:
        """Without chance."""
        return self.solver.expansion.totals(self._full_path(values))

    def _full_path(self, values: dict[str, float]) -> Floats:
        expansion = self.solver.expansion
        state = np.maximum(expansion.state(values), 0.0)
        return self.solver.solve(expansion.parameters(values), state, self.times)

    @cached_property
    def true_path(self) -> Floats:
        return self.path(self.values)

    def data(self, replicate: int) -> Dataset:
        spec, model, times = self.spec, self.spec.model, self.times
        path = self.runs.full_run(replicate) if self.runs else self._full_path(self.values)
        if self.is_drawn and set(spec.observed) <= set(model.compartment_names):
            counts = {role: path @ self.solver.expansion.weights(role) for role in spec.observed}
            series = [Series(role, role, "current", y, times) for role, y in counts.items()]
        else:
            rng = np.random.default_rng([self.seed, replicate])
            family = None if self.is_drawn else FAMILIES[self.cell.noise]
            noise = (family, self.values | self.dispersions)
            series, times = (
                observed_series(model, spec.observed, times, path, *noise, rng),
                times[1:],
            )
        name = tr("replicate {number}").format(number=replicate + 1)
        return Dataset(name, times, tuple(series), spec.every, source=mark("Synthetic data"))

    def likelihood(self, estimator: Estimator) -> str:
        if estimator.likelihood:
            return estimator.likelihood
        if self.is_drawn and set(self.spec.observed) == set(self.spec.model.compartment_names):
            return "one-step"
        is_random = self.spec.process not in ("ode", "step-draw") and estimator.method != "ls"
        return "kalman" if is_random or METHODS[estimator.method].is_filter else "trajectory"

    def fit_spec(self, estimator: Estimator, data: Dataset, replicate: int) -> FitSpec:
        spec, model, kind = self.spec, self.spec.model, self.likelihood(estimator)
        noise = estimator.noise or METHODS[estimator.method].noise or self.cell.noise
        unknown = {*spec.estimated, model.susceptible}
        fixed = {name: value for name, value in self.values.items() if name not in unknown}
        if model.susceptible in spec.estimated:
            del fixed[POPULATION]
        knows = estimator.knows_spread and noise == self.cell.noise and estimator.method != "ls"
        if (spread := FAMILIES[noise].parameter) and knows and spread not in estimator.priors:
            fixed[spread] = self.spread
        priors = estimator.priors
        if estimator.method == "mcmc" or (
            METHODS[estimator.method].is_filter and kind == "one-step"
        ):
            rates = (p.name for p in model.parameters if p.unit == "rate")
            priors = {name: RATE_PRIOR for name in rates if name in spec.estimated} | priors
        has_spread = {spread, *FAMILIES[noise].dispersion_names(model, spec.observed)}
        return FitSpec(
            model,
            data,
            estimator.method,
            noise,
            fixed,
            spec.estimated,
            start=0.0,
            solver=self.solver.method,
            step=self.solver.step if self.is_drawn else None,
            starts=1 if kind == "one-step" else _STARTS,
            seed=(self.seed << 20) + replicate,
            likelihood=kind,
            priors={n: p for n, p in priors.items() if n in spec.estimated or n in has_spread},
            draws=estimator.draws,
            lean=True,
        )

    def replicate_spec(self, estimator: Estimator, replicate: int) -> FitSpec:
        """The fit behind one record, with the truth for its report to show."""
        if not 0 <= replicate < self.spec.replicates:
            raise InputError(
                "bad_replicate", "The replicates are 1 to {count}.", count=self.spec.replicates
            )
        truth = truth_of(self.spec.model, self.cell.noise, self.values | self.dispersions)
        return self.fit_spec(estimator, replace(self.data(replicate), truth=truth), replicate)

    def _record(self, plan: Plan, found: Estimation, seconds: float) -> Floats:
        named = intervals.parameter_estimates(plan, found, diagnoses=False)
        estimates = [named[name] for name in self.spec.estimated]
        point = plan.space.point({name: e.value or 0.0 for name, e in named.items()})
        errors = (self.path(plan.space.at(point)) - self.true_path)[1:, : len(self.prepared.state)]
        is_lost = any(warning.code == "filter_unstable" for warning in found.warnings)
        record = [
            fields.CONVERGED if found.curvature.converged and not is_lost else fields.UNCONVERGED,
            seconds,
            found.least_ess,
            *(getattr(e, part) for part in ("value", "lower", "upper") for e in estimates),
            *(errors**2).mean(axis=0),
        ]
        return np.array(record, dtype=np.float64)

    def run(self, replicate: int, progress: Progress) -> tuple[Floats, dict[int, Message]]:
        """A record for each estimator, and the reason for each that failed."""
        records = np.full((len(self.spec.estimators), self.spec.record_size), np.nan)
        reasons, maxima, data = {}, _Maxima(), None
        for i, estimator in enumerate(self.spec.estimators):
            try:
                data = data or self.data(replicate)
                fitted = _fit(self.fit_spec(estimator, data, replicate), maxima, progress)
                records[i] = self._record(*fitted)
            except EpiGUIError as error:
                records[i, fields.STATUS], reasons[i] = fields.FAILED, error.message
            except np.linalg.LinAlgError:
                reason = message("singular", "The fit met a matrix that has no inverse.")
                records[i, fields.STATUS], reasons[i] = fields.FAILED, reason
        return records, reasons


def _fit(spec: FitSpec, maxima: _Maxima, progress: Progress) -> tuple[Plan, Estimation, float]:
    """Estimators that start from one maximum share it, and each is charged for its time."""
    started, shared = time.perf_counter(), 0.0
    plan = replace(make_plan(spec), has_curves=False)
    estimator = import_module(f"epigui.core.estimators.{METHODS[spec.method].module}")
    if spec.method == "ls" or plan.likelihood == "particle":
        likelihood = likelihood_of(plan)
        found = estimator.estimate(likelihood, plan, progress)
    else:
        scores_as_normal = spec.method == "ekf-plain" and plan.likelihood == "kalman"
        key = plan.likelihood, plan.noise, plan.space.quantities, scores_as_normal
        if key in maxima:
            likelihood, found, shared = maxima[key]
        else:
            likelihood = likelihood_of(plan)
            found = maximum_likelihood.estimate(likelihood, plan, progress)
            maxima[key] = likelihood, found, time.perf_counter() - started
        if spec.method != "mle":
            found = estimator.estimate(likelihood, plan, progress, found)
    if not np.isfinite(found.loglik):
        explain_failure(likelihood, plan, found.point)
    return plan, found, time.perf_counter() - started + shared
