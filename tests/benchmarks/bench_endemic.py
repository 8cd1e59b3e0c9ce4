"""Skill on endemic weekly series, one to four weeks ahead; and the seasonal forecaster's speed.

EPIGUI_ENDEMIC_DATA may name a folder of more series, a CSV file each. The general network was
trained on the dengue and measles series, so only those files test the ensemble on unseen data.
"""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean

import epigui
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.seasonal import Seasonal
from epigui.core.forecasting.history import History
from epigui.core.forecasting.scores import weighted_interval_score
from epigui.core.forecasting.spec import ForecastSettings, ForecastSpec
from epigui.core.run import run
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA, dataset

WEEKS, FIRST_ORIGIN, MOST_ORIGINS = 4, 60, 60
# The seasonal forecaster's constants were chosen on the states and towns in the odd places.
REPORTED = slice(0, None, 2)


def weekly(cases):
    return dataset(7 * np.arange(1, len(cases) + 1), cases=cases)


def public_series(which=REPORTED):
    folder = REAL_DATA / "training"
    dengue = pd.read_csv(folder / "dengue_brazil_states.csv.gz").sort_values(["uf", "date"])
    states = [rows["casos"].to_numpy() for _, rows in dengue.groupby("uf")]
    towns = pd.read_csv(folder / "uk_measles_towns.csv.gz").to_numpy().T[::5]
    return {
        "Dengue in Brazil's states": [weekly(cases) for cases in states[which]],
        "Measles in English and Welsh towns": [weekly(cases) for cases in towns[which]],
    }


def scores(data, name):
    """The mean WIS, and the percentage that the 95% intervals cover."""
    cases, last = data["cases"], len(data.times) - 1 - WEEKS
    rows = np.unique(np.linspace(FIRST_ORIGIN, last, MOST_ORIGINS).astype(int))
    specs = (
        ForecastSpec(data, 7 * WEEKS, name, origin=data.times[row], is_checked=False)
        for row in rows
    )
    quantiles = np.array([run(spec).fans[0].quantiles.T for spec in specs])
    seen = cases[rows[:, None] + np.arange(1, WEEKS + 1)]
    quantiles, seen = quantiles[np.isfinite(seen)], seen[np.isfinite(seen)]
    # Counts are whole, so a limit that rounds to the count covers it.
    is_covered = (quantiles[:, 0] - 0.5 <= seen) & (seen <= quantiles[:, -1] + 0.5)
    return weighted_interval_score(quantiles, seen).mean(), 100 * is_covered.mean()


def speed():
    cases = np.random.default_rng(1).poisson(20 + 10 * np.sin(np.arange(1000) / 8.3))
    history = History(weekly(cases), ForecastSettings())
    forecaster = Bench(history, ForecastSettings(), print).get(Seasonal)
    forecaster.quantiles(history, WEEKS)
    started = time.process_time()
    for _ in range(50):
        forecaster.quantiles(history, WEEKS)
    return 1000 * (time.process_time() - started) / 50


def measure(names=("seasonal", "ensemble")):
    yield Measured("The seasonal quantiles of 1,000 weeks", speed(), "ms", most=10)
    sets = public_series() if REAL_DATA.is_dir() else {}
    if folder := os.environ.get("EPIGUI_ENDEMIC_DATA"):
        sets |= {path.stem: [epigui.read_data(path)] for path in sorted(Path(folder).glob("*.csv"))}
    if not sets:
        print("  skipped: neither EPIGUI_TEST_DATA nor EPIGUI_ENDEMIC_DATA names a folder")
    for title, series in sets.items():
        naive = np.array([scores(data, "naive")[0] for data in series])
        for name in names:
            wis, covered = np.transpose([scores(data, name) for data in series])
            yield Measured(f"{title}, {name}: relative WIS", gmean(wis / naive), most=1)
            yield Measured("  95% intervals cover", covered.mean(), "%")
