"""Rank-normalised R-hat and effective sample sizes. Arrays are (chain, draw).

Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16:667-718.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from epigui.core.base.arrays import Floats


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


@lru_cache(maxsize=2)
def _scores_of_ranks(count: int) -> Floats:
    """Of the ranks 1, 1.5, 2, …, since ties share one."""
    return np.asarray(ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4)))


def _normal_scores(draws: Floats) -> Floats:
    _, which, ties = np.unique(draws, return_inverse=True, return_counts=True)
    return _scores_of_ranks(draws.size)[2 * np.cumsum(ties) - ties - 1][which].reshape(draws.shape)


def _plain_rhat(draws: Floats) -> float:
    count, within = draws.shape[1], draws.var(axis=1, ddof=1).mean()
    return (
        float(np.sqrt((count - 1) / count + draws.mean(axis=1).var(ddof=1) / within))
        if within
        else np.inf
    )


def split_rhat(draws: Floats) -> float:
    return _plain_rhat(_split(draws))


def rhat(draws: Floats) -> float:
    halves = _split(draws)
    folded = np.abs(halves - np.median(halves))
    return max(_plain_rhat(_normal_scores(halves)), _plain_rhat(_normal_scores(folded)))


def _plain_ess(draws: Floats) -> float:
    """Sums autocorrelations in pairs while these stay positive, never letting them rise."""
    count = draws.shape[1]
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * count)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[:, :count].mean(axis=0) / count
    total = covariances[0] + draws.mean(axis=1).var(ddof=1)
    if not total:
        return 0.0
    correlations = 1 - (covariances[0] * count / (count - 1) - covariances) / total
    correlations[0] = 1.0
    pairs = correlations[: (count - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int((pairs <= 0).argmax()) if (pairs <= 0).any() else len(pairs) - 1
    time = -1 + 2 * np.minimum.accumulate(pairs[:stop]).sum() + max(correlations[2 * stop], 0.0)
    return float(draws.size / max(time, 1 / np.log10(draws.size)))


def bulk_ess(draws: Floats) -> float:
    return _plain_ess(_normal_scores(_split(draws)))


def tail_ess(draws: Floats) -> float:
    return min(_plain_ess(_split(1.0 * (draws <= q))) for q in np.quantile(draws, [0.05, 0.95]))
