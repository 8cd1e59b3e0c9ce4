"""Where batches run: in other processes of this machine, or on a Dask cluster."""

import os
import re
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from epigui.core.messages import InputError
from epigui.core.progress import SILENT, Progress
from epigui.core.serialise import from_json, to_json
from epigui.core.study.journal import Batch
from epigui.core.study.replicates import CellWork
from epigui.core.study.spec import Failure, StudySpec
from epigui.version import __version__

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECTING = 8  # Seconds.


def run_batch(work: CellWork, cell: int, replicates: range, progress: Progress) -> Batch:
    records, failures = [], list[Failure]()
    for replicate in replicates:
        progress.update(0.0)
        record, reasons = work.run(replicate, progress)
        records.append(record)
        failures += (Failure(cell, replicate, *pair) for pair in reasons.items())
    return Batch(cell, replicates.start, np.array(records), tuple(failures))


@lru_cache(maxsize=64)
def _cell_work(design: str, cell: int) -> CellWork:
    spec = from_json(design, StudySpec)
    return CellWork(spec, spec.cells[cell])


def run_elsewhere(version: str, design: str, cell: int, replicates: range) -> str:
    """Only text crosses, in both directions."""
    if version != __version__:
        raise RuntimeError(f"A worker has EpiGUI {__version__}, not {version}")
    return to_json(run_batch(_cell_work(design, cell), cell, replicates, SILENT))


def _follow_parent(parent: int) -> None:
    """A worker ends with its parent, even a killed one, and leaves Ctrl+C to it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    os.nice(5)  # The window comes first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_processes(count: int) -> Iterator[tuple[Executor, int]]:
    """Fits spend much of their time in Python, so threads would not run side by side."""
    import loky

    # On Windows a virtual environment's launcher stands between; there the timeout ends orphans.
    follows = (
        {"initializer": _follow_parent, "initargs": (os.getpid(),)} if os.name == "posix" else {}
    )
    pool = loky.ProcessPoolExecutor(count, timeout=60, env=_ONE_THREAD, **follows)
    try:
        yield pool, count
    finally:
        pool.shutdown(wait=True, kill_workers=True)


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many batches it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "no_dask", "A scheduler needs the extra “cluster”: pip install 'epigui[cluster]'."
        ) from None
    try:
        if not re.fullmatch(r"((tcp|tls)://)?([\w.-]+|\[[\da-f:]+\]):\d{1,5}", address):
            raise ValueError(address)  # Dask takes long to give up on a malformed one.
        client = Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            "no_scheduler",
            "No Dask scheduler answers at “{address}”. Give one such as tcp://HOST:8786.",
            address=address,
        ) from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(
                "no_workers", "The scheduler at “{address}” has no workers.", address=address
            )
        yield client.get_executor(pure=False), threads
