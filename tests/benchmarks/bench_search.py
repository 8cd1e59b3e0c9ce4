"""How often default starts find the best fit, over random outbreaks of every model and noise."""

import itertools

import numpy as np

from epigui import fit
from tests.benchmarks.measuring import Measured
from tests.support import outbreak

ROLES = {
    "sir": (["cases"], ["I"], ["cases", "recovered"]),
    "sird": (["cases", "deaths"], ["I", "deaths"], ["cases", "recovered", "deaths"]),
    "seir": (["cases"], ["I"], ["E", "I"]),
}
NOISES = ("normal", "poisson", "negbin", "gamma")


def measure():
    rng = np.random.default_rng(1)
    found, converged = [], []
    for seed, (model, noise, choice, _) in enumerate(
        itertools.product(ROLES, NOISES, range(3), range(8))
    ):
        gamma, r0 = np.exp(rng.uniform(-3, -0.5)), rng.uniform(1.4, 5)
        rates = {"beta": r0 * gamma, "gamma": gamma}
        rates |= {"sird": {"mu": gamma / 20}, "seir": {"alpha": gamma * rng.uniform(1, 3)}}.get(
            model, {}
        )
        n, i0 = 10 ** rng.uniform(3, 7.5), int(rng.integers(1, 40))
        span = (np.log(n / i0) / (r0 - 1) * (2 if model == "seir" else 1) + 3) / gamma
        times = np.linspace(0, span, int(rng.integers(20, 150)))[1:]
        data = outbreak(ROLES[model][choice], noise, seed, times, n, i0, **rates)
        result = fit(data, model, noise=noise, free=["I"], start=0)
        from_truth = fit(data, model, noise=noise, free=["I"], start=0, guesses=rates | {"I": i0})
        found.append(result.loglik > from_truth.loglik - 0.01)
        converged.append(result.converged)
    yield Measured(
        f"As good as a search started at the truth, of {len(found)}", 100 * np.mean(found), "%"
    )
    yield Measured("Converged", 100 * np.mean(converged), "%")
