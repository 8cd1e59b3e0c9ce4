"""Compile generated source with numba, once, keeping the machine code in the user's cache."""

import hashlib
import sys
import threading
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from epigui.core.base.progress import Progress
from epigui.core.solvers.code_writer import indent
from epigui.core.solvers.compiling import c_function, is_cached

_lock = threading.Lock()
# Never emptied: kernels hold bare addresses of these functions.
_compiled: dict[str, Any] = {}


_IMPORTS = ["import math", "import numpy as np", "from epigui.core.solvers import mixing, random"]


def _text(arguments: str, body: Sequence[str]) -> str:
    heading = [*_IMPORTS, "", f"def function({arguments}):"]
    return "\n".join([*heading, *indent(body), ""])


def _load(text: str, name: str) -> ModuleType:
    module = ModuleType(name)
    exec(compile(text, "<generated>", "exec"), vars(module))
    return module


def interpreted(arguments: str, body: Sequence[str]) -> Any:
    return _load(_text(arguments, body), "epigui_generated").function


def _name(text: str, signature: Any) -> str:
    return "epigui_" + hashlib.sha256(f"{signature}{text}".encode()).hexdigest()[:24]


def is_ready(arguments: str, body: Sequence[str], signature: Any) -> bool:
    """Whether the function is loaded or in the cache."""
    name = _name(_text(arguments, body), signature)
    return name in _compiled or is_cached(name)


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
                # Cached machine code finds its module again by name.
                module = sys.modules[name] = _load(text, name)
                _compiled[name] = c_function(module.function, signature)
    return int(_compiled[name].address)
