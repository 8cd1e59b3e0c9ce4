"""Fitting on the particle likelihood: how many particles, and its maximum through the noise."""

import numpy as np
from scipy.special import logsumexp

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, NumericalError, message, phrase
from epigui.core.base.progress import Part, Progress
from epigui.core.estimators import multistart
from epigui.core.estimators.building import skeleton_of
from epigui.core.estimators.compatibility import MAX_PARTICLES
from epigui.core.estimators.curvature import Curvature
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.likelihoods.kalman import KalmanLikelihood
from epigui.core.likelihoods.particle import ParticleLikelihood
from epigui.core.models.reproduction import NextGeneration

_REPEATS = 12
_WORK_LIMIT = 3e7  # Particles times rows, in one pass of the automatic choice.


def approximate(likelihood: ParticleLikelihood, plan: Plan, progress: Progress) -> Estimation:
    """The Kalman likelihood's best, as the place to start."""
    return multistart.maximise(KalmanLikelihood(likelihood.inputs), plan, Part(progress, 0, 0.05))


def choose_particles(
    likelihood: ParticleLikelihood, plan: Plan, point: Floats, target: float, progress: Progress
) -> None:
    """As many as give the log-likelihood at this point a standard deviation of `target`."""
    values = plan.space.at(point)
    simple, skeleton = skeleton_of(plan)
    states = skeleton.full_states(
        simple.space.point(values), likelihood.readings.times + plan.start
    )
    fastest = max(NextGeneration(plan.spec.model, values).fastest_rate(), 1e-9)
    events = float(np.abs(np.diff(states, axis=0)).sum())
    count, most = plan.spec.particles or 250, min(MAX_PARTICLES, int(_WORK_LIMIT / len(states)))
    while True:
        likelihood.configure(count, events, fastest)
        most = most if likelihood.is_exact else min(most, 20_000)
        logliks, ends = likelihood.estimates(
            np.tile(point, (_REPEATS, 1)), plan.spec.seed, progress
        )
        failed = ~np.isfinite(logliks)
        sd = np.inf if failed.any() else float(logliks.std(ddof=1))
        if plan.spec.particles or sd <= 1.15 * target or count >= most:
            break
        count = min(int(count * np.clip((sd / target) ** 2, 1.5, 6)), most)
    if failed.sum() > _REPEATS / 2:
        raise NumericalError(
            "filter_collapsed",
            "None of {count} particles could give the counts of {time}: the model makes them all "
            "but impossible. Check that row, allow noise in the counts, or use the Kalman "
            "likelihood.",
            count=float(count),
            time=plan.spec.data.time_text(float(np.sort(ends[failed])[failed.sum() // 2])),
        )


def evaluate(
    likelihood: ParticleLikelihood, plan: Plan, point: Floats, progress: Progress
) -> tuple[float, float]:
    """The log of the mean of several filters' likelihoods, and its Monte Carlo error."""
    logliks, _ = likelihood.estimates(
        np.tile(point, (2 * _REPEATS, 1)), plan.spec.seed + 1, progress
    )
    mean = float(
        logsumexp(np.nan_to_num(logliks, nan=-np.inf, neginf=-np.inf)) - np.log(len(logliks))
    )
    ratios = np.nan_to_num(np.exp(logliks - mean))
    return mean, float(ratios.std(ddof=1) / len(ratios) ** 0.5)


def filter_notes(
    likelihood: ParticleLikelihood, error: float
) -> tuple[tuple[Message, ...], tuple[Message, ...]]:
    """Notes and warnings."""
    note = message(
        "particles",
        "The filter used {count} particles, moved by {method}. Curves and residuals are the "
        "Kalman filter's at these values.",
        count=float(likelihood.particles),
        method=phrase("exact events") if likelihood.is_exact else phrase("tau-leaping"),
    )
    warning = message(
        "noisy_likelihood",
        "The particle filter's estimates scatter widely, so the fit is unreliable. Use more "
        "particles, allow more noise in the counts, or use the Kalman likelihood.",
    )
    return (note,), ((warning,) if error > 0.5 else ())


def _quadratic(offsets: Floats, logliks: Floats) -> tuple[Floats, Floats]:
    """The slope at zero and the curvature of a quadratic through noisy values."""
    size = offsets.shape[1]
    rows, columns = np.triu_indices(size)
    design = np.column_stack(
        [np.ones(len(offsets)), offsets, offsets[:, rows] * offsets[:, columns]]
    )
    fitted = np.linalg.lstsq(design, logliks)[0]
    half = np.zeros((size, size))
    half[rows, columns] = fitted[1 + size :]
    return fitted[1 : 1 + size], -(half + half.T)


def maximise(likelihood: ParticleLikelihood, plan: Plan, progress: Progress) -> Estimation:
    """Fits a quadratic to filters run around the current point, and moves to its top."""
    space, start = plan.space, approximate(likelihood, plan, progress)
    point, rng = start.point, np.random.default_rng(plan.spec.seed)
    choose_particles(likelihood, plan, point, 0.6 if space.free else 0.4, Part(progress, 0.05, 0.1))
    axes, sds, _ = np.linalg.svd(start.curvature.root)
    sure = sds < 1
    root, converged = axes * sds, not sure.any()
    size, rounds = int(sure.sum()), 4
    for turn in range(rounds if size else 0):
        offsets = rng.standard_normal((40 * (size + 1), size))
        offsets *= 2 / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1.2)
        points = np.clip(point + offsets @ root[:, sure].T, space.lower, space.upper)
        stage = Part(progress, 0.1 + 0.8 * turn / rounds, 0.1 + 0.8 * (turn + 1) / rounds)
        points, offsets = (
            np.vstack([points, np.tile(point, (8 * size, 1))]),
            np.vstack([offsets, np.zeros((8 * size, size))]),
        )
        logliks, _ = likelihood.estimates(points, plan.spec.seed + 2 + turn, stage)
        finite = np.isfinite(logliks)
        if finite.mean() < 0.5:
            break
        slope, information = _quadratic(offsets[finite], logliks[finite])
        strengths, directions = np.linalg.eigh(information)
        scaled = directions / np.sqrt(np.maximum(strengths, 0.2))
        move = scaled.T @ slope
        root[:, sure] = root[:, sure] @ scaled
        point = np.clip(
            point + root[:, sure] @ move * min(1, 2 / np.linalg.norm(move)),
            space.lower,
            space.upper,
        )
        if converged := bool(turn and np.linalg.norm(move) < 0.4 and strengths.min() > 0.2):
            break
    loglik, error = evaluate(likelihood, plan, point, Part(progress, 0.9, 1))
    notes, warnings = filter_notes(likelihood, error)
    curvature = Curvature(root, start.curvature.at_bound, converged, True)
    return Estimation(point, loglik, curvature, (), loglik_se=error, notes=notes, warnings=warnings)
