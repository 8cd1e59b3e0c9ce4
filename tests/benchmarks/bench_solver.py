"""One SEIR solve of 150 days against COPASI's LSODA, both asked for a tolerance of 1e-6."""

import numpy as np

from epigui import load_model
from epigui.core.solvers.solver import TOLERANCE, Solver
from tests.benchmarks.copasi import seir_task
from tests.benchmarks.measuring import Measured, seconds
from tests.support import reference_path

N, I0, BETA, ALPHA, GAMMA = 1e6, 10, 0.5, 0.2, 0.1


def measure():
    times = np.arange(151.0)
    exact = reference_path(times, N, I0, BETA, GAMMA, ALPHA)
    arguments = np.array([BETA, ALPHA, GAMMA, N]), np.array([N - I0, 0, I0, 0]), times
    matched, default = (Solver(load_model("seir"), tolerance=t) for t in (1e-6, TOLERANCE))
    peer, peer_states = seir_task(N, I0, BETA, ALPHA, GAMMA, 150, r_tol=1e-6)

    def error(states):
        return max(np.abs(states[:, i] - exact[name]).max() for i, name in enumerate("SEIR")) / N

    ours, strict, theirs = seconds(
        lambda: matched.solve(*arguments),
        lambda: default.solve(*arguments),
        peer,
        calls=500,
        rounds=15,
    )
    yield Measured("COPASI", theirs * 1e6, "µs")
    yield Measured("COPASI's error, as a share of N", error(peer_states()))
    yield Measured("EpiGUI", ours * 1e6, "µs")
    yield Measured("EpiGUI's error", error(matched.solve(*arguments)), most=error(peer_states()))
    yield Measured("Speed-up", theirs / ours, "×", least=10)
    yield Measured("EpiGUI at its default tolerance, 1e-8", strict * 1e6, "µs")
