"""The four-parameter Iraq fit against SciPy with `odeint`, from the same starts."""

import warnings

import numpy as np
from scipy import optimize, special
from scipy.integrate import odeint

from epigui import fit, load_example
from epigui.core.base.progress import SILENT
from epigui.core.estimators.building import likelihood_of
from epigui.core.estimators.plan import make_plan
from epigui.core.estimators.starts import starting_points
from tests.benchmarks.measuring import Measured, seconds


def scipy_fit(y, n, starts, method):
    times = np.arange(len(y) + 1.0)

    def change(state, _, beta):
        infections = beta * state[0] * state[1] / n
        return -infections, infections - 0.1 * state[1], infections

    def cost(point):
        beta, i0, rho, k = np.exp(point)
        path = odeint(change, (n - i0, i0, 0), times, (beta,), rtol=1e-8, atol=1e-8)
        mean = rho * np.maximum(np.diff(path[:, 2]), 1e-12)
        ways = special.gammaln(y + k) - special.gammaln(k) - special.gammaln(y + 1)
        return -(ways - k * np.log1p(mean / k) - y * np.log1p(k / mean)).sum()

    bounds = [(-7, 2), (-7, 14), (-14, 0), (-5, 10)]
    with warnings.catch_warnings(action="ignore"):
        return -min(optimize.minimize(cost, s, method=method, bounds=bounds).fun for s in starts)


def measure():
    data = load_example("iraq")

    def ours():
        return fit(data, fixed={"gamma": 0.1}, free=["I", "rho"])

    plan = make_plan(ours().spec)
    likelihood = likelihood_of(plan)
    starts = [
        likelihood.with_best_dispersions(p) for p in starting_points(likelihood, plan, SILENT)
    ]
    peers = {
        method: lambda m=method: scipy_fit(data["cases"], data.population, starts, m)
        for method in ("L-BFGS-B", "Nelder-Mead")
    }
    own_time, *peer_times = seconds(ours, *peers.values(), rounds=5)
    yield Measured("EpiGUI, with its starts, intervals, bands and checks", own_time * 1e3, "ms")
    for (method, peer), time in zip(peers.items(), peer_times, strict=True):
        yield Measured(f"SciPy {method}, the optimum alone", time * 1e3, "ms")
        yield Measured("  its log-likelihood less EpiGUI's", peer() - ours().loglik, most=1e-3)
    yield Measured("Speed-up over the faster", min(peer_times) / own_time, "×", least=10)
