"""Run a guided fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.messages import Message, message
from epigui.core.base.progress import Part, Progress
from epigui.core.base.threads import single_threaded
from epigui.core.estimators.guided import checks, curves, estimates
from epigui.core.estimators.guided.cholesky import solved
from epigui.core.estimators.guided.density import Density
from epigui.core.estimators.guided.draws import (
    APPROXIMATE_DRAWS,
    Draws,
    approximate_draws,
    sampled_draws,
)
from epigui.core.estimators.guided.implied import implied_by
from epigui.core.estimators.guided.laplace import Approximation
from epigui.core.estimators.guided.plan import GuidedPlan, make_guided_plan
from epigui.core.estimators.guided.priors import in_days
from epigui.core.estimators.guided.sampler import sample
from epigui.core.estimators.guided.solving import solve
from epigui.core.estimators.mcmc import diagnostics
from epigui.core.estimators.memory import Memory
from epigui.core.estimators.spec import FitResult, FitSpec, GuidedAnswer, Sampling
from epigui.core.models.model import POPULATION
from epigui.core.models.transmission import transmission_parameters

USUAL_DRAWS = 1000
_WORST_RHAT, _GOOD_RHAT, _ENOUGH_ESS = 1.1, 1.02, 200
_MOST_DIVERGENT = 0.15


@dataclass(frozen=True, eq=False)
class Inferred:
    density: Density
    approximation: Approximation
    draws: Draws
    sampling: Sampling | None


# A result keeps no draws, and a forecast from it would otherwise have to fit again.
_approximations = Memory[Inferred](fits=2, each=1)


def _sampling(
    spec: FitSpec, quick: Draws, full: Draws, first_day: int, divergences: int
) -> Sampling:
    """Judged on R, a week apart, and on whatever else is reported."""
    is_varied = np.ptp(full.logs, axis=1) > 0
    outer = full.logs[is_varied][:12]
    watched = np.vstack([full.log_r[first_day::7], full.log_r[-1], outer])
    chains = watched.reshape(len(watched), spec.chains, -1)
    quick_width, full_width = (
        np.ptp(np.exp(np.quantile(one.log_r[first_day:], [0.025, 0.975], axis=1)), axis=0)
        for one in (quick, full)
    )
    return Sampling(
        spec.chains,
        chains.shape[2],
        min(max(map(diagnostics.rhat, chains)), 1e6),
        min(map(diagnostics.bulk_ess, chains)),
        divergences,
        float(np.median(quick_width / full_width)),
    )


def infer(plan: GuidedPlan, progress: Progress, quick_draws: int = APPROXIMATE_DRAWS) -> Inferred:
    spec, rng = plan.spec, np.random.default_rng(plan.spec.seed)
    share = 0.02 if spec.method == "mcmc" else 0.9
    # A trial step may leave the model without a solution. It is then refused, by its density.
    with np.errstate(all="ignore"):
        density, found = solve(plan, Part(progress, 0, share))
        draws = approximate_draws(density, found, rng, quick_draws)
        if spec.method != "mcmc":
            return Inferred(density, found, draws, None)
        count = spec.draws or USUAL_DRAWS
        chains = sample(density, found, spec.chains, count, spec.seed, Part(progress, share, 0.97))
        full = sampled_draws(density, found.walk, chains, rng)
    sampling = _sampling(spec, draws, full, found.walk.first_day, chains.divergences)
    return Inferred(density, found, full, sampling)


def approximated(spec: FitSpec, progress: Progress) -> Inferred:
    """Without the sampler, whatever the method."""
    plan = make_guided_plan(spec)
    return infer(replace(plan, spec=replace(plan.spec, method="mle")), progress)


def approximation_of(result: FitResult, progress: Progress) -> Inferred:
    """The same whether it is remembered, or made again for a result that was saved."""
    return _approximations.get(result, (), lambda: approximated(result.spec, progress))


def _convergence(inferred: Inferred) -> Iterator[Message]:
    if sampled := inferred.sampling:
        share = sampled.divergences / (sampled.chains * sampled.draws)
        is_good = sampled.worst_rhat <= _GOOD_RHAT and sampled.least_ess >= _ENOUGH_ESS
        if not is_good or share > _MOST_DIVERGENT:
            yield message(
                "few_draws" if sampled.worst_rhat <= _WORST_RHAT else "not_converged",
                "The sampler has not settled (R-hat up to {rhat}, effective sample size down to "
                "{ess}, {share} of moves diverged). Draw more. If many moves diverge that will not "
                "help, and the approximation is all there is.",
                rhat=f"{sampled.worst_rhat:.3f}",
                ess=f"{sampled.least_ess:.0f}",
                share=f"{share:.0%}",
            )
    elif not inferred.approximation.converged:
        yield message(
            "not_converged",
            "The search did not settle, so these numbers are not reliable. Sampling may still "
            "succeed; or fit fewer series, or a shorter period.",
        )


def _effective_parameters(found: Approximation) -> float:
    """The trace of the hat matrix."""
    root = found.components[0].root
    return float(np.trace(solved(root, found.linearised.data_information)))


def foresee(spec: FitSpec) -> tuple[list[Message], list[Message]]:
    """The notes and the warnings that are known before any work."""
    plan = make_guided_plan(replace(spec, method="mle", noise=None))
    return [*plan.notes, *checks.notes_on(plan)], [*plan.warnings, *checks.check_data(plan)]


@single_threaded()
def fit(spec: FitSpec, progress: Progress) -> FitResult:
    plan = make_guided_plan(spec)
    data_warnings = (*plan.warnings, *checks.check_data(plan))
    inferred = infer(plan, progress)
    density, found, draws = inferred.density, inferred.approximation, inferred.draws
    forward, at, walk, grid = density.forward, found.linearised.at, found.walk, plan.grid
    week = estimates.take_off(plan, draws)
    compared = estimates.prior_comparison(plan, draws)
    estimated, assumed = estimates.quantities(forward, draws, week, compared)
    r0 = estimates.r_at_start(forward, draws, week)
    derived = estimates.derived(forward, at, draws, r0)
    implied = implied_by(forward, at, draws)
    residuals = curves.residuals(density, at)
    path = curves.r_path(plan, walk, draws, np.random.default_rng([spec.seed, 1]))
    unsettled = tuple(_convergence(inferred))
    last_counted = np.ceil(grid.days(plan.series[0].times[-1:]))[0]
    days = np.array([walk.first_day + 1, week.start + 1, last_counted - round(plan.lag)])
    first, take_off, last = grid.times(days).tolist()
    warnings = (
        *data_warnings,
        *unsettled,
        *checks.check_r0(derived["R0"]),
        *checks.check_take_off(plan, r0),
        *checks.check_knowledge(plan, compared, implied | estimated | assumed),
        *checks.check_path(plan, path, first, derived["R0"]),
        *checks.check_change(found),
        *checks.check_residuals(plan, residuals, density.dispersions(at.logs)),
    )
    rates = estimates.effective_rates(forward, draws, week)
    values = {name: e.value for name, e in (estimated | assumed).items() if e.value is not None}
    # A rate that is held for transmission but is no factor of it has no value to report.
    unscaled = (plan.structure.held & transmission_parameters(spec.model)) - {
        *plan.structure.scaled
    }
    for one in (one for one in spec.model.parameters if one.name not in unscaled):
        values[one.name] = float(np.median(rates[one.name])) / in_days(spec, one.unit)
    answer = GuidedAnswer(
        implied,
        assumed,
        plan.used,
        curves.infections(plan, walk, draws),
        curves.crossings(path, first),
        {
            rows.role: tuple(expected.weekdays.tolist())
            for rows, counting, expected in zip(plan.series, plan.countings, at.series, strict=True)
            if counting.weekdays
        },
        first,
        take_off,
        last,
        float(np.mean(draws.walks == 0)) if walk.is_smooth else None,
        float(np.mean(draws.log_r[-1] > 0)),
        _effective_parameters(found),
        plan.unknowns.size,
        int(np.diff(plan.edges).max()),
        inferred.sampling,
    )
    result = FitResult(
        spec=spec,
        noise=plan.noise,
        start=float(grid.times(np.array(grid.lead))),
        values=values | ({POPULATION: plan.population} if plan.population else {}),
        estimates=estimated,
        derived=derived,
        loglik=density.log_likelihood(at),
        aic=None,
        bic=None,
        sse=sum(r.rmse**2 * len(r.times) for r in residuals),
        observations=sum(len(r.times) for r in residuals),
        converged=not any(warning.code == "not_converged" for warning in unsettled),
        starts_tried=0,
        starts_agreeing=0,
        curves=curves.series_curves(density, draws),
        residuals=residuals,
        times=grid.times(np.arange(grid.count + 1)),
        states=at.solution.states @ forward.compartments.T,
        draws={},
        notes=(*plan.notes, *checks.notes_on(plan), *checks.notes_on_drift(forward, at)),
        warnings=warnings,
        changes={name: times for name, times in spec.changes.items() if times},
        paths=(path,),
        guided=answer,
    )
    if inferred.sampling is None:
        _approximations.get(result, (), lambda: inferred)
    return result
