"""Decorators for hand-written kernels: cached on disk, and free of the interpreter's lock."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F")
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy"}


def compiled(function: F) -> F:
    return cast("F", numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    return cast("F", numba.njit(forceinline=True, **_OPTIONS)(function))


def kernel(signature: str) -> Callable[[F], F]:
    """An explicit signature keeps out strided arrays, which a bare pointer cannot describe."""
    return cast("Callable[[F], F]", numba.njit(signature, **_OPTIONS))
