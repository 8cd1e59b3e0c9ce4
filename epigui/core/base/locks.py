"""Keeps two programs from updating one file at once.

The lock lies beside the file, so it holds between users too. Unlike the libraries' locks it
leaves nothing in the user's folder, and the system frees it if its holder is killed.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from epigui.core.base.files import unwritable
from epigui.core.base.messages import InputError

_PATIENCE = 120.0  # Seconds. A holder only reads and writes the file.

if sys.platform == "win32":

    def _try_lock(lock: Path) -> int | None:
        import msvcrt

        handle = os.open(lock, os.O_CREAT | os.O_RDWR)
        try:
            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        except OSError:
            os.close(handle)
            return None
        return handle

    def _unlock(lock: Path, handle: int) -> None:
        os.close(handle)
        with suppress(OSError):  # Refused while another program has it open, which removes it.
            lock.unlink()

else:
    import fcntl

    def _try_lock(lock: Path) -> int | None:
        handle = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed this file since it was opened.
            if os.path.samestat(os.fstat(handle), lock.stat()):
                return handle
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS):
                return handle  # This file system has no locks, and saving matters more.
        os.close(handle)
        return None

    def _unlock(lock: Path, handle: int) -> None:
        with suppress(OSError):  # The next holder takes it over.
            lock.unlink()
        os.close(handle)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    target = Path(os.path.realpath(path))
    lock = target.with_name(f".{target.name[:100]}.lock")
    deadline = time.monotonic() + _PATIENCE
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        while (handle := _try_lock(lock)) is None:
            if time.monotonic() > deadline:
                raise InputError(
                    "file_in_use", "Another program is still saving “{path}”. Try again.", path=path
                )
            time.sleep(0.02)
    except OSError as error:
        raise unwritable(path, error) from None
    try:
        yield
    finally:
        _unlock(lock, handle)
