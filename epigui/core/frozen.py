"""What differs in a packaged program, whose folder may be read-only and holds no source."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import InTreeCacheLocator

from epigui.core.locations import RESOURCES, user_folder


class CacheLocator(InTreeCacheLocator):  # type: ignore[misc]
    """Keeps machine code in the user's cache, for both executables and any launch folder."""

    def __init__(self, function: Any, source: str) -> None:
        super().__init__(function, source)
        folder = Path(source).parent.name
        own = Path(folder, "__pycache__") if folder == "generated" else Path("kernels", folder)
        self._folder = _writable_cache() / own

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        """Machine code from any other build is never used."""
        return (RESOURCES / "build.txt").read_text(encoding="utf-8")

    @classmethod
    def from_function(cls, function: Any, source: str) -> "CacheLocator":
        return cls(function, source)


@cache
def _writable_cache() -> Path:
    folder = user_folder("cache")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # As in a locked-down computer lab: every launch then compiles anew.
        folder = Path(tempfile.mkdtemp(prefix="epigui-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
