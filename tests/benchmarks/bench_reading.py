"""Opening WHO's whole daily file, and ten times that, in the real window."""

import tempfile
import zipfile
from pathlib import Path

from tests.benchmarks.bench_window import drive
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA


def measure():
    archive = next(REAL_DATA.glob("who/*.zip"), None)
    if archive is None:
        print("  skipped: the public data files are absent")
        return
    with tempfile.TemporaryDirectory() as home, zipfile.ZipFile(archive) as opened:
        header, rows = opened.read(opened.namelist()[0]).split(b"\n", 1)
        larger = Path(home) / "larger.csv"
        regions = (b"AFRO", b"AMRO", b"EMRO", b"EURO", b"SEARO", b"WPRO", b"Other")
        with larger.open("wb") as file:
            file.write(header + b"\n" + rows)
            for copy in range(9):  # Each copy's countries get new names.
                renamed = rows
                for region in regions:
                    renamed = renamed.replace(b"," + region, b" %d," % copy + region)
                file.write(renamed)
        one, ten = (drive("read", home, path) for path in (archive, larger))
    yield Measured("297,000 rows, zipped: open", one["opening"], "s", most=2)
    yield Measured("  choosing a country", one["choosing"], "s")
    yield Measured("  slowest of 100 jumps through the table", one["scrolling"], "ms", most=33)
    yield Measured(
        f"  longest hold of the event loop ({one['held_by']})", one["held"], "ms", most=100
    )
    yield Measured(
        "Ten times the rows, as a multiple of that time",
        ten["opening"] / one["opening"],
        "×",
        most=13,
    )
    yield Measured("  most resident memory", ten["memory"], "MB", most=2000)
