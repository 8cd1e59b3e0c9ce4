"""A small population in groups, and its equations written out for SciPy."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

NAMES = ["young", "middle", "65+"]
SIZES = np.array([30_000.0, 50_000.0, 20_000.0])
# Reciprocal, and far from symmetric.
CONTACTS = np.array([[30.0, 12.0, 2.0], [12.0, 30.0, 6.0], [2.0, 6.0, 5.0]]) * 1e4 / SIZES[:, None]


def groups_table(names=NAMES, sizes=SIZES, contacts=CONTACTS):
    columns = dict(zip(names, np.transpose(contacts), strict=True))
    return pd.DataFrame({"group": names, "population": sizes, **columns})


def seird_by_scipy(times, beta, mu, infectious, contacts=lambda t: CONTACTS, doses=lambda t: 0.0):
    """Compartment, group, time; with α = 0.2 and γ = 0.1. `doses` is a hazard of protection."""

    def change(t, y):
        s, e, i, *_ = y.reshape(6, -1)
        infections = beta * s * (contacts(t) @ (i / SIZES))
        protected = doses(t) * s
        changes = -infections - protected, infections - 0.2 * e, 0.2 * e - (0.1 + mu) * i
        return np.concatenate([*changes, 0.1 * i, mu * i, protected])

    start = np.zeros((6, len(SIZES)))
    start[0], start[2] = SIZES - infectious, infectious
    found = solve_ivp(
        change, (0, times[-1]), start.ravel(), "DOP853", times, rtol=1e-10, atol=1e-8, max_step=1
    )
    return found.y.reshape(6, len(SIZES), -1)
