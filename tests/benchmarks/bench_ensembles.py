"""Stochastic SEIR over 150 days, one core each, against COPASI's Gillespie and SDE solvers."""

import json
import random
import time
from dataclasses import replace

from epigui import load_model, simulate
from epigui.core.solvers.simulation import sketch
from epigui.core.solvers.spec import SimulationSpec
from tests.benchmarks.measuring import Measured, in_new_process, peak_memory, seconds

VALUES = {"N": 10_000, "I": 10, "beta": 0.5, "alpha": 0.2, "gamma": 0.1}


def ensemble(method, runs, workers=None):
    return simulate("seir", 150, values=VALUES, method=method, runs=runs, workers=workers)


def measure():
    from tests.benchmarks.copasi import seir_task

    for method, peer_method in (("gillespie", "directMethod"), ("sde", "sde")):
        peer, states = seir_task(*VALUES.values(), 150, noisy=method == "sde", method=peer_method)
        ours, theirs = seconds(
            lambda m=method: ensemble(m, 500, 1), lambda p=peer: [p() for _ in range(20)], rounds=5
        )
        peaks = [peer() or states()[:, 2].max() for _ in range(40)]
        yield Measured(f"{method}: COPASI, a run", theirs / 20 * 1e6, "µs")
        yield Measured("  EpiGUI, a run, with its share of the bands", ours / 500 * 1e6, "µs")
        yield Measured(
            "  COPASI's mean peak over EpiGUI's",
            sum(peaks) / 40 / ensemble(method, 500).ensemble.peaks.mean(),
            "",
            0.97,
            1.03,
        )
        yield Measured("  speed-up", theirs / 20 / (ours / 500), "×", least=5)
    yield Measured(
        "1,000 SDE runs with bands, all cores",
        seconds(lambda: ensemble("sde", 1000))[0],
        "s",
        most=0.3,
    )
    yield Measured(
        "100,000 SDE runs: most resident memory", in_new_process("bench_ensembles"), "MB", most=1000
    )

    seir = load_model("seir")
    infection = replace(seir.transitions[0], rate=f"beta * S * I / N * {1 + random.random() / 1e6}")
    edited = replace(seir, transitions=(infection, *seir.transitions[1:]))
    start = time.perf_counter()
    sketch(SimulationSpec(edited, 150))
    yield Measured(
        "An edited model: its curves and key figures", time.perf_counter() - start, "s", most=1
    )
    simulate(edited, 150)
    yield Measured("  compiled as well", time.perf_counter() - start, "s", most=1)
    own, built_in = seconds(lambda: simulate(edited, 150), lambda: simulate(seir, 150), calls=50)
    yield Measured("  its time over the built-in model's", own / built_in, "×", most=1.15)


if __name__ == "__main__":
    ensemble("sde", 100_000)
    print(json.dumps(peak_memory()))
