"""Simulate epidemics and fit them to data. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epigui.version import __version__ as __version__

if TYPE_CHECKING:
    from epigui.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # Lazy, so that the window can open before the engine is imported.
    if name == "__all__" or not name.startswith("_"):
        api = import_module("epigui.api")
        if name == "__all__":
            return [*api.__all__, "__version__"]
        if name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'epigui' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
