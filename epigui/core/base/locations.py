"""Where and how the program runs: its resources, and the folders it may write to."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[2]
# The wheel and the packages carry the checkout's top-level folder inside the package.
_SHIPPED = _PACKAGE / "resources"
RESOURCES = _SHIPPED if (_SHIPPED / "models").is_dir() else _PACKAGE.parent / "resources"
IS_PACKAGED = bool(getattr(sys, "frozen", False))
# For worker processes, which share the cores among themselves.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


_elsewhere: list[Path] = []


@contextmanager
def settings_in(folder: Path) -> Iterator[None]:
    """The user's own settings and recovery files are neither read nor changed meanwhile."""
    _elsewhere.append(folder)
    try:
        yield
    finally:
        _elsewhere.pop()


def user_folder(purpose: str) -> Path:
    """The folder for "cache", "config", "data" or "log". EPIGUI_HOME moves them all."""
    if _elsewhere and purpose in ("config", "data"):
        return _elsewhere[-1] / purpose
    if home := os.environ.get("EPIGUI_HOME"):
        return Path(home) / purpose
    folders = platformdirs.PlatformDirs("EpiGUI", appauthor=False)
    return Path(getattr(folders, f"user_{purpose}_dir"))
