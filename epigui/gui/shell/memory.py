"""Keeps the window's memory in check."""

import ctypes
import gc
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer

_LIBRARY = 30  # So many new modules mean that one has loaded.


def _return_freed_memory() -> Callable[[], object]:
    """glibc keeps what each thread has freed unless it is asked to give it back."""
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
    return partial(trim, 0) if trim else lambda: None


class Housekeeper(QObject):
    """Left to itself, the collector may run on a worker thread and destroy Qt objects there."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._modules, self._trim = len(sys.modules), _return_freed_memory()
        timer = QTimer(self, interval=500)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if len(sys.modules) > self._modules + _LIBRARY:  # Its objects stay for good.
            self._modules = len(sys.modules)
            gc.freeze()
            self._trim()
        elif young > 5000:
            gc.collect(2 if old >= 10 else 1 if middle >= 10 else 0)
            self._trim()
