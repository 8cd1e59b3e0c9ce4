"""Independent references and small helpers for the tests and the benchmark."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epigui import EpiGUIError, read_data
from epigui.core.data.dataset import Dataset, Series
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.series import STANDARD_FLOWS, SeriesDefinition

# Seconds to wait for something that must happen. It only keeps a hang from lasting for ever.
PATIENCE = 1800
ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "resources" / "examples"
REAL_DATA = Path(os.environ.get("EPIGUI_TEST_DATA", ROOT.parent / "shared" / "data"))


@contextmanager
def refused(code, *fragments):
    """Expect an error with this code whose text has each fragment."""
    with pytest.raises(EpiGUIError) as caught:
        yield
    assert caught.value.code == code, str(caught.value)
    for fragment in fragments:
        assert fragment in str(caught.value)


def codes(messages):
    return {message.code for message in messages}


def reference_path(times, n, i0, beta, gamma, alpha=None, mu=0.0):
    """SIR, SIRD or SEIR written out by hand and solved by SciPy; `cases` is cumulative."""

    def change(_, y):
        s, e, i = y[:3]
        infections = beta * s * i / n
        onsets = infections if alpha is None else alpha * e
        return [
            -infections,
            infections - onsets,
            onsets - (gamma + mu) * i,
            gamma * i,
            mu * i,
            onsets,
        ]

    start = [n - i0, 0, i0, 0, 0, 0]
    solved = solve_ivp(change, (0, times[-1]), start, "DOP853", times, rtol=1e-12, atol=1e-12)
    path = dict(zip([*"SEIRD", "cases"], solved.y, strict=True))
    return path | {"recovered": path["R"], "deaths": path["D"]}


def draw(noise, mean, rng, dispersion=30.0):
    mean = np.maximum(mean, 1e-12)
    if noise == "normal":
        return rng.normal(mean, mean.max() / dispersion)
    if noise == "gamma":
        return rng.gamma(dispersion, mean / dispersion)
    if noise == "negbin":
        return rng.negative_binomial(dispersion, dispersion / (dispersion + mean)).astype(float)
    return rng.poisson(mean).astype(float)


def dataset(times, population=None, **columns):
    """Each flow covers the time since the row before, the first since 0."""
    times = np.array(times, dtype=float)
    earlier = np.append(0.0, times[:-1])
    series = tuple(
        Series(
            role,
            role,
            "new" if role in STANDARD_FLOWS else "current",
            np.array(values, dtype=float),
            earlier if role in STANDARD_FLOWS else times,
            is_flow=role in STANDARD_FLOWS,
        )
        for role, values in columns.items()
    )
    return Dataset(
        "test",
        times,
        series,
        float(times[0] or times[1]),
        population=population and float(population),
    )


def outbreak(roles, noise, seed, times=None, n=100_000, i0=20, **rates):
    """Noisy data from the reference equations."""
    times = np.arange(1.0, 91) if times is None else np.asarray(times, dtype=float)
    path, rng = reference_path(times, n, i0, **rates), np.random.default_rng(seed)
    means = {r: np.diff(path[r], prepend=0) if r in STANDARD_FLOWS else path[r] for r in roles}
    return dataset(times, n, **{r: draw(noise, m, rng) if noise else m for r, m in means.items()})


def sir_with(infection="beta * S * I / N", recovery="gamma * I", **more_parameters):
    """SIR with other rates."""
    values = {"beta": 0.3, "gamma": 0.1, **more_parameters}
    return Model(
        "custom",
        (Compartment("S", role="susceptible"), Compartment("I", role="infected"), Compartment("R")),
        tuple(Parameter(name, value) for name, value in values.items()),
        (
            Transition("infection", infection, "S", "I", "cases"),
            Transition("recovery", recovery, "I", "R", "recovered"),
        ),
    )


def hospital_model():
    """SIR in which some go to a ward, and some of those to intensive care."""
    return Model(
        "Hospital",
        (
            Compartment("S", role="susceptible"),
            Compartment("I", role="infected"),
            *map(Compartment, "HCR"),
        ),
        (
            Parameter("beta", 0.4),
            Parameter("gamma", 0.18),
            Parameter("eta", 0.02),
            Parameter("out", 0.1),
        ),
        (
            Transition("infection", "beta * S * I / N", "S", "I", "cases"),
            Transition("recovery", "gamma * I", "I", "R"),
            Transition("admission", "eta * I", "I", "H", "admissions"),
            Transition("worsening", "0.05 * H", "H", "C"),
            Transition("from ward", "out * H", "H", "R"),
            Transition("from care", "out * C", "C", "R"),
        ),
        series=(
            SeriesDefinition("beds", "In hospital", compartments=("H", "C")),
            SeriesDefinition("discharges", transitions=("from ward", "from care")),
        ),
    )


PLACES = "date,country,new cases\n" + "".join(
    f"2020-03-{day:02},{place},{day * size}\n"
    for day in range(1, 29)
    for place, size in (("Ashland", 2), ("Birchland", 5))
)
ONSETS = [1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 7, 7]
LINE_LIST = "national id,name,sex,age,district,onset,outcome\n" + "".join(
    f"ID{9000 + 37 * i},Person {chr(65 + i)},{'MF'[i % 2]},{20 + i},"
    f"{'North' if i % 3 else 'South'},2023-03-{day:02},{'well' if i % 7 else 'died'}\n"
    for i, day in enumerate(ONSETS)
)

LAW_SAMPLERS = {
    "poisson": lambda rng, n: rng.poisson(6, n),
    "negbin": lambda rng, n: rng.negative_binomial(3, 0.2, n),
    "gamma": lambda rng, n: rng.gamma(3, 4, n).round(),
    "normal": lambda rng, n: rng.normal(60, 12, n).round(),
    "uniform": lambda rng, n: rng.integers(10, 60, n),
}


STAN_PRIORS = {"beta": "normal(2, 1)", "gamma": "normal(0.4, 0.5)", "1/k": "exponential(5)"}


def discrete_sird(days, n=1e6):
    """Without noise, at β = 0.3, γ = 0.1 and μ = 0.02, after ten cases on the first day."""
    s, i, rows = n - 10, 10.0, [(10.0, 0.0, 0.0)]
    while len(rows) < days:
        rows.append((0.3 * s * i / n, 0.1 * i, 0.02 * i))
        s, i = s - rows[-1][0], i + rows[-1][0] - 0.12 * i
    return dataset(
        np.arange(1, days + 1), n, **dict(zip(STANDARD_FLOWS, np.transpose(rows), strict=True))
    )


def jhu_egypt(**window):
    files = sorted((REAL_DATA / "jhu").glob("*.csv"))
    return read_data(*files, where={"Country/Region": "Egypt"}, **window)
