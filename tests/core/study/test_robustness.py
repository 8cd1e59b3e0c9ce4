"""The numbers are the same however the work is shared out, stopped or lost."""

import csv
import io
import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest

import epigui
from epigui.core.base import pools
from epigui.core.base.progress import Progress
from epigui.core.run import run
from epigui.core.study.designs import narrowed, presets
from epigui.core.study.journal import Journal
from epigui.core.study.spec import SECONDS
from tests.support import PATIENCE, ROOT

SPEC = replace(narrowed(presets()["seir-paper"], ["Low"], [], [30]), replicates=80, workers=1)
COMMAND = "study --preset seir-paper --scenario Low --length 30 --replicates 80 --workers 2"


@pytest.fixture(scope="module")
def reference():
    return run(SPEC)


def numbers(study):
    return np.delete(study.records, SECONDS, axis=-1)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_cell_alone_has_the_same_series(reference):
    alone = epigui.study("seir-paper", scenarios="Low", noises="gamma", lengths=[30], replicates=3)
    np.testing.assert_array_equal(numbers(alone)[0], numbers(reference)[2, :3])


def test_a_killed_study_resumes_to_the_same_numbers(reference):
    command, folder = [sys.executable, "-m", "epigui", *COMMAND.split()], Journal(SPEC).folder
    with psutil.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        until(lambda: len(list(folder.glob("*.batch"))) >= 3)
        workers = [p for p in process.children(True) if "popen_loky" in " ".join(p.cmdline())]
        process.kill()
    if sys.platform != "win32":
        assert len(workers) == 2
        until(lambda: all(map(has_ended, workers)))
    next(folder.glob("*.batch")).write_text('{"cell": 0, "fi')  # As after a power cut.
    again = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "done by an earlier run" in again.stderr and not folder.exists()
    rows = zip(csv.DictReader(io.StringIO(again.stdout)), reference.rows, strict=True)
    for printed, row in rows:
        names = [n for n in row if n.startswith(("rmse", "bias", "coverage", "path"))]
        assert [printed[n] for n in names] == [f"{row[n]:.12g}" for n in names]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A real scheduler and two worker processes, all on loopback."""
    monkeypatch.setattr(pools, "_CONNECTING", PATIENCE)
    file, processes = tmp_path / "scheduler.json", []

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([*command, *local], cwd=ROOT, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with pytest.raises(epigui.InputError, match="no workers"):
            run(replace(SPEC, scheduler=address))
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        from distributed import Client

        with Client(address, timeout=PATIENCE, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(reference, cluster):
    address, (_, victim, _) = cluster

    class Killer(Progress):
        def update(self, fraction, preview=None):
            if 0.2 < fraction < 0.9:
                victim.kill()

    study = run(replace(SPEC, scheduler=address), Killer())
    assert victim.wait() is not None
    np.testing.assert_array_equal(numbers(study), numbers(reference))


def test_a_study_that_loses_its_scheduler_says_so_in_one_line(cluster, tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_HOME", str(tmp_path))
    address, (scheduler, *_) = cluster
    spec = replace(SPEC, replicates=100_000, seed=7)
    options = f"study --preset seir-paper --scenario Low --length 30 --seed 7 --scheduler {address}"
    script = f"""
import sys
from epigui.cli.main import main
from epigui.core.base import pools
pools._CONNECTING = {PATIENCE}
sys.exit(main(sys.argv[1:]))
"""
    command = [sys.executable, "-c", script, *options.split(), "--replicates", "100000"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        until(lambda: any(Journal(spec).folder.glob("*.batch")) or process.poll() is not None)
        scheduler.kill()
        said = process.stderr.read()
    assert process.returncode == 2 and len(said.splitlines()) == 1, said
    assert address in said and "What is done is kept" in said
