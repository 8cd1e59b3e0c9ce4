"""The real window, in its own process; under Xvfb where there is no display."""

import os
import shutil
import sys
import tempfile
from statistics import median

from tests.benchmarks.measuring import Measured, in_new_process


def drive(scenario, home, *arguments):
    environment = {**os.environ, "EPIGUI_HOME": home}
    prefix = ()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        if shutil.which("xvfb-run"):
            prefix = ("xvfb-run", "-a", "-s", "-screen 0 1366x768x24")
        else:
            environment["QT_QPA_PLATFORM"] = "offscreen"
    # An inner process stamps the time, so that starting Xvfb is not counted.
    stamp = (
        sys.executable,
        "-c",
        "import subprocess,sys,time; sys.exit(subprocess.call([*sys.argv[1:], str(time.time())]))",
    )
    return in_new_process(
        "window_session", scenario, *arguments, prefix=(*prefix, *stamp), env=environment
    )


def measure():
    with tempfile.TemporaryDirectory() as home:
        first = drive("launch", home)
        later = [drive("launch", home) for _ in range(5)]
        compiling = drive("work", home)
        used = drive("work", home)
    yield Measured("Window up", median(run["window"] for run in later), "s", most=2)
    yield Measured("Engine warm, later launches", median(run["warm"] for run in later), "s")
    yield Measured("Engine warm, first launch", first["warm"], "s")
    for name, frames in used["frames"].items():
        yield Measured(f"Slider to repainted plot, {name}: median", median(frames), "ms")
        yield Measured(f"  slowest of {len(frames)}", max(frames), "ms", most=33)
    yield Measured(
        f"Longest hold of the event loop ({used['held_by']})", used["held"], "ms", most=100
    )
    memory = used["main_job_memory"]
    yield Measured("Most resident memory, through fits and exports", memory, "MB", most=500)
    yield Measured("  after a forecast and a study too", used["memory"], "MB", most=500)
    yield Measured("The first use, which compiles: longest hold", compiling["held"], "ms", most=100)
    yield Measured("  most resident memory", compiling["memory"], "MB", most=500)
