"""Where work runs: in other processes of this machine, or on a Dask cluster."""

import asyncio
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from typing import Any, TypeVar

from epigui.core.base.locations import IS_PACKAGED, ONE_THREAD
from epigui.core.base.messages import InputError
from epigui.version import __version__

T = TypeVar("T")
MAX_WORKERS = 256
_MOST_ON_WINDOWS = 61
_CONNECTING = 8  # Seconds.
# Otherwise glibc hands each large array back to the system, and the next has to fault it in again.
_KEEP_FREED_MEMORY = dict.fromkeys(("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"), str(32 * 2**20))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_version(version: str) -> None:
    if version != __version__:
        raise RuntimeError(f"A worker has EpiGUI {__version__}, not {version}")


def _follow_parent(parent: int) -> None:
    """A worker ends with its parent, even a killed one, and leaves Ctrl+C to it."""

    def watch() -> None:
        if IS_PACKAGED and (process := multiprocessing.parent_process()):
            process.join()
        while not IS_PACKAGED and os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform != "win32":
        os.nice(5)  # The window comes first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _packaged_processes(count: int) -> Iterator[tuple[Executor, int]]:
    """loky cannot start workers from a packaged program; the standard library can."""
    others, context = multiprocessing.active_children(), multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(count, context, _follow_parent, (os.getpid(),))
    try:
        yield pool, count
    finally:
        for worker in set(multiprocessing.active_children()) - set(others):
            worker.kill()
        pool.shutdown(wait=True, cancel_futures=True)


def local_processes(count: int) -> AbstractContextManager[tuple[Executor, int]]:
    """Fits spend much of their time in Python, so threads would not run side by side."""
    return (
        _packaged_processes(min(count, _MOST_ON_WINDOWS))
        if IS_PACKAGED
        else _library_processes(count)
    )


@contextmanager
def _library_processes(count: int) -> Iterator[tuple[Executor, int]]:
    """Unlike the standard library's workers, loky's do not run the user's script again."""
    import loky

    # On Windows a virtual environment's launcher stands between; there the timeout ends orphans.
    follows = (
        {"initializer": _follow_parent, "initargs": (os.getpid(),)} if os.name == "posix" else {}
    )
    pool = loky.ProcessPoolExecutor(
        count, timeout=60, env=ONE_THREAD | _KEEP_FREED_MEMORY, **follows
    )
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


class WorkerLost(Exception):
    """A worker or a scheduler stopped. The text says how, in one line."""


def answers(
    pool: AbstractContextManager[tuple[Executor, int]],
    function: Callable[..., T],
    tasks: Iterable[tuple[Any, ...]],
) -> Generator[list[tuple[int, T]], None, None]:
    """Many times a second: the tasks that have just finished, by number, with their answers."""
    waiting, pending = enumerate(tasks), dict[Future[T], int]()
    with pool as (executor, width):
        while True:
            # Outside the `try`: tasks may be made as they are taken, with errors of their own.
            taken = list(islice(waiting, 2 * width - len(pending)))
            try:
                for number, task in taken:
                    pending[executor.submit(function, *task)] = number
                if not pending:
                    return
                done, _ = wait(pending, 0.05, FIRST_COMPLETED)
                finished = [(pending.pop(future), future.result()) for future in done]
            # Each way of losing a worker or a scheduler has its own error, one not an Exception.
            except (Exception, asyncio.CancelledError) as error:
                why = str(error).partition("\n")[0][:200] or type(error).__name__
                raise WorkerLost(why) from error
            yield finished
