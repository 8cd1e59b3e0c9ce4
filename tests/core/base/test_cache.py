"""Each run is a process of its own, on a copy of the package that can be upgraded."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import epigui
from epigui.core.base import cache
from tests.support import ROOT, sir_with

SCRIPT = """
import epigui
from epigui.core.solvers import compiling, random
load, loaded = compiling._KernelCache.load_overload, []
def watched(*arguments):
    loaded.append(load(*arguments))
    return loaded[-1]
compiling._KernelCache.load_overload = watched
stream = random.new_stream()
random.start(stream, 1, 0)
from epigui.core.solvers.run_kernels import UNIFORM, draw
print(draw(stream, UNIFORM, 1000.0, 0.5), sum(one is None for one in loaded))
"""


@pytest.fixture
def installed(tmp_path):
    """Returns a kernel's answer, and how many kernels had to be compiled for it."""
    for folder in ("epigui", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)

    def run(home="home"):
        environment = {**os.environ, "EPIGUI_HOME": str(tmp_path / home), "EPIGUI_KERNELS": ""}
        printed = subprocess.check_output(
            [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment
        )
        return tuple(map(float, printed.split()))

    return run


def test_machine_code_is_reused_until_it_is_damaged_or_its_source_changes(installed, tmp_path):
    answer, compiled = installed()
    assert compiled > 0 and installed() == (answer, 0)
    assert not [*(tmp_path / "epigui").rglob("*.nb?")]
    for number, entry in enumerate(sorted((tmp_path / "home").glob("cache/kernels/*/*"))):
        content = bytearray(entry.read_bytes())
        content[len(content) // 2] ^= 1
        entry.write_bytes(content if number % 2 else b"")
    assert installed() == (answer, compiled) and installed() == (answer, 0)
    # `draw` lies in another file, and only calls the generator that is changed here.
    called = tmp_path / "epigui" / "core" / "solvers" / "random.py"
    source = called.read_text(encoding="utf-8")
    called.write_text(source.replace("return _fraction(bits(stream))", "return 0.75"), "utf-8")
    assert answer != 1250 and installed()[0] == 1250


def test_a_cache_that_cannot_be_written_only_costs_time(monkeypatch, write):
    blocked = str(write("a file where a folder should be"))
    for name in ("EPIGUI_HOME", "EPIGUI_KERNELS"):
        monkeypatch.setenv(name, blocked)
    run = epigui.simulate(sir_with(recovery="2 * gamma * I"), 5, values={"beta": 0})
    assert run["I"][-1] == pytest.approx(np.exp(-1))
    study = epigui.study(
        "seir-paper", replicates=2, scenarios="True", noises="poisson", lengths=[30]
    )
    assert [row["fits"] for row in study.rows] == [2, 2, 2]


def test_old_stamps_are_dropped_but_for_the_newest(monkeypatch, tmp_path):
    monkeypatch.setenv("EPIGUI_HOME", str(tmp_path))
    stamps = cache.folder("studies").parent
    for age in range(6):
        (stamps / f"old-{age}").mkdir(parents=True)
        os.utime(stamps / f"old-{age}", (1e9 - age, 1e9 - age))
    cache.drop_old_stamps("studies")
    assert sorted(path.name for path in stamps.iterdir()) == ["old-0", "old-1", "old-2"]
