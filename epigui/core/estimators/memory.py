"""What was last worked out for the last few fits, kept only while each fit lives."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from epigui.core.estimators.spec import FitResult

T = TypeVar("T")


class Memory(Generic[T]):
    """A value must not refer to its fit. Two threads may both make one; neither waits."""

    def __init__(self, fits: int, each: int) -> None:
        self._fits, self._each, self._lock = fits, each, threading.Lock()
        self._kept: WeakKeyDictionary[FitResult, dict[Hashable, T]] = WeakKeyDictionary()

    def get(self, fit: FitResult, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            found = self._kept.get(fit, {}).get(key)
        if found is None:
            found = make()
        with self._lock:
            own = self._kept.pop(fit, {})
            own.pop(key, None)
            self._kept[fit] = dict([*own.items(), (key, found)][-self._each :])
            for old in list(self._kept)[: -self._fits]:
                del self._kept[old]
        return found
