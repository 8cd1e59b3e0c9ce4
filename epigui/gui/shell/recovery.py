"""Unsaved work, copied aside every half minute, and found again after a crash."""

import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from epigui.core.base.files import write_bytes
from epigui.core.base.locations import user_folder
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.project.contents import Project
from epigui.core.project.storage import SUFFIX, save_project
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services

INTERVAL = 30_000
_JOB = "autosave"


def _folder() -> Path:
    return user_folder("data") / "recovery"


def _lock(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # It is stale only once its process has gone.
    return lock


def discard(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".origin")):
        with suppress(OSError):  # It would only be offered again.
            path.unlink(missing_ok=True)


def origin_of(copy: Path) -> Path | None:
    """The file that the work belonged to."""
    with suppress(OSError):
        name = copy.with_suffix(".origin").read_bytes()
        return Path(os.fsdecode(name)) if name else None
    return None


def left_behind() -> list[Path]:
    """Newest first. Those of windows that are still open are locked."""
    found = []
    for copy in _folder().glob(f"*{SUFFIX}"):
        if (lock := _lock(copy)).tryLock(0):
            lock.unlock()
            found.append(copy)
    return sorted(found, key=lambda copy: copy.stat().st_mtime, reverse=True)


def _write(project: Project, origin: Path | None, copy: Path, _: Progress) -> None:
    write_bytes(copy.with_suffix(".origin"), os.fsencode(origin or ""))
    save_project(project, copy)


class Autosave(QObject):
    def __init__(self, parent: QObject, services: Services, page: Callable[[], str]) -> None:
        super().__init__(parent)
        self._services, self._page = services, page
        self._copied: Project | None = None
        self.copy = _folder() / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock(self.copy)
        timer = QTimer(self, interval=INTERVAL)
        timer.timeout.connect(self.save)
        timer.start()
        services.project.changed.connect(self._drop_if_saved)

    def adopt(self, copy: Path) -> None:
        """A recovered copy stays until its work is saved or given up."""
        self._forget()
        self._lock.unlock()
        self.copy, self._lock = copy, _lock(copy)
        self._lock.tryLock(0)
        self._copied = self._services.project.current

    def save(self) -> None:
        session = self._services.project
        whole = session.whole(self._page())
        if session.is_modified and session.current is not self._copied:
            if not self._lock.isLocked():
                with suppress(OSError):  # The save itself reports it.
                    _folder().mkdir(parents=True, exist_ok=True)
                self._lock.tryLock(0)
            self._copied = session.current
            self._submit(partial(_write, whole, session.path, self.copy))

    def _submit(self, work: Callable[[Progress], None]) -> None:
        job = Job(tr("Autosaving"), work, lambda _: None, self._failed, is_protected=True)
        self._services.jobs.submit((_JOB, self.copy), job)

    def _failed(self, error: EpiGUIError) -> None:
        self._services.announce(tr("Autosave failed: {why}").format(why=error.message.text))

    def _drop_if_saved(self) -> None:
        if not self._services.project.is_modified:
            self._forget()

    def _forget(self) -> None:
        if self._copied:
            copy, self._copied = self.copy, None
            self._submit(lambda _: discard(copy))

    def close(self) -> None:
        """Once the jobs have ended."""
        discard(self.copy)
        self._lock.unlock()
