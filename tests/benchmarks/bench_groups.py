"""SEIR in Iraq's sixteen age groups for a year, against SciPy's `odeint` with NumPy's matrices."""

import json
import os
import tempfile
import time

import numpy as np
from scipy.integrate import odeint, solve_ivp

import epigui
from epigui.core.data.ages import age_groups
from epigui.core.models.settings import complete
from epigui.core.models.splitting import with_groups
from epigui.core.solvers.solver import Solver
from tests.benchmarks.bench_window import drive
from tests.benchmarks.measuring import Measured, in_new_process, seconds
from tests.grouped import groups_table

TIMES = np.arange(366.0)


def by_age():
    return with_groups(epigui.load_model("seir"), age_groups("Iraq"))


def against_scipy():
    model = by_age()
    solver, values = Solver(model), complete(model, {"I": 100})
    parameters, start = solver.expansion.parameters(values), solver.expansion.state(values)
    risks = values["beta"] * model.groups.matrices.sum(axis=0) / model.groups.populations

    def change(y, _):
        s, e, i, _ = y.reshape(4, -1)
        infections, onsets, recoveries = s * (risks @ i), 0.2 * e, 0.1 * i
        return np.concatenate([-infections, infections - onsets, onsets - recoveries, recoveries])

    tight = {"method": "DOP853", "t_eval": TIMES, "rtol": 1e-13, "atol": 1e-10}
    exact = solve_ivp(lambda t, y: change(y, t), (0, 365), start, **tight).y.T

    def error(path):
        return np.abs(path[:, : len(start)] - exact).max() / values["N"]

    def ours():
        return solver.solve(parameters, start, TIMES)

    def theirs():
        return odeint(change, start, TIMES)

    own, peer = seconds(ours, theirs, calls=30, rounds=15)
    yield Measured("odeint", peer * 1e6, "µs")
    yield Measured("Its error, as a share of N", error(theirs()))
    yield Measured("EpiGUI", own * 1e6, "µs")
    yield Measured("Its error", error(ours()), most=error(theirs()))
    yield Measured("Speed-up", peer / own, "×", least=10)


def many_groups(count):
    rng = np.random.default_rng(1)
    sizes, contacts = rng.uniform(1e4, 1e6, count), rng.exponential(1 / count, (count, count))
    table = groups_table([f"district {i}" for i in range(count)], sizes, contacts)
    run = epigui.simulate("seir", 365, groups=table, r0=2)
    matrix, shares = 2 * run.model.groups.matrices[0] / run.model.groups.leading_eigenvalue, 1.0
    for _ in range(500):
        shares = 1 - np.exp(-matrix @ (shares * np.ones(count)))
    found = [group.final_size / group.population for group in run.summary.groups.values()]
    yield Measured(
        f"{count} groups: error of the final sizes", np.abs(found - shares).max(), most=1e-6
    )
    yield Measured(
        "  a simulation with its key figures", seconds(lambda: epigui.run_again(run))[0], "s"
    )


def measure():
    yield from against_scipy()
    with tempfile.TemporaryDirectory() as home:
        empty = {**os.environ, "EPIGUI_HOME": home, "EPIGUI_KERNELS": home}
        yield Measured(
            "Compiling it, with empty caches",
            in_new_process("bench_groups", env=empty),
            "s",
            most=3,
        )
        drive("groups", home)
        for name, frames in drive("groups", home)["frames"].items():
            yield Measured(f"Slider to repainted plot, {name}: median", np.median(frames), "ms")
            yield Measured(f"  slowest of {len(frames)}", max(frames), "ms", most=33)
    yield from many_groups(100)
    yield from many_groups(200)


if __name__ == "__main__":
    model, started = by_age(), time.perf_counter()
    Solver(model)
    print(json.dumps(time.perf_counter() - started))
