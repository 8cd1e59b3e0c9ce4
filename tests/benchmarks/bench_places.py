"""The guided fit of the first wave of every country in JHU's files, as one command makes it."""

import csv
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

import epigui
from epigui.core.base.equality import same
from epigui.core.data.reader import read
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files
from epigui.core.places.reading import read_places
from tests.benchmarks.bench_guided_waves import END, FILES
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA, ROOT

COLUMN = "Country/Region"
WHO = REAL_DATA / "who" / "WHO-COVID-19-global-data_2023-06-07.zip"


def watched(*words):
    """The seconds that a command takes, and the most megabytes that all its processes hold."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "epigui", *map(str, words)]
    process = psutil.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):  # A process may end while it is looked at.
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(one.memory_info().rss for one in family))
        time.sleep(0.25)
    assert process.returncode == 0, command
    return time.perf_counter() - started, peak / 1e6


def children_seconds():
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def first_waves(folder):
    fit = "fit", *FILES.values(), "--to", END, "--disease", "covid-19"
    watched(*fit, "--where", f"{COLUMN}=Iraq")  # Compiles the kernels.
    project = folder / "waves.epigui"
    before = children_seconds()
    seconds, memory = watched(*fit, "--each", COLUMN, "--out", folder, "--project", project)
    with (folder / "places.csv").open(encoding="utf-8-sig") as file:
        levels = Counter(row["verdict"] for row in csv.DictReader(file))
    yield Measured(f"Guided fit of {levels.total()} first waves, saved", seconds, "s", most=60)
    yield Measured("  memory of all its processes", memory, "MB", most=1500)
    work = children_seconds() - before
    yield Measured("  processor time of all its processes", work, "s")
    for level, count in levels.most_common():
        yield Measured(f"  {level}", count)
    yield Measured("  the project", project.stat().st_size / 1e6, "MB")
    started = time.perf_counter()
    (result,) = epigui.open_project(project).values()
    yield Measured("  opening it", time.perf_counter() - started, "s")
    epigui.save_report(result, folder / "waves.pdf")
    yield Measured("  opening it and writing its PDF", time.perf_counter() - started, "s")


def readings(name, paths, column):
    source, started = open_files(paths), time.perf_counter()
    places = read_places(source, DataRequest(), column)
    yield Measured(
        f"{name}: {len(places.outcomes)} places read", time.perf_counter() - started, "s"
    )
    started, different = time.perf_counter(), 0
    for place, outcome in places.outcomes.items():
        try:
            alone = read(source, DataRequest(where={column: place}))
        except epigui.InputError as error:
            alone = error.message
        different += not same(outcome, alone)
    yield Measured("  read one by one", time.perf_counter() - started, "s")
    yield Measured("  places that differ in anything", different, most=0)


def measure():
    if not FILES["cases"].exists():
        print("  Skipped: the public data files are absent.")
        return
    with tempfile.TemporaryDirectory() as folder:
        yield from first_waves(Path(folder))
    yield from readings("JHU", list(FILES.values()), COLUMN)
    yield from readings("WHO", [WHO], "Country")
