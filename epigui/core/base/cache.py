"""The one policy for what is cached on disk: machine code, and a study's finished batches.

Entries lie in the user's folder, under a stamp of the sources and library versions, so that
nothing computed by other code is ever used. An entry that is damaged, unreadable or unwritable
only costs time.
"""

import hashlib
import logging
import os
import shutil
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from epigui.core.base.files import write_bytes
from epigui.core.base.locations import IS_PACKAGED, RESOURCES, user_folder
from epigui.core.base.messages import InputError
from epigui.version import __version__

_STAMPS_KEPT = 4  # Several installations may share one cache.
_CHECKSUM_SIZE = hashlib.sha256().digest_size
_log = logging.getLogger(__name__)


@cache
def stamp() -> str:
    """Of the whole core, since machine code includes whatever a kernel calls or reads."""
    import numpy

    digest = hashlib.sha256(f"{__version__} {sys.version} {numpy.__version__}".encode())
    if IS_PACKAGED:  # It holds no source, but the build's own digest of it.
        sources = [RESOURCES / "build.txt"]
    else:
        sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    for path in sources:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def folder(purpose: str) -> Path:
    """For "kernels" or "studies". EPIGUI_KERNELS moves the machine code alone."""
    if purpose == "kernels" and (elsewhere := os.environ.get("EPIGUI_KERNELS")):
        return Path(elsewhere) / "kernels" / stamp()
    return user_folder("cache") / purpose / stamp()


def read_entry(path: Path) -> bytes | None:
    """None unless it is exactly what was written: damaged machine code might still run."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
    return content if hashlib.sha256(content).digest() == checksum else None


def write_entry(path: Path, content: bytes) -> None:
    try:
        write_bytes(path, hashlib.sha256(content).digest() + content)
    except InputError as error:
        _log.info("Working without the cache: %s", error)


def drop_old_stamps(purpose: str) -> None:
    current = folder(purpose)
    with suppress(OSError):  # They only take up space.
        others = [path for path in current.parent.iterdir() if path != current]
        others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        for old in others[_STAMPS_KEPT - 1 :]:
            shutil.rmtree(old, ignore_errors=True)
