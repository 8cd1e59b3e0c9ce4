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
from epigui.core.solvers.source import indent

_lock = threading.Lock()
# Never emptied: kernels hold bare addresses of these functions.
_compiled: dict[str, Any] = {}


def _text(arguments: str, body: Sequence[str]) -> str:
    return "\n".join(
        ["import math", "import numpy as np", "", f"def function({arguments}):", *indent(body), ""]
    )


def _load(text: str, name: str, filename: str) -> ModuleType:
    module = ModuleType(name)
    module.__file__ = filename
    exec(compile(text, filename, "exec"), vars(module))
    return module


def interpreted(arguments: str, body: Sequence[str]) -> Any:
    return _load(_text(arguments, body), "epigui_generated", "<generated>").function


def compiled_address(arguments: str, body: Sequence[str], signature: Any) -> int:
    """The address of a C function with this body."""
    text = _text(arguments, body)
    name = "epigui_" + hashlib.sha256(f"{signature}{text}".encode()).hexdigest()[:24]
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
