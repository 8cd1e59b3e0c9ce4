"""How often the reader is right: on random forms of a known epidemic, and on real counts."""

from collections import Counter

import numpy as np
import pandas as pd

from epigui import InputError, read_data
from tests.benchmarks.measuring import Measured
from tests.random_files import outcome, written
from tests.support import REAL_DATA

FILES = range(100_000, 105_000)
WINDOWS = 1000


def _kind_read(values):
    """Under a header that says nothing of the kind, and with no other column or place."""
    table = pd.DataFrame({"day": range(len(values)), "cases": values})
    try:
        data = read_data(table, incomplete="none")
    except InputError:
        return "asked"
    is_warned = any(finding.code in ("kind", "dropped") for finding in data.findings)
    return "warned" if is_warned else data.get("cases").kind


def _windows(series, rng):
    found = 0
    while found < WINDOWS:
        one, length = series[rng.integers(len(series))], rng.integers(12, 120)
        start = rng.integers(len(one) - length)
        if np.count_nonzero(np.diff(window := one[start : start + length])) >= 3:
            found += 1
            yield window.copy()


def _revised(totals, rng):
    """An eighth of the increases become falls of about their size."""
    for row in rng.integers(1, len(totals), len(totals) // 8):
        totals[row:] -= np.round(rng.uniform(1.5, 2) * max(totals[row] - totals[row - 1], 0))
    return np.maximum(totals, 0)


def _mistyped(totals, rng):
    row = rng.integers(1, len(totals) - 1)
    totals[row] = np.round(totals[row] * rng.choice([0, 0.1, 10]))
    return totals


def measure():
    found = Counter(outcome(written(seed)).split(":")[0] for seed in FILES)
    yield Measured(f"{len(FILES):,} random files: read right", found["read"])
    yield Measured("  asked about, with the right answer offered", found["asked"])
    yield Measured("  misread", found["misread"], most=0)
    yield Measured("  refused", found["refused"], most=0)
    if not REAL_DATA.is_dir():
        print("  the rest is skipped: the public data files are absent")
        return
    who = pd.read_csv(next(REAL_DATA.glob("who/*.zip")), keep_default_na=False)
    new = [rows["New_cases"].to_numpy(float) for _, rows in who.groupby("Country")]
    totals = pd.read_csv(next(REAL_DATA.glob("jhu/*confirmed*"))).iloc[:, 4:].to_numpy(float)
    for name, series, change, wrong in (
        ("WHO's new cases", new, None, "total"),
        ("JHU's totals", totals, None, "new"),
        ("  with revisions", totals, _revised, "new"),
        ("  with a typing error", totals, _mistyped, "new"),
    ):
        rng = np.random.default_rng(2)
        windows = (change(w, rng) if change else w for w in _windows(series, rng))
        kinds = Counter(map(_kind_read, windows))
        for what, count in (
            ("wrong", kinds[wrong]),
            ("warned", kinds["warned"]),
            ("asked", kinds["asked"]),
        ):
            yield Measured(f"{name}: {what}", 100 * count / WINDOWS, "%")
