"""Do 95% intervals cover the truth, and is the sampler calibrated?"""

from unittest.mock import patch

import numpy as np
from scipy import stats

from epigui import fit
from epigui.core.estimators.priors import Prior
from tests.benchmarks.measuring import Measured
from tests.support import outbreak

OUTBREAKS = 400
PRIORS = {"beta": "lognormal(-0.7, 0.2)", "gamma": "lognormal(-1.9, 0.2)"}


def coverage():
    rng, covered = np.random.default_rng(1), {"mle": [], "mcmc": [], "ekf": []}
    for seed in range(OUTBREAKS):
        gamma, r0 = rng.uniform(0.1, 0.25), rng.uniform(2, 4)
        truth = {"beta": r0 * gamma, "gamma": gamma, "R0": r0}
        data = outbreak(["cases"], "negbin", seed, beta=r0 * gamma, gamma=gamma)
        for method, found in covered.items():
            result = fit(data, method=method, fixed={"I": 20})
            estimates = result.estimates | result.derived
            found.append(
                [
                    (estimates[n].lower or np.inf) <= v <= estimates[n].upper
                    for n, v in truth.items()
                ]
            )
    for method, found in covered.items():
        limits = () if method == "ekf" else (92, 98)
        for name, share in zip(("β", "γ", "R₀"), np.mean(found, axis=0), strict=True):
            yield Measured(
                f"{method}, {name}: covered in {OUTBREAKS} outbreaks", 100 * share, "%", *limits
            )


def calibration():
    """The smaller p-value that the truth's rank among the draws is uniform (Talts et al. 2018)."""
    rng, ranks = np.random.default_rng(2), []
    for seed in range(OUTBREAKS):
        truth = np.exp(rng.normal([-0.7, -1.9], 0.2))
        data = outbreak(["I"], "negbin", seed, [2, 4, 6, 8], beta=truth[0], gamma=truth[1])
        result = fit(
            data,
            method="mcmc",
            fixed={"I": 20, "k": 30},
            priors=PRIORS,
            chains=1,
            draws=990,
            seed=seed,
        )
        ranks.append((result.posterior.chains[0, ::10] < truth).sum(axis=0))
    return min(
        stats.chisquare(np.bincount(r // 10, minlength=10)).pvalue for r in np.transpose(ranks)
    )


def measure():
    yield from coverage()
    yield Measured("Calibration of the sampler: p", calibration(), least=0.005)
    twice = property(lambda prior: (1, prior.arguments[0], prior.arguments[1] / 2**0.5, 1))
    with patch.object(Prior, "row", twice):
        yield Measured("  of one that counts its prior twice: p", calibration(), most=0.005)
