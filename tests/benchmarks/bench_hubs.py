"""The default forecast on the hubs' targets, from files of the data as they stood; and speed."""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

import epigui
from epigui.core.diseases.library import load_disease
from epigui.core.forecasting.elsewhere import elsewhere_of
from epigui.core.forecasting.spec import ForecastSpec
from epigui.core.run import run
from tests.benchmarks.hubs import EUROPE_CASES, EUROPE_DEATHS, FLUSIGHT
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA, ROOT


def table_at(hubs, origin):
    """As a user would have it: date, location, and a column for each series."""
    columns = {f"new {role}": hub.known(origin).stack() for role, hub in hubs.items()}
    return pd.DataFrame(columns).dropna(how="all").reset_index()


def forecasts(hubs, variants):
    """By variant and role: what `Hub.score` takes. The check changes no forecast, so it is off."""
    found = {(name, role): {} for name in variants for role in hubs}
    for origin in sorted({origin for hub in hubs.values() for origin in hub.origins}):
        table = table_at(hubs, origin)
        for place, data in epigui.read_data(table, each="location").items():
            # A place's last weeks may be missing.
            lost = round((table.date.max().timestamp() / 86400 - data.last_counted) / 7)
            spec = ForecastSpec(data, 7 * (4 + lost), is_checked=False)
            for name, variant in variants.items():
                for fan in run(variant(spec)).fans:
                    if fan.role in hubs:
                        found[name, fan.role][place, origin] = fan.quantiles[:, -4:].T
    return found


def skill(hubs, disease):
    knowledge = load_disease(disease)
    variants = {
        "default": lambda spec: replace(spec, elsewhere=elsewhere_of(spec.data)),
        "with the disease": lambda spec: replace(variants["default"](spec), knowledge=knowledge),
        "each place alone": lambda spec: spec,
    }
    found = forecasts(hubs, variants)
    for role, hub in hubs.items():
        theirs, covered = hub.score(hub.forecasts("ensemble"))
        yield Measured(f"{hub.name}: the hub's ensemble", theirs)
        yield Measured("    its 95% intervals cover", covered, "%")
        for name in variants:
            ours, covered = hub.score(found[name, role])
            is_alone = name == "each place alone"
            most = (0.78 if hub is FLUSIGHT else None) if is_alone else theirs
            yield Measured(f"  {name}", ours, most=most)
            yield Measured("    cover", covered, "%", *(() if is_alone else (90, 98)))


def speed():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "admissions.csv"
        table_at({"cases": FLUSIGHT}, FLUSIGHT.origins[-1]).to_csv(path, index=False)
        data = epigui.read_data(path, where={"location": "06"})
        iraq = epigui.load_example("iraq")
        epigui.forecast(iraq, 7, origin="2020-08-01", disease="covid-19")  # Loads the kernels.
        for name, counts, options in (
            ("One state's forecast, with its check", data, {}),
            ("Iraq's, daily", iraq, {}),
            ("  with the guided fit as a member", iraq, {"disease": "covid-19"}),
        ):
            started = time.perf_counter()
            epigui.forecast(counts, 28, **options)
            yield Measured(name, time.perf_counter() - started, "s", most=1)
        command = [sys.executable, "-m", "epigui", "forecast", path, "--each", "location"]
        started = time.perf_counter()
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        yield Measured("The command for all places", time.perf_counter() - started, "s", most=10)


def measure():
    if not REAL_DATA.is_dir():
        print("  skipped: EPIGUI_TEST_DATA names no folder of public data")
        return
    yield from speed()
    yield from skill({"cases": FLUSIGHT}, "influenza")
    yield from skill({"cases": EUROPE_CASES, "deaths": EUROPE_DEATHS}, "covid-19")
