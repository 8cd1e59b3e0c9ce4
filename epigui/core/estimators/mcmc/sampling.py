"""The Bayesian estimator: tune the chains, draw, and judge whether they agree."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, NumericalError, listing, message
from epigui.core.base.pools import cores
from epigui.core.base.progress import Part, Progress
from epigui.core.estimators import maximum_likelihood, particle_fit
from epigui.core.estimators.curvature import Curvature
from epigui.core.estimators.default_priors import priors_of
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.mcmc import diagnostics, kernel, lean
from epigui.core.estimators.mcmc.chains import Chains, target_of
from epigui.core.estimators.mcmc.signature import signature_of
from epigui.core.estimators.mcmc.transport import Transport, learn, straight
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Posterior, Preview
from epigui.core.likelihoods.base import Likelihood
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.likelihoods.particle import ParticleLikelihood

DRAWS, PARTICLE_DRAWS = 1000, 600
MOST_RHAT, LEAST_ESS = 1.01, 400
TOLERANCE = 1e-6  # Of the solver: far below what a posterior can tell.
_MOST_THINNING = 40
_WINDOWS = (100, 200, 400, 800, *[1600] * 8)


def first_transport(found: Estimation) -> Transport:
    axes, sds, _ = np.linalg.svd(found.curvature.root)
    return straight(found.point, axes * np.clip(sds, 1e-8, 0.3))


def _draws_per_effective(drawn: Floats) -> float:
    sizes = [diagnostics.bulk_ess(chains) for chains in np.moveaxis(drawn, 2, 0)]
    return float(drawn[..., 0].size / max(min(sizes), 1.0))


class _Sampler:
    def __init__(
        self, chains: Chains, plan: Plan, progress: Progress, pool: ThreadPoolExecutor
    ) -> None:
        self.chains, self.plan, self.progress, self.pool = chains, plan, progress, pool

    def run(self, draws: int, thinning: int, adapts: bool, start: float, end: float) -> Floats:
        def report(drawn: Floats) -> None:
            def preview() -> Preview:
                shown = np.exp(drawn[:, :: drawn.shape[1] // 400 + 1, :-1])
                traces = dict(
                    zip(self.plan.space.free_names, np.moveaxis(shown, 2, 0), strict=True)
                )
                return Preview({}, (), float(drawn[:, -1, -1].mean()), traces)

            self.progress.update(start + (end - start) * drawn.shape[1] / draws, preview)

        return self.chains.run(draws, thinning, adapts, self.pool, report)

    def warm_up(self, is_noisy: bool) -> int:
        """Tunes until the chains mix well or patience ends. Returns the thinning that they need."""
        chains, time = self.chains, 1.0
        windows = (100, 200) if is_noisy else _WINDOWS
        for turn, length in enumerate(windows):
            start = 0.1 + 0.3 * turn / len(windows)
            drawn = self.run(length, 1, not is_noisy, start, start + 0.3 / len(windows))[..., :-1]
            accepted = chains.rate(kernel.INDEPENDENT_ACCEPTED, kernel.INDEPENDENT)
            chains.tuning[:, kernel.SHARE] = np.clip((4 if is_noisy else 2) * accepted, 0.2, 0.9)
            time = _draws_per_effective(drawn)
            if turn >= 2 and time < 3 + turn:
                break
            chains.transport = learn(
                drawn[:, length // 4 :], chains.transport, not is_noisy and turn >= 2
            )
            chains.tuning[:, kernel.STEP] = np.log(2.0 / drawn.shape[2] ** 0.5)
        return (
            1
            if is_noisy
            else int(np.clip(round(time / 2 if time < 6 else time), 1, _MOST_THINNING))
        )


def _restored(posterior: Posterior) -> Transport:
    """JSON forgets the shape of an empty array, so each part is given its own again."""
    size = len(posterior.names)
    shapes = straight(np.zeros(size), np.eye(size))
    return Transport(
        *(np.array(p).reshape(s.shape) for p, s in zip(posterior.transport, shapes, strict=True))
    )


def _chains(likelihood: Likelihood, plan: Plan, progress: Progress) -> Chains:
    spec, earlier = plan.spec, plan.spec.resume
    if earlier is None:
        is_noisy = isinstance(likelihood, ParticleLikelihood)
        smooth = KalmanLikelihood(likelihood.inputs) if is_noisy else likelihood
        quick = replace(plan, spec=replace(spec, starts=min(spec.starts, 3)))
        transport = first_transport(
            maximum_likelihood.estimate(smooth, quick, Part(progress, 0, 0.05))
        )
    elif earlier.signature == signature_of(plan):
        transport = _restored(earlier)
    else:
        raise InputError("cannot_continue", "Those chains belong to another fit.")
    if isinstance(likelihood, ParticleLikelihood):
        centre = np.clip(transport.centre, plan.space.lower, plan.space.upper)
        particle_fit.choose_particles(likelihood, plan, centre, 1.0, Part(progress, 0.05, 0.1))
        problem = likelihood.problem
    else:
        problem = likelihood.for_sampling(TOLERANCE)
    target = target_of(plan.space, priors_of(plan))
    if earlier:
        chains = Chains(
            problem, target, transport, len(earlier.chains), spec.seed, earlier.chains.size
        )
        chains.points, chains.log_posteriors = (
            np.log(earlier.chains[:, -1]),
            earlier.log_posterior[:, -1].copy(),
        )
        chains.tuning[:] = earlier.tuning
        return chains
    chains = Chains(problem, target, transport, spec.chains, spec.seed)
    if not chains.disperse(np.random.default_rng(spec.seed)):
        raise NumericalError(
            "no_start", "No chain could start: the priors allow no values that fit. Widen them."
        )
    return chains


def _judge(plan: Plan, chains: Floats) -> list[Message]:
    columns = np.moveaxis(chains, 2, 0)
    rhats = np.array([diagnostics.rhat(c) for c in columns])
    sizes = np.array([min(diagnostics.bulk_ess(c), diagnostics.tail_ess(c)) for c in columns])
    if not (bad := (rhats > MOST_RHAT) | (sizes < LEAST_ESS)).any():
        return []
    return [
        message(
            "not_converged",
            "The chains have not converged for {names} (R-hat up to {rhat}, effective draws down "
            "to {ess}), so these numbers are not reliable. Continue the run, or narrow the priors.",
            names=listing(
                plan.spec.model.label(plan.space.free_names[i]) for i in np.flatnonzero(bad)
            ),
            rhat=f"{rhats.max():.3f}",
            ess=f"{sizes.min():.0f}",
        )
    ]


def estimate(
    likelihood: Likelihood, plan: Plan, progress: Progress, best: Estimation | None = None
) -> Estimation:
    """`best` is the likelihood's maximum, if that is known already."""
    spec, earlier, names = plan.spec, plan.spec.resume, plan.space.free_names
    if not names:
        raise InputError("nothing_free", "Everything is fixed, so there is nothing to draw.")
    is_noisy = isinstance(likelihood, ParticleLikelihood)
    if spec.lean and not is_noisy:
        best = best or maximum_likelihood.estimate(likelihood, plan, Part(progress, 0, 0.5))
        found = lean.sample(likelihood.for_sampling(TOLERANCE), plan, best, progress)
        return replace(found, loglik=float(likelihood.log_likelihood(found.point)[0]))
    chains = _chains(likelihood, plan, progress)
    with ThreadPoolExecutor(cores(), thread_name_prefix="epigui-chain") as pool:
        sampler = _Sampler(chains, plan, progress, pool)
        thinning = earlier.thinning if earlier else sampler.warm_up(is_noisy)
        draws = spec.draws or (PARTICLE_DRAWS if is_noisy else DRAWS)
        drawn = sampler.run(draws, thinning, False, 0.4, 1.0)
        # Draws that mixed poorly serve as more warm-up.
        while (
            not (earlier or is_noisy)
            and thinning < _MOST_THINNING
            and _draws_per_effective(drawn) > 6
        ):
            chains.transport = learn(drawn[..., :-1], chains.transport, True)
            thinning = min(2 * thinning, _MOST_THINNING)
            drawn = sampler.run(draws, thinning, False, 0.4, 1.0)
    values, log_posteriors = np.exp(drawn[..., :-1]), drawn[..., -1]
    if earlier:
        values, log_posteriors = (
            np.hstack([earlier.chains, values]),
            np.hstack([earlier.log_posterior, log_posteriors]),
        )
    acceptance, transport = chains.rate(kernel.ACCEPTED), tuple(chains.transport)
    posterior = Posterior(
        tuple(names),
        values,
        log_posteriors,
        acceptance,
        thinning,
        priors_of(plan),
        transport,
        chains.tuning,
        signature_of(plan),
    )
    points = np.log(values).reshape(-1, len(names))
    # A mean may lie off a curved ridge; but a noisy likelihood's highest draw is a lucky one.
    point = np.median(points, axis=0) if is_noisy else points[log_posteriors.argmax()]
    warnings = _judge(plan, values)
    found = Estimation(point, 0.0, Curvature.of_draws(points, not warnings), ())
    if chains.rate(kernel.UNSOLVED) > 0.02:
        warnings.append(
            message(
                "unsolved_draws",
                "The model could not be solved for {share} of the proposals, mostly for being too "
                "stiff, so that part of the posterior is missing. Narrow the priors.",
                share=f"{chains.rate(kernel.UNSOLVED):.0%}",
            )
        )
    found = replace(found, posterior=posterior, samples=points, warnings=tuple(warnings))
    if not isinstance(likelihood, ParticleLikelihood):
        return replace(found, loglik=float(likelihood.log_likelihood(point)[0]))
    loglik, error = particle_fit.evaluate(likelihood, plan, point, Part(progress, 1, 1))
    return replace(
        found, loglik=loglik, loglik_se=error, notes=particle_fit.filter_notes(likelihood, error)[0]
    )
