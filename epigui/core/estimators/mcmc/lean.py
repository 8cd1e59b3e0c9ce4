"""One short chain whose proposal comes from the curvature at the mode, for many small fits.

It moves in square roots: a rate that the data cannot tell from zero has a long tail in its
logarithm, which no normal proposal follows.
"""

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import NumericalError, message
from epigui.core.base.progress import Progress
from epigui.core.estimators.curvature import Curvature
from epigui.core.estimators.default_priors import prior_belief, priors_of
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.mcmc import diagnostics, kernel
from epigui.core.estimators.mcmc.chains import Chains, target_of
from epigui.core.estimators.mcmc.transport import Transport, learn, straight
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Posterior
from epigui.core.likelihoods.problem import Problem

DRAWS = 600
MOST_RHAT, LEAST_ESS = 1.05, 100
_WARM_UP = 20
_THINNINGS = (1, 1, 2, 4, 8)  # A round that mixed poorly tunes the next.


def _laplace(plan: Plan, best: Estimation) -> Transport:
    """The normal approximation from the likelihood's curvature and the priors' moments."""
    means, sds = prior_belief(plan)
    inverse = np.linalg.pinv(best.curvature.root)
    information = inverse.T @ inverse
    strengths, axes = np.linalg.eigh(information + np.diag(sds**-2))
    centre = axes @ (axes.T @ (information @ best.point + means / sds**2) / strengths)
    roots = np.exp(np.clip(centre, plan.space.lower, plan.space.upper) / 2)
    return straight(roots, roots[:, None] / 2 * axes / np.sqrt(strengths))


def _quality(drawn: Floats) -> tuple[float, float]:
    """The worst split R-hat and bulk ESS."""
    columns = np.moveaxis(drawn[..., :-1], 2, 0)
    return max(map(diagnostics.split_rhat, columns)), min(map(diagnostics.bulk_ess, columns))


def sample(problem: Problem, plan: Plan, best: Estimation, progress: Progress) -> Estimation:
    space, priors, draws = plan.space, priors_of(plan), plan.spec.draws or DRAWS
    lower, upper = np.exp(space.lower / 2), np.exp(space.upper / 2)
    target = target_of(space, priors)._replace(lower=lower, upper=upper, in_roots=True)
    chains = Chains(problem, target, _laplace(plan, best), 1, plan.spec.seed)
    if not chains.disperse(np.random.default_rng(plan.spec.seed), 0.5):
        raise NumericalError("no_start", "The chain could not start: widen the priors.")
    chains.tuning[:, kernel.SHARE] = 0.95
    for turn, thinning in enumerate(_THINNINGS, start=1):
        drawn = chains.run(_WARM_UP + draws, thinning, False, None, lambda _: progress.update(0.5))
        drawn = drawn[:, _WARM_UP:]
        rhat, ess = _quality(drawn)
        if (rhat <= MOST_RHAT and ess >= LEAST_ESS) or turn == len(_THINNINGS):
            break
        chains.transport = learn(drawn[..., :-1], chains.transport, turn > 3)
        accepted = chains.rate(kernel.INDEPENDENT_ACCEPTED, kernel.INDEPENDENT)
        chains.tuning[:, kernel.SHARE] = np.clip(2 * accepted, 0.5, 0.9)
    points = 2 * np.log(drawn[0, :, :-1])
    log_posteriors = drawn[..., -1] + points.sum(axis=1) / 2
    converged = rhat <= MOST_RHAT and ess >= LEAST_ESS and chains.rate(kernel.UNSOLVED) <= 0.02
    warning = message(
        "not_converged",
        "The chain has not converged (R-hat up to {rhat}, effective draws down to {ess}), so "
        "these numbers are not reliable.",
        rhat=f"{rhat:.3f}",
        ess=f"{ess:.0f}",
    )
    acceptance, names = chains.rate(kernel.ACCEPTED), tuple(space.free_names)
    posterior = Posterior(
        names,
        np.exp(points[None]),
        log_posteriors,
        acceptance,
        thinning,
        priors,
        (),
        chains.tuning,
        "",
    )
    curvature = Curvature.of_draws(points, converged)
    return Estimation(
        points[log_posteriors.argmax()],
        0.0,
        curvature,
        (),
        posterior=posterior,
        samples=points,
        least_ess=ess,
        warnings=((warning,) if not converged else ()),
    )
