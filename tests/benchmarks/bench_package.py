"""The package that packaging/build.py has left in dist/, launched as a user would."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import build
import try_package

from tests.benchmarks.measuring import Measured


@contextmanager
def display():
    if os.environ.get("DISPLAY") or not shutil.which("Xvfb"):
        yield
        return
    command = ["Xvfb", "-displayfd", "1", "-ac", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield
        finally:
            del os.environ["DISPLAY"]
            server.terminate()


def launch(program, home):
    start = time.time()
    done = try_package.as_a_user([program, "self-test", "--only", "window", "--json"], home)
    (found,) = json.loads(done.stdout)["checks"]
    return found["window_at"] - start, found["curve_at"] - found["window_at"]


def measure():
    if not build.package_path().exists():
        build.build()
    yield Measured("The download", build.package_path().stat().st_size / 1e6, "MB", most=200)
    with display(), try_package.installed() as program, tempfile.TemporaryDirectory() as home:
        first, *later = (launch(program, Path(home)) for _ in range(6))
    yield Measured("The very first launch: window", first[0], "s", most=2)
    yield Measured("  then the first curve", first[1], "s", most=5)
    yield Measured("Later launches: window", median(window for window, _ in later), "s", most=2)
    yield Measured("  then the first curve", median(curve for _, curve in later), "s", most=1)
