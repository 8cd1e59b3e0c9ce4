"""Figures with their targets, and how they are timed."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from statistics import median

import psutil

from tests.support import ROOT


@dataclass
class Measured:
    name: str
    value: float
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def is_missed(self):
        too_low = self.least is not None and not self.value >= self.least
        return too_low or (self.most is not None and not self.value <= self.most)

    def __str__(self):
        limits = [
            f"{sign} {v:.3g}"
            for sign, v in ((">=", self.least), ("<=", self.most))
            if v is not None
        ]
        verdict = f"{'MISSED' if self.is_missed else 'met'} ({', '.join(limits)})" if limits else ""
        return f"  {self.name:66}{self.value:11.4g} {self.unit:6}{verdict}"


def seconds(*functions, calls=1, rounds=7):
    """The median time of one call of each, taken in turns so that all meet the same load."""
    times = [[] for _ in functions]
    for function in functions:
        function()
    for _ in range(rounds):
        for function, found in zip(functions, times, strict=True):
            start = time.perf_counter()
            for _ in range(calls):
                function()
            found.append((time.perf_counter() - start) / calls)
    return [median(found) for found in times]


def in_new_process(module, *arguments, prefix=(), env=None):
    """The JSON that a module prints last when it is run as a program."""
    command = [*prefix, sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def peak_memory():
    """This process's, in MB."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 976.6
    )
