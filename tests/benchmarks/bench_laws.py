"""How often the goodness-of-fit tests reject the true law at the 5% level."""

import numpy as np

from epigui.core.description.distributions import fit_distributions
from tests.benchmarks.measuring import Measured
from tests.support import LAW_SAMPLERS

SAMPLES, SIZE = 400, 150


def measure():
    rng = np.random.default_rng(1)
    for law, sample in LAW_SAMPLERS.items():
        fits = (
            f for _ in range(SAMPLES) for f in fit_distributions(sample(rng, SIZE).astype(float))
        )
        rejected = np.mean([fit.test.p < 0.05 for fit in fits if fit.law == law])
        yield Measured(f"{law}, {SAMPLES} samples of {SIZE}", 100 * rejected, "%", 2, 8.5)
