"""What follows from β, γ and μ. Arguments broadcast; NaN stands where there is no value."""

import numpy as np
from scipy.special import lambertw

from epigui.core.base.arrays import Floats


def quotient(top: Floats | float, bottom: Floats) -> Floats:
    """NaN unless the divisor is above zero."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))


def indicators(rates: Floats, efficacy: float, infected_share: float | None) -> dict[str, Floats]:
    beta, gamma, mu = rates
    growth, r0 = beta - gamma - mu, quotient(np.maximum(beta, 0.0), gamma + mu)
    above = np.maximum(r0, 1.0)
    threshold = 1 - 1 / above
    final_size = np.where(r0 <= 1 + 1e-6, 0.0, 1 + lambertw(-above * np.exp(-above)).real / above)
    observed = np.nan if infected_share is None else infected_share
    return {
        "beta": beta,
        "gamma": gamma,
        "mu": mu,
        "growth": growth,
        "doubling_time": quotient(np.log(2), growth),
        "halving_time": quotient(np.log(2), -growth),
        "R0": r0,
        "herd_immunity": threshold,
        "coverage": threshold / efficacy,
        "overshoot": np.maximum(observed - threshold, 0.0)
        * (r0 > 1),  # Else there is no threshold.
        "final_size": final_size,
        "model_overshoot": np.maximum(final_size - threshold, 0.0),
        "duration": quotient(1.0, gamma + mu),
    }
