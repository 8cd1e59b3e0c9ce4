"""Five distributions fitted to counts, on one discretisation so that their likelihoods compare.

A continuous distribution gives the count y the probability of y ± 1/2. The test is Pearson's
chi-square on classes, with the parameters estimated again from those classes, which is what makes
its degrees of freedom right.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from epigui.core.base.arrays import Floats
from epigui.core.description.spec import DistributionFit, HypothesisTest
from epigui.core.likelihoods.families import FAMILIES

_LEAST_IN_CLASS = 5
_MOST_CLASSES = 12
Tails = tuple[Floats, Floats]


@dataclass(frozen=True)
class Distribution:
    names: tuple[str, ...]
    start: Callable[[float, float], tuple[float, ...]]  # From the mean and the variance.
    tails: Callable[..., Tails]  # The probability of being below and above a half-integer.
    log_density: Callable[..., Floats]
    is_discrete: bool = False
    lowest: float = 0.5  # The lowest edge with any chance below it.


def _normal_tails(x: Floats, mean: float, sd: float) -> Tails:
    return special.ndtr((x - mean) / sd), special.ndtr((mean - x) / sd)


def _gamma_tails(x: Floats, mean: float, shape: float) -> Tails:
    return special.gammainc(shape, x * shape / mean), special.gammaincc(shape, x * shape / mean)


def _negbin_tails(x: Floats, mean: float, k: float) -> Tails:
    return special.betainc(k, x + 0.5, k / (k + mean)), special.betainc(
        x + 0.5, k, mean / (k + mean)
    )


DISTRIBUTIONS = {
    "poisson": Distribution(
        ("mean",),
        lambda mean, _: (mean,),
        lambda x, mean: (special.gammaincc(x + 0.5, mean), special.gammainc(x + 0.5, mean)),
        lambda y, mean: FAMILIES["poisson"].log_density(y, mean, None),
        is_discrete=True,
    ),
    "negbin": Distribution(
        ("mean", "k"),
        lambda mean, variance: (mean, mean**2 / max(variance - mean, 0.01 * mean)),
        _negbin_tails,
        FAMILIES["negbin"].log_density,
        is_discrete=True,
    ),
    "gamma": Distribution(
        ("mean", "shape"),
        lambda mean, variance: (mean, mean**2 / variance),
        _gamma_tails,
        FAMILIES["gamma"].log_density,
    ),
    "normal": Distribution(
        ("mean", "sd"),
        lambda mean, variance: (mean, variance**0.5),
        _normal_tails,
        FAMILIES["normal"].log_density,
        lowest=-1e18,
    ),
}


def _between(distribution: Distribution, low: Floats, high: Floats, parameters: Floats) -> Floats:
    """The probability of each class, from whichever tail keeps its digits."""
    (below_low, above_low), (below_high, above_high) = (
        distribution.tails(np.clip(x, distribution.lowest, 1e18), *parameters) for x in (low, high)
    )
    is_open = low < distribution.lowest
    below_low, above_low = np.where(is_open, 0.0, below_low), np.where(is_open, 1.0, above_low)
    return np.where(below_high < 0.5, below_high - below_low, above_low - above_high)


def _log_probabilities(distribution: Distribution, y: Floats, parameters: Floats) -> Floats:
    density = distribution.log_density(y, *parameters)
    if distribution.is_discrete:
        return density
    probabilities = _between(distribution, y - 0.5, y + 0.5, parameters)
    return np.where(probabilities > 1e-290, np.log(np.maximum(probabilities, 1e-290)), density)


def _maximise(
    distribution: Distribution, loglik: Callable[[Floats], float], start: Floats
) -> Floats:
    """Searches over factors of the start; a normal mean may be negative, so it is shifted."""

    def parameters(move: Floats) -> Floats:
        moved = start * np.exp(move)
        if distribution is DISTRIBUTIONS["normal"]:
            moved[0] = start[0] + move[0] * start[1]
        return moved

    size = len(start)
    found = optimize.minimize(
        lambda move: -loglik(parameters(move)),
        np.zeros(size),
        method="Nelder-Mead",
        bounds=[(-15, 15)] * size,
        options={"initial_simplex": 0.1 * np.eye(size + 1, size, -1), "xatol": 1e-5, "fatol": 1e-6},
    )
    return parameters(found.x)


def _classes(y: Floats, below: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """The edges of classes that are about equally likely, and how many counts each holds.

    Edges at the data's own quantiles would make the test reject too often.
    """
    wanted = min(max(len(y) // 10, 4), _MOST_CLASSES)
    levels = np.arange(1, wanted) / wanted
    low, high = np.full(wanted - 1, -1.0), np.full(wanted - 1, 10 * y.max() + 10)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        is_enough = below(middle + 0.5) >= levels
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    edges, reached = [-np.inf], 0.0
    for edge, probability in zip(high + 0.5, below(high + 0.5), strict=True):
        if len(y) * min(probability - reached, 1 - probability) >= _LEAST_IN_CLASS:
            edges, reached = [*edges, edge], probability
    bounds = np.append(edges, np.inf)
    return bounds, np.diff(np.searchsorted(np.sort(y), bounds)).astype(np.float64)


def _pearson(observed: Floats, probabilities: Floats, estimated: int) -> HypothesisTest | None:
    df = len(observed) - 1 - estimated
    if df < 1:
        return None
    expected = np.maximum(observed.sum() * probabilities, 1e-290)
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return HypothesisTest(statistic, float(special.chdtrc(df, statistic)), float(df))


def _fit(name: str, y: Floats) -> DistributionFit:
    distribution = DISTRIBUTIONS[name]
    values, repeats = np.unique(y, return_counts=True)
    start = np.array(distribution.start(float(y.mean()), float(y.var())))
    best = _maximise(
        distribution, lambda p: float(repeats @ _log_probabilities(distribution, values, p)), start
    )
    loglik = float(repeats @ _log_probabilities(distribution, values, best))
    edges, observed = _classes(y, lambda x: distribution.tails(x, *best)[0])

    def probabilities(parameters: Floats) -> Floats:
        return np.maximum(_between(distribution, edges[:-1], edges[1:], parameters), 1e-290)

    grouped = _maximise(distribution, lambda p: float(observed @ np.log(probabilities(p))), best)
    test = _pearson(observed, probabilities(grouped), len(best))
    return DistributionFit(
        name,
        dict(zip(distribution.names, best.tolist(), strict=True)),
        loglik,
        2 * len(best) - 2 * loglik,
        test,
    )


def _uniform(y: Floats) -> DistributionFit:
    """Its ends are estimated so precisely that they cost the test no degree of freedom."""
    low, high = float(y.min()), float(y.max())
    loglik = -len(y) * float(np.log(high - low + 1))

    def below(x: Floats) -> Floats:
        return np.asarray(np.clip((x - low + 0.5) / (high - low + 1), 0, 1))

    edges, observed = _classes(y, below)
    probabilities = np.diff(below(edges))
    return DistributionFit(
        "uniform",
        {"min": low, "max": high},
        loglik,
        4 - 2 * loglik,
        _pearson(observed, probabilities, 0),
    )


def fit_distributions(y: Floats) -> tuple[DistributionFit, ...]:
    """Ranked by AIC. `y` holds whole numbers from 0 up."""
    if len(y) < 5 or not np.ptp(y):
        return ()
    return tuple(
        sorted([*(_fit(name, y) for name in DISTRIBUTIONS), _uniform(y)], key=lambda fit: fit.aic)
    )
