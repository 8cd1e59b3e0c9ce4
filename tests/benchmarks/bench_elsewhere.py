"""What a file's other places cost a forecast, and the forecasts of a hub's 52 places."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import epigui
from epigui.core.forecasting.elsewhere import elsewhere_of, has_other_places
from tests.benchmarks.bench_places import WHO, children_seconds, watched
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA

JHU = REAL_DATA / "jhu" / "time_series_covid19_confirmed_global.csv"


def processor_seconds(function, *arguments, **options):
    started = time.process_time()
    answer = function(*arguments, **options)
    return time.process_time() - started, answer


def one_place(name, path, where, most):
    data = epigui.read_data(path, where=where)
    seconds, elsewhere = processor_seconds(elsewhere_of, data)
    title = f"Growth in the {elsewhere.places} places of {name}, processor time"
    yield Measured(title, 1000 * seconds, "ms", most=most)
    seconds, _ = processor_seconds(has_other_places, data)
    yield Measured("  whether there are any", 1000 * seconds, "ms")


def flusight(folder):
    """As it stood at the season's last origin."""
    known = pd.read_csv(REAL_DATA / "hubs" / "flusight_2023_known.csv.gz", dtype={"location": str})
    table = known[["date", "location"]].assign(value=known.iloc[:, -1].astype("Int64"))
    table.to_csv(path := folder / "flusight.csv", index=False)
    return path


def every_place(path):
    seconds, places = processor_seconds(epigui.read_data, path, each="location")
    yield Measured("Reading each of FluSight's places, processor time", seconds, "s")
    seconds, _ = processor_seconds(lambda: [elsewhere_of(data) for _, data in places.items()])
    yield Measured("  the growth elsewhere, for all of them", 1000 * seconds, "ms", most=100)
    command = "forecast", path, "--horizon", 28
    watched(*command, "--where", "location=01")  # Fills the caches.
    before = children_seconds()
    seconds, _ = watched(*command, "--each", "location")
    yield Measured("Forecasts of those 52 places, as one command", seconds, "s", most=10)
    yield Measured("  processor time of all its processes", children_seconds() - before, "s")


def measure():
    if not JHU.exists():
        print("  Skipped: the public data files are absent.")
        return
    with tempfile.TemporaryDirectory() as folder:
        path = flusight(Path(folder))
        yield from one_place("FluSight", path, {"location": "01"}, 10)
        yield from one_place("JHU's cases", JHU, {"Country/Region": "Egypt"}, 300)
        yield from one_place("WHO's file", WHO, {"Country": "Egypt"}, 300)
        yield from every_place(path)
