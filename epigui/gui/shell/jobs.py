"""The one job runner: all computing happens on its threads, and all callbacks on the GUI's."""

import itertools
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from epigui.core.base.messages import EpiGUIError
from epigui.core.base.progress import Cancelled, Progress

T = TypeVar("T")
_REPORT_INTERVAL = 0.04
_THREADS = 4


@dataclass(eq=False)
class Job(Generic[T]):
    """`work` must hold plain data only: a widget must never be touched or freed on its thread."""

    title: str
    work: Callable[[Progress], T]
    done: Callable[[T], None]
    failed: Callable[[EpiGUIError], None] | None = None
    previewed: Callable[[Any], None] | None = None
    progressed: Callable[[float], None] | None = None
    stopped: Callable[[], None] | None = None  # Cancelled, or ended by an unexpected error.
    is_protected: bool = False  # A save, which only its own key can cancel.
    fraction: float = 0.0
    started: float = 0.0
    cancel: threading.Event = field(default_factory=threading.Event)


class _Reporter(Progress):
    def __init__(self, cancel: threading.Event, send: Callable[[str, object], None]) -> None:
        self._cancel = cancel
        self._send = send
        self._due = 0.0

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        if self._cancel.is_set():
            raise Cancelled
        if (now := time.monotonic()) >= self._due:
            self._send("progress", (fraction, preview() if preview else None))
            spent = time.monotonic() - now  # A costly preview is made less often.
            self._due = now + max(_REPORT_INTERVAL * bool(preview or fraction), 5 * spent)


class JobRunner(QObject):
    """A key names a purpose. A new job replaces the key's earlier one, which never delivers."""

    changed = Signal()
    refused = Signal(object)  # An expected error of a job without its own `failed`.
    crashed = Signal(object)
    _sent = Signal(int, str, object)

    def __init__(self, parent: QObject, prepare: Callable[[], None] = lambda: None) -> None:
        """`prepare` runs before any job, alone: two threads importing at once can fail."""
        super().__init__(parent)
        self._prepare = prepare
        self._preparing = threading.Lock()
        self._pool = ThreadPoolExecutor(_THREADS, thread_name_prefix="epigui-job")
        self._saving = ThreadPoolExecutor(1, thread_name_prefix="epigui-job")  # In order.
        self._numbers = itertools.count()
        self._running: dict[int, tuple[Hashable, Job[Any]]] = {}
        self._waiting: dict[Hashable, Job[Any]] = {}
        self._closed = False
        self._sent.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Job[Any]]:
        return [job for _, job in self._running.values()]

    @property
    def keys(self) -> list[Hashable]:
        return [key for key, _ in self._running.values()]

    def is_running(self, key: Hashable) -> bool:
        return key in self.keys

    def submit(self, key: Hashable, job: Job[Any]) -> None:
        if self._closed:
            return
        self._drop(key)
        number = next(self._numbers)
        job.started = time.monotonic()
        self._running[number] = (key, job)
        pool = self._saving if job.is_protected else self._pool
        pool.submit(self._execute, number, job.work, job.cancel)
        self.changed.emit()

    def follow(self, key: Hashable, job: Job[Any], patience: float = 0.15) -> None:
        """Like `submit`, but let a young job finish first, so that a drag keeps drawing."""
        now = time.monotonic()
        if any(k == key and now - j.started < patience for k, j in self._running.values()):
            self._waiting[key] = job
        else:
            self.submit(key, job)

    def cancel(self, key: Hashable) -> None:
        for job in self._drop(key):
            if job.stopped:
                job.stopped()
        self.changed.emit()

    def _unprotected(self) -> list[Hashable]:
        return [key for key, job in self._running.values() if not job.is_protected]

    def cancel_all(self, *, but: Callable[[Hashable], bool] = lambda _: False) -> None:
        for key in self._unprotected():
            if not but(key):
                self.cancel(key)

    def shut_down(self) -> None:
        """Cancel all but the saves, and wait for the threads. Nothing is called back."""
        self._closed = True
        for key in self._unprotected():
            self._drop(key)
        self._running.clear()
        for pool in (self._pool, self._saving):
            pool.shutdown(wait=True)

    def _drop(self, key: Hashable) -> list[Job[Any]]:
        self._waiting.pop(key, None)
        numbers = [number for number, (k, _) in self._running.items() if k == key]
        jobs = [self._running.pop(number)[1] for number in numbers]
        for job in jobs:
            job.cancel.set()
        return jobs

    def _execute(
        self, number: int, work: Callable[[Progress], object], cancel: threading.Event
    ) -> None:
        def send(kind: str, content: object) -> None:
            self._sent.emit(number, kind, [content])  # In a list, or Qt would convert it.

        try:
            with self._preparing:
                self._prepare()
            if not cancel.is_set():
                send("done", work(_Reporter(cancel, send)))
        except Cancelled:
            pass
        except Exception as error:
            send("error", error)

    def _receive(self, number: int, kind: str, wrapped: list[Any]) -> None:
        if number not in self._running:
            return
        (key, job), content = self._running[number], wrapped[0]
        if kind == "progress":
            job.fraction, preview = content
            if job.progressed:
                job.progressed(job.fraction)
            if preview is not None and job.previewed:
                job.previewed(preview)
            return
        del self._running[number]
        if key in self._waiting:
            self.submit(key, self._waiting[key])
        self.changed.emit()
        if kind == "done":
            job.done(content)
        elif isinstance(content, EpiGUIError):
            (job.failed or self.refused.emit)(content)
        else:
            if job.stopped:
                job.stopped()
            self.crashed.emit(content)
