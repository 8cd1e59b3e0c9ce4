"""Compile generated source with numba, once, keeping the machine code in the user's cache."""

import hashlib
import logging
import sys
import threading
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numba

from epigui.core.files import write_bytes
from epigui.core.locations import user_folder
from epigui.core.messages import InputError
from epigui.core.progress import Progress
from epigui.core.solvers.source import indent
from epigui.version import __version__

_lock = threading.Lock()
# Never emptied: kernels hold bare addresses of these functions.
_compiled: dict[str, Any] = {}


_IMPORTS = ["import math", "import numpy as np", "from epigui.core.solvers import random"]


def _text(arguments: str, body: Sequence[str]) -> str:
    # Machine code includes the kernels it calls, so another version must not reuse it.
    heading = [f"# EpiGUI {__version__}", *_IMPORTS, "", f"def function({arguments}):"]
    return "\n".join([*heading, *indent(body), ""])


def _load(text: str, name: str, filename: str) -> ModuleType:
    module = ModuleType(name)
    module.__file__ = filename
    exec(compile(text, filename, "exec"), vars(module))
    return module


def interpreted(arguments: str, body: Sequence[str]) -> Any:
    return _load(_text(arguments, body), "epigui_generated", "<generated>").function


def _name(text: str, signature: Any) -> str:
    return "epigui_" + hashlib.sha256(f"{signature}{text}".encode()).hexdigest()[:24]


def is_ready(arguments: str, body: Sequence[str], signature: Any) -> bool:
    """Whether the function is loaded or in the cache."""
    name = _name(_text(arguments, body), signature)
    return name in _compiled or any(user_folder("cache").glob(f"generated/__pycache__/{name}*"))


def wait_for_turn(progress: Progress) -> None:
    """Compiling cannot be cancelled, but waiting for another thread's can."""
    while not _lock.acquire(timeout=0.02):
        progress.update(0.0)
    _lock.release()


def compiled_address(arguments: str, body: Sequence[str], signature: Any) -> int:
    """The address of a C function with this body."""
    text = _text(arguments, body)
    name = _name(text, signature)
    if name not in _compiled:
        with _lock:
            if name not in _compiled:
                _compiled[name] = _compile(text, name, signature)
    return int(_compiled[name].address)


def _compile(text: str, name: str, signature: Any) -> Any:
    # numba caches only functions that have a source file. The file itself is never run.
    path = user_folder("cache") / "generated" / f"{name}.py"
    module = sys.modules[name] = _load(text, name, str(path))
    options = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}
    try:
        if not path.exists():
            write_bytes(path, text.encode())
        return numba.cfunc(signature, cache=True, **options)(module.function)
    except Exception as error:  # A cache that is read-only or damaged must only cost time.
        level = logging.INFO if isinstance(error, InputError | OSError) else logging.WARNING
        logging.getLogger(__name__).log(level, "Compiling without the cache: %s", error)
        return numba.cfunc(signature, **options)(module.function)
